//! The costs that a wide tree is built from, and the length that its words will have.

use crate::model::{Costs, Wide, from_zero};
use crate::plan::construction::alphabet::Alphabet;
use crate::plan::construction::evidence::Top;
use crate::plan::entropy::{bits, log};
use crate::plan::timing::WideShape;
use crate::table::Spelling;
use arrayvec::ArrayVec;
use std::f64::consts::LN_2;
use tunstall_markov::wide::{MAX_CLASSES, Tree};

/// The units of cost in a bit. Rounding to these loses about 0.1% on the corpus, and to the rough
/// ones 0.4%, with half as many classes to build.
const FINE_UNITS: f64 = 4.0;
const ROUGH_UNITS: f64 = 2.0;
/// How often the frequencies at the start of a word are worked out from the last ones. They then
/// change the mean length by under 0.05%.
const SETTLING_ROUNDS: usize = 2;

/// While words start with the likeliest symbol within these ratios to its share, costs of their own for
/// first symbols gain under 0.2% on the corpus.
const EVEN_STARTS: (f64, f64) = (0.8, 1.2);

type Shares = ArrayVec<f64, 256>;

pub(super) struct Grown {
    pub(super) wide: Wide,
    /// The mean symbols in a word, if they are independent.
    pub(super) mean_length: Option<f64>,
}

/// About what the costliest word costs, in bits: a source has 2^c / (H ln 2) strings up to cost c.
fn threshold(top: Top, codeword_bits: u8) -> f64 {
    f64::from(codeword_bits) + log(top.entropy * LN_2)
}

/// About the length of the longest word, which repeats the likeliest symbol.
pub(super) fn longest_word(top: Top, codeword_bits: u8) -> f64 {
    threshold(top, codeword_bits) / -log(top.likeliest)
}

/// A tree whose words fit the shape's entries. If it `is_rated`, it is also tuned.
pub(super) fn grow(
    alphabet: &Alphabet,
    top: Top,
    shape: WideShape,
    is_rated: bool,
) -> Option<Grown> {
    let (limit, is_shifted) = (
        shape.spelling.word_limit(shape.entry_size),
        shape.spelling != Spelling::Symbols,
    );
    let total = bits(alphabet.counts.iter().sum::<u32>().into());
    let lengths: Shares = alphabet
        .counts
        .iter()
        .map(|&count| total - bits(count.into()))
        .collect();
    // The likeliest symbol's cost is exact, or as much more as keeps its word within the limit.
    let mut least = lengths[0].max(threshold(top, shape.bits) / (limit + 1) as f64);
    let (wide, costs, units) = loop {
        let first = (least * if is_rated { FINE_UNITS } else { ROUGH_UNITS } + 0.5).max(1.0) as u8;
        let units = f64::from(first) / least;
        let costs: Costs = lengths
            .iter()
            .map(|length| ((length * units + 0.5) as u8).max(first))
            .collect();
        match Wide::new(shape.bits, is_shifted, &costs, &from_zero(&costs)) {
            Some(wide) if wide.tree().longest() <= limit => break (wide, costs, units),
            _ if least > f64::from(shape.bits) => return None,
            _ => least *= 1.0 + 0.5 / limit as f64,
        }
    };
    if !is_rated {
        return Some(Grown {
            wide,
            mean_length: None,
        });
    }
    let shares = alphabet.shares();
    let mut starts = shares.clone();
    let length = settle(&wide, &shares, &mut starts);
    if starts[0] > shares[0] * EVEN_STARTS.0 && starts[0] < shares[0] * EVEN_STARTS.1 {
        return Some(Grown {
            wide,
            mean_length: Some(length),
        });
    }
    let tuned = Wide::new(shape.bits, is_shifted, &costs, &first_costs(&starts, units))
        .filter(|tuned| tuned.tree().longest() <= limit)
        .map(|tuned| (settle(&tuned, &shares, &mut starts), tuned));
    let (length, wide) = tuned
        .filter(|&(longer, _)| longer > length)
        .unwrap_or((length, wide));
    Some(Grown {
        wide,
        mean_length: Some(length),
    })
}

/// Costs for these frequencies, from zero up. None may be less than the one before.
fn first_costs(starts: &[f64], units: f64) -> Costs {
    let (most, mut cost) = (log(starts.iter().copied().fold(0.0, f64::max)), u8::MAX);
    let falling = starts.iter().rev().map(|&share| {
        cost = cost.min(((most - log(share)) * units + 0.5) as u8);
        cost
    });
    let mut costs: Costs = falling.collect();
    costs.reverse();
    costs
}

/// The mean length of a word. Improves `starts`, the share of words that start with each rank.
fn settle(wide: &Wide, shares: &[f64], starts: &mut [f64]) -> f64 {
    let tree = wide.tree();
    for _ in 0..SETTLING_ROUNDS {
        let visits = visits(tree, shares, starts);
        starts.fill(0.0);
        for (class, &visits) in visits[..tree.classes()]
            .iter()
            .enumerate()
            .filter(|&(_, &it)| it > 0.0)
        {
            let children = tree.children(class);
            let next = starts[children - wide.shift(children)..].iter_mut();
            next.zip(&shares[children..])
                .for_each(|(start, share)| *start += visits * share);
        }
    }
    visits(tree, shares, starts).iter().sum()
}

/// How often a word passes through, or ends in, each class.
fn visits(tree: &Tree, shares: &[f64], starts: &[f64]) -> [f64; MAX_CLASSES] {
    // A class is a cost, but for the last. Ranks of one cost lead to one class, so they go together.
    let (mut visits, last) = ([0.0; MAX_CLASSES], tree.classes() - 1);
    for (&cost, start) in tree.first_costs().iter().zip(starts) {
        visits[usize::from(cost).min(last)] += start;
    }
    let (mut groups, mut first) = (ArrayVec::<_, 256>::new(), 0);
    for same in tree.costs().chunk_by(|a, b| a == b) {
        let ranks = first..first + same.len();
        first = ranks.end;
        groups.push((
            usize::from(same[0]),
            shares[ranks.clone()].iter().sum::<f64>(),
            ranks,
        ));
    }
    for class in 0..last {
        let children = tree.children(class);
        for (cost, share, ranks) in groups.iter().take_while(|group| group.2.start < children) {
            let share = match ranks.end <= children {
                true => *share,
                false => shares[ranks.start..children].iter().sum(),
            };
            visits[class + cost] += visits[class] * share;
        }
    }
    visits
}
