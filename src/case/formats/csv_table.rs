//! A table of numbers, as a spreadsheet or a logger saves it.

use crate::base::is_comment;

/// The first cell of every row is a time.
pub struct CsvTable {
    /// The rows above the numbers that have several cells: names, and perhaps units.
    pub headings: Vec<Vec<String>>,
    /// The rows of numbers, with their line numbers.
    pub rows: Vec<(usize, Vec<String>)>,
    separator: u8,
}

pub fn is_number(cell: &str) -> bool {
    let digit_first = |c: char| c.is_ascii_digit() || "+-\u{2212}.,".contains(c);
    cell.starts_with(digit_first) && normalised(cell).parse::<f64>().is_ok()
}

fn normalised(cell: &str) -> String {
    cell.replace(',', ".").replace('\u{2212}', "-")
}

/// Whether `mark` could be a thousands separator, as the comma in `1,200` could.
fn may_be_thousands(cell: &str, mark: char) -> bool {
    let (whole, rest) = cell.split_once(mark).unwrap_or_default();
    let whole = whole.trim_start_matches(['+', '-', '\u{2212}']);
    let is_group = rest.len() == 3 && rest.bytes().all(|digit| digit.is_ascii_digit());
    is_group && (1..=3).contains(&whole.len()) && !whole.starts_with('0')
}

