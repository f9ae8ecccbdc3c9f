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

/// The code that suits `goal` best for these planes.
pub(in crate::plan) fn choose(
    goal: Goal,
    evidence: &Evidence,
    kernel: Kernel,
) -> Option<Candidate> {
    // A faster mode weighs bytes less, so it comes out smaller only where runs spoil the predictions.
    let mut rival = goal
        .rival()
        .filter(|_| evidence.has_runs())
        .and_then(|rival| choose(rival, evidence, kernel));
    // Codes that beat the order-0 entropy are the hardest to predict, so another might come out larger.
    if let Some(rival) = rival.take_if(|rival| goal.allows(rival.cost.bytes, evidence)) {
        return Some(rival);
    }
    // On padded rows or long runs it may do far better than predicted, so it gets a trial.
    if evidence.has_runs() {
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
    let is_other = |best: &Candidate| Construction::of(best.model.as_ref()) != Construction::Runs;
    if best.as_ref().is_some_and(is_other) && evidence.has_runs() {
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
        let runs = runs.filter(|runs| {
            evidence
                .budget
                .affords(trial_ns(runs, evidence, RUNS_SHARE))
        });
        offers.extend(
            runs.and_then(|runs| tried(runs, evidence, RUNS_SHARE, kernel))
                .map(Offer::Candidate),
        );
    }
    offers.extend(best.map(Offer::Candidate));
    for construction in Construction::ALL {
        if !is_brief {
            offers.extend(construction.leads(evidence, goal.is_patient));
        }
    }
    take_best(goal, evidence, offers, kernel)
}

/// Follows the offer with the lowest score until that is a candidate that needs no trial.
fn take_best<'a>(
    goal: Goal,
    evidence: &'a Evidence,
    offers: Vec<Offer<'a>>,
    kernel: Kernel,
) -> Option<Candidate> {
    let (score, promised) = (goal.scorer(evidence), goal.promised_bytes(evidence));
    let awaits_trial = |candidate: &Candidate| goal.tried_share > 0.0 && !candidate.is_tried;
    let scored = |offer: Offer<'a>| {
        let mut cost = offer.cost();
        if matches!(&offer, Offer::Candidate(candidate) if awaits_trial(candidate)) {
            cost.bytes *= if evidence.has_runs() {
                LUCKIEST_ON_RUNS
            } else {
                LUCKIEST
            };
        }
        (score(cost), offer)
    };
    let mut open: Vec<_> = offers.into_iter().map(scored).collect();
    loop {
        let keeps_promise = |(_, offer): &(f64, Offer)| matches!(offer, Offer::Candidate(it) if !awaits_trial(it) && it.cost.bytes <= promised);
        let must_go_on = goal.is_bound(evidence) && !open.iter().any(keeps_promise);
        let affords = |ns| must_go_on || evidence.budget.affords(ns);
        let best = (0..open.len()).min_by(|&a, &b| open[a].0.total_cmp(&open[b].0))?;
        match open.remove(best).1 {
            Offer::Lead { best_case, follow }
                if affords(best_case.design_ns + best_case.build_ns) =>
            {
                open.extend(follow().into_iter().map(scored));
            }
            Offer::Lead { .. } => {}
            Offer::Candidate(mut candidate) if awaits_trial(&candidate) => {
                if affords(trial_ns(&candidate, evidence, goal.tried_share)) {
                    let candidate = tried(candidate, evidence, goal.tried_share, kernel);
                    open.extend(candidate.map(Offer::Candidate).map(scored));
                } else {
                    // Its prediction has to stand in for a trial.
                    candidate.is_tried = true;
                    open.push(scored(Offer::Candidate(candidate)));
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
