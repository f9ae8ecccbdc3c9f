//! A progress bar on standard error, for work that turns out to be long.

use std::io::{self, Read, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::{stderr, terminal};

const DELAY: Duration = Duration::from_millis(400);

/// The bar is erased when this is dropped, unless this is only a part of it.
pub struct Progress {
    bar: ProgressBar,
    wanted: bool,
    part_ends_at: Option<u64>,
}

impl Progress {
    pub fn new(name: &str, len: Option<u64>, quiet: bool) -> Self {
        let template = match len {
            Some(_) => {
                "{msg:.dim} {wide_bar:.cyan} {bytes} of {total_bytes}, {bytes_per_sec}, {eta} left"
            }
            None => "{msg:.dim} {spinner:.cyan} {bytes}, {bytes_per_sec}",
        };
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = ProgressBar::with_draw_target(len, ProgressDrawTarget::hidden());
        Self {
            bar: bar.with_style(style).with_message(terminal::escape(name)),
            wanted: !quiet && stderr::is_terminal(),
            part_ends_at: None,
        }
    }

    /// The next `len` bytes of the bar, which count as done once the part is dropped.
    pub fn part(&self, len: u64) -> Self {
        Self {
            bar: self.bar.clone(),
            wanted: self.wanted,
            part_ends_at: Some(self.bar.position() + len),
        }
    }

    /// Counts the bytes that pass through `stream`.
    pub fn track<S>(&self, stream: S) -> Tracked<S> {
        Tracked {
            stream,
            bar: self.bar.clone(),
            waiting: self.wanted && self.bar.is_hidden(),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        match self.part_ends_at {
            Some(end) => self.bar.set_position(end),
            None => self.bar.finish_and_clear(),
        }
    }
}

pub struct Tracked<S> {
    stream: S,
    bar: ProgressBar,
    waiting: bool,
}

impl<S> Tracked<S> {
    fn advance(&mut self, count: usize) -> usize {
        if self.waiting && self.bar.elapsed() >= DELAY {
            self.waiting = false;
            stderr::show(&self.bar);
        }
        self.bar.inc(count as u64);
        count
    }
}

impl<S: Read> Read for Tracked<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.read(buffer).map(|count| self.advance(count))
    }
}

impl<S: Write> Write for Tracked<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream.write(bytes).map(|count| self.advance(count))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}
