//! The encoder's rounds: six instructions for two or four symbols, or seven for one.

use super::lanes::{each_lane, run_lanes};
use super::vector::Ymm;
use crate::generic::chained_encode::{LaneGroup, ROUND, Reached, RoundState};
use crate::generic::moves::UNIT;
use crate::generic::separate::map_into;
use crate::lane::LANES;
use crate::plain;
use crate::table::{Automaton, EncodeTable};
use crate::vector::Register;
use std::array;

/// The staged bytes of one lane.
const STAGE: usize = 4 * ROUND;
/// With an alphabet in more stretches of 16 bytes, looking up ranks costs more than groups save.
const MOST_STRETCHES: usize = 6;

/// How a turn finds its step from the staged input and the row in its state.
#[rustfmt::skip]
macro_rules! find_step {
    (group, $lane:literal, $half:literal, $short:literal, $at:literal) => { concat!(
        "add ", $short, ", [rdi + {stride} * ", $lane, " + {size} * ", $at, "]\n",
    )};
    (byte, $lane:literal, $half:literal, $short:literal, $at:literal) => { concat!(
        "movzx ebp, byte ptr [rdi + {stride} * ", $lane, " + ", $at, "]\n",
        "add ", $half, ", [rbx + rbp * 8 - 256 * 8]\n",
    )};
    (scaled, $lane:literal, $half:literal, $short:literal, $at:literal) => { concat!(
        "imul ", $half, ", [rsp + 8]\n",
        find_step!(byte, $lane, $half, $short, $at),
    )};
}

/// The state is the lane's last step. Its count is added to the low 16 bits of the output address,
/// which saves widening it, and then only its next row is left.
#[rustfmt::skip]
macro_rules! turn {
    ($lane:literal, $state:literal, $half:literal, $short:literal, $low:literal, $out:literal, $($input:ident, $at:literal)?) => { concat!(
        "mov [", $out, "], ", $half, "\n",
        "shr ", $state, ", 32\n",
        "add ", $out, "w, ", $short, "\n",
        "shr ", $half, ", 16\n",
        $(
            find_step!($input, $lane, $half, $short, $at),
            "mov ", $state, ", [rbx + ", $state, " * 8]\n",
        )?
    )};
}

/// Takes `count` steps in each lane, with staged inputs of `BYTES` bytes.
///
/// # Safety
/// Inputs of several bytes are columns of `automaton`, whose unit is then 1.
unsafe fn round<const BYTES: usize>(
    automaton: &Automaton,
    stage: &[[u8; STAGE]; LANES],
    count: usize,
    lanes: &mut RoundState,
) {
    assert!(
        (2..=ROUND).contains(&count)
            && count.is_multiple_of(2)
            && lanes.rows.iter().all(|&row| row <= automaton.trap())
    );
    let starts: [*mut u8; LANES] = lanes.outputs.each_mut().map(|output| output.0.as_mut_ptr());
    let steps = automaton.cells().as_ptr().wrapping_add(256);
    let (unit, rows, mut outs) = (automaton.unit(), &mut lanes.rows, starts);
    // Each lane starts with a step that only leads to its row.
    rows.iter_mut().for_each(|row| *row <<= 48);
    macro_rules! run {
        ($input:ident) => {
            run_lanes!(
                steps,
                unit,
                stage,
                BYTES * count,
                BYTES,
                rows,
                outs,
                STAGE,
                concat!(each_lane!(turn, $input, "0"), each_lane!(turn, $input, "1")),
                each_lane!(turn,)
            )
        };
    }
    // SAFETY: any row up to the trap, times the unit, plus a column is a step, and the columns of
    // the 256 bytes lie before the steps. An output has room for `ROUND` steps, and moving through
    // it changes only the low 16 bits of its address.
    unsafe {
        match (BYTES, unit) {
            (2.., _) => run!(group),
            (_, 1) => run!(byte),
            _ => run!(scaled),
        }
    }
    lanes.counts = array::from_fn(|lane| outs[lane].addr() - starts[lane].addr());
}

/// Writes the column of each group of two or four `symbols` in as many bytes: the number whose
/// digits are their ranks.
#[target_feature(enable = "avx2")]
fn stage_columns(table: &EncodeTable, size: usize, symbols: &[u8], staged: &mut [u8]) {
    let (whole, staged) = (symbols.len() / UNIT * UNIT, &mut staged[..symbols.len()]);
    map_into::<Ymm>(&table.ranks, &symbols[..whole], &mut staged[..whole]);
    plain::symbols::map_into(&table.ranks, &symbols[whole..], &mut staged[whole..]);
    let width = table.single.width() as u16;
    for pair in staged.as_chunks_mut().0 {
        let both = u16::from_le_bytes(*pair);
        *pair = ((both & 0xff) * width + (both >> 8)).to_le_bytes();
    }
    if size == 4 {
        for pairs in staged.as_chunks_mut().0 {
            let both = u32::from_le_bytes(*pairs);
            *pairs = ((both & 0xffff) * u32::from(width * width) + (both >> 16)).to_le_bytes();
        }
    }
}

/// Parses all but the end of each lane, several symbols at a time if the table allows.
#[target_feature(enable = "avx2")]
pub(super) fn start(group: LaneGroup) -> Reached {
    let (table, mut stage) = (group.table, [[0; STAGE]; LANES]);
    let (automaton, size) = match &table.grouped {
        Some((grouped, size)) if table.ranks.stretches.len() <= MOST_STRETCHES => (grouped, *size),
        _ => (&table.single, 1),
    };
    group.in_rounds((automaton, size), &mut |inputs, lanes| {
        for (staged, input) in stage.iter_mut().zip(inputs) {
            if size > 1 {
                stage_columns(table, size, input, staged);
                continue;
            }
            // The next round's input arrives from memory while this round runs.
            for ahead in (0..input.len()).step_by(64) {
                Ymm::prefetch(input.as_ptr_range().end.wrapping_add(ahead));
            }
            staged[..input.len()].copy_from_slice(input);
        }
        let count = inputs[0].len() / size;
        // SAFETY: the table's ranks are below its width, so a group of them is a column.
        unsafe {
            match size {
                1 => round::<1>(automaton, &stage, count, lanes),
                2 => round::<2>(automaton, &stage, count, lanes),
                _ => round::<4>(automaton, &stage, count, lanes),
            }
        }
    })
}
