//! The layout of a plane under a code: its exceptions, its raw bits and its lanes.

use super::bytes::{Fields, put_varint};
use crate::fault::{Fault, require};

const MAX_LANES: usize = 16;
const HAS_EXCEPTIONS: u8 = 0x80;

/// Raw bits are stored for this many symbols at a time. The last group is padded with zeros.
pub const RAW_GROUP: usize = 256;

/// The size of `bits` raw bits for each of `symbols` symbols.
pub fn raw_bytes(bits: u8, symbols: usize) -> usize {
    symbols.div_ceil(RAW_GROUP) * (RAW_GROUP / 8) * usize::from(bits)
}

/// The codewords of each lane, whose sizes have been checked.
#[derive(Clone)]
pub struct Lanes<'a> {
    count: usize,
    bytes: &'a [u8],
}

impl<'a> Iterator for Lanes<'a> {
    type Item = &'a [u8];

    #[inline(always)]
    fn next(&mut self) -> Option<&'a [u8]> {
        self.count = self.count.checked_sub(1)?;
        let mut fields = Fields(self.bytes);
        let size = match self.count {
            0 => self.bytes.len(),
            _ => fields.at_most(self.bytes.len()).ok()?,
        };
        let lane = fields.take(size).ok()?;
        self.bytes = fields.0;
        Some(lane)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.count, Some(self.count))
    }
}

impl ExactSizeIterator for Lanes<'_> {}

impl<'a> Lanes<'a> {
    #[inline]
    pub fn only(&self) -> Option<&'a [u8]> {
        (self.count == 1).then_some(self.bytes)
    }
}

pub struct CodedPlane<'a> {
    pub exceptions: &'a [u8],
    pub raw_bits: &'a [u8],
    pub lanes: Lanes<'a>,
}

impl<'a> CodedPlane<'a> {
    #[inline(always)]
    pub fn read(data: &'a [u8], len: usize, raw_bits: u8) -> Result<Self, Fault> {
        let mut fields = Fields(data);
        let flags = fields.byte()?;
        let count = usize::from(flags & !HAS_EXCEPTIONS);
        require(count <= MAX_LANES, "a block has too many lanes")?;
        let exceptions = if flags & HAS_EXCEPTIONS == 0 {
            0
        } else {
            fields.at_most(data.len())?
        };
        let exceptions = fields.take(exceptions)?;
        let raw_bits = fields.take(raw_bytes(raw_bits, len))?;
        let lanes = Lanes {
            count,
            bytes: fields.0,
        };
        require(
            count > 0 || lanes.bytes.is_empty(),
            "bytes follow a block's data",
        )?;
        require(
            count < 2 || lanes.clone().count() == count,
            "a field runs past the end",
        )?;
        Ok(Self {
            exceptions,
            raw_bits,
            lanes,
        })
    }
}

pub fn write_plane(
    out: &mut Vec<u8>,
    exceptions: &[u8],
    raw_bits: &[u8],
    lanes: &[impl AsRef<[u8]>],
) {
    out.push(lanes.len() as u8 + u8::from(!exceptions.is_empty()) * HAS_EXCEPTIONS);
    if !exceptions.is_empty() {
        put_varint(out, exceptions.len() as u64);
        out.extend(exceptions);
    }
    out.extend(raw_bits);
    for (lane, codewords) in lanes.iter().map(AsRef::as_ref).enumerate() {
        if lane + 1 < lanes.len() {
            put_varint(out, codewords.len() as u64);
        }
        out.extend(codewords);
    }
}
