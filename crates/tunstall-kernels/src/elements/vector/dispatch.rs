//! Which vector a kernel runs a loop with.

use super::Job;
use crate::InstructionSet;

impl InstructionSet {
    pub(in crate::elements) fn with_vectors(self, job: impl Job) {
        #[cfg(target_arch = "x86_64")]
        super::x86::run(self, job);
        #[cfg(target_arch = "aarch64")]
        self.run(
            #[inline(always)]
            || job.run::<super::neon::Neon>(),
        );
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        self.run(
            #[inline(always)]
            || job.run::<super::array::Array>(),
        );
    }
}
