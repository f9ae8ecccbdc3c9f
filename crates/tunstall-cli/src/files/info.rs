//! `tunstall info`.

use std::path::PathBuf;

use anstyle::Style;
use serde_json::json;
use tunstall_codec::{Info, LayoutInfo, Reader};

use super::batch;
use super::input::Input;
use crate::failure::Outcome;
use crate::terminal;

const LABEL_WIDTH: usize = 16;

const EXAMPLES: &str = "\
Examples:
  tunstall info data.bin.tun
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
}

pub fn run(args: &Args) -> Outcome {
    batch::each(&args.files, |path| {
        let input = Input::open_compressed(path)?.seekable()?;
        let info = Reader::new(&input.file)
            .and_then(|reader| reader.info())
            .map_err(|error| input.failure(error))?;
        input.confirm()?;
        terminal::print(match args.json {
            true => terminal::json_line(&as_json(&path.to_string_lossy(), &info)),
            false => as_text(&input.name, &info),
        })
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
    })
}

fn layout_as_json(layout: &LayoutInfo) -> serde_json::Value {
    json!({
        "element_size": layout.element_size,
        "channels": layout.channels,
        "big_endian": layout.big_endian,
        "index": layout.index,
        "filter": layout.filter,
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
    ];
    let bold = Style::new().bold();
    let rows = rows.map(|(label, value)| format!("  {label:<LABEL_WIDTH$}{value}\n"));
    format!(
        "{bold}{}{bold:#}\n{}",
        terminal::escape(name),
        rows.concat()
    )
}
