//! The methods of a code that run a memoryless builder.

use super::{Code, Shape};
use crate::error::require;
use crate::{Builder, Error, Model, Size, Source, Stepper, cost};
use alloc::borrow::Cow;

impl Code {
    /// The optimal code of this size, from the fastest builder that applies.
    ///
    /// # Errors
    /// If the size has fewer codewords than the source has symbols that can occur, is past a limit,
    /// or needs more memory than there is.
    pub fn build(source: &Source, size: Size) -> Result<Self, Error> {
        Builder::Auto.build(source, size)
    }

    /// The optimal code of a larger size, made by going on from this one.
    ///
    /// The leaves go back into Baer's queues, as by [`Stepper::resume`]. A code from the
    /// sublinear builder goes on with queues of whole classes, and so stays sublinear.
    ///
    /// # Errors
    /// If no [`Builder`] made this code, the size is smaller than the code, and as [`Code::build`].
    pub fn grow(&self, size: Size) -> Result<Self, Error> {
        let Shape::Classes(classes) = self.shape else {
            return Stepper::resume(self, size)?.finish();
        };
        let nodes = size.at_least(self.leaves())? - 1;
        Self::of_classes(&self.source()?, size, classes.grown_to(nodes).0)
    }

    /// The same code with its nodes stored one by one, which is how every builder but the sublinear
    /// one leaves it. That takes memory, and makes each step of a walk many times faster.
    ///
    /// # Errors
    /// If there are more than [`Code::MAX_NODES`], or memory cannot hold them.
    pub fn listed(&self) -> Result<Cow<'_, Self>, Error> {
        match self.shape {
            Shape::Splits(_) | Shape::Ranked(_) => Ok(Cow::Borrowed(self)),
            Shape::Classes(_) => {
                let listed = Builder::Cursors.build(&self.source()?, self.size)?;
                Ok(Cow::Owned(Self {
                    analysis: self.analysis,
                    readings: self.readings,
                    ..listed
                }))
            }
        }
    }

    /// Restores a code from its model, [`class_costs`](Code::class_costs) and size.
    ///
    /// # Errors
    /// If the model is not one state with two branches whose probabilities have these costs, or the
    /// size is past its limits.
    pub fn from_class_costs(model: Model, costs: [u64; 2], size: Size) -> Result<Self, Error> {
        let branches = model.branches(0);
        require(
            model.states() == 1 && branches.len() == 2,
            "classes need one state with two branches",
        )?;
        let close = |a: f64, b: f64| (a - b).abs() < 1e-12;
        let matching = branches.iter().zip(costs).all(|(branch, cost)| {
            (1..=128 * cost::ONE_BIT).contains(&cost)
                && close(branch.probability, cost::to_probability(cost))
        });
        let whole = close(branches[0].probability + branches[1].probability, 1.0);
        require(
            matching && whole,
            "the costs must be those of probabilities that add up to 1",
        )?;
        Builder::Sublinear.build(&Source::from_costs(model, costs.to_vec()), size)
    }
}
