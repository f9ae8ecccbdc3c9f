//! Codes that live outside the files that use them.

use crate::coder::{AnyCode, PlaneDecoder, PlaneEncoder};
use crate::error::{Error, Fault};
use crate::format::bytes::{Fields, put_varint};
use crate::format::code::require_first_version;
use crate::format::{FIRST_VERSION, seal, unseal, unsealed};
use crate::kernel::{Kernel, with_default_floats};
use crate::model::Model;
use crate::words::{self, Coder, stored};
use once_cell::race::OnceBox;
use std::sync::Arc;
use tunstall_core::Code;

const MAGIC: [u8; 4] = *b"\x89TUC";
const TRAINED: u8 = 0;
const BUILT: u8 = 1;
/// The version of AIVF and shifted codes, and of codes for readings. Every other code keeps the first.
const EXTENDED_VERSION: u8 = 3;

/// A code that the writer and the reader both have, so that short records need carry no model.
///
/// Any input round-trips under any code. Clones share their tables.
///
/// ```
/// use tunstall_codec::{DecodeOptions, Mode, Options, SavedCode, compress};
///
/// let code = SavedCode::train(&[&b"FFFFFFFF:FFFFF,FFFFFFFFFFFF:FF".repeat(100)], Mode::Balanced)?;
/// let record = b"FFFFFF:FFFFFFFFF,FFFF#FFFFFFFFFF".repeat(5);
/// let packed = compress(&record, &Options::new().code(&code))?;
/// assert!(packed.len() < record.len() / 2);
///
/// let loaded = SavedCode::from_bytes(&code.to_bytes())?;
/// assert_eq!(DecodeOptions::new().code(&loaded).decompress(&packed)?, record);
/// # Ok::<(), tunstall_codec::Error>(())
/// ```
#[derive(Clone)]
pub struct SavedCode(Arc<Shared>);

#[expect(clippy::large_enum_variant, reason = "it lies behind an `Arc`")]
enum Body {
    Trained(Model),
    Built(Arc<AnyCode>),
}

struct Shared {
    bytes: Vec<u8>,
    id: u32,
    body: Body,
    // No thread waits for another to fill these cells, so a fork cannot leave them stuck.
    encoder: OnceBox<Option<Arc<PlaneEncoder>>>,
    decoder: OnceBox<Arc<PlaneDecoder>>,
}

impl SavedCode {
    pub(crate) fn trained(model: &Model) -> Result<Self, Error> {
        Self::sealed(FIRST_VERSION, TRAINED, |out| out.extend(model.to_bytes()))
    }

    /// Saves any code: a built one, or one from a policy or word list of your own. It decodes far
    /// more slowly than a trained code, and a short read decodes its whole page or record.
    ///
    /// `bytes` gives the byte that each symbol stands for. By default that is the symbol's number.
    pub fn from_code(code: &Code, bytes: Option<&[u8]>) -> Result<Self, Error> {
        let symbols = code.model().symbols();
        let numbers: Vec<u8> = (0..=255).take(symbols.min(256) as usize).collect();
        let bytes = bytes.unwrap_or(&numbers);
        let refuse = |cause: &dyn std::fmt::Display| {
            Error::InvalidOption(format!("cannot save this code: {cause}"))
        };
        if bytes.len() != numbers.len()
            || (1..bytes.len()).any(|symbol| bytes[..symbol].contains(&bytes[symbol]))
        {
            return Err(refuse(&format_args!(
                "give a different byte for each of its {symbols} symbols"
            )));
        }
        let trees =
            with_default_floats(|| stored::to_bytes(code)).map_err(|error| refuse(&error))?;
        let version = if stored::is_extended(code) {
            EXTENDED_VERSION
        } else {
            FIRST_VERSION
        };
        Self::sealed(version, BUILT, |out| {
            put_varint(out, bytes.len() as u64);
            out.extend(bytes);
            out.extend(trees);
        })
    }

    /// The code given to [`from_code`](Self::from_code). A trained code has none, since its words
    /// can end in the middle of a symbol.
    pub fn code(&self) -> Option<&Code> {
        match &self.0.body {
            Body::Trained(_) => None,
            Body::Built(built) => Some(built.code()),
        }
    }

