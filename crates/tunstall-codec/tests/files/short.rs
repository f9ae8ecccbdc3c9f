//! Inputs of up to 64 KiB, and the contexts that serve one after another.

use super::arrays::ARRAYS;
use super::arrays::numbers::Array::Walk;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use tunstall_codec::{
    Compressor, DecodeOptions, Decompressor, ElementType, Mode, Options, Reader, SavedCode,
    compress,
};

/// Skewed, sparse, flat, constant and random bytes, and 16-bit floats, at many lengths.
fn inputs() -> Vec<Vec<u8>> {
    let random = &mut StdRng::seed_from_u64(1);
    let mut inputs = Vec::new();
    for len in [0, 1, 2, 17, 300, 1024, 4097, 16_384, 65_536] {
        for kind in 0..7 {
            let mut byte = |at: usize| match (kind, random.random::<u32>()) {
                (0, bits) => bits.trailing_zeros() as u8 * 3,
                (1, bits) => (bits.count_ones() * 7 + bits % 3) as u8,
                (2, bits) => u8::from(bits % 200 == 0) * (bits >> 24) as u8,
                (3, bits) => b"ACGT"[bits as usize % 4],
                (4, _) => 9,
                (5, bits) if at % 2 == 1 => 0x3f - bits.trailing_zeros() as u8,
                (_, bits) => bits as u8,
            };
            inputs.push((0..len).map(&mut byte).collect());
        }
    }
    inputs
}

/// Arrays that get every kind of layout, with elements of up to 64 bytes.
fn arrays() -> impl Iterator<Item = Vec<u8>> {
    let all = ARRAYS.map(|it| it.0).into_iter().chain([Walk(8, 8, false)]);
    all.flat_map(|array| [2400, 65_536, 9001].map(|len| array.generate(len, 1)))
}

#[test]
fn contexts_write_and_read_what_the_plain_calls_do() {
    for &mode in Mode::ALL {
        let options = Options::new().mode(mode);
        let (mut compressor, mut decompressor) =
            (Compressor::new(&options).unwrap(), Decompressor::default());
        let long = b"a long input between short ones".repeat(9000);
        for input in inputs()
            .into_iter()
            .chain([long])
            .chain(arrays().filter(|_| mode == Mode::Balanced))
            .chain(inputs().into_iter().take(40))
        {
            let packed = compressor.compress(&input);
            assert!(packed == compress(&input, &options).unwrap());
            assert!(packed.len() <= input.len() + 16);
            assert!(decompressor.decompress(&packed).unwrap() == input);
            assert!(Reader::new(&packed).unwrap().read_range(..).unwrap() == input);
        }
    }
}

#[test]
fn warm_contexts_allocate_nothing() {
    let mut inputs = inputs();
    let code = SavedCode::train(&[&inputs[inputs.len() - 7]], Mode::Fast).unwrap();
    inputs.extend(arrays());
    let all = [
        Options::new(),
        Options::new()
            .element_type(ElementType::I16)
            .row_length(301),
        Options::new().element_size(64),
        Options::new().element_size(1),
        Options::new()
            .mode(Mode::Fast)
            .element_size(1)
            .codeword_bits(8),
        Options::new().code(&code),
    ];
    for options in all {
        let mut compressor = Compressor::new(&options).unwrap();
        let mut decompressor = Decompressor::new(&DecodeOptions::new().code(&code));
        let (mut packed, mut out) = (Vec::new(), vec![0; 65_536]);
        let mut round_trips = || {
            for input in &inputs {
                packed.clear();
                compressor.compress_into(input, &mut packed);
                let len = decompressor.decompress_into(&packed, &mut out).unwrap();
                assert!(out[..len] == *input);
            }
        };
        round_trips();
        assert_eq!(
            allocation_counter::measure(round_trips).count_total,
            0,
            "{options:?}"
        );
    }
}
