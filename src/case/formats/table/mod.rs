//! A table of numbers, as a spreadsheet, a logger or a gauging service saves it.

mod cells;
pub mod dates;
pub mod headings;
mod numbers;
pub mod units;

use std::borrow::Cow;

use cells::{Cells, is_data, separator_of, split};
use dates::is_date_or_clock;
use headings::Quantity;
use numbers::{Custom, proven_mark};
pub use numbers::{first_gap_code, is_number};

use crate::base::is_comment;

/// The layout is found from this many rows at either end.
const SAMPLE: usize = 200;
/// A title block has at most this many lines that look like data.
const MAX_DATA_IN_TITLE: usize = 5;

pub struct Table<'a> {
    /// All the lines above the numbers, comments included.
    preamble: Vec<Cow<'a, str>>,
    /// The rows above the numbers that have several cells: titles, names and units.
    headings: Vec<Vec<String>>,
    /// Which of them names the columns.
    names: Option<usize>,
    /// Each with the number of its line.
    rows: Vec<(usize, Cow<'a, str>)>,
    separator: u8,
    pub width: usize,
    /// The decimal mark, if the case gives it.
    pub decimal: Option<char>,
    /// Whether it is in the USGS's RDB format, whose headings never have units.
    is_rdb: bool,
}

/// The items at both ends.
fn sample_of<T>(items: &[T]) -> impl Iterator<Item = &T> + Clone {
    let (first, rest) = items.split_at(SAMPLE.min(items.len()));
    first
        .iter()
        .chain(&rest[rest.len().saturating_sub(SAMPLE)..])
}

impl<'a> Table<'a> {
    /// An error is a clause that follows "which".
    pub fn parse(text: &'a str) -> Result<Self, String> {
        let all = cells::lines(text.trim_end_matches('\u{1a}'));
        let is_blank = |line: &str| {
            !line.contains(|mark: char| !mark.is_whitespace() && !",;|\"".contains(mark))
        };
        let is_passed_over =
            |line: &str| is_blank(line) || (is_comment(line.trim_start_matches('"')));
        let lines = Vec::from_iter(all.iter().filter(|(_, line)| !is_passed_over(line)));
        let sample = Vec::from_iter(sample_of(&lines).map(|(_, line)| &**line));
        let separator = separator_of(&sample)
            .ok_or("has no row with two numbers, or with a date and a number")?;
        let mut table = Self {
            preamble: Vec::new(),
            headings: Vec::new(),
            names: None,
            rows: Vec::new(),
            separator,
            width: 0,
            decimal: None,
            is_rdb: false,
        };
        let cells_of = |index: usize| split(&lines[index].1, separator);
        let first = first_row(lines.len(), cells_of);
        let is_note = |index: &usize| matches!(&cells_of(*index)[..], [note] if (note.starts_with(char::is_alphabetic) && note.len() > 3 && !is_date_or_clock(note)) || note == "```");
        let last = (first..lines.len())
            .rfind(|index| !is_note(index))
            .unwrap_or(first);
        let above = (0..first).map(cells_of).filter(|cells| cells.len() > 1);
        table.headings = above
            .map(|cells| cells.into_iter().map(Cow::into_owned).collect())
            .collect();
        table.rows = lines[first..=last]
            .iter()
            .map(|&line| line.clone())
            .collect();
        table.preamble = (all.into_iter().take_while(|line| line.0 < table.rows[0].0))
            .map(|line| line.1)
            .collect();
        table.width = table.cells().map(|cells| cells.len()).max().unwrap_or(0);
        table.is_rdb = table
            .headings
            .pop_if(|row| row.iter().all(|cell| is_rdb_format(cell)))
            .is_some();
        table.names = table.find_names();
        table.take_headings_from_comment();
        table.check_width()?;
        Ok(table)
    }

    pub fn line_of(&self, row: usize) -> usize {
        self.rows[row].0
    }

