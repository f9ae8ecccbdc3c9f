//! The shortest way to write a plane's exceptions.

use crate::format::FIRST_VERSION;
use crate::format::exceptions::{Form, LONGEST_LIST, Run, RunList, Runs};
use crate::kernel::Loops;
use arrayvec::ArrayVec;

/// How many numbers show which Golomb code suits a column. Neighbouring orders differ by tenths of
/// a bit wherever it matters, and this many tell them apart to a twentieth.
const SAMPLED_NUMBERS: usize = 96;

/// Adds to `runs` the rising positions in `misfits` that they do not cover yet. Those count
/// from `offset` symbols before `symbols`.
pub(super) fn add_misfits(runs: &mut Runs, misfits: &[u32], offset: u32, symbols: &[u8], mask: u8) {
    if misfits.is_empty() {
        return;
    }
    let misfits = misfits.iter().map(|at| at - offset).map(|start| Run {
        start,
        end: start + 1,
        byte: symbols[start as usize] & mask,
    });
    let mut all: Vec<_> = runs.iter().chain(misfits).collect();
    all.sort_by_key(|run| run.start);
    all.dedup_by(|run, last| {
        // A misfit inside a run has another byte only if another thread has changed the input.
        let joins = run.start < last.end || run.start == last.end && run.byte == last.byte;
        if joins {
            last.end = last.end.max(run.end);
        }
        joins
    });
    runs.resize(0);
    all.into_iter().for_each(|run| runs.push(run));
}

/// Memory that serves one list of runs after another.
#[derive(Default)]
pub(super) struct RunWriter {
    lists: [RunList; 2],
    singles: Runs,
    written: Vec<u8>,
}

impl RunWriter {
    /// The bytes of `runs`. No runs take no bytes.
    pub(super) fn write(&mut self, loops: Loops, runs: &Runs, version: u8) -> &[u8] {
        let ([joined, apart], singles) = (&mut self.lists, &mut self.singles);
        self.written.clear();
        let Some(&end) = runs.ends.last() else {
            return &self.written;
        };
        // Where few runs are longer than one, writing each symbol apart saves all their lengths.
        let lengths = runs
            .ends
            .iter()
            .zip(&runs.starts)
            .map(|(end, start)| end - start);
        let (count, symbols) = (runs.bytes.len(), lengths.sum::<u32>());
        let extra = symbols as usize - count;
        // A length takes at least a bit, and an extra symbol at most about a gap and a byte.
        let is_surely_apart = extra * (10 + (end / symbols).ilog2() as usize) < count;
        let mut list_apart = || {
            cut_into_singles(runs, symbols as usize, singles);
            list(singles, version, apart).iter().sum::<u64>()
        };
        let is_apart = if extra > 0 && is_surely_apart {
            list_apart();
            true
        } else {
            let [gaps, lengths, choices] = list(runs, version, joined);
            let extra_bits = || u64::from(joined.forms[0].cost(0)) + choices / count as u64;
            extra > 0
                && extra as u64 * extra_bits() < lengths
                && list_apart() < gaps + lengths + choices
        };
        let (runs, list) = match is_apart {
            true => (&*singles, apart),
            false => (runs, joined),
        };
        fill_choices(&runs.bytes, &list.bytes, &mut list.columns[2]);
        loops.write_runs(list, &mut self.written);
        &self.written
    }
}

/// Replaces `singles` with a run of length one for each symbol in `runs`. There are `symbols` in all.
fn cut_into_singles(runs: &Runs, symbols: usize, singles: &mut Runs) {
    singles.resize(symbols);
    let Runs {
        starts,
        ends,
        bytes,
    } = singles;
    let (mut places, mut rest) = (starts.iter_mut().zip(bytes), runs.iter());
    let mut run = rest.next();
    while let (Some(Run { start, end, byte }), Some(place)) = (run, places.next()) {
        (*place.0, *place.1) = (start, byte);
        run = match start + 1 {
            start if start < end => Some(Run { start, end, byte }),
            _ => rest.next(),
        };
    }
    ends.iter_mut()
        .zip(&*starts)
        .for_each(|(end, start)| *end = start + 1);
}

/// Fills `list` with the runs, picks the shortest form for each column, and returns the bits of each.
/// The column of choices is only priced, and left to [`fill_choices`].
fn list(runs: &Runs, version: u8, list: &mut RunList) -> [u64; 3] {
    const EVERY_BYTE: [u8; 256] = {
        let (mut bytes, mut at) = ([0; 256], 0);
        while at < 256 {
            (bytes[at], at) = (at as u8, at + 1);
        }
        bytes
    };
    let (bytes, columns) = (&mut list.bytes, &mut list.columns);
    let mut counts = [0u32; 256];
    for &byte in &runs.bytes {
        counts[usize::from(byte)] += 1;
    }
    // These sort by falling count, and then by rising byte. A page has fewer than 2^24 runs.
    let (mut keys, mut is_listed) = (ArrayVec::<u32, 256>::new(), [false; 256]);
    for &byte in std::cmp::min_by_key(&runs.bytes[..], &EVERY_BYTE, |it| it.len()) {
        let count = counts[usize::from(byte)];
        if count > 0 && !std::mem::replace(&mut is_listed[usize::from(byte)], true) {
            keys.push(!count << 8 | u32::from(byte));
        }
    }
    keys.sort_unstable();
    bytes.clear();
    bytes.extend(keys.iter().map(|&key| key as u8));
    columns.iter_mut().for_each(Vec::clear);
    let ([gaps, lengths, _], Runs { starts, ends, .. }) = (columns, runs);
    gaps.push(starts[0]);
    gaps.extend(starts[1..].iter().zip(ends).map(|(start, end)| start - end));
    lengths.extend(ends.iter().zip(starts).map(|(end, start)| end - start - 1));
    let mut ranked = keys;
    ranked.iter_mut().for_each(|key| *key = !*key >> 8);
    let mut shortest = [
        shortest_form(gaps),
        shortest_form(lengths),
        shortest_choice(&ranked),
    ];
    list.is_bitmap = false;
    if bytes.len() > 1 && version > FIRST_VERSION {
        let even = Form::Even(bytes.len() as u32);
        let evenly = (even, counted_bits(even, &ranked));
        shortest[2] = std::cmp::min_by_key(shortest[2], evenly, |&(_, bits)| bits);
        // In rising order the bytes can be listed as a bitmap, but the likeliest no longer come first.
        if let Some(saved @ 1..) = bytes.len().checked_sub(LONGEST_LIST) {
            let rising: ArrayVec<_, 256> = counts.into_iter().filter(|&count| count > 0).collect();
            let taken = counted_bits(even, &rising);
            if taken < shortest[2].1 + 8 * saved as u64 {
                bytes.clear();
                bytes.extend((0..=255).filter(|&byte| is_listed[usize::from(byte)]));
                (shortest[2], list.is_bitmap) = ((even, taken), true);
            }
        }
    }
    list.forms = shortest.map(|(form, _)| form);
    shortest.map(|(_, bits)| bits)
}

