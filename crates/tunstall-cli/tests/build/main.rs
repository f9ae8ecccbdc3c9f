//! `build`, `sweep`, `encode` and `decode`, run as a user runs them.

mod bare;
mod c_header;
mod codes;
mod compiler;
mod device;
mod kinds;
mod manual;
mod notes;
mod options;
mod outputs;
mod samples;
#[allow(dead_code, reason = "the file commands' tests use the rest")]
#[path = "../files/sandbox.rs"]
mod sandbox;
mod sweep;

use sandbox::Sandbox;
use serde_json::Value;

/// A directory whose file `data` is the source of the paper's Example 2.
fn example_2() -> Sandbox {
    Sandbox::with(b"state,symbol,probability,next\n1,0,0.4,2\n1,1,0.3,2\n1,2,0.3,2\n2,0,0.5,2\n2,1,0.25,1\n2,2,0.25,1\n")
}

/// The object that a command prints, run beside Example 2.
#[track_caller]
fn object(arguments: &str) -> Value {
    example_2()
        .run(&format!("{arguments} --format json"))
        .ok()
        .json()
}

/// One member of each object in a list.
fn column(rows: &Value, key: &str) -> Value {
    rows.as_array()
        .unwrap()
        .iter()
        .map(|row| row[key].clone())
        .collect()
}

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    assert!(
        (found.as_f64().unwrap() - expected).abs() < 1e-9,
        "{found} is not {expected}"
    );
}
