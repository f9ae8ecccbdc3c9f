//! What the loops need of an instruction set.

use crate::portable::raw_bits::ROW;

/// Operations on a row of 32 bytes. A value of the type proves that the processor has them.
pub(crate) trait Rows: Copy {
    type Row: Copy;

    fn load(self, bytes: &[u8; ROW]) -> Self::Row;
    /// The same bytes in each half.
    fn twice(self, bytes: &[u8; 16]) -> Self::Row;
    fn store(self, row: Self::Row, bytes: &mut [u8; ROW]);
    fn and(self, a: Self::Row, b: Self::Row) -> Self::Row;
    fn or(self, a: Self::Row, b: Self::Row) -> Self::Row;
    /// Bytes wrap around.
    fn add(self, a: Self::Row, b: Self::Row) -> Self::Row;
    /// Shifts each byte up, or down if `bits` is negative. Any bits may come in.
    fn shift(self, row: Self::Row, bits: i32) -> Self::Row;
    /// The last byte of `before`, and then all but the last of `row`.
    fn after(self, before: Self::Row, row: Self::Row) -> Self::Row;
    /// For each key below 16, that byte of the same half of `values`.
    fn pick(self, values: Self::Row, keys: Self::Row) -> Self::Row;
    /// The same for any keys, with zero for those from 16 on.
    fn pick_or_zero(self, values: Self::Row, keys: Self::Row) -> Self::Row;

    #[inline(always)]
    fn splat(self, byte: u8) -> Self::Row {
        self.twice(&[byte; 16])
    }

    /// Gives `work`, and whatever is inlined into it, a function of its own with these instructions.
    #[inline(never)]
    fn apart(self, work: impl FnOnce()) {
        work();
    }

    /// A hint, for any address.
    #[inline(always)]
    fn prefetch(self, _address: *const u8) {}
}