    fn cells(&self) -> impl Iterator<Item = Cells<'_>> {
        self.rows.iter().map(|row| split(&row.1, self.separator))
    }

    fn cell<'r>(&self, row: &'r str, column: usize) -> Cow<'r, str> {
        split(row, self.separator)
            .into_iter()
            .nth(column)
            .unwrap_or_default()
    }

    pub fn texts(&self, column: usize) -> Cells<'_> {
        self.rows
            .iter()
            .map(|row| self.cell(&row.1, column))
            .collect()
    }

    /// The cells of a column that are not empty, from the rows at either end.
    pub fn sample(&self, column: usize) -> Cells<'_> {
        let cells = sample_of(&self.rows).map(|row| self.cell(&row.1, column));
        cells.filter(|cell| !cell.is_empty()).collect()
    }

    /// Whether most of a column's cells that are not empty pass the test.
    pub fn mostly(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        let sample = self.sample(column);
        2 * sample.iter().filter(|cell| test(cell)).count() > sample.len()
    }

    /// Whether a column counts the rows, from 0 or from 1.
    pub fn counts_rows(&self, column: usize) -> bool {
        let texts = self.texts(column);
        let counts_from = |first| {
            (first..)
                .zip(&texts)
                .all(|(count, text)| text.parse() == Ok::<usize, _>(count))
        };
        texts.len() > 1 && (counts_from(0) || counts_from(1))
    }

    /// The headings above a column, the nearest first.
    pub fn headings_of(&self, column: usize) -> impl Iterator<Item = &str> {
        let rows = self.headings.iter().rev();
        rows.filter_map(move |row| row.get(column).map(String::as_str))
    }

    /// How many rows of headings there are up to the last title with a value, such as `Year,1999`.
    fn title_rows(&self) -> usize {
        let is_title = |row: &Vec<String>| {
            row.iter()
                .any(|cell| is_number(cell) || is_date_or_clock(cell))
                && Quantity::named(&row[0]) != Some(Quantity::Time)
        };
        self.headings
            .iter()
            .rposition(is_title)
            .map_or(0, |last| last + 1)
    }

    /// The row that names the columns: the last that names some quantity, or else the first of the
    /// last ones that span the table.
    fn find_names(&self) -> Option<usize> {
        let rows = (self.title_rows()..self.headings.len()).rev();
        let names_quantity = |&row: &usize| {
            let row = &self.headings[row];
            row.iter().any(|cell| Quantity::named(cell).is_some()) && !units::is_row_of_units(row)
        };
        (rows.clone().find(names_quantity)).or(rows
            .take_while(|&row| self.headings[row].len() >= self.width)
            .last())
    }

    fn names(&self) -> Option<&Vec<String>> {
        self.names.map(|row| &self.headings[row])
    }

    /// A column as messages name it.
    pub fn label(&self, column: usize) -> String {
        match self.names().and_then(|names| names.get(column)) {
            Some(name) if !name.is_empty() => format!("column {} ({name:.60?})", column + 1),
            _ => format!("column {}", column + 1),
        }
    }

    /// Whether the headings have a name fewer than the rows have cells, as R writes them.
    pub fn lacks_first_heading(&self) -> bool {
        self.names().is_some_and(|row| row.len() + 1 == self.width)
            && self.mostly(self.width - 1, is_number)
    }

    /// NumPy and gnuplot write their headings after a `#`, and their units must not be lost.
    fn take_headings_from_comment(&mut self) {
        let Some(comment) = self.preamble.iter().rfind(|line| is_comment(line)) else {
            return;
        };
        let is_named =
            |cell: &Cow<str>| Quantity::named(cell).is_some() || cell.ends_with([']', ')']);
        let uncommented = comment.trim_start().trim_start_matches('#');
        let separators = [self.separator, b',', b'\t', b' '].into_iter();
        let readings =
            separators.flat_map(|mark| [uncommented, comment].map(|line| split(line, mark)));
        let mut rows =
            readings.filter(|names| names.len() == self.width && names.iter().any(is_named));
        if let Some(names) = rows.next().filter(|_| self.names().is_none()) {
            self.names = Some(self.headings.len());
            self.headings
                .push(names.into_iter().map(Cow::into_owned).collect());
        }
    }

    /// Commas that both separate cells and mark decimals or thousands show as rows that are too wide.
    fn check_width(&self) -> Result<(), String> {
        let named = self.headings.iter().map(Vec::len).max();
        let width = named.unwrap_or_else(|| self.rows[0].1.matches(',').count() + 1);
        // What follows the numbers may be a flag that has no heading.
        let is_too_wide = |cells: &Cells| cells.iter().skip(width).any(|cell| is_number(cell));
        match self
            .cells()
            .enumerate()
            .find(|(_, cells)| is_too_wide(cells))
        {
            Some((row, cells)) if self.separator == b',' => Err(format!(
                "has {} cells on line {} and {width} above it; if its commas also mark decimals \
                 or thousands, cells must be parted by semicolons",
                cells.len(),
                self.line_of(row)
            )),
            _ => Ok(()),
        }
    }

    /// A column's numbers, with NaN for an empty cell.
    pub fn numbers_or_gaps(&self, column: usize) -> Result<Vec<f64>, String> {
        let others = sample_of(&self.rows).flat_map(|row| split(&row.1, self.separator));
        let mut marks = others.filter_map(|cell| proven_mark(&cell));
        let custom = Custom {
            given: self.decimal,
            proven: marks
                .next()
                .filter(|&first| marks.all(|mark| mark == first)),
            separator: self.separator,
        };
        let texts = self.texts(column);
        numbers::column(&texts, &custom).map_err(|(row, problem)| {
            format!(
                "has {:.40?} on line {}, {problem}",
                texts[row],
                self.line_of(row)
            )
        })
    }

    pub fn numbers(&self, column: usize) -> Result<Vec<f64>, String> {
        let values = self.numbers_or_gaps(column)?;
        match values.iter().position(|value| value.is_nan()) {
            Some(row) => Err(format!(
                "has no value on line {}, column {}",
                self.line_of(row),
                column + 1
            )),
            None => Ok(values),
        }
    }
}

