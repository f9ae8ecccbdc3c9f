//! Symbols that a code has no words for, as runs that are written over the decoded plane.
//!
//! With a code of one symbol the exceptions are the whole plane. That suits very sparse data,
//! which would need words of more symbols than a tree has leaves.

use super::bits::{BATCH, BitReader, BitWriter};
use crate::fault::{Fault, require};

/// The positions from `start` up to `end` all hold `byte`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    pub start: u32,
    pub end: u32,
    pub byte: u8,
}

/// Runs in order, with a column for each field, so that loops over them vectorise.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Runs {
    pub starts: Vec<u32>,
    pub ends: Vec<u32>,
    pub bytes: Vec<u8>,
}

impl Runs {
    /// Any new runs are empty ones.
    #[inline]
    pub fn resize(&mut self, len: usize) {
        self.starts.resize(len, 0);
        self.ends.resize(len, 0);
        self.bytes.resize(len, 0);
    }

    pub fn iter(&self) -> impl Iterator<Item = Run> {
        let fields = self.starts.iter().zip(&self.ends).zip(&self.bytes);
        fields.map(|((&start, &end), &byte)| Run { start, end, byte })
    }

    pub fn push(&mut self, run: Run) {
        self.starts.push(run.start);
        self.ends.push(run.end);
        self.bytes.push(run.byte);
    }
}

/// How one kind of number is written.
#[derive(Clone, Copy, Default)]
pub enum Form {
    #[default]
    Zero,
    Rice(u32),
    Golomb(u32),
    /// A choice among so many, two or more, in as even a number of bits as can be.
    Even(u32),
}

/// The name of [`Form::Even`], which only choices may have.
const EVEN: u32 = 63;
/// In place of the number of listed bytes less one: a bit for each byte follows.
const BITMAP: u32 = 256;
/// A bitmap is shorter than a list of more bytes than this.
pub const LONGEST_LIST: usize = 32;

/// The bits of the first choices among `count`, and how many those are. The rest take one more.
#[inline]
fn short_choices(count: u32) -> (u32, u32) {
    (quick_log(count), (2 << quick_log(count)) - count)
}

/// `ilog2` of a number below 2^24, from the exponent of a float. That vectorises, and spares AMD
/// processors a slow instruction.
#[inline]
fn quick_log(number: u32) -> u32 {
    ((number as i32 as f32).to_bits() >> 23) - 127
}

impl Form {
    /// The bits that `number` takes.
    #[inline]
    pub fn cost(self, number: u32) -> u32 {
        match self {
            Self::Zero => 0,
            Self::Rice(order) => (number >> order) + 1 + order,
            Self::Golomb(order) => 2 * quick_log(number + (1 << order)) + 1 - order,
            Self::Even(count) => {
                let (width, short) = short_choices(count);
                width + u32::from(number >= short)
            }
        }
    }

    fn name(self) -> u32 {
        match self {
            Self::Zero => 0,
            Self::Rice(order) => 1 + 2 * order,
            Self::Golomb(order) => 2 + 2 * order,
            Self::Even(_) => EVEN,
        }
    }

    fn named(name: u32) -> Self {
        match name {
            0 => Self::Zero,
            _ if name % 2 == 1 => Self::Rice(name / 2),
            _ => Self::Golomb(name / 2 - 1),
        }
    }

    /// The bits of `number`, which are right if it [costs](Self::cost) at most 32.
    #[inline(always)]
    fn code(self, number: u32) -> u32 {
        // The low `width` bits of `value`, after `zeros` in unary.
        let prefixed = |zeros, value: u32, width: u32| {
            ((value & ((1u32 << width) - 1)) << 1 | 1).wrapping_shl(zeros)
        };
        match self {
            Self::Zero => 0,
            Self::Rice(order) => prefixed(number >> order, number, order),
            Self::Golomb(order) => {
                let width = quick_log(number + (1 << order));
                prefixed(width - order, number + (1 << order), width)
            }
            Self::Even(count) => {
                let (width, short) = short_choices(count);
                number + u32::from(number >= 1 << width) * short
            }
        }
    }

