//! The layout of numbers among many zeros. Those hide the pattern of the others, and estimates know
//! nothing of masks, so it is left to a plan of its own to judge this one.

use super::choice::Choice;
use super::hint::Hint;
use super::pattern::spread;
use crate::element::NumberKind;
use crate::format::layout::{Filter, Layout};

/// Pairs of zeros are sought at so many places, and must be at one in four. Whole elements that are
/// zero must be at one in eight.
const PLACES: usize = 64;
/// From each place, up to so many bytes are searched for the end of a number that zeros follow.
const REACH: usize = 2048;
/// It takes so many ends to show a size.
const FEWEST_ENDS: usize = 12;

/// For `bytes` that start at `offset` in the input. The `hint` is for elements from the offset `origin` on.
pub(super) fn among_zeros(
    bytes: &[u8],
    offset: u64,
    (hint, origin): (Hint, u64),
) -> Option<Choice> {
    let room = bytes.len().checked_sub(2 * REACH)?;
    let places = || (0..PLACES).map(|it| spread(room, it, PLACES) / 2 * 2);
    // A zero may have a sign.
    let is_zero = |at: usize| bytes[at] << 1 == 0 && bytes[at + 1] << 1 == 0;
    if 4 * places().filter(|&at| is_zero(at)).count() < PLACES {
        return None;
    }
    let (size, origin) = match hint.item_size() {
        Some(size) => (size, origin),
        None => {
            let end = |at: usize| Some(offset + (at + next_end(&bytes[at..][..REACH])?) as u64);
            grid_of_ends(places().filter_map(end))?
        }
    };
    let phase = (origin % size as u64) as usize;
    // Narrow values in wide numbers have pairs of zeros too, but few whole ones.
    let is_whole = |at: usize| {
        let start = at + size + phase - ((offset + at as u64) % size as u64) as usize;
        bytes[start..][..size].iter().all(|byte| byte << 1 == 0)
    };
    if 8 * places().filter(|&at| is_whole(at)).count() < PLACES {
        return None;
    }
    let is_float = hint.number.map_or(hint.item_size().is_none(), |it| {
        it.kind() == NumberKind::Float
    });
    let layout = match is_float {
        true => Layout {
            width: size,
            big_endian: hint.big_endian,
            filter: Filter::Rotation,
            ..Layout::of_elements(size)
        },
        false => Layout::of_elements(size),
    };
    (size > 1).then_some(Choice { layout, phase })
}

/// Where two zeros first follow a byte that is neither a zero nor the same as the one before.
fn next_end(bytes: &[u8]) -> Option<usize> {
    let words = bytes.as_chunks::<8>().0;
    let start = 8 * words.iter().position(|word| *word != [word[0]; 8])?;
    let is_end = |it: &[u8]| matches!(*it, [before, last @ 1..=255, 0, 0] if before != last);
    Some(start + bytes[start..].windows(4).take(128).position(is_end)? + 2)
}

/// The widest size, and an offset, at whose multiples nearly all these `ends` lie.
fn grid_of_ends(ends: impl Iterator<Item = u64>) -> Option<(usize, u64)> {
    let mut counts = [0; 8];
    ends.for_each(|end| counts[(end % 8) as usize] += 1);
    let all: usize = counts.iter().sum();
    let grids = [8, 4, 2]
        .into_iter()
        .flat_map(|size| (0..size).map(move |phase| (size, phase)));
    let holds = |&(size, phase): &(usize, usize)| {
        8 * counts[phase..].iter().step_by(size).sum::<usize>() >= 7 * all
    };
    let (size, phase) = grids.filter(|_| all >= FEWEST_ENDS).find(holds)?;
    Some((size, phase as u64))
}
