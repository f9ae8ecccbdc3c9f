//! The bytes that a file can be stored against. `read` opens those that are compressed.

use crate::base_id::BaseId;
use crate::error::Error;
use crate::format::checksum;
use crate::storage::Storage;
use once_cell::race::OnceBox;
use std::cell::Cell;
use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::{fmt, io};

/// A fingerprint covers so many stretches of this length.
const SAMPLES: u64 = 16;
const SAMPLE: u64 = 1024;

/// Each link of a chain takes about 2.5 KiB of stack, so this many fit in that of any usual thread.
const MOST_LINKS: usize = 256;

thread_local!(static OPEN_LINKS: Cell<usize> = const { Cell::new(0) });

/// An earlier version of some data, such as the last checkpoint or the model that was fine-tuned.
///
/// With [`Options::base`](crate::Options::base), the parts of an input that are close to it are stored
/// as differences. Safetensors are matched by name, type and shape, and anything else by position.
/// Reading then needs the same base, in [`DecodeOptions::base`](crate::DecodeOptions::base), and
/// fetches only the parts of it that it uses. Those are checked, so a wrong base never gives a wrong byte.
///
/// ```
/// use tunstall_codec::{Base, DecodeOptions, Options, compress};
///
/// let first: Vec<u8> = (0..200_000u32).map(|at| (at.wrapping_mul(at) / 7) as u8).collect();
/// let mut second = first.clone();
/// second[70_000] ^= 1;
///
/// // A base may be plain or compressed.
/// let base = Base::new(compress(&first, &Options::new())?)?;
/// let packed = compress(&second, &Options::new().base(&base))?;
/// assert!(packed.len() < 1000);
/// assert_eq!(DecodeOptions::new().base(&base).decompress(&packed)?, second);
/// # Ok::<(), tunstall_codec::Error>(())
/// ```
///
/// A compressed base may have a base of its own, in a chain of up to 256. Clones share the storage.
/// As a [`Storage`], it gives the bytes of its original.
#[derive(Clone)]
pub struct Base(Arc<AssertUnwindSafe<Shards>>);

/// A read of a base on this thread, which may be inside that of another.
struct ChainLink;

impl ChainLink {
    fn enter() -> Result<Self, Error> {
        if OPEN_LINKS.get() == MOST_LINKS {
            return Err(Error::InvalidOption(format!(
                "a chain has more than {MOST_LINKS} bases; decompress one in its middle, and give that in place of the earlier ones"
            )));
        }
        OPEN_LINKS.set(OPEN_LINKS.get() + 1);
        Ok(Self)
    }
}

impl Drop for ChainLink {
    fn drop(&mut self) {
        OPEN_LINKS.set(OPEN_LINKS.get() - 1);
    }
}

struct Shards {
    /// Each with its part of the whole, in order.
    all: Vec<(Range<u64>, Box<dyn Storage + Send>)>,
    fingerprint: OnceBox<u32>,
}

impl Base {
    /// A base of these bytes as they are, even if they look compressed. A [`Reader`](crate::Reader)
    /// that is open already can be given here.
    pub fn plain(storage: impl Storage + Send + 'static) -> Result<Self, Error> {
        Self::joining(vec![Box::new(storage)])
    }

    pub(crate) fn joining(originals: Vec<Box<dyn Storage + Send>>) -> Result<Self, Error> {
        let (mut all, mut len) = (Vec::new(), 0u64);
        for shard in originals {
            let end = len.saturating_add(shard.size()?);
            all.push((std::mem::replace(&mut len, end)..end, shard));
        }
        let fingerprint = OnceBox::new();
        Ok(Self(Arc::new(AssertUnwindSafe(Shards {
            all,
            fingerprint,
        }))))
    }

    /// What [`Info::base`](crate::Info::base) gives for a file that is stored against it. The first
    /// call reads 16 KiB.
    pub fn id(&self) -> Result<BaseId, Error> {
        let len = self.len();
        let sample = || {
            let each = len.min(SAMPLE);
            let mut bytes = vec![0; (SAMPLES * each) as usize];
            for (out, number) in bytes.chunks_mut(each.max(1) as usize).zip(0..) {
                self.read((len - each) / (SAMPLES - 1) * number, out)?;
            }
            Ok::<_, Error>(Box::new(checksum(&bytes)))
        };
        let fingerprint = *self.0.fingerprint.get_or_try_init(sample)?;
        Ok(BaseId { len, fingerprint })
    }

    pub(crate) fn len(&self) -> u64 {
        self.0.all.last().map_or(0, |(last, _)| last.end)
    }

    pub(crate) fn shards(&self) -> impl Iterator<Item = Range<u64>> {
        self.0.all.iter().map(|(extent, _)| extent.clone())
    }

    fn shards_from(&self, offset: u64) -> &[(Range<u64>, Box<dyn Storage + Send>)] {
        &self.0.all[self
            .0
            .all
            .partition_point(|(extent, _)| extent.end <= offset)..]
    }

    /// Fills `out` with its bytes from `offset` on.
    pub(crate) fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), Error> {
        let _link = ChainLink::enter()?;
        self.fetch_into(offset, out)
            .map_err(|error| match error.into() {
                of_the_chain @ Error::InvalidOption(_) => of_the_chain,
                error => Error::InBase(Box::new(error)),
            })
    }

    /// The `len` bytes from `offset` on. They are borrowed if they are in memory, or else read into `room`.
    #[inline]
    pub(crate) fn fetch<'a>(
        &'a self,
        offset: u64,
        len: usize,
        room: impl FnOnce() -> &'a mut [u8],
    ) -> Result<&'a [u8], Error> {
        let in_memory = || {
            let (extent, shard) = self.shards_from(offset).first()?;
            shard
                .in_memory()?
                .get((offset - extent.start) as usize..)?
                .get(..len)
        };
        if let Some(bytes) = in_memory() {
            return Ok(bytes);
        }
        let bytes = room();
        self.read(offset, bytes)?;
        Ok(bytes)
    }
}

impl Storage for Base {
    fn size(&self) -> io::Result<u64> {
        Ok(self.len())
    }

    fn fetch_into(&self, mut position: u64, mut out: &mut [u8]) -> io::Result<()> {
        let mut shards = self.shards_from(position).iter();
        while !out.is_empty() {
            let (extent, shard) = shards.next().ok_or(io::ErrorKind::UnexpectedEof)?;
            let part;
            (part, out) = out.split_at_mut((extent.end - position).min(out.len() as u64) as usize);
            shard.fetch_into(position - extent.start, part)?;
            position = extent.end;
        }
        Ok(())
    }

    fn in_memory(&self) -> Option<&[u8]> {
        match &self.0.all[..] {
            [(_, only)] => only.in_memory(),
            _ => None,
        }
    }
}

impl fmt::Debug for Base {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Base")
            .field("len", &self.len())
            .field("shards", &self.0.all.len())
            .finish_non_exhaustive()
    }
}
