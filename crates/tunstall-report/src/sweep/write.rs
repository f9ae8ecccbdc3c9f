//! A sweep in each of its formats.

use std::io::{self, BufWriter, Write};

use super::{Point, Sweep, plot};
use crate::figure::{exact, excess, grouped, measure, memory, trimmed};
use crate::json::{Object, record};
use crate::layout::{Align::Left, Align::Right, Csv, Layout};
use crate::{Error, Format, escape, format};

impl Sweep {
    /// Writes the sweep.
    ///
    /// # Errors
    /// If the format is not one of [`Sweep::FORMATS`], or writing fails.
    pub fn write(&self, format: Format, out: impl Write) -> Result<(), Error> {
        let mut out = BufWriter::new(out);
        match format {
            Format::Table => self.write_table(&mut out)?,
            Format::Json => self.write_json(&mut out)?,
            Format::Csv => self.write_csv(&mut out)?,
            Format::Svg => plot::write(self, &mut out)?,
            _ => {
                return Err(Error::unsupported(
                    format,
                    "a sweep",
                    "table, json, csv or svg",
                ));
            }
        }
        Ok(out.flush()?)
    }

    /// The sweep as a string.
    ///
    /// # Errors
    /// As [`Sweep::write`].
    pub fn render(&self, format: Format) -> Result<String, Error> {
        format::to_string(|bytes| self.write(format, bytes))
    }

    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        let row = |point: &Point| {
            let kind = self.shows_kinds().then(|| point.kind.to_string());
            kind.into_iter()
                .chain([
                    trimmed(point.bits, 3),
                    grouped(point.leaves),
                    format!("{:.3}", point.expected_length),
                    if point.rate < 1e-3 {
                        measure(point.rate)
                    } else {
                        format!("{:.6}", point.rate)
                    },
                    excess(point.rate, self.entropy).unwrap_or_else(|| "-".into()),
                    point.memory(),
                    memory(point.tree_bytes),
                ])
                .collect()
        };
        let headings = [
            "bits",
            "leaves",
            "expected length",
            "rate",
            "above entropy",
            "table memory",
            "tree memory",
        ];
        let rows: Vec<Vec<String>> = self.points.iter().map(row).collect();
        let kind = self.shows_kinds().then_some(("kind", Left));
        let columns = kind
            .into_iter()
            .chain(headings.map(|heading| (heading, Right)));
        Layout::new(&columns.collect::<Vec<_>>()).write(&rows, out)?;
        writeln!(
            out,
            "\nRates are in bits a {}; the entropy is {}.",
            self.unit(),
            measure(self.entropy)
        )?;
        if let Some(rates) = self.log_rates {
            let (rice, huffman) = (measure(rates.rice), measure(rates.huffman));
            writeln!(out, "On this log Rice takes {rice}, and Huffman {huffman}.")?;
        }
        if self.shows_kinds() {
            writeln!(
                out,
                "In an aivf or a shifted code, a codeword does not decode alone."
            )?;
        }
        self.caveat().map_or(Ok(()), |text| writeln!(out, "{text}"))
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let row = |point: &Point| {
            let kind = self
                .shows_kinds()
                .then(|| ("kind", escape::json(point.kind.name())));
            record(
                &KEYS
                    .into_iter()
                    .zip(self.values(point))
                    .chain(kind)
                    .collect::<Vec<_>>(),
            )
        };
        let mut object = Object::new(out);
        object.member("entropy", exact(self.entropy))?;
        if let Some(rates) = self.log_rates {
            object.member("rice_rate", exact(rates.rice))?;
            object.member("huffman_rate", exact(rates.huffman))?;
        }
        object.rows("sizes", self.points.iter().map(row))?;
        object.finish()
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut csv = Csv::new(out);
        csv.row(KEYS.into_iter().chain(self.shows_kinds().then_some("kind")))?;
        for point in &self.points {
            let kind = self.shows_kinds().then(|| point.kind.to_string());
            csv.row(self.values(point).into_iter().chain(kind))?;
        }
        csv.finish()
    }

    fn values(&self, point: &Point) -> [String; KEYS.len()] {
        [
            point.bits.to_string(),
            point.leaves.to_string(),
            exact(point.expected_length),
            exact(point.rate),
            exact(self.entropy),
            point.table.bytes.to_string(),
            point.table.is_exact.to_string(),
            point.tree_bytes.to_string(),
            point.approximate.to_string(),
        ]
    }
}

const KEYS: [&str; 9] = [
    "bits",
    "leaves",
    "expected_length",
    "rate",
    "entropy",
    "table_bytes",
    "table_bytes_exact",
    "tree_bytes",
    "approximate",
];
