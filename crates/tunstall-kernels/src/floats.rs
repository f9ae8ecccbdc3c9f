//! The floating-point environment: the rounding mode, flushing to zero, and traps.
//!
//! Rust assumes the default environment, but a C or Python host may have set another, and threads
//! inherit it. Stored bytes and decoded values must not depend on that.

use std::hint::black_box;

/// Runs `work` in the default floating-point environment, and then restores the caller's, even if
/// `work` panics. If the caller's is the default, this only reads a control register.
#[inline]
pub fn with_default_floats<R>(work: impl FnOnce() -> R) -> R {
    with_controls(registers::DEFAULT, work)
}

/// An environment that a host might have set.
#[derive(Clone, Copy, Debug)]
pub enum FloatMode {
    Upward,
    Downward,
    TowardZero,
    FlushToZero,
}

impl FloatMode {
    pub const ALL: [Self; 4] = [
        Self::Upward,
        Self::Downward,
        Self::TowardZero,
        Self::FlushToZero,
    ];

    /// For tests: runs `work` in this mode, and asserts that it leaves the mode as it found it.
    pub fn simulate<R>(self, work: impl FnOnce() -> R) -> R {
        with_controls(registers::of(self), || {
            let result = work();
            assert!(registers::read() == registers::of(self), "{self:?} is lost");
            result
        })
    }
}

#[inline]
fn with_controls<R>(controls: registers::Controls, work: impl FnOnce() -> R) -> R {
    let (mut work, mut result) = (Some(work), None);
    call_with(controls, &mut || result = work.take().map(|work| work()));
    result.expect("the work has run")
}

/// The compiler does not know that arithmetic depends on the registers. It cannot move any across
/// the change here, since it cannot see what `work` is.
#[inline(never)]
fn call_with(controls: registers::Controls, work: &mut dyn FnMut()) {
    struct Restore(registers::Controls);

    impl Drop for Restore {
        fn drop(&mut self) {
            registers::write(self.0);
        }
    }

    let callers = registers::read();
    let _restore = (callers != controls).then(|| {
        registers::write(controls);
        Restore(callers)
    });
    black_box(work)();
}

#[cfg(all(
    any(target_arch = "x86_64", target_arch = "x86"),
    target_feature = "sse"
))]
mod registers {
    use super::FloatMode;
    use std::arch::asm;

    /// The control bits of MXCSR, and the x87 control word, which 32-bit code also depends on.
    pub(super) type Controls = (u32, u16);
    pub(super) const DEFAULT: Controls = (0x1f80, if cfg!(windows) { 0x027f } else { 0x037f });
    /// The bits of MXCSR that record exceptions, and control nothing.
    const FLAGS: u32 = 0x3f;

    pub(super) fn of(mode: FloatMode) -> Controls {
        let (sse, x87) = match mode {
            FloatMode::Downward => (0x2000, 0x400),
            FloatMode::Upward => (0x4000, 0x800),
            FloatMode::TowardZero => (0x6000, 0xc00),
            FloatMode::FlushToZero => (0x8040, 0),
        };
        (DEFAULT.0 | sse, DEFAULT.1 | x87)
    }

    fn read_all() -> (u32, u16) {
        let (mut sse, mut x87) = (0u32, 0u16);
        // SAFETY: this only stores the two registers in variables of their sizes.
        unsafe {
            asm!("stmxcsr [{}]", "fnstcw [{}]", in(reg) &mut sse, in(reg) &mut x87, options(nostack))
        };
        (sse, x87)
    }

    pub(super) fn read() -> Controls {
        let (sse, x87) = read_all();
        (sse & !FLAGS, x87)
    }

    pub(super) fn write((sse, x87): Controls) {
        let sse = sse | read_all().0 & FLAGS;
        // SAFETY: the values are this module's or were read from the registers, so no reserved bit
        // is set. x87 exceptions are cleared first, or unmasking one would raise it.
        unsafe {
            asm!("ldmxcsr [{}]", "fnclex", "fldcw [{}]", in(reg) &sse, in(reg) &x87, options(nostack))
        };
    }
}

#[cfg(target_arch = "aarch64")]
mod registers {
    use super::FloatMode;
    use std::arch::asm;

    /// FPCR.
    pub(super) type Controls = u64;
    pub(super) const DEFAULT: Controls = 0;

    pub(super) fn of(mode: FloatMode) -> Controls {
        match mode {
            FloatMode::Upward => 1 << 22,
            FloatMode::Downward => 2 << 22,
            FloatMode::TowardZero => 3 << 22,
            FloatMode::FlushToZero => 1 << 24,
        }
    }

    pub(super) fn read() -> Controls {
        let controls;
        // SAFETY: any program may read this register.
        unsafe { asm!("mrs {}, fpcr", out(reg) controls, options(nostack)) };
        controls
    }

    pub(super) fn write(controls: Controls) {
        // SAFETY: the value is this module's or was read from the register, so no reserved bit is set.
        unsafe { asm!("msr fpcr, {}", in(reg) controls, options(nostack)) };
    }
}

/// Other processors are taken to be in the default environment.
#[cfg(not(any(
    all(
        any(target_arch = "x86_64", target_arch = "x86"),
        target_feature = "sse"
    ),
    target_arch = "aarch64"
)))]
mod registers {
    pub(super) type Controls = u8;
    pub(super) const DEFAULT: Controls = 0;

    pub(super) fn of(_: super::FloatMode) -> Controls {
        DEFAULT
    }

    pub(super) fn read() -> Controls {
        DEFAULT
    }

    pub(super) fn write(_: Controls) {}
}

#[cfg(test)]
#[cfg(any(target_arch = "x86_64", target_arch = "x86", target_arch = "aarch64"))]
mod tests {
    use super::{FloatMode, black_box, with_default_floats};

    #[test]
    fn each_mode_changes_arithmetic_except_under_the_default() {
        let quotients = [(1.0, 10.0), (1.0, 3.0), (f64::MIN_POSITIVE, 2.0)];
        let divide = || black_box(quotients).map(|(a, b)| (a / b).to_bits());
        for mode in FloatMode::ALL {
            assert_ne!(mode.simulate(divide), divide(), "{mode:?}");
            assert_eq!(mode.simulate(|| with_default_floats(divide)), divide());
            let fail = || with_default_floats(|| std::panic::resume_unwind(Box::new(())));
            assert!(
                mode.simulate(|| std::panic::catch_unwind::<_, ()>(fail))
                    .is_err()
            );
        }
    }
}
