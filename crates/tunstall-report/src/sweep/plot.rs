//! The rate against the codeword size, as a picture.

use std::io::{self, Write};

use tunstall_core::CodeKind;

use super::{Point, Sweep};
use crate::canvas::{Anchor, CHARACTER, Canvas, Ink, MARGIN, text_width};
use crate::figure::{memory, significant, trimmed};

const LEFT: f64 = MARGIN + 13.0 * CHARACTER;
const WIDTH: f64 = 720.0;
const TOP: f64 = 60.0;
const BOTTOM: f64 = 340.0;
/// The room between the ends of the grid and the first and last sizes.
const INSET: f64 = 36.0;
/// The height of each row of labels under the plot.
const ROW: f64 = 22.0;
const GRID_LINES: f64 = 5.0;

pub(super) fn write(sweep: &Sweep, out: &mut dyn Write) -> io::Result<()> {
    let axes = Axes::new(sweep);
    let mut canvas = Canvas::default();
    canvas.text(
        (MARGIN, MARGIN + 6.0),
        Anchor::Start,
        Ink::Blue,
        &format!("rate, in bits a {}", sweep.unit()),
    );
    if let Some(text) = sweep.caveat() {
        canvas.text((LEFT + WIDTH, MARGIN + 6.0), Anchor::End, Ink::Muted, text);
    }
    for line in 0..=axes.steps {
        let rate = axes.lowest + f64::from(line) * axes.step;
        let y = axes.y(rate);
        canvas.line(&[(LEFT, y), (LEFT + WIDTH, y)], Ink::Faint);
        canvas.text(
            (LEFT - CHARACTER, y),
            Anchor::End,
            Ink::Muted,
            &axes.label(rate),
        );
    }
    let floor = axes.y(sweep.entropy);
    canvas.dashes(&[(LEFT, floor), (LEFT + WIDTH, floor)], Ink::Orange);
    let entropy = format!("entropy {}", significant(sweep.entropy, 4));
    canvas.text(
        (LEFT + WIDTH + CHARACTER, floor),
        Anchor::Start,
        Ink::Orange,
        &entropy,
    );

    let place = |point: &Point| (axes.x(point.bits), axes.y(point.rate));
    let mut row = BOTTOM + ROW;
    for (&kind, ink) in CodeKind::ALL
        .iter()
        .zip([Ink::Blue, Ink::Text, Ink::Orange])
    {
        let points: Vec<&Point> = sweep
            .points
            .iter()
            .filter(|point| point.kind == kind)
            .collect();
        // An empty sweep still has its rows.
        if points.is_empty() && (kind != CodeKind::Tunstall || sweep.shows_kinds()) {
            continue;
        }
        let curve: Vec<_> = points.iter().copied().map(place).collect();
        canvas.line(&curve, ink);
        curve.iter().for_each(|&point| canvas.dot(point, ink));
        if sweep.shows_kinds() {
            let left = LEFT + WIDTH + CHARACTER;
            canvas.line(&[(left, row), (left + 3.0 * CHARACTER, row)], ink);
            canvas.text(
                (left + 4.0 * CHARACTER, row),
                Anchor::Start,
                ink,
                kind.name(),
            );
        }
        label_sizes(&points, row, &axes, &mut canvas);
        row += 3.5 * ROW;
    }
    canvas.write("The rate of a Tunstall code against its codeword size", out)
}

/// Writes the bits and the memory under each size that has room for them.
fn label_sizes(points: &[&Point], bits_row: f64, axes: &Axes, canvas: &mut Canvas) {
    let (memory_row, tree_row) = (bits_row + ROW, bits_row + 2.0 * ROW);
    canvas.text((MARGIN, bits_row), Anchor::Start, Ink::Text, "bits");
    canvas.text(
        (MARGIN, memory_row),
        Anchor::Start,
        Ink::Muted,
        "table memory",
    );
    canvas.text((MARGIN, tree_row), Anchor::Start, Ink::Muted, "tree memory");
    let widest = points
        .iter()
        .map(|point| text_width(&point.memory()).max(text_width(&memory(point.tree_bytes))))
        .fold(0.0, f64::max);
    let mut free = f64::INFINITY;
    for point in points.iter().rev() {
        let x = axes.x(point.bits);
        canvas.line(&[(x, BOTTOM), (x, BOTTOM + 5.0)], Ink::Muted);
        if x <= free {
            canvas.text(
                (x, bits_row),
                Anchor::Middle,
                Ink::Text,
                &trimmed(point.bits, 1),
            );
            canvas.text((x, memory_row), Anchor::Middle, Ink::Muted, &point.memory());
            canvas.text(
                (x, tree_row),
                Anchor::Middle,
                Ink::Muted,
                &memory(point.tree_bytes),
            );
            free = x - widest - CHARACTER;
        }
    }
}

/// Maps sizes and rates to the page. The rate axis runs over whole steps of a round size.
struct Axes {
    first_bits: f64,
    last_bits: f64,
    lowest: f64,
    step: f64,
    steps: u32,
}

impl Axes {
    fn new(sweep: &Sweep) -> Self {
        let highest = sweep
            .points
            .iter()
            .map(|point| point.rate)
            .fold(sweep.entropy, f64::max);
        let rough = (highest - sweep.entropy).max(highest / 100.0).max(1e-30) / GRID_LINES;
        let power = 10f64.powf(rough.log10().floor());
        let round = [1.0, 2.0, 5.0]
            .into_iter()
            .find(|factor| factor * power >= rough);
        let step = round.unwrap_or(10.0) * power;
        let lowest = (sweep.entropy / step).floor() * step;
        let bits = |point: Option<&Point>| point.map_or(0.0, |point| point.bits);
        Self {
            first_bits: bits(sweep.points.first()),
            last_bits: bits(sweep.points.last()),
            lowest,
            step,
            steps: (((highest - lowest) / step - 1e-9).ceil() as u32).max(1),
        }
    }

    fn x(&self, bits: f64) -> f64 {
        let span = self.last_bits - self.first_bits;
        let share = if span > 0.0 {
            (bits - self.first_bits) / span
        } else {
            0.5
        };
        LEFT + INSET + share * (WIDTH - 2.0 * INSET)
    }

    fn y(&self, rate: f64) -> f64 {
        BOTTOM - (rate - self.lowest) / (self.step * f64::from(self.steps)) * (BOTTOM - TOP)
    }

    fn label(&self, rate: f64) -> String {
        match (-self.step.log10() - 1e-9).ceil().max(0.0) as usize {
            places @ ..=6 => format!("{rate:.places$}"),
            _ => significant(rate, 4),
        }
    }
}
