//! Policies: which leaf is split next.

pub(crate) mod best;
mod offsets;
mod polish;
mod preset;

pub use offsets::Offsets;
pub use preset::Preset;

/// A ranking of leaves: the paper's `f(j, k, p)`. The leaf of lowest priority is split first.
///
/// Of leaves with equal priority, the one whose parent was split first goes first, and then the one
/// with the lower symbol. Any closure of the same shape is a policy.
///
/// ```
/// use tunstall_markov::{Budget, Builder, MarkovSource, Size};
///
/// let source = MarkovSource::from_matrix(&[[0.9, 0.1], [0.5, 0.5]])?;
/// let shares = source.stationary();
/// let busy_trees_first = |tree: u32, _state: u32, p: f64| -p * shares[tree as usize];
/// let code = Builder::Auto.build(&source, Budget::Total(Size::Leaves(64)), &busy_trees_first)?;
/// assert!(code.tree_leaves(0).count() > 48);
/// # Ok::<(), tunstall_markov::Error>(())
/// ```
pub trait Policy {
    /// The priority of a leaf of `tree` whose word leads to `state`, and has this `probability`
    /// given the tree. A leaf of infinite priority is never split.
    ///
    /// It should fall as the probability rises. If it does not, the trees are still exactly the
    /// greedy ones, but take `O(n log n)` time.
    fn priority(&self, tree: u32, state: u32, probability: f64) -> f64;

    /// The same ranking as [`Offsets`], if it has that form. Builders then use those instead of
    /// calling [`Policy::priority`], which is several times faster.
    fn as_offsets(&self) -> Option<&Offsets> {
        None
    }
}

impl<F: Fn(u32, u32, f64) -> f64> Policy for F {
    fn priority(&self, tree: u32, state: u32, probability: f64) -> f64 {
        self(tree, state, probability)
    }
}

impl Policy for Offsets {
    fn priority(&self, tree: u32, state: u32, probability: f64) -> f64 {
        self.sum(tree, state) - libm::log(probability)
    }

    fn as_offsets(&self) -> Option<&Offsets> {
        Some(self)
    }
}
