//! The C header compiles without warnings, and decodes what the codec packs.

use tunstall_codec::words::Coder;
use tunstall_core::{Code, Size};
use tunstall_markov::{Budget, Preset};
use tunstall_report::{AnySource, NamedSource};

use crate::compiler::compile;
use crate::sandbox::{Run, Sandbox};

const ODD_NAMES: &str = r#"{"*/": 5, "\"": 3, "??/": 2, "\\": 1, "é1": 1, "%s": 1}"#;
const CHAIN: &str = ",a,b,c\na,0.8,0.1,0.1\nb,0.2,0.7,0.1\nc,0.3,0.3,0.4";

/// A compiled decoder, and the code that it was made from.
struct Firmware {
    sandbox: Sandbox,
    named: NamedSource,
    code: Code,
}

impl Firmware {
    fn compile(source: &str, size: Size) -> Self {
        let (flags, budget) = match size {
            Size::Bits(bits) => (format!("--bits {bits}"), Budget::PerTree(size)),
            Size::Leaves(leaves) => (format!("--leaves {leaves}"), Budget::Total(size)),
            Size::Digits { digits, radix } => (
                format!("--digits {digits} --radix {radix}"),
                Budget::PerTree(size),
            ),
        };
        let sandbox = Sandbox::with(source.as_bytes());
        sandbox
            .run(&format!("build --source data {flags} -o code.h"))
            .ok();
        sandbox.write("decode.c", include_bytes!("decode.c"));
        compile(&sandbox, "cc", "decode.c -o decode").ok();
        let named = NamedSource::read(source.as_bytes()).unwrap();
        let code = match named.source() {
            AnySource::Memoryless(source) => Code::build(source, size).unwrap(),
            AnySource::Markov(source) => Preset::Best.build(source, budget).unwrap(),
        };
        Self {
            sandbox,
            named,
            code,
        }
    }

    /// The size of the tables, and then the name of each symbol decoded.
    fn decode(&self, packed: &[u8], count: usize) -> Vec<String> {
        self.sandbox.write("packed", packed);
        let mut program = self
            .sandbox
            .program(self.sandbox.path("decode").to_str().unwrap());
        let run = Run::from(program.arg(count.to_string()).output().unwrap()).ok();
        run.text().lines().map(str::to_owned).collect()
    }
}

#[test]
fn every_kind_of_code_decodes() {
    let wide: String = (0..300)
        .map(|symbol| format!("s{symbol},{}\n", 1 + 900 / (symbol + 1)))
        .collect();
    let wide = format!("symbol,count\n{wide}");
    let mut rng = fastrand::Rng::with_seed(3);
    for (source, size) in [
        (r#"{"a": 0.7, "b": 0.3}"#, Size::Bits(1)),
        (ODD_NAMES, Size::Bits(7)),
        (
            ODD_NAMES,
            Size::Digits {
                digits: 3,
                radix: 3,
            },
        ),
        (&wide, Size::Bits(13)),
        (CHAIN, Size::Bits(8)),
        (CHAIN, Size::Leaves(100)),
        (
            CHAIN,
            Size::Digits {
                digits: 1,
                radix: 10,
            },
        ),
    ] {
        let firmware = Firmware::compile(source, size);
        let alphabet = firmware.code.model().symbols() as u32;
        let symbols: Vec<u32> = (0..2001)
            .map(|_| rng.u32(..alphabet).min(rng.u32(..alphabet)))
            .collect();
        let packed = Coder::new(&firmware.code)
            .unwrap()
            .encode(&symbols)
            .unwrap();
        let names: Vec<_> = symbols
            .iter()
            .map(|&symbol| firmware.named.names().symbol(symbol))
            .collect();
        for count in [0, 1000, symbols.len()] {
            assert_eq!(
                firmware.decode(&packed, count)[1..],
                names[..count],
                "{size}"
            );
        }
        let cut = firmware.decode(&packed[..packed.len() / 2], symbols.len());
        assert!(
            cut.len() < symbols.len() && cut[1..] == names[..cut.len() - 1],
            "{size}"
        );
    }
}

#[test]
fn an_unused_codeword_stops_it_and_sweep_knows_its_size() {
    // Three symbols leave the last of 256 codewords unused, in one tree or in each of three.
    for source in [r#"{"a": 0.8, "b": 0.1, "c": 0.1}"#, CHAIN] {
        let firmware = Firmware::compile(source, Size::Bits(8));
        let sweep = firmware
            .sandbox
            .run("sweep --source data --min-bits 8 --max-bits 8 --format json");
        let bytes = sweep.ok().json()["sizes"][0]["table_bytes"].to_string();
        assert_eq!(firmware.decode(&[0xff, 0], 10), [bytes]);
    }
}
