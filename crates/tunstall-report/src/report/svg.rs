//! The trees as a picture. They grow to the right, so each leaf has a row of its own for labels.

use std::io::Write;

use tunstall_core::CodeKind;

use super::Report;
use super::outline::{Outline, Room, Shape};
use crate::canvas::{Anchor, CHARACTER, Canvas, Ink, MARGIN, text_width};
use crate::escape::shortened;
use crate::figure::{counted, significant, trimmed};
use crate::names::Spelling;
use crate::{Error, Format};

const ROOM: Room = Room {
    tips: 512,
    folded_tips: 64,
    depth: 64,
};
const ROW: f64 = 26.0;
const SHORTEST_EDGE: f64 = 48.0;
const COLUMN_GAP: f64 = 3.0 * CHARACTER;
const LONGEST_WORD: usize = 60;

const COLUMNS: [(&str, Ink); 4] = [
    ("codeword", Ink::Blue),
    ("word", Ink::Text),
    ("probability", Ink::Text),
    ("next", Ink::Muted),
];

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<(), Error> {
    let code = report.code;
    let outline = Outline::new(code, ROOM, Format::Svg)?;
    let mut picture = Picture::new(report, &outline);
    let mut top = MARGIN + ROW / 4.0;
    for tree in 0..code.trees() {
        top = picture.draw_tree(tree, top) + ROW / 2.0;
    }
    let title = format!(
        "{}; codewords of {}",
        counted(code.leaves(), "word", "words"),
        report.width()
    );
    let (rate, entropy) = (trimmed(code.rate(), 4), trimmed(code.entropy(), 4));
    let mut caption = vec![
        title.clone(),
        format!("rate {rate}, entropy {entropy} bits a symbol"),
    ];
    if code.is_approximate() {
        caption.push(crate::figure::APPROXIMATE.into());
    }
    if code.kind() != CodeKind::Tunstall {
        caption
            .push("A word ends at a dashed edge if the next symbol has no edge of its own.".into());
    }
    if code.kind() == CodeKind::Shifted {
        caption
            .push("After shift k, a word's first symbol is the one k edges further down.".into());
    }
    let lines = report.reading_lines().into_iter();
    caption.extend(lines.map(|(name, value)| format!("{name}: {value}")));
    if outline.is_folded() {
        caption.push("A triangle is a folded subtree; the csv format lists every word.".into());
    }
    for line in caption {
        picture
            .canvas
            .text((MARGIN, top), Anchor::Start, Ink::Muted, &line);
        top += 0.8 * ROW;
    }
    Ok(picture
        .canvas
        .write(&format!("{} of {title}", report.title()), out)?)
}

struct Picture<'a> {
    outline: &'a Outline,
    spelling: Spelling<'a>,
    canvas: Canvas,
    /// Where the nodes of each depth stand.
    levels: Vec<f64>,
    /// Where each column of labels begins. A single tree has no column for the next.
    columns: Vec<f64>,
    /// The labels of each item; none for an open node.
    labels: Vec<Vec<String>>,
    heights: Vec<f64>,
}

impl<'a> Picture<'a> {
    fn new(report: &Report<'a>, outline: &'a Outline) -> Self {
        let spelling = report.spelling();
        let items = &outline.items;
        let mut edges = vec![SHORTEST_EDGE; items.iter().map(|item| item.depth).max().unwrap_or(0)];
        for item in items {
            if let Some((_, symbol)) = item.parent {
                let room = text_width(&edge_label(&spelling, symbol)) + COLUMN_GAP;
                edges[item.depth - 1] = edges[item.depth - 1].max(room);
            }
        }
        let levels = running_sums(MARGIN + 4.0, edges);
        let labels: Vec<_> = (0..items.len())
            .map(|at| tip_labels(outline, &spelling, at))
            .collect();
        let widths = (0..if report.has_states() { 3 } else { 2 }).map(|column| {
            let cells = labels
                .iter()
                .filter_map(|row| row.get(column))
                .map(String::as_str);
            cells
                .chain([COLUMNS[column].0])
                .map(text_width)
                .fold(0.0, f64::max)
                + COLUMN_GAP
        });
        let heading = |tree| text_width(&tree_heading(&spelling, tree)) + MARGIN;
        let headings = (0..report.code.trees())
            .filter(|_| report.has_states())
            .map(heading);
        let left = headings.chain(levels.last().copied()).fold(0.0, f64::max) + COLUMN_GAP;
        Self {
            outline,
            spelling,
            canvas: Canvas::default(),
            levels,
            columns: running_sums(left, widths),
            labels,
            heights: vec![0.0; items.len()],
        }
    }

