//! Notices data for `--from` whose values are not its bytes.

use tunstall_codec::{Options, Reader, compress};

/// How much of the data is looked at.
const SAMPLE_BYTES: usize = 1 << 16;
/// More digits than this are a string of symbols, such as bits, and not a reading.
const LONGEST_NUMBER: usize = 26;
const FEWEST_NUMBERS: usize = 4;

/// What to tell the user, if `data` seems to hold numbers.
pub fn note(name: &str, data: &[u8]) -> Option<String> {
    let sample = &data[..data.len().min(SAMPLE_BYTES)];
    let (kind, fitted) = if sample.starts_with(b"\x93NUMPY") {
        ("is a NumPy file".into(), "its bytes, header included")
    } else if is_numbers_as_text(sample) {
        let fitted = "its characters, separators and line ends included";
        ("looks like numbers written as text".into(), fitted)
    } else {
        let size = element_size(sample).filter(|&size| size > 1)?;
        let kind = format!("looks like values of {size} bytes each");
        (kind, "its single bytes")
    };
    Some(format!(
        "{name} {kind}, but --from fits {fitted}; for a code of the values, use --samples, write each as one byte, \
         or give --source a table headed symbol,count; to shrink the file, use `tunstall compress`"
    ))
}

/// Whether at least half of the cells are numbers. The rest may be a header, names or times.
fn is_numbers_as_text(sample: &[u8]) -> bool {
    // UTF-16, as PowerShell writes it, is ASCII with zeros in between.
    let wide = (sample.strip_prefix(b"\xff\xfe")).or(sample.strip_prefix(b"\xfe\xff"));
    let text: Vec<u8> = match wide {
        Some(wide) => wide.iter().copied().filter(|&byte| byte != 0).collect(),
        None => sample.to_vec(),
    };
    let text = String::from_utf8_lossy(&text);
    if text.contains(|c: char| c.is_ascii_control() && !c.is_whitespace()) {
        return false;
    }
    // The first line is left out if there are more, since it may be a header.
    let body = (text.trim().split_once('\n')).map_or(&*text, |(_, body)| body);
    let cells = body.split(|c: char| c.is_whitespace() || ",;\"[]".contains(c));
    let cells: Vec<&str> = cells.filter(|cell| !cell.is_empty()).collect();
    let is_number = |cell: &&&str| cell.len() <= LONGEST_NUMBER && cell.parse::<f64>().is_ok();
    let numbers = cells.iter().filter(is_number).count();
    numbers >= FEWEST_NUMBERS && 2 * numbers >= cells.len()
}

/// The size of the elements that `compress` finds.
fn element_size(sample: &[u8]) -> Option<usize> {
    let packed = compress(sample, &Options::new()).ok()?;
    let info = Reader::new(&packed[..]).ok()?.info().ok()?;
    Some(info.layouts.first()?.element_size)
}
