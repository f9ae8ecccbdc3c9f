//! A code for every plane of a span: one that the file has already, or else a new one.

use super::cluster::cluster;
use super::code::{choose, doubt, runners_up};
use super::codebook::{Codebook, KnownCode};
use super::goal::Goal;
use super::trial::rehearse;
use crate::plan::budget::Budget;
use crate::plan::construction::{Construction, Evidence};
use crate::plan::plane_code::{BUSY_ENCODERS, PlaneCode};
use crate::plan::span_plan::{BlockPlan, CodeChoice, Outlook, PlanePlan, Request};
use crate::plan::survey::{Profile, Sample};
use crate::plan::timing::PROFILE_NS;
use crate::workers::Workers;
use std::sync::{Arc, Mutex};

/// An earlier code still suits planes whose size, against their entropy, is at most this much above
/// what it was made for. Equal frequencies can hide other contexts, which only coding shows.
const REUSE_MARGIN: f64 = 0.06;
/// That is judged by this share of their symbols.
const REHEARSED_SHARE: f64 = 1.0 / 256.0;
/// The sizes and loose ends of a plane that has next to no entropy, in bytes.
const FIXED_BYTES: f64 = 50.0;
/// An encoding table of more bytes than this is freed after a trial, until the writer needs it.
const KEPT_ENCODER: usize = 512 << 10;

pub(in crate::plan) struct Assigner<'a> {
    pub(in crate::plan) request: &'a Request,
    pub(in crate::plan) workers: &'a Workers,
    pub(in crate::plan) codebook: &'a Codebook,
    pub(in crate::plan) goal: Goal,
    /// The bytes of input that the planes come from.
    pub(in crate::plan) len: usize,
    /// The bytes that the decoding tables of new codes may take.
    pub(in crate::plan) table_room: usize,
}

#[derive(Default)]
pub(in crate::plan) struct Assignment {
    /// One for each sample.
    pub(in crate::plan) planes: Vec<PlanePlan>,
    /// The positions of the planes that were given a code together, or stored together.
    pub(in crate::plan) groups: Vec<Vec<usize>>,
    pub(in crate::plan) designed: Vec<KnownCode>,
    pub(in crate::plan) choices: Vec<CodeChoice>,
    pub(in crate::plan) outlook: Outlook,
}

/// A new code, and the predicted bytes of its planes and of its model.
struct Designed {
    known: KnownCode,
    plane_bytes: f64,
    code_bytes: f64,
    outlook: Outlook,
}

