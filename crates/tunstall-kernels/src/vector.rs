//! A register of bytes, over which most loops are written once for every instruction set.

use std::marker::PhantomData;

/// The most bytes that a [`Vector`] has.
pub(crate) const LONGEST: usize = 32;

/// Tells a loop which vector to use. The types of the vectors are private to `sets`, so a loop can
/// get one only from an instruction set that the processor has.
pub(crate) type Using<V> = PhantomData<V>;

/// All arithmetic wraps unless it says otherwise. A *mask* is 255 where it holds, and else 0.
pub(crate) trait Register: Copy {
    const LEN: usize;

    /// Reads the first `LEN` bytes.
    fn load(bytes: &[u8]) -> Self;
    fn store(self, bytes: &mut [u8]);
    fn splat(byte: u8) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    fn equals(self, other: Self) -> Self;
    /// The mask of the bytes whose top bit is set.
    fn is_negative(self) -> Self;
    /// Shifts each byte left, or right if `bits` is negative. The bits that come in may be anything.
    fn shift(self, bits: i32) -> Self;
    /// The bytes of both, taking turns.
    fn zip(self, other: Self) -> [Self; 2];
    /// The even bytes of both, and the odd ones.
    fn unzip(self, other: Self) -> [Self; 2];

    /// Gives `work` a function of its own, and so all the registers, with this vector's instructions.
    /// Only what is `#[inline(always)]` in it is sure to get them.
    #[inline(never)]
    fn run<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    /// Starts to bring the line at any `address` into the second-level cache.
    #[inline(always)]
    fn prefetch(_address: *const u8) {}

    /// The same into the first-level cache, for a line that is needed within a page.
    #[inline(always)]
    fn prefetch_near(_address: *const u8) {}

    /// Shifts each byte right by one, and fills its top bit with the lowest of `above`.
    #[inline(always)]
    fn halve(self, above: Self) -> Self {
        let low = self.shift(-1).and(Self::splat(127));
        low.or(above.shift(7).and(Self::splat(128)))
    }

    /// Shifts each byte left by one, and fills its lowest bit with the top one of `below`.
    #[inline(always)]
    fn double(self, below: Self) -> Self {
        self.add(self).sub(below.is_negative())
    }
}

/// A register of at most [`LONGEST`] bytes, with all that the loops over elements need.
pub(crate) trait Vector: Register {
    fn saturating_sub(self, other: Self) -> Self;
    fn and_not(self, other: Self) -> Self;
    /// Adds to each byte all those before it.
    fn running_sum(self) -> Self;
    /// The last byte, in every place.
    fn last(self) -> Self;
    /// The sum of the bytes, which does not wrap.
    fn total(self) -> u32;

    /// Reads groups of three bytes into groups of four, whose last bytes may be anything. `bytes` has
    /// `LEN` bytes all the same.
    #[inline(always)]
    fn load_triples(bytes: &[u8]) -> Self {
        let (bytes, mut wide) = (&bytes[..Self::LEN], [0; LONGEST]);
        for group in 0..Self::LEN / 4 {
            wide[4 * group..][..4].copy_from_slice(&bytes[3 * group..][..4]);
        }
        Self::load(&wide)
    }

    /// Undoes [`Self::load_triples`], and may write anything to the rest of the `LEN` bytes.
    #[inline(always)]
    fn store_triples(self, bytes: &mut [u8]) {
        let (bytes, mut wide) = (&mut bytes[..Self::LEN], [0; LONGEST]);
        self.store(&mut wide);
        for group in 0..Self::LEN / 4 {
            bytes[3 * group..][..4].copy_from_slice(&wide[4 * group..][..4]);
        }
    }

    #[inline(always)]
    fn is_below(self, other: Self) -> Self {
        Self::splat(255).and_not(other.saturating_sub(self).equals(Self::splat(0)))
    }

    /// Reads from `at` on, with zeros for what `bytes` lacks.
    #[inline(always)]
    fn read(bytes: &[u8], at: usize) -> Self {
        match bytes.get(at..at + Self::LEN) {
            Some(whole) => Self::load(whole),
            None => Self::load(&padded(bytes, at)),
        }
    }

    /// Writes from `at` on, as much as fits.
    #[inline(always)]
    fn write(self, bytes: &mut [u8], at: usize) {
        match bytes.get_mut(at..at + Self::LEN) {
            Some(whole) => self.store(whole),
            None => {
                let mut spare = [0; LONGEST];
                self.store(&mut spare);
                fill_end(bytes, at, &spare);
            }
        }
    }
}

#[cold]
#[inline(never)]
fn padded(bytes: &[u8], at: usize) -> [u8; LONGEST] {
    let (mut whole, rest) = ([0; LONGEST], bytes.get(at..).unwrap_or_default());
    whole[..rest.len()].copy_from_slice(rest);
    whole
}

#[cold]
#[inline(never)]
fn fill_end(bytes: &mut [u8], at: usize, from: &[u8; LONGEST]) {
    let rest = bytes.get_mut(at..).unwrap_or_default();
    rest.copy_from_slice(&from[..rest.len()]);
}

/// Methods of a vector whose bodies are intrinsics of its own instruction set.
macro_rules! intrinsics {
    ($(fn $name:ident($($parameters:tt)*) $(-> $result:ty)? $body:block)*) => {$(
        #[inline(always)]
        fn $name($($parameters)*) $(-> $result)? {
            // SAFETY: a loop gets this vector only if the processor has its instructions; see `Using`.
            // Memory is reached only through slices that have just been cut to the length needed.
            unsafe { $body }
        }
    )*};
}
pub(crate) use intrinsics;
