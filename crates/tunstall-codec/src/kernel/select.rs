//! Which instruction sets this processor has, and which one is used.

use crate::error::Error;
use std::{fmt, str::FromStr, sync::LazyLock};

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
pub struct Kernel(Level);

static AVAILABLE: LazyLock<Vec<Kernel>> = LazyLock::new(|| {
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
        .map(|(level, _)| Kernel(level))
        .collect()
});

impl Kernel {
    /// The kernels that run on this processor, fastest first.
    pub fn available() -> Vec<Self> {
        AVAILABLE.clone()
    }

    /// The kernel named by the environment variable `TUNSTALL_KERNEL`, or else the fastest.
    ///
    /// The variable is read once. It is an error if it names no kernel that runs here.
    pub fn active() -> Result<Self, Error> {
        static FORCED: LazyLock<String> = LazyLock::new(|| {
            std::env::var_os("TUNSTALL_KERNEL")
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        });
        if FORCED.is_empty() {
            return Ok(Self::fastest());
        }
        FORCED
            .parse()
            .map_err(|error| Error::InvalidOption(format!("TUNSTALL_KERNEL: {error}")))
    }

    pub(crate) fn fastest() -> Self {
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

    /// The processor has this level: no other `Kernel` is ever made.
    pub(super) fn level(self) -> Level {
        self.0
    }

    /// Runs `work`, and whatever is inlined into it, with this kernel's vector instructions.
    #[inline(always)]
    pub(crate) fn run<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.0 != Level::Portable {
            // SAFETY: a `Kernel` of any other level exists only if `has_avx2` held.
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

impl fmt::Display for Kernel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Kernel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        AVAILABLE
            .iter()
            .copied()
            .find(|kernel| kernel.name() == name)
            .ok_or_else(|| {
                let names: Vec<_> = AVAILABLE.iter().map(|kernel| kernel.name()).collect();
                Error::InvalidOption(format!(
                    "no kernel {name:?} runs on this processor; choose from {}",
                    names.join(", ")
                ))
            })
    }
}
