//! One code in each of the formats.

mod c;
mod csv;
mod dot;
mod json;
mod outline;
mod parse;
mod svg;
mod table;
mod write;

use std::sync::LazyLock;

use tunstall_core::{Child, Code, CodeKind, Size};
use tunstall_markov::LogRates;

pub use self::c::{Prefix, Tables};
use self::parse::Parse;
use crate::figure::{counted, exact, measure, trimmed};
use crate::names::Spelling;
use crate::packing::Grouping;
use crate::{Error, Names, Trace};

/// The most symbols in a word that is spelled out.
const MAX_WORD_LENGTH: u64 = 1 << 24;

static NUMBERS: LazyLock<Names> = LazyLock::new(Names::default);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Listed {
    None,
    /// All, except that a long table is cut short.
    Default,
    All,
}

/// A code's words and figures, ready to be written in any [`Format`](crate::Format).
///
/// ```
/// use tunstall_core::{Code, Size, Source};
/// use tunstall_report::{Format, Report};
///
/// let code = Code::build(&Source::from_probabilities(&[0.2, 0.4, 0.4])?, Size::Bits(3))?;
/// let table = Report::new(&code).encode("12100")?.render(Format::Table)?;
/// assert!(table.contains("011 001 000"));
/// # Ok::<(), tunstall_report::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Report<'a> {
    code: &'a Code,
    names: &'a Names,
    listed: Listed,
    parse: Option<Parse>,
    trace: Option<&'a Trace>,
    prefix: Prefix,
    tables: Tables,
    log_rates: Option<LogRates>,
}

impl<'a> Report<'a> {
    /// A report in which symbols and states go by their numbers.
    pub fn new(code: &'a Code) -> Self {
        Self::with_names(code, &NUMBERS)
    }

    /// A report in which symbols and states go by these names.
    pub fn with_names(code: &'a Code, names: &'a Names) -> Self {
        Self {
            code,
            names,
            listed: Listed::Default,
            parse: None,
            trace: None,
            prefix: Prefix::default(),
            tables: Tables::default(),
            log_rates: None,
        }
    }

    /// Leaves out the words.
    pub fn summary(self) -> Self {
        Self {
            listed: Listed::None,
            ..self
        }
    }

    /// Lists every word even in a table, which otherwise stops after 64.
    pub fn all_words(self) -> Self {
        Self {
            listed: Listed::All,
            ..self
        }
    }

    /// Shows the splits that made the code.
    pub fn trace(self, trace: &'a Trace) -> Self {
        Self {
            trace: Some(trace),
            ..self
        }
    }

    /// Shows how text such as `12100` or `dry, dry, wet` is cut into words, and their codewords.
    ///
    /// Names may run together where they can be told apart. Commas and spaces separate them,
    /// unless they are symbols themselves.
    ///
    /// # Errors
    /// If the text does not name symbols in exactly one way, or one has probability 0.
    pub fn encode(self, text: &str) -> Result<Self, Error> {
        self.check_word_lengths()?;
        let input = self.names.parse(text, self.code.model())?;
        Ok(Self {
            parse: Some(Parse::new(self.code, self.names, input)?),
            ..self
        })
    }

    /// Shows the words of codewords such as `011 001 000`, and the symbols that they spell: the
    /// inverse of [`Report::encode`]. A `length` cuts the last word short.
    ///
    /// # Errors
    /// If the text is not whole codewords, one is unused, or the length is not in the last word.
    pub fn decode(self, text: &str, length: Option<usize>) -> Result<Self, Error> {
        self.check_word_lengths()?;
        let spelling = self.spelling();
        let codewords = spelling.read_codewords(text)?;
        let parse = Parse::of_codewords(self.code, &spelling, &codewords, length)?;
        Ok(Self {
            parse: Some(parse),
            ..self
        })
    }

    /// Begins every name in a C header with this prefix, so that several headers can be included.
    pub fn prefix(self, prefix: Prefix) -> Self {
        Self { prefix, ..self }
    }

    /// Chooses what the decoder of a C header reads.
    pub fn tables(self, tables: Tables) -> Self {
        Self { tables, ..self }
    }

    /// Shows what a log takes under this code for readings, and under Rice and Huffman codes.
    pub fn log_rates(self, rates: LogRates) -> Self {
        Self {
            log_rates: Some(rates),
            ..self
        }
    }

