//! Which bytes of a base each part of an input may be close to. A wrong match costs only time.

use crate::base::Base;
use crate::element::ElementType;
use crate::error::Error;
use crate::format::MAX_BLOCK;
use crate::plan::layout::{Tensor, header_len, tensors};
use std::collections::HashMap;
use std::ops::Range;

/// A longer header of a base is not read. An input's header must lie in its first span, which is as long.
const LONGEST_HEADER: usize = 8 << 20;
/// A shorter tensor cannot pay for a block, so it goes with its neighbour whatever its type.
const SHORT_TENSOR: u64 = 4096;

#[derive(Clone, Debug)]
pub(super) struct Match {
    pub(super) extent: Range<u64>,
    /// What is added to an offset in the input to give that in the base. It wraps.
    pub(super) shift: u64,
    /// The bytes of its numbers, if they are known.
    pub(super) width: Option<usize>,
}

/// Follows one input, across its spans and flushes.
pub(crate) struct Matcher {
    pub(super) base: Base,
    /// The size of the numbers, if the caller has stated them.
    stated: Option<usize>,
    /// They cover all offsets, in order.
    matches: Vec<Match>,
    /// The part of the input that is being written.
    pub(super) current: Range<u64>,
}

impl Matcher {
    pub(crate) fn new(base: &Base, stated: Option<ElementType>) -> Self {
        Self {
            base: base.clone(),
            stated: stated.map(ElementType::size),
            matches: Vec::new(),
            current: 0..0,
        }
    }

    /// Makes the next bytes the first of another input.
    pub(crate) fn restart(&mut self) {
        self.current = 0..0;
    }

    /// Moves on to the next `bytes` of the input.
    pub(crate) fn advance(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.current = self.current.end..self.current.end + bytes.len() as u64;
        if self.current.start == 0 {
            self.matches = vec![by_position(0..u64::MAX, self.stated)];
            if let Some((own, own_header)) = tensors(bytes).zip(header_len(bytes)) {
                self.matches = by_name(&own, own_header, &self.base)?;
            }
        }
        Ok(())
    }

    /// The matches that reach into the current bytes.
    pub(super) fn matches(&self) -> impl Iterator<Item = &Match> {
        let first = self
            .matches
            .partition_point(|it| it.extent.end <= self.current.start);
        self.matches[first..]
            .iter()
            .take_while(|it| it.extent.start < self.current.end)
    }
}

fn by_position(extent: Range<u64>, width: Option<usize>) -> Match {
    Match {
        extent,
        shift: 0,
        width,
    }
}

/// A name, and what is left of it without each of its prefixes, the longest first.
fn endings(name: &str) -> impl Iterator<Item = &str> {
    let shorter = name
        .match_indices(['.', '/', '_', ':'])
        .map(|(at, _)| &name[at + 1..]);
    [name].into_iter().chain(shorter).take(16)
}

fn by_name(own: &[Tensor], own_header: usize, base: &Base) -> Result<Vec<Match>, Error> {
    let headers = headers(base)?;
    let mut theirs = Vec::new();
    for (origin, header) in &headers {
        let listed = tensors(header).unwrap_or_default().into_iter();
        theirs.extend(listed.map(|it| (origin.wrapping_add(it.extent.start), it.shape(), it)));
    }
    // Whole names come first, so that no ending of another takes their place.
    let mut starts = HashMap::new();
    for most in [1, usize::MAX] {
        for (start, shape, tensor) in &theirs {
            for ending in endings(tensor.name).take(most) {
                starts
                    .entry((ending, tensor.dtype, shape.as_deref()))
                    .or_insert(*start);
            }
        }
    }
    // A tensor that the base does not name is compared with what lies as far behind the header there.
    let unnamed = headers.first().map_or(0, |(_, it)| {
        (it.len() as u64).wrapping_sub(own_header as u64)
    });
    let mut matches = vec![by_position(0..own_header as u64, None)];
    for tensor in own {
        let (Range { start, end }, shape) = (tensor.extent.clone(), tensor.shape());
        let found =
            endings(tensor.name).find_map(|it| starts.get(&(it, tensor.dtype, shape.as_deref())));
        let shift = found.map_or(unnamed, |theirs| theirs.wrapping_sub(start));
        let (width, count) = (tensor.number().map(ElementType::size), matches.len());
        let last = &mut matches[count - 1];
        let (done, run) = (last.extent.end, last.extent.end - last.extent.start);
        // Long tensors stay apart, so that each has a selector of its own.
        let is_alike = width == last.width
            && run.is_multiple_of(width.unwrap_or(1) as u64)
            && run.min(end - start) < MAX_BLOCK as u64;
        let is_short = end - start < SHORT_TENSOR && last.width.is_some();
        if start == done && shift == last.shift && (is_alike || is_short) {
            last.extent.end = end;
        } else if start >= done {
            matches.extend((start > done).then(|| by_position(done..start, None)));
            matches.push(Match {
                extent: start..end,
                shift,
                width,
            });
        }
    }
    let done = matches.last().map_or(0, |last| last.extent.end);
    matches.push(by_position(done..u64::MAX, None));
    Ok(matches)
}

/// The header of each shard that is a safetensors file, and where that starts.
fn headers(base: &Base) -> Result<Vec<(u64, Vec<u8>)>, Error> {
    let mut headers = Vec::new();
    for Range { start, end } in base.shards() {
        let room = (end - start).min(LONGEST_HEADER as u64) as usize;
        let mut header = vec![0; room.min(9)];
        base.read(start, &mut header)?;
        if let Some(len) = header_len(&header).filter(|&len| len <= room) {
            header.resize(len, 0);
            base.read(start, &mut header)?;
            headers.push((start, header));
        }
    }
    Ok(headers)
}
