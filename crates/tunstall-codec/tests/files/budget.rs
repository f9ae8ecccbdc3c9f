//! What a reader keeps between reads, under a budget.

use super::access::{Metered, read_at_random};
use super::data::{Kind::*, Rng};
use super::stalling::Stalling;
use super::{BLOCK, assert_reads, pack};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc;
use std::time::Duration;
use tunstall_codec::{DecodeOptions, Mode, Reader, Storage};

/// Joined files of one block each, with a code each.
const PIECES: usize = 200;
const PIECE: usize = 20_000;

fn pieces() -> Metered {
    Metered::new(pack(&Geometric(9, 30).generate(PIECE, 1), Mode::Fast).repeat(PIECES))
}

fn open<S: Storage>(storage: S, budget: usize) -> Reader<S> {
    Reader::with_options(storage, &DecodeOptions::new().memory_budget(budget)).unwrap()
}

/// Reads a byte of a piece, and tells whether its block had to be fetched.
fn misses(reader: &Reader<&Metered>, storage: &Metered, piece: usize) -> bool {
    storage.read.store(0, Relaxed);
    reader.read_at((piece * PIECE) as u64, &mut [0]).unwrap();
    storage.read.load(Relaxed) > 500
}

/// The memory that a reader gains by reading every piece.
fn memory_kept(storage: &Metered, budget: usize) -> usize {
    let reader = open(storage, budget);
    let read_all = || (0..PIECES).for_each(|piece| assert!(misses(&reader, storage, piece)));
    allocation_counter::measure(read_all).bytes_current as usize
}

#[test]
fn memory_stays_near_the_budget() {
    let storage = pieces();
    let all = memory_kept(&storage, usize::MAX);
    for budget in [all / 8, all / 2] {
        let kept = memory_kept(&storage, budget);
        assert!(
            (budget * 3 / 4..budget * 3 / 2).contains(&kept),
            "{kept} for {budget}"
        );
    }
    assert!(memory_kept(&storage, 0) <= 2 * all / PIECES);
}

#[test]
fn a_reader_past_its_budget_forgets_gradually() {
    let storage = pieces();
    let reader = open(&storage, memory_kept(&storage, usize::MAX) * 3 / 4);
    let mut rng = Rng(2);
    let mut count_misses = |reads| {
        let missed = |_: &usize| misses(&reader, &storage, rng.below(PIECES));
        (0..reads).filter(missed).count()
    };
    count_misses(1000);
    // A reader that forgot everything at once would then miss nearly all of a hundred reads.
    let counts: Vec<_> = (0..20).map(|_| count_misses(100)).collect();
    assert!(
        counts.iter().all(|count| (1..55).contains(count)),
        "{counts:?}"
    );
}

#[test]
fn a_block_in_steady_use_outlasts_a_scan() {
    let storage = pieces();
    let reader = open(&storage, memory_kept(&storage, usize::MAX) / 4);
    let scan = (1..PIECES).cycle().take(3 * PIECES);
    let lost = scan.filter(|&piece| {
        misses(&reader, &storage, piece);
        misses(&reader, &storage, 0)
    });
    assert!(lost.count() <= 10);
}

#[test]
fn any_budget_gives_the_same_bytes_on_any_threads() {
    let original = Drift(BLOCK / 2).generate(3 * BLOCK, 3);
    let file = pack(&original, Mode::Balanced);
    for budget in [0, 50_000] {
        let options = DecodeOptions::new().memory_budget(budget).threads(2);
        assert_reads(&file, &options, &original, "a small budget");
        let (reader, original) = (&Reader::with_options(&file, &options).unwrap(), &original);
        std::thread::scope(|scope| {
            for seed in 0..3 {
                scope.spawn(move || read_at_random(reader, original, seed));
            }
        });
    }
}

#[test]
fn a_slow_read_holds_up_no_read_of_another_block() {
    let file = pack(&Bell(9).generate(3 * BLOCK, 4), Mode::Fast);
    let storage = Stalling::new(&file);
    let (reader, (done, finished)) = (open(&storage, 0), mpsc::channel());
    let read = |block: u64| reader.read_at(block * BLOCK as u64, &mut [0]).unwrap();
    let outcome = std::thread::scope(|scope| {
        let read_others = || {
            scope.spawn(|| done.send([1, 2].map(read)));
            finished.recv_timeout(Duration::from_secs(60))
        };
        storage.during(1, || read(0), read_others)
    });
    assert!(outcome.is_ok());
}
