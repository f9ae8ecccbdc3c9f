//! The manual's examples and picture are what the command writes.

use std::fs;
use std::path::Path;

use crate::compiler::{compile, run_sanitised};
use crate::sandbox::Sandbox;

/// A file under `docs/`, which a packaged crate does not have.
fn document(name: &str) -> Option<String> {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
    docs.is_dir().then(|| {
        fs::read_to_string(docs.join(name))
            .unwrap()
            .replace("\r\n", "\n")
    })
}

#[test]
fn each_transcript_is_current() {
    for (name, commands) in [("build.md", 11), ("idea.md", 2)] {
        if let Some(page) = document(name) {
            assert!(replay(&page) >= commands, "{name}");
        }
    }
}

/// Runs a page's transcripts, and returns how many commands they hold.
fn replay(page: &str) -> usize {
    let sandbox = Sandbox::with(b"");
    let blocks = page
        .split("```console\n")
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap());
    let mut commands = 0;
    for exchange in blocks.flat_map(|block| block.split("$ ").skip(1)) {
        let (command, shown) = exchange.split_once('\n').unwrap();
        match command.split_once(' ').unwrap() {
            ("cat", name) => sandbox.write(name, shown.as_bytes()),
            (_, arguments) => assert_eq!(sandbox.run(arguments).ok().text(), shown, "{command}"),
        }
        commands += 1;
    }
    commands
}

#[test]
fn the_picture_is_current() {
    let Some(picture) = document("images/tree.svg") else {
        return;
    };
    let run = Sandbox::with(b"")
        .run("build --pmf a=0.7,b=0.3 --bits 3 --format svg")
        .ok();
    assert_eq!(run.text(), picture);
}

/// A directory with the device page's `sensor.c`, its header, and the readings in `log.csv`.
fn sensor() -> Option<Sandbox> {
    let page = document("device.md")?;
    let block = |opening: &str| {
        page.split(opening)
            .nth(1)
            .unwrap()
            .split("```")
            .next()
            .unwrap()
    };
    let mut rng = fastrand::Rng::with_seed(2);
    let readings: String = (0..200)
        .map(|_| format!("{}\n", rng.u16(2040..2044)).repeat(rng.usize(..40)))
        .collect();
    let sandbox = Sandbox::with(b"");
    sandbox.write("log.csv", format!("adc\n{readings}").as_bytes());
    let export = block("```sh\ntunstall ").replace('\\', "");
    sandbox
        .run(&export.split_whitespace().collect::<Vec<_>>().join(" "))
        .ok();
    sandbox.write("sensor.c", block("```c\n").as_bytes());
    Some(sandbox)
}

#[test]
fn the_sensor_of_the_device_page_sends_what_the_host_decodes() {
    let Some(sandbox) = sensor() else {
        return;
    };
    let readings = sandbox.read("log.csv").split_off("adc\n".len());
    sandbox.write("pages.c", include_bytes!("pages.c"));
    let sent = run_sanitised(&sandbox, "pages.c");
    let decode = |page| {
        sandbox
            .run(&format!("decode {page} --code adc.code -o -"))
            .ok()
            .stdout
    };
    assert!(sent.text().lines().count() > 2);
    assert!(sent.text().lines().flat_map(decode).eq(readings));
}

#[test]
#[ignore = "needs arm-none-eabi-gcc"]
fn other_compilers_take_the_sensor() {
    let flags = "-Os -mcpu=cortex-m0plus -mthumb -ffreestanding -c sensor.c";
    compile(&sensor().unwrap(), "arm-none-eabi-gcc", flags).ok();
}
