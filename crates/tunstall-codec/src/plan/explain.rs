//! A plan in words, for a person who asks why the encoder chose what it did.

use super::blocks::predicted_size;
use super::construction::Construction;
use super::layout::Region;
use super::plane_code::PlaneCode;
use super::planner::Revision;
use super::span_plan::{BlockPlan, CodeChoice, Outcome, SpanPlan};
use crate::format::layout::Layout;
use crate::layout_info::LayoutInfo;
use crate::model::{Model, Trees};
use std::fmt;
use std::sync::Arc;

/// How the encoder coded up to 8 MiB of its input, and why. It displays as a few lines: the regions
/// with their layouts, the codes, the runners-up, and predicted against real sizes. The wording may
/// change from one release to the next.
///
/// See [`Encoder::explaining`](crate::Encoder::explaining).
#[derive(Clone, Debug, Default)]
pub struct Explanation {
    lines: Vec<String>,
    work_ns: f64,
}

impl Explanation {
    /// The work of planning and coding, as the planner counts it against its budget. One unit is about
    /// a nanosecond, but it is the same on every machine. It is 0 for an input of up to 64 KiB.
    pub fn work(&self) -> u64 {
        self.work_ns as u64
    }

    /// Of a span that starts `offset` bytes into its input. `revisions` are the second plans that were
    /// tried, each with the span's size before it and under it.
    pub(crate) fn of_span(
        offset: u64,
        (plan, outcome): (&SpanPlan, &Outcome),
        revisions: &[(Revision, usize, usize)],
        work_ns: f64,
    ) -> Self {
        let len = plan.blocks.last().map_or(0, |block| block.extent.end);
        let blocks: Vec<_> = plan.blocks.iter().zip(&outcome.blocks).collect();
        let predicted = |block: &BlockPlan| predicted_size(block) + block.code_bytes();
        let mut lines = vec![format!(
            "bytes {offset}..{}: {}",
            offset + len as u64,
            sizes(len, plan.blocks.iter().map(predicted).sum(), outcome.size),
        )];
        let mut codes: Vec<(&Arc<PlaneCode>, [usize; 3], f64)> = Vec::new();
        let steps = |it: &BlockPlan| {
            (
                it.layout(),
                it.extension().map(|it| (it.base.is_some(), it.selector)),
            )
        };
        for same in blocks.chunk_by(|a, b| steps(a.0) == steps(b.0)) {
            let (first, last) = (same[0].0, same[same.len() - 1].0);
            let (start, end) = (first.extent.start, last.extent.end);
            let predicted = same.iter().map(|it| predicted_size(it.0)).sum();
            let size = same.iter().map(|it| it.1.0).sum();
            lines.push(format!(
                "  region {}..{}: {}; {} in {}",
                offset + start as u64,
                offset + end as u64,
                LayoutInfo::new(first.layout(), 0).with(first.extension()),
                sizes(end - start, predicted, size),
                counted(same.len(), "block"),
            ));
            lines.extend(layouts_that_lost(&first.region));
            let mut names = vec![Vec::new(); first.planes.len()];
            for (block, (_, sizes)) in same {
                for (position, (plane, &size)) in block.planes.iter().zip(sizes).enumerate() {
                    let name = plane.code.as_ref().map(|code| {
                        let known = codes.iter().position(|it| it.0.source == code.source);
                        let number = known.unwrap_or(codes.len());
                        codes.extend(known.is_none().then_some((code, [0; 3], 0.0)));
                        let (_, [planes, symbols, real], predicted) = &mut codes[number];
                        *symbols += block.plane_len(position);
                        (*planes, *real, *predicted) =
                            (*planes + 1, *real + size, *predicted + plane.bytes);
                        number + 1
                    });
                    if !names[position].contains(&name) {
                        names[position].push(name);
                    }
                }
            }
            lines.extend(plane_lines(&names));
        }
        for (&(code, [planes, symbols, size], predicted), number) in codes.iter().zip(1..) {
            let (planes, what) = (counted(planes, "plane"), described(code.model.as_ref()));
            lines.push(format!(
                "  code {number}: {what}; {} in {planes}",
                sizes(symbols, predicted, size)
            ));
            lines.push(codes_that_lost(plan, code));
        }
        lines.extend(revisions.iter().map(|&(revision, before, after)| {
            let reason = match revision {
                Revision::Layouts => "under other layouts",
                Revision::Repair => "from full counts, since blocks came out too large",
                Revision::Improve => "with the codes of mode small",
                Revision::Alone => "without the base, which may have gained nothing",
                Revision::Store => "as stored bytes",
            };
            let verdict = if after < before { "kept" } else { "dropped" };
            format!("  written again {reason}: {before} -> {after} bytes, {verdict}")
        }));
        Self { lines, work_ns }
    }

