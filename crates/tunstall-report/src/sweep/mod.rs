//! Codes of one source at several sizes, side by side.

mod plot;
mod write;

use tunstall_core::{Code, CodeKind};
use tunstall_markov::LogRates;

use crate::figure::memory;
use crate::tables::{Footprint, TreeShape};
use crate::{Error, Format};

/// The rate and the table memory of codes of several sizes and kinds, from which to choose one.
///
/// ```
/// use tunstall_core::{Code, Size, Source};
/// use tunstall_report::{Format, Sweep};
///
/// let source = Source::from_probabilities(&[0.7, 0.3])?;
/// let mut sweep = Sweep::new();
/// for bits in 1..=8 {
///     sweep.add(&Code::build(&source, Size::Bits(bits))?)?;
/// }
/// assert!(sweep.render(Format::Svg)?.contains("entropy 0.8813"));
/// # Ok::<(), tunstall_report::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Sweep {
    /// In rising order of size.
    points: Vec<Point>,
    entropy: f64,
    /// Those of the last code, if the rates are of readings.
    log_rates: Option<LogRates>,
}

#[derive(Clone, Copy, Debug)]
struct Point {
    kind: CodeKind,
    bits: f64,
    leaves: u64,
    expected_length: f64,
    rate: f64,
    table: Footprint,
    tree_bytes: f64,
    approximate: bool,
}

impl Point {
    fn memory(&self) -> String {
        format!(
            "{}{}",
            if self.table.is_exact { "" } else { ">" },
            memory(self.table.bytes)
        )
    }
}

impl Sweep {
    /// The formats that can show a sweep.
    pub const FORMATS: &[Format] = &[Format::Table, Format::Json, Format::Csv, Format::Svg];

    /// A sweep with no codes yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the figures of one more code of the same source.
    ///
    /// # Errors
    /// If there is not the memory to walk its trees.
    pub fn add(&mut self, code: &Code) -> Result<(), Error> {
        self.entropy = code.entropy();
        self.add_point(code, code.rate())
    }

    /// Adds a code for readings, with what one log takes under it.
    ///
    /// # Errors
    /// As [`Sweep::add`].
    pub fn add_for_log(&mut self, code: &Code, rates: LogRates) -> Result<(), Error> {
        (self.entropy, self.log_rates) = (rates.entropy, Some(rates));
        self.add_point(code, rates.code)
    }

    fn add_point(&mut self, code: &Code, rate: f64) -> Result<(), Error> {
        let point = Point {
            kind: code.kind(),
            bits: (code.codewords() as f64).log2(),
            leaves: code.leaves(),
            expected_length: code.expected_length(),
            rate,
            table: Footprint::of(code)?,
            tree_bytes: TreeShape::of(code)?.bytes(code),
            approximate: code.is_approximate(),
        };
        self.points.insert(
            self.points
                .partition_point(|other| other.bits <= point.bits),
            point,
        );
        Ok(())
    }

    /// Whether the kinds are worth naming.
    fn shows_kinds(&self) -> bool {
        self.points
            .iter()
            .any(|point| point.kind != CodeKind::Tunstall)
    }

    /// What a rate counts the bits of.
    fn unit(&self) -> &'static str {
        self.log_rates.map_or("symbol", |_| "reading")
    }

    fn caveat(&self) -> Option<&'static str> {
        (self.points.iter().any(|point| point.approximate)).then_some(crate::figure::APPROXIMATE)
    }
}
