//! Refitting the cost model's constants from the measurements in the codec's `tests/fit`.

use crate::cargo::{cargo, workspace};
use std::collections::BTreeMap;
use std::process::Stdio;
use std::{env, fs};

const FILE: &str = "crates/tunstall-codec/src/plan/timing/measured.rs";

type Values = Vec<(String, f64)>;

pub fn run(writes: bool) -> Result<(), String> {
    let (path, mut new) = (workspace().join(FILE), measure()?);
    let text = fs::read_to_string(&path).map_err(|error| format!("{FILE}: {error}"))?;
    let mut rows = Vec::new();
    for line in text.lines() {
        for (name, old) in declared(line).ok_or(format!("cannot read `{line}`"))? {
            let value = new.remove(&name).filter(|it| it.is_finite());
            let value = value.ok_or(format!("the codec's tests/fit does not measure {name}"))?;
            rows.push((name, old, value));
        }
    }
    if let Some(name) = new.keys().next() {
        return Err(format!("{name} is measured, but is not in {FILE}"));
    }

    // The median, so that a few constants that were far off do not move all the others.
    let times = rows.iter().filter(|row| row.0.contains("_NS"));
    let mut ratios: Vec<_> = times.map(|(_, old, new)| old / new).collect();
    ratios.sort_by(f64::total_cmp);
    let scale = ratios[ratios.len() / 2];
    println!("Times are scaled by {scale:.3}.");
    println!("{:24}{:>14}{:>14}{:>9}", "", "old", "new", "new/old");
    let mut literals = Vec::new();
    for (name, old, new) in rows {
        let new = new * if name.contains("_NS") { scale } else { 1.0 };
        let (ratio, new) = (new / old, literal(new));
        println!("{name:24}{old:>14}{new:>14}{ratio:>9.2}");
        literals.push(new);
    }
    if writes {
        fs::write(path, rewritten(&text, literals)).map_err(|error| format!("{FILE}: {error}"))?;
        println!("Wrote {FILE}.");
    }
    Ok(())
}

fn measure() -> Result<BTreeMap<String, f64>, String> {
    let flags = env::var("RUSTFLAGS").unwrap_or_default() + " --cfg fit";
    let output = cargo("test")
        .args(["--release", "--package", "tunstall-codec", "--lib", "--"])
        .args(["--ignored", "--nocapture", "plan::fit::"])
        .env("RUSTFLAGS", flags)
        .stderr(Stdio::inherit())
        .output()
        .map_err(|error| format!("cannot run cargo: {error}"))?;
    if !output.status.success() {
        return Err("the measurements failed".into());
    }
    let value = |line: &str| {
        let (name, value) = line.strip_prefix("fitted ")?.split_once(' ')?;
        Some((name.into(), value.parse().ok()?))
    };
    let text = String::from_utf8_lossy(&output.stdout);
    Ok(text.lines().filter_map(value).collect())
}

/// The values that a line declares, with an array's as `NAME[0]` and so on. `None` if it declares a
/// constant that is not made of numbers on this one line.
fn declared(line: &str) -> Option<Values> {
    let code = line.split("//").next()?;
    let Some((_, rest)) = code.split_once("const ") else {
        return Some(Vec::new());
    };
    let name = rest.split_once(':')?.0;
    let values = rest.split_once(" = ")?.1.trim_end().strip_suffix(';')?;
    let named = |(at, value): (usize, &str)| {
        let name = match values.starts_with('[') {
            true => format!("{name}[{at}]"),
            false => name.into(),
        };
        Some((name, value.replace(['_', '[', ']', ' '], "").parse().ok()?))
    };
    values.split(',').enumerate().map(named).collect()
}

/// The `text` with its values replaced by `literals`, in order.
fn rewritten(text: &str, mut literals: Vec<String>) -> String {
    let rewrite = |line: &str| {
        let count = declared(line).map_or(0, |values| values.len());
        let Some((head, rest)) = line.split_once(" = ").filter(|_| count > 0) else {
            return line.into();
        };
        let values = Vec::from_iter(literals.drain(..count)).join(", ");
        let tail = rest.split_once(';').map_or("", |it| it.1);
        match rest.starts_with('[') {
            true => format!("{head} = [{values}];{tail}"),
            false => format!("{head} = {values};{tail}"),
        }
    };
    text.split_inclusive('\n').map(rewrite).collect()
}

/// Three significant digits, as in `0.0153` and `12_300.0`.
fn literal(value: f64) -> String {
    let rounded: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    let mut text = format!("{rounded:?}");
    for at in (1..text.find('.').unwrap_or(0)).rev().skip(2).step_by(3) {
        text.insert(at, '_');
    }
    text
}
