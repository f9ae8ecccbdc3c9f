//! Memory that a thread keeps from one read to the next, so that a short read allocates nothing.

use std::cell::RefCell;

/// A larger buffer is freed, since a call that needs it takes far longer than allocating it. Undoing the
/// layout of a short frame takes up to 137 KiB.
const MOST_KEPT: usize = 160 << 10;

thread_local!(static SPARE: RefCell<[Buffer; 5]> = const { RefCell::new([const { Buffer(Vec::new()) }; 5]) });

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
}

/// What decoding needs besides its output.
#[derive(Default)]
pub(super) struct Workspace {
    pub(super) symbols: Buffer,
    pub(super) elements: Buffer,
    /// For undoing a layout.
    pub(super) steps: Buffer,
}

pub(super) struct ReadBuffers {
    pub(super) fetched: Buffer,
    pub(super) decoded: Buffer,
    pub(super) workspace: Workspace,
}

impl ReadBuffers {
    /// Trades its buffers for the thread's spare ones. A thread that is ending has none.
    #[inline]
    fn trade(&mut self) {
        let own = [
            &mut self.fetched,
            &mut self.decoded,
            &mut self.workspace.symbols,
            &mut self.workspace.elements,
            &mut self.workspace.steps,
        ];
        _ = SPARE.try_with(|spare| {
            for (spare, own) in spare.borrow_mut().iter_mut().zip(own) {
                if own.0.len() <= MOST_KEPT {
                    std::mem::swap(spare, own);
                }
            }
        });
    }
}

impl Default for ReadBuffers {
    #[inline]
    fn default() -> Self {
        let mut scratch = Self {
            fetched: Buffer::default(),
            decoded: Buffer::default(),
            workspace: Workspace::default(),
        };
        scratch.trade();
        scratch
    }
}

impl Drop for ReadBuffers {
    #[inline]
    fn drop(&mut self) {
        self.trade();
    }
}
