//! Source files, reports and pictures of Tunstall codes.
//!
//! ```
//! use tunstall_core::{Code, Size};
//! use tunstall_report::{AnySource, Format, NamedSource, Report};
//!
//! let named = NamedSource::read(b"Symbol;Probability\ndry;70%\nwet;0,3\n")?;
//! let AnySource::Memoryless(source) = named.source() else { panic!("no states are listed") };
//! let code = Code::build(source, Size::Bits(2))?;
//! let report = Report::with_names(&code, named.names());
//! assert!(report.render(Format::Table)?.contains("dry dry wet  0.147"));
//! assert!(report.render(Format::Svg)?.starts_with("<svg"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | read a table, a transition matrix or JSON | [`NamedSource::read`] |
//! | read a log of a sensor's readings | [`Samples::read`] |
//! | list, draw or export a code | [`Report`] |
//! | show each split and the queues | [`Trace`] |
//! | compare codeword sizes | [`Sweep`] |
//!
//! Names are kept as text in every [`Format`], whatever characters they hold.
#![forbid(unsafe_code)]

mod canvas;
mod error;
mod escape;
mod figure;
mod format;
mod json;
mod layout;
mod names;
mod packing;
mod read;
mod report;
mod source;
mod sweep;
mod tables;
mod trace;

pub use error::Error;
pub use format::Format;
pub use names::Names;
pub use read::{Samples, SourceError, SourceErrorKind};
pub use report::{Prefix, Report, Tables};
pub use source::{AnySource, Fitting, NamedSource};
pub use sweep::Sweep;
pub use trace::Trace;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
