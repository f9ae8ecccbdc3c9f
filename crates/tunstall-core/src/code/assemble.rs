//! Codes from trees that were chosen elsewhere.

use super::{Analysis, Code, Indexing, Ranked, Shape, Split};
use crate::error::require;
use crate::memory::{filled, reserved};
use crate::{CodeKind, Error, Model, Readings, Root, Size};
use alloc::vec::Vec;

/// What is known of an internal node while the splits are checked.
#[derive(Clone, Copy)]
struct Seen {
    tree: u32,
    state: u32,
    /// Where its children's flags begin in the set of split children.
    first_flag: u64,
}

impl Code {
    /// A code with one tree for each state of `model`, grown from the roots by `splits`.
    ///
    /// This is how a builder outside this crate delivers its result. The roots are always split,
    /// and are not listed; see [`Split`] for the numbering of nodes.
    ///
    /// # Errors
    /// If a split names a leaf that does not exist at that point, the leaves outnumber the
    /// codewords, or the analysis holds a value that no code can have.
    pub fn from_splits(
        model: Model,
        splits: Vec<Split>,
        size: Size,
        indexing: Indexing,
        analysis: Analysis,
    ) -> Result<Self, Error> {
        analysis.check(0.5)?;
        let leaves = count_leaves(&model, &splits)?;
        Self::assemble(
            model,
            Shape::Splits(splits),
            leaves,
            size,
            indexing,
            analysis,
        )
    }

    /// An AIVF or a shifted code, in which each tree has its own index.
    ///
    /// `roots` are in rising order. `children` gives how many children each node has, leaves
    /// included, breadth first with all the roots in front. They are the node's likeliest symbols.
    ///
    /// # Errors
    /// If those are not trees of this kind, a word leads to no tree, and as [`Code::from_splits`].
    pub fn from_children(
        kind: CodeKind,
        model: Model,
        roots: &[Root],
        children: &[u32],
        size: Size,
        analysis: Analysis,
    ) -> Result<Self, Error> {
        require(
            kind != CodeKind::Tunstall,
            "a Tunstall code is made from splits",
        )?;
        // Words can be empty, so the mean can be below 1.
        analysis.check(f64::MIN_POSITIVE)?;
        let ranked = Ranked::new(kind, &model, roots, children)?;
        let (leaves, indexing) = (ranked.tree_words().collect(), Indexing::PerTree);
        Self::assemble(
            model,
            Shape::Ranked(ranked.into()),
            leaves,
            size,
            indexing,
            analysis,
        )
    }

    /// `leaves` are those of each tree.
    fn assemble(
        model: Model,
        shape: Shape,
        mut leaves: Vec<u64>,
        size: Size,
        indexing: Indexing,
        analysis: Analysis,
    ) -> Result<Self, Error> {
        let largest = leaves.iter().copied().max().unwrap_or(0);
        let mut total = 0;
        for leaves in &mut leaves {
            total += *leaves;
            *leaves = total;
        }
        let codewords = size.at_least(match indexing {
            Indexing::Shared => total,
            Indexing::PerTree => largest,
        })?;
        Ok(Self {
            model,
            shape,
            size,
            codewords,
            indexing,
            leaf_ends: leaves,
            analysis,
            approximate: false,
            costs: Vec::new(),
            readings: None,
        })
    }

    /// The same code, as one for these readings.
    ///
    /// # Errors
    /// Unless it has one state with the symbols up to their escape, and codewords of at most 20 bits.
    pub fn with_readings(self, readings: Readings) -> Result<Self, Error> {
        let (model, symbols) = (&self.model, u64::from(readings.escape()) + 1);
        let fits = (model.states(), model.symbols()) == (1, symbols)
            && model.branches(0).len() as u64 == symbols
            && matches!(self.size, Size::Bits(..=20));
        let rule = "a code for readings must have one state, their symbols, and at most 20 bits";
        require(fits, rule)?;
        let readings = Some(readings);
        Ok(Self { readings, ..self })
    }

    /// The same code, with its analysis marked as [only an estimate](Code::is_approximate).
    #[must_use]
    pub fn marked_approximate(self) -> Self {
        Self {
            approximate: true,
            ..self
        }
    }
}

impl Analysis {
    fn check(self, least_length: f64) -> Result<(), Error> {
        let sound = (least_length..f64::INFINITY).contains(&self.expected_length)
            && (-1e-9..=64.0).contains(&self.entropy);
        let rule = "the expected length must be at least 1, and the entropy from 0 to 64";
        require(sound, rule)
    }
}

/// Replays the splits, checking each, and returns the number of leaves in each tree.
fn count_leaves(model: &Model, splits: &[Split]) -> Result<Vec<u64>, Error> {
    let count = u64::from(model.states()) + splits.len() as u64;
    if count > Code::MAX_NODES {
        return Err(Error::TooManyNodes { nodes: count });
    }
    let mut nodes: Vec<Seen> = reserved(count)?;
    let mut leaves = reserved(model.states().into())?;
    let mut flags = 0;
    for state in 0..model.states() {
        nodes.push(Seen {
            tree: state,
            state,
            first_flag: flags,
        });
        let children = model.branches(state).len() as u64;
        leaves.push(children);
        flags += children;
    }
    for split in splits {
        let leaf = nodes.get(split.parent as usize).and_then(|parent| {
            let branch = model.branches(parent.state).get(split.branch as usize)?;
            Some((parent.tree, branch.next))
        });
        let rule = "a split must name a branch of an earlier node";
        let (tree, state) = leaf.ok_or(Error::Malformed { rule })?;
        let children = model.branches(state).len() as u64;
        require(
            children > 0,
            "a leaf whose state has no branches cannot be split",
        )?;
        nodes.push(Seen {
            tree,
            state,
            first_flag: flags,
        });
        leaves[tree as usize] += children - 1;
        flags += children;
    }
    let repeated = if flags / 64 <= count {
        repeats_by_flags(splits, &nodes, flags)?
    } else {
        // With wide nodes a flag for each leaf would outweigh the code itself.
        let mut sorted = splits.to_vec();
        sorted.sort_unstable();
        sorted.windows(2).any(|pair| pair[0] == pair[1])
    };
    require(!repeated, "a leaf can be split only once")?;
    Ok(leaves)
}

fn repeats_by_flags(splits: &[Split], nodes: &[Seen], flags: u64) -> Result<bool, Error> {
    let mut taken = filled(0u64, flags.div_ceil(64) as usize)?;
    Ok(splits.iter().any(|split| {
        let flag = nodes[split.parent as usize].first_flag + u64::from(split.branch);
        let (word, bit) = (&mut taken[(flag / 64) as usize], 1 << (flag % 64));
        let repeated = *word & bit != 0;
        *word |= bit;
        repeated
    }))
}
