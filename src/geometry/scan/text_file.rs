//! Numbers in plain text: a line for each row and a blank one between pages, or any layout with a
//! given size.

use std::path::Path;

use super::{FormatHints, Pages, Result, ScanError, Size, describe};
use crate::base::{encoding_of, is_comment};

fn is_separator(letter: char) -> bool {
    letter.is_whitespace() || ",;\"".contains(letter)
}

fn decode(bytes: &[u8]) -> String {
    encoding_of(bytes).decode(bytes).0.replace("\r\n", "\n")
}

fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let numbered = text.split(['\n', '\r']).zip(1..);
    numbered.filter(|(line, _)| !is_comment(line))
}

pub fn begins_as_numbers(start: &[u8]) -> bool {
    let text = decode(start);
    let is_plain = |letter: char| (letter.is_ascii() && !letter.is_control()) || letter == '\t';
    lines(&text).all(|(line, _)| line.chars().all(is_plain))
        && text.contains(|letter: char| letter.is_ascii_digit())
        && text.contains(is_separator)
}

/// `widths` has the count of values in each line.
fn size_from_layout(widths: &[usize]) -> Option<Size> {
    let mut pages = widths.split(|&width| width == 0).filter(|p| !p.is_empty());
    let (count, first) = (pages.clone().count(), pages.next()?);
    let is_even = first.iter().all(|&width| width == first[0]) && pages.all(|page| page == first);
    (is_even && first[0] > 1 && first.len() > 1).then_some([first[0], first.len(), count])
}

pub fn open(path: &Path, hints: &FormatHints) -> Result<Pages> {
    let text = decode(&std::fs::read(path)?);
    let (mut values, mut widths) = (Vec::new(), Vec::new());
    for (line, number) in lines(&text) {
        let before = values.len();
        for word in line.split(is_separator).filter(|word| !word.is_empty()) {
            values.push(word.parse::<f32>().map_err(|_| {
                let cause = format!("line {number} has {word:.20?}, which is no number");
                ScanError::new(cause, "begin a heading or a remark with #")
            })?);
        }
        widths.push(values.len() - before);
    }
    let count = values.len();
    let size = hints.size.or_else(|| size_from_layout(&widths));
    let size = size.ok_or_else(|| {
        ScanError::new(
            format!("its {count} values do not form rows and pages of equal length"),
            "give its size, as in --size 400x400, or size = [400, 400] in a case; \
             or see whether it is truncated",
        )
    })?;
    let wanted = size.iter().fold(1, |all: usize, &n| all.saturating_mul(n));
    if count != wanted {
        return Err(ScanError::new(
            format!(
                "it has {count} values, but a size of {} takes {wanted}",
                describe(size)
            ),
            "correct the size; if that is right, the file is truncated",
        ));
    }
    Ok(Pages::in_memory(size, values))
}
