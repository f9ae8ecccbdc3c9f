//! One move of the encoder.

/// From the low end: four codewords, 16 bits for how many of them count, and 16 for the next row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Step(pub(super) u64);

impl Step {
    pub const MAX_CODEWORDS: usize = 4;
    /// A step that writes nothing and leads to row 0.
    pub(super) const IDLE: Self = Self(0);

    /// This step, leading to another row.
    pub(super) fn leading_to(self, next: usize) -> Self {
        Self(self.0 << 16 >> 16 | (next as u64) << 48)
    }

    /// This step with a codeword in front, if there is room.
    pub(super) fn after(self, codeword: u8) -> Option<Self> {
        let codewords = u64::from((self.0 as u32) << 8 | u32::from(codeword));
        (usize::from((self.0 >> 32) as u8) < Self::MAX_CODEWORDS)
            .then(|| Self((((self.0 >> 32) + 1) << 32) | codewords))
    }

    /// This step and then `next`, if there is room for all their codewords.
    pub(super) fn then(self, next: Self) -> Option<Self> {
        let codewords = u64::from((self.0 | next.0 << (8 * self.count())) as u32);
        (self.count() + next.count() <= Self::MAX_CODEWORDS).then_some(Self(
            ((next.0 >> 32) + self.count() as u64) << 32 | codewords,
        ))
    }

    #[inline(always)]
    pub fn codewords(self) -> [u8; 4] {
        (self.0 as u32).to_le_bytes()
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        usize::from((self.0 >> 32) as u16)
    }

    #[inline(always)]
    pub fn next(self) -> usize {
        (self.0 >> 48) as usize
    }
}
