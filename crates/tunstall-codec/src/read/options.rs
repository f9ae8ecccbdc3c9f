//! The choices that a caller has in reading.

use crate::base::Base;
use crate::error::Error;
use crate::kernel::Kernel;
use crate::saved::SavedCode;

/// How to read compressed data. The default is the calling thread, with no saved code or limit.
#[derive(Clone, Debug)]
#[must_use]
pub struct DecodeOptions {
    pub(crate) threads: usize,
    pub(crate) code: Option<SavedCode>,
    pub(crate) base: Option<Base>,
    kernel: Option<Kernel>,
    max_output: u64,
    pub(crate) memory_budget: usize,
}

impl Default for DecodeOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl DecodeOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self {
            threads: 1,
            code: None,
            base: None,
            kernel: None,
            max_output: u64::MAX,
            memory_budget: 256 << 20,
        }
    }

    /// Sets the number of threads, as [`Options::threads`](crate::Options::threads) does.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Gives the saved code that the data was compressed with. Data that needs none ignores it.
    pub fn code(self, code: &SavedCode) -> Self {
        Self {
            code: Some(code.clone()),
            ..self
        }
    }

    /// Gives the base that the data was stored against. Data that needs none ignores it.
    pub fn base(self, base: &Base) -> Self {
        Self {
            base: Some(base.clone()),
            ..self
        }
    }

    /// Uses this kernel in place of [`Kernel::active`].
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self {
            kernel: Some(kernel),
            ..self
        }
    }

    /// Refuses data whose original is longer than `max_output` bytes. Set it for untrusted input,
    /// which can be 16,384 times smaller than its original.
    pub fn max_output(self, max_output: u64) -> Self {
        Self { max_output, ..self }
    }

    /// Sets the memory that a [`Reader`](crate::Reader) may keep between reads: decoding tables,
    /// and decoded records and blocks of version 1. The parts of the index that
    /// it has loaded come on top. The default is 256 MiB. Past it, the reader forgets what it has not
    /// used lately. Any budget gives the same bytes: what one read needs is made even if it does not fit.
    pub fn memory_budget(self, bytes: usize) -> Self {
        Self {
            memory_budget: bytes,
            ..self
        }
    }

    #[inline]
    pub(crate) fn chosen_kernel(&self) -> Result<Kernel, Error> {
        self.kernel.map_or_else(Kernel::active, Ok)
    }

    pub(crate) fn admit(&self, needed: u64) -> Result<(), Error> {
        match self.max_output {
            room if needed > room => Err(Error::OutputTooLarge { needed, room }),
            _ => Ok(()),
        }
    }
}
