//! Codes with words at inner nodes, which the same builders make from a source of questions.

mod aivf;
mod answers;
mod complete;
mod shifted;

pub use aivf::aivf_operations;

use tunstall_core::{Code, CodeKind, Size};

use crate::{Budget, Error, MarkovSource, Preset};

/// The best code of this kind that the search finds, with `size` codewords for each tree.
///
/// An AIVF or a shifted code is never worse than the Tunstall code of its size, and is usually far
/// nearer to the entropy. In return, a codeword means something only after those before it. An AIVF
/// code can have fewer codewords than the source has symbols.
///
/// ```
/// use tunstall_markov::{CodeKind, MarkovSource, Size, Source, build};
///
/// let source = MarkovSource::from(Source::from_counts(&[6, 3, 1])?);
/// let length = |kind| build(&source, kind, Size::Leaves(7)).map(|code| code.expected_length());
/// assert!((length(CodeKind::Tunstall)? - 1.96).abs() < 1e-6);
/// assert!((length(CodeKind::Aivf)? - 2.104790).abs() < 1e-6);
/// # Ok::<(), tunstall_markov::Error>(())
/// ```
///
/// # Errors
/// If a shifted code is asked for a source with states, and as [`Builder::build`](crate::Builder::build).
pub fn build(source: &MarkovSource, kind: CodeKind, size: Size) -> Result<Code, Error> {
    let tunstall = || Preset::Best.build(source, Budget::PerTree(size));
    let found = match kind {
        CodeKind::Aivf => aivf::search(source, size)?,
        CodeKind::Shifted => shifted::search(source, size)?,
        _ => return tunstall(),
    };
    // The search is local, and complete trees are codes of these kinds too.
    match tunstall() {
        Ok(whole) if whole.expected_length() > found.expected_length() * (1.0 + 1e-12) => {
            complete::as_kind(source, &whole, kind)
        }
        _ => Ok(found),
    }
}
