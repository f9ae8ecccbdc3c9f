//! Any code as bytes, with no magic number, version or checksum: a container adds those.
//!
//! The bytes hold the trees themselves, so no later builder can change what they mean.
//! `docs/format.md` gives their layout, under "Built codes".

use super::Error;
use super::bits::{MsbReader, MsbWriter};
use super::tables::MOST_LEAVES;
use alloc::{collections::VecDeque, vec::Vec};
use tunstall_core::{
    Analysis, Branch, Child, Code, CodeKind, Indexing, Model, Readings, Root, Size, Split,
};

/// The shapes of trees. The last two need the extended layout.
const LISTED: u64 = 0;
const CLASSES: u64 = 1;
const AIVF: u64 = 2;
const SHIFTED: u64 = 3;

/// Whether a code needs the extended layout, which readers of earlier versions do not know.
pub(crate) fn is_extended(code: &Code) -> bool {
    code.kind() != CodeKind::Tunstall || code.readings().is_some()
}

/// Fails only if memory is short.
pub(crate) fn to_bytes(code: &Code) -> Result<Vec<u8>, Error> {
    let mut out = CodeWriter::default();
    if is_extended(code) {
        out.readings(code.readings());
    }
    match code.size() {
        Size::Leaves(leaves) => out.numbers([0, leaves]),
        Size::Bits(bits) => out.numbers([1, bits.into()]),
        Size::Digits { digits, radix } => out.numbers([2, digits.into(), radix.into()]),
    }
    out.numbers([(code.indexing() == Indexing::PerTree).into()]);
    out.model(code.model());
    match (code.kind(), code.class_costs()) {
        (CodeKind::Aivf, _) => out.ranked(AIVF, code)?,
        (CodeKind::Shifted, _) => out.ranked(SHIFTED, code)?,
        (_, Some([left, right])) if code.leaves() > MOST_LEAVES => {
            out.numbers([CLASSES, left, right])
        }
        _ => {
            out.numbers([LISTED]);
            out.listed(&*code.listed()?)?;
        }
    }
    Ok(out.0.finish())
}

/// Reads a code that fills `bytes` exactly. Whatever they hold, time and memory follow their length.
pub(crate) fn from_bytes(bytes: &[u8], is_extended: bool) -> Result<Code, Error> {
    let mut input = CodeReader(MsbReader::new(bytes));
    let readings = if is_extended { input.readings()? } else { None };
    let size = match input.number_below(3)? {
        0 => Size::Leaves(input.number()?),
        1 => Size::Bits(input.small()?),
        _ => Size::Digits {
            digits: input.small()?,
            radix: input.small()?,
        },
    };
    let indexing = [Indexing::Shared, Indexing::PerTree][input.number_below(2)? as usize];
    let model = input.model()?;
    let shapes = if is_extended { SHIFTED } else { CLASSES } + 1;
    let mut code = match (input.number_below(shapes)?, indexing) {
        (LISTED, _) => {
            let (analysis, splits) = (input.analysis()?, input.splits(&model)?);
            Code::from_splits(model, splits, size, indexing, analysis)?
        }
        (CLASSES, Indexing::Shared) if size.codewords()? > MOST_LEAVES => {
            Code::from_class_costs(model, [input.number()?, input.number()?], size)?
        }
        (CLASSES, _) => {
            return Err(malformed(
                "a tree of classes must have one index, and over 2^20 leaves",
            ));
        }
        (_, Indexing::Shared) => {
            return Err(malformed("ranked trees must each have their own index"));
        }
        (AIVF, _) => input.ranked(CodeKind::Aivf, model, size)?,
        _ => input.ranked(CodeKind::Shifted, model, size)?,
    };
    if let Some(readings) = readings {
        code = code.with_readings(readings)?;
    }
    match input.0.bits_left() {
        0 => Ok(code),
        padding @ ..8 if input.bits(padding as u32)? == 0 => Ok(code),
        _ => Err(malformed("there is data after its end")),
    }
}

fn malformed(rule: &'static str) -> Error {
    tunstall_core::Error::Malformed { rule }.into()
}

const CUT_SHORT: &str = "it is cut short";
const OUT_OF_RANGE: &str = "a number is out of range";

#[derive(Default)]
struct CodeWriter(MsbWriter);

impl CodeWriter {
    fn numbers(&mut self, numbers: impl IntoIterator<Item = u64>) {
        for number in numbers {
            let zeros = (number + 1).ilog2();
            self.0.put(0, zeros);
            self.0.put(number + 1, zeros + 1);
        }
    }

    fn float(&mut self, value: f64) {
        self.0.put(value.to_bits(), 64);
    }

    fn model(&mut self, model: &Model) {
        self.numbers([model.symbols(), model.start().into(), model.states().into()]);
        for branches in (0..model.states()).map(|state| model.branches(state)) {
            self.numbers([branches.len() as u64]);
            let mut lowest = 0;
            for branch in branches {
                self.numbers([u64::from(branch.symbol) - lowest, branch.next.into()]);
                self.float(branch.probability);
                lowest = u64::from(branch.symbol) + 1;
            }
        }
    }

    fn readings(&mut self, readings: Option<Readings>) {
        let Some(readings) = readings else {
            return self.numbers([0]);
        };
        let fields = [
            readings.width(),
            readings.is_signed().into(),
            readings.takes_differences().into(),
            readings.origin().abs_diff(*readings.range().start()),
            readings.raw_bits(0),
            readings.escape(),
        ];
        self.numbers(fields.map(u64::from));
    }

