//! Six chained lanes, at six instructions for each codeword.
//!
//! A turn stores what the lane's *previous* turn loaded. Where loads may not pass a store whose
//! address is still unknown, that keeps the lanes from waiting for each other.

use super::lanes::{each_lane, run_lanes};
use crate::generic::chained_decode::{Cursors, ROUND};
use crate::lane::{LANES, Lane};
use crate::table::DecodeTable;

/// The state is a whole entry. Its top three bytes, with the length replaced by the next
/// codeword, are the number of the next entry.
#[rustfmt::skip]
macro_rules! short_turn {
    ($lane:literal, $state:literal, $half:literal, $short:literal, $low:literal, $out:literal, $($at:literal)?) => { concat!(
        "mov [", $out, "], ", $state, "\n",
        "shr ", $state, ", 40\n",
        "movzx ebp, ", $low, "\n",
        "add ", $out, ", rbp\n",
        $(
            "mov ", $low, ", [rdi + {stride} * ", $lane, " + ", $at, "]\n",
            "mov ", $state, ", [rbx + ", $state, " * 8]\n",
        )?
    )};
}

/// The state is an entry's last three bytes, and the entry is in the lane's vector register.
#[rustfmt::skip]
macro_rules! long_turn {
    ($lane:literal, $state:literal, $half:literal, $short:literal, $low:literal, $out:literal, $vector:literal $(, $eighths:literal, $at:literal)?) => { concat!(
        "vmovdqu [", $out, "], ", $vector, $lane, "\n",
        "movzx ebp, ", $low, "\n",
        "add ", $out, ", rbp\n",
        $(
            "mov ", $low, ", [rdi + {stride} * ", $lane, " + ", $at, "]\n",
            "lea ebp, [", $state, " * ", $eighths, "]\n",
            "mov ", $half, ", [rbx + rbp * 8 + ", $eighths, " * 8 - 4]\n",
            "vmovdqu ", $vector, $lane, ", [rbx + rbp * 8]\n",
            "shr ", $half, ", 8\n",
        )?
    )};
}

/// Decodes `count` staged codewords of each lane.
///
/// # Safety
/// The processor has AVX2. `entries` is a table of `SIZE`-byte entries, 32 at most, with the
/// cursors' trees. `count` is even and from 2 to [`ROUND`]. Each output has room for
/// `count` of the longest words and `SIZE` bytes more.
#[target_feature(enable = "avx2")]
unsafe fn decode_round<const SIZE: usize>(
    entries: *const u8,
    stage: &[[u8; ROUND]; LANES],
    count: usize,
    cursors: &mut Cursors<LANES>,
) {
    // Each lane starts with an empty word that names its tree.
    let shift = if SIZE == 8 { 40 } else { 0 };
    let mut states = cursors.firsts.map(|first| first << shift);
    let outs = &mut cursors.outs;
    macro_rules! run {
        ($body:expr, $end:expr) => {
            run_lanes!(
                entries, 0, stage, count, 1, states, outs, ROUND, $body, $end
            )
        };
    }
    // SAFETY: entries name only trees of their table. Each store is of `SIZE` bytes, after at most
    // `count` words. `rbx`, `rbp` and the stack are restored.
    unsafe {
        match SIZE {
            8 => run!(
                concat!(each_lane!(short_turn, "0"), each_lane!(short_turn, "1")),
                each_lane!(short_turn,)
            ),
            16 => run!(
                concat!(
                    each_lane!(long_turn, "xmm", "2", "0"),
                    each_lane!(long_turn, "xmm", "2", "1")
                ),
                each_lane!(long_turn, "xmm")
            ),
            _ => run!(
                concat!(
                    each_lane!(long_turn, "ymm", "4", "0"),
                    each_lane!(long_turn, "ymm", "4", "1")
                ),
                each_lane!(long_turn, "ymm")
            ),
        }
    }
    cursors.firsts = states.map(|tail| tail & !0xff);
}

/// Decodes three to six lanes until one of them is near its end. Fewer lanes, and entries larger
/// than a vector, are faster in the generic loop.
#[target_feature(enable = "avx2")]
pub(super) fn start(table: &DecodeTable, lanes: &mut [Lane]) {
    let (size, entries) = (table.entry_size(), table.entries().as_ptr());
    if lanes.len() < 3 || size > 32 {
        return;
    }
    let mut staged = [[0; ROUND]; LANES];
    loop {
        let room = lanes.iter().map(|lane| lane.out.len()).min().unwrap_or(0);
        let fitting = room.saturating_sub(size) / table.max_length();
        let counts = lanes.iter().map(|lane| lane.codewords.len());
        let count = counts.fold(fitting.min(ROUND), usize::min) / 2 * 2;
        if count < 8 {
            return;
        }
        let mut cursors = Cursors::new(table, lanes, count, &mut staged);
        // SAFETY: the cursors' trees are the table's, and `count` was cut to the room.
        unsafe {
            match size {
                8 => decode_round::<8>(entries, &staged, count, &mut cursors),
                16 => decode_round::<16>(entries, &staged, count, &mut cursors),
                _ => decode_round::<32>(entries, &staged, count, &mut cursors),
            }
        }
        cursors.advance(lanes, count);
    }
}
