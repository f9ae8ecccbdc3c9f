//! Buffers that the process keeps from one call to the next. Faulting in a fresh one takes a fifth
//! of the time of compressing a few megabytes.

use std::mem::take;
use std::sync::Mutex;

/// No thread waits for the lock, so a fork cannot leave it stuck.
pub(crate) struct Spare(Mutex<Vec<u8>>);

impl Spare {
    pub(crate) const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// Lends `work` an empty buffer: the kept one, unless another call has it.
    pub(crate) fn lend<T>(&self, work: impl FnOnce(&mut Vec<u8>) -> T) -> T {
        let kept = self.0.try_lock().map(|mut kept| take(&mut *kept));
        let mut buffer = kept.unwrap_or_default();
        buffer.clear();
        let result = work(&mut buffer);
        if let Ok(mut kept) = self.0.try_lock() {
            *kept = buffer;
        }
        result
    }
}
