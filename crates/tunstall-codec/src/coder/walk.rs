//! Coding with chained trees one question at a time.
//!
//! The usual encoder takes a step for each symbol, from a table with a column for every symbol. On a
//! wide alphabet that table has megabytes, takes longer to build than its symbols take to code, and
//! misses the cache at each step. This one has only an entry for each node of the trees. It needs a
//! code without contexts, in which a symbol always gives the same answers.

use crate::kernel::{Loops, SELECTION_SLACK};
use crate::model::{Model, Trees};
use crate::table::ranks;
use std::ops::Range;

/// The room for each tree's nodes, and for each symbol's answers.
const NODES: usize = 512;
const MOST_ANSWERS: usize = 16;
/// So many lanes take turns, since each step waits for the one before it.
const TURNS: usize = 8;
/// They take this many steps at a time.
const ROUND: usize = 512;
/// No word has more answers, since each question adds a leaf to its tree.
const LONGEST_WALK: usize = 256;
/// In a step, above its codeword: whether that is written. The node's first child, or the first
/// child of the next tree's root, comes above this bit.
const ENDS_WORD: u32 = 1 << 8;
/// The first child of the first tree's root.
const START: usize = 1;

#[derive(Debug)]
pub(super) struct QuestionWalk {
    /// A step for each node.
    steps: Vec<u32>,
    /// For each byte, which outcome it takes at each question, and how many questions there are.
    answers: Box<([[u8; MOST_ANSWERS]; 256], [u8; 256])>,
}

/// The answers of the lanes that take turns.
pub(super) type LaneAnswers = [Vec<u8>; TURNS];

impl QuestionWalk {
    /// `None` unless the model has questions without contexts, and few of them for each symbol.
    pub(super) fn new(model: &Model) -> Option<Self> {
        let Trees::Questions(questions) = &model.trees else {
            return None;
        };
        if questions.has_contexts() {
            return None;
        }
        let (mut steps, mut outcomes) =
            (Vec::with_capacity(model.tree_count() * NODES), Vec::new());
        questions.for_each_tree(|nodes| {
            let (first, mut leaves) = (steps.len(), 0);
            steps.resize(first + NODES, 0);
            for (at, node) in nodes.iter().enumerate().skip(1) {
                let parent = usize::from(node.parent);
                if at == 1 || nodes[at - 1].parent != node.parent {
                    steps[first + parent] = ((first + at) as u32) << 9;
                }
                // A node that has children gets another step when they come.
                let next = usize::from(node.state) * NODES + START;
                steps[first + at] = (next as u32) << 9 | ENDS_WORD | (leaves % 256);
                leaves += u32::from(node.is_leaf);
            }
            let of_root = nodes[1..].iter().take_while(|node| node.parent == 0);
            outcomes.push(
                of_root
                    .map(|node| (node.symbol, node.state))
                    .collect::<Vec<_>>(),
            );
        });
        let mut of_rank = vec![None; model.alphabet.len()];
        let mut open = vec![(0, [0; MOST_ANSWERS], 0u8)];
        while let Some((state, mut path, len)) = open.pop() {
            for (&(symbol, next), answer) in outcomes[state].iter().zip(0..=255) {
                *path.get_mut(usize::from(len))? = answer;
                match symbol {
                    Some(rank) => of_rank[usize::from(rank)] = Some((path, len + 1)),
                    None if next > 0 => open.push((next.into(), path, len + 1)),
                    None => {}
                }
            }
        }
        let of_rank: Vec<_> = of_rank.into_iter().collect::<Option<_>>()?;
        let of_byte = ranks(&model.alphabet, model.raw_bits).map(|rank| of_rank[usize::from(rank)]);
        let answers = (of_byte.map(|it| it.0), of_byte.map(|it| it.1));
        Some(Self {
            steps,
            answers: Box::new(answers),
        })
    }

    pub(super) fn memory(&self) -> usize {
        size_of_val(&self.steps[..])
    }

