//! Carrying out the plan of a span. Threads take its blocks in turn, and each block goes into the
//! output as soon as those before it have, while it is still in the cache.

use super::block::CodedBlock;
use super::in_order::{InOrder, lock};
use super::member::Member;
use crate::kernel::Kernel;
use crate::plan::{BUSY_ENCODERS, Outcome, PlaneCode, SpanPlan, encoder_bytes};
use crate::workers::Workers;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// A thread waits this long to append its block itself, from its own cache. Another would take that
/// much longer over it, if their caches lie apart.
const TURN_WAIT: Duration = Duration::from_micros(60);

/// The threads, and the memory that they code blocks in. Both are kept from one input to the next.
pub(super) struct SpanWriter {
    pub(super) kernel: Kernel,
    pub(super) workers: Arc<Workers>,
    spare: Mutex<Vec<CodedBlock>>,
}

/// Blocks that are coded together, by their positions in the plan, and the codes that they use.
#[derive(Default)]
struct BlockBatch<'a> {
    blocks: Vec<usize>,
    codes: Vec<&'a Arc<PlaneCode>>,
}

impl SpanWriter {
    pub(super) fn new(kernel: Kernel, threads: usize) -> Self {
        Self {
            kernel,
            workers: Workers::new(threads).into(),
            spare: Mutex::default(),
        }
    }

    /// Appends the codes and blocks of a span to the `member` and its `out`.
    pub(super) fn write(
        &self,
        (span, plan): (&[u8], &SpanPlan),
        (member, out): (&mut Member, &mut Vec<u8>),
    ) -> Outcome {
        let (start, index_size) = (out.len(), member.index_size());
        out.reserve(plan.generous_size());
        let (order, batches) = (InOrder::new(plan.blocks.len()), batches(plan));
        let output = Mutex::new((member, out, Outcome::default()));
        let code = |(): &mut (), number: usize| {
            let mut block = lock(&self.spare).pop().unwrap_or_default();
            block.take_turns_among(self.workers.threads());
            block.code(self.kernel, span, &plan.blocks[number], plan.stored_page);
            self.workers.wait_until(TURN_WAIT, || order.is_next(number));
            order.hand_in(number, block, |number, block| {
                let (member, out, outcome) = &mut *lock(&output);
                member.write_block(out, (&plan.blocks[number], &block), span, outcome);
                lock(&self.spare).push(block.emptied());
            });
        };
        let is_only_batch = batches.len() == 1;
        for BlockBatch { blocks, codes } in batches {
            self.workers
                .map(codes.clone(), |(), code| _ = code.encoder());
            self.workers.map(blocks, code);
            codes
                .iter()
                .filter(|_| !is_only_batch)
                .for_each(|code| code.release_encoder());
        }
        // Blocks that had to wait for a slow one leave more memory than is worth keeping.
        lock(&self.spare).truncate(2 * self.workers.threads());
        let (member, out, outcome) = &mut *lock(&output);
        let size = out.len() - start + member.index_size().saturating_sub(index_size);
        Outcome {
            size,
            ..std::mem::take(outcome)
        }
    }
}

/// All the blocks make one batch, unless their encoding tables are too large to hold at once.
fn batches(plan: &SpanPlan) -> Vec<BlockBatch<'_>> {
    let mut batches: Vec<BlockBatch> = Vec::new();
    for (number, block) in plan.blocks.iter().enumerate() {
        let with_block = |batch: &BlockBatch| {
            let is_new = |code: &&Arc<_>| !batch.codes.iter().any(|it| Arc::ptr_eq(it, code));
            let added = encoder_bytes(block.codes().filter(is_new));
            added == 0
                || added + batch.codes.iter().map(|it| it.encoder_bytes).sum::<usize>()
                    <= BUSY_ENCODERS
        };
        let place = batches.iter().position(with_block).unwrap_or(batches.len());
        batches.resize_with(batches.len().max(place + 1), BlockBatch::default);
        let BlockBatch { blocks, codes } = &mut batches[place];
        blocks.push(number);
        for code in block.codes().filter(|code| code.encoder_bytes > 0) {
            if !codes.iter().any(|it| Arc::ptr_eq(it, code)) {
                codes.push(code);
            }
        }
    }
    batches
}