    /// Puts the code of each number above those that its run has so far. Each form gets a loop of its
    /// own, which the compiler can vectorise.
    #[inline(always)]
    fn append(self, numbers: &[u32], codes: &mut [u32], costs: &mut [u32]) {
        #[inline(always)]
        fn each(form: Form, numbers: &[u32], codes: &mut [u32], costs: &mut [u32]) {
            for ((&number, code), cost) in numbers.iter().zip(codes).zip(costs) {
                *code |= form.code(number).wrapping_shl(*cost);
                *cost += form.cost(number);
            }
        }
        match self {
            Self::Zero => {}
            Self::Rice(order) => each(Self::Rice(order), numbers, codes, costs),
            Self::Golomb(order) => each(Self::Golomb(order), numbers, codes, costs),
            Self::Even(count) => each(Self::Even(count), numbers, codes, costs),
        }
    }

    fn write(self, bits: &mut BitWriter, number: u32) {
        match self {
            Self::Rice(order) => bits.rice(number, order),
            Self::Golomb(order) => bits.golomb(number, order),
            Self::Zero | Self::Even(_) => bits.bits(self.code(number), self.cost(number)),
        }
    }

    /// Takes a number from the low end of `window`, and adds its bits to `used`. One of more than
    /// 24 bits may break a rule, so it uses more than any window has and is left for [`Self::read`].
    #[inline(always)]
    fn take(self, window: &mut u64, used: &mut u32) -> u32 {
        let zeros = window.trailing_zeros();
        let width = match self {
            Self::Zero => return 0,
            Self::Even(count) => {
                let (width, short) = short_choices(count);
                let low = *window as u32 & ((1 << width) - 1);
                let more = u32::from(low >= short);
                *used += width + more;
                return low + ((*window >> width) as u32 & more) * ((1 << width) - short);
            }
            Self::Rice(order) => order,
            Self::Golomb(order) => zeros + order,
        };
        let (low, size) = (window.wrapping_shr(zeros + 1) as u32, zeros + 1 + width);
        if size > 24 {
            *used += u64::BITS;
            return 0;
        }
        (*window, *used) = (*window >> size, *used + size);
        let low = low & ((1 << width) - 1);
        match self {
            Self::Golomb(order) => (1 << width | low) - (1 << order),
            _ => zeros << width | low,
        }
    }

    fn read(self, bits: &mut BitReader) -> Result<u32, Fault> {
        match self {
            Self::Zero => Ok(0),
            Self::Rice(order) => bits.rice(order),
            Self::Golomb(order) => bits.golomb(order),
            Self::Even(count) => {
                let (width, short) = short_choices(count);
                let low = bits.bits(width)?;
                Ok(low + bits.bits((low >= short).into())? * ((1 << width) - short))
            }
        }
    }
}

/// Runs as the numbers that stand for them.
#[derive(Default)]
pub struct RunList {
    /// The bytes that the runs choose from.
    pub bytes: Vec<u8>,
    /// Whether those rise, and are written as a bit for each possible byte.
    pub is_bitmap: bool,
    /// For each run: its gap, its length less one, and its choice among `bytes`.
    pub columns: [Vec<u32>; 3],
    pub forms: [Form; 3],
}

impl RunList {
    /// There is at least one run.
    #[inline(always)]
    pub fn write(&self, out: &mut Vec<u8>) {
        let ([gaps, ..], forms) = (&self.columns, self.forms);
        let bits = &mut BitWriter::new(out);
        bits.golomb(gaps.len() as u32 - 1, 0);
        if self.is_bitmap {
            bits.golomb(BITMAP, 0);
            let mut bitmap = [0; 16];
            for &byte in &self.bytes {
                bitmap[usize::from(byte / 16)] |= 1 << (byte % 16);
            }
            bitmap.into_iter().for_each(|part| bits.bits(part, 16));
        } else {
            bits.golomb(self.bytes.len() as u32 - 1, 0);
            self.bytes
                .iter()
                .for_each(|&byte| bits.bits(byte.into(), 8));
        }
        forms.iter().for_each(|form| bits.bits(form.name(), 6));
        for start in (0..gaps.len()).step_by(BATCH) {
            let len = BATCH.min(gaps.len() - start);
            let columns = self.columns.each_ref().map(|it| &it[start..][..len]);
            let (codes, costs) = (&mut [0; BATCH][..len], &mut [0; BATCH][..len]);
            for at in 0..forms.len() {
                forms[at].append(columns[at], codes, costs);
            }
            // Nearly every run's three numbers go in one write.
            if costs.iter().fold(0, |any, cost| any | cost) < 32 {
                bits.batch(codes, costs);
                continue;
            }
            for numbers in (0..len).map(|run| columns.map(|it| it[run])) {
                (0..forms.len()).for_each(|at| forms[at].write(bits, numbers[at]));
            }
        }
    }
}

