//! Unsigned numbers of any width and byte order.

/// How unsigned numbers lie in memory.
#[derive(Clone, Copy)]
pub struct Number {
    /// 1, 2, 4 or 8 bytes.
    pub width: usize,
    pub big_endian: bool,
}

impl Number {
    #[inline(always)]
    pub fn read(self, bytes: &[u8]) -> u64 {
        let mut wide = [0; 8];
        wide[..self.width].copy_from_slice(&bytes[..self.width]);
        self.reordered(u64::from_le_bytes(wide))
    }

    #[inline(always)]
    pub fn reordered(self, value: u64) -> u64 {
        match self.big_endian {
            true => value.swap_bytes() >> (64 - 8 * self.width),
            false => value,
        }
    }

    /// Sets each of `out` from the next number in `bytes`, whose width is 2, 4 or 8, until `map`
    /// gives `None`. Returns how many it set.
    #[inline(always)]
    pub fn map_while<T>(
        self,
        bytes: &[u8],
        out: &mut [T],
        map: impl FnMut(u64) -> Option<T>,
    ) -> usize {
        match self.width {
            2 => self.map_at_width::<2, T>(bytes, out, map),
            4 => self.map_at_width::<4, T>(bytes, out, map),
            _ => self.map_at_width::<8, T>(bytes, out, map),
        }
    }

    #[inline(always)]
    fn map_at_width<const WIDTH: usize, T>(
        self,
        bytes: &[u8],
        out: &mut [T],
        mut map: impl FnMut(u64) -> Option<T>,
    ) -> usize {
        let (number, numbers) = (
            Self {
                width: WIDTH,
                ..self
            },
            bytes.as_chunks::<WIDTH>().0,
        );
        for (done, (bytes, out)) in numbers.iter().zip(&mut *out).enumerate() {
            match map(number.read(bytes)) {
                Some(mapped) => *out = mapped,
                None => return done,
            }
        }
        numbers.len().min(out.len())
    }
}