impl Assigner<'_> {
    pub(in crate::plan) fn assign(&self, samples: &[Sample], budget: &Budget) -> Assignment {
        let mut all = Assignment {
            planes: samples.iter().map(|it| PlanePlan::stored(it.len)).collect(),
            ..Assignment::default()
        };
        let mut waiting: Vec<_> = (0..samples.len())
            .filter(|&at| samples[at].len > 0)
            .collect();
        // Planes that are planned again have already done badly under the codes that there are.
        if self.goal.tried_share == 0.0 {
            self.reuse(samples, &waiting, &mut all, budget);
            waiting.retain(|&at| all.planes[at].code.is_none());
        }
        let clusters = cluster(samples, waiting, self.goal.sharing, budget);
        // Noise and constant planes need next to no work, so they leave their share to the others.
        let weight = |sample: &Sample| {
            let is_plain_case =
                sample.changes < 0.001 || sample.entropy_bytes() > 0.98 * sample.len as f64;
            sample.len as f64 * if is_plain_case { 0.1 } else { 1.0 }
        };
        let len = |planes: &[usize]| planes.iter().map(|&at| weight(&samples[at])).sum::<f64>();
        let mut goal = self.goal;
        let symbols = samples.iter().map(weight).sum::<f64>().max(1.0);
        goal.symbol_budget_ns = Some(goal.budget_ns(self.len) / symbols);
        let each_ns = budget.left() / clusters.iter().map(|it| len(it)).sum::<f64>().max(1.0);
        let designs = self
            .workers
            .map(clusters.iter().collect(), |(), planes: &Vec<usize>| {
                let own = Budget::of(each_ns * len(planes));
                let (designed, choice) = self.design(goal, &pick(samples, planes), &own);
                (designed, choice, own.spent())
            });
        let mut room = self.table_room;
        for (planes, (designed, mut choice, spent)) in clusters.into_iter().zip(designs) {
            budget.spend(spent);
            if let Some(Designed {
                mut known,
                plane_bytes,
                mut code_bytes,
                outlook,
            }) = designed
            {
                let mut earlier = self.codebook.codes.iter().chain(&all.designed);
                if let Some(same) = earlier.find(|it| it.code.source == known.code.source) {
                    (known.code, code_bytes) = (same.code.clone(), 0.0);
                } else if let Some(left) = room.checked_sub(known.code.table_bytes()) {
                    room = left;
                    all.designed.push(known.clone());
                } else {
                    continue;
                }
                all.outlook += outlook;
                choice
                    .iter_mut()
                    .for_each(|it| it.code = Some(known.code.clone()));
                all.give(samples, &planes, &known.code, [plane_bytes, code_bytes]);
            }
            all.groups.push(planes);
            all.choices.extend(choice);
        }
        all
    }

    /// Gives each of `planes` the closest code of an earlier span, if that does as well as it did.
    fn reuse(&self, samples: &[Sample], planes: &[usize], all: &mut Assignment, budget: &Budget) {
        let known = self.codebook.codes.iter();
        let known: Vec<_> = known
            .filter(|it| it.is_patient == self.goal.is_patient)
            .collect();
        let mut groups: Vec<_> = known.iter().map(|&known| (known, Vec::new())).collect();
        for &at in planes {
            let (sample, profiles) = (&samples[at], known.iter().map(|it| &it.profile));
            budget.spend(PROFILE_NS * known.len() as f64);
            if let Some((closest, bits)) = Profile::closest(profiles, &sample.counts)
                && bits - sample.entropy <= self.goal.sharing.tolerance(sample)
            {
                groups[closest].1.push(at);
            }
        }
        groups.retain(|(_, planes)| !planes.is_empty());
        let large_table = Mutex::new(());
        let rehearse = |(): &mut (), (known, planes): &(&KnownCode, Vec<usize>)| {
            // The largest tables take turns, so that memory does not grow with the threads.
            let is_large = known.code.encoder_bytes * self.workers.threads() > BUSY_ENCODERS / 2;
            let _turn = is_large.then(|| large_table.lock());
            let (own, samples) = (Budget::of(0.0), pick(samples, planes));
            let bytes = known.code.encoder().map(|encoder| {
                rehearse(
                    &encoder,
                    &samples,
                    REHEARSED_SHARE,
                    self.request.kernel,
                    &own,
                )
            });
            if known.code.encoder_bytes > KEPT_ENCODER && groups.len() > 1 {
                known.code.release_encoder();
            }
            let most = (known.ratio + REUSE_MARGIN) * yardstick(&samples);
            (bytes.filter(|&bytes| bytes <= most), own.spent())
        };
        let results = self.workers.map(groups.iter().collect(), rehearse);
        for ((known, planes), (bytes, spent)) in groups.iter().zip(results) {
            budget.spend(spent);
            if let Some(bytes) = bytes {
                all.give(samples, planes, &known.code, [bytes, 0.0]);
                all.outlook.writing_ns +=
                    known.symbol_ns * planes.iter().map(|&at| samples[at].len as f64).sum::<f64>();
                all.groups.push(planes.clone());
            }
        }
    }

    /// The best new code for some planes, unless they are best stored, and the record of the choice.
    fn design(
        &self,
        goal: Goal,
        samples: &[&Sample],
        budget: &Budget,
    ) -> (Option<Designed>, Option<CodeChoice>) {
        let evidence = Evidence::new(samples, self.goal.usage, budget);
        let Some(chosen) = choose(goal, &evidence, self.request.kernel) else {
            return (None, None);
        };
        let choice = self.request.explains.then(|| {
            let unlimited = Budget::of(f64::INFINITY);
            let evidence = Evidence::new(samples, self.goal.usage, &unlimited);
            CodeChoice {
                code: None,
                runners_up: runners_up(goal, &evidence, Construction::of(chosen.model.as_ref())),
                bytes: chosen.cost.bytes,
                decode_ns: chosen.cost.decode_ns + chosen.cost.build_ns,
            }
        });
        let doubt = doubt(&chosen, &evidence);
        let designed = chosen.model.map(|model| {
            let table_ns = chosen
                .encoder
                .as_ref()
                .map_or(chosen.cost.design_ns, |_| 0.0);
            let outlook = Outlook {
                writing_ns: chosen.cost.writing_ns + table_ns,
                excess: match evidence.is_plain() {
                    true => chosen.cost.bytes - goal.promised_bytes(&evidence),
                    false => 0.0,
                },
                doubt,
            };
            let encoder = chosen.encoder.filter(|it| it.memory() <= KEPT_ENCODER);
            let code = PlaneCode::new(model, evidence.len, chosen.encoder_bytes, encoder);
            let code_bytes = evidence.model_price(code.source.len());
            let plane_bytes = (chosen.cost.bytes - code_bytes).max(0.0);
            let known = KnownCode {
                code: Arc::new(code),
                profile: Profile::of(&evidence.counts),
                ratio: plane_bytes / yardstick(samples),
                symbol_ns: chosen.cost.writing_ns / evidence.len as f64,
                is_patient: self.goal.is_patient,
            };
            Designed {
                known,
                plane_bytes,
                code_bytes,
                outlook,
            }
        });
        (designed, choice)
    }
}

