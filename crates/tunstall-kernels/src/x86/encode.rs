//! The encoder's rounds: six instructions for two or four symbols, or seven for one.

use super::grouping::Grouping;
use super::lanes::{each_lane, run_lanes};
use crate::lane::LANES;
use crate::portable::encode::{Job, Lanes, ROUND};
use crate::table::Automaton;
use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
use std::array;

/// The staged bytes of one lane.
const STAGE: usize = 4 * ROUND;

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
    lanes: &mut Lanes,
) {
    assert!(
        (2..=ROUND).contains(&count)
            && count.is_multiple_of(2)
            && lanes.rows.iter().all(|&row| row <= automaton.trap())
    );
    let starts: [*mut u8; LANES] = lanes.outputs.each_mut().map(|output| output.0.as_mut_ptr());
    let (steps, unit, rows, mut outs) = (
        automaton.cells().as_ptr().wrapping_add(256),
        automaton.unit(),
        &mut lanes.rows,
        starts,
    );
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

/// Asks for the next round's input, so that it arrives from memory while this round runs.
#[target_feature(enable = "avx2")]
fn prefetch_after(input: &[u8]) {
    for ahead in (0..input.len()).step_by(64) {
        _mm_prefetch::<_MM_HINT_T1>(input.as_ptr_range().end.wrapping_add(ahead).cast());
    }
}

/// As [`Job::run`], several symbols at a time if the table allows.
#[target_feature(enable = "avx2")]
pub(crate) fn parse(
    job: Job,
    outputs: &mut [Vec<u8>],
    misfits: &mut Vec<u32>,
) -> (usize, [usize; LANES]) {
    let table = job.table;
    let mut stage = [[0; STAGE]; LANES];
    if let Some((grouped, size)) = &table.grouped
        && let Some(grouping) = Grouping::new(table)
    {
        return job.run(outputs, misfits, (grouped, *size), |inputs, lanes| {
            inputs.iter().for_each(|input| prefetch_after(input));
            let count = inputs[0].len() / size;
            let staged = stage.iter_mut().zip(inputs);
            // SAFETY: the table's ranks are below its width, so a group of them is a column.
            unsafe {
                if *size == 2 {
                    staged.for_each(|(staged, input)| grouping.columns::<2>(input, staged));
                    round::<2>(grouped, &stage, count, lanes);
                } else {
                    staged.for_each(|(staged, input)| grouping.columns::<4>(input, staged));
                    round::<4>(grouped, &stage, count, lanes);
                }
            }
        });
    }
    job.run(outputs, misfits, (&table.single, 1), |inputs, lanes| {
        inputs.iter().for_each(|input| prefetch_after(input));
        stage
            .iter_mut()
            .zip(inputs)
            .for_each(|(staged, input)| staged[..input.len()].copy_from_slice(input));
        // SAFETY: the inputs are single bytes.
        unsafe { round::<1>(&table.single, &stage, inputs[0].len(), lanes) };
    })
}
