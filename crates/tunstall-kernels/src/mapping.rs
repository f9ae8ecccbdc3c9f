//! From bytes to positions before any code, and from what its lanes leave back to bytes.

use super::lane::{Completion, Left};
use super::portable::byte_map;
use super::portable::moves::UNIT;
use super::select::InstructionSet;
use crate::table::ByteMap;
use tunstall_format::plane::{RAW_GROUP, raw_bytes};

impl InstructionSet {
    /// Whether it can look up 16 bytes at once, which [`Left::Nibbles`] needs for its speed.
    pub fn has_shuffles(self) -> bool {
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        return super::shuffle::Narrow::detect().is_some();
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        false
    }

    /// The value of each byte, in `room`.
    pub fn mapped<'a>(self, map: &ByteMap, bytes: &[u8], room: &'a mut Vec<u8>) -> &'a [u8] {
        room.resize(bytes.len(), 0);
        let whole = bytes.len() / UNIT * UNIT;
        self.loops()
            .map_into(map, &bytes[..whole], &mut room[..whole]);
        room[whole..].copy_from_slice(&bytes[whole..]);
        byte_map::map(map, &mut room[whole..]);
        room
    }

    /// Turns what lanes left in `symbols` into bytes.
    #[inline]
    pub fn complete(self, steps: Completion, symbols: &mut [u8]) {
        let (whole, rest) = symbols.split_at_mut(symbols.len() / RAW_GROUP * RAW_GROUP);
        if !rest.is_empty() {
            let mut group = [0; RAW_GROUP];
            group[..rest.len()].copy_from_slice(rest);
            let left = match (steps.left, whole.last()) {
                (Left::Nibbles(of_rank, _), Some(&before)) => Left::Nibbles(of_rank, before),
                (Left::Bundles(table, bundles), _) => {
                    Left::Bundles(table, &bundles[whole.len() / table.size..])
                }
                (left, _) => left,
            };
            let packed = &steps.packed[raw_bytes(steps.raw_bits, whole.len())..];
            self.loops().complete(
                self,
                Completion {
                    left,
                    packed,
                    ..steps
                },
                &mut group,
            );
            rest.copy_from_slice(&group[..rest.len()]);
        }
        self.loops().complete(self, steps, whole);
    }
}
