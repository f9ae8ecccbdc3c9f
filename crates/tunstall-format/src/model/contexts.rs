//! The pasts that a model tells apart. The context of a symbol is the longest listed string that
//! the symbols before it end with, so every string left out is merged into its suffix.

use crate::bits::{BitReader, BitWriter, width_for};
use crate::fault::{Fault, require};

const MAX_CONTEXTS: usize = 4096;

/// Context 0 is the empty string, and context `i + 1` is `extensions[i]`: an earlier context and
/// one more symbol. The extensions rise strictly, which puts shorter strings first.
#[derive(Clone, Debug, Default)]
pub struct Contexts {
    pub extensions: Vec<(u16, u8)>,
}

/// The contexts as an automaton.
pub struct Moves {
    /// At `context * symbols + rank`, the context that follows.
    pub next: Vec<u16>,
    /// For each context, its longest proper suffix among the contexts.
    pub suffix: Vec<u16>,
}

impl Contexts {
    pub fn count(&self) -> usize {
        self.extensions.len() + 1
    }

    pub fn moves(&self, symbols: usize) -> Moves {
        let mut next = vec![0; self.count() * symbols];
        let mut suffix = vec![0; self.count()];
        let mut extensions = self.extensions.iter().zip(1u16..).peekable();
        for context in 0..self.count() {
            let inherited = usize::from(suffix[context]) * symbols;
            next.copy_within(inherited..inherited + symbols, context * symbols);
            while let Some((&(_, rank), longer)) =
                extensions.next_if(|((prefix, _), _)| usize::from(*prefix) == context)
            {
                suffix[usize::from(longer)] =
                    std::mem::replace(&mut next[context * symbols + usize::from(rank)], longer);
            }
        }
        Moves { next, suffix }
    }

    pub fn write(&self, bits: &mut BitWriter, symbols: usize) {
        bits.golomb(self.extensions.len() as u32, 0);
        let mut last = 0;
        for &(prefix, rank) in &self.extensions {
            bits.golomb(u32::from(prefix - last), 0);
            bits.bits(rank.into(), width_for(symbols));
            last = prefix;
        }
    }

    pub fn read(bits: &mut BitReader, symbols: usize) -> Result<Self, Fault> {
        let count = bits.golomb(0)?;
        require(
            (count as usize) < MAX_CONTEXTS,
            "a code has too many contexts",
        )?;
        let mut extensions = Vec::new();
        let mut prefix = 0;
        for index in 0..count {
            prefix += bits.golomb(0)?;
            let extension = (prefix as u16, bits.bits(width_for(symbols))? as u8);
            let rising = extensions.last().is_none_or(|&last| last < extension);
            require(
                rising && prefix <= index && usize::from(extension.1) < symbols,
                "a code has an invalid context",
            )?;
            extensions.push(extension);
        }
        Ok(Self { extensions })
    }
}