    /// A binary code that is held as classes can have words that no memory holds. Its longest
    /// word repeats the likelier symbol.
    fn check_word_lengths(&self) -> Result<(), Error> {
        let Some([first, second]) = self.code.class_costs() else {
            return Ok(());
        };
        let likelier = self.code.model().branches(0)[usize::from(second < first)].symbol;
        let nodes = self.code.nodes()?;
        let below = |&node: &_| match nodes.step(node, likelier)?.child {
            Child::Node(child) => Some(child),
            Child::Leaf(_) => None,
        };
        match std::iter::successors(Some(nodes.root(0)), below).nth(MAX_WORD_LENGTH as usize) {
            Some(_) => Err(Error::WordTooLong {
                limit: MAX_WORD_LENGTH,
            }),
            None => Ok(()),
        }
    }

    fn spelling(&self) -> Spelling<'a> {
        Spelling::new(self.code, self.names)
    }

    /// Whether a word hands a tree or a shift to the next.
    fn has_states(&self) -> bool {
        self.code.trees() > 1 || self.code.kind() == CodeKind::Shifted
    }

    fn title(&self) -> &'static str {
        match self.code.kind() {
            CodeKind::Aivf => "An AIVF code",
            CodeKind::Shifted => "A shifted code",
            _ => "A Tunstall code",
        }
    }

    /// For a code of readings: what they are, and what the log takes. Each line has a name.
    fn reading_lines(&self) -> Vec<(&'static str, String)> {
        let mut lines = Vec::new();
        if let Some(readings) = self.code.readings() {
            let (least, most) = readings.range().into_inner();
            let less = match readings.takes_differences() {
                true => "the one before".into(),
                false => readings.origin().to_string(),
            };
            lines.push(("readings", format!("{least} to {most}, each less {less}")));
            let raw = counted(readings.raw_bits(0), "raw bit", "raw bits");
            let symbols = counted(readings.escape(), "symbol", "symbols");
            lines.push(("cut into", format!("{raw}, {symbols} and an escape")));
        }
        if let Some(LogRates {
            code,
            rice,
            huffman,
            ..
        }) = self.log_rates
        {
            let rates =
                format!("{code:.3} bits a reading; Rice takes {rice:.3}, and Huffman {huffman:.3}");
            lines.push(("on the log", rates));
        }
        lines
    }

    /// A row that begins with the tree and ends with the next, less those two if there is only one.
    fn with_states<T>(&self, mut row: Vec<T>) -> Vec<T> {
        if !self.has_states() {
            row.pop();
            row.remove(0);
        }
        row
    }

    /// The size of one codeword, such as `3 bits`.
    fn width(&self) -> String {
        match self.code.size() {
            Size::Leaves(2) => Size::Bits(1).to_string(),
            Size::Leaves(leaves) => format!("{} bits", trimmed((leaves as f64).log2(), 3)),
            size => size.to_string(),
        }
    }

    /// The rate of the packed stream, where whole bits make it higher than the code's own.
    fn packed_rate(&self) -> Option<String> {
        let bits = Grouping::of(self.code).bits_per_codeword();
        (!self.code.codewords().is_power_of_two()).then(|| {
            let (rate, bits) = (
                measure(bits / self.code.expected_length()),
                trimmed(bits, 3),
            );
            format!("{rate} bits a symbol, at {bits} bits a codeword")
        })
    }

    /// The code's figures for programs, with their names.
    fn figures(&self) -> Vec<(&'static str, String)> {
        let code = self.code;
        let packed_bits = Grouping::of(code).bits_per_codeword();
        let mut figures = vec![
            ("leaves", code.leaves().to_string()),
            ("unused", code.unused().to_string()),
            ("codewords", code.codewords().to_string()),
            ("trees", code.trees().to_string()),
            ("expected_length", exact(code.expected_length())),
            ("rate", exact(code.rate())),
            ("entropy", exact(code.entropy())),
            ("redundancy", exact(code.redundancy())),
            ("ratio", exact(code.ratio())),
            ("packed_rate", exact(packed_bits / code.expected_length())),
            ("approximate", code.is_approximate().to_string()),
        ];
        if let Some(rates) = self.log_rates {
            figures.extend([
                ("log_rate", exact(rates.code)),
                ("rice_rate", exact(rates.rice)),
                ("huffman_rate", exact(rates.huffman)),
            ]);
        }
        figures
    }
}