/// Replaces `choices` with the position of each of the runs' `bytes` among the `listed` ones.
fn fill_choices(bytes: &[u8], listed: &[u8], choices: &mut Vec<u32>) {
    let mut positions = [0; 256];
    for (&byte, position) in listed.iter().zip(0..=255u8) {
        positions[usize::from(byte)] = position;
    }
    choices.clear();
    choices.extend(
        bytes
            .iter()
            .map(|&byte| u32::from(positions[usize::from(byte)])),
    );
}

/// The bits of the numbers from 0 up, where each occurs as often as `counts` says.
fn counted_bits(form: Form, counts: &[u32]) -> u64 {
    let each = counts.iter().enumerate();
    weighted_bits(form, each.map(|(number, &count)| (number as u32, count)))
}

/// The best form for choices with these falling `counts`, and the bits that they take in it.
fn shortest_choice(counts: &[u32]) -> (Form, u64) {
    if counts.len() == 1 {
        return (Form::Zero, 0);
    }
    let each = counts.iter().zip(0..);
    let (total, sum) = each.fold((0, 0), |(total, sum), (count, at)| {
        (total + count, sum + count * at)
    });
    let order = (sum / total + 1).ilog2();
    let below = |steps| order.saturating_sub(steps);
    let forms = [Form::Rice(order), Form::Rice(below(1))]
        .into_iter()
        .chain((0..4).map(|it| Form::Golomb(below(it))));
    let priced = forms.map(|form| (form, counted_bits(form, counts)));
    priced.fold((Form::Zero, u64::MAX), |best, next| {
        std::cmp::min_by_key(best, next, |&(_, bits)| bits)
    })
}

fn shortest_form(numbers: &[u32]) -> (Form, u64) {
    // Gaps and lengths add up to no more than a page.
    let sum = u64::from(numbers.iter().sum::<u32>());
    if sum == 0 {
        return (Form::Zero, 0);
    }
    // An odd step is less likely to keep in step with a pattern in the numbers.
    let step = numbers.len().div_ceil(SAMPLED_NUMBERS) | 1;
    let sample: ArrayVec<u32, SAMPLED_NUMBERS> = numbers.iter().copied().step_by(step).collect();
    let mut golomb = Form::Golomb(0);
    let mut least = bits(golomb, &sample);
    let widths = sample.iter().map(|&number| golomb.cost(number) / 2);
    let typical = widths.sum::<u32>() / sample.len() as u32;
    for order in typical.saturating_sub(1).max(1)..=typical + 1 {
        let sampled = bits(Form::Golomb(order), &sample);
        if sampled < least {
            (golomb, least) = (Form::Golomb(order), sampled);
        }
    }
    // One long gap can cost a Rice code thousands of bits, so these are counted in full.
    let of_mean = (sum / numbers.len() as u64 + 1).ilog2();
    let rice = [of_mean, of_mean.saturating_sub(1)]
        .map(|it| (Form::Rice(it), bits(Form::Rice(it), numbers)));
    let rice = std::cmp::min_by_key(rice[0], rice[1], |&(_, bits)| bits);
    // A Golomb code takes several times as long to count, and seldom wins if its sample is a fifth worse.
    if 5 * least * numbers.len() as u64 > 6 * rice.1 * sample.len() as u64 {
        return rice;
    }
    std::cmp::min_by_key((golomb, bits(golomb, numbers)), rice, |&(_, bits)| bits)
}

/// The bits of gaps or lengths.
fn bits(form: Form, numbers: &[u32]) -> u64 {
    weighted_bits(form, numbers.iter().map(|&number| (number, 1)))
}

/// The bits of numbers that each occur so many times. Each form gets a loop of its own, which the compiler can vectorise.
fn weighted_bits(form: Form, numbers: impl Iterator<Item = (u32, u32)>) -> u64 {
    let sum = |form: Form| numbers.map(move |(number, times)| times * form.cost(number));
    u64::from(match form {
        Form::Zero => 0,
        Form::Rice(order) => sum(Form::Rice(order)).sum::<u32>(),
        Form::Golomb(order) => sum(Form::Golomb(order)).sum(),
        Form::Even(count) => sum(Form::Even(count)).sum(),
    })
}
