//! What each golden file holds, and how it was made.
//!
//! A golden file is never written again, so it need not be what its entry would make today. To add
//! one, list it here and run the ignored test `write_missing_files`.

use super::super::arrays::numbers::{Array::*, base};
use super::super::assembly::{Block, Part, assemble, parts_of};
use super::super::data::{Kind, Kind::*};
use super::super::forged_pages::tall;
use super::super::saved::{built_codes, save_built};
use super::super::{SPAN, pack_member};
use tunstall_codec::{Base, ElementType, Mode, Mode::*, Options, SavedCode, compress};

/// A name, the kind and length of the data, and what is done with that.
pub type Entry = (&'static str, Kind, usize, Making);

#[derive(Clone, Copy, Debug)]
pub enum Making {
    /// With this element size.
    Alone(Mode, usize),
    /// With the layout left to the encoder.
    Found,
    /// The same as a member, however short.
    Member,
    /// In three pieces.
    Joined,
    /// The same as members of one series, which only version 1 has.
    Series,
    Trained(Mode),
    /// Under the built code that has the file's name.
    Built,
    /// Only the first page, with codewords of at most so many bits. Some codes need a long input.
    FirstPage(Mode, u32),
    /// That page's symbols as bundles of two, and a page of stored bundles after it.
    Bundles,
    /// Not the data, but [`tall`]'s.
    Tall,
    /// Against [`base`], as numbers of this type.
    Against(Mode, ElementType),
    /// After a span of one byte, which needs only version 2.
    Late,
}

use Making::*;

/// The encoder of version 1 wrote these.
pub const FIRST_VERSION: &[Entry] = &[
    ("empty", Constant, 0, Alone(Balanced, 1)),
    ("stored", Uniform(256), 300, Alone(Balanced, 1)),
    ("constant", Constant, 1_000_000, Alone(Fast, 1)),
    ("sparse", Sparse(20_000), 600_000, Alone(Balanced, 1)),
    ("runs", Runs(900), 50_000, Alone(Small, 1)),
    ("fast", Geometric(16, 40), 9000, Alone(Fast, 1)),
    ("fast-one-lane", Geometric(16, 40), 3000, Alone(Fast, 1)),
    ("fast-outliers", Outliers(1500), 20_000, Alone(Fast, 1)),
    ("fast-long-words", Geometric(2, 3), 30_000, Alone(Fast, 1)),
    ("fast-raw-bits", Bell(30), 9000, Alone(Fast, 1)),
    ("balanced", Geometric(40, 70), 20_000, Alone(Balanced, 1)),
    ("balanced-raw-bits", Bell(16), 12_000, Alone(Balanced, 1)),
    (
        "balanced-skewed",
        Geometric(16, 12),
        30_000,
        Alone(Balanced, 1),
    ),
    (
        "balanced-long-words",
        Geometric(2, 3),
        300_000,
        Alone(Balanced, 1),
    ),
    ("small", Geometric(40, 70), 9000, Alone(Small, 1)),
    (
        "small-wide-alphabet",
        Geometric(256, 97),
        12_000,
        Alone(Small, 1),
    ),
    ("small-order-1", Markov(256, 1), 30_000, Alone(Small, 1)),
    ("small-order-2", Markov(20, 2), 40_000, Alone(Small, 1)),
    ("small-order-5", Markov(2, 5), 70_000, Alone(Small, 1)),
    ("small-periodic", Periodic(100), 20_000, Alone(Small, 1)),
    ("elements-2", Wide(2), 17_001, Alone(Fast, 2)),
    ("elements-4", Wide(4), 8003, Alone(Balanced, 4)),
    ("elements-8", Wide(8), 8005, Alone(Small, 8)),
    ("joined", Geometric(16, 40), 6000, Joined),
    ("series", Geometric(16, 40), 6000, Series),
    ("record-fast", Geometric(16, 40), 300, Trained(Fast)),
    ("record-balanced", Geometric(40, 70), 300, Trained(Balanced)),
    ("record-small", Markov(20, 1), 300, Trained(Small)),
    ("record-stored", Uniform(256), 100, Trained(Balanced)),
    ("trained", Geometric(16, 12), 40_000, Trained(Balanced)),
    ("bits", Geometric(4, 12), 2000, Built),
    ("leaves", Geometric(4, 12), 2000, Built),
    ("digits", Geometric(4, 12), 2000, Built),
    ("classes", Geometric(4, 12), 2000, Built),
    ("per-tree", Geometric(4, 12), 2000, Built),
    ("shared", Geometric(4, 12), 33_000, Built),
];

pub const SECOND_VERSION: &[Entry] = &[
    ("frame-empty", Constant, 0, Alone(Balanced, 1)),
    ("frame-stored", Uniform(256), 300, Alone(Balanced, 1)),
    ("pages", Sparse(8), 100_000, Alone(Fast, 1)),
    ("two-leaves", Sparse(20_000), 8_500_000, Alone(Fast, 1)),
    ("tall-index", Constant, 0, Tall),
    ("member-stored", Uniform(256), 300, Member),
    ("uneven-pages", Drift(4000), 12_000, Member),
    (
        "frame-trained",
        Geometric(16, 12),
        33_000,
        Trained(Balanced),
    ),
    (
        "member-trained",
        Geometric(16, 12),
        66_000,
        Trained(Balanced),
    ),
    ("listed", Drift(9000), 70_000, FirstPage(Balanced, 8)),
    ("contexts", Markov(6, 1), 70_000, FirstPage(Small, 14)),
    ("wide", Geometric(40, 70), 4000, Alone(Balanced, 1)),
    ("pairs", Markov(40, 1), 300_000, FirstPage(Balanced, 14)),
    ("pairs-of-runs", Runs(6), 4_000_000, FirstPage(Fast, 14)),
    ("bundles-2", Periodic(1000), 70_000, FirstPage(Balanced, 14)),
    (
        "bundles-4",
        Geometric(2, 30),
        4_000_000,
        FirstPage(Balanced, 14),
    ),
    (
        "bundles-8",
        Geometric(256, 97),
        4_000_000,
        FirstPage(Fast, 14),
    ),
    ("bundles-of-pairs", Runs(6), 70_000, Bundles),
    ("elements-5", Numbers(Records(5)), 2401, Found),
    ("rotation", Numbers(Weights(2)), 2400, Found),
    ("zigzag", Numbers(Residuals), 2401, Found),
    ("differences", Numbers(Walk(4, 1, true)), 2400, Found),
    ("second-differences", Numbers(Sound), 2400, Found),
    ("above", Numbers(Stripes(40)), 4800, Member),
    ("gradient", Numbers(Hills(40, 2, 1)), 4800, Found),
    ("frame-list", Numbers(Categories(20)), 2400, Found),
    ("member-list", Numbers(Categories(20)), 2400, Member),
    ("multiples", Numbers(Times), 2400, Found),
    ("fractions-4", Numbers(Samples), 2400, Found),
    ("fractions-8", Numbers(Prices), 2400, Found),
    ("fractions-and-list", Numbers(Prices), 9600, Found),
];

pub const THIRD_VERSION: &[Entry] = &[
    (
        "base-bytes",
        Numbers(Step(1, 9000)),
        20_001,
        Against(Fast, ElementType::U8),
    ),
    (
        "base-mask",
        Numbers(Step(2, 3000)),
        40_002,
        Against(Fast, ElementType::Bf16),
    ),
    (
        "base-2-groups",
        Numbers(Step(2, 300)),
        70_002,
        Against(Balanced, ElementType::Bf16),
    ),
    (
        "base-3-groups",
        Numbers(Step(2, 20)),
        20_000,
        Against(Small, ElementType::Bf16),
    ),
    (
        "base-4-groups",
        Numbers(Step(2, 30)),
        100_000,
        Against(Small, ElementType::Bf16),
    ),
    (
        "base-numbers-4",
        Numbers(Jitter(4)),
        9004,
        Against(Balanced, ElementType::F32),
    ),
    (
        "base-numbers-8",
        Numbers(Jitter(8)),
        9003,
        Against(Balanced, ElementType::F64),
    ),
    (
        "mask",
        Numbers(Pruned(&Weights(4), 4, 7)),
        70_004,
        Alone(Balanced, 4),
    ),
    (
        "mask-and-list",
        Numbers(Pruned(&Categories(400), 8, 3)),
        100_008,
        Alone(Balanced, 8),
    ),
    ("mask-signs", Numbers(SignedZeros(2)), 16_002, Member),
    ("products-4", Numbers(Products(4)), 2400, Found),
    ("products-8", Numbers(Products(8)), 2400, Member),
    ("sequel", Numbers(Pruned(&Weights(4), 4, 5)), 20_000, Late),
];

impl Making {
    /// Whether it is put together by hand, from what the encoder chose when it was first made.
    pub fn is_assembled(self) -> bool {
        matches!(self, Bundles | Tall)
    }
}

/// What an entry's file decodes to. One that holds only its first pages has the start of this.
pub fn data(&(_, kind, len, making): &Entry) -> Vec<u8> {
    let data = kind.generate(len, 1);
    match making {
        Bundles => data.iter().flat_map(|it| [it % 16, it / 16]).collect(),
        Tall => tall(2).1,
        Late => [vec![7; SPAN], data].concat(),
        _ => data,
    }
}

/// What today's encoder makes of an entry: the file, and its saved code or no bytes.
pub fn make(&(name, kind, len, making): &Entry) -> (Vec<u8>, Vec<u8>) {
    let data = kind.generate(len, 1);
    let with = |options: Options| compress(&data, &options).unwrap();
    let under = |code: SavedCode| (with(Options::new().code(&code)), code.to_bytes());
    let plain = |mode| Options::new().mode(mode).element_size(1);
    let file = match making {
        Trained(mode) => {
            return under(SavedCode::train(&[&kind.generate(20_000, 2)], mode).unwrap());
        }
        Built => {
            return under(save_built(
                &built_codes().iter().find(|it| it.0 == name).unwrap().1,
            ));
        }
        Alone(mode, size) => with(plain(mode).element_size(size)),
        Against(mode, number) => {
            let base = Base::new(base()).unwrap();
            with(Options::new().mode(mode).element_type(number).base(&base))
        }
        Late => {
            let options = Options::new().element_size(4);
            compress(&[vec![7; SPAN], data].concat(), &options).unwrap()
        }
        Found => with(Options::new()),
        Member => pack_member(&data, &Options::new()),
        Joined | Series => {
            let parts = data.chunks(len.div_ceil(3)).zip(Mode::ALL);
            parts
                .flat_map(|(part, &mode)| super::super::pack(part, mode))
                .collect()
        }
        FirstPage(mode, bits) => {
            let (mut parts, block) = first_page(&with(plain(mode).codeword_bits(bits)));
            parts.extend([Part::Block(block), Part::Node(0)]);
            assemble(&parts, 7)
        }
        Bundles => as_bundles(&with(plain(Balanced)), &data),
        Tall => assemble(&tall(2).0, 7),
    };
    (file, Vec::new())
}

/// The codes that a member's first block needs, and that block cut to one page.
fn first_page(member: &[u8]) -> (Vec<Part>, Block) {
    let mut parts = parts_of(member);
    let first = parts.iter().find_map(|part| match part {
        Part::Block(block) => Some(block.clone()),
        _ => None,
    });
    let mut block = first.unwrap();
    block.len = block.len.min(block.page_len);
    block.pages.truncate(1);
    parts.truncate(block.codes[0]);
    (parts, block)
}

/// `member` holds `data` under one wide code.
fn as_bundles(member: &[u8], data: &[u8]) -> Vec<u8> {
    let (codes, Block { len, pages, .. }) = first_page(member);
    let [Part::Code(inner)] = &codes[..] else {
        panic!("one code");
    };
    let model = [&[6, 0, 15][..], &Vec::from_iter(0..16), &[2], inner].concat();
    let pages = [&pages[0], &data[len..][..40]].map(|lane| [&[1], lane].concat());
    let block = Block::plain(2 * (len + 40), 1, 2 * len, pages.into());
    assemble(&[Part::Code(model), Part::Block(block), Part::Node(0)], 7)
}