    /// Appends the codewords of each lane of `symbols` to its one of `outputs`.
    pub(super) fn parse(
        &self,
        loops: Loops,
        symbols: &[u8],
        lanes: &[Range<usize>],
        outputs: &mut [Vec<u8>],
        room: &mut LaneAnswers,
    ) {
        for (lanes, outputs) in lanes.chunks(TURNS).zip(outputs.chunks_mut(TURNS)) {
            let mut lens = [0; TURNS];
            for ((lane, answers), len) in lanes.iter().zip(&mut *room).zip(&mut lens) {
                *len = self.answer(&symbols[lane.clone()], answers);
            }
            // Every question has an answer 0. With those after its end, a lane finishes its last word.
            let longest = lens.into_iter().max().unwrap_or(0);
            for (answers, len) in room.iter_mut().zip(lens) {
                answers.truncate(len);
                answers.resize((longest + LONGEST_WALK).next_multiple_of(ROUND), 0);
            }
            let (mut nodes, mut taken) = ([START; TURNS], [[0; ROUND]; TURNS]);
            let mut is_done = lens.map(|len| len == 0);
            for round in 0..room[0].len() / ROUND {
                let answers = room
                    .each_ref()
                    .map(|all| &all.as_chunks::<ROUND>().0[round]);
                self.walk(answers, &mut nodes, &mut taken);
                for (lane, out) in outputs.iter_mut().enumerate() {
                    if !is_done[lane] {
                        let last = (lens[lane] - 1).saturating_sub(round * ROUND);
                        is_done[lane] = keep_codewords(loops, &taken[lane], last, out);
                    }
                }
                if is_done == [true; TURNS] {
                    break;
                }
            }
        }
    }

    /// Writes the answers of all the `symbols` to the start of `answers`, and returns their number.
    fn answer(&self, symbols: &[u8], answers: &mut Vec<u8>) -> usize {
        let ((paths, counts), mut len) = (&*self.answers, 0);
        for batch in symbols.chunks(ROUND) {
            answers.resize(answers.len().max(len + ROUND * MOST_ANSWERS), 0);
            let (answers, mut places) = (&mut answers[len..], [0; ROUND]);
            // The places come first, since a load may have to wait for a store whose place is not known.
            let mut place = 0;
            for (&byte, known) in batch.iter().zip(&mut places) {
                *known = place;
                place += u16::from(counts[usize::from(byte)]);
            }
            for (&byte, &place) in batch.iter().zip(&places) {
                answers[place.into()..][..MOST_ANSWERS].copy_from_slice(&paths[usize::from(byte)]);
            }
            len += usize::from(place);
        }
        len
    }

    /// Takes a round of steps in each lane. They are stored at fixed places, which no load waits for.
    #[inline(never)]
    fn walk(
        &self,
        answers: [&[u8; ROUND]; TURNS],
        nodes: &mut [usize; TURNS],
        taken: &mut [[u16; ROUND]; TURNS],
    ) {
        let (steps, mut children) = (&self.steps[..], *nodes);
        for at in 0..ROUND {
            for lane in 0..TURNS {
                let step = steps[children[lane] + usize::from(answers[lane][at])];
                (taken[lane][at], children[lane]) = (step as u16, step as usize >> 9);
            }
        }
        *nodes = children;
    }
}

/// Appends the codewords of the steps that end a word, up to the first such step from `last` on.
/// Tells whether the round has that step.
fn keep_codewords(loops: Loops, taken: &[u16; ROUND], last: usize, out: &mut Vec<u8>) -> bool {
    let (mut codewords, mut ends_word) = ([0; ROUND], [0; ROUND]);
    for ((step, codeword), ends_word) in taken.iter().zip(&mut codewords).zip(&mut ends_word) {
        (*codeword, *ends_word) = (*step as u8, u8::from(u32::from(*step) & ENDS_WORD != 0));
    }
    let end = (last..ROUND).find(|&at| ends_word[at] > 0);
    let (mut selection, start) = ([[0; 8]; ROUND / 64], out.len());
    loops.select_from(
        1,
        &ends_word[..end.map_or(ROUND, |at| at + 1)],
        &mut selection,
    );
    let len = start + loops.count_selected(&selection);
    out.resize(len + SELECTION_SLACK, 0);
    loops.take_selected(&selection, &codewords, &mut out[start..]);
    out.truncate(len);
    end.is_some()
}
