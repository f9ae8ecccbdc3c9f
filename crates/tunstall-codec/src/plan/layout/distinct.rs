//! The distinct values of some numbers, in the order of their first use.

use crate::format::list::MOST_VALUES;

/// At most one slot in this many is taken, so a search rarely makes the processor guess wrong.
const SPARSENESS: usize = 8;
const FIRST_SLOTS: usize = 1 << 12;
/// Values that were chosen to collide are given up on after a search of this many slots.
const LONGEST_SEARCH: usize = 32;

/// A hash table of its own, since the standard one takes three times as long for each number.
#[derive(Debug, Default)]
pub(super) struct Distinct {
    pub(super) values: Vec<u64>,
    /// Positions in `values`. A slot is free if it has the first value's, and is not that one's home.
    slots: Vec<u16>,
    most: usize,
}

impl Distinct {
    /// Makes it ready for up to `most` values.
    pub(super) fn restart(&mut self, most: usize) {
        self.values.clear();
        self.free_slots(FIRST_SLOTS);
        self.most = most.min(MOST_VALUES);
    }

    fn free_slots(&mut self, count: usize) {
        self.slots.clear();
        self.slots.resize(count, 0);
    }

    #[inline(always)]
    fn home(&self, value: u64) -> usize {
        let hash = (value ^ value >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (hash >> 44) as usize & (self.slots.len() - 1)
    }

    /// The value's position, which is new if the value is. `None` if there is no room for it.
    #[inline(always)]
    pub(super) fn position(&mut self, value: u64) -> Option<u16> {
        self.at_home(value).or_else(|| self.search(value))
    }

    /// The position of most values that have one.
    #[inline(always)]
    pub(super) fn at_home(&self, value: u64) -> Option<u16> {
        let position = self.slots[self.home(value)];
        (self.values.get(usize::from(position)) == Some(&value)).then_some(position)
    }

    /// The position of any value that has one.
    pub(super) fn known(&self, value: u64) -> Option<u16> {
        let position = self.slots[self.slot_for(value)?];
        (self.values.get(usize::from(position)) == Some(&value)).then_some(position)
    }

    #[inline(never)]
    fn search(&mut self, value: u64) -> Option<u16> {
        let slot = self.slot_for(value)?;
        if self.values.get(usize::from(self.slots[slot])) != Some(&value) {
            if self.values.len() >= self.most {
                return None;
            }
            self.slots[slot] = self.values.len() as u16;
            self.values.push(value);
            if self.values.len() * SPARSENESS > self.slots.len() {
                self.grow()?;
                return Some((self.values.len() - 1) as u16);
            }
        }
        Some(self.slots[slot])
    }

    /// The slot that has the value, or else the free one for it.
    fn slot_for(&self, value: u64) -> Option<usize> {
        let (home, first_home) = (
            self.home(value),
            self.values.first().map(|&it| self.home(it)),
        );
        let mut slots = (home..home + LONGEST_SEARCH).map(|slot| slot & (self.slots.len() - 1));
        slots.find(|&slot| match self.slots[slot] {
            0 if Some(slot) != first_home => true,
            position => self.values[usize::from(position)] == value,
        })
    }

    fn grow(&mut self) -> Option<()> {
        self.free_slots(4 * self.slots.len());
        for position in 1..self.values.len() {
            let slot = self.slot_for(self.values[position])?;
            self.slots[slot] = position as u16;
        }
        Some(())
    }
}
