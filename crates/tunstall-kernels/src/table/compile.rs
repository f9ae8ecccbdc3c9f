//! From trees, whose words may end in the middle of a symbol, to a step for each whole symbol.

use super::step::Step;
use tunstall_format::model::Model;
use tunstall_markov::bounded::Node;

/// The most steps that a table may hold.
pub const MAX_STEPS: usize = 1 << 22;
/// The most rows, so that a step can name any, and the trap too.
pub const MAX_ROWS: usize = u16::MAX as usize;
/// Marks a step that falls back to tree 0, and so yields to any direct way.
const ESCAPED: u64 = 1 << 46;
const UNSET: Step = Step(u64::MAX);
/// An automaton keeps its columns before its steps.
const FIRST: usize = 256;

/// The cells of an automaton without its trap, and each row's ending. `None` if there are too many,
/// or if some row has no step at all.
pub(super) fn compile(model: &Model) -> Option<(Vec<Step>, Vec<Option<u8>>)> {
    let mut compiler = Compiler {
        width: model.alphabet.len(),
        endings: vec![None; model.tree_count()],
        ..Compiler::default()
    };
    model.for_each_tree(|nodes| compiler.add_tree(nodes));
    compiler.finish()
}

/// The GNU allocator keeps freed blocks below 32 MiB, in each thread's own arena. A large table
/// asks for more than that, so that its memory goes back when it is dropped; the rest is never touched.
fn capacity_for(steps: usize) -> usize {
    if steps > MAX_STEPS / 32 {
        steps.max(MAX_STEPS + FIRST)
    } else {
        steps
    }
}

fn escaped_if(step: Step, escaped: bool) -> Step {
    Step(step.0 | (u64::from(escaped) * ESCAPED))
}

/// A leaf in the middle of a symbol: the symbol goes on from the root of `tree`.
#[derive(Clone, Copy)]
struct Handover {
    row: u32,
    tree: u16,
    codeword: u8,
    escaped: bool,
}

/// The first rows are the trees' roots, including those that lie in the middle of a symbol.
#[derive(Default)]
struct Compiler {
    width: usize,
    endings: Vec<Option<u8>>,
    /// The steps that stay in one tree, with their places.
    direct: Vec<(u32, Step)>,
    inner_handovers: Vec<Handover>,
    root_handovers: Vec<Vec<Handover>>,
    /// For each root, once it is worked out, the columns that it has steps for.
    root_steps: Vec<Option<Vec<(usize, Step)>>>,
    steps: Vec<Step>,
}

impl Compiler {
    fn add_tree(&mut self, nodes: &[Node]) {
        let root = self.root_handovers.len();
        let mut from_root = Vec::new();
        // For each node: the row of its symbol, whether that has escaped, and a codeword below it.
        let mut places = vec![(root, false, 0); nodes.len()];
        let mut leaves = 0;
        for (at, node) in nodes.iter().enumerate().skip(1) {
            let (row, escaped, _) = places[usize::from(node.parent)];
            let codeword = leaves as u8;
            leaves += usize::from(node.is_leaf);
            if let Some(rank) = node.symbol {
                let step = if node.is_leaf {
                    Step(1 << 32 | u64::from(codeword)).leading_to(node.state.into())
                } else {
                    self.endings.push(None);
                    Step::IDLE.leading_to(self.endings.len() - 1)
                };
                let place = (row * self.width + usize::from(rank)) as u32;
                self.direct.push((place, escaped_if(step, escaped)));
                places[at] = (self.endings.len() - 1, false, codeword);
            } else {
                let escaped = escaped || node.state == 0;
                places[at] = (row, escaped, codeword);
                if node.is_leaf {
                    let list = if row == root {
                        &mut from_root
                    } else {
                        &mut self.inner_handovers
                    };
                    list.push(Handover {
                        row: row as u32,
                        tree: node.state,
                        codeword,
                        escaped,
                    });
                }
            }
        }
        for (at, node) in nodes.iter().enumerate().skip(1).rev() {
            let (row, _, codeword) = places[at];
            places[usize::from(node.parent)].2 = codeword;
            if node.symbol.is_some() && !node.is_leaf {
                self.endings[row] = Some(codeword);
            }
        }
        self.root_handovers.push(from_root);
    }

    fn finish(mut self) -> Option<(Vec<Step>, Vec<Option<u8>>)> {
        let size = self.endings.len() * self.width;
        if size == 0 || size > MAX_STEPS || self.endings.len() > MAX_ROWS {
            return None;
        }
        self.steps = Vec::with_capacity(capacity_for(FIRST + size + self.width));
        self.steps.resize(FIRST + size, UNSET);
        self.root_steps = vec![None; self.root_handovers.len()];
        for &(place, step) in &self.direct {
            offer(&mut self.steps[FIRST + place as usize], step);
        }
        (0..self.root_handovers.len()).for_each(|tree| self.resolve_root(tree));
        std::mem::take(&mut self.inner_handovers)
            .into_iter()
            .for_each(|handover| self.hand_over(handover));
        let trap = Step::IDLE.leading_to(self.endings.len());
        for row in self.steps[FIRST..].chunks_exact_mut(self.width) {
            if row.iter().all(|&step| step == UNSET) {
                return None;
            }
            for step in row {
                *step = match *step {
                    UNSET => trap,
                    Step(bits) => Step(bits & !ESCAPED),
                };
            }
        }
        Some((self.steps, self.endings))
    }

    /// Handovers lead down a context's questions or to tree 0, so the recursion is shallow.
    fn resolve_root(&mut self, tree: usize) {
        if self.root_steps[tree].is_some() {
            return;
        }
        for handover in std::mem::take(&mut self.root_handovers[tree]) {
            self.resolve_root(handover.tree.into());
            self.hand_over(handover);
        }
        let row = self.steps[FIRST + tree * self.width..][..self.width]
            .iter()
            .copied();
        self.root_steps[tree] = Some(row.enumerate().filter(|&(_, step)| step != UNSET).collect());
    }

    fn hand_over(&mut self, handover: Handover) {
        let row = &mut self.steps[FIRST + handover.row as usize * self.width..][..self.width];
        for &(column, rest) in self.root_steps[usize::from(handover.tree)].iter().flatten() {
            if let Some(step) = rest.after(handover.codeword) {
                offer(&mut row[column], escaped_if(step, handover.escaped));
            }
        }
    }
}

fn offer(place: &mut Step, step: Step) {
    // An unset step has every flag.
    if place.0 & (3 * ESCAPED) > step.0 & (3 * ESCAPED) {
        *place = step;
    }
}
