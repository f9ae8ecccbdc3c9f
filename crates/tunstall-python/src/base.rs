//! The earlier data that a file is stored against.

use std::path::PathBuf;

use pyo3::prelude::*;
use tunstall_codec::{Error, Storage};

use crate::backing::{Backing, Source};
use crate::errors::{Outcome, detached};
use crate::options::{Base, Decoding};
use crate::reader::Reader;

#[derive(FromPyObject)]
pub(crate) enum Shard {
    Open(Py<Reader>),
    Stored(Source),
}

/// The base at the near end of a chain, each of whose `links` is a list of shards.
#[pyfunction]
pub(crate) fn open_base(
    py: Python<'_>,
    links: Vec<Vec<Shard>>,
    decoding: Decoding,
) -> Outcome<Base> {
    let storage = |shard| -> Outcome<Box<dyn Storage + Send>> {
        match shard {
            Shard::Open(reader) => reader.get().as_storage(py),
            Shard::Stored(source) => Ok(Box::new(Backing::open(py, source)?)),
        }
    };
    let links = links
        .into_iter()
        .map(|shards| shards.into_iter().map(storage).collect());
    let (links, options) = (links.collect::<Outcome<_>>()?, decoding.options());
    detached(py, || {
        let base = tunstall_codec::Base::from_chain(links, &options);
        Ok(Base(base.map_err(|error| Error::InBase(error.into()))?))
    })
}

/// The files at `path` that are the base of a file called `name`.
#[pyfunction]
pub(crate) fn base_files(name: PathBuf, path: PathBuf) -> Outcome<Vec<PathBuf>> {
    Ok(tunstall_codec::Base::files_for(&name, &path)?)
}
