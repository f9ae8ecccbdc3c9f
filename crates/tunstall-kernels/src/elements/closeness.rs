//! How alike bytes are to those a given distance on, which shows elements, smoothness and rows.

use crate::sets::{Loops, dispatch};
use crate::vector::{Using, Vector};

/// One look takes this many windows of this many bytes.
pub const WINDOWS: usize = 8;
pub const WINDOW: usize = 32;
/// Bytes that differ by 8 or more are not close at all, and equal ones count double.
const NEAR: u8 = 15;
const EQUAL: u8 = 16;
pub const MOST_CLOSE: u8 = NEAR + EQUAL;
const _: () = assert!(WINDOWS * MOST_CLOSE as usize <= 255);

/// The top bit is left out, since in a float it is a sign, which is as good as random.
#[inline]
pub fn closeness(a: u8, b: u8) -> u8 {
    let apart = a.wrapping_sub(b) << 1;
    NEAR.saturating_sub(apart.min(apart.wrapping_neg())) + EQUAL * u8::from(apart == 0)
}

impl Loops {
    /// Sets `sums[i]` to the closeness of all the windows at `starts` to the bytes that lie
    /// `first + i * step` further on.
    pub fn compare(
        self,
        bytes: &[u8],
        starts: &[usize; WINDOWS],
        (first, step): (usize, usize),
        sums: &mut [u32],
    ) {
        dispatch!(self, set => compare(set.vector(), bytes, starts, (first, step), sums));
    }
}

fn compare<V: Vector>(
    _: Using<V>,
    bytes: &[u8],
    starts: &[usize; WINDOWS],
    (first, step): (usize, usize),
    sums: &mut [u32],
) {
    V::run(
        #[inline(always)]
        move || {
            sums.fill(0);
            let (zero, reach) = (V::splat(0), sums.len().saturating_sub(1) * step + V::LEN);
            for part in 0..WINDOW / V::LEN {
                let (mut windows, mut later) = ([zero; WINDOWS], [bytes; WINDOWS]);
                for window in 0..WINDOWS {
                    let from = &bytes[starts[window] + part * V::LEN..];
                    (windows[window], later[window]) = (V::load(from), &from[first..][..reach]);
                }
                for (number, sum) in sums.iter_mut().enumerate() {
                    let mut close = zero;
                    for window in 0..WINDOWS {
                        let apart = windows[window].sub(V::load(&later[window][number * step..]));
                        let apart = apart.add(apart);
                        let near = V::splat(NEAR).saturating_sub(apart.min(zero.sub(apart)));
                        close = close.add(near.add(apart.equals(zero).and(V::splat(EQUAL))));
                    }
                    *sum += close.total();
                }
            }
        },
    );
}
