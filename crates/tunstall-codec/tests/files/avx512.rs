//! Whole files on the AVX-512 kernel.

use tunstall_codec::{Kernel, Mode, Options, compress, decompress};

#[test]
#[ignore = "needs AVX-512; `.ci/avx512-kernel` emulates it"]
fn avx512_is_chosen_and_round_trips_real_files() {
    assert_eq!(Kernel::available()[0].name(), "avx512");
    let directory = std::env::var("AVX512_DATA").expect("AVX512_DATA names a directory");
    let entries: Vec<_> = std::fs::read_dir(&directory).unwrap().collect();
    assert!(!entries.is_empty(), "{directory} has no file to try");
    for entry in entries {
        let data = std::fs::read(entry.unwrap().path()).unwrap();
        // Byte codewords and wide ones have different loops.
        let bytewise = Options::new().mode(Mode::Fast).codeword_bits(8);
        for options in [bytewise, Options::new()] {
            let packed = compress(&data, &options).unwrap();
            assert!(decompress(&packed).unwrap() == data);
        }
    }
}
