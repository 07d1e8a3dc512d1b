//! Finds the times of a series: plain numbers, dates or clock times.

use std::ops::Range;

use super::TableFile;
use super::columns::Column;
use crate::base::diagnostic::Result;
use crate::base::readable;
use crate::base::units::TIME;
use crate::case::formats::table::dates::{Problem, Stamp, elapsed, is_suffix};
use crate::case::formats::table::headings::Quantity;
use crate::case::formats::table::is_number;
use crate::case::formats::table::units::{Found, factor_of};
use crate::case::reader::Node;

/// The days from 1900 that a spreadsheet counts, for the years 1927 to 2173.
const SERIAL_DATES: Range<f64> = 1e4..1e5;
/// A series that begins later than this, in seconds, counts from some epoch.
const LATEST_START: f64 = 1e7;

impl TableFile<'_> {
    /// The seconds of each row, and the columns that they take up.
    pub fn times(&self) -> Result<(Column, Range<usize>)> {
        let given = self.given_column("time_column")?;
        let is_stamped = |column: &usize| self.has_stamps(*column);
        let has_own_times = self.is_headed_as_time(0) && self.table.mostly(0, is_number);
        let stamped = (0..self.table.width)
            .find(is_stamped)
            .filter(|_| !has_own_times);
        let column = given.or(stamped).unwrap_or(0);
        if is_stamped(&column) {
            let columns = self.stamp_columns(column);
            return Ok((self.elapsed_times(columns.clone())?, columns));
        }
        if given.is_none() {
            self.check_first_column()?;
        }
        let times = self.quantities(column, "time_unit", TIME)?;
        self.check_origin(column, times.values[0])?;
        Ok((times, column..column + 1))
    }

    /// Whether a column has dates or clock times.
    pub fn has_stamps(&self, column: usize) -> bool {
        self.stamps_pass(column, |_| true)
    }

    fn stamps_pass(&self, column: usize, test: fn(Stamp) -> bool) -> bool {
        self.table
            .mostly(column, |cell| Stamp::parse(cell).is_some_and(test))
    }

    fn is_headed_as_time(&self, column: usize) -> bool {
        matches!(self.table.unit(column, TIME), Some(Found::Known(..)))
            || matches!(
                self.table.quantity(column),
                Some(Quantity::Time | Quantity::Date)
            )
    }

    /// A date, a clock time, AM or PM, and a zone may each have a column of their own.
    fn stamp_columns(&self, first: usize) -> Range<usize> {
        let is_clock = |column| {
            let is_compact =
                |cell: &str| cell.len() == 4 && cell.bytes().all(|digit| digit.is_ascii_digit());
            self.stamps_pass(column, |stamp| stamp.has_clock() != stamp.has_date())
                || (self.table.quantity(column) == Some(Quantity::Time)
                    && self.table.mostly(column, is_compact))
        };
        let is_half = self.stamps_pass(first, |stamp| stamp.has_clock() != stamp.has_date());
        let is_pair = is_half
            && is_clock(first + 1)
            && self.stamps_pass(first, |s| s.has_date())
                != self.stamps_pass(first + 1, |s| s.has_date());
        let mut end = first + 1 + usize::from(is_pair);
        while self
            .table
            .mostly(end, |cell| is_suffix(cell) && !is_number(cell))
        {
            end += 1;
        }
        first..end
    }

    fn elapsed_times(&self, columns: Range<usize>) -> Result<Column> {
        let (table, first) = (&self.table, columns.start);
        let mut parts = Vec::from_iter(columns.clone().map(|column| table.texts(column)));
        if self.stamps_pass(first + 1, |stamp| stamp.has_date()) && parts.len() > 1 {
            parts.swap(0, 1);
        }
        let text = |row: usize| {
            Vec::from_iter(parts.iter().map(|part| &*part[row]))
                .join(" ")
                .trim()
                .to_owned()
        };
        let texts = Vec::from_iter((0..parts[0].len()).map(text));
        let order = self.section.optional("date_order", Node::choice)?;
        let values = elapsed(&texts, order, self.short_clock_unit(first)?).map_err(|problem| {
            let (row, what, help) = match problem {
                Problem::Unreadable(row) => (
                    row,
                    "which is no date or time like the others",
                    "write every row's time in one way",
                ),
                Problem::Order(row) => (
                    row,
                    "whose day and month could be either way round, which changes the elapsed time",
                    "give their order as date_order = \"dmy\", \"mdy\" or \"ymd\"",
                ),
                Problem::ShortClock(row) => (
                    row,
                    "which may be hours and minutes, or minutes and seconds",
                    "give the unit of its first number as time_unit = \"h\" or \"min\"",
                ),
            };
            self.error(
                format!(
                    "has {:.60?} on line {}, {what}",
                    texts[row],
                    table.line_of(row)
                ),
                help,
            )
        })?;
        // Without a clock time, the rows of one day would all be jumps at midnight.
        let has_clock = texts
            .iter()
            .any(|text| Stamp::parse(text).is_some_and(|stamp| stamp.has_clock()));
        let most = if has_clock { 3 } else { 2 };
        if let Some(row) = values
            .windows(most)
            .position(|rows| rows.iter().all(|&time| time == rows[0]))
        {
            return Err(self.error(
                format!("has {:.60?} on {most} rows from line {}", texts[row], table.line_of(row)),
                "give the whole time of each row; a spreadsheet saves only the digits that it shows",
            ));
        }
        let is_newest_first = values.is_sorted_by(|a, b| a > b);
        let start = if is_newest_first {
            &texts[texts.len() - 1]
        } else {
            &texts[0]
        };
        Ok(Column {
            description: format!("{}, with t = 0 at {start}", table.label(first)),
            values,
        })
    }

    /// The seconds in the first number of a time such as `12:30`, if the case or a heading tells.
    fn short_clock_unit(&self, column: usize) -> Result<Option<f64>> {
        if let Some(node) = self.section.get("time_unit") {
            let factor =
                factor_of(node.text()?, TIME).filter(|factor| [60.0, 3600.0].contains(factor));
            return factor
                .map(Some)
                .ok_or_else(|| node.error("does not apply to dates and clock times", "remove it"));
        }
        let has = |marks: &[&str]| {
            self.table.headings_of(column).any(|heading| {
                marks
                    .iter()
                    .any(|mark| heading.to_lowercase().contains(mark))
            })
        };
        Ok(match self.table.unit(column, TIME) {
            _ if has(&["h:m"]) => Some(3600.0),
            _ if has(&["m:s", "min:s"]) => Some(60.0),
            Some(Found::Known(_, factor)) => {
                Some(factor).filter(|factor| [60.0, 3600.0].contains(factor))
            }
            _ => None,
        })
    }

    /// Refuses a first column that is not the time, and warns of one that may not be.
    fn check_first_column(&self) -> Result<()> {
        let (table, label) = (&self.table, self.table.label(0));
        let has_unit = self.section.get("time_unit").is_some()
            || matches!(table.unit(0, TIME), Some(Found::Known(..)));
        let later = (1..table.width).find(|&column| {
            // A capital T is as often a temperature.
            self.is_headed_as_time(column)
                && table.name(column) != Some("T")
                && table.mostly(column, is_number)
        });
        let rises = |column: usize| {
            table
                .numbers(column)
                .is_ok_and(|values| values.is_sorted_by(|a, b| a < b))
        };
        let is_index = match table.quantity(0) {
            _ if table.lacks_first_heading() && table.width > 2 => {
                table.counts_rows(0) && !has_unit
            }
            Some(Quantity::Index) => !has_unit || later.is_some(),
            None if table.counts_rows(0) && !self.is_headed_as_time(0) => {
                later.is_some()
                    || (!has_unit
                        && (table.name(0) == Some("")
                            || (table.width > 2 && table.name(0).is_none() && rises(1))))
            }
            _ => false,
        };
        let help = match later {
            Some(later) => format!("its time seems to be in {}; if so, give time_column = {}", table.label(later), later + 1),
            None if self.section.node.name() == "level" => "a series needs a column of times, which `time_column` can name; a table of level against discharge is given as { rating = \"...\" }".into(),
            None => "a series needs a column of times; name it with `time_column` if it is not the first".into(),
        };
        let is_headed = self.is_headed_as_time(0);
        let problem = match table.quantity(0) {
            _ if is_index => "begins with a row index, and not with the time".into(),
            _ if is_headed => return Ok(()),
            Some(Quantity::Index) => return Ok(()),
            None if later.is_none() && !matches!(table.unit(0, TIME), Some(Found::Other(..))) => {
                if !has_unit && table.name(0).is_some_and(|name| name.len() > 2) {
                    let remark = format!(
                        "takes {label} for the time in seconds, which its heading does not say; give `time_unit` to confirm it"
                    );
                    self.section.node.warning(remark);
                }
                return Ok(());
            }
            // An earlier case may have had such a heading, and its unit confirms the column.
            Some(_) if self.section.get("time_unit").is_some() && later.is_none() => return Ok(()),
            _ => format!("begins with {label}, which is no time"),
        };
        Err(self.error(problem, &help))
    }

    /// Refuses numbers that stand for dates.
    fn check_origin(&self, column: usize, start: f64) -> Result<()> {
        let is_stated = self.section.get("time_unit").is_some()
            || matches!(self.table.unit(column, TIME), Some(Found::Known(..)));
        let is_date =
            self.table.quantity(column) == Some(Quantity::Date) && start >= SERIAL_DATES.start;
        let (what, help) = match () {
            _ if SERIAL_DATES.contains(&(start / 86_400.0))
                && self
                    .table
                    .numbers(column)
                    .is_ok_and(|own| SERIAL_DATES.contains(&own[0]))
                || (SERIAL_DATES.contains(&start) && !is_stated) =>
            {
                (
                    "a spreadsheet's serial date",
                    "format the column as dates before saving it, or give the times since the run's start, with their unit",
                )
            }
            _ if start > LATEST_START || (is_date && !is_stated) => (
                "a date as one number",
                "write the dates as in 2024-05-01 12:00, or give the times since the run's start",
            ),
            _ => return Ok(()),
        };
        let first = &self.table.texts(column)[0];
        Err(self.error(format!("begins at the time {first:.40}, which looks like {what}, and not like {} s into the run", readable(start)), help))
    }
}