    /// Starts the explanation of a record, which is one region and one page.
    pub(crate) fn of_record(region: &Region) -> Self {
        let (len, layout) = (region.range.len(), LayoutInfo::new(region.layout, 0));
        let mut lines = vec![format!("one record of {len} bytes: {layout}")];
        lines.extend(layouts_that_lost(region));
        Self {
            lines,
            work_ns: 0.0,
        }
    }

    /// Adds a plane of so many `symbols`, which took `size` bytes with the code that is `described`.
    pub(crate) fn add_plane(
        &mut self,
        described: &str,
        symbols: usize,
        predicted: f64,
        size: usize,
    ) {
        self.lines.push(format!(
            "  plane: {described}; {}",
            sizes(symbols, predicted, size)
        ));
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.lines.join("\n"))
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn sizes(len: usize, predicted: f64, size: usize) -> String {
    let bits = 8.0 * size as f64 / len.max(1) as f64;
    format!("{predicted:.0} bytes predicted, {size} written ({bits:.3} bits each)")
}

fn layouts_that_lost(region: &Region) -> Option<String> {
    let phrase = |&(layout, share): &(Layout, f64)| {
        format!("{} ({:.2})", LayoutInfo::new(layout, 0), 8.0 * share)
    };
    let others: Vec<_> = region.runners_up.iter().map(phrase).collect();
    let (own, others) = (8.0 * region.share, others.join("; "));
    (!others.is_empty())
        .then(|| format!("    estimated at {own:.2} bits a byte; runners-up: {others}"))
}

/// A line for each run of planes that have the same codes. `None` stands for stored.
fn plane_lines(names: &[Vec<Option<usize>>]) -> impl Iterator<Item = String> {
    let mut first = 0;
    names.chunk_by(|a, b| a == b).map(move |same| {
        let name = |name: &Option<usize>| name.map_or("stored".into(), |it| format!("code {it}"));
        let names: Vec<_> = same[0].iter().map(name).collect();
        let planes = match same.len() {
            1 => format!("plane {first}"),
            count => format!("planes {first} to {}", first + count - 1),
        };
        first += same.len();
        format!("    {planes}: {}", names.join(", "))
    })
}

fn codes_that_lost(plan: &SpanPlan, code: &PlaneCode) -> String {
    let made = |choice: &&CodeChoice| {
        choice
            .code
            .as_ref()
            .is_some_and(|it| it.source == code.source)
    };
    let Some(choice) = plan.choices.iter().rfind(made) else {
        return "    saved, or made for an earlier span".into();
    };
    let phrase = |&(name, bytes, ns): &(&str, f64, f64)| {
        format!(
            "{name} ({:.3}x the size, {:.2}x the time)",
            bytes / choice.bytes,
            ns / choice.decode_ns
        )
    };
    let others: Vec<_> = choice.runners_up.iter().take(3).map(phrase).collect();
    format!("    runners-up: {}", others.join("; "))
}

/// A code in a few words. `None` is a saved one.
pub(crate) fn described(model: Option<&Model>) -> String {
    let Some(model) = model else {
        return "the saved code".into();
    };
    let mut parts = vec![Construction::of(Some(model)).name().to_owned()];
    parts.push(counted(model.alphabet.len(), "symbol"));
    parts.extend((model.raw_bits > 0).then(|| counted(model.raw_bits.into(), "raw bit")));
    parts.extend(match &model.trees {
        Trees::Constant => None,
        Trees::Listed(_) | Trees::Questions(_) => Some(counted(model.tree_count(), "tree")),
        Trees::Wide(wide) if wide.is_shifted() => {
            Some(format!("{}-bit codewords, shifts", wide.bits()))
        }
        Trees::Wide(wide) => Some(format!("{}-bit codewords", wide.bits())),
        Trees::Paired(paired) => Some(format!("{}-bit codewords", paired.bits)),
        Trees::Bundled(it) => Some(format!(
            "bundles of {} ({})",
            it.size,
            described(Some(&it.code))
        )),
    });
    parts.join(", ")
}
