//! Which bytes a code has words for. All others are exceptions.

use tunstall_format::model::Model;

/// A set of bytes, laid out for byte shuffles: the low four bits of a byte choose a place in the
/// half that its top bit chooses, and the other three a bit there.
#[derive(Clone, Copy, Debug)]
pub struct ByteSet(pub(crate) [[u8; 16]; 2]);

impl ByteSet {
    pub const FULL: Self = Self([[0xff; 16]; 2]);

    /// The bytes that the model has words for.
    pub fn of(model: &Model) -> Self {
        let mut halves = [[0; 16]; 2];
        for byte in model.alphabet.iter().flat_map(|&first| {
            (0..=usize::from(!model.mask())).map(move |low| usize::from(first) + low)
        }) {
            halves[byte >> 7][byte & 15] |= 1 << (byte >> 4 & 7);
        }
        Self(halves)
    }

    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte >> 7)][usize::from(byte & 15)] >> (byte >> 4 & 7) & 1 == 1
    }

    pub fn is_full(&self) -> bool {
        self.0 == Self::FULL.0
    }
}
