//! Numbers as people and spreadsheets write them.

use std::borrow::Cow;

use crate::base::readable;
use crate::base::units::Unit;

/// Spaces and apostrophes that can only part thousands.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// A cell's number, and the unit that may follow it.
pub fn split_unit(cell: &str) -> (&str, &str) {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let mut letters = cell.char_indices();
    let start = letters.find(|&(at, letter)| {
        let is_exponent = || {
            let rest = cell[at + 1..].trim_start_matches(['+', '-']);
            rest.starts_with(is_digit)
        };
        match letter {
            'e' | 'E' => !is_exponent(),
            _ => letter.is_alphabetic() || letter == '%' || letter == '°',
        }
    });
    match start.map(|(at, _)| cell.split_at(at)) {
        Some((number, unit)) if Unit::parse_in_any_case(unit).is_some() => {
            (number.trim_end(), unit)
        }
        _ => (cell, ""),
    }
}

/// The number, if `decimal` is its decimal mark and any other mark parts its thousands.
fn parse(text: &str, decimal: char) -> Option<f64> {
    if decimal == '.'
        && let Ok(plain) = text.parse::<f64>()
    {
        return plain.is_finite().then_some(plain);
    }
    let text = text.replace(['\u{2212}', '–'], "-");
    let (whole, fraction) = text.split_once(decimal).unwrap_or((&text, ""));
    let is_group_mark = |mark: char| ".,".contains(mark) || GROUP_MARKS.contains(&mark);
    let mut groups = whole.split(is_group_mark);
    let first = groups.next()?.trim_start_matches(['+', '-']);
    let is_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups
            .all(|group| group.len() == 3 && group.bytes().all(|digit| digit.is_ascii_digit()));
    let whole = match whole.contains(is_group_mark) {
        true => is_grouped.then(|| whole.replace(is_group_mark, ""))?,
        false => whole.into(),
    };
    let plain = if fraction.is_empty() {
        whole
    } else {
        format!("{whole}.{fraction}")
    };
    plain.parse().ok().filter(|value: &f64| value.is_finite())
}

pub fn is_number(cell: &str) -> bool {
    let number = || split_unit(cell).0;
    cell.starts_with(|first: char| first.is_ascii_digit() || "+-\u{2212}–.,".contains(first))
        && ['.', ',']
            .into_iter()
            .any(|mark| parse(number(), mark).is_some())
}

/// The decimal mark that a cell proves, as `0,5` does and `1,200` does not.
pub fn proven_mark(cell: &str) -> Option<char> {
    match ['.', ','].map(|mark| parse(split_unit(cell).0, mark).is_some()) {
        [true, false] => Some('.'),
        [false, true] => Some(','),
        _ => None,
    }
}

/// What a table shows of its decimal mark, beyond the column that is being read.
pub struct Custom {
    /// As the case gives it.
    pub given: Option<char>,
    /// As its other columns prove it.
    pub proven: Option<char>,
    pub separator: u8,
}

/// An error has the row, and a clause with the cell in it. An empty cell is NaN.
pub fn column(cells: &[Cow<str>], custom: &Custom) -> Result<Vec<f64>, (usize, &'static str)> {
    let texts: Vec<_> = cells.iter().map(|cell| split_unit(cell).0).collect();
    let read = |mark| {
        let number = |(row, text): (usize, &&str)| match text.is_empty() {
            true => Ok(f64::NAN),
            false => parse(text, mark).ok_or(row),
        };
        texts
            .iter()
            .enumerate()
            .map(number)
            .collect::<Result<Vec<_>, _>>()
    };
    let not_a_number = |row| (row, "which is not a number");
    if let Some(mark) = custom.given {
        return read(mark).map_err(not_a_number);
    }
    let in_doubt = |row| (row, "whose point or comma may mark decimals or thousands");
    let (values, mark) = match (read('.'), read(',')) {
        (Err(first), Err(second)) => {
            let bad = texts
                .iter()
                .position(|text| !text.is_empty() && !is_number(text));
            return Err(bad.map_or(in_doubt(first.max(second)), not_a_number));
        }
        (Ok(values), Err(_)) => (values, '.'),
        (Err(_), Ok(values)) => (values, ','),
        (Ok(by_point), Ok(by_comma)) => {
            let differs = |(a, b): (&f64, &f64)| a.to_bits() != b.to_bits();
            let Some(row) = by_point.iter().zip(&by_comma).position(differs) else {
                return Ok(by_point);
            };
            return match unproven_mark(&texts, custom) {
                Some('.') => Ok(by_point),
                Some(_) => Ok(by_comma),
                None => Err(in_doubt(row)),
            };
        }
    };
    // `1,200` beside `2.5` may have been typed with the other decimal mark.
    let other = if mark == '.' { ',' } else { '.' };
    let doubtful = texts
        .iter()
        .position(|text| text.contains(other) && proven_mark(text).is_none());
    let is_grouped = texts
        .iter()
        .any(|text| text.contains(other) && proven_mark(text).is_some());
    doubtful
        .filter(|_| !is_grouped)
        .map_or(Ok(values), |row| Err(in_doubt(row)))
}

/// The decimal mark of a column in which every point or comma has three digits after it.
fn unproven_mark(texts: &[&str], custom: &Custom) -> Option<char> {
    let has = |mark: char| texts.iter().any(|text| text.contains(mark));
    let mark = match (has('.'), has(',')) {
        (true, true) => return None,
        (true, false) => '.',
        _ => ',',
    };
    // Semicolons are the custom where a comma marks decimals.
    let usual = custom
        .proven
        .unwrap_or(if custom.separator == b';' { ',' } else { '.' });
    let is_whole_hundreds = |text: &&str| {
        !text.contains(mark) && parse(text, mark).is_some_and(|value| value.abs() >= 100.0)
    };
    // No program writes both 900 and 1.200 for decimals, and few write 1,234 between semicolons.
    let is_padded = texts
        .iter()
        .any(|text| text.contains(mark) && text.ends_with('0'));
    let looks_grouped = texts.iter().any(is_whole_hundreds)
        && (is_padded || (custom.separator != b',' && custom.proven.is_none()));
    (mark == usual && !looks_grouped).then_some(mark)
}

/// Whether loggers and rasters use this value to mark a gap.
fn is_gap_code(value: f64) -> bool {
    let text = readable(value.abs());
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let least = if value < 0.0 { 2 } else { 4 };
    let is_nines = whole.len() >= least
        && whole
            .chars()
            .chain(fraction.chars())
            .all(|digit| digit == '9');
    let others = [
        -777.0, -888.0, -901.0, -902.0, -6999.0, -7999.0, -32767.0, -32768.0, 32767.0, 65535.0,
    ];
    is_nines || others.contains(&value) || value.abs() >= 1e20
}

/// The first row that has such a code, far outside the range of the other values.
pub fn first_gap_code(values: &[f64]) -> Option<usize> {
    // Only whole numbers and nearly whole ones need the slow test.
    let is_code = |value: f64| value.abs() >= 99.0 && is_gap_code(value);
    let others = values.iter().filter(|&&value| !is_code(value));
    let (low, high) = others.fold((f64::MAX, f64::MIN), |(low, high), &x| {
        (low.min(x), high.max(x))
    });
    let is_outlier = |value: f64| match value < 0.0 {
        true => value < low - (high - low) || low >= 0.0,
        false => value > high + (high - low),
    };
    values
        .iter()
        .position(|&value| is_code(value) && (low > high || is_outlier(value)))
}
