//! The check that work grows in proportion to the size of a code.

use std::process::ExitCode;

/// Counts of operations are exact, so their limit is tight: n log n exceeds it.
const MOST_OPERATIONS_EXPONENT: f64 = 1.02;
/// Time is there to catch quadratic work that is not counted, so its limit lies halfway to that.
/// Outgrowing one cache after another takes a linear builder to about 1.35 on a busy machine.
const MOST_TIME_EXPONENT: f64 = 1.5;
/// The exit status by which `cargo xtask bench` tells a failed check from a failed run.
const NOT_LINEAR: u8 = 3;

/// Pairs of (leaves, figure), by rising size.
pub type Curve = [(f64, f64)];

/// The least-squares `e` in `figure = c * leaves^e`.
pub fn exponent(curve: &Curve) -> f64 {
    let logs = || curve.iter().map(|(x, y)| (x.ln(), y.ln()));
    let centre = logs().map(|(x, _)| x).sum::<f64>() / curve.len() as f64;
    let covariance: f64 = logs().map(|(x, y)| (x - centre) * y).sum();
    covariance / logs().map(|(x, _)| (x - centre).powi(2)).sum::<f64>()
}

/// The median exponent from one size to the next. A fit over all the sizes would take one step,
/// where a cache is outgrown or pages begin to come fresh from the system, for growth.
fn median_exponent(curve: &Curve) -> f64 {
    let mut slopes: Vec<f64> = curve.windows(2).map(exponent).collect();
    slopes.sort_by(f64::total_cmp);
    slopes[(slopes.len() - 1) / 2]
}

/// What the check should find.
#[derive(Clone, Copy, PartialEq)]
pub enum Claim {
    /// It is linear.
    Linear,
    /// It is not, and passing would show that the check is too weak.
    NotLinear,
    /// It is only reported.
    None,
}

/// A table of exponents that remembers the claims that failed.
#[derive(Default)]
pub struct Linearity {
    lines: Vec<String>,
    faults: Vec<String>,
}

impl Linearity {
    /// Adds a line. Each curve needs two sizes or more.
    pub fn add(&mut self, what: &str, claim: Claim, operations: &Curve, time: &Curve) {
        let (operations, time) = (exponent(operations), median_exponent(time));
        let linear = operations <= MOST_OPERATIONS_EXPONENT && time <= MOST_TIME_EXPONENT;
        let (finding, fault) = match (linear, claim) {
            (true, Claim::NotLinear) => ("LINEAR", Some("passes, so the check is too weak")),
            (true, _) => ("linear", None),
            (false, Claim::Linear) => ("NOT LINEAR", Some("is not linear")),
            (false, _) => ("baseline", None),
        };
        self.faults
            .extend(fault.map(|fault| format!("{what} {fault}")));
        self.lines.push(format!(
            "{operations:>12.3} {time:>11.3}  {finding:<12}  {what}"
        ));
    }

    /// Prints the table and the faults, and returns the exit status.
    pub fn conclude(self) -> ExitCode {
        if !self.lines.is_empty() {
            println!(
                "\nExponents: linear is at most {MOST_OPERATIONS_EXPONENT} for operations and {MOST_TIME_EXPONENT} for time"
            );
            println!("{:>12} {:>11}", "operations", "time");
            println!("{}", self.lines.join("\n"));
        }
        for fault in &self.faults {
            eprintln!("error: {fault}");
        }
        ExitCode::from(if self.faults.is_empty() {
            0
        } else {
            NOT_LINEAR
        })
    }
}

#[cfg(test)]
mod tests {
    use super::{Claim, Linearity};

    fn faults(claim: Claim, operations: fn(f64) -> f64, time: fn(f64) -> f64) -> usize {
        let curve = |figure: fn(f64) -> f64| [1e3, 1e4, 1e5, 1e6, 1e7].map(|n| (n, figure(n)));
        let mut check = Linearity::default();
        check.add("a builder", claim, &curve(operations), &curve(time));
        check.faults.len()
    }

    #[test]
    fn the_check_fails_what_is_not_as_claimed() {
        let cache_step = |n: f64| if n > 1e5 { 4.0 * n } else { n };
        assert_eq!(faults(Claim::Linear, |n| 3.0 * n, cache_step), 0);
        // From the first cache to main memory, a leaf can take 16 times as long.
        let every_cache = |n: f64| n * 2f64.powf(n.log10());
        assert_eq!(faults(Claim::Linear, |n| n, every_cache), 0);
        assert_eq!(faults(Claim::Linear, |n| n * n.ln(), |n| n), 1);
        assert_eq!(faults(Claim::Linear, |n| n, |n| n + n * n / 1e3), 1);
        assert_eq!(faults(Claim::NotLinear, |n| n, |n| n), 1);
    }
}
