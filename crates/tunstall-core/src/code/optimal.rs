//! A code from the output of a memoryless builder, and what going on from it needs.

use super::{Analysis, Code, Indexing, Shape, Split};
use crate::classes::Classes;
use crate::{Error, Size, Source};
use alloc::{borrow::ToOwned, vec, vec::Vec};

impl Code {
    /// The [costs](crate::cost) of the two branches, if the code is from the sublinear builder and stores
    /// no nodes. With the size they define its tree exactly.
    pub fn class_costs(&self) -> Option<[u64; 2]> {
        matches!(self.shape, Shape::Classes(_)).then(|| [self.costs[0], self.costs[1]])
    }

    pub(crate) fn of_classes(source: &Source, size: Size, classes: Classes) -> Result<Self, Error> {
        let code = Self::of_splits(source, size, Vec::new(), classes.expected_length())?;
        Ok(Self {
            shape: Shape::Classes(classes),
            ..code
        })
    }

    /// Wraps the output of a memoryless builder, which needs no checking.
    pub(crate) fn of_splits(
        source: &Source,
        size: Size,
        splits: Vec<Split>,
        expected_length: f64,
    ) -> Result<Self, Error> {
        Ok(Self {
            model: source.model().clone(),
            shape: Shape::Splits(splits),
            size,
            codewords: size.codewords()?,
            indexing: Indexing::Shared,
            leaf_ends: vec![source.leaves_with(source.nodes_at(size)?)],
            analysis: Analysis {
                expected_length,
                entropy: source.entropy(),
            },
            approximate: false,
            costs: source.costs().to_vec(),
            readings: None,
        })
    }

    /// As [`Code::of_splits`], in the memory of a code that came from there.
    pub(crate) fn refill(
        &mut self,
        source: &Source,
        size: Size,
        splits: Vec<Split>,
        expected_length: f64,
    ) -> Result<(), Error> {
        self.model.copy_from(source.model());
        self.shape = Shape::Splits(splits);
        (self.size, self.codewords) = (size, size.codewords()?);
        self.leaf_ends[0] = source.leaves_with(source.nodes_at(size)?);
        self.analysis = Analysis {
            expected_length,
            entropy: source.entropy(),
        };
        source.costs().clone_into(&mut self.costs);
        Ok(())
    }

    /// The splits of a [listed](Code::listed) code.
    pub(crate) fn splits(&self) -> &[Split] {
        match &self.shape {
            Shape::Splits(splits) => splits,
            _ => &[],
        }
    }

    pub(crate) fn take_splits(&mut self) -> Vec<Split> {
        match &mut self.shape {
            Shape::Splits(splits) => core::mem::take(splits),
            _ => Vec::new(),
        }
    }

    /// The source that the code was built for.
    pub(crate) fn source(&self) -> Result<Source, Error> {
        if self.costs.is_empty() {
            return Err(Error::NotGrowable);
        }
        Ok(Source::from_costs(self.model.clone(), self.costs.clone()))
    }
}
