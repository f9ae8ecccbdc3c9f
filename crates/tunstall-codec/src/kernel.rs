//! Which instruction set the inner loops use. The loops themselves are in `tunstall-kernels`.

use crate::error::Error;
use std::{fmt, str::FromStr, sync::LazyLock};

pub(crate) use tunstall_kernels::*;

/// An instruction set that this processor has. Every kernel reads and writes the same bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(Loops);

impl Kernel {
    /// The kernels that run on this processor, fastest first.
    pub fn available() -> Vec<Self> {
        Loops::available().iter().copied().map(Self).collect()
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
        Self(Loops::available()[0])
    }

    /// `avx512`, `avx2` or `portable`.
    pub fn name(self) -> &'static str {
        self.0.name()
    }

    pub(crate) fn loops(self) -> Loops {
        self.0
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Kernel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let all = Loops::available();
        let found = all.iter().find(|loops| loops.name() == name);
        found.copied().map(Self).ok_or_else(|| {
            let names = Vec::from_iter(all.iter().map(|it| it.name())).join(", ");
            let refusal = format!("no kernel {name:?} runs on this processor; choose from {names}");
            Error::InvalidOption(refusal)
        })
    }
}
