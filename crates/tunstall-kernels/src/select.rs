//! Which instruction sets this processor has, and which one is used.

use std::{fmt, sync::LazyLock};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Level {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    Portable,
}

/// An instruction set that this processor has. Every kernel reads and writes the same bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InstructionSet(Level);

static AVAILABLE: LazyLock<Vec<InstructionSet>> = LazyLock::new(|| {
    let levels = [
        #[cfg(target_arch = "x86_64")]
        (Level::Avx512, has_avx512()),
        #[cfg(target_arch = "x86_64")]
        (Level::Avx2, has_avx2()),
        (Level::Portable, true),
    ];
    levels
        .into_iter()
        .filter(|&(_, present)| present)
        .map(|(level, _)| InstructionSet(level))
        .collect()
});

impl InstructionSet {
    /// The kernels that run on this processor, fastest first.
    pub fn available() -> Vec<Self> {
        AVAILABLE.clone()
    }

    pub fn fastest() -> Self {
        AVAILABLE[0]
    }

    /// `avx512`, `avx2` or `portable`.
    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => "avx512",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => "avx2",
            Level::Portable => "portable",
        }
    }

    /// The processor has this level: no other `InstructionSet` is ever made.
    pub(super) fn level(self) -> Level {
        self.0
    }

    /// Runs `work`, and whatever is inlined into it, with this kernel's vector instructions.
    #[inline(always)]
    pub(crate) fn run<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.0 != Level::Portable {
            // SAFETY: a `InstructionSet` of any other level exists only if `has_avx2` held.
            return unsafe { with_avx2(work) };
        }
        apart(work)
    }
}

/// Gives a loop a function, and so all the registers, of its own.
#[inline(never)]
fn apart<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2")]
#[inline(never)]
fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[cfg(target_arch = "x86_64")]
fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

#[cfg(target_arch = "x86_64")]
fn has_avx512() -> bool {
    has_avx2()
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512vbmi")
        && is_x86_feature_detected!("avx512vbmi2")
}

impl fmt::Display for InstructionSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
