//! Raw low bits, laid out so that packing and merging are shifts and masks on whole vectors.
//!
//! A group is 8 rows of 32 symbols. Its low bits are cut into fields of 4, 2 and 1 bits, from the
//! lowest bit up, and a field of `w` bits fills `w` rows: each byte holds one column's fields from
//! `8 / w` successive rows.
#![forbid(unsafe_code)]

use crate::select::InstructionSet;
use tunstall_format::plane::{RAW_GROUP, raw_bytes};

pub(crate) const ROW: usize = RAW_GROUP / 8;

/// A row as four words: one vector for the compiler, and eight symbols at a time without it.
#[derive(Clone, Copy, Default)]
struct Row([u64; 4]);

impl Row {
    #[inline(always)]
    fn load(bytes: &[u8; ROW]) -> Self {
        let words = bytes.as_chunks().0;
        Self([
            u64::from_le_bytes(words[0]),
            u64::from_le_bytes(words[1]),
            u64::from_le_bytes(words[2]),
            u64::from_le_bytes(words[3]),
        ])
    }

    #[inline(always)]
    fn store(self, bytes: &mut [u8; ROW]) {
        let (words, [a, b, c, d]) = (bytes.as_chunks_mut().0, self.0);
        (words[0], words[1], words[2], words[3]) = (
            a.to_le_bytes(),
            b.to_le_bytes(),
            c.to_le_bytes(),
            d.to_le_bytes(),
        );
    }

    /// Sets in each byte the `width` bits from bit `to` to those from bit `from` of `other`.
    #[inline(always)]
    fn with_field(self, other: Self, width: usize, from: usize, to: usize) -> Self {
        let mask = u64::from_le_bytes([((1 << width) - 1) << to; 8]);
        let (right, left) = (from.saturating_sub(to), to.saturating_sub(from));
        let ([a, b, c, d], [e, f, g, h]) = (self.0, other.0);
        Self([
            a | e >> right << left & mask,
            b | f >> right << left & mask,
            c | g >> right << left & mask,
            d | h >> right << left & mask,
        ])
    }
}

/// Runs `$body` for each field of `$row`, with the field's packed row, its width, its shift in
/// the packed row and its shift in a symbol. Macros, unlike loops, are sure to be unrolled.
macro_rules! each_field {
    ($bits:ident, $row:expr, $place:pat => $body:expr) => {
        each_field!($bits, $row, $place => $body, 4, 2, 1)
    };
    ($bits:ident, $row:expr, $place:pat => $body:expr, $($width:literal),*) => {$(
        if $bits & $width != 0 {
            let $place = const {
                let below = $bits & !(2 * $width - 1);
                (below + $row * $width / 8, $width, $row * $width % 8, below)
            };
            $body;
        }
    )*};
}

macro_rules! each_row {
    ($row:ident => $body:block) => {
        each_row!($row => $body, 0, 1, 2, 3, 4, 5, 6, 7)
    };
    ($row:ident => $body:block, $($number:literal),*) => {$({
        const $row: usize = $number;
        $body
    })*};
}

/// Calls `$function::<$bits>` with the number of bits as a constant.
macro_rules! with_constant {
    ($bits:expr, $function:ident $arguments:tt) => {
        match $bits {
            0 => {}
            1 => $function::<1> $arguments,
            2 => $function::<2> $arguments,
            3 => $function::<3> $arguments,
            4 => $function::<4> $arguments,
            5 => $function::<5> $arguments,
            6 => $function::<6> $arguments,
            _ => $function::<7> $arguments,
        }
    };
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(crate) use {each_field, each_row};

impl InstructionSet {
    /// Appends the `bits` low bits of each symbol.
    pub fn pack_raw_bits(self, bits: u8, symbols: &[u8], out: &mut Vec<u8>) {
        let start = out.len();
        out.resize(start + raw_bytes(bits, symbols.len()), 0);
        let (whole, rest) = symbols.split_at(symbols.len() / RAW_GROUP * RAW_GROUP);
        let (packed, last) = out[start..].split_at_mut(raw_bytes(bits, whole.len()));
        with_constant!(bits, pack_groups(self, whole, packed));
        with_constant!(bits, pack_groups(self, &padded(rest), last));
    }

    /// Sets the `bits` low bits of whole groups of symbols from `packed`, which has [`raw_bytes`] bytes.
    pub fn merge_raw_bits(self, bits: u8, packed: &[u8], symbols: &mut [u8]) {
        with_constant!(bits, merge_groups(self, packed, symbols));
    }
}

fn padded(symbols: &[u8]) -> [u8; RAW_GROUP] {
    let mut group = [0; RAW_GROUP];
    group[..symbols.len()].copy_from_slice(symbols);
    group
}

fn pack_groups<const BITS: usize>(kernel: InstructionSet, symbols: &[u8], packed: &mut [u8]) {
    let groups = symbols.as_chunks::<ROW>().0.as_chunks::<8>().0;
    let packed = packed.as_chunks_mut::<ROW>().0.as_chunks_mut::<BITS>().0;
    kernel.run(
        #[inline(always)]
        || {
            for (group, packed) in groups.iter().zip(packed) {
                let mut rows = [Row::default(); BITS];
                each_row!(AT => {
                    let symbols = Row::load(&group[AT]);
                    each_field!(BITS, AT, (at, width, shift, below) => rows[at] = rows[at].with_field(symbols, width, below, shift));
                });
                each_row!(AT => {
                    if AT < BITS {
                        rows[AT % BITS].store(&mut packed[AT % BITS]);
                    }
                });
            }
        },
    );
}

fn merge_groups<const BITS: usize>(kernel: InstructionSet, packed: &[u8], symbols: &mut [u8]) {
    let groups = symbols.as_chunks_mut::<ROW>().0.as_chunks_mut::<8>().0;
    let packed = packed.as_chunks::<ROW>().0.as_chunks::<BITS>().0;
    kernel.run(
        #[inline(always)]
        || {
            for (group, packed) in groups.iter_mut().zip(packed) {
                each_row!(AT => {
                    let mut symbols = Row::load(&group[AT]);
                    each_field!(BITS, AT, (at, width, shift, below) => symbols = symbols.with_field(Row::load(&packed[at]), width, shift, below));
                    symbols.store(&mut group[AT]);
                });
            }
        },
    );
}