impl Assignment {
    /// Every plane under one code that needs no design.
    pub(in crate::plan) fn under(code: &Arc<PlaneCode>, samples: &[Sample]) -> Self {
        let plane = |sample: &Sample| PlanePlan {
            code: Some(code.clone()),
            bytes: sample.entropy_bytes(),
            code_bytes: 0.0,
        };
        Self {
            planes: samples.iter().map(plane).collect(),
            ..Self::default()
        }
    }

    /// Puts the codes into the blocks that the samples came from.
    pub(in crate::plan) fn apply(&self, blocks: &mut [BlockPlan]) {
        let planes = blocks.iter_mut().flat_map(|block| &mut block.planes);
        planes
            .zip(&self.planes)
            .for_each(|(plane, assigned)| plane.clone_from(assigned));
    }

    /// Gives `planes` a code, and each its share of the predicted bytes of them all and of the code.
    fn give(
        &mut self,
        samples: &[Sample],
        planes: &[usize],
        code: &Arc<PlaneCode>,
        bytes: [f64; 2],
    ) {
        let weight = |at: usize| samples[at].predicted_bytes() + FIXED_BYTES;
        let total: f64 = planes.iter().map(|&at| weight(at)).sum();
        for &at in planes {
            let [bytes, code_bytes] = bytes.map(|all| all * weight(at) / total);
            let code = Some(code.clone());
            self.planes[at] = PlanePlan {
                code,
                bytes,
                code_bytes,
            };
        }
    }
}

fn pick<'a, 'b>(samples: &'a [Sample<'b>], planes: &[usize]) -> Vec<&'a Sample<'b>> {
    planes.iter().map(|&at| &samples[at]).collect()
}

/// The bytes against which a code's size on these planes is measured.
fn yardstick(samples: &[&Sample]) -> f64 {
    samples
        .iter()
        .map(|it| it.entropy_bytes() + FIXED_BYTES)
        .sum()
}
