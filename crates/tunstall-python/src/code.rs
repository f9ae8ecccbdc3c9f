//! Building a code, reading its words, and coding symbols with it.

use std::sync::OnceLock;

use numpy::{Element, PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyTuple};
use tunstall_codec::SavedCode;
use tunstall_codec::words::{Coder, Symbol};
use tunstall_core::{CodeKind, Size, Source};
use tunstall_kernels::with_default_floats;
use tunstall_markov::{Budget, Fit, LogRates, MarkovSource, Preset, ReadingFit};
use tunstall_report::{Format, Report};

use crate::errors::{Failure, Outcome, detached};
use crate::memory::{bytes_of, require_room, shortage};

/// The most words, and symbols in them all, that are made into Python objects: a few gigabytes.
const MOST_WORDS: u64 = 1 << 24;
const MOST_SYMBOLS: usize = 1 << 29;

/// The most that a coder's tables take, and room for them to grow in.
const CODER_BYTES: usize = 96 << 20;
/// The bytes of a tuple and of its place in a list, and of an `int` that Python does not share.
const TUPLE_BYTES: usize = 96;
const INT_BYTES: usize = 32;

/// Fails unless a vector can grow to `count` items. It doubles as it grows.
fn require_vector<T>(count: usize) -> Outcome<()> {
    require_room(count.saturating_mul(2 * size_of::<T>()))
}

