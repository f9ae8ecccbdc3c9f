//! A page of a plane to its symbols, or straight to the numbers that it is the last plane of.

use super::decoder::{DecodeMethod, PlaneDecoder};
use super::runs::{write_in_numbers, write_on_background, write_run};
use super::tree_by_tree::decode_lane;
use crate::error::{Fault, require};
use crate::format::plane::{CodedPlane, RAW_GROUP, raw_bytes};
use crate::kernel::{Completion, Joining, Kernel, LANES, Lane, Left, Upcoming, WRONG_LENGTH};
use crate::table::{BundleTable, Spelling, WideDecodeTable};
use smallvec::SmallVec;
use std::cell::Cell;
use std::mem;
use std::ops::Range;

/// What the kernels may read past a plane's bundles.
const SPARE_BUNDLES: usize = RAW_GROUP / 2;

thread_local!(static BUNDLES: Cell<Vec<u8>> = const { Cell::new(Vec::new()) });

/// One page of one plane, and the room for its symbols.
pub(crate) struct PlanePage<'a> {
    pub(crate) data: &'a [u8],
    pub(crate) out: &'a mut [u8],
}

impl PlaneDecoder {
    #[inline(always)]
    fn layout<'a>(&self, data: &'a [u8], len: usize) -> Result<CodedPlane<'a>, Fault> {
        let plane = CodedPlane::read(data, len, self.raw_bits)?;
        let suits = match self.method {
            DecodeMethod::Constant(_) => plane.lanes.len() == 0,
            DecodeMethod::Table(_) | DecodeMethod::Wide(_) | DecodeMethod::TreeByTree(_) => {
                plane.lanes.len() > 0
            }
            DecodeMethod::Any(_) | DecodeMethod::Bundled(_) => plane.lanes.len() == 1,
            DecodeMethod::List(_) => false,
        };
        require(len > 0 && suits, "a block's lanes do not suit its code")?;
        Ok(plane)
    }

    /// Decodes one coded page, or a whole plane of version 1, whose symbols fill `out`.
    pub(crate) fn decode(&self, kernel: Kernel, data: &[u8], out: &mut [u8]) -> Result<(), Fault> {
        self.decode_part(kernel, data, 0..out.len(), out)
    }

    /// How many pages [`Self::decode_pages`] needs for its full speed.
    pub(crate) fn pages_at_once(&self) -> usize {
        match &self.method {
            DecodeMethod::Table(_) => LANES,
            _ => 1,
        }
    }

    /// Decodes coded pages together, which lets chained trees take turns among them.
    pub(crate) fn decode_pages(
        &self,
        kernel: Kernel,
        pages: &mut [PlanePage],
    ) -> Result<(), Fault> {
        let DecodeMethod::Table(table) = &self.method else {
            return pages
                .iter_mut()
                .try_for_each(|page| self.decode(kernel, page.data, page.out));
        };
        let mut all_lanes = SmallVec::<[Lane; LANES]>::new();
        for PlanePage { data, out } in &mut *pages {
            all_lanes.extend(lanes(&self.layout(data, out.len())?, out).map(|(_, lane)| lane));
        }
        kernel.loops().decode(table, &mut all_lanes)?;
        drop(all_lanes);
        pages.iter_mut().try_for_each(|PlanePage { data, out }| {
            let (plane, wanted) = (self.layout(data, out.len())?, 0..out.len());
            self.complete(kernel, &plane, Target::part(data, wanted, out))
        })
    }

    /// Makes `out[wanted]` right for the coded page whose symbols would fill `out`. The rest of
    /// `out` is scratch space.
    pub(crate) fn decode_part(
        &self,
        kernel: Kernel,
        data: &[u8],
        wanted: Range<usize>,
        out: &mut [u8],
    ) -> Result<(), Fault> {
        self.decode_to(kernel, data, Target::part(data, wanted, out))
    }

    /// Whether [`Self::decode_numbers`] is the fastest way to a page whose last plane has this code.
    #[inline]
    pub(crate) fn joins(&self) -> bool {
        match &self.method {
            DecodeMethod::Table(_) => false,
            DecodeMethod::Bundled(_) => true,
            DecodeMethod::Wide(table) if table.spelling() == Spelling::Nibbles => true,
            _ => self.raw_bits > 0,
        }
    }

    /// Decodes the last plane of a page straight into its numbers. `room` is as long as the plane.
    pub(crate) fn decode_numbers(
        &self,
        kernel: Kernel,
        data: &[u8],
        room: &mut [u8],
        joining: Joining,
    ) -> Result<(), Fault> {
        let page_size = data.len() + joining.lower.len() * room.len();
        let target = Target {
            upcoming: Upcoming::after(data, page_size, room.len()),
            wanted: 0..room.len(),
            symbols: room,
            joining: Some(joining),
        };
        self.decode_to(kernel, data, target)?;
        // Memory would be idle while the next page is checked and its lanes are decoded.
        kernel
            .loops()
            .prefetch_after(data, page_size..page_size + page_size / 2);
        Ok(())
    }

    #[inline(always)]
    fn decode_to(&self, kernel: Kernel, data: &[u8], target: Target) -> Result<(), Fault> {
        let (out, wanted) = (&mut *target.symbols, &target.wanted);
        let plane = self.layout(data, out.len())?;
        let is_needed = |(start, lane): &(usize, Lane)| {
            *start <= wanted.end && start + lane.out.len() >= wanted.start
        };
        match (&self.method, plane.lanes.only()) {
            (DecodeMethod::Wide(table), Some(lane)) => {
                decode_wide(kernel, table, lane, wanted.end, out)?
            }
            (DecodeMethod::Wide(table), None) => {
                for (start, lane) in lanes(&plane, out).filter(is_needed) {
                    decode_wide(kernel, table, lane.codewords, wanted.end - start, lane.out)?;
                }
            }
            (DecodeMethod::Bundled(both), Some(lane)) => {
                return self.unbundle(kernel, both, (&plane, lane), target);
            }
            (DecodeMethod::Any(code), Some(lane)) => code.decode(lane, out)?,
            (DecodeMethod::TreeByTree(model), _) => {
                lanes(&plane, out)
                    .try_for_each(|(_, lane)| decode_lane(model, lane.codewords, lane.out))?;
            }
            (DecodeMethod::Table(table), _) => {
                let needed = lanes(&plane, out).filter(is_needed).map(|(_, lane)| lane);
                kernel
                    .loops()
                    .decode(table, &mut needed.collect::<SmallVec<[Lane; LANES]>>())?;
            }
            _ => {}
        }
        self.complete(kernel, &plane, target)
    }

    fn unbundle(
        &self,
        kernel: Kernel,
        (table, decoder): &(BundleTable, Self),
        (plane, lane): (&CodedPlane, &[u8]),
        target: Target,
    ) -> Result<(), Fault> {
        let halvings = table.size().ilog2();
        let count = |symbols: usize| (symbols + table.size() - 1) >> halvings;
        let (len, wanted) = (count(target.symbols.len()), &target.wanted);
        let wanted = count(wanted.start)..count(wanted.end);
        let mut memory = BUNDLES.try_with(Cell::take).unwrap_or_default();
        memory.resize(memory.len().max(len + SPARE_BUNDLES), 0);
        match &mut memory[..len] {
            bundles if bundles.len() == lane.len() => bundles.copy_from_slice(lane),
            bundles => decoder.decode_part(kernel, lane, wanted.clone(), bundles)?,
        }
        let left = Left::Bundles(table, &memory[wanted.start..]);
        let completed = self.complete_from(kernel, left, plane, target);
        // A thread that is ending has no use for it.
        _ = BUNDLES.try_with(|spare| spare.set(memory));
        completed
    }

    /// Turns what the lanes left in the `target` into bytes.
    #[inline(always)]
    fn complete(&self, kernel: Kernel, plane: &CodedPlane, target: Target) -> Result<(), Fault> {
        let out = &mut *target.symbols;
        let left = match &self.method {
            &DecodeMethod::Constant(background)
                if self.raw_bits == 0 && target.joining.is_none() =>
            {
                out[target.wanted].fill(background);
                return kernel.loops().read_runs(
                    plane.exceptions,
                    out.len(),
                    #[inline(always)]
                    move |run| write_on_background(run, background, out),
                );
            }
            &DecodeMethod::Constant(symbol) => Left::Nothing(symbol),
            DecodeMethod::Wide(table) if table.spelling() == Spelling::Nibbles => {
                let of_rank = table.symbols().first_chunk().expect("256 symbols");
                Left::Nibbles(
                    of_rank,
                    out[..target.wanted.start].last().copied().unwrap_or(0),
                )
            }
            _ => Left::Symbols,
        };
        self.complete_from(kernel, left, plane, target)
    }

    #[inline(always)]
    fn complete_from(
        &self,
        kernel: Kernel,
        left: Left,
        plane: &CodedPlane,
        target: Target,
    ) -> Result<(), Fault> {
        let (raw_bits, map, out) = (self.raw_bits, self.map.as_ref(), target.symbols);
        let steps = Completion {
            left,
            raw_bits,
            packed: &plane.raw_bits[raw_bytes(raw_bits, target.wanted.start)..],
            map,
            upcoming: target.upcoming,
        };
        // Without a map, an exception leaves a symbol's raw bits as they are.
        let kept = map.map_or(!(0xff << raw_bits), |_| 0);
        if let Some(mut joining) = target.joining {
            kernel
                .loops()
                .complete_numbers(&steps, out, joining.reborrowed());
            return kernel.loops().read_runs(
                plane.exceptions,
                out.len(),
                #[inline(always)]
                move |run| write_in_numbers(run, kept, &mut joining),
            );
        }
        if raw_bits > 0 || !matches!(left, Left::Symbols) {
            kernel.loops().complete(&steps, &mut out[target.wanted]);
        }
        kernel.loops().read_runs(
            plane.exceptions,
            out.len(),
            #[inline(always)]
            move |run| write_run(run, kept, out),
        )
    }
}

