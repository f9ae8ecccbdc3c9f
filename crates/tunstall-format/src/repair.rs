//! Parity for a code's chunk. Many blocks depend on one code, so a burst of damage in it must not
//! lose them all.

use super::MAX_BLOCK;
use super::bytes::{Fields, put_varint};
use super::chunk::{Chunk, MAX_CHUNK};
use crate::fault::Fault;

/// The chunk's bytes, cut into rows of `width` and added without carry. Short chunks get a copy.
fn parity(chunk: &[u8], width: usize) -> Vec<u8> {
    let mut sum = vec![0; width];
    chunk
        .chunks(width)
        .for_each(|row| sum.iter_mut().zip(row).for_each(|(sum, byte)| *sum ^= byte));
    sum
}

/// The payload that can mend `chunk`, which starts `distance` bytes before the repair chunk.
pub fn write_repair(out: &mut Vec<u8>, chunk: &[u8], distance: u64) {
    put_varint(out, distance);
    put_varint(out, chunk.len() as u64);
    out.extend(parity(chunk, parity_size(chunk.len())));
}

/// The longest burst that can be mended in a chunk of this size.
pub(crate) fn parity_size(chunk_size: usize) -> usize {
    chunk_size.div_ceil(16).max(512).min(chunk_size)
}

/// Damage may cost one block's worth of data, so a code that covers no more needs no help.
pub fn needs_repair(original_len: u64) -> bool {
    original_len > MAX_BLOCK as u64
}

pub struct Repair<'a> {
    pub distance: u64,
    pub size: usize,
    parity: &'a [u8],
}

impl<'a> Repair<'a> {
    pub fn read(payload: &'a [u8]) -> Result<Self, Fault> {
        let mut fields = Fields(payload);
        let (distance, size) = (fields.varint()?, fields.at_most(MAX_CHUNK)?);
        let fits = size > 0 && (size.div_ceil(16)..=size).contains(&fields.0.len());
        fits.then_some(Self {
            distance,
            size,
            parity: fields.0,
        })
        .ok_or(Fault("a repair chunk is invalid"))
    }

    /// Mends `chunk` if its damage lies within one row's width. `budget` counts the bytes checked.
    pub fn mend(&self, chunk: &[u8], tag: u32, budget: &mut u64) -> Option<Vec<u8>> {
        let width = self.parity.len();
        let mut error = parity(chunk, width);
        error
            .iter_mut()
            .zip(self.parity)
            .for_each(|(error, stored)| *error ^= stored);
        // The error pattern is known, but not its row: slide it along until the checksum holds.
        let mut mended = chunk.to_vec();
        let mut changed = true;
        mended
            .iter_mut()
            .zip(&error)
            .for_each(|(byte, error)| *byte ^= error);
        for start in 0..=chunk.len().checked_sub(width)? {
            if changed {
                *budget = budget.checked_sub(chunk.len() as u64)?;
                if Chunk::read(&mended, tag).is_ok() {
                    return Some(mended);
                }
            }
            let flip = error[start % width];
            mended[start] ^= flip;
            *mended.get_mut(start + width)? ^= flip;
            changed = flip != 0;
        }
        None
    }
}
