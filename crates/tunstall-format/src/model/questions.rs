//! A source of questions. In each context the symbols hang in a Huffman tree, and some of its
//! nodes are states: a word may end at one, in the middle of a symbol. Each state has its own
//! Tunstall tree, whose splits are then even enough to waste few codewords.

use super::contexts::Contexts;
use super::word_limits::WORD_LIMITS;
use crate::bits::{BitReader, BitWriter};
use crate::fault::{Fault, require};
use tunstall_markov::bounded::{Builder, Node, Outcome, Source};

pub const MAX_LEVEL: u16 = 4095;
const MAX_TREES: usize = 4096;
/// A node with this many outcomes is always a state, so that every split fits in a tree.
const WIDEST_FAN: u64 = 64;

#[derive(Clone, Debug)]
pub struct Questions {
    symbols: usize,
    max_length: u8,
    grain: u32,
    contexts: Contexts,
    /// For each context, the square root of each rank's weight and then of the escape's. The
    /// escape leads to context 0, which has every symbol, without finishing one.
    levels: Vec<u16>,
    source: Source,
}

/// A node of a context's Huffman tree.
#[derive(Clone, Copy)]
struct Group {
    weight: u64,
    /// How many outcomes it gives to the state above it.
    fan: u64,
    shape: Contents,
}

impl Group {
    fn of_outcome(weight: u64, outcome: Outcome) -> Self {
        let (fan, shape) = (1, Contents::Outcome(outcome));
        Self { weight, fan, shape }
    }
}

#[derive(Clone, Copy)]
enum Contents {
    Outcome(Outcome),
    Pair(usize, usize),
}

impl Questions {
    /// A higher `grain` gives fewer states. `None` if a context has fewer than two outcomes, or if
    /// there would be more than `max_trees` states.
    pub fn new(contexts: &Contexts, levels: &[u16], grain: u32, max_trees: usize) -> Option<Self> {
        let symbols = levels.len() / contexts.count() - 1;
        let next = contexts.moves(symbols).next;
        let mut source = Source::new();
        let (mut groups, mut outcomes, mut inner_states) = (Vec::new(), Vec::new(), Vec::new());
        for (levels, next) in levels.chunks(symbols + 1).zip(next.chunks(symbols)) {
            groups.clear();
            for (rank, &level) in levels.iter().enumerate().filter(|it| *it.1 > 0) {
                let weight = u64::from(level).pow(2);
                let outcome = match next.get(rank) {
                    Some(&context) => Outcome::new(weight, Some(rank as u8), context),
                    None => Outcome::new(weight, None, 0),
                };
                groups.push(Group::of_outcome(weight, outcome));
            }
            groups.sort_by_key(|group| group.weight);
            let count = groups.len();
            let mut heads = [0, count];
            for joins_left in (0..count.checked_sub(2)? + 1).rev() {
                let [first, second] = [(); 2].map(|()| {
                    let [single, joined] = heads;
                    let joined_is_lighter = groups
                        .get(joined)
                        .is_some_and(|group| group.weight < groups[single].weight);
                    let queue = usize::from(single == count || joined_is_lighter);
                    heads[queue] += 1;
                    heads[queue] - 1
                });
                let weight = groups[first].weight + groups[second].weight;
                let fan = groups[first].fan + groups[second].fan;
                let mut group = Group {
                    weight,
                    fan,
                    shape: Contents::Pair(first, second),
                };
                if joins_left == 0 {
                    outcomes.clear();
                    list_outcomes(&groups, group, &mut outcomes);
                    source.push_state(&outcomes, 0);
                } else if fan >= WIDEST_FAN || weight * (fan - 1) >= grain.into() {
                    let state = contexts.count() + inner_states.len();
                    let mut outcomes = Vec::with_capacity(fan as usize);
                    list_outcomes(&groups, group, &mut outcomes);
                    inner_states.push(outcomes);
                    group = Group::of_outcome(weight, Outcome::new(weight, None, state as u16));
                }
                groups.push(group);
            }
            if contexts.count() + inner_states.len() > max_trees {
                return None;
            }
        }
        inner_states
            .iter()
            .for_each(|outcomes| source.push_state(outcomes, 0));
        let (contexts, levels) = (contexts.clone(), levels.to_vec());
        Some(Self {
            symbols,
            max_length: WORD_LIMITS[0],
            grain,
            contexts,
            levels,
            source,
        })
    }

