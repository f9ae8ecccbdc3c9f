use super::fenced::Fenced;
use super::{noise, seeded};
use crate::append_for_threads;
use rand::RngExt;

#[test]
fn appending_for_threads_is_a_plain_copy_at_any_place_and_length() {
    let random = &mut seeded(1);
    let source = Fenced::from(&noise(random, 10_000)[..]);
    for threads in [0, 1, 2] {
        let (mut buffer, mut plain) = (Vec::new(), Vec::new());
        while plain.len() < 3 << 20 {
            let bytes = &source[random.random_range(0..=source.len())..];
            append_for_threads(&mut buffer, bytes, threads);
            plain.extend_from_slice(bytes);
        }
        assert!(buffer == plain, "{threads} threads");
    }
}
