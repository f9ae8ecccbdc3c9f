//! The ways to set raw bits aside: the low bits of each byte, or of its place among the likeliest.

use super::alphabet::{Alphabet, LeftOut, without_raw_bits};
use super::evidence::{Evidence, QUICK_RARITY, Top};
use crate::format::short::MAX_SHORT;
use crate::model::MAX_MAPPED;
use crate::table::NIBBLE_RANKS;

/// Raw bits that add more than this to the entropy are not tried: no mode allows as much.
const MOST_RAW_EXCESS: f64 = 1.13;
/// A short input has less to spare, since its small tree wastes more, and each try shows in its time.
const MOST_SHORT_RAW_EXCESS: f64 = 1.05;
/// Nor are those that leave less than this many bits to code, where bit-packing or runs do better.
const LEAST_CODED_BITS: f64 = 0.02;
/// Leaving this share of the symbols to exceptions takes less time than more than 16 ranks would.
const MOST_CUT_FOR_NIBBLES: f64 = 0.002;
/// Up to this share of the symbols may be left to exceptions, so that the others make a small tree.
pub(super) const MOST_CUT: f64 = 0.15;

/// A way to set raw bits aside, and what is then left to code.
#[derive(Clone, Copy)]
pub(super) struct Grouping {
    pub(super) raw_bits: u8,
    pub(super) is_mapped: bool,
    pub(super) top: Top,
    /// The bytes in the alphabet, and the symbols outside it.
    pub(super) bytes: usize,
    pub(super) left_out: LeftOut,
}

pub(super) fn groupings<'a>(
    evidence: &'a Evidence,
    ranked: &'a Alphabet,
) -> impl Iterator<Item = Grouping> + 'a {
    let (kept, _) = ranked.first(MAX_MAPPED);
    let mapped = (1..kept.len().ilog2() as u8).map(|raw_bits| (raw_bits, true));
    let grouping = move |(raw_bits, is_mapped): (u8, bool)| {
        Grouping::new(evidence, ranked, raw_bits, is_mapped)
    };
    (0..8)
        .map(|raw_bits| (raw_bits, false))
        .map_while(grouping)
        .chain(mapped.map_while(grouping))
        .chain(Grouping::without_tail(evidence, ranked))
}

impl Grouping {
    /// `None` if it has too many raw bits.
    fn new(evidence: &Evidence, ranked: &Alphabet, raw_bits: u8, is_mapped: bool) -> Option<Self> {
        if raw_bits > 0 && evidence.are_bundles {
            return None;
        }
        let top = match is_mapped {
            true => Top::new(&without_raw_bits(ranked.first(MAX_MAPPED).0, raw_bits)),
            false => evidence.tops[usize::from(raw_bits)],
        };
        let most_excess = if evidence.len > MAX_SHORT {
            MOST_RAW_EXCESS
        } else {
            MOST_SHORT_RAW_EXCESS
        };
        if top.entropy < LEAST_CODED_BITS
            || top.entropy + f64::from(raw_bits) > most_excess * evidence.coded_entropy(0)
        {
            return None;
        }
        let mut grouping = Self {
            raw_bits,
            is_mapped,
            top,
            bytes: top.distinct,
            left_out: LeftOut::any(0.0),
        };
        if is_mapped {
            let (kept, left_out) = ranked.first(MAX_MAPPED);
            (grouping.bytes, grouping.left_out) = (kept.len(), left_out);
        }
        // In a short input no symbol is rare enough to leave out.
        if evidence.len as f64 * MOST_CUT_FOR_NIBBLES > 8.0
            && (is_mapped || raw_bits == 0 || top.distinct > NIBBLE_RANKS)
        {
            let mut alphabet = grouping.all_ranks(evidence, ranked)?;
            if alphabet.left_out_after(NIBBLE_RANKS) < MOST_CUT_FOR_NIBBLES {
                alphabet.truncate(NIBBLE_RANKS);
            }
            (grouping.top.distinct, grouping.bytes, grouping.left_out) =
                (alphabet.len(), alphabet.bytes(), alphabet.left_out);
        }
        Some(grouping)
    }

    /// A few likely bytes alone. Exceptions suit a flat tail, which would take up most of a tree.
    fn without_tail(evidence: &Evidence, ranked: &Alphabet) -> Option<Self> {
        if evidence.are_bundles || evidence.len <= MAX_SHORT {
            return None;
        }
        let head = ranked.head(NIBBLE_RANKS)?;
        let is_worth_it = (MOST_CUT_FOR_NIBBLES..MOST_CUT).contains(&ranked.left_out_after(head));
        is_worth_it.then(|| {
            let mut alphabet = ranked.clone();
            alphabet.truncate(head);
            Self::of(&alphabet)
        })
    }

    pub(super) fn of(alphabet: &Alphabet) -> Self {
        Self {
            raw_bits: alphabet.raw_bits,
            is_mapped: alphabet.is_mapped,
            top: Top::new(&alphabet.counts),
            bytes: alphabet.bytes(),
            left_out: alphabet.left_out,
        }
    }

    pub(super) fn alphabet(self, evidence: &Evidence, ranked: &Alphabet) -> Option<Alphabet> {
        let mut alphabet = self.all_ranks(evidence, ranked)?;
        alphabet.truncate(self.top.distinct);
        Some(alphabet)
    }

    fn all_ranks(self, evidence: &Evidence, ranked: &Alphabet) -> Option<Alphabet> {
        match (self.is_mapped, self.raw_bits) {
            (true, raw_bits) => Some(ranked.mapped(raw_bits, MAX_MAPPED)),
            (false, 0) => Some(ranked.clone()),
            (false, raw_bits) => Alphabet::new(&evidence.counts, raw_bits, QUICK_RARITY),
        }
    }
}