    /// `max_length` is one of [`WORD_LIMITS`].
    pub fn with_max_length(self, max_length: u8) -> Self {
        Self { max_length, ..self }
    }

    pub fn write(&self, bits: &mut BitWriter) {
        bits.bits(self.max_length.into(), 8);
        bits.golomb(self.grain, 8);
        self.contexts.write(bits, self.symbols);
        for levels in self.levels.chunks(self.symbols + 1) {
            let listed = levels[..self.symbols]
                .iter()
                .rposition(|&level| level > 0)
                .map_or(0, |last| last + 1);
            bits.golomb(levels[self.symbols].into(), 0);
            bits.golomb((self.symbols - listed) as u32, 2);
            for rank in 0..listed {
                bits.golomb(levels[rank].into(), level_order(&levels[..rank]));
            }
        }
    }

    pub fn read(bits: &mut BitReader, symbols: usize) -> Result<Self, Fault> {
        const INVALID: &str = "a code has invalid weights";
        let max_length = bits.bits(8)? as u8;
        require(
            WORD_LIMITS.contains(&max_length),
            "a code has an invalid word limit",
        )?;
        let grain = bits.golomb(8)?;
        let contexts = Contexts::read(bits, symbols)?;
        let mut levels = Vec::new();
        for _ in 0..contexts.count() {
            let row = levels.len();
            let escape = read_level(bits, 0)?;
            let listed = symbols
                .checked_sub(bits.golomb(2)? as usize)
                .ok_or(Fault(INVALID))?;
            for _ in 0..listed {
                levels.push(read_level(bits, level_order(&levels[row..]))?);
            }
            levels.resize(row + symbols, 0);
            levels.push(escape);
        }
        require(
            !levels[..symbols].contains(&0) && levels[symbols] == 0,
            INVALID,
        )?;
        let questions = Self::new(&contexts, &levels, grain, MAX_TREES).ok_or(Fault(INVALID))?;
        Ok(questions.with_max_length(max_length))
    }

    /// State `i` below the number of contexts is the start of a symbol in context `i`.
    /// Whether its questions depend on the symbols before.
    pub fn has_contexts(&self) -> bool {
        self.contexts.count() > 1
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    pub fn max_length(&self) -> u8 {
        self.max_length
    }

    pub fn for_each_tree(&self, mut visit: impl FnMut(&[Node])) {
        let mut builder = Builder::new();
        for state in 0..self.source.states() {
            visit(builder.build(&self.source, state as u16, self.max_length));
        }
    }
}

/// The depth stays below twice [`WIDEST_FAN`].
fn list_outcomes(groups: &[Group], group: Group, outcomes: &mut Vec<Outcome>) {
    match group.shape {
        Contents::Outcome(outcome) => outcomes.push(outcome),
        Contents::Pair(first, second) => {
            list_outcomes(groups, groups[first], outcomes);
            list_outcomes(groups, groups[second], outcomes);
        }
    }
}

/// Neighbouring ranks have similar levels, so the last two choose the code of the next.
fn level_order(earlier: &[u16]) -> u32 {
    match earlier {
        [] => 2,
        [.., before, last] => ((before + last) / 3 + 1).ilog2(),
        [last] => (last / 2 + 1).ilog2(),
    }
}

fn read_level(bits: &mut BitReader, order: u32) -> Result<u16, Fault> {
    let level = bits.golomb(order)?;
    require(level <= MAX_LEVEL.into(), "a code's weight is too large")?;
    Ok(level as u16)
}
