//! Planes under any [`Code`], whatever its codeword size. This is general and not fast.

use crate::error::{Fault, require};
use crate::words::Coder;
use std::ops::Range;
use tunstall_core::Code;

#[derive(Debug)]
pub(crate) struct AnyCode {
    coder: Coder,
    /// The byte of each of the first symbols. Later symbols decode as the byte 0.
    bytes: Vec<u8>,
    symbols: [Option<u32>; 256],
}

impl AnyCode {
    pub(crate) fn new(coder: Coder, bytes: &[u8]) -> Result<Self, Fault> {
        let mut symbols = [None; 256];
        for (&byte, symbol) in bytes.iter().zip(0..) {
            require(
                symbols[usize::from(byte)].replace(symbol).is_none(),
                "two symbols stand for one byte",
            )?;
        }
        Ok(Self {
            coder,
            bytes: bytes.to_vec(),
            symbols,
        })
    }

    pub(crate) fn code(&self) -> &Code {
        self.coder.code()
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Where a byte cannot occur, the likeliest symbol stands in for it, and its position is added
    /// to `misfits`. `None` if the source ends before the input does.
    pub(super) fn encode(
        &self,
        bytes: &[u8],
        lane: Range<usize>,
        misfits: &mut Vec<u32>,
    ) -> Option<Vec<u8>> {
        let model = self.code().model();
        let mut state = model.start();
        let mut symbols = Vec::with_capacity(lane.len());
        for (&byte, position) in bytes[lane.clone()].iter().zip(lane.start as u32..) {
            let branches = model.branches(state);
            let find = |symbol| branches.binary_search_by_key(&symbol, |it| it.symbol).ok();
            let branch = match self.symbols[usize::from(byte)].and_then(find) {
                Some(index) => &branches[index],
                None => {
                    misfits.push(position);
                    let of_bytes = branches.iter().take(256);
                    of_bytes.max_by(|a, b| a.probability.total_cmp(&b.probability))?
                }
            };
            symbols.push(branch.symbol);
            state = branch.next;
        }
        self.coder.encode(&symbols).ok()
    }

    pub(super) fn decode(&self, codewords: &[u8], out: &mut [u8]) -> Result<(), Fault> {
        let mut symbols = vec![0u32; out.len()];
        self.coder
            .decode_into(codewords, &mut symbols)
            .map_err(|_| Fault("the codewords do not suit the saved code"))?;
        out.iter_mut().zip(symbols).for_each(|(byte, symbol)| {
            *byte = self.bytes.get(symbol as usize).copied().unwrap_or(0)
        });
        Ok(())
    }
}