/// As `20d` or `14n`, in the row that follows the names of an RDB file.
fn is_rdb_format(cell: &str) -> bool {
    let kind = cell.trim_start_matches(|digit: char| digit.is_ascii_digit());
    kind.len() < cell.len() && ["s", "d", "n"].contains(&&*kind.to_lowercase())
}

/// The index of the first row among so many lines, one of which at least is data. A row with a gap
/// in it counts, so that it is not lost among the titles.
fn first_row<'a>(count: usize, cells_of: impl Fn(usize) -> Cells<'a>) -> usize {
    let has_value = |cell: &Cow<str>| is_number(cell) || is_date_or_clock(cell);
    let is_names = |index: &usize| {
        let cells = cells_of(*index);
        cells.len() > 1
            && !cells.iter().any(has_value)
            && cells.iter().any(|cell| Quantity::named(cell).is_some())
    };
    let is_row = |index: &usize| {
        let cells = cells_of(*index);
        is_data(&cells) && !cells.iter().all(|cell| is_rdb_format(cell))
    };
    let mut data = (0..count).filter(is_row);
    let Some(mut first) = data.next() else {
        return count - 1;
    };
    let title_end = data.nth(MAX_DATA_IN_TITLE).unwrap_or(count - 1);
    let is_title = !is_number(&cells_of(first)[0]) || !(0..first).any(|index| is_names(&index));
    if let Some(names) = (first..title_end).find(is_names).filter(|_| is_title) {
        first = (names..count).find(is_row).unwrap_or(first);
    }
    // A title may have two numbers in it, but not where the rows have them.
    let last = (0..count).rfind(is_row).unwrap_or(first);
    let key = cells_of(last).iter().position(has_value).unwrap_or(0);
    let has_key = |index: usize| cells_of(index).get(key).is_some_and(has_value);
    first = (first..=last)
        .find(|&index| has_key(index))
        .unwrap_or(first);

    let names = (0..first).rfind(is_names);
    let is_broken_row = |index: usize| {
        let (cells, follows_names) = (cells_of(index), names.is_some_and(|names| names < index));
        let key_text = cells
            .get(key)
            .map_or(String::new(), |cell| cell.to_lowercase());
        let is_gap = key_text.starts_with('#')
            || ["nan", "n/a", "na", "null", "inf", "infinity", "-"].contains(&&*key_text);
        let is_garbled = key_text.is_empty() || key_text.contains(char::is_numeric);
        match has_key(index) {
            true => {
                (follows_names || cells.len() > 1 || key_text.parse() == Ok(0.0))
                    && !cells.iter().all(|cell| is_rdb_format(cell))
            }
            false => {
                (is_gap || (is_garbled && follows_names))
                    && cells.iter().any(|cell| is_number(cell))
            }
        }
    };
    (0..first)
        .rev()
        .take_while(|&index| is_broken_row(index))
        .last()
        .unwrap_or(first)
}
