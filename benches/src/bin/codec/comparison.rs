//! One of our coders beside one peer, file by file.

use tunstall_benches::verdict::geometric_mean;

use crate::race::{Entrant, Race, Score};
use crate::table::cell;

pub struct Comparison {
    pub title: String,
    pub rows: Vec<Row>,
}

#[derive(Clone)]
pub struct Row {
    pub name: String,
    pub len: usize,
    pub ours: Score,
    pub peer: Score,
    /// Why the file counts for size and not for speed.
    pub size_only: Option<&'static str>,
}

/// Ours over the peer's, if the file counts for it.
pub type Ratio = fn(&Row) -> Option<f64>;
pub const SIZE: Ratio = |row| Some(row.ours.size / row.peer.size);
pub const ENCODING: Ratio = |row| row.speed(row.ours.encode / row.peer.encode);
pub const DECODING: Ratio = |row| row.speed(row.ours.decode / row.peer.decode);

impl Row {
    fn speed(&self, ratio: f64) -> Option<f64> {
        self.size_only.is_none().then_some(ratio)
    }

    fn figures(&self, score: Score) -> String {
        let bits = score.size * 8.0 / self.len as f64;
        format!("{bits:>7.3}{:>8.0}{:>8.0}", score.encode, score.decode)
    }
}

/// How a ratio varies over the files.
#[derive(Clone, Copy)]
pub struct Spread {
    pub mean: f64,
    pub median: f64,
    pub lowest: f64,
    pub highest: f64,
}

impl Comparison {
    /// Has no rows unless both ran.
    pub fn between(races: &[Race], ours: Entrant, peer: Entrant) -> Self {
        let row = |race: &Race| {
            let (mine, theirs) = (race.of(ours)?, race.of(peer)?);
            // Storing is a copy, and PivCo-Huffman spends a bit on every byte however little the
            // data holds. In both cases the two sides do different jobs.
            let size_only = match peer {
                Entrant::PivCo(_) if race.is_stored(ours) => Some("stored"),
                Entrant::PivCo(_) if mine.size < theirs.size / 2.0 => Some("under half its size"),
                _ => None,
            };
            Some(Row {
                name: race.name.clone(),
                len: race.len,
                ours: mine,
                peer: theirs,
                size_only,
            })
        };
        Self {
            title: format!("{ours} against {peer}"),
            rows: races.iter().filter_map(row).collect(),
        }
    }

    pub fn spread(&self, ratio: Ratio) -> Option<Spread> {
        let mut ratios: Vec<f64> = self.rows.iter().filter_map(ratio).collect();
        ratios.sort_by(f64::total_cmp);
        let last = ratios.len().checked_sub(1)?;
        Some(Spread {
            mean: geometric_mean(ratios.iter().copied())?,
            median: ratios[last / 2].midpoint(ratios[last.div_ceil(2)]),
            lowest: ratios[0],
            highest: ratios[last],
        })
    }

    pub fn print(&self) {
        if self.rows.is_empty() {
            return;
        }
        let figures = format!("{:>7}{:>8}{:>8}", "bits", "encode", "decode");
        println!("\n{}", self.title);
        println!("  {:<18}{:>23} |{:>23} |", "", "ours", "the other");
        println!("  {:<18}{figures} |{figures} |   size  encode  decode", "");
        for row in &self.rows {
            let remark = row.size_only.map(|why| format!("  {why}"));
            println!(
                "  {:<18}{} |{} |{}{}",
                row.name,
                row.figures(row.ours),
                row.figures(row.peer),
                ratio_cells(|ratio| ratio(row)),
                remark.unwrap_or_default()
            );
        }
        let summarize = |name: &str, pick: fn(Spread) -> f64| {
            let cells = ratio_cells(|ratio| self.spread(ratio).map(pick));
            println!("  {name:>66} |{cells}");
        };
        if self.rows.len() > 1 {
            summarize("geometric mean", |spread| spread.mean);
            summarize("median", |spread| spread.median);
            summarize("lowest", |spread| spread.lowest);
            summarize("highest", |spread| spread.highest);
        }
    }
}

fn ratio_cells(value: impl Fn(Ratio) -> Option<f64>) -> String {
    cell(value(SIZE), 7, 3) + &cell(value(ENCODING), 8, 2) + &cell(value(DECODING), 8, 2)
}
