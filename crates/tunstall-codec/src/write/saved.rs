//! A span under a saved code, which leaves nothing to plan but the length of its pages.

use super::block::{Coded, CodedBlock};
use super::codebook::{Plane, Task};
use super::cut::{Cut, SHORT_BLOCK};
use super::paging::{USUAL_SIZE, predicted_page};
use crate::coder::Scratch;
use crate::kernel::Kernel;
use crate::plan::Sample;
use crate::saved::SavedCode;
use crate::workers::Workers;

pub(super) fn under_saved_code(
    tools: (Kernel, &Workers),
    saved: &SavedCode,
    cut: &mut Cut,
) -> Vec<CodedBlock> {
    let ((kernel, workers), encoder) = (tools, saved.encoder());
    let encode = |scratch: &mut Scratch, Plane { symbols, page_len }: Plane| {
        encoder
            .as_ref()?
            .encode_pages(kernel, symbols, page_len, scratch)
    };
    let mut blocks = cut.blocks(SHORT_BLOCK, USUAL_SIZE);
    cut.split(tools, blocks.iter());
    let span = cut.bytes();
    let code = |scratch: &mut Scratch, (number, block): (usize, &mut CodedBlock)| {
        let size = block.layout.size;
        let planes: Vec<_> = (0..size).map(|plane| block.symbols(plane, span)).collect();
        if block.page_len == 0 {
            let predicted = |&plane| Sample::glance(plane, number).predicted_bytes();
            block.page_len = size
                * predicted_page(
                    planes[0].len(),
                    planes.iter().map(predicted).sum(),
                    USUAL_SIZE,
                );
        }
        let page_len = block.page_len / size;
        block.planes.extend(planes.into_iter().map(|symbols| {
            let pages = encode(scratch, Plane { symbols, page_len });
            pages.map(|pages| Coded { code: 0, pages })
        }));
    };
    workers.map(blocks.iter_mut().enumerate().collect(), code);
    cut.fit_pages(tools, &mut blocks, |planes, tasks| {
        let of_task = |_: &Task| workers.map(planes.to_vec(), encode);
        tasks.iter().map(of_task).collect()
    });
    blocks
}
