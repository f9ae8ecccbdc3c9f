//! Codewords as bytes, and as digits.

use super::Error;
use super::bits::{MsbReader, MsbWriter};
use alloc::vec::Vec;
use tunstall_core::Size;

/// How codewords of one size are laid out in bytes.
///
/// Codewords of 1 to 62 bits follow each other with no gaps, highest bit first, and zeros fill the
/// last byte. A size in leaves takes the fewest bits that hold it.
///
/// Codewords of digits whose radix is not a power of two are joined in groups: the digits of a
/// group are read as one number, which is written in the fewest bits. The group is the shortest
/// that wastes the least within 64 bits, and zeros fill the last one. Damage spoils a whole group.
///
/// ```
/// use tunstall_codec::words::Packing;
/// use tunstall_core::Size;
///
/// assert_eq!(Packing::new(Size::Bits(3))?.pack(&[3, 1, 0])?, [0b011_001_00, 0]);
/// let ternary = Packing::new(Size::Digits { digits: 3, radix: 3 })?;
/// assert_eq!(ternary.to_digits(&[5, 26])?, [0, 1, 2, 2, 2, 2]);
/// # Ok::<(), tunstall_codec::words::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packing {
    radix: u64,
    digits: u32,
    /// `radix` to the power of `digits`.
    codewords: u64,
    /// How many codewords are in a group, and how many bits the group takes.
    group: u32,
    width: u32,
}

impl Packing {
    /// The layout for codewords of this size.
    ///
    /// # Errors
    /// If the size is past its limits.
    pub fn new(size: Size) -> Result<Self, Error> {
        let bits_for = |values: u64| (values - 1).ilog2() + 1;
        let needed = size.codewords()?;
        let (radix, digits) = match size {
            Size::Digits { digits, radix } => (radix.into(), digits),
            Size::Leaves(_) | Size::Bits(_) => (2u64, bits_for(needed)),
        };
        let codewords = radix.pow(digits);
        let mut best = Self {
            radix,
            digits,
            codewords,
            group: 1,
            width: bits_for(codewords),
        };
        for (group, values) in (2..).map_while(|group| Some((group, codewords.checked_pow(group)?)))
        {
            if bits_for(values) * best.group < best.width * group {
                (best.group, best.width) = (group, bits_for(values));
            }
        }
        Ok(best)
    }

    /// The bits that one codeword takes in a long stream.
    pub fn bits_per_codeword(&self) -> f64 {
        f64::from(self.width) / f64::from(self.group)
    }

    /// Writes codewords as bytes.
    ///
    /// # Errors
    /// If a codeword is too large for the size.
    pub fn pack(&self, codewords: &[u64]) -> Result<Vec<u8>, Error> {
        self.check(codewords)?;
        let mut packer = self.packer();
        codewords.iter().for_each(|&codeword| packer.put(codeword));
        Ok(packer.finish())
    }

    /// Reads the first `count` codewords. They are not checked against any code.
    ///
    /// # Errors
    /// If the bytes hold fewer.
    pub fn unpack(&self, bytes: &[u8], count: usize) -> Result<Vec<u64>, Error> {
        let codewords: Vec<u64> = self.unpacker(bytes).take(count).collect();
        match codewords.len() {
            found if found < count => Err(Error::Truncated {
                found,
                expected: count,
            }),
            _ => Ok(codewords),
        }
    }

    /// Spells codewords as digits, highest first. The digits of a size in bits or leaves are bits.
    ///
    /// # Errors
    /// If a codeword is too large for the size.
    pub fn to_digits(&self, codewords: &[u64]) -> Result<Vec<u32>, Error> {
        self.check(codewords)?;
        let spell = |&codeword: &u64| {
            (0..self.digits)
                .rev()
                .map(move |place| (codeword / self.radix.pow(place) % self.radix) as u32)
        };
        Ok(codewords.iter().flat_map(spell).collect())
    }

    /// Reads codewords back from their digits.
    ///
    /// # Errors
    /// If a digit is not below the radix, or the last codeword is incomplete.
    pub fn from_digits(&self, digits: &[u32]) -> Result<Vec<u64>, Error> {
        let codewords = digits.chunks_exact(self.digits as usize);
        let too_large = digits
            .iter()
            .position(|&digit| u64::from(digit) >= self.radix);
        let missing = (!codewords.remainder().is_empty()).then_some(digits.len());
        if let Some(position) = too_large.or(missing) {
            return Err(Error::BadDigit { position });
        }
        let read = |digits: &[u32]| {
            digits
                .iter()
                .fold(0, |high, &digit| high * self.radix + u64::from(digit))
        };
        Ok(codewords.map(read).collect())
    }

    fn check(&self, codewords: &[u64]) -> Result<(), Error> {
        match codewords
            .iter()
            .position(|&codeword| codeword >= self.codewords)
        {
            Some(position) => Err(Error::BadCodeword {
                codeword: codewords[position],
                position,
            }),
            None => Ok(()),
        }
    }

    pub(super) fn packer(self) -> Packer {
        Packer {
            packing: self,
            bits: MsbWriter::default(),
            joined: 0,
            held: 0,
        }
    }

    pub(super) fn unpacker(self, bytes: &[u8]) -> Unpacker<'_> {
        let first_place = self.codewords.pow(self.group - 1);
        Unpacker {
            packing: self,
            bits: MsbReader::new(bytes),
            first_place,
            joined: 0,
            place: 0,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Packer {
    packing: Packing,
    bits: MsbWriter,
    /// The `held` codewords of an unfinished group.
    joined: u64,
    held: u32,
}

impl Packer {
    #[inline]
    pub(super) fn put(&mut self, codeword: u64) {
        self.joined = self.joined * self.packing.codewords + codeword;
        self.held += 1;
        if self.held == self.packing.group {
            self.bits.put(self.joined, self.packing.width);
            (self.joined, self.held) = (0, 0);
        }
    }

    pub(super) fn take_bytes(&mut self) -> Vec<u8> {
        self.bits.take_bytes()
    }

    pub(super) fn finish(mut self) -> Vec<u8> {
        while self.held > 0 {
            self.put(0);
        }
        self.bits.finish()
    }
}

pub(super) struct Unpacker<'a> {
    packing: Packing,
    bits: MsbReader<'a>,
    first_place: u64,
    /// What is left of a group, and the place value of its next codeword: 0 between groups.
    joined: u64,
    place: u64,
}

impl Unpacker<'_> {
    pub(super) fn bytes_left(&self) -> usize {
        (self.bits.bits_left() / 8) as usize
    }
}

impl Iterator for Unpacker<'_> {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        if self.packing.group == 1 {
            return self.bits.take(self.packing.width);
        }
        if self.place == 0 {
            (self.joined, self.place) = (self.bits.take(self.packing.width)?, self.first_place);
        }
        let codeword = self.joined / self.place;
        self.joined %= self.place;
        self.place /= self.packing.codewords;
        Some(codeword)
    }
}
