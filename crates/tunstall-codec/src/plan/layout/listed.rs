//! Indices into a sorted list, so that neighbours in size get neighbouring indices.

use super::distinct::Distinct;
use super::indices::{Indices, PART, make_room, map_all};
use crate::format::layout::Index;
use crate::kernel::elements::Number;
use crate::workers::Workers;

/// As many values as a list can hold repeat eight times in so many numbers. A sample that repeats less
/// than twice is given up on. All of a longer input may begin so, and repeat later.
const TELLING_COUNT: usize = 1024;
const LONGEST_SAMPLE: usize = 1 << 14;
/// A thread leaves the rest of its part to the caller once so many numbers have had no position.
const MOST_MISSES: usize = PART / 64;

/// The memory for making lists.
#[derive(Debug, Default)]
pub(super) struct Lister {
    distinct: Distinct,
    /// For each number, its value's position among the distinct ones.
    positions: Vec<u16>,
    /// The values' keys and positions by rising key, and for each position its place there.
    sorted: Vec<(u64, u16)>,
    ranks: Vec<u16>,
}

impl Lister {
    /// Fills `out`, unless the numbers have more values than `most`.
    pub(super) fn indices(
        &mut self,
        number: Number,
        bytes: &[u8],
        most: usize,
        (out, workers): (&mut Indices, &Workers),
    ) -> Option<Index> {
        let Self {
            distinct,
            positions,
            sorted,
            ranks,
        } = self;
        let (count, width) = (bytes.len() / number.width, number.width);
        distinct.restart(most);
        make_room(positions, count);
        // The first part finds most of the values. Threads then look up the rest, in waves that double,
        // and what they do not find is added after each wave.
        let mut done = count.min(PART);
        let may_give_up = count <= LONGEST_SAMPLE;
        add_all(distinct, number, bytes, &mut positions[..done], may_give_up)?;
        while done < count {
            let end = count.min(2 * done);
            let (bytes, positions) = (&bytes[done * width..end * width], &mut positions[done..end]);
            let parts = bytes.chunks(PART * width).zip(positions.chunks_mut(PART));
            let results = workers.map(parts.collect(), |(), (bytes, positions)| {
                look_up(distinct, number, bytes, positions)
            });
            let parts = bytes.chunks(PART * width).zip(positions.chunks_mut(PART));
            for ((misses, reached), (bytes, positions)) in results.into_iter().zip(parts) {
                for at in misses.into_iter().map(usize::from) {
                    positions[at] = distinct.position(number.read(&bytes[at * width..]))?;
                }
                let rest = &mut positions[reached..];
                add_all(distinct, number, &bytes[reached * width..], rest, false)?;
            }
            done = end;
        }
        let sign = 1 << (8 * number.width - 1);
        // Negative integers begin with many ones, and of floats only huge ones and NaNs do.
        let is_float = |&value: &u64| value & sign != 0 && !value & (sign - (sign >> 5)) != 0;
        let are_floats = distinct.values.iter().any(is_float);
        let key = |(position, &value): (usize, &u64)| match are_floats && value & sign != 0 {
            true => (!value & (sign - 1), position as u16),
            false => (value ^ sign, position as u16),
        };
        sorted.clear();
        sorted.extend(distinct.values.iter().enumerate().map(key));
        sorted.sort_unstable_by_key(|&(key, _)| key);
        ranks.resize(sorted.len().next_power_of_two(), 0);
        for (rank, &(_, position)) in sorted.iter().enumerate() {
            ranks[usize::from(position)] = rank as u16;
        }
        let (ranks, mask) = (&ranks[..], ranks.len() - 1);
        let rank = move |position: u16| ranks[usize::from(position) & mask].into();
        let index = Index {
            width: Indices::width_for(sorted.len().checked_sub(1)? as u32),
            has_list: true,
            multiples: None,
        };
        let list = sorted.iter().map(|it| distinct.values[usize::from(it.1)]);
        out.fill((index, workers), list, positions, rank);
        Some(index)
    }

    /// About how many values all the numbers have, if the last list was made from a sample of them.
    /// Many values that the sample has once, and few that it has twice, mean many that it lacks.
    pub(super) fn likely_values(&mut self) -> usize {
        let uses = &mut self.ranks;
        uses.fill(0);
        self.positions
            .iter()
            .for_each(|&position| uses[usize::from(position)] += 1);
        let [once, twice] = [1, 2].map(|times| uses.iter().filter(|&&it| it == times).count());
        self.distinct.values.len() + once * once / (2 * twice + 2)
    }
}

/// Fills the `positions` of the first numbers, and adds new values. `None` if those are too many, or if it
/// `may_give_up` and they hardly repeat.
fn add_all(
    distinct: &mut Distinct,
    number: Number,
    bytes: &[u8],
    positions: &mut [u16],
    may_give_up: bool,
) -> Option<()> {
    let (bytes, mut at) = (&bytes[..positions.len() * number.width], 0);
    loop {
        let rest = &bytes[at * number.width..];
        at += number.map_while(rest, &mut positions[at..], |value| distinct.at_home(value));
        let Some(position) = positions.get_mut(at) else {
            return Some(());
        };
        *position = distinct.position(number.read(&bytes[at * number.width..]))?;
        at += 1;
        if may_give_up && at >= TELLING_COUNT && distinct.values.len() + 2 > at {
            return None;
        }
    }
}

/// Fills the `positions` of numbers whose values are known. Returns where the others are, and how far it came.
fn look_up(
    distinct: &Distinct,
    number: Number,
    bytes: &[u8],
    positions: &mut [u16],
) -> (Vec<u16>, usize) {
    let mut misses = Vec::new();
    let at_home = |value| distinct.at_home(value);
    let reached = map_all(number, bytes, positions, at_home, |at, value| {
        (misses.len() < MOST_MISSES).then(|| {
            let position = distinct.known(value);
            misses.extend(position.is_none().then_some(at as u16));
            position.unwrap_or(0)
        })
    });
    (misses, reached)
}
