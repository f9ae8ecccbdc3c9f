//! What a reader keeps between reads, within a budget: decoders, and decoded blocks without pages.
//!
//! Each has a slot, and using what a slot holds takes no lock and writes no shared memory. Filling a
//! slot takes its own lock, so threads wait only for a value that they need too. Past the budget, a
//! clock's hand goes round the full slots. It empties those that have not been used since it last
//! came by, until the rest fit.

use crate::coder::PlaneDecoder;
use crate::error::Error;
use crate::process::HomeProcess;
use arc_swap::{ArcSwapOption, Guard};
use std::collections::{BTreeMap, VecDeque};
use std::ops::Deref;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};

/// One round of the hand marks every slot as idle, and the next can empty them all.
const MOST_ROUNDS: usize = 2;

/// A slot is only ever replaced whole, so a panic under its lock leaves it sound.
pub(super) struct Slot<T, History = ()> {
    value: ArcSwapOption<T>,
    /// The memory of its value, if it has one.
    bytes: Mutex<Option<usize>>,
    used_lately: AtomicBool,
    /// What is remembered even after the value is forgotten.
    pub(super) history: History,
}

/// Its history is 0, or once the code has been checked, 1 plus the size of its table.
pub(super) type CodeSlot = Slot<PlaneDecoder, AtomicUsize>;

impl<T, History: Default> Default for Slot<T, History> {
    fn default() -> Self {
        Self {
            value: ArcSwapOption::empty(),
            bytes: Mutex::new(None),
            used_lately: false.into(),
            history: History::default(),
        }
    }
}

trait Forget: Send + Sync {
    /// Empties the slot and returns the memory that it held, unless it should stay for now.
    fn forget_if_idle(&self) -> Option<usize>;
}

impl<T: Send + Sync, History: Send + Sync> Forget for Slot<T, History> {
    fn forget_if_idle(&self) -> Option<usize> {
        if self.used_lately.swap(false, Relaxed) {
            return None;
        }
        let mut bytes = lock_if_free(&self.bytes)?;
        // Forgetting a value that a read still holds would free nothing.
        self.value
            .load()
            .as_ref()
            .filter(|value| Arc::strong_count(value) == 1)?;
        self.value.store(None);
        bytes.take()
    }
}

/// The value of a slot, which stays alive while this does.
pub(super) struct Held<T>(Guard<Option<Arc<T>>>);

impl<T> Held<T> {
    pub(super) fn to_arc(&self) -> Arc<T> {
        self.arc().clone()
    }

    #[inline]
    fn arc(&self) -> &Arc<T> {
        self.0.as_ref().expect("only a full slot is held")
    }
}

impl<T> Deref for Held<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.arc()
    }
}

/// The full slots, in the order in which the hand comes to them, and their memory.
#[derive(Default)]
struct Clock {
    slots: VecDeque<Arc<dyn Forget>>,
    bytes: usize,
}

pub(super) struct Cache {
    clock: Mutex<Clock>,
    /// By their positions in the file, since several leaves can list one code.
    codes: Mutex<BTreeMap<u64, Arc<CodeSlot>>>,
    budget: usize,
    home: HomeProcess,
}

impl Cache {
    pub(super) fn new(budget: usize, home: HomeProcess) -> Self {
        Self {
            clock: Mutex::default(),
            codes: Mutex::default(),
            budget,
            home,
        }
    }

    pub(super) fn code_slot(&self, position: u64) -> Arc<CodeSlot> {
        let codes = self.lock(&self.codes);
        codes.map_or_else(Arc::default, |mut codes| {
            codes.entry(position).or_default().clone()
        })
    }

    /// The slot's value if it `suits`. If not, `make` gets the old one, and gives a new one with
    /// its memory.
    #[inline]
    pub(super) fn get<T: Send + Sync + 'static, History: Send + Sync + 'static>(
        &self,
        slot: &Arc<Slot<T, History>>,
        suits: impl Fn(&T) -> bool,
        make: impl FnOnce(Option<Arc<T>>) -> Result<(Arc<T>, usize), Error>,
    ) -> Result<Held<T>, Error> {
        let value = slot.value.load();
        if !value.as_deref().is_some_and(&suits) {
            return Ok(Held(Guard::from_inner(Some(self.fill(slot, suits, make)?))));
        }
        // Writing only a change lets all threads keep the flag in their caches.
        if !slot.used_lately.load(Relaxed) {
            slot.used_lately.store(true, Relaxed);
        }
        Ok(Held(value))
    }

    /// The slot stays locked during `make`, so that threads do not all build the same value.
    #[cold]
    #[inline(never)]
    fn fill<T: Send + Sync + 'static, History: Send + Sync + 'static>(
        &self,
        slot: &Arc<Slot<T, History>>,
        suits: impl Fn(&T) -> bool,
        make: impl FnOnce(Option<Arc<T>>) -> Result<(Arc<T>, usize), Error>,
    ) -> Result<Arc<T>, Error> {
        let held_bytes = self.lock(&slot.bytes);
        let (value, bytes) = match slot.value.load_full() {
            Some(value) if suits(&value) => return Ok(value),
            old => make(old)?,
        };
        let Some((mut held_bytes, mut clock)) = held_bytes.zip(self.lock(&self.clock)) else {
            return Ok(value);
        };
        slot.value.store(Some(value.clone()));
        slot.used_lately.store(true, Relaxed);
        match held_bytes.replace(bytes) {
            Some(old) => clock.bytes -= old,
            None => clock.slots.push_back(slot.clone()),
        }
        clock.bytes += bytes;
        drop(held_bytes);
        clock.evict_to(self.budget);
        Ok(value)
    }

    /// `None` if the lock is taken in a forked child, where its holder may not exist.
    fn lock<'a, T>(&self, mutex: &'a Mutex<T>) -> Option<MutexGuard<'a, T>> {
        self.home.claim();
        lock_if_free(mutex).or_else(|| {
            (!self.home.is_forked()).then(|| mutex.lock().unwrap_or_else(PoisonError::into_inner))
        })
    }
}

impl Clock {
    fn evict_to(&mut self, budget: usize) {
        for _ in 0..MOST_ROUNDS * self.slots.len() {
            let Some(slot) = self.slots.pop_front_if(|_| self.bytes > budget) else {
                return;
            };
            match slot.forget_if_idle() {
                Some(bytes) => self.bytes -= bytes,
                None => self.slots.push_back(slot),
            }
        }
    }
}

fn lock_if_free<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    match mutex.try_lock() {
        Ok(guard) => Some(guard),
        Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => None,
    }
}
