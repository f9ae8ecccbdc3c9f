//! How a walk knows an internal node.

/// The number of a listed node or of its subtree; or the cost and lag of a node of a tree of classes.
/// At the root of an AIVF or a shifted code, the lag is the number of ranks that it skips.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) id: u64,
    pub(crate) lag: u64,
}

impl Place {
    /// Node 0 is also the root of a tree of classes.
    pub(crate) fn numbered(node: u32) -> Self {
        Self {
            id: node.into(),
            lag: 0,
        }
    }
}
