//! Helpers for text files that other programs save, and for numbers in messages.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Detects the encoding of a text that starts with a byte-order mark or an ASCII character. In
/// UTF-16, the latter has one zero byte.
pub fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return encoding;
    }
    match bytes {
        [_, 0, ..] => UTF_16LE,
        [0, _, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// Whether a line of a table begins with `#`, but not as a spreadsheet's #N/A or #DIV/0! does.
pub fn is_comment(line: &str) -> bool {
    let is_break = |letter: char| letter.is_whitespace() || ",;\"".contains(letter);
    let first = line.trim_start().split(is_break).next().unwrap_or_default();
    let is_error =
        first == "#N/A" || (first.ends_with(['!', '?']) && first == first.to_uppercase());
    first.starts_with('#') && !is_error
}

/// The text with a mark for each control character, which a terminal would obey. Lines and tabs stay.
pub fn printable(text: &str) -> String {
    text.replace(
        |letter: char| letter.is_control() && !"\n\t".contains(letter),
        "\u{fffd}",
    )
}

/// A number for a message, to so many digits.
pub fn rounded(value: f64, digits: usize) -> String {
    readable(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

/// A number for a message: nine digits, which hides rounding and still can be typed back in.
pub fn readable(value: f64) -> String {
    let rounded: f64 = format!("{value:.8e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}