    fn ranked(&mut self, shape: u64, code: &Code) -> Result<(), Error> {
        self.numbers([shape]);
        self.float(code.expected_length());
        self.float(code.entropy());
        self.numbers([code.trees().into()]);
        let (nodes, mut waiting) = (code.nodes()?, VecDeque::new());
        for tree in 0..code.trees() {
            let Root { state, skipped } = code.root(tree);
            self.numbers([state.into(), skipped.into()]);
            waiting.push_back(Child::Node(nodes.root(tree)));
        }
        while let Some(child) = waiting.pop_front() {
            let before = waiting.len();
            if let Child::Node(node) = child {
                waiting.extend(nodes.edges(node).map(|edge| edge.child));
            }
            self.numbers([(waiting.len() - before) as u64]);
        }
        Ok(())
    }

    fn listed(&mut self, code: &Code) -> Result<(), Error> {
        let nodes = code.nodes()?;
        let mut waiting: VecDeque<_> = (0..code.trees()).map(|tree| nodes.root(tree)).collect();
        let mut gaps = Vec::new();
        // Positions in the sequence of children: of this node's first, and after the last internal.
        let (mut first_child, mut passed) = (0, 0);
        while let Some(node) = waiting.pop_front() {
            for (branch, child) in nodes.subtrees(node) {
                let position = first_child + u64::from(branch);
                gaps.push(position - passed);
                passed = position + 1;
                waiting.push_back(child);
            }
            first_child += code.model().branches(node.state()).len() as u64;
        }
        self.float(code.expected_length());
        self.float(code.entropy());
        self.numbers([gaps.len() as u64]);
        self.numbers(gaps);
        Ok(())
    }
}

/// Nothing is reserved on the word of a count: a list grows only as its items are read.
struct CodeReader<'a>(MsbReader<'a>);

impl CodeReader<'_> {
    fn bits(&mut self, width: u32) -> Result<u64, Error> {
        self.0.take(width).ok_or_else(|| malformed(CUT_SHORT))
    }

    fn number(&mut self) -> Result<u64, Error> {
        for zeros in 0..64 {
            if self.bits(1)? == 1 {
                let low = if zeros == 0 { 0 } else { self.bits(zeros)? };
                return Ok((1 << zeros | low) - 1);
            }
        }
        Err(malformed(OUT_OF_RANGE))
    }

    fn number_below(&mut self, bound: u64) -> Result<u64, Error> {
        let number = self.number()?;
        (number < bound)
            .then_some(number)
            .ok_or_else(|| malformed(OUT_OF_RANGE))
    }

    fn small(&mut self) -> Result<u32, Error> {
        Ok(self.number_below(1 << 32)? as u32)
    }

    fn float(&mut self) -> Result<f64, Error> {
        self.bits(64).map(f64::from_bits)
    }

    fn flag(&mut self) -> Result<bool, Error> {
        Ok(self.number_below(2)? == 1)
    }

    fn analysis(&mut self) -> Result<Analysis, Error> {
        Ok(Analysis {
            expected_length: self.float()?,
            entropy: self.float()?,
        })
    }

    fn readings(&mut self) -> Result<Option<Readings>, Error> {
        let width = self.small()?;
        if width == 0 {
            return Ok(None);
        }
        let uncut = Readings::new(width, self.flag()?, self.flag()?)?;
        let origin = uncut.range().start() + self.number_below(1 << width)? as i32;
        Ok(Some(uncut.cut(origin, self.small()?, self.small()?)?))
    }

    fn ranked(&mut self, kind: CodeKind, model: Model, size: Size) -> Result<Code, Error> {
        let (analysis, mut roots, mut children) = (self.analysis()?, Vec::new(), Vec::new());
        for _ in 0..self.small()? {
            let (state, skipped) = (self.small()?, self.small()?);
            roots.push(Root { state, skipped });
        }
        let mut nodes = roots.len() as u64;
        while (children.len() as u64) < nodes {
            let count = self.small()?;
            children.push(count);
            nodes = nodes.saturating_add(count.into());
        }
        Ok(Code::from_children(
            kind, model, &roots, &children, size, analysis,
        )?)
    }

    fn model(&mut self) -> Result<Model, Error> {
        let (symbols, start) = (self.number()?, self.small()?);
        let states: Result<Vec<_>, _> = (0..self.small()?).map(|_| self.branches()).collect();
        Ok(Model::new(symbols, start, states?)?)
    }

    fn branches(&mut self) -> Result<Vec<Branch>, Error> {
        let (mut branches, mut lowest) = (Vec::new(), 0);
        for _ in 0..self.small()? {
            let symbol = lowest + self.number_below((1 << 32) - lowest)?;
            branches.push(Branch {
                symbol: symbol as u32,
                next: self.small()?,
                probability: self.float()?,
            });
            lowest = symbol + 1;
        }
        Ok(branches)
    }

    fn splits(&mut self, model: &Model) -> Result<Vec<Split>, Error> {
        let mut states: Vec<u32> = (0..model.states()).collect();
        let (mut splits, mut parent, mut branch) = (Vec::new(), 0, 0u64);
        for _ in 0..self.number_below(Code::MAX_NODES)? {
            branch = branch.saturating_add(self.number()?);
            let next = loop {
                let state = states
                    .get(parent)
                    .ok_or_else(|| malformed("a node has no parent"))?;
                let branches = model.branches(*state);
                match branch.checked_sub(branches.len() as u64) {
                    Some(further) => (parent, branch) = (parent + 1, further),
                    None => break branches[branch as usize].next,
                }
            };
            splits.push(Split {
                parent: parent as u32,
                branch: branch as u32,
            });
            states.push(next);
            branch += 1;
        }
        Ok(splits)
    }
}

#[cfg(test)]
mod tests;
