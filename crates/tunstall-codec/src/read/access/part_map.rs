//! Short reads in a block without pages that has been checked once, with no need to fetch all of it again.

use crate::coder::PlaneMap;
use crate::error::{Error, Locate};
use crate::kernel::Kernel;
use crate::read::block::{ReadyBlock, ReadyPart};
use crate::read::scratch::Buffer;
use crate::storage::{Storage, fetch};

/// How to read from the middle of one part of a block.
pub(super) enum PartMap {
    Stored {
        position: u64,
    },
    Coded(PlaneMap),
    /// All the symbols, of a short frame or of a code that has no table to seek with.
    Decoded(Vec<u8>),
}

/// A map for each part of `block`, whose chunk or record is `bytes`.
pub(super) fn map_parts(
    kernel: Kernel,
    block: ReadyBlock,
    bytes: &[u8],
) -> Result<Vec<PartMap>, Error> {
    let position_of =
        |data: &[u8]| block.position + (data.as_ptr().addr() - bytes.as_ptr().addr()) as u64;
    let map = |part: ReadyPart| {
        let data = &bytes[part.data];
        match part.decoder {
            None => Ok(PartMap::Stored {
                position: position_of(data),
            }),
            Some(decoder) if decoder.can_seek() => {
                PlaneMap::new(decoder, data, part.symbols, position_of).map(PartMap::Coded)
            }
            Some(decoder) => {
                let mut symbols = vec![0; part.symbols];
                decoder.decode(kernel, data, &mut symbols)?;
                Ok(PartMap::Decoded(symbols))
            }
        }
    };
    let maps: Result<_, _> = block.parts.into_iter().map(map).collect();
    maps.map_err(|fault| fault.at(block.position))
}

/// Fills `out` with the bytes of a block from `skip` on. Its `parts` take turns, a byte each.
#[inline]
pub(super) fn read_parts(
    parts: &[PartMap],
    storage: &impl Storage,
    kernel: Kernel,
    skip: usize,
    out: &mut [u8],
    buffer: &mut Buffer,
) -> Result<(), Error> {
    if let [only] = parts {
        return only.read(storage, kernel, skip, out);
    }
    for first in 0..parts.len().min(out.len()) {
        let (part, start) = ((skip + first) % parts.len(), (skip + first) / parts.len());
        let scratch = buffer.room((out.len() - first).div_ceil(parts.len()));
        parts[part].read(storage, kernel, start, scratch)?;
        let bytes = out[first..].iter_mut().step_by(parts.len());
        bytes
            .zip(&*scratch)
            .for_each(|(byte, symbol)| *byte = *symbol);
    }
    Ok(())
}

impl PartMap {
    /// The memory that it can come to hold, without its code's table.
    pub(super) fn memory(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::Stored { .. } => 0,
                Self::Coded(map) => map.memory(),
                Self::Decoded(symbols) => symbols.len(),
            }
    }

    #[inline]
    fn read(
        &self,
        storage: &impl Storage,
        kernel: Kernel,
        start: usize,
        out: &mut [u8],
    ) -> Result<(), Error> {
        match self {
            Self::Stored { position } => {
                out.copy_from_slice(&fetch(storage, position + start as u64, out.len())?);
            }
            Self::Coded(map) => map.read(storage, kernel, start, out)?,
            Self::Decoded(symbols) => out.copy_from_slice(&symbols[start..][..out.len()]),
        }
        Ok(())
    }
}
