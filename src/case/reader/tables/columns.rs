//! Chooses a table's column of values, and converts it to SI units.

use super::TableFile;
use crate::base::diagnostic::Result;
use crate::base::readable;
use crate::base::units::{DISCHARGE, DISCHARGE_PER_WIDTH, Dimension};
use crate::case::formats::table::headings::Quantity;
use crate::case::formats::table::units::{Found, factor_of};
use crate::case::formats::table::{first_gap_code, is_number};

pub struct Column {
    /// In SI units.
    pub values: Vec<f64>,
    /// The column and its unit, for the notice.
    pub description: String,
}

impl TableFile<'_> {
    /// The column that `key` gives by its heading or its number.
    pub fn given_column(&self, key: &str) -> Result<Option<usize>> {
        self.section.optional(key, |node| {
            let Some(name) = node.value.as_str() else {
                return Ok(node.whole_number_in(1..=self.table.width as u32)? as usize - 1);
            };
            let mut columns = self.table.columns_headed(name);
            // The time may have the same name as a value, in another letter case or unit.
            if key == "column" && columns.len() > 1 {
                columns.retain(|&column| column > 0);
            }
            match columns[..] {
                [column] => Ok(column),
                [] => Err(node.error(
                    "is not a heading in its file",
                    self.choices(key, 0..self.table.width),
                )),
                _ => Err(node.error("heads several columns", "give the column's number")),
            }
        })
    }

    pub fn choices(&self, key: &str, columns: impl IntoIterator<Item = usize>) -> String {
        let names = columns
            .into_iter()
            .take(30)
            .map(|column| match self.table.name(column) {
                Some(name) if !name.is_empty() => name.to_owned(),
                _ => (column + 1).to_string(),
            });
        format!(
            "give `{key}` as a number or a heading, one of: {}",
            Vec::from_iter(names).join(", ")
        )
    }

    /// Whether a column may hold a quantity, and not just flags, names or a gauge's number.
    pub fn has_values(&self, column: usize) -> bool {
        match self.table.quantity(column) {
            Some(Quantity::Flag) => false,
            Some(Quantity::Discharge | Quantity::Level) => true,
            Some(Quantity::Index) if self.table.counts_rows(column) => false,
            _ => self.table.sample(column).iter().any(|cell| is_number(cell)),
        }
    }

    /// The given column, or else the only one of `free` that may hold such a quantity.
    pub fn value_column(&self, free: &[usize], dimension: Dimension) -> Result<usize> {
        if let Some(column) = self.given_column("column")? {
            return Ok(column);
        }
        let may_measure = |column: &usize| match self.table.unit(*column, dimension) {
            Some(Found::Other(_, other)) => other == DISCHARGE && dimension == DISCHARGE_PER_WIDTH,
            _ => true,
        };
        let is_stated = |column| {
            matches!(
                self.table.unit(column, dimension),
                Some(Found::Known(..) | Found::Other(..))
            )
        };
        let valued = Vec::from_iter(
            free.iter()
                .copied()
                .filter(|&column| self.has_values(column)),
        );
        match (
            free,
            &valued[..],
            &Vec::from_iter(valued.iter().copied().filter(may_measure))[..],
        ) {
            (&[column], ..) | (_, &[column], _) => Ok(column),
            (.., &[column]) if is_stated(column) => Ok(column),
            (_, [], _) => Err(self.error(
                "has no column of values".into(),
                "give `column`, if it has one",
            )),
            _ => Err(self.section.node.error(
                format!(
                    "needs `column`: its file has {} columns of values",
                    valued.len()
                ),
                self.choices("column", valued),
            )),
        }
    }

    /// A column in SI units. `unit_key` may give its unit.
    pub fn quantities(
        &self,
        column: usize,
        unit_key: &str,
        dimension: Dimension,
    ) -> Result<Column> {
        let (table, label) = (&self.table, self.table.label(column));
        let numbers = table.numbers(column).map_err(|problem| {
            let help = match problem.contains("thousands") {
                true => "save it without marks for thousands, or give its decimal mark as decimal = \".\" or decimal = \",\"",
                false => "fill the gap, or remove its row to interpolate across it",
            };
            self.error(problem, help)
        })?;
        if let Some(row) = first_gap_code(&numbers).filter(|_| unit_key != "time_unit") {
            let (code, line) = (readable(numbers[row]), table.line_of(row));
            return Err(self.error(
                format!("has {code} on line {line}, which is a code for a missing value"),
                "fill the gap, or remove its row to interpolate across it",
            ));
        }
        let width = self
            .section
            .get("width")
            .filter(|_| dimension == DISCHARGE_PER_WIDTH);
        let (dimension, width) = match width {
            Some(width) => (DISCHARGE, Some(width.number()?)),
            None => (dimension, None),
        };
        let (factor, mut description) = match self.unit(column, unit_key, dimension)? {
            Some((symbols, factor)) => (factor, format!("{label} in {symbols}")),
            None if dimension.si_unit.is_empty() => (1.0, label),
            None => (
                1.0,
                format!("{label}, which names no unit, in {}", dimension.si_unit),
            ),
        };
        description.extend(width.map(|width| format!(" over a width of {} m", readable(width))));
        let values = Vec::from_iter(
            numbers
                .into_iter()
                .map(|value| value * factor / width.unwrap_or(1.0)),
        );
        match values.iter().position(|value| !value.is_finite()) {
            Some(row) => Err(self.error(
                format!("has too large a number on line {}", table.line_of(row)),
                "check its unit",
            )),
            None => Ok(Column {
                values,
                description,
            }),
        }
    }

    /// The symbols and the factor to SI: those of `key`, or else those that the file has.
    fn unit(
        &self,
        column: usize,
        key: &str,
        dimension: Dimension,
    ) -> Result<Option<(String, f64)>> {
        let found = self.table.unit(column, dimension);
        if let Some(row) = self.table.change_of_unit(column, dimension) {
            let problem = format!(
                "has another unit on line {} than on its first row",
                self.table.line_of(row)
            );
            return Err(self.error(problem, "give all its rows in one unit"));
        }
        let (label, noun) = (self.table.label(column), dimension.noun);
        if let Some(node) = self.section.get(key) {
            let symbols = node.text()?;
            let factor = factor_of(symbols, dimension).ok_or_else(|| {
                node.error(
                    format!("is `{symbols}`, which is no unit of {noun}"),
                    unknown_unit_help(symbols, dimension),
                )
            })?;
            match found {
                Some(Found::Known(own, own_factor)) if (own_factor / factor - 1.0).abs() > 1e-6 => {
                    let ratio = readable(own_factor / factor);
                    node.warning(format!(
                        "is `{symbols}`, but the file has {label} in `{own}`, which is {ratio} times that; remove the key unless the file is wrong"
                    ));
                }
                Some(Found::Other(own, other)) => node.warning(format!(
                    "is `{symbols}`, but the file has {label} in `{own}`, which measures {}; remove the key unless the file is wrong",
                    other.noun
                )),
                _ => {}
            }
            return Ok(Some((symbols.into(), factor)));
        }
        match found {
            None => Ok(None),
            Some(Found::Known(symbols, factor)) => Ok(Some((symbols, factor))),
            Some(Found::Other(symbols, other)) => Err(self.error(
                format!("has {label} in `{symbols}`, which measures {} and not {noun}", other.noun),
                &match other == DISCHARGE {
                    true => unknown_unit_help(&symbols, dimension),
                    false => "choose another column, or correct its heading".into(),
                },
            )),
            Some(Found::Unknown(symbols)) => Err(self.error(
                format!("has {label} in `{symbols}`, which looks like a unit and is no known one of {noun}"),
                &format!(
                    "give `{key}` the unit that the numbers are really in, if the manual lists it; or else convert them and correct the heading"
                ),
            )),
        }
    }
}

/// It offers no unit to copy, as that would be accepted whatever the numbers are in.
fn unknown_unit_help(symbols: &str, dimension: Dimension) -> String {
    match dimension == DISCHARGE_PER_WIDTH && factor_of(symbols, DISCHARGE).is_some() {
        true => "a 2D case takes a discharge per unit width; add `width`, the width of the flow that the table is for".into(),
        false => "the manual lists the units; convert the numbers if theirs is not among them".into(),
    }
}
