//! "Extensions".

use super::super::layout::checksum;
use super::numbers::Bytes;
use super::{Code, Features, Layout, plane};

pub struct Extension {
    has_mask: bool,
    groups: usize,
    /// One for each group but the first, if there is no mask.
    bounds: Vec<u8>,
    /// Where the block's bytes start in the base, and the length and fingerprint of that.
    base: Option<[usize; 3]>,
}

fn number(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .rfold(0, |high, &byte| high << 8 | u64::from(byte))
}

fn fingerprint(base: &[u8]) -> u32 {
    let each = base.len().min(1024);
    let stretches = (0..16).map(|at| &base[(base.len() - each) / 15 * at..][..each]);
    checksum(&stretches.collect::<Vec<_>>().concat())
}

impl Extension {
    /// `None` if `bytes` start with a layout.
    pub fn read(bytes: &mut Bytes, seen: &mut Features) -> Option<Self> {
        let flags = (bytes.0[0] / 16 == 7).then(|| bytes.fixed(1) % 16)?;
        let (selector, has_base) = (flags % 8, flags >= 8);
        seen.insert(format!(
            "selector {selector} {}",
            if has_base { "with a base" } else { "alone" }
        ));
        let groups = [1, 1, 2, 3, 4, 2][selector];
        let has_mask = selector == 1 || selector == 5;
        Some(Self {
            has_mask,
            groups,
            bounds: bytes.take(if has_mask { 0 } else { groups - 1 }).to_vec(),
            base: has_base.then(|| [bytes.varint(), bytes.varint(), bytes.fixed(4)]),
        })
    }

    pub fn planes(&self, layout: &Layout) -> usize {
        usize::from(self.has_mask) + self.groups * layout.planes()
    }

    /// Decodes the page that holds `len` bytes from `start` on in its block.
    pub(super) fn page(
        &self,
        mut bytes: Bytes,
        (start, len): (usize, usize),
        (layout, codes): (&Layout, &[Option<&Code>]),
        base: &[u8],
        seen: &mut Features,
    ) -> Vec<u8> {
        let (size, count) = (layout.size(), len / layout.size());
        let mut old = &[][..];
        if let Some([offset, base_len, print]) = self.base {
            assert_eq!((base_len, print as u32), (base.len(), fingerprint(base)));
            old = &base[offset + start..][..len];
            assert_eq!(bytes.fixed(4) as u32, checksum(old));
            seen.insert(format!("base of numbers of {size}"));
        }
        let (codes, list) = match codes.split_at(self.planes(layout)) {
            (codes, [Some(Code::List(list))]) => (codes, &list[..]),
            (codes, _) => (codes, &[][..]),
        };
        let mut codes = codes.iter();
        let mut next_plane = |symbols: usize| {
            let code = codes.next().unwrap();
            seen.extend(bytes.0.is_empty().then(|| "page that ends early".into()));
            let data = bytes.sized(bytes.0.is_empty());
            match data.len() {
                0 => vec![0; symbols],
                size if size == symbols => data.to_vec(),
                _ => plane::decode(Bytes(data), symbols, code.unwrap(), seen),
            }
        };
        let mask = self.has_mask.then(|| next_plane(count.div_ceil(8)));
        let group_of = |at: usize| match &mask {
            Some(mask) => usize::from(mask[at / 8] >> (at % 8) & 1 == 0),
            None if self.bounds.is_empty() => 0,
            None => {
                let exponent = (number(&old[at * size..][..size]) >> (8 * size - 9)) as u8;
                self.bounds
                    .iter()
                    .filter(|&&bound| bound <= exponent)
                    .count()
            }
        };
        let mut planes = vec![vec![0; count]; layout.planes()];
        for group in 0..self.groups {
            let places: Vec<_> = (0..count).filter(|&at| group_of(at) == group).collect();
            for plane in &mut planes {
                for (&at, symbol) in places.iter().zip(next_plane(places.len())) {
                    plane[at] = symbol;
                }
            }
        }
        let mut out = layout.undo(&planes, list, len);
        for (new, old) in out.chunks_mut(size).zip(old.chunks(size)) {
            let sum = super::layout::unzigzag(number(new)).wrapping_add(number(old));
            new.copy_from_slice(&sum.to_le_bytes()[..size]);
        }
        out
    }
}
