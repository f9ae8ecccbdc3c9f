//! Sources as people write and save them.
//!
//! Bytes become text, text becomes a [`Listing`] of named rows by way of a table, a matrix or JSON,
//! and the rows are numbered and checked in one place, whatever their layout.

mod block;
mod error;
mod frame;
mod grid;
mod heading;
mod inline;
mod json;
mod json_tree;
mod listing;
mod log;
mod matrix;
mod number;
mod numbering;
mod positions;
mod reading;
mod samples;
mod separated;
mod table;
mod text;
mod totals;
mod unlabelled;
mod weights;

pub use self::error::{SourceError, SourceErrorKind};
use self::heading::Unit;
use self::json_tree::Node;
use self::listing::Listing;
pub(crate) use self::reading::{Direction, Reading};
use self::reading::{check, settle};
pub use self::samples::Samples;

pub(crate) fn file(bytes: &[u8], direction: Direction) -> Result<Reading, SourceError> {
    let mut notes = Vec::new();
    let if_binary = "this is binary data, not a table of probabilities; fit a source to it";
    let text = text::decode(bytes, if_binary, &mut notes)?;
    let start = text::trim(&text);
    if start.is_empty() {
        let message =
            "the file is empty; list the symbols under a header such as symbol,probability";
        return Err(SourceError::new(SourceErrorKind::Layout, None, message));
    }
    let mut lines = start.lines().map(text::trim);
    let first = lines
        .find(|line| !line.starts_with(['/', '`']))
        .unwrap_or_default();
    let as_table = || separated::read(&text, direction);
    let mut reading = match first.starts_with(['{', '[']).then(|| Node::parse(&text)) {
        None => as_table(),
        Some(Ok(node)) => either_way(json::list(&node)?, direction),
        // A table's title can begin with a bracket too.
        Some(Err(error)) => as_table().map_err(|_| error),
    }?;
    reading.notes.splice(..0, notes);
    Ok(reading)
}

pub(crate) fn probability_list(text: &str) -> Result<Reading, SourceError> {
    typed(inline::list(text, Unit::Probability))
}

pub(crate) fn count_list(text: &str) -> Result<Reading, SourceError> {
    inline::check_grouping(text)?;
    typed(inline::list(text, Unit::Count))
}

fn typed(mut listing: Listing) -> Result<Reading, SourceError> {
    totals::drop_typed(&mut listing);
    check(listing).map_err(SourceError::without_line)
}

/// People nest a matrix by its rows and pandas by its columns, so this says which it was taken for.
fn either_way(listing: Listing, direction: Direction) -> Result<Reading, SourceError> {
    if !listing.is_keyed || direction == Direction::Transposed {
        return settle(listing, direction);
    }
    let holds_counts = weights::holds_counts(&listing);
    let transposed = settle(listing.clone(), Direction::Transposed);
    let (mut reading, note) = match (settle(listing, direction), transposed) {
        (Ok(reading), Ok(other)) if reading.states != other.states => (
            reading,
            "the outer keys were read as states, and the inner ones as next states; for the other \
             reading, which is how pandas writes a matrix, use --transpose",
        ),
        (Err(error), Ok(other)) if error.kind() == SourceErrorKind::Sum && !holds_counts => (
            other,
            "the inner keys were read as states, as pandas writes them, since only then do the \
             probabilities add up to 1",
        ),
        (reading, _) => return reading,
    };
    reading.notes.push(note.into());
    Ok(reading)
}
