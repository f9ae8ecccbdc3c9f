//! Decoding and coding planes under chosen models, and building their tables.

use super::clock::Clock;
use super::solver::Constants;
use super::source::{LEN, Zipf};
use crate::coder::{Pages, PlaneDecoder, PlaneEncoder, PlanePage, Scratch};
use crate::kernel::Kernel;
use crate::model::{BUNDLE_SIZES, Bundled, Model, Trees, WORD_LIMITS, bundled_ranks};
use crate::plan::paging::{USUAL_SIZE, predicted_page};
use crate::plan::survey::Sample;
use crate::table::{BundleTable, EncodeTable, Spelling, Step};

const SYMBOLS: f64 = LEN as f64;

pub fn measure(kernel: Kernel, clock: &mut Clock, constants: &mut Constants) {
    packed(kernel, clock, constants);
    wide(kernel, clock, constants);
    additions(kernel, clock, constants);
    chained(kernel, clock, constants);
}

/// The time to decode `symbols` in pages of the usual size, and the bits that they take.
pub fn decoding(kernel: Kernel, clock: &mut Clock, model: &Model, symbols: &[u8]) -> (f64, f64) {
    let page = predicted_page(
        symbols.len(),
        Sample::whole(symbols).entropy_bytes(),
        USUAL_SIZE,
    );
    let (encoder, mut coded) = (PlaneEncoder::new(model, 0).unwrap(), Pages::default());
    assert!(encoder.encode_pages(kernel, symbols, page, &mut Scratch::default(), &mut coded));
    let (decoder, mut out) = (PlaneDecoder::new(model, kernel), vec![0; symbols.len()]);
    let pages = out.chunks_mut(page).enumerate();
    let mut pages = Vec::from_iter(pages.map(|(at, out)| PlanePage {
        data: coded.get(at),
        out,
    }));
    let ns = clock.time(|| {
        for some in pages.chunks_mut(decoder.pages_at_once()) {
            decoder.decode_pages(kernel, some).unwrap();
        }
    });
    assert!(out == symbols);
    (ns, 8.0 * coded.size() as f64)
}

/// The time from a model's bytes to its decoder.
pub fn building(kernel: Kernel, clock: &mut Clock, model: &Model) -> f64 {
    let bytes = model.to_bytes();
    clock.time(|| PlaneDecoder::new(&Model::read(&bytes).unwrap(), kernel))
}

fn coding(
    kernel: Kernel,
    clock: &mut Clock,
    with: &PlaneEncoder,
    symbols: &[u8],
    page: usize,
) -> f64 {
    let (mut scratch, mut pages) = (Scratch::default(), Pages::default());
    clock.time(|| assert!(with.encode_pages(kernel, symbols, page, &mut scratch, &mut pages)))
}

fn packed(kernel: Kernel, clock: &mut Clock, constants: &mut Constants) {
    let source = Zipf::new(1, 0.0);
    let ns = decoding(kernel, clock, &source.model(Trees::Constant), &vec![0; LEN]).0;
    constants.fit([(ns, vec![("COPY_NS", SYMBOLS)])]);
    let shapes = (1..=7).flat_map(|raw_bits| [(raw_bits, false), (raw_bits, true)]);
    constants.fit(shapes.map(|(raw_bits, is_mapped): (u8, bool)| {
        let source = Zipf::new(1 << raw_bits, 0.0);
        let mut model = Model {
            raw_bits,
            is_mapped,
            ..source.model(Trees::Constant)
        };
        model
            .alphabet
            .truncate(if is_mapped { source.ranks } else { 1 });
        let terms = vec![
            ("COPY_NS", SYMBOLS),
            ("RAW_BITS_NS", SYMBOLS * f64::from(raw_bits.count_ones())),
            (
                "SHUFFLE_NS",
                SYMBOLS * ((model.alphabet.len() - 1) / 16) as f64,
            ),
        ];
        (
            decoding(kernel, clock, &model, &source.symbols(LEN)).0,
            terms,
        )
    }));
}

fn wide(kernel: Kernel, clock: &mut Clock, constants: &mut Constants) {
    const NAMES: [&str; 4] = [
        "WIDE_CODEWORD_NS[0]",
        "WIDE_CODEWORD_NS[1]",
        "WIDE_CODEWORD_NS[2]",
        "WIDE_CODEWORD_NS[3]",
    ];
    let (mut decoded, mut built) = (Vec::new(), Vec::new());
    for (ranks, is_shifted) in [(24, false), (24, true), (12, true)] {
        let spelling = Spelling::of(is_shifted, ranks, true);
        let if_spelt = |wanted, times| if spelling == wanted { times } else { 0.0 };
        for source in [0.5, 1.4, 2.0, 2.6].map(|skew| Zipf::new(ranks, skew)) {
            let symbols = source.symbols(LEN);
            for bits in [10, 12, 14] {
                let model = source.wide(bits, is_shifted);
                let entry_size = spelling.entry_size(model.max_length().into());
                let (ns, coded_bits) = decoding(kernel, clock, &model, &symbols);
                let (codewords, table_bytes) = (coded_bits / f64::from(bits), entry_size << bits);
                let terms = vec![
                    (NAMES[(entry_size / 8).ilog2() as usize], codewords),
                    ("LOOK_UP_NS", if_spelt(Spelling::LookedUp, codewords)),
                    ("NIBBLE_NS", if_spelt(Spelling::Nibbles, SYMBOLS)),
                    ("COPY_NS", SYMBOLS),
                ];
                decoded.push((table_bytes, (ns, terms)));
                let terms = vec![
                    ("WIDE_TREE_NS", 1.0),
                    ("WIDE_PART_NS", table_bytes as f64 / 8.0),
                ];
                built.push((building(kernel, clock, &model), terms));
            }
        }
    }
    constants.fit_cached("CACHED_WIDE_BYTES", &decoded);
    constants.fit(built);
}

