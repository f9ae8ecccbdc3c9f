//! Text for people. Colour is dropped when the stream is no terminal or `NO_COLOR` is set.

use std::fmt::Display;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

use anstyle::{AnsiColor, Style};

use crate::failure::{Failure, Outcome};
use crate::stderr;

/// What messages call the standard output.
pub const STDOUT: &str = "standard output";

static HAS_PRINTED: AtomicBool = AtomicBool::new(false);

/// Spells out the characters that would steer a terminal, break a line or reorder it.
pub fn escape(text: impl Display) -> String {
    let mut escaped = String::new();
    for c in text.to_string().chars() {
        if steers(c) {
            escaped.extend(c.escape_default());
        } else {
            escaped.push(c);
        }
    }
    escaped
}

/// JSON on one line, with the same characters spelt out in JSON's own way.
pub fn json_line(value: &serde_json::Value) -> String {
    let spell = |c| match steers(c) {
        true => format!("\\u{:04x}", u32::from(c)),
        false => c.to_string(),
    };
    value.to_string().chars().map(spell).collect::<String>() + "\n"
}

fn steers(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// How large compressed data is beside its original.
pub fn shrinkage(original: u64, compressed: u64) -> String {
    let sizes = format!("{original} -> {compressed} bytes");
    if original == 0 {
        return sizes;
    }
    let share = compressed as f64 / original as f64;
    format!(
        "{sizes} ({:.1}%, {:.3} bits a byte)",
        100.0 * share,
        8.0 * share
    )
}

/// Writes to standard output. Names in `text` must have been through [`escape`].
pub fn print(text: impl Display) -> Outcome {
    HAS_PRINTED.store(true, Ordering::Relaxed);
    let mut stdout = anstream::stdout().lock();
    stdout
        .write_all(text.to_string().as_bytes())
        .and_then(|()| stdout.flush())
        .map_err(|error| Failure::writing(STDOUT, &error))
}

/// Whether [`print()`] has been called.
pub fn has_printed() -> bool {
    HAS_PRINTED.load(Ordering::Relaxed)
}

/// One escaped line on standard error.
pub fn status(message: impl Display) {
    labelled(Style::new(), "", message);
}

/// One escaped line on standard error, marked as a note.
pub fn note(message: impl Display) {
    labelled(AnsiColor::Yellow.on_default().bold(), "note: ", message);
}

/// Tells the user of a failure, in one escaped line, and returns the exit status.
pub fn report(failure: Failure) -> u8 {
    let (message, status) = match failure {
        Failure::Usage(message) => (message, 2),
        Failure::Failed(message) => (message, 1),
        Failure::Reported(status) => return status,
        Failure::ClosedPipe => return 0,
    };
    labelled(AnsiColor::Red.on_default().bold(), "error: ", message);
    status
}

fn labelled(style: Style, label: &str, message: impl Display) {
    let line = format!("{style}{label}{style:#}{}\n", escape(message));
    // There is nowhere left to report a failure of standard error.
    let _ = stderr::write(&line);
}
