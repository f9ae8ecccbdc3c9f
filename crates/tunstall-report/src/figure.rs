//! Numbers as people read them.

/// What a report says of a code whose figures are only estimates.
pub(crate) const APPROXIMATE: &str = "The figures are approximate: the states mix too slowly.";

/// What a report says of an AIVF or a shifted code.
pub(crate) const NOT_ALONE: &str =
    "A codeword does not decode alone: its word depends on the one before.";

/// At most `places` decimal places, without trailing zeros.
pub(crate) fn trimmed(value: f64, places: usize) -> String {
    if value.abs() >= 1e15 {
        return format!("{value:.3e}");
    }
    let text = format!("{value:.places$}");
    if places == 0 {
        text
    } else {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    }
}

/// A probability to `digits` significant digits, with an exponent when it is tiny.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    if value <= 0.0 {
        "0".into()
    } else if value < 1e-4 {
        format!("{value:.*e}", digits - 1)
    } else {
        let leading_zeros = (-value.log10()).floor().max(0.0) as usize;
        trimmed(value, digits + leading_zeros)
    }
}

/// A count with its digits in groups of three.
pub(crate) fn grouped(count: impl Into<u128>) -> String {
    let digits = count.into().to_string();
    let mut text = String::new();
    for (position, digit) in digits.char_indices() {
        if position > 0 && (digits.len() - position).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// A count and its noun, such as `1 bit` or `1,024 bits`.
pub(crate) fn counted(count: impl Into<u128>, one: &str, many: &str) -> String {
    let count = count.into();
    format!("{} {}", grouped(count), if count == 1 { one } else { many })
}

/// An amount of memory in binary units.
pub(crate) fn memory(bytes: f64) -> String {
    const UNITS: [&str; 7] = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    let unit = ((bytes.max(1.0).log2() / 10.0) as usize).min(UNITS.len() - 1);
    let amount = bytes / 1024f64.powi(unit as i32);
    format!(
        "{} {}",
        trimmed(amount, usize::from(amount < 10.0)),
        UNITS[unit]
    )
}

/// A float for programs: every digit that matters, in a form that JSON and CSV readers take.
pub(crate) fn exact(value: f64) -> String {
    serde_json::Value::from(value).to_string()
}

/// How far a rate is above the entropy, as a percentage. No percentage of 0 exists.
pub(crate) fn excess(rate: f64, entropy: f64) -> Option<String> {
    (entropy > 0.0).then(|| format!("{:.2}%", (rate / entropy - 1.0).max(0.0) * 100.0))
}

/// A rate or a length: six decimal places, or more digits where those would show nothing.
pub(crate) fn measure(value: f64) -> String {
    if value < 0.1 {
        significant(value, 6)
    } else {
        trimmed(value, 6)
    }
}
