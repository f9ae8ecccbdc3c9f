//! Opening a base that may be compressed.

use super::access::Reader;
use super::options::DecodeOptions;
use crate::base::Base;
use crate::error::Error;
use crate::format::header::MAGIC;
use crate::format::record::{RECORD_HEAD, Record};
use crate::storage::{Storage, fetch_up_to};

/// Whether the `start` of some data, which is 16 bytes or all of it, is that of a compressed file.
/// About one in 20,000 random starts passes for that of a short one.
pub fn is_compressed(start: &[u8]) -> bool {
    start.starts_with(&MAGIC) || Record::peek(start).is_some()
}

impl Base {
    /// A base of these bytes, or of their original if they are a compressed file.
    pub fn new(storage: impl Storage + Send + 'static) -> Result<Self, Error> {
        Self::with_options(storage, &DecodeOptions::new())
    }

    /// The same, with options for reading a compressed file. If they hold its own base, the two make
    /// a chain. It is always read on the thread that needs its bytes.
    pub fn with_options(
        storage: impl Storage + Send + 'static,
        options: &DecodeOptions,
    ) -> Result<Self, Error> {
        Self::from_shards([storage], options)
    }

    /// A base of several files, each plain or compressed. Their originals are joined in this order,
    /// and a tensor is found in whichever holds it. They share the options' memory budget.
    pub fn from_shards<S: Storage + Send + 'static>(
        shards: impl IntoIterator<Item = S>,
        options: &DecodeOptions,
    ) -> Result<Self, Error> {
        let shards: Vec<_> = shards.into_iter().collect();
        let budget = options.memory_budget / shards.len().max(1);
        let options = options.clone().threads(1).memory_budget(budget);
        let originals = shards
            .into_iter()
            .map(|shard| original(Box::new(shard), &options));
        Self::joining(originals.collect::<Result<_, _>>()?)
    }
}

fn original(
    shard: Box<dyn Storage + Send>,
    options: &DecodeOptions,
) -> Result<Box<dyn Storage + Send>, Error> {
    let size = shard.size()?;
    let start = fetch_up_to(&shard, size, 0, RECORD_HEAD)?;
    // A record has only one byte of magic, which plain data may start with too.
    let is_compressed = match Record::peek(&start) {
        Some(record) => record.is_sealed(&fetch_up_to(&shard, size, 0, record.size)?),
        None => start.starts_with(&MAGIC),
    };
    Ok(match is_compressed {
        true => Box::new(Reader::with_options(shard, options)?),
        false => shard,
    })
}
