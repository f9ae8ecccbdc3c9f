//! The constants of the cost model, in nanoseconds on a 3 GHz core with AVX2.
//!
//! `cargo xtask fit` measures them all, and with `--write` replaces them here. The planner's budgets
//! are in the same nanoseconds, so it scales every time by one factor, the median of old over new.
//! A new constant needs a measurement in `tests/fit`, or that command fails.

// Decoding.

/// Writing one byte of output.
pub(in crate::plan) const COPY_NS: f64 = 0.0118;
/// Fetching and checking one byte of the file, with its share of its page's own work.
pub(in crate::plan) const CHECKSUM_NS: f64 = 0.0553;
/// Merging one field of a symbol's raw bits.
pub(in crate::plan) const RAW_BITS_NS: f64 = 0.0125;
/// Reading and writing one run of exceptions.
pub(in crate::plan) const RUN_NS: f64 = 7.58;
/// Mapping one symbol with shuffles, for each 16 bytes in the map past the first.
pub(super) const SHUFFLE_NS: f64 = 0.0127;
/// Taking one symbol out of its bundle.
pub(super) const UNBUNDLE_NS: f64 = 0.0173;
/// A wide codeword, for entries of 8, 16, 32 and 64 bytes.
pub(super) const WIDE_CODEWORD_NS: [f64; 4] = [0.571, 0.746, 1.05, 1.31];
/// What looking up a word's first symbol adds to a wide codeword.
pub(super) const LOOK_UP_NS: f64 = 0.458;
/// Adding a shift to one symbol.
pub(super) const NIBBLE_NS: f64 = 0.0332;
/// The bytes of a wide table that double the time of a codeword.
pub(super) const CACHED_WIDE_BYTES: f64 = 250e3;
/// A codeword of chained trees, for words of up to 5, 13, 29, 61 and 253 symbols.
pub(super) const CHAINED_CODEWORD_NS: [f64; 5] = [0.935, 1.224, 1.615, 2.72, 6.8];
/// The bytes of a table of chained trees that double the time of a codeword.
pub(super) const CACHED_CHAINED_BYTES: f64 = 1.5e6;

// Building a reader's tables.

/// One chained tree and its entries.
pub(super) const READER_TREE_NS: f64 = 5_000.0;
/// A wide tree.
pub(super) const WIDE_TREE_NS: f64 = 1_000.0;
/// Each 8 bytes of a wide table.
pub(super) const WIDE_PART_NS: f64 = 0.6;
/// What each node of a tree of pairs adds to that.
pub(super) const PAIRED_NODE_NS: f64 = 4.67;
/// And each byte of its model.
pub(super) const PAIRED_MODEL_NS: f64 = 15.9;
/// The table that unbundles.
pub(super) const BUNDLE_TABLE_NS: f64 = 32.3;

// Undoing a layout.

/// Fetching, checking and writing each byte of the original, under any layout.
pub(in crate::plan) const BYTE_NS: f64 = 0.08;
/// Each symbol of a plane.
pub(in crate::plan) const SYMBOL_NS: f64 = 0.03;
/// Each bit of a coded plane, under a typical code.
pub(in crate::plan) const BIT_NS: f64 = 0.04;
/// Joining each byte of 2, 4 or 8 planes.
pub(super) const JOIN_NS: f64 = 0.03;
/// Joining each byte of any other number of planes.
pub(super) const TILED_JOIN_NS: f64 = 0.1;
/// Each byte of a filter's pass.
pub(super) const FILTER_NS: f64 = 0.04;
/// Each byte of each difference in that pass.
pub(super) const DIFFERENCE_NS: f64 = 0.04;
/// Turning one index into its value.
pub(super) const INDEX_NS: f64 = 0.4;
/// The same, where the value is a fraction.
pub(super) const FRACTION_NS: f64 = 0.7;

// Planning and writing.

/// Coding one symbol.
pub(super) const CODING_NS: f64 = 1.0;
/// Coding one page of one plane, besides its symbols.
pub(super) const PAGE_NS: f64 = 200.0;
/// Finding and writing one run of exceptions.
pub(in crate::plan) const WRITING_RUN_NS: f64 = 11.0;
/// Coding one question of chained trees.
pub(super) const ANSWER_NS: f64 = 2.0;
/// Making one symbol of a plane.
pub(in crate::plan) const SPLIT_NS: f64 = 0.25;
/// Counting one symbol.
pub(in crate::plan) const COUNT_NS: f64 = 0.5;
/// A sample, besides its symbols.
pub(in crate::plan) const SAMPLE_NS: f64 = 2_500.0;
/// Drawing one symbol at random, for the audit.
pub(in crate::plan) const DRAW_NS: f64 = 2.0;
/// Estimating a layout, for each symbol of its sample.
pub(in crate::plan) const ESTIMATE_NS: f64 = 2.0;
/// Looking for a region's element sizes and rows.
pub(in crate::plan) const SEARCH_NS: f64 = 15_000.0;
/// Making the index of one number.
pub(in crate::plan) const INDEXING_NS: f64 = 3.0;
/// Adding a plane to a cluster.
pub(in crate::plan) const CLUSTER_NS: f64 = 2_500.0;
/// Comparing a plane with one profile.
pub(in crate::plan) const PROFILE_NS: f64 = 40.0;
/// Estimating all the quick codes of some planes.
pub(in crate::plan) const SKETCHES_NS: f64 = 15_000.0;
/// Growing and rating a wide tree.
pub(in crate::plan) const GROWING_NS: f64 = 8_000.0;
/// What each of its ranks adds to that.
pub(in crate::plan) const RANK_NS: f64 = 150.0;
/// Counting one pair of symbols, or one symbol of a bundle.
pub(in crate::plan) const PAIR_NS: f64 = 2.0;
/// Fitting a tree of pairs.
pub(in crate::plan) const FITTING_NS: f64 = 70_000.0;
/// What each of its ranks adds to that.
pub(in crate::plan) const PAIRED_RANK_NS: f64 = 1_000.0;
/// Designing the questions of chained trees.
pub(in crate::plan) const QUESTIONS_NS: f64 = 250_000.0;
/// One chained tree in the writer.
pub(super) const WRITER_TREE_NS: f64 = 12_000.0;
/// One step of an encoding table of chained trees.
pub(super) const STEP_NS: f64 = 2.0;