    /// Draws a tree under its headings, and returns the height of the next free row.
    fn draw_tree(&mut self, tree: u32, top: f64) -> f64 {
        if self.columns.len() == COLUMNS.len() {
            let heading = tree_heading(&self.spelling, tree);
            self.canvas
                .text((MARGIN, top), Anchor::Start, Ink::Text, &heading);
        }
        for (&x, (heading, _)) in self.columns.iter().zip(COLUMNS) {
            let heading = match heading {
                "next" => &format!("next {}", self.spelling.tree_noun()),
                other => other,
            };
            self.canvas
                .text((x, top), Anchor::Start, Ink::Muted, heading);
        }
        let order: Vec<usize> = self.outline.walk(tree).collect();
        let children = |position: usize| match &self.outline.items[position].shape {
            Shape::Open(children) if !children.is_empty() => Some(children.clone()),
            _ => None,
        };
        let mut free = top + 1.25 * ROW;
        for &tip in order
            .iter()
            .filter(|&&position| children(position).is_none())
        {
            self.heights[tip] = free;
            free += ROW;
        }
        for &position in order.iter().rev() {
            if let Some(children) = children(position) {
                let heights = &self.heights[children];
                let (above, below) = (heights[(heights.len() - 1) / 2], heights[heights.len() / 2]);
                self.heights[position] = above.midpoint(below);
            }
        }
        order.iter().for_each(|&position| self.draw_edge(position));
        order.iter().for_each(|&position| self.draw_node(position));
        free
    }

    fn point(&self, position: usize) -> (f64, f64) {
        (
            self.levels[self.outline.items[position].depth],
            self.heights[position],
        )
    }

    fn draw_edge(&mut self, position: usize) {
        let Some((parent, symbol)) = self.outline.items[position].parent else {
            return;
        };
        let (from, to) = (self.point(parent), self.point(position));
        let (corner, ink) = ((from.0, to.1), symbol.map_or(Ink::Muted, |_| Ink::Orange));
        if symbol.is_some() {
            self.canvas.line(&[from, corner, to], Ink::Muted);
        } else {
            self.canvas.dashes(&[from, corner, to], Ink::Muted);
        }
        let above = (from.0.midpoint(to.0), to.1 - 0.35 * ROW);
        self.canvas.text(
            above,
            Anchor::Middle,
            ink,
            &edge_label(&self.spelling, symbol),
        );
    }

    fn draw_node(&mut self, position: usize) {
        let (x, y) = self.point(position);
        match self.outline.items[position].shape {
            Shape::Open(_) => return self.canvas.dot((x, y), Ink::Muted),
            Shape::Leaf(_) => self.canvas.dot((x, y), Ink::Blue),
            Shape::Folded(_) => {
                let corners = [(x - 3.0, y), (x + 9.0, y - 6.0), (x + 9.0, y + 6.0)];
                self.canvas.polygon(&corners, Ink::Blue);
            }
        }
        let leader = [(x + 12.0, y), (self.columns[0] - CHARACTER, y)];
        if leader[1].0 - leader[0].0 > CHARACTER {
            self.canvas.dashes(&leader, Ink::Faint);
        }
        for ((&x, label), (_, ink)) in self.columns.iter().zip(&self.labels[position]).zip(COLUMNS)
        {
            self.canvas.text((x, y), Anchor::Start, ink, label);
        }
    }
}

fn tip_labels(outline: &Outline, spelling: &Spelling, position: usize) -> Vec<String> {
    let item = &outline.items[position];
    let word = || shortened(&spelling.short_word(&outline.path(position)), LONGEST_WORD);
    let probability = significant(item.probability, 4);
    match &item.shape {
        Shape::Open(_) => Vec::new(),
        Shape::Leaf(index) => {
            let next = Spelling::label(&spelling.tree(item.tree));
            vec![spelling.codeword(*index), word(), probability, next]
        }
        Shape::Folded(indices) => {
            let words = counted(indices.end - indices.start, "word", "words");
            let first = spelling.codeword(indices.start);
            vec![
                format!("from {first}"),
                format!("{}… ({words})", word()),
                probability,
            ]
        }
    }
}

fn edge_label(spelling: &Spelling, symbol: Option<u32>) -> String {
    symbol.map_or("else".into(), |symbol| {
        Spelling::label(&spelling.symbol(symbol))
    })
}

fn tree_heading(spelling: &Spelling, tree: u32) -> String {
    format!(
        "{} {}",
        spelling.tree_noun(),
        Spelling::label(&spelling.tree(tree))
    )
}

/// The start, and then the end of each of the lengths laid one after another.
fn running_sums(start: f64, lengths: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![start];
    for length in lengths {
        sums.push(sums[sums.len() - 1] + length);
    }
    sums
}
