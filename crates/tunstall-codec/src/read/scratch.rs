//! Memory that a thread keeps from one read to the next, so that a short read allocates nothing.

use std::cell::RefCell;

/// A larger buffer is freed, since a call that needs it takes far longer than allocating it. Undoing the
/// layout of a short frame takes up to 137 KiB.
const MOST_KEPT: usize = 160 << 10;

// A read of a compressed base happens inside another, so there is a set for each link of a chain.
thread_local!(static SPARE: RefCell<Vec<[Buffer; 6]>> = const { RefCell::new(Vec::new()) });

/// Bytes whose old values do not matter.
#[derive(Default)]
pub(super) struct Buffer(Vec<u8>);

impl Buffer {
    #[inline]
    pub(super) fn room(&mut self, len: usize) -> &mut [u8] {
        if self.0.len() < len {
            self.0.resize(len, 0);
        }
        &mut self.0[..len]
    }

    /// Room that starts a cache line, since loads and stores that cross one take twice as long.
    #[inline]
    pub(super) fn aligned(&mut self, len: usize) -> &mut [u8] {
        let room = self.room(len + 64);
        let skipped = room.as_ptr().addr().wrapping_neg() % 64;
        &mut room[skipped..][..len]
    }
}

/// What decoding needs besides its output.
#[derive(Default)]
pub(super) struct Workspace {
    pub(super) symbols: Buffer,
    pub(super) elements: Buffer,
    /// For undoing a layout.
    pub(super) steps: Buffer,
    pub(super) base: Buffer,
}

pub(super) struct ReadBuffers {
    pub(super) fetched: Buffer,
    pub(super) decoded: Buffer,
    pub(super) workspace: Workspace,
}

impl Default for ReadBuffers {
    /// A thread that is ending has no spare ones.
    #[inline]
    fn default() -> Self {
        let spare = SPARE.try_with(|spare| spare.borrow_mut().pop());
        let [fetched, decoded, symbols, elements, steps, base] =
            spare.ok().flatten().unwrap_or_default();
        let workspace = Workspace {
            symbols,
            elements,
            steps,
            base,
        };
        Self {
            fetched,
            decoded,
            workspace,
        }
    }
}

impl Drop for ReadBuffers {
    #[inline]
    fn drop(&mut self) {
        let Workspace {
            symbols,
            elements,
            steps,
            base,
        } = &mut self.workspace;
        let own = [
            &mut self.fetched,
            &mut self.decoded,
            symbols,
            elements,
            steps,
            base,
        ];
        let kept = own.map(|it| match it.0.len() <= MOST_KEPT {
            true => std::mem::take(it),
            false => Buffer::default(),
        });
        _ = SPARE.try_with(|spare| spare.borrow_mut().push(kept));
    }
}
