//! Writing exceptions over what has been decoded. The `kept` bits of each symbol stay.

use crate::format::exceptions::Run;
use crate::kernel::Joining;

#[inline(always)]
pub(super) fn write_run(run: Run, kept: u8, out: &mut [u8]) {
    match &mut out[run.start as usize..run.end as usize] {
        [only] => *only = *only & kept | run.byte,
        many => many
            .iter_mut()
            .for_each(|symbol| *symbol = *symbol & kept | run.byte),
    }
}

/// Writes a short run too long, and then the background again from its end: two stores of a fixed
/// size, where the length would be a branch that cannot be predicted. Later runs are not written yet.
#[inline(always)]
pub(super) fn write_on_background(run: Run, background: u8, out: &mut [u8]) {
    const SHORT: usize = 32;
    let len = (run.end - run.start) as usize;
    match out[run.start as usize..].first_chunk_mut::<{ 2 * SHORT }>() {
        Some(near) if len <= SHORT => {
            near[..SHORT].fill(run.byte);
            near[len..][..SHORT].fill(background);
        }
        _ => out[run.start as usize..run.end as usize].fill(run.byte),
    }
}

/// For symbols that have become the top bytes of numbers.
#[inline(always)]
pub(super) fn write_in_numbers(run: Run, kept: u8, numbers: &mut Joining) {
    let (size, turn) = (numbers.lower.len() + 1, u32::from(numbers.is_rotated));
    for at in run.start as usize..run.end as usize {
        let number = &mut numbers.elements[at * size..][..size];
        match number {
            [.., low, high] => {
                let old = u16::from_le_bytes([*low, *high]).rotate_left(turn);
                let new = old & u16::from_le_bytes([0xff, kept]) | u16::from(run.byte) << 8;
                [*low, *high] = new.rotate_right(turn).to_le_bytes();
            }
            _ => number[0] = (number[0].rotate_left(turn) & kept | run.byte).rotate_right(turn),
        }
    }
}
