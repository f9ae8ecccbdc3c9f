//! Decompressing through [`Read`], from the start of a file to its end.

use super::block::ReadyBlock;
use super::code::MemberCodes;
use super::pages::ReadyPages;
use super::scratch::ReadBuffers;
use super::walk::{Content, Order, Piece, StreamSource, Walker};
use crate::coder::PlaneDecoder;
use crate::error::{Error, Locate};
use crate::format::MAX_BLOCK;
use crate::format::paged::PagedBlock;
use crate::kernel::Kernel;
use crate::read::options::DecodeOptions;
use crate::workers::Workers;
use std::io::{self, BufRead, Read};
use std::ops::Range;
use std::sync::Arc;

/// Enough blocks at once that few threads idle at the end of a batch.
const BLOCKS_PER_THREAD: usize = 8;
/// Bounds a batch's input and output, at about 16 MiB each.
const MOST_BLOCKS: usize = 64;

/// Where the input stands after a piece.
enum Boundary {
    InsideMember,
    /// The end of a member, after which a pipe can stay silent for good. Or that of a set of codes,
    /// whose tables must be freed before those of the next are built.
    EndOfBatch,
    EndOfInput,
}

/// A block whose bytes have been read, and whose decoders are at hand.
enum WaitingBlock {
    Piece(Box<ReadyBlock>),
    /// With its description.
    Pages(Box<ReadyPages<Arc<PlaneDecoder>>>, Vec<u8>),
}

impl WaitingBlock {
    fn len(&self) -> usize {
        match self {
            Self::Piece(block) => block.len,
            Self::Pages(_, description) => PagedBlock::reread(description).len,
        }
    }
}

/// Decompresses a stream in bounded memory. Joined files read as their joined originals.
///
/// Each block is checked before its bytes are returned. Damage is an [`io::Error`] that
/// [`Error::from`] turns back into an [`Error`], and every read after an error fails too. All of a
/// complete file comes out with no wait for further input.
///
/// ```
/// use std::io::Read;
/// use tunstall_codec::{Decoder, Options, compress};
///
/// let packed = compress(b"aaaaaaab", &Options::new())?;
/// let mut text = String::new();
/// Decoder::new(&packed[..])?.read_to_string(&mut text)?;
/// assert_eq!(text, "aaaaaaab");
/// # Ok::<(), tunstall_codec::Error>(())
/// ```
pub struct Decoder<R: Read>(Decoding<R>);

/// Its work is done with `dyn Read` for `R`, so that it is compiled only once.
struct Decoding<R: ?Sized> {
    order: Order,
    codes: MemberCodes,
    options: DecodeOptions,
    kernel: Kernel,
    workers: Workers,
    /// The length of the original, up to the last block that has been read.
    original_len: u64,
    decoded: Vec<u8>,
    unread: Range<usize>,
    /// Held back until the sound bytes before it have been read.
    failure: Option<Error>,
    stops_after_file: bool,
    walker: Walker<StreamSource<R>>,
}

impl<R: Read> Decoder<R> {
    /// A decoder that reads from `input`.
    pub fn new(input: R) -> Result<Self, Error> {
        Self::with_options(input, &DecodeOptions::new())
    }

    /// A decoder with options.
    pub fn with_options(input: R, options: &DecodeOptions) -> Result<Self, Error> {
        let kernel = options.chosen_kernel()?;
        Ok(Self(Decoding {
            walker: Walker::new(StreamSource::new(input), 0, None),
            order: Order::default(),
            codes: MemberCodes::new(kernel),
            options: options.clone(),
            kernel,
            workers: Workers::new(options.threads),
            original_len: 0,
            decoded: Vec::new(),
            unread: 0..0,
            failure: None,
            stops_after_file: false,
        }))
    }

    /// Stops at the end of the first file, and takes no later byte from the input. What follows may
    /// be another file, or anything else.
    ///
    /// [`compress`](crate::compress) writes one file. So does an [`Encoder`](crate::Encoder) that
    /// is not flushed before it finishes.
    ///
    /// ```
    /// use std::io::Read;
    /// use tunstall_codec::{Decoder, Options, compress};
    ///
    /// let stream = [&compress(b"aaaaaaab", &Options::new())?[..], b"the rest"].concat();
    /// let (mut decoder, mut text) = (Decoder::new(&stream[..])?.single_file(), String::new());
    /// decoder.read_to_string(&mut text)?;
    /// assert_eq!(text, "aaaaaaab");
    /// assert_eq!(decoder.into_inner(), b"the rest");
    /// # Ok::<(), tunstall_codec::Error>(())
    /// ```
    #[must_use]
    pub fn single_file(mut self) -> Self {
        self.0.stops_after_file = true;
        self
    }

    /// Gives back the input. Once a read has returned no bytes, that stands right after the
    /// compressed data. Before then, the file's last bytes may be unread, and so unchecked.
    pub fn into_inner(self) -> R {
        self.0.walker.source.input
    }
}