    /// The byte that each symbol of that [code](Self::code) stands for.
    pub fn symbol_bytes(&self) -> Option<&[u8]> {
        match &self.0.body {
            Body::Trained(_) => None,
            Body::Built(built) => Some(built.bytes()),
        }
    }

    fn sealed(version: u8, kind: u8, fill: impl FnOnce(&mut Vec<u8>)) -> Result<Self, Error> {
        let mut bytes = MAGIC.to_vec();
        bytes.extend([version, kind]);
        fill(&mut bytes);
        seal(&mut bytes, 0);
        Self::from_bytes(&bytes)
    }

    /// Loads what [`to_bytes`](Self::to_bytes) gave. If memory is short for its tables, the error is
    /// [`Error::Io`], of the kind `OutOfMemory`.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        if bytes.is_empty() || !MAGIC.starts_with(&bytes[..bytes.len().min(4)]) {
            return Err(Error::NotSavedCode);
        }
        let Some(([_, _, _, _, version, kind, body @ ..], id)) = unseal(bytes) else {
            let newer = bytes.get(4).filter(|&&version| version > EXTENDED_VERSION);
            let version = newer.copied().unwrap_or(FIRST_VERSION);
            return Err(damaged(unsealed(version, "its checksum is wrong")));
        };
        if *version > EXTENDED_VERSION {
            return Err(Error::NewerVersion {
                found: *version,
                supported: EXTENDED_VERSION,
            });
        }
        let body = match (*version, *kind) {
            (1, TRAINED) => {
                require_first_version(body).map_err(damaged)?;
                Body::Trained(Model::read(body).map_err(damaged)?)
            }
            (1 | EXTENDED_VERSION, BUILT) => {
                let built = with_default_floats(|| read_built(body, *version == EXTENDED_VERSION));
                Body::Built(built?.into())
            }
            _ => return Err(damaged(Fault("it is of an unknown kind"))),
        };
        Ok(Self(Arc::new(Shared {
            bytes: bytes.to_vec(),
            id,
            body,
            encoder: OnceBox::new(),
            decoder: OnceBox::new(),
        })))
    }

    /// The code as a file holds it.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.bytes.clone()
    }

    /// What a file names the code by.
    pub(crate) fn id(&self) -> u32 {
        self.0.id
    }

    pub(crate) fn encoder(&self) -> Option<Arc<PlaneEncoder>> {
        let build = || match &self.0.body {
            Body::Trained(model) => PlaneEncoder::new(model, usize::MAX),
            Body::Built(code) => Some(PlaneEncoder::any(code.clone())),
        };
        self.0
            .encoder
            .get_or_init(|| Box::new(build().map(PlaneEncoder::for_first_version).map(Arc::new)))
            .clone()
    }

    /// The `code` that the caller gave, if it has the `id` that a file names.
    pub(crate) fn named(code: Option<&Self>, id: u32) -> Result<&Self, Error> {
        let code = code.ok_or(Error::CodeNeeded)?;
        (code.id() == id).then_some(code).ok_or(Error::WrongCode)
    }

    pub(crate) fn decoder(&self) -> Arc<PlaneDecoder> {
        let build = || match &self.0.body {
            Body::Trained(model) => PlaneDecoder::new(model, Kernel::fastest()),
            Body::Built(code) => PlaneDecoder::any(code.clone()),
        };
        self.0
            .decoder
            .get_or_init(|| Box::new(Arc::new(build())))
            .clone()
    }
}

fn damaged(Fault(cause): Fault) -> Error {
    Error::CorruptCode { cause }
}

fn read_built(body: &[u8], is_extended: bool) -> Result<AnyCode, Error> {
    let mut fields = Fields(body);
    let count = fields.at_most(256).map_err(damaged)?;
    let bytes = fields.take(count).map_err(damaged)?;
    let coder = stored::from_bytes(fields.0, is_extended).and_then(|code| Coder::new(&code));
    let coder = coder.map_err(|error| match error {
        words::Error::Code(tunstall_core::Error::OutOfMemory { .. }) => {
            Error::Io(std::io::ErrorKind::OutOfMemory.into())
        }
        _ => damaged(Fault("its trees are invalid")),
    })?;
    AnyCode::new(coder, bytes).map_err(damaged)
}

impl std::fmt::Debug for SavedCode {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "SavedCode({:08x})", self.0.id)
    }
}
