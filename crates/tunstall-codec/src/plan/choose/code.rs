//! The one function that chooses a code.
//!
//! Every construction makes offers, and each offer gets a score from its bytes and its time. The
//! best offer is taken if it is a candidate, and followed if it is only a lead. Once the budget is
//! spent, the best candidate so far stands.

use super::goal::Goal;
use super::trial::{trial_ns, tried};
use crate::kernel::Kernel;
use crate::plan::construction::{Candidate, Construction, Cost, Evidence, Judge, Offer};

/// Planes this short in all, such as a model's header, cannot pay for the trees that take long to
/// design. Following their leads took 8% of the time of coding 7 MB of weights.
const SCRAP_LEN: usize = 4096;
/// A candidate gets a trial if it would win at this share of its predicted bytes. Predictions are
/// least sure where symbols come in runs.
const LUCKIEST: f64 = 0.97;
const LUCKIEST_ON_RUNS: f64 = 0.75;
/// There, even a goal without trials tries some candidates, on this share of the symbols.
const RUNS_SHARE: f64 = 1.0 / 8.0;
/// Codes that have been tried there, and trees that follow no pairs, seldom come below this share.
const LUCKY_ON_RUNS: f64 = 0.88;
/// A code is poor at this many times what its mode allows.
const POOR: f64 = 1.04;
/// Chained trees and their rival are tried on this share of the symbols.
const CHAINED_SHARE: f64 = 1.0 / 32.0;

/// The code that suits `goal` best for these planes.
pub(in crate::plan) fn choose(
    goal: Goal,
    evidence: &Evidence,
    kernel: Kernel,
) -> Option<Candidate> {
    let Some(faster) = goal.rival() else {
        return best_for(goal, evidence, None, kernel);
    };
    // A faster mode weighs bytes less, so it seldom comes out smaller. It may where runs spoil the predictions.
    if evidence.has_runs() {
        let rival = best_for(faster, evidence, None, kernel);
        return best_for(goal, evidence, rival, kernel);
    }
    // It also may where no code does as well as was hoped, so that it matters which ones were made.
    // Chained trees are a last resort of that kind, and their predictions are the least sure.
    let allowance = evidence.budget.left();
    let mut own = best_for(goal, evidence, None, kernel)?;
    let is_chained = Construction::of(own.model.as_ref()) == Construction::Chained
        && evidence.wide_codeword_bits().is_some();
    let is_poor = evidence.coded_entropy(0) > 1.0 && !goal.allows(own.cost.bytes / POOR, evidence);
    if !is_chained && !is_poor || evidence.len <= SCRAP_LEN {
        return Some(own);
    }
    evidence.budget.top_up(allowance);
    let mut rival = best_for(faster, evidence, None, kernel);
    if is_chained {
        let Some(tried_own) = tried(own, evidence, CHAINED_SHARE, kernel) else {
            return rival;
        };
        own = tried_own;
        rival = rival.and_then(|rival| tried(rival, evidence, CHAINED_SHARE, kernel));
    }
    rival
        .filter(|it| it.cost.bytes < own.cost.bytes)
        .or(Some(own))
}

/// The same, with the `rival` code of a faster mode on offer too.
fn best_for(
    goal: Goal,
    evidence: &Evidence,
    mut rival: Option<Candidate>,
    kernel: Kernel,
) -> Option<Candidate> {
    // Codes that beat the order-0 entropy are the hardest to predict, so another might come out larger.
    if let Some(rival) = rival.take_if(|rival| goal.allows(rival.cost.bytes, evidence)) {
        return Some(rival);
    }
    // On padded rows or long runs it may do far better than predicted, so it gets a trial.
    let affords_trial =
        |it: &Candidate| evidence.budget.affords(trial_ns(it, evidence, RUNS_SHARE));
    if rival.as_ref().is_some_and(affords_trial) {
        rival = rival.and_then(|rival| tried(rival, evidence, RUNS_SHARE, kernel));
    }
    let score = goal.scorer(evidence);
    let mut judge = Judge::new(&score);
    let (mut best, mut offers) = (None, Vec::from_iter(rival.map(Offer::Candidate)));
    for construction in goal.order() {
        match construction.quick_offer(evidence, judge) {
            // A trial may prove any prediction wrong, so each construction's best stays on offer.
            Some(candidate) if goal.tried_share > 0.0 => offers.push(Offer::Candidate(candidate)),
            Some(candidate) if judge.accepts(candidate.cost) => best = Some(candidate),
            _ => {}
        }
    }
    let is_brief = !goal.is_patient && (goal.is_short() || evidence.len <= SCRAP_LEN);
    // A short input allocates nothing.
    if is_brief && offers.is_empty() {
        return best;
    }
    // Exceptions adapt to each page, so where they come in bursts they beat their prediction.
    if best.as_ref().is_some_and(|best| !is_runs(best)) && evidence.has_runs() {
        let hopeful = |cost: Cost| {
            score(Cost {
                bytes: LUCKIEST_ON_RUNS * cost.bytes,
                ..cost
            })
        };
        let runs = Construction::Runs.quick_offer(
            evidence,
            Judge {
                score: &hopeful,
                ..judge
            },
        );
        let runs = runs.filter(affords_trial);
        offers.extend(
            runs.and_then(|runs| tried(runs, evidence, RUNS_SHARE, kernel))
                .map(Offer::Candidate),
        );
    }
    offers.extend(best.map(Offer::Candidate));
    if !is_brief {
        let leads = Construction::ALL.map(|it| it.leads(evidence, goal.is_patient));
        offers.extend(leads.into_iter().flatten());
    }
    take_best(goal, evidence, offers, kernel)
}