impl Decoding<dyn Read + '_> {
    fn fill(&mut self) -> io::Result<&[u8]> {
        while self.unread.is_empty() {
            if let Some(failure) = &mut self.failure {
                let again = Error::Io(io::Error::other(failure.to_string()));
                return Err(std::mem::replace(failure, again).into());
            }
            match self.advance() {
                Ok(Boundary::EndOfInput) => break,
                Ok(_) => {}
                Err(error) => self.failure = Some(error),
            }
        }
        Ok(&self.decoded[self.unread.clone()])
    }

    /// Reads a batch of blocks and decodes them.
    fn advance(&mut self) -> Result<Boundary, Error> {
        if self.stops_after_file && self.walker.position > 0 && self.order.is_between_files() {
            return Ok(Boundary::EndOfInput);
        }
        self.walker.source.forget();
        let most_blocks = match self.workers.threads() {
            1 => 1,
            threads => MOST_BLOCKS.min(BLOCKS_PER_THREAD * threads),
        };
        let mut batch = Vec::new();
        let reached = loop {
            let reached = self.read_piece(&mut batch);
            let (_, input) = self.walker.source.kept();
            let is_full = batch.len() == most_blocks || input.len() >= most_blocks * MAX_BLOCK;
            if is_full || !matches!(reached, Ok(Boundary::InsideMember)) {
                break reached;
            }
        };
        self.decode(&batch)?;
        reached
    }

    /// Reads a header, chunk or record, and adds its block to `batch` if it has one.
    fn read_piece(&mut self, batch: &mut Vec<WaitingBlock>) -> Result<Boundary, Error> {
        let position = self.walker.position;
        let Some(Piece { bytes, frame, .. }) = self.walker.next()? else {
            self.order.end_file().at(position)?;
            return Ok(Boundary::EndOfInput);
        };
        let (saved, mut unread) = (self.options.code.as_ref(), None);
        let mut count_output = |len: usize| {
            self.original_len += len as u64;
            self.options.admit(self.original_len)
        };
        match self.order.admit(frame).at(position)? {
            Content::Nothing => {}
            Content::Code(number, source) => self.codes.add(number, source, position, saved)?,
            Content::Block(block) => {
                count_output(block.len)?;
                let ready = ReadyBlock::new(&block, bytes, position, |code, plane| {
                    self.codes.decoder_for(code, plane, position)
                });
                batch.push(WaitingBlock::Piece(ready?.into()));
            }
            Content::Paged(block) => {
                count_output(block.len)?;
                let first_page = position + bytes.len() as u64;
                let ready = ReadyPages::new(&block, first_page, |code, plane| {
                    self.codes.decoder_for(code, plane, position)
                });
                let (size, description) = (block.size, block.description.to_vec());
                unread = Some((size, WaitingBlock::Pages(ready?.into(), description)));
            }
            Content::Record(record) => {
                count_output(record.len)?;
                let ready = ReadyBlock::of_record(self.kernel, &record, bytes, position, saved)?;
                batch.push(WaitingBlock::Piece(ready.into()));
                return Ok(Boundary::EndOfBatch);
            }
            Content::EndOfCodes | Content::End(..) => {
                self.codes.clear();
                return Ok(Boundary::EndOfBatch);
            }
        }
        if let Some((size, block)) = unread {
            self.walker.read_pages(size)?;
            batch.push(block);
        }
        Ok(Boundary::InsideMember)
    }

    /// Makes the blocks of `batch` the unread bytes, up to the first that fails.
    fn decode(&mut self, batch: &[WaitingBlock]) -> Result<(), Error> {
        let len: usize = batch.iter().map(WaitingBlock::len).sum();
        self.decoded.resize(self.decoded.len().max(len), 0);
        let (kernel, mut rest) = (self.kernel, &mut self.decoded[..]);
        let base = self.options.base.as_ref();
        let (input_position, input) = self.walker.source.kept();
        let jobs = batch
            .iter()
            .filter_map(|job| Some((job, rest.split_off_mut(..job.len())?)));
        let decode = |scratch: &mut ReadBuffers, (job, out): (&WaitingBlock, &mut [u8])| {
            let from = |position| &input[(position - input_position) as usize..];
            let workspace = &mut scratch.workspace;
            match job {
                WaitingBlock::Piece(block) => {
                    block.decode(kernel, from(block.position), workspace, out)
                }
                WaitingBlock::Pages(pages, description) => {
                    let block = PagedBlock::reread(description);
                    pages.read(
                        (kernel, base),
                        &block,
                        from(pages.position),
                        0,
                        out,
                        workspace,
                    )
                }
            }
            .map(|()| job.len())
        };
        self.unread = 0..0;
        for len in self.workers.map(jobs.collect(), decode) {
            self.unread.end += len?;
        }
        Ok(())
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Decoding::<dyn Read>::fill(&mut self.0)
    }

    fn consume(&mut self, count: usize) {
        self.0.unread.start += count.min(self.0.unread.len());
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: Read> std::fmt::Debug for Decoder<R> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Decoder")
            .field("position", &self.0.walker.position)
            .finish_non_exhaustive()
    }
}