/// Symbols, in any of the widths that the codec takes.
#[derive(FromPyObject, IntoPyObject)]
enum Symbols<'py> {
    Narrow(Bound<'py, PyArray1<u8>>),
    Medium(Bound<'py, PyArray1<u16>>),
    Wide(Bound<'py, PyArray1<u32>>),
}

/// Evaluates `$work` without the GIL, with `$slice` bound to the symbols in their own width.
macro_rules! with_symbols {
    ($symbols:expr, |$slice:ident| $work:expr) => {
        match $symbols {
            Symbols::Narrow(array) => with_slice(&array, |$slice| $work),
            Symbols::Medium(array) => with_slice(&array, |$slice| $work),
            Symbols::Wide(array) => with_slice(&array, |$slice| $work),
        }
    };
}

fn with_slice<S: Element, T: Send>(
    array: &Bound<'_, PyArray1<S>>,
    work: impl FnOnce(&[S]) -> Outcome<T> + Send,
) -> Outcome<T> {
    let borrowed = array.try_readonly()?;
    let slice = borrowed.as_slice()?;
    detached(array.py(), || work(slice))
}

/// Works on a sensor's readings, which takes a few copies of them.
fn with_log<T: Send>(
    log: &Bound<'_, PyArray1<i32>>,
    work: impl FnOnce(&[i32]) -> Outcome<T> + Send,
) -> Outcome<T> {
    with_slice(log, |log| {
        require_vector::<u64>(log.len())?;
        with_default_floats(|| work(log))
    })
}

/// The bits for each tree, or else the leaves in all.
#[derive(Clone, Copy, FromPyObject)]
struct Sizing(bool, u64);

impl Sizing {
    fn size(self) -> Size {
        match self {
            Self(true, bits) => Size::Bits(bits.try_into().unwrap_or(u32::MAX)),
            Self(false, leaves) => Size::Leaves(leaves),
        }
    }

    fn memoryless(self, source: &Source, kind: &str) -> Outcome<Code> {
        Ok(match kind.parse()? {
            CodeKind::Tunstall => tunstall_core::Code::build(source, self.size())?.into(),
            kind => tunstall_markov::build(&source.into(), kind, self.size())?.into(),
        })
    }

    fn with_states(self, source: &MarkovSource, policy: &str, kind: &str) -> Outcome<Code> {
        let (policy, kind): (Preset, CodeKind) = (policy.parse()?, kind.parse()?);
        if kind != CodeKind::Tunstall {
            if policy != Preset::Best {
                return Err(Failure::new(
                    "only a Tunstall code has a choice of policy: leave it out",
                ));
            }
            return Ok(tunstall_markov::build(source, kind, self.size())?.into());
        }
        let budget = if self.0 {
            Budget::PerTree
        } else {
            Budget::Total
        };
        Ok(policy.build(source, budget(self.size()))?.into())
    }
}

/// Builds without the GIL. A library in the process may have changed how floats round, which
/// would break ties another way.
fn built(py: Python<'_>, build: impl FnOnce() -> Outcome<Code> + Send) -> Outcome<Code> {
    detached(py, || with_default_floats(build))
}

#[pyclass(frozen, module = "tunstall._native")]
pub(crate) struct Code {
    code: tunstall_core::Code,
    /// The coder's tables cost more than the code, so they wait until they are needed.
    coder: OnceLock<Coder>,
}

impl From<tunstall_core::Code> for Code {
    fn from(code: tunstall_core::Code) -> Self {
        Self {
            code,
            coder: OnceLock::new(),
        }
    }
}

impl Code {
    fn coder(&self) -> Outcome<&Coder> {
        if let Some(coder) = self.coder.get() {
            return Ok(coder);
        }
        require_room(CODER_BYTES)?;
        let coder = Coder::new(&self.code)?;
        Ok(self.coder.get_or_init(|| coder))
    }

    /// The bits of a packed codeword, or a little fewer.
    fn codeword_bits(&self) -> usize {
        self.code.codewords().max(2).ilog2() as usize
    }

    fn parse<S: Symbol>(&self, symbols: &[S]) -> Outcome<Vec<u64>> {
        let coder = self.coder()?;
        // There are usually far fewer words than symbols. If that matters, they are counted first.
        if require_vector::<u64>(symbols.len()).is_err() {
            let (mut stream, mut bytes) = (coder.stream(), 0);
            for piece in symbols.chunks(1 << 12) {
                bytes += stream.push(piece)?.len();
            }
            require_vector::<u64>(bytes.saturating_mul(8) / self.codeword_bits())?;
        }
        Ok(coder.parse(symbols)?)
    }

    fn expand<'py, S: Symbol + Element>(
        &self,
        codewords: &Bound<'py, PyArray1<u64>>,
        wanted: Option<usize>,
    ) -> Outcome<Bound<'py, PyArray1<S>>> {
        let length = wanted.unwrap_or(usize::MAX);
        let symbols = with_slice(codewords, |codewords| {
            // A length too large for memory may be a mistake. Decode what fits, to find out.
            let (coder, mut limit) = (self.coder()?, length);
            while require_vector::<S>(limit).is_err() {
                limit /= 2;
            }
            match coder.expand(codewords, limit)? {
                symbols if symbols.len() == limit && limit < length => Err(shortage(
                    wanted.unwrap_or(limit).saturating_mul(size_of::<S>()),
                )),
                symbols => Ok(symbols),
            }
        })?;
        if wanted.is_some() && symbols.len() < length {
            let found = symbols.len();
            return Err(Failure::new(format_args!(
                "the codewords hold {found} symbols, not {length}: give the length that was encoded"
            )));
        }
        Ok(PyArray1::from_vec(codewords.py(), symbols))
    }

    /// Refuses a code whose words would fill the memory, before making any. Returns the number of
    /// symbols in them all.
    fn check_listable(&self) -> Outcome<usize> {
        let mut fits = self.code.leaves() <= MOST_WORDS;
        let (mut words, mut symbols) = (fits.then(|| self.code.words()).transpose()?, 0);
        while fits && let Some(word) = words.as_mut().and_then(|words| words.advance()) {
            symbols += word.symbols.len();
            fits = symbols <= MOST_SYMBOLS;
        }
        let message = "the code has more than 2^24 words, or 2^29 symbols in them, to list: use a smaller size";
        if fits {
            Ok(symbols)
        } else {
            Err(Failure::new(message))
        }
    }
}

#[pymethods]
impl Code {
    #[staticmethod]
    fn from_pmf(py: Python<'_>, pmf: Vec<f64>, sizing: Sizing, kind: &str) -> Outcome<Self> {
        built(py, || {
            sizing.memoryless(&Source::from_probabilities(&pmf)?, kind)
        })
    }

    #[staticmethod]
    fn from_counts(py: Python<'_>, counts: Vec<u64>, sizing: Sizing, kind: &str) -> Outcome<Self> {
        built(py, || {
            sizing.memoryless(&Source::from_counts(&counts)?, kind)
        })
    }

