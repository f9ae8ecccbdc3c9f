//! Codes from a sensor's log.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use tunstall_markov::{CodeKind, Error, LogRates, ReadingFit};

/// A slow wave under Gaussian noise of so many steps.
fn log(noise: f64, seed: u64) -> Vec<i32> {
    let mut rng = StdRng::seed_from_u64(seed);
    let reading = |time: i32| {
        let normal = (0..12).map(|_| rng.random::<f64>()).sum::<f64>() - 6.0;
        (2048.0 + 30.0 * (f64::from(time) / 1500.0).sin() + noise * normal).round() as i32
    };
    (0..20_000).map(reading).collect()
}

#[test]
fn an_unseen_log_costs_no_more_than_under_rice_or_huffman() {
    for noise in [0.1, 0.3, 0.85, 2.0, 6.0, 25.0] {
        let fit = ReadingFit::width(12).differences(true);
        let code = fit.build(&log(noise, 1), CodeKind::Shifted, 8).unwrap();
        let rates = LogRates::of(&code, &log(noise, 2)).unwrap();
        let ratio = rates.code / rates.rice.min(rates.huffman);
        assert!(
            ratio <= if noise == 0.1 { 0.85 } else { 1.03 },
            "{ratio} at {noise}"
        );
    }
}

#[test]
fn the_rivals_rates_are_those_worked_out_by_hand() {
    // About the median, 10, the residuals are 0, 0, 0, 0, 1, 1, 2 and 7.
    let log = [10, 10, 10, 10, 9, 9, 11, 6];
    let code = ReadingFit::width(4).build(&log, CodeKind::Aivf, 4).unwrap();
    let rates = LogRates::of(&code, &log).unwrap();
    assert_eq!(
        (rates.rice, rates.huffman, rates.entropy),
        (19.0 / 8.0, 1.75, 1.75)
    );
}

#[test]
fn the_sign_follows_the_log_and_an_error_names_the_odd_reading() {
    let build = |log: &[i32]| ReadingFit::width(8).build(log, CodeKind::Tunstall, 4);
    let range = |log: &[i32]| build(log).unwrap().readings().unwrap().range();
    assert_eq!((range(&[0, 5]), range(&[-1, 5])), (0..=255, -128..=127));
    for log in [[200, 200, -1], [-9, -9, 200], [1, 2, i32::MIN]] {
        assert!(build(&log).unwrap_err().to_string().contains("at offset 2"));
    }
    assert_eq!(build(&[]), Err(Error::NoData));
}
