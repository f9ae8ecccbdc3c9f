//! The ways to code a plane. Each has a file or a folder here, and an arm in each match below.
//!
//! A construction knows nothing of modes. It is given the [`Evidence`] of some planes, and offers
//! codes for them, each with its predicted [`Cost`].

mod bundled;
mod chained;
mod contexts;
mod flat;
mod paired;
mod runs;
mod stored;
mod wide;

// What the constructions are made from.
mod alphabet;
mod candidate;
mod counts;
mod evidence;
mod grouping;
mod questions;
mod shortlist;

pub(super) use candidate::{Candidate, Cost, Judge, Offer};
pub(super) use evidence::{Evidence, Use};
pub(super) use paired::pair_gain;

use crate::model::{Model, Trees};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Construction {
    Stored,
    Flat,
    Wide,
    Runs,
    Bundled,
    Paired,
    Chained,
    Contexts,
}

impl Construction {
    /// The quickest come first, so that the others have a good offer to beat.
    pub(super) const ALL: [Self; 8] = [
        Self::Stored,
        Self::Flat,
        Self::Wide,
        Self::Runs,
        Self::Bundled,
        Self::Paired,
        Self::Chained,
        Self::Contexts,
    ];

    /// The same for a goal that takes bundles more often than plain wide trees.
    pub(super) const BUNDLES_FIRST: [Self; 8] = {
        let mut all = Self::ALL;
        (all[2], all[4]) = (all[4], all[2]);
        all
    };

    /// Its best code among those that take microseconds to design, if the judge would take that.
    /// For a short input it allocates nothing.
    pub(super) fn quick_offer(self, evidence: &Evidence, judge: Judge) -> Option<Candidate> {
        match self {
            Self::Stored => stored::best(evidence),
            Self::Flat => flat::best(evidence, judge),
            Self::Wide => wide::best(evidence, judge),
            Self::Runs => runs::best(evidence, judge),
            Self::Bundled => bundled::best(evidence, judge),
            Self::Paired => paired::best(evidence, judge),
            Self::Chained | Self::Contexts => None,
        }
    }

    /// Leads to its codes that take long to design.
    pub(super) fn leads<'a>(self, evidence: &'a Evidence, is_patient: bool) -> Vec<Offer<'a>> {
        match self {
            Self::Chained if evidence.needs_lone_lanes() && !is_patient => Vec::new(),
            Self::Chained => chained::offers(evidence),
            Self::Contexts if is_patient => contexts::offers(evidence),
            Self::Contexts => Vec::new(),
            Self::Stored | Self::Flat | Self::Wide | Self::Runs | Self::Bundled | Self::Paired => {
                Vec::new()
            }
        }
    }

    /// The one that makes such models.
    pub(super) fn of(model: Option<&Model>) -> Self {
        let Some(model) = model else {
            return Self::Stored;
        };
        match &model.trees {
            Trees::Constant if model.is_mapped => Self::Flat,
            Trees::Constant => Self::Runs,
            Trees::Wide(_) => Self::Wide,
            Trees::Bundled(_) => Self::Bundled,
            Trees::Paired(_) => Self::Paired,
            Trees::Questions(questions) if questions.has_contexts() => Self::Contexts,
            Trees::Questions(_) | Trees::Listed(_) => Self::Chained,
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Stored => "stored",
            Self::Flat => "flat",
            Self::Wide => "wide",
            Self::Runs => "runs",
            Self::Bundled => "bundled",
            Self::Paired => "paired",
            Self::Chained => "chained",
            Self::Contexts => "contexts",
        }
    }
}