    #[staticmethod]
    fn from_markov(
        py: Python<'_>,
        matrix: Vec<Vec<f64>>,
        sizing: Sizing,
        policy: &str,
        kind: &str,
    ) -> Outcome<Self> {
        built(py, || {
            sizing.with_states(&MarkovSource::from_matrix(&matrix)?, policy, kind)
        })
    }

    #[staticmethod]
    fn from_samples(
        samples: &Bound<'_, PyArray1<i32>>,
        bits: u64,
        width: u64,
        signed: Option<bool>,
        differences: bool,
        kind: &str,
    ) -> Outcome<Self> {
        let [bits, width] = [bits, width].map(|count| count.try_into().unwrap_or(u32::MAX));
        let fit = ReadingFit::width(width).differences(differences);
        let fit = signed.map_or(fit, |signed| fit.signed(signed));
        with_log(samples, |log| {
            Ok(fit.build(log, kind.parse()?, bits)?.into())
        })
    }

    #[staticmethod]
    fn fit(
        data: Symbols<'_>,
        order: usize,
        smoothing: f64,
        alphabet: Option<u64>,
        sizing: Sizing,
        policy: &str,
        kind: &str,
    ) -> Outcome<Self> {
        let fit = Fit::order(order).smoothing(smoothing);
        let fit = alphabet.map_or(fit, |size| {
            fit.alphabet(size.try_into().unwrap_or(u32::MAX))
        });
        with_symbols!(data, |data| {
            // Fitting begins with a copy of the symbols.
            require_room(data.len().saturating_mul(size_of::<u32>()))?;
            with_default_floats(|| sizing.with_states(fit.to(data)?.source(), policy, kind))
        })
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8]) -> Outcome<Self> {
        let trained =
            "this is a trained code, which has no words to list: load it as a `SavedCode`";
        detached(py, || {
            let saved = SavedCode::from_bytes(bytes)?;
            Ok(saved
                .code()
                .ok_or_else(|| Failure::new(trained))?
                .clone()
                .into())
        })
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> Outcome<Bound<'py, PyBytes>> {
        let saved = detached(
            py,
            || Ok(SavedCode::from_code(&self.code, None)?.to_bytes()),
        )?;
        bytes_of(py, &saved)
    }

    /// The trees, the alphabet's size, the leaves and the codewords.
    fn counts(&self) -> (u32, u64, u64, u64) {
        let code = &self.code;
        (
            code.trees(),
            code.model().symbols(),
            code.leaves(),
            code.codewords(),
        )
    }

    /// The expected length, the rate and the entropy.
    fn figures(&self) -> (f64, f64, f64) {
        (
            self.code.expected_length(),
            self.code.rate(),
            self.code.entropy(),
        )
    }

    fn kind(&self) -> &'static str {
        self.code.kind().name()
    }

    /// The least and the greatest reading, if the code is for readings.
    fn reading_range(&self) -> Option<(i32, i32)> {
        Some(self.code.readings()?.range().into_inner())
    }

    /// The bits a reading that a log takes under this code, Rice's and Huffman's.
    fn log_rates(&self, log: &Bound<'_, PyArray1<i32>>) -> Outcome<(f64, f64, f64)> {
        let rates = with_log(log, |log| Ok(LogRates::of(&self.code, log)?))?;
        Ok((rates.code, rates.rice, rates.huffman))
    }

    fn encode_readings<'py>(
        &self,
        log: &Bound<'py, PyArray1<i32>>,
    ) -> Outcome<Bound<'py, PyArray1<u8>>> {
        let bytes = with_log(log, |log| Ok(self.coder()?.encode_readings(log)?))?;
        Ok(PyArray1::from_vec(log.py(), bytes))
    }

    fn decode_readings<'py>(
        &self,
        packed: &Bound<'py, PyArray1<u8>>,
        length: usize,
    ) -> Outcome<Bound<'py, PyArray1<i32>>> {
        let readings = with_slice(packed, |bytes| {
            // A word is no longer than the code has words, so a wrong length asks for no more.
            let most = bytes
                .len()
                .saturating_mul(8)
                .saturating_mul(self.code.leaves() as usize);
            require_vector::<i32>(length.min(most))?;
            Ok(self.coder()?.decode_readings(bytes, length)?)
        })?;
        Ok(PyArray1::from_vec(packed.py(), readings))
    }

    fn is_approximate(&self) -> bool {
        self.code.is_approximate()
    }

    fn words<'py>(&self, py: Python<'py>) -> Outcome<Bound<'py, PyList>> {
        let mut words = detached(py, || {
            let (symbols, words) = (self.check_listable()?, self.code.words()?);
            let is_wide = self.code.model().symbols() > 256;
            let symbol_bytes = size_of::<usize>() + if is_wide { INT_BYTES } else { 0 };
            let tuples = self.code.leaves() as usize * TUPLE_BYTES;
            require_room(tuples.saturating_add(symbols.saturating_mul(symbol_bytes)))?;
            Ok(words)
        })?;
        let list = PyList::empty(py);
        while let Some(word) = words.advance() {
            list.append(PyTuple::new(py, &word.symbols)?)?;
            py.check_signals()?;
        }
        Ok(list)
    }

    /// For each word: its tree, its probability, and the next word's tree.
    fn word_details<'py>(&self, py: Python<'py>) -> Outcome<Bound<'py, PyTuple>> {
        let (trees, probabilities, next): (Vec<u32>, Vec<f64>, Vec<u32>) = detached(py, || {
            self.check_listable()?;
            let mut words = self.code.words()?;
            require_vector::<(u32, f64, u32)>(self.code.leaves() as usize)?;
            Ok(std::iter::from_fn(|| {
                words
                    .advance()
                    .map(|word| (word.tree, word.probability, word.next))
            })
            .collect())
        })?;
        let arrays = (
            PyArray1::from_vec(py, trees),
            PyArray1::from_vec(py, probabilities),
            PyArray1::from_vec(py, next),
        );
        Ok(arrays.into_pyobject(py)?)
    }

    fn encode<'py>(
        &self,
        py: Python<'py>,
        symbols: Symbols<'py>,
    ) -> Outcome<Bound<'py, PyArray1<u64>>> {
        let codewords = with_symbols!(symbols, |symbols| self.parse(symbols))?;
        Ok(PyArray1::from_vec(py, codewords))
    }

    fn decode<'py>(
        &self,
        codewords: &Bound<'py, PyArray1<u64>>,
        length: Option<usize>,
    ) -> Outcome<Symbols<'py>> {
        Ok(match self.code.model().symbols() {
            ..=0x100 => Symbols::Narrow(self.expand(codewords, length)?),
            0x101..=0x1_0000 => Symbols::Medium(self.expand(codewords, length)?),
            _ => Symbols::Wide(self.expand(codewords, length)?),
        })
    }

    fn pack<'py>(&self, codewords: &Bound<'py, PyArray1<u64>>) -> Outcome<Bound<'py, PyBytes>> {
        let packed = with_slice(codewords, |codewords| {
            let packing = self.coder()?.packing();
            require_vector::<u8>(codewords.len() * (self.codeword_bits() / 8 + 1))?;
            Ok(packing.pack(codewords)?)
        })?;
        bytes_of(codewords.py(), &packed)
    }

    fn unpack<'py>(
        &self,
        packed: &Bound<'py, PyArray1<u8>>,
        count: usize,
    ) -> Outcome<Bound<'py, PyArray1<u64>>> {
        let codewords = with_slice(packed, |bytes| {
            let packing = self.coder()?.packing();
            let most = bytes.len().saturating_mul(8) / self.codeword_bits();
            require_vector::<u64>(count.min(most))?;
            Ok(packing.unpack(bytes, count)?)
        })?;
        Ok(PyArray1::from_vec(packed.py(), codewords))
    }

    fn svg(&self, py: Python<'_>) -> Outcome<String> {
        detached(py, || Ok(Report::new(&self.code).render(Format::Svg)?))
    }

    fn equals(&self, py: Python<'_>, other: &Self) -> Outcome<bool> {
        detached(py, || Ok(self.code == other.code))
    }
}
