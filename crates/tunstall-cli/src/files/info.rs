//! `tunstall info`.

use std::path::PathBuf;

use anstyle::Style;
use serde_json::json;
use tunstall_codec::{DecodeOptions, Info, LayoutInfo, Reader};

use super::bases::BaseArgs;
use super::batch;
use super::folders::Item;
use super::input::Input;
use crate::failure::{Failure, Outcome};
use crate::terminal;

const LABEL_WIDTH: usize = 16;

const EXAMPLES: &str = "\
Examples:
  tunstall info data.bin.tun
  tunstall info new.tun --base old    fails if that is not its base
  tunstall info --json data.bin.tun | jq .original_bytes";

/// Describe compressed files without decoding them
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The files to describe; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print one JSON object for each file, each on its own line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    bases: BaseArgs,
}

pub fn run(args: &Args) -> Outcome {
    let mut bases = args.bases.prepare(&args.files, DecodeOptions::new())?;
    batch::each(&args.files, |path| {
        let input = Input::open_compressed(path)?.seekable()?;
        let info = Reader::new(&input.file)
            .and_then(|reader| reader.info())
            .map_err(|error| input.failure(error))?;
        input.confirm()?;
        let found = match (info.base, bases.are_given()) {
            (Some(_), true) => bases.open(&Item::named(path))?.map(|open| open.base.id()),
            _ => None,
        };
        let found = found.transpose().map_err(|error| input.failure(error))?;
        terminal::print(match args.json {
            true => terminal::json_line(&as_json(&path.to_string_lossy(), &info)),
            false => as_text(&input.name, &info),
        })?;
        match info.base {
            Some(needed) if bases.are_given() && found != Some(needed) => {
                Err(Failure::new(format!(
                    "{}: wrong base: it needs one of {needed}, but --base has {}; give the right one",
                    input.name,
                    found.map_or("none for it".into(), |found| format!("one of {found}")),
                )))
            }
            _ => Ok(()),
        }
    })
}

fn as_json(name: &str, info: &Info) -> serde_json::Value {
    json!({
        "file": name,
        "version": info.version,
        "mode": info.mode.map(|mode| mode.to_string()),
        "element_size": info.element_size,
        "layouts": info.layouts.iter().map(layout_as_json).collect::<Vec<_>>(),
        "original_bytes": info.original_bytes,
        "compressed_bytes": info.compressed_bytes,
        "index_bytes": info.index_bytes,
        "code_bytes": info.code_bytes,
        "members": info.members,
        "blocks": info.blocks,
        "pages": info.pages,
        "framing_bytes": info.framing_bytes,
        "codes": info.codes,
        "needs_code": info.needs_code,
        "needs_base": info.base.is_some(),
        "base": info.base.map(|base| json!({
            "bytes": base.len,
            "fingerprint": format!("{:08x}", base.fingerprint),
        })),
        "base_bytes": info.base_bytes,
    })
}

fn layout_as_json(layout: &LayoutInfo) -> serde_json::Value {
    json!({
        "element_size": layout.element_size,
        "channels": layout.channels,
        "big_endian": layout.big_endian,
        "index": layout.index,
        "filter": layout.filter,
        "against_base": layout.against_base,
        "selector": layout.selector,
        "row_length": layout.row_length,
        "original_bytes": layout.original_bytes,
    })
}

/// A line for each of the largest layouts, indented as the values of a report are.
fn layouts_as_text(info: &Info) -> String {
    const MOST_SHOWN: usize = 8;
    let line = |layout: &LayoutInfo| {
        let percent = 100.0 * layout.original_bytes as f64 / info.original_bytes as f64;
        format!("{percent:.1}% as {layout}")
    };
    let mut lines: Vec<_> = info.layouts.iter().take(MOST_SHOWN).map(line).collect();
    match info.layouts.len().saturating_sub(MOST_SHOWN) {
        0 if lines.is_empty() => lines.push("-".into()),
        0 => {}
        more => lines.push(format!("and {more} more, which --json lists")),
    }
    lines.join(&format!("\n  {:LABEL_WIDTH$}", ""))
}

fn as_text(name: &str, info: &Info) -> String {
    let rows = [
        (
            "size",
            terminal::shrinkage(info.original_bytes, info.compressed_bytes),
        ),
        ("format version", info.version.to_string()),
        (
            "mode",
            info.mode.map_or("-".into(), |mode| mode.to_string()),
        ),
        ("element size", info.element_size.to_string()),
        ("layout", layouts_as_text(info)),
        ("members", info.members.to_string()),
        ("blocks", info.blocks.to_string()),
        ("pages", info.pages.to_string()),
        (
            "codes",
            format!("{}, in {} bytes", info.codes, info.code_bytes),
        ),
        ("index", format!("{} bytes", info.index_bytes)),
        (
            "needs --code",
            if info.needs_code { "yes" } else { "no" }.into(),
        ),
        (
            "needs --base",
            info.base
                .map_or("no".into(), |base| format!("yes, one of {base}")),
        ),
    ];
    let bold = Style::new().bold();
    let rows = rows.map(|(label, value)| format!("  {label:<LABEL_WIDTH$}{value}\n"));
    format!(
        "{bold}{}{bold:#}\n{}",
        terminal::escape(name),
        rows.concat()
    )
}
