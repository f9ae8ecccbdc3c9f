use crate::sandbox::{MODES, Sandbox, sample};

#[test]
fn info_agrees_with_the_files() {
    let dir = Sandbox::with(&sample(300_000, 1));
    dir.run("compress data --mode fast --element-size 2").ok();
    let info = dir.run("info data.tun --json").ok().json();
    assert_eq!(info["mode"], "fast");
    assert_eq!(info["element_size"], 2);
    assert_eq!(info["original_bytes"], 300_000);
    assert_eq!(info["compressed_bytes"], dir.read("data.tun").len());
    let count = |field: &str| info[field].as_u64().unwrap();
    assert!(count("pages") > count("blocks") && count("framing_bytes") > 4 * count("pages"));
    assert!(dir.run("info data.tun").ok().text().contains("300000 -> "));
}

#[test]
fn bench_gives_an_object_for_each_file_and_mode() {
    let dir = Sandbox::with(&sample(20_000, 2));
    let list = dir.run("bench data --json").ok().json();
    assert_eq!(list.as_array().unwrap().len(), MODES.len());
    for (object, mode) in list.as_array().unwrap().iter().zip(MODES) {
        assert_eq!(
            (&object["file"], &object["mode"]),
            (&"data".into(), &mode.into())
        );
        assert_eq!(object["bytes"], 20_000);
        let packed = dir
            .run(&format!("compress data -o - --mode {mode}"))
            .ok()
            .stdout;
        assert_eq!(object["compressed_bytes"], packed.len());
        assert!(object["kernel"].is_string());
        for speed in ["encode_mb_s", "decode_mb_s", "opened_decode_mb_s"] {
            assert!(object[speed].as_f64().unwrap() > 0.0);
        }
    }
}

#[test]
fn bench_needs_no_file() {
    let run = Sandbox::with(b"").run("bench --mode fast").ok();
    assert!(
        run.text()
            .lines()
            .nth(1)
            .unwrap()
            .ends_with("generated sample")
    );
}

#[test]
fn an_empty_file_gives_no_nan() {
    let dir = Sandbox::with(b"");
    assert!(dir.run("compress data").ok().stderr.ends_with(" bytes\n"));
    assert!(!dir.run("info data.tun").ok().text().contains('%'));
    assert_eq!(
        dir.run("bench data --mode fast --json").ok().json()[0]["decode_mb_s"],
        0.0
    );
}

#[test]
fn info_shows_the_layout_that_was_found() {
    let steps = sample(100_000, 3).into_iter().map(|it| u32::from(it % 5));
    let rising = steps.scan(0u32, |sum, step| {
        *sum += step * 100 + 1;
        Some(*sum)
    });
    let numbers = rising.flat_map(|it| it.to_le_bytes()[..3].to_vec());
    let dir = Sandbox::with(&numbers.collect::<Vec<_>>());
    dir.run("compress data").ok();
    let info = dir.run("info data.tun --json").ok().json();
    assert_eq!(info["element_size"], 3);
    assert_eq!(info["layouts"][0]["filter"], "differences");
    assert_eq!(info["layouts"][0]["original_bytes"], 300_000);
    let run = dir.run("info data.tun").ok();
    let text = run.text();
    // Either reading of the three bytes suits these numbers.
    let is_shown = |layout| text.contains(&format!("100.0% as {layout}, differences"));
    assert!(
        is_shown("3-byte numbers") || is_shown("3 channels of bytes"),
        "{text}"
    );
}

#[test]
fn explain_prints_the_plan_beside_the_same_bytes() {
    let dir = Sandbox::with(&sample(300_000, 3));
    let explained = dir.run("compress data -o - --explain").ok();
    assert!(explained.stdout == dir.run("compress data -o -").ok().stdout);
    for part in [
        "region 0..300000: bytes",
        "code 1: ",
        "runners-up: ",
        "bytes predicted",
    ] {
        assert!(explained.stderr.contains(part), "{}", explained.stderr);
    }
}