/// One wide code, and what pages, exceptions and bundles add to it.
fn additions(kernel: Kernel, clock: &mut Clock, constants: &mut Constants) {
    let source = Zipf::new(24, 1.4);
    let (model, symbols) = (source.wide(11, false), source.symbols(LEN));
    let encoder = PlaneEncoder::new(&model, LEN).unwrap();
    constants.fit([512, 2048, 8192].map(|page| {
        let terms = vec![("CODING_NS", SYMBOLS), ("PAGE_NS", (LEN / page) as f64)];
        (coding(kernel, clock, &encoder, &symbols, page), terms)
    }));

    // The rarer ranks of a longer source are exceptions.
    let (mut read, mut written) = (Vec::new(), Vec::new());
    for ranks in [24, 28, 40] {
        let symbols = Zipf { ranks, ..source }.symbols(LEN);
        let runs = symbols
            .chunk_by(u8::eq)
            .filter(|run| usize::from(run[0]) >= source.ranks)
            .count() as f64;
        let ns = decoding(kernel, clock, &model, &symbols).0;
        read.push((ns, vec![("decoding", 1.0), ("RUN_NS", runs)]));
        let ns = coding(kernel, clock, &encoder, &symbols, 8192);
        written.push((ns, vec![("coding", 1.0), ("WRITING_RUN_NS", runs)]));
    }
    constants.fit(read);
    constants.fit(written);

    let bundled = BUNDLE_SIZES.map(|size| {
        let (code, ranks) = (Box::new(model.clone()), bundled_ranks(size));
        let outer = Zipf::new(ranks, 0.0).model(Trees::Bundled(Bundled { size, code }));
        let unbundle =
            |&bundle: &u8| (0..size).map(move |at| (bundle >> (at * 8 / size)) % ranks as u8);
        let symbols = Vec::from_iter(symbols.iter().flat_map(unbundle));
        let len = symbols.len() as f64;
        let terms = vec![("decoding", 1.0), ("COPY_NS", len), ("UNBUNDLE_NS", len)];
        let table_ns = clock.time(|| BundleTable::new(&outer, size));
        [
            (decoding(kernel, clock, &outer, &symbols).0, terms),
            (table_ns, vec![("BUNDLE_TABLE_NS", 1.0)]),
        ]
    });
    constants.fit(bundled.concat());
}

fn chained(kernel: Kernel, clock: &mut Clock, constants: &mut Constants) {
    const NAMES: [&str; 5] = [
        "CHAINED_CODEWORD_NS[0]",
        "CHAINED_CODEWORD_NS[1]",
        "CHAINED_CODEWORD_NS[2]",
        "CHAINED_CODEWORD_NS[3]",
        "CHAINED_CODEWORD_NS[4]",
    ];
    // Sources whose words suit each limit, and then flat ones that visit all of a large table.
    let suited = [1.0, 2.0, 3.0, 4.0, 5.5]
        .map(|skew| Zipf::new(8, skew))
        .into_iter()
        .zip(0..);
    let flat = [16, 48, 128]
        .into_iter()
        .flat_map(|ranks| (0..3).map(move |at| (Zipf::new(ranks, 0.6), at)));
    let (mut decoded, mut others) = (Vec::new(), Vec::new());
    for (source, at) in suited.chain(flat) {
        let (model, symbols) = (source.chained(WORD_LIMITS[at]), source.symbols(LEN));
        let (ns, bits) = decoding(kernel, clock, &model, &symbols);
        let terms = vec![(NAMES[at], bits / 8.0), ("COPY_NS", SYMBOLS)];
        decoded.push((model.table_bytes(), (ns, terms)));
        let trees = model.tree_count() as f64;
        others.push((
            building(kernel, clock, &model),
            vec![("READER_TREE_NS", trees)],
        ));
        if !PlaneEncoder::walks(model.tree_count(), source.ranks, usize::MAX) {
            let steps = (EncodeTable::new(&model, 0).unwrap().memory() / size_of::<Step>()) as f64;
            let ns = clock.time(|| EncodeTable::new(&model, 0));
            others.push((ns, vec![("WRITER_TREE_NS", trees), ("STEP_NS", steps)]));
        }
        if at == 0 {
            // An encoder for no symbols walks by questions, and each answer is about one bit.
            let ns = coding(
                kernel,
                clock,
                &PlaneEncoder::new(&model, 0).unwrap(),
                &symbols,
                8192,
            );
            others.push((ns, vec![("CODING_NS", SYMBOLS), ("ANSWER_NS", bits)]));
        }
    }
    constants.fit_cached("CACHED_CHAINED_BYTES", &decoded);
    constants.fit(others);
}