/// It takes a copy of the reader, so that the caller's can stay in registers.
#[cold]
fn read_long_run(mut bits: BitReader, forms: [Form; 3]) -> Result<([u64; 3], BitReader), Fault> {
    let mut read = |at: usize| forms[at].read(&mut bits).map(u64::from);
    Ok(([read(0)?, read(1)?, read(2)?], bits))
}

const INVALID: &str = "a block's exceptions are invalid";

/// Fills the start of `bytes` with those that runs choose from, and counts them.
#[inline(always)]
fn read_listed(bits: &mut BitReader, bytes: &mut [u8; 256]) -> Result<u32, Fault> {
    let last = bits.golomb(0)?;
    require(last <= BITMAP, INVALID)?;
    if last < BITMAP {
        for byte in &mut bytes[..=last as usize] {
            *byte = bits.bits(8)? as u8;
        }
        return Ok(last + 1);
    }
    let mut count = 0;
    for first in (0..=255).step_by(16) {
        let part = bits.bits(16)?;
        for at in 0..16 {
            bytes[count as usize % 256] = first + at;
            count += part >> at & 1;
        }
    }
    Ok(count)
}

/// Visits the runs in order. Each lies within a plane of `len` symbols. No bytes mean no runs.
#[inline(always)]
pub fn read_runs(data: &[u8], len: usize, mut visit: impl FnMut(Run)) -> Result<(), Fault> {
    if data.is_empty() {
        return Ok(());
    }
    let mut bits = BitReader::new(data);
    let (count, mut bytes) = (bits.golomb(0)? + 1, [0; 256]);
    let distinct = read_listed(&mut bits, &mut bytes)?;
    let names = [bits.bits(6)?, bits.bits(6)?, bits.bits(6)?];
    let mut forms = names.map(Form::named);
    if names[2] == EVEN && distinct > 1 {
        forms[2] = Form::Even(distinct);
    }
    let (listed, visit) = (&bytes[..distinct as usize], &mut visit);
    // The usual forms get loops of their own: single symbols here and there, and the runs of a mask.
    match forms {
        [gaps @ Form::Rice(_), Form::Zero, choices] => visit_runs(
            bits,
            [gaps, Form::Zero, choices],
            listed,
            (count, len),
            visit,
        ),
        [gaps, lengths, Form::Zero] => visit_runs(
            bits,
            [gaps, lengths, Form::Zero],
            listed,
            (count, len),
            visit,
        ),
        _ => visit_runs(bits, forms, listed, (count, len), visit),
    }
}

#[inline(always)]
fn visit_runs(
    read_so_far: BitReader,
    forms: [Form; 3],
    listed: &[u8],
    (count, len): (u32, usize),
    visit: &mut impl FnMut(Run),
) -> Result<(), Fault> {
    let (mut bits, mut end) = (read_so_far.clone(), 0);
    for _ in 0..count {
        // Nearly every run's three numbers lie in one window.
        let (mut window, mut used) = (bits.window(), 0);
        let mut gap = forms[0].take(&mut window, &mut used);
        let mut length = forms[1].take(&mut window, &mut used);
        let mut choice = forms[2].take(&mut window, &mut used);
        if used <= BitReader::WINDOW {
            bits.skip(used)?;
        } else {
            let numbers;
            (numbers, bits) = read_long_run(bits.clone(), forms)?;
            (gap, length, choice) = (numbers[0] as u32, numbers[1] as u32, numbers[2] as u32);
        }
        let start = end + gap;
        end = start + length + 1;
        let byte = listed.get(choice as usize).filter(|_| end as usize <= len);
        visit(Run {
            start,
            end,
            byte: *byte.ok_or(Fault(INVALID))?,
        });
    }
    bits.finish()
}
