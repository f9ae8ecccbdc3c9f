//! A folder for each instruction set, and the choice among them.

#[cfg(any(
    test,
    target_endian = "big",
    not(any(target_arch = "x86_64", target_arch = "aarch64"))
))]
mod arrays;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(target_arch = "x86_64")]
mod sse2;

use crate::instruction_set::InstructionSet;
use crate::upcoming::fetch_bytes;
use crate::vector::{Using, Vector};
use std::ops::Range;
use std::sync::LazyLock;

/// Defines [`Loops`], `AVAILABLE` and `dispatch!` from the list of sets. `$d` is a dollar sign.
macro_rules! instruction_sets {
    ($d:tt $($name:ident in $folder:ident if $condition:meta,)*) => {
        /// The loops of an instruction set that this processor has. All give the same bytes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct Loops(pub(crate) AnySet);

        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum AnySet {
            $(#[cfg($condition)] $name($folder::$name),)*
        }

        static AVAILABLE: LazyLock<Vec<Loops>> = LazyLock::new(|| {
            let found = [$(#[cfg($condition)] $folder::$name::detect().map(AnySet::$name),)*];
            found.into_iter().flatten().map(Loops).collect()
        });

        /// `dispatch!(loops, set => body)` evaluates `body` with the [`InstructionSet`] of `loops`.
        macro_rules! dispatch {
            ($d loops:expr, $d set:ident => $d body:expr) => {{
                use crate::instruction_set::InstructionSet as _;
                match $d loops.0 {
                    $(#[cfg($condition)] crate::sets::AnySet::$name($d set) => $d body,)*
                }
            }};
        }
        pub(crate) use dispatch;
    };
}

// Fastest first.
instruction_sets! { $
    Avx512 in avx512 if target_arch = "x86_64",
    Avx2 in avx2 if target_arch = "x86_64",
    Sse2 in sse2 if target_arch = "x86_64",
    Neon in neon if target_arch = "aarch64",
    Arrays in arrays if any(test, target_endian = "big", not(any(target_arch = "x86_64", target_arch = "aarch64"))),
}

impl Loops {
    /// Those that run on this processor, fastest first. There is at least one.
    pub fn available() -> &'static [Self] {
        &AVAILABLE
    }

    pub fn name(self) -> &'static str {
        dispatch!(self, set => set.name())
    }

    /// Starts to bring the bytes at these `distances` from the end of `bytes` into the second-level cache.
    #[inline(always)]
    pub fn prefetch_after(self, bytes: &[u8], distances: Range<usize>) {
        let end = bytes.as_ptr_range().end.addr();
        self.prefetch((end.wrapping_add(distances.start), distances.len()));
    }

    #[inline(always)]
    pub(crate) fn prefetch(self, (address, len): (usize, usize)) {
        #[inline(always)]
        fn fetch<V: Vector>(_: Using<V>, address: usize, len: usize) {
            fetch_bytes::<V>(address, len);
        }
        dispatch!(self, set => fetch(set.vector(), address, len));
    }

    /// As [`Register::run`](crate::vector::Register::run), for loops that leave it to the compiler to find vector instructions.
    #[inline(always)]
    pub(crate) fn run<R>(self, work: impl FnOnce() -> R) -> R {
        fn run<V: Vector, R>(_: Using<V>, work: impl FnOnce() -> R) -> R {
            V::run(work)
        }
        dispatch!(self, set => run(set.vector(), work))
    }
}
