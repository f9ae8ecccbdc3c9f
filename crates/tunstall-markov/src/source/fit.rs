//! Order-k models fitted to data.

use alloc::{vec, vec::Vec};

use hashbrown::HashMap;
use tunstall_core::Branch;

use super::{MarkovSource, Scale};
use crate::Error;

/// How to fit a source to data, with the last few symbols as its state.
///
/// Only contexts that occur become states. The data is read as a loop, its end leading back to its
/// beginning, so every context has a successor and the data itself can be coded from state 0.
///
/// ```
/// use tunstall_markov::Fit;
///
/// let fitted = Fit::order(1).to(b"abracadabra")?;
/// assert_eq!(fitted.source().states(), 5);
/// assert_eq!(fitted.context(0), Some(&[u32::from(b'a')][..]));
/// # Ok::<(), tunstall_markov::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fit {
    order: usize,
    smoothing: f64,
    alphabet: Option<u32>,
}

/// A source that was fitted to data, and the context that each of its states stands for.
#[derive(Clone, Debug, PartialEq)]
pub struct Fitted {
    source: MarkovSource,
    contexts: Vec<Vec<u32>>,
}

/// For each context, how often each symbol follows it. A symbol may be listed more than once.
type Followers<'a> = HashMap<&'a [u32], Vec<(u32, f64)>>;

impl Fit {
    /// The longest context: 64 symbols.
    pub const MAX_ORDER: usize = crate::limits::MAX_ORDER;

    /// Contexts of `order` symbols, with no smoothing.
    pub fn order(order: usize) -> Self {
        Self {
            order,
            smoothing: 0.0,
            alphabet: None,
        }
    }

    /// Adds `count` to the count of every symbol in every context, so that any stream over the
    /// alphabet can be coded. A context that never occurred falls back on its longest suffix that
    /// did.
    #[must_use]
    pub fn smoothing(self, count: f64) -> Self {
        Self {
            smoothing: count,
            ..self
        }
    }

    /// Takes the alphabet to be all symbols below `symbols`, and not just those in the data.
    #[must_use]
    pub fn alphabet(self, symbols: u32) -> Self {
        Self {
            alphabet: Some(symbols),
            ..self
        }
    }

    /// Fits a source to `data`. Symbols keep their values.
    ///
    /// # Errors
    /// If there is no data, an option is out of range, or the source would be too large.
    pub fn to<S: Copy + Into<u32>>(self, data: &[S]) -> Result<Fitted, Error> {
        let text = self.looped(data)?;
        let followers = self.count(&text)?;
        let everywhere = self.smoothed_symbols(&followers)?;

        let mut contexts = vec![&text[..self.order]];
        let mut numbers = HashMap::<&[u32], u32>::from_iter([(contexts[0], 0)]);
        let (mut states, mut longer) = (Vec::new(), Vec::new());
        while let Some(&context) = contexts.get(states.len()) {
            let mut counts = [&followers[context][..], &everywhere].concat();
            // Whole counts add exactly, so the order of the hash map leaves no trace.
            counts.sort_by_key(|&(symbol, _)| symbol);
            let mut branches = Vec::new();
            for same in counts.chunk_by(|a, b| a.0 == b.0) {
                let symbol = same[0].0;
                longer.clear();
                longer.extend(context.iter().chain([&symbol]));
                let seen =
                    (0..=longer.len()).find_map(|skip| followers.get_key_value(&longer[skip..]));
                let next = seen.map_or(0, |(&next, _)| {
                    *numbers.entry(next).or_insert_with(|| {
                        contexts.push(next);
                        contexts.len() as u32 - 1
                    })
                });
                let probability = same.iter().map(|&(_, count)| count).sum();
                branches.push(Branch {
                    symbol,
                    probability,
                    next,
                });
            }
            states.push(branches);
        }
        self.widen(&mut states[0]);
        Ok(Fitted {
            source: MarkovSource::assemble(states, Scale::Weights, None)?,
            contexts: contexts.into_iter().map(<[u32]>::to_vec).collect(),
        })
    }

