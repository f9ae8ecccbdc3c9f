//! The kinds of code.

use crate::Error;
use core::{fmt, str::FromStr};

/// Which nodes of a code's trees are words, and what one word says about the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CodeKind {
    /// Complete trees, whose words are their leaves. Only the source's state links two words.
    #[default]
    Tunstall,
    /// Almost instantaneous codes. A node may have only its likeliest children, and is then a word
    /// too. The next word comes from a tree that leaves those symbols out, so a codeword does not
    /// decode alone.
    Aivf,
    /// As `Aivf`, with one table for all the trees: the next word counts its first symbol from the
    /// likeliest that is still possible. It takes sources without states.
    Shifted,
}

impl CodeKind {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Tunstall, Self::Aivf, Self::Shifted];

    /// The name that [`str::parse`] reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::Tunstall => "tunstall",
            Self::Aivf => "aivf",
            Self::Shifted => "shifted",
        }
    }
}

impl fmt::Display for CodeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for CodeKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let is_named = |kind: &&Self| kind.name().eq_ignore_ascii_case(name);
        let found = Self::ALL.iter().find(is_named);
        found.copied().ok_or(Error::UnknownKind)
    }
}
