//! `tunstall compress`.

use std::io::Write;

use tunstall_codec::{Encoder, Error, Mode, Options, SavedCode};

use super::bases::{OpenBase, nothing_for};
use super::coding::{self, Coding};
use super::conversion::{Conversion, Run};
use super::folders::{Item, Wanted};
use super::input::Input;
use super::lookout::Lookout;
use super::relay::{self, Broken, Pace};
use crate::failure::{Failure, Outcome};
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  tunstall compress data.bin                     write data.bin.tun
  tunstall compress --mode small *.txt           each file to its own .tun
  tunstall compress model.safetensors            finds the numbers by itself
  tunstall compress -r model -o packed --only '*.safetensors'
                                                 a folder; other files are copied
  tunstall compress step2.bin --base step1.bin   only the differences
  tunstall compress --element-size 12 rows.bin   records of 12 bytes
  tunstall compress --explain data.bin           show the plan
  tunstall compress --code log.code record       use a trained code
  producer | tunstall compress - > out.tun       a pipe of any length";

/// As much as the encoder works on at once, which spares it a copy.
const PIECE_BYTES: usize = 8 << 20;

/// Compress files, each to FILE.tun
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    conversion: Conversion,
    #[command(flatten)]
    method: Method,
    #[command(flatten)]
    coding: Coding,
}

#[derive(clap::Args)]
pub struct Method {
    /// `fast` decodes fastest, `balanced` has Huffman's size, `small` uses context
    #[arg(short, long, default_value_t, value_parser = coding::mode_parser())]
    mode: Mode,
    /// Bytes in each element, from 1 to 64 [default: found from the data]
    #[arg(short, long, value_name = "BYTES", value_parser = coding::element_size_parser())]
    element_size: Option<usize>,
    /// The most bits in a codeword, from 8 to 14; 8 keeps tables small
    #[arg(long, value_name = "BITS", default_value_t = 14, value_parser = clap::value_parser!(u32).range(8..=14))]
    codeword_bits: u32,
    /// Say which layouts and codes were chosen, which came next, and what each took
    #[arg(long)]
    explain: bool,
}

pub fn run(args: &Args) -> Outcome {
    convert(&args.conversion, &args.method, &args.coding)
}

pub(super) fn convert(conversion: &Conversion, method: &Method, coding: &Coding) -> Outcome {
    let items = conversion.list(Wanted::Plain)?;
    let code = coding.saved_code(&conversion.files)?;
    let options = coding
        .encoding_with(code.as_ref())?
        .mode(method.mode)
        .codeword_bits(method.codeword_bits);
    let options = coding::with_element_size(options, method.element_size);
    let mut bases = coding.bases(&conversion.files, None)?;
    let has_bases = bases.are_given();
    if has_bases && code.is_some() {
        return Err(Failure::usage(
            "a saved code cannot be used with a base; leave out --code or --base",
        ));
    }
    bases.require_apart(conversion.output_folder())?;
    let spared = bases.files(&items).into_iter().chain(coding.code.clone());
    conversion.run(items, Wanted::Plain, spared, |run, item| {
        let is_own_base = bases.is_own_base(item);
        let base = if is_own_base { None } else { bases.open(item)? };
        if is_own_base {
            // Against itself it would shrink to nothing, and be lost with the original.
            let name = item.path.display();
            terminal::note(format_args!(
                "{name} is its own base, so it is stored without one"
            ));
        } else if has_bases && base.is_none() {
            lacks_base(item)?;
        }
        compress(
            run,
            item,
            options.clone(),
            code.as_ref(),
            base,
            method.explain,
        )
    })
}

/// Fails for a file that was named by itself. In a folder, new files are to be expected.
fn lacks_base(item: &Item) -> Outcome {
    let cause = nothing_for(item);
    if item.within.is_none() {
        return Err(Failure::new(format!("{cause}; name the file with --base")));
    }
    if item.path.extension().is_some_and(|it| it == "safetensors") {
        terminal::note(format_args!("{cause}, which is stored without one"));
    }
    Ok(())
}

fn compress(
    run: &Run,
    item: &Item,
    options: Options,
    code: Option<&SavedCode>,
    base: Option<&OpenBase>,
    explains: bool,
) -> Outcome {
    let options = &match base {
        Some(open) => options.base(&open.base),
        None => options,
    };
    // The bytes that a built code has words for.
    let symbols = code.and_then(SavedCode::symbol_bytes);
    let built = code.and_then(SavedCode::code);
    let takes_readings = built.is_some_and(|code| code.readings().is_some());
    let input = Input::open(&item.path)?;
    let mut output = run.output(item, &input)?;
    output.expect_binary()?;
    let progress = run.progress(&input, input.len(), &output);
    let mut encode = || {
        let source = progress.track(input.file.try_clone().map_err(Broken::Source)?);
        let sink_failed = |error: Error| Broken::Sink(error.into());
        let encoder = Encoder::new(&mut output, options).map_err(sink_failed)?;
        let mut lookout = Lookout::new(
            if explains {
                encoder.explaining()
            } else {
                encoder
            },
            symbols,
        );
        let len = relay::copy(source, &mut lookout, PIECE_BYTES, Pace::WhenFull)?;
        // Before the end is written, or a pipe would get a sound file of part of the data.
        input.check_unchanged().map_err(Broken::Source)?;
        let (mut encoder, is_missed) = lookout.finish();
        encoder.flush().map_err(Broken::Sink)?;
        Ok((len, is_missed, encoder.take_explanations()))
    };
    let (len, is_missed, explanations) = encode().map_err(|broken| match broken {
        Broken::Source(error) => input.failure(error),
        Broken::Sink(error) => match Error::from(error) {
            Error::Io(error) => output.failure(&error),
            error => input.failure(error),
        },
    })?;
    drop(progress);
    base.map_or(Ok(()), OpenBase::confirm)?;
    for explanation in explanations {
        explanation.to_string().lines().for_each(terminal::status);
    }
    if takes_readings {
        terminal::note(format_args!(
            "the code is for readings, but compress takes {} as bytes; to code its readings, use `tunstall encode`",
            input.name
        ));
    } else if is_missed && len > 0 {
        terminal::note(format_args!(
            "no byte of {} is a symbol of the code; if the symbols' names are byte values, build it with --byte-values",
            input.name
        ));
    }
    run.finish(&input, len, output)
}
