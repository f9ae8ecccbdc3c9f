//! The limits on an input's sizes, and on the work of compressing it.

use super::recipes::Input;
use std::io::Write;
use tunstall_codec::{Encoder, Mode, Options, decompress};

/// H is counted for each piece of this length apart.
pub const PIECE: usize = 128 << 10;
/// How many times the work on plain skewed bytes any input may take: with no flags, and with any
/// element size.
pub const MOST_WORK: f64 = 10.0;
pub const MOST_WORK_WITH_SIZE: f64 = 30.0;

/// The order-0 entropy in bytes, counted for each piece apart.
pub fn entropy(bytes: &[u8]) -> f64 {
    let of_piece = |piece: &[u8]| {
        let mut counts = [0u32; 256];
        piece
            .iter()
            .for_each(|&byte| counts[usize::from(byte)] += 1);
        let bits = |count: f64| count * (piece.len() as f64 / count.max(1.0)).log2();
        counts.iter().map(|&count| bits(count.into())).sum::<f64>() / 8.0
    };
    bytes.chunks(PIECE).map(of_piece).sum()
}

/// Bytes that fall off geometrically, as those of `tunstall bench` do. Work is measured against theirs.
pub fn plain_skewed(len: usize) -> Vec<u8> {
    use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    (0..len)
        .map(|_| (-3.0 * random.random::<f64>().ln()) as u8)
        .collect()
}

/// The compressed size and the counted work for each byte, once the bytes are known to come back.
pub fn size_and_work(bytes: &[u8], options: &Options) -> (f64, f64) {
    let mut encoder = Encoder::new(Vec::new(), options).unwrap().explaining();
    encoder.write_all(bytes).unwrap();
    encoder.flush().unwrap();
    let work: u64 = encoder.take_explanations().iter().map(|it| it.work()).sum();
    let file = encoder.finish().unwrap();
    assert!(
        decompress(&file).unwrap() == bytes,
        "the bytes did not come back"
    );
    (file.len() as f64, work as f64 / bytes.len() as f64)
}

/// Each limit by name, and how much of it the input takes: above 1, it is broken. `usual_work` is
/// that for each of the plain skewed bytes. `small` takes long, and is left out unless it is wanted.
pub fn shares_of_limits(
    input: &Input,
    usual_work: f64,
    with_small: bool,
) -> Vec<(&'static str, f64)> {
    let run = |options: Options| size_and_work(&input.bytes, &options);
    let (extra, entropy) = (0.01 * input.bytes.len() as f64 / 8.0, entropy(&input.bytes));
    let [fast, balanced] = [Mode::Fast, Mode::Balanced].map(|mode| run(input.options().mode(mode)));
    let mut sizes = vec![1];
    sizes.extend((input.is_stated && input.item.size() > 1).then_some(input.item.size()));
    let flagged = sizes.iter().map(|&size| run(input.with_size(size)));
    let (least, most_work) = flagged.fold((f64::MAX, 0.0), |all, it| {
        (it.0.min(all.0), it.1.max(all.1))
    });
    let unsuited = run(input.with_size(input.any_size));
    let mut shares = vec![
        ("fast, 1.15 H", fast.0 / (1.15 * entropy + extra)),
        ("balanced, 1.06 H", balanced.0 / (1.06 * entropy + extra)),
        ("balanced, 1.02 fast", balanced.0 / (1.02 * fast.0 + extra)),
        (
            "balanced, 1.02 with a size",
            balanced.0 / (1.02 * least + extra),
        ),
        ("work", fast.1.max(balanced.1) / (MOST_WORK * usual_work)),
        (
            "work with a size",
            unsuited.1.max(most_work) / (MOST_WORK_WITH_SIZE * usual_work),
        ),
    ];
    if with_small {
        let small = run(input.options().mode(Mode::Small));
        shares.push((
            "small, 1.01 balanced",
            small.0 / (1.01 * balanced.0 + extra),
        ));
    }
    shares
}
