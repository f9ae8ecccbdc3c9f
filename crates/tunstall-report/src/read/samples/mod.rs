//! Logs of a sensor's readings, as people save them.

mod column;
mod npy;
mod rows;

use std::ops::RangeInclusive;

use super::error::{SourceError, SourceErrorKind};

/// The whole numbers of a log, in order, and where in its file each stands.
///
/// ```
/// use tunstall_report::Samples;
///
/// let log = Samples::read(b"Bench test\nTime;ADC\n0,0;2048\n0,1;2050\n", Some("adc"))?;
/// assert_eq!(log.readings(), [2048, 2050]);
/// assert_eq!(log.check(0..=2049).unwrap_err().line(), Some(4));
/// # Ok::<(), tunstall_report::SourceError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Samples {
    readings: Vec<i32>,
    /// The line of each reading; empty for an array.
    lines: Vec<u32>,
    notes: Vec<String>,
}

impl Samples {
    /// Reads numbers that stand one on a line, in a column of a table, or in a `.npy` file.
    ///
    /// `column` is a heading, or a number from 1. It is needed where there are several. Text may
    /// have any of the encodings, separators and surroundings that a source file may.
    ///
    /// # Errors
    /// If the column is missing, or a cell of it is no whole number. The error names the line.
    pub fn read(bytes: &[u8], column: Option<&str>) -> Result<Self, SourceError> {
        let mut samples = Self::default();
        match bytes.strip_prefix(npy::MAGIC) {
            Some(rest) => samples.readings = npy::read(rest, column)?,
            None => rows::read(bytes, column, &mut samples.notes, |reading, line| {
                samples.readings.push(reading);
                samples.lines.push(line.try_into().unwrap_or(u32::MAX));
            })?,
        }
        Ok(samples)
    }

    /// The readings.
    pub fn readings(&self) -> &[i32] {
        &self.readings
    }

    /// What the reader assumed or left out, a line each, for the user to see.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Makes sure that every reading is in `range`.
    ///
    /// # Errors
    /// If one is not. The error names its line, or its index in an array.
    pub fn check(&self, range: RangeInclusive<i32>) -> Result<(), SourceError> {
        let Some(at) = self
            .readings
            .iter()
            .position(|reading| !range.contains(reading))
        else {
            return Ok(());
        };
        let line = self.lines.get(at).map(|&line| line as usize);
        let place = line.map_or(format!("index {at}: "), |_| String::new());
        let (reading, (least, most)) = (self.readings[at], range.into_inner());
        let message = format!(
            "{place}{reading} is outside the width, which holds {least} to {most}; correct it, or \
             build the code with another --width or sign"
        );
        Err(SourceError::new(SourceErrorKind::Number, line, message))
    }
}