fn cells(line: &str, separator: u8) -> Vec<String> {
    let trimmed = |cell: &str| cell.trim().to_owned();
    // A CSV reader takes far longer to build than a line takes to split, so only quotes get one.
    let mut cells: Vec<_> = if line.contains('"') {
        let mut reader = csv::ReaderBuilder::new();
        let reader = reader.has_headers(false).delimiter(separator);
        let record = reader.from_reader(line.as_bytes()).into_records().next();
        let record = record.and_then(Result::ok).unwrap_or_default();
        record.iter().map(trimmed).collect()
    } else {
        line.split(char::from(separator)).map(trimmed).collect()
    };
    if separator == b' ' {
        cells.retain(|cell| !cell.is_empty());
        // A unit belongs to the name before it.
        cells.dedup_by(|unit, name| {
            let is_unit = unit.starts_with(['[', '(']) && !name.ends_with([']', ')']);
            name.extend(is_unit.then_some(unit.as_str()));
            is_unit
        });
    }
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

/// The separator between the line's first two numbers. A comma is tried last, as it may be a
/// decimal one.
fn separator_of(line: &str) -> Option<u8> {
    let separates_numbers = |&separator: &u8| match &cells(line, separator)[..] {
        [time, value, ..] => {
            is_number(time) && is_number(value) && !(separator == b' ' && time.ends_with(','))
        }
        _ => false,
    };
    let mut present = b";\t ,"
        .iter()
        .copied()
        .filter(|&mark| line.contains(char::from(mark)));
    present.find(separates_numbers)
}

impl CsvTable {
    pub fn parse(text: &str) -> Result<Self, String> {
        let lines = (1..).zip(text.lines());
        let lines = lines.filter(|(_, line)| !is_comment(line));
        let Some(separator) = lines.clone().find_map(|(_, line)| separator_of(line)) else {
            return Err(
                "has no row that begins with two numbers; times must be plain \
                        numbers, not dates or clock times, and units go in the headings"
                    .into(),
            );
        };
        let mut table = Self {
            headings: Vec::new(),
            rows: Vec::new(),
            separator,
        };
        let mut last_heading = 0;
        for (number, line) in lines {
            match cells(line, separator) {
                cells if cells.is_empty() => {}
                cells if !table.rows.is_empty() || (cells.len() > 1 && is_number(&cells[0])) => {
                    table.rows.push((number, cells));
                }
                cells if cells.len() > 1 => {
                    table.headings.push(cells);
                    last_heading = number;
                }
                _ => {}
            }
        }
        if let Some(row) = table.take_row_without_time() {
            table.rows.insert(0, (last_heading, row));
        }
        table.check_width()?;
        table.take_headings_from_comment(text);
        Ok(table)
    }

    pub fn width(&self) -> usize {
        self.rows.iter().map(|row| row.1.len()).max().unwrap_or(0)
    }

    /// Takes back the last heading, if it is really a row of numbers whose time is invalid.
    fn take_row_without_time(&mut self) -> Option<Vec<String>> {
        let follows_names = self.headings.len() > 1;
        self.headings.pop_if(|row| {
            let time = row[0].to_lowercase();
            let is_gap = time.starts_with('#')
                || ["nan", "n/a", "na", "null", "inf", "infinity", "-"].contains(&&*time);
            let is_garbled = time.is_empty() || time.contains(char::is_numeric);
            (is_gap || (is_garbled && follows_names)) && is_number(&row[1])
        })
    }

    /// NumPy and gnuplot write their headings after a `#`, and their units must not be lost.
    fn take_headings_from_comment(&mut self, text: &str) {
        let above = text
            .lines()
            .take(self.rows[0].0)
            .filter(|line| is_comment(line));
        let Some(comment) = above.last().filter(|_| self.headings.is_empty()) else {
            return;
        };
        let names = cells(comment.trim_start().trim_start_matches('#'), self.separator);
        if names.len() == self.width() && names.iter().any(|name| name.ends_with([']', ')'])) {
            self.headings.push(names);
        }
    }

    /// Commas that both separate cells and mark decimals show as rows that are too wide.
    fn check_width(&self) -> Result<(), String> {
        let width = self.headings.last().map_or(self.rows[0].1.len(), Vec::len);
        match self.rows.iter().find(|row| row.1.len() > width) {
            Some((line, cells)) if self.separator == b',' => Err(format!(
                "has {} cells on line {line} and {width} above it; with decimal commas, cells \
                 must be parted by semicolons",
                cells.len()
            )),
            _ => Ok(()),
        }
    }

    /// A cell of the column whose point or comma could be read in two ways, and its line.
    fn ambiguous_cell(&self, column: usize) -> Option<(usize, &str)> {
        let own = self
            .rows
            .iter()
            .filter_map(|(line, row)| Some((*line, row.get(column)?.as_str())));
        let with = |mark: char| own.clone().filter(move |(_, cell)| cell.contains(mark));
        let is_decimal = |mark: char| {
            let mut all = self.rows.iter().flat_map(|row| &row.1);
            all.any(|cell| cell.contains(mark) && !may_be_thousands(cell, mark) && is_number(cell))
        };
        let grouped = |mark: char| with(mark).find(|(_, cell)| may_be_thousands(cell, mark));
        match (with('.').next(), with(',').next()) {
            (Some(_), Some(comma)) => grouped(',').or(grouped('.')).or(Some(comma)),
            (Some(_), None) => grouped('.').filter(|_| !is_decimal('.') && is_decimal(',')),
            // Semicolons are the custom where a comma marks decimals.
            (None, Some(_)) => grouped(',')
                .filter(|_| !is_decimal(',') && (self.separator != b';' || is_decimal('.'))),
            (None, None) => None,
        }
    }

    pub fn column(&self, column: usize) -> Result<Vec<f64>, String> {
        if let Some((line, cell)) = self.ambiguous_cell(column) {
            return Err(format!(
                "has {cell:?} on line {line}, whose point or comma may mark decimals or thousands; \
                 save it with decimal points and no other marks"
            ));
        }
        let number = |(line, cells): &(usize, Vec<String>)| {
            let (cell, place) = (cells.get(column), column + 1);
            let Some(cell) = cell.filter(|cell| !cell.is_empty()) else {
                return Err(format!("has no value on line {line}, column {place}"));
            };
            let value = normalised(cell)
                .parse()
                .ok()
                .filter(|x: &f64| x.is_finite());
            value.ok_or_else(|| format!("has {cell:?} for a number on line {line}, column {place}"))
        };
        self.rows.iter().map(number).collect()
    }
}
