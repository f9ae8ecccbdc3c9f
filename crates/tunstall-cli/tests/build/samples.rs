//! `--samples`: from a log to a header and a saved code, and readings through both.

use crate::compiler::run_sanitised;
use crate::sandbox::Sandbox;

fn lines(readings: impl IntoIterator<Item = i32>) -> Vec<u8> {
    let lines = readings.into_iter().map(|reading| format!("{reading}\n"));
    lines.collect::<String>().into()
}

#[test]
fn the_header_and_the_command_code_every_reading_of_the_width_alike() {
    for (flags, noise, (least, most)) in [
        (
            "--width 12 --differences --kind shifted --bits 8",
            9,
            (0, 4095),
        ),
        (
            "--width 12 --differences --kind shifted --bits 7 --tables tree",
            1,
            (0, 4095),
        ),
        (
            "--signed --differences --kind aivf --bits 5",
            700,
            (-32768, 32767),
        ),
        ("--width 8 --signed --bits 9 --tables tree", 3, (-128, 127)),
        ("--width 1 --kind aivf --bits 1 --tables tree", 1, (0, 1)),
    ] {
        let (mut rng, middle) = (fastrand::Rng::with_seed(3), (least + most) / 2);
        let mut usual = || middle + rng.i32(0..=noise) * rng.i32(0..=1);
        let mut readings: Vec<i32> = (0..2000).map(|_| usual()).collect();
        let sandbox = Sandbox::with(&lines(readings.clone()));
        sandbox
            .run(&format!(
                "build --samples data {flags} --prefix adc -o adc.h --save code"
            ))
            .ok();

        // What the log never held: the extremes, and jumps of every size.
        for reading in readings.iter_mut().skip(1000).step_by(5) {
            *reading = least + (*reading * 7919).rem_euclid(most - least + 1);
        }
        readings.extend([least, most, least, middle, most, most]);
        readings.extend((0..300).map(|_| rng.i32(least..=most)));
        sandbox.write("log", &lines(readings.clone()));
        sandbox.run("encode log --code code -o packed").ok();
        sandbox.write("readings.c", include_bytes!("readings.c"));
        run_sanitised(&sandbox, "readings.c");

        let decode = format!("decode packed --code code --length {}", readings.len());
        assert_eq!(
            sandbox.run(&format!("{decode} -o -")).ok().stdout,
            lines(readings)
        );
        sandbox.run(&format!("{decode} -o log.npy")).ok();
        assert_eq!(
            sandbox.run("encode log.npy --code code -o -").ok().stdout,
            sandbox.read("packed")
        );
    }
}

#[test]
fn the_rates_of_rice_and_huffman_stand_beside_the_codes_own() {
    let sandbox = Sandbox::with(&lines([10, 10, 10, 10, 9, 9, 11, 6]));
    let build = "build --samples data --width 4 --bits 4";
    let rivals = "Rice takes 2.375, and Huffman 1.750";
    assert!(sandbox.run(build).ok().text().contains(rivals));
    assert!(
        sandbox
            .run(&format!("{build} -o code.h"))
            .ok()
            .stderr
            .contains(rivals)
    );
    let report = sandbox.run(&format!("{build} --format json")).ok().json();
    assert_eq!(
        (&report["rice_rate"], &report["readings"]["origin"]),
        (&2.375.into(), &10.into())
    );
    let sweep = sandbox
        .run("sweep --samples data --width 4 --max-bits 4 --format json")
        .ok()
        .json();
    assert_eq!(sweep["sizes"][0]["rate"], report["log_rate"]);
}

#[test]
fn a_faulty_log_is_refused_with_its_line() {
    let sandbox = Sandbox::with(b"t,adc\n0,7\n1,8\n");
    sandbox
        .run("build --samples data --column adc --width 12 --bits 4 --save code")
        .ok();
    for (log, words) in [
        (
            "t,adc\n0,7\n\n1,4096\n",
            "line 4: 4096 is outside the width",
        ),
        (
            "t,adc\n0,7\n1,7.5\n",
            "line 3: \"7.5\" is not a whole number",
        ),
        ("t,volts\n0,7\n", "line 1: there is no column \"adc\""),
    ] {
        sandbox.write("log", log.as_bytes());
        sandbox
            .run("build --samples log --column adc --width 12 --bits 4 -o out.h")
            .fails(1, words);
        sandbox
            .run("encode log --column adc --code code -o out")
            .fails(1, words);
    }
    assert_eq!(sandbox.names(), ["code", "data", "log"]);
    sandbox
        .run("decode data --code code -o -")
        .fails(2, "--length");
    sandbox
        .run("build --samples data --leaves 9")
        .fails(2, "--bits");
}

#[test]
fn readings_given_in_place_of_symbols_are_sent_to_encode() {
    let sandbox = Sandbox::with(&lines([2048, 2049, 2048]));
    let build = "build --samples data --width 12 --bits 4";
    sandbox.run(&format!("{build} --save code")).ok();
    sandbox
        .run(&format!("{build} --encode 2048"))
        .fails(1, "`tunstall encode`");
    let note = sandbox.run("compress data --code code").ok().stderr;
    assert!(
        note.contains("`tunstall encode`") && !note.contains("--byte-values"),
        "{note}"
    );
}