fn is_runs(candidate: &Candidate) -> bool {
    Construction::of(candidate.model.as_ref()) == Construction::Runs
}

/// The bytes by which the planes may come out smaller than is predicted of this code.
pub(super) fn doubt(chosen: &Candidate, evidence: &Evidence) -> f64 {
    let luckiest = match Construction::of(chosen.model.as_ref()) {
        // These adapt to each page, or know more than their estimates do.
        Construction::Runs | Construction::Paired if !chosen.is_tried => LUCKIEST_ON_RUNS,
        _ if evidence.has_runs() => LUCKY_ON_RUNS,
        _ => 1.0,
    };
    (1.0 - luckiest) * chosen.cost.bytes
}

/// Follows the offer with the lowest score until that is a candidate that needs no trial.
fn take_best<'a>(
    goal: Goal,
    evidence: &'a Evidence,
    mut open: Vec<Offer<'a>>,
    kernel: Kernel,
) -> Option<Candidate> {
    let (score, promised) = (goal.scorer(evidence), goal.promised_bytes(evidence));
    let awaits_trial = |candidate: &Candidate| goal.tried_share > 0.0 && !candidate.is_tried;
    let luckiest = if evidence.has_runs() {
        LUCKIEST_ON_RUNS
    } else {
        LUCKIEST
    };
    // Runs make all trees miss their predictions alike, so one trial shows what the others may hope for.
    let (mut luck_of_trees, mut has_asked_for_size) = (luckiest, false);
    loop {
        let hoped_score = |offer: &Offer| {
            let mut cost = offer.cost();
            if let Offer::Candidate(candidate) = offer
                && awaits_trial(candidate)
            {
                cost.bytes *= if is_runs(candidate) {
                    luckiest
                } else {
                    luck_of_trees
                };
            }
            score(cost)
        };
        let keeps_promise = |offer: &Offer| matches!(offer, Offer::Candidate(it) if !awaits_trial(it) && it.cost.bytes <= promised);
        let must_go_on = goal.is_bound(evidence) && !open.iter().any(keeps_promise);
        let affords = |ns| must_go_on || evidence.budget.affords(ns);
        let scores = open.iter().map(hoped_score).enumerate();
        let (best, _) = scores.min_by(|a, b| a.1.total_cmp(&b.1))?;
        let is_next_a_trial = matches!(&open[best], Offer::Candidate(it) if awaits_trial(it));
        // The first offers were chosen for their speed too, in the hope that they would do.
        if must_go_on && !is_next_a_trial && !std::mem::replace(&mut has_asked_for_size, true) {
            evidence.budget.top_up(goal.budget_ns(evidence.len));
            let judge = Judge {
                score: &|cost| cost.bytes,
                to_beat: promised / LUCKIEST / LUCKIEST,
            };
            let smallest = Construction::ALL.map(|it| it.quick_offer(evidence, judge));
            open.extend(smallest.into_iter().flatten().map(Offer::Candidate));
            continue;
        }
        match open.remove(best) {
            Offer::Lead { best_case, follow }
                if affords(best_case.design_ns + best_case.build_ns) =>
            {
                open.extend(follow());
            }
            Offer::Lead { .. } => {}
            Offer::Candidate(mut candidate) if awaits_trial(&candidate) => {
                let predicted = candidate.cost.bytes;
                if !affords(trial_ns(&candidate, evidence, goal.tried_share)) {
                    // Its prediction has to stand in for a trial.
                    candidate.is_tried = true;
                    open.push(Offer::Candidate(candidate));
                } else if let Some(candidate) = tried(candidate, evidence, goal.tried_share, kernel)
                {
                    if !is_runs(&candidate) {
                        let luck = LUCKIEST * candidate.cost.bytes / predicted;
                        luck_of_trees = luck.clamp(luckiest, LUCKIEST);
                    }
                    open.push(Offer::Candidate(candidate));
                }
            }
            Offer::Candidate(candidate) => return Some(candidate),
        }
    }
}

/// The best quick offer of each construction but the `winner`, the best first.
pub(in crate::plan) fn runners_up(
    goal: Goal,
    evidence: &Evidence,
    winner: Construction,
) -> Vec<(&'static str, f64, f64)> {
    let score = goal.scorer(evidence);
    let offer = |construction: Construction| {
        let candidate = construction.quick_offer(evidence, Judge::new(&score))?;
        (construction != winner).then_some((construction.name(), candidate.cost))
    };
    let mut offers: Vec<(_, Cost)> = Construction::ALL.into_iter().filter_map(offer).collect();
    offers.sort_by(|a, b| score(a.1).total_cmp(&score(b.1)));
    let figures = |(name, cost): (_, Cost)| (name, cost.bytes, cost.decode_ns + cost.build_ns);
    offers.into_iter().map(figures).collect()
}
