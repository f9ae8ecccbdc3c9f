//! A function from bytes to bytes, laid out for byte shuffles too.

use arrayvec::ArrayVec;
use tunstall_format::model::Model;

/// The values for the 16 keys from `first` on, which may wrap around.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MapStretch {
    pub(crate) first: u8,
    pub(crate) values: [u8; 16],
}

impl MapStretch {
    /// The fewest that hold every key below `keys` whose value is not zero. The last may reach past those.
    fn covering(keys: usize, value: impl Fn(usize) -> u8) -> ArrayVec<Self, 16> {
        let (mut stretches, mut next) = (ArrayVec::new(), 0);
        while let Some(first) = (next..keys).find(|&key| value(key) > 0) {
            stretches.push(Self {
                first: first as u8,
                values: std::array::from_fn(|at| value(first + at)),
            });
            next = first + 16;
        }
        stretches
    }
}

/// The key of a byte is its bits above the `ignored_bits`.
#[derive(Clone, Debug)]
pub struct ByteMap {
    /// The value of each byte.
    pub(crate) values: [u8; 256],
    pub(crate) ignored_bits: u8,
    /// They hold every key whose value is not zero.
    pub(crate) stretches: ArrayVec<MapStretch, 16>,
}

impl ByteMap {
    /// From bytes to their positions in the model's alphabet plus a `mark`, and from all others to zero.
    pub fn to_positions(model: &Model, mark: u8) -> Self {
        let ignored_bits = model.mask().trailing_zeros() as u8;
        let mut by_key = [0; 256 + 16];
        for (position, byte) in model.alphabet.iter().enumerate() {
            by_key[usize::from(byte >> ignored_bits)] = position as u8 | mark;
        }
        let stretches = MapStretch::covering(256 >> ignored_bits, |key| by_key[key]);
        let values = std::array::from_fn(|byte| by_key[byte >> ignored_bits]);
        Self {
            values,
            ignored_bits,
            stretches,
        }
    }
}
