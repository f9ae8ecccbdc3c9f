//! Coding with any [`Code`], as bare codewords.
//!
//! ```
//! use tunstall_codec::words::Coder;
//! use tunstall_core::{Code, Size, Source};
//!
//! let code = Code::build(&Source::from_probabilities(&[0.2, 0.4, 0.4])?, Size::Bits(3))?;
//! let coder = Coder::new(&code)?;
//! let symbols: [u8; 5] = [1, 2, 1, 0, 0];
//! assert_eq!(coder.parse(&symbols)?, [0b011, 0b001, 0b000]);
//! let bytes = coder.encode(&symbols)?;
//! assert_eq!(coder.decode::<u8>(&bytes, symbols.len())?, symbols);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The output holds codewords and nothing else: no code, no length and no checksum. The caller
//! keeps the number of symbols, which is what lets input end inside a word.

mod bits;
mod coder;
mod error;
mod packing;
mod readings;
#[cfg(feature = "std")]
pub(crate) mod stored;
mod stream;
mod symbol;
mod tables;

pub use coder::Coder;
pub use error::Error;
pub use packing::Packing;
pub use stream::Stream;
pub use symbol::Symbol;
#[doc(no_inline)]
pub use tunstall_core::{Code, Indexing};
