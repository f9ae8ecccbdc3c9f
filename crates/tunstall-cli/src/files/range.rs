//! The argument of `--range`.

use std::ffi::OsString;
use std::ops::Range;
use std::str::FromStr;

/// `A..B`, where either end may be left out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ByteRange {
    start: u64,
    end: Option<u64>,
}

impl ByteRange {
    /// The offsets within data of `len` bytes.
    pub fn within(self, len: u64) -> Result<Range<u64>, String> {
        let end = self.end.unwrap_or(len);
        match self.start.max(end) {
            past if past > len => Err(format!(
                "offset {past} is out of range: the original has {len} bytes; choose a range within 0..{len}"
            )),
            _ => Ok(self.start..end),
        }
    }
}

/// Spells out the `-r` of `decompress` where a range follows it. Any other `-r` is for folders.
pub fn spell_out(mut arguments: Vec<OsString>) -> Vec<OsString> {
    if arguments
        .get(1)
        .is_none_or(|command| command != "decompress")
    {
        return arguments;
    }
    let mut at = 2;
    while let Some(argument) = arguments.get(at).filter(|&argument| argument != "--") {
        let next = arguments.get(at + 1).and_then(|next| next.to_str());
        if let Some(spelt) = argument.to_str().and_then(|it| spelt_out(it, next)) {
            arguments.splice(at..=at, spelt);
        }
        at += 1;
    }
    arguments
}

/// Other short flags may come before the `r`, and the range may be joined to it.
fn spelt_out(argument: &str, next: Option<&str>) -> Option<Vec<OsString>> {
    let (flags, joined) = argument.strip_prefix('-')?.split_once('r')?;
    let (text, option) = match joined.strip_prefix('=').unwrap_or(joined) {
        "" => (next?, "--range".into()),
        joined => (joined, format!("--range={joined}")),
    };
    let is_offset = |text: &str| text.chars().all(|c| c.is_ascii_digit() || " +".contains(c));
    let (start, end) = text.split_once("..")?;
    let is_range = is_offset(start) && is_offset(end) && flags.chars().all(|c| "fq".contains(c));
    let flags = flags.chars().map(|flag| format!("-{flag}"));
    is_range.then(|| flags.chain([option]).map(OsString::from).collect())
}

impl FromStr for ByteRange {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str = "write byte offsets as A..B, A.. or ..B";
        let offset = |text: &str| match text.trim() {
            "" => Ok(None),
            digits => digits.parse().map(Some).map_err(|_| FORM),
        };
        let (start, end) = text.split_once("..").ok_or(FORM)?;
        let (start, end) = (offset(start)?.unwrap_or(0), offset(end)?);
        if end.is_some_and(|end| end < start) {
            return Err("the range ends before it starts; B is an offset, not a length");
        }
        Ok(Self { start, end })
    }
}