/// Where the symbols of a page go.
struct Target<'a, 'j> {
    /// Room for them all, and the groups of raw bits that have to be right.
    symbols: &'a mut [u8],
    wanted: Range<usize>,
    /// The numbers that take them, if they are not to stay in that room.
    joining: Option<Joining<'j>>,
    upcoming: Upcoming,
}

impl<'a> Target<'a, '_> {
    #[inline(always)]
    fn part(data: &[u8], wanted: Range<usize>, symbols: &'a mut [u8]) -> Self {
        Self {
            // Whoever wants a whole page is likely to want the next.
            upcoming: match wanted.len() == symbols.len() {
                true => Upcoming::after(data, data.len(), symbols.len()),
                false => Upcoming::none(data),
            },
            wanted: wanted.start / RAW_GROUP * RAW_GROUP
                ..wanted.end.next_multiple_of(RAW_GROUP).min(symbols.len()),
            symbols,
            joining: None,
        }
    }
}

/// Decodes the first `wanted` symbols of a lane, whose symbols would fill `out`.
#[inline(always)]
fn decode_wide(
    kernel: Kernel,
    table: &WideDecodeTable,
    lane: &[u8],
    wanted: usize,
    out: &mut [u8],
) -> Result<(), Fault> {
    let len = out.len().min(wanted);
    let taken = kernel.loops().decode_wide(table, lane, &mut out[..len])?;
    // No shift passes from one lane to the next.
    if let (Spelling::Nibbles, Some(last)) = (table.spelling(), out.last_mut()) {
        *last %= 16;
    }
    require(
        len < out.len() || (taken + 1) * table.bits() > 8 * lane.len(),
        WRONG_LENGTH,
    )
}

/// Gives each of the plane's lanes its share of `out`, and tells where that starts.
#[inline]
fn lanes<'a>(
    plane: &CodedPlane<'a>,
    mut out: &'a mut [u8],
) -> impl Iterator<Item = (usize, Lane<'a>)> + use<'a> {
    let (len, share) = (out.len(), out.len().div_ceil(plane.lanes.len()));
    plane.lanes.clone().map(move |codewords| {
        let start = len - out.len();
        let own;
        (own, out) = mem::take(&mut out).split_at_mut(share.min(len - start));
        (start, Lane::new(codewords, own))
    })
}