    /// Checks the options, and returns the data with its last `order` symbols in front.
    fn looped<S: Copy + Into<u32>>(self, data: &[S]) -> Result<Vec<u32>, Error> {
        if data.is_empty() {
            return Err(Error::NoData);
        }
        if self.order > Self::MAX_ORDER {
            return Err(Error::OrderTooHigh { order: self.order });
        }
        if !(self.smoothing.is_finite() && self.smoothing >= 0.0) {
            return Err(Error::BadSmoothing {
                value: self.smoothing,
            });
        }
        let symbols = data.iter().map(|&symbol| symbol.into());
        let outside =
            |&(_, symbol): &(usize, u32)| self.alphabet.is_some_and(|size| symbol >= size);
        if let Some((offset, symbol)) = symbols.clone().enumerate().find(outside) {
            return Err(Error::OutsideAlphabet { symbol, offset });
        }
        let mut text: Vec<u32> = symbols.clone().rev().cycle().take(self.order).collect();
        text.reverse();
        text.extend(symbols);
        Ok(text)
    }

    /// Counts the full contexts and, if smoothing can lead to them, all the shorter ones.
    fn count(self, text: &[u32]) -> Result<Followers<'_>, Error> {
        let mut grams = HashMap::<&[u32], u64>::new();
        for gram in text.windows(self.order + 1) {
            *grams.entry(gram).or_default() += 1;
            if grams.len() > MarkovSource::MAX_BRANCHES {
                return Err(Error::TooManyBranches);
            }
        }
        let deepest_skip = if self.smoothing > 0.0 { self.order } else { 0 };
        let mut followers = Followers::new();
        for (gram, count) in grams {
            for skip in 0..=deepest_skip {
                let context = &gram[skip..self.order];
                followers
                    .entry(context)
                    .or_default()
                    .push((gram[self.order], count as f64));
            }
            // With smoothing, each context has at least two branches.
            if deepest_skip > 0 && followers.len() > MarkovSource::MAX_BRANCHES / 2 {
                return Err(Error::TooManyBranches);
            }
        }
        Ok(followers)
    }

    /// What smoothing adds to every context.
    fn smoothed_symbols(self, followers: &Followers) -> Result<Vec<(u32, f64)>, Error> {
        if self.smoothing == 0.0 {
            return Ok(Vec::new());
        }
        let mut seen: Vec<u32> = followers[&[][..]]
            .iter()
            .map(|&(symbol, _)| symbol)
            .collect();
        seen.sort_unstable();
        seen.dedup();
        let size = self.alphabet.map_or(seen.len(), |size| size as usize);
        if size.saturating_mul(followers.len()) > MarkovSource::MAX_BRANCHES {
            return Err(Error::TooManyBranches);
        }
        let symbols = self.alphabet.map_or(seen, |size| (0..size).collect());
        Ok(symbols
            .into_iter()
            .map(|symbol| (symbol, self.smoothing))
            .collect())
    }

    /// Lists the alphabet's last symbol, which is how a source learns the alphabet's size.
    fn widen(self, branches: &mut Vec<Branch>) {
        if let Some(symbol) = self.alphabet.map(|size| size - 1)
            && branches.last().is_some_and(|last| last.symbol < symbol)
        {
            branches.push(Branch {
                symbol,
                probability: 0.0,
                next: 0,
            });
        }
    }
}

impl Fitted {
    /// The source.
    pub fn source(&self) -> &MarkovSource {
        &self.source
    }

    /// The source, without the contexts.
    pub fn into_source(self) -> MarkovSource {
        self.source
    }

    /// The latest symbols when the source is in `state`, oldest first, if there is such a state.
    pub fn context(&self, state: u32) -> Option<&[u32]> {
        self.contexts.get(state as usize).map(Vec::as_slice)
    }
}
