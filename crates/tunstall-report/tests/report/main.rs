//! The source reader and the reports, through the public API.

mod faults;
mod formats;
mod layouts;
mod mutations;
mod names;
mod pictures;
mod samples;
mod saved_tables;

use tunstall_core::{Code, Size};
use tunstall_markov::{Budget, Preset};
use tunstall_report::{AnySource, NamedSource};

/// The paper's Example 2.
const EXAMPLE_2: &str = "state,symbol,probability,next
1,0,0.4,2
1,1,0.3,2
1,2,0.3,2
2,0,0.5,2
2,1,0.25,1
2,2,0.25,1
";

#[track_caller]
fn read(text: impl AsRef<[u8]>) -> NamedSource {
    let text = text.as_ref();
    NamedSource::read(text).unwrap_or_else(|error| panic!("{error} in {}", text.escape_ascii()))
}

fn pmf(list: &str) -> NamedSource {
    NamedSource::from_probabilities(list).unwrap()
}

/// With states, the size is the total, and the policy is the paper's.
fn build(named: &NamedSource, size: Size) -> Code {
    match named.source() {
        AnySource::Memoryless(source) => Code::build(source, size).unwrap(),
        AnySource::Markov(source) => Preset::Entropy.build(source, Budget::Total(size)).unwrap(),
    }
}
