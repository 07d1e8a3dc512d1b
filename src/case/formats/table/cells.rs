//! Splits text into rows and cells, by the separator that the text itself shows.

use std::borrow::Cow;

use super::dates::is_date_or_clock;
use super::numbers::is_number;

/// A comma is tried last, as it may be a decimal one.
const SEPARATORS: [u8; 5] = *b";\t| ,";
/// The most lines that one quoted heading spans.
const MAX_HEADING_LINES: usize = 4;

pub type Cells<'a> = Vec<Cow<'a, str>>;

/// The lines with their numbers. A quoted cell with line breaks in it stays in one line.
pub fn lines(text: &str) -> Vec<(usize, Cow<'_, str>)> {
    let has_odd_quotes = |line: &str| line.matches('"').count() % 2 == 1;
    let opens_cell = |line: &str| {
        let before = line.rsplit_once('"').unwrap_or_default().0;
        has_odd_quotes(line)
            && before
                .bytes()
                .last()
                .is_none_or(|mark| SEPARATORS.contains(&mark))
    };
    let (mut rest, mut joined) = ((1..).zip(text.lines()), Vec::new());
    while let Some((number, line)) = rest.next() {
        let mut line = Cow::from(line);
        while opens_cell(&line)
            && !line.starts_with('#')
            && let Some(last) =
                (rest.clone().take(MAX_HEADING_LINES)).position(|next| next.1.contains('"'))
        {
            for (_, next) in rest.by_ref().take(last + 1) {
                line.to_mut().extend([" ", next]);
            }
        }
        if !line.is_ascii() {
            line = line
                .chars()
                .map(narrow)
                .collect::<String>()
                .replace('㎥', "m3")
                .into();
        }
        joined.push((number, line));
    }
    joined
}

/// The ASCII letter for a full-width one, as East Asian keyboards type them.
fn narrow(letter: char) -> char {
    match letter {
        '！'..='～' => char::from((letter as u32 - '！' as u32) as u8 + b'!'),
        '\u{3000}' => ' ',
        '【' | '〔' => '[',
        '】' | '〕' => ']',
        other => other,
    }
}

/// Empty cells at the end are left out.
pub fn split(line: &str, separator: u8) -> Cells<'_> {
    let mut cells: Cells = match separator {
        _ if line.contains('"') => split_quoted(line.trim_start_matches(' '), separator),
        b' ' => line
            .split([' ', '\t'])
            .map(|cell| cell.trim().into())
            .collect(),
        _ => line
            .split(char::from(separator))
            .map(|cell| cell.trim().into())
            .collect(),
    };
    if separator == b' ' {
        cells.retain(|cell| !cell.is_empty());
        // A unit belongs to the name before it.
        cells.dedup_by(|unit, name| {
            let is_open = name.matches(['[', '(']).count() > name.matches([']', ')']).count();
            let is_unit = is_open || (unit.starts_with(['[', '(']) && !name.ends_with([']', ')']));
            if is_unit {
                name.to_mut().extend([" ", unit]);
            }
            is_unit
        });
    }
    while cells.last().is_some_and(|cell| cell.is_empty()) {
        cells.pop();
    }
    cells
}

fn split_quoted(line: &str, separator: u8) -> Cells<'static> {
    // A reader takes far longer to build than a line takes to split.
    thread_local! {
        static READERS: [std::cell::RefCell<csv_core::Reader>; SEPARATORS.len()] =
            SEPARATORS.map(|mark| csv_core::ReaderBuilder::new().delimiter(mark).build().into());
    }
    let (mut bytes, mut ends) = (vec![0; line.len() + 1], vec![0; line.len() + 2]);
    let count = READERS.with(|readers| {
        let index = SEPARATORS.iter().position(|&mark| mark == separator);
        let mut reader = readers[index.unwrap_or_default()].borrow_mut();
        reader.reset();
        let (_, _, written, count) = reader.read_record(line.as_bytes(), &mut bytes, &mut ends);
        count
            + reader
                .read_record(&[], &mut bytes[written..], &mut ends[count..])
                .3
    });
    let starts = [0].into_iter().chain(ends.iter().copied());
    let cell = |(start, &end): (usize, &usize)| {
        let text = String::from_utf8_lossy(&bytes[start..end]);
        text.trim().trim_matches('"').trim().to_owned().into()
    };
    starts.zip(&ends[..count]).map(cell).collect()
}

/// Whether there is a number, and a date, a clock time or another number.
pub fn is_data(cells: &[Cow<str>]) -> bool {
    let numbers = cells.iter().filter(|cell| is_number(cell)).count();
    numbers > 1 || (numbers == 1 && cells.iter().any(|cell| is_date_or_clock(cell)))
}

/// The first separator that makes data of at least half as many lines as any other does.
pub fn separator_of(lines: &[&str]) -> Option<u8> {
    let counts = SEPARATORS.map(|separator| {
        let is_split = |line: &&&str| {
            let cells = split(line, separator);
            let has_stray_comma =
                |cell: &Cow<str>| cell.contains(',') && (cell.ends_with(',') || !is_number(cell));
            let has_stamp = || {
                line.split_once(',')
                    .is_some_and(|(first, _)| is_date_or_clock(first))
            };
            let is_spaced = || !cells.iter().any(has_stray_comma) && !has_stamp();
            is_data(&cells) && (separator != b' ' || is_spaced())
        };
        lines.iter().filter(is_split).count()
    });
    let most = counts.into_iter().max().filter(|&most| most > 0)?;
    let chosen = counts.iter().position(|&count| 2 * count > most)?;
    Some(SEPARATORS[chosen])
}
