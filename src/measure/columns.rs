//! A table of a result, read back.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::Row;
use crate::base::{AXES, Error, Result};

/// Named columns of numbers, in the order of the file. An empty cell is NaN.
#[derive(Debug, Default)]
pub struct Columns(pub Vec<(String, Vec<f64>)>);

impl Columns {
    pub fn read(path: &Path) -> Result<Self> {
        log::info!("reading {}", path.display());
        let file = File::open(path).map_err(Error::file("read", path))?;
        Self::from_reader(file).map_err(Error::file("read", path))
    }

    pub fn from_reader(text: impl Read) -> std::result::Result<Self, Box<dyn std::error::Error>> {
        let mut reader = csv::Reader::from_reader(text);
        let names = reader.headers()?.iter();
        let mut columns: Vec<_> = names.map(|name| (name.to_owned(), Vec::new())).collect();
        for (row, record) in reader.records().enumerate() {
            for ((name, values), cell) in columns.iter_mut().zip(&record?) {
                let not_a_number =
                    |_| format!("`{name}` in line {} is `{cell}`, no number", row + 2);
                values.push(match cell.trim() {
                    "" => f64::NAN,
                    number => number.parse().map_err(not_a_number)?,
                });
            }
        }
        Ok(Self(columns))
    }

    /// One column, which is empty if there is none of that name.
    pub fn get(&self, name: &str) -> &[f64] {
        let column = self.0.iter().find(|(own, _)| own == name);
        column.map_or(&[], |(_, values)| values)
    }

    /// The columns other than the time and the coordinates.
    pub fn quantities(&self) -> impl Iterator<Item = &(String, Vec<f64>)> {
        let columns = self.0.iter();
        columns.filter(|(name, _)| name != "time" && !AXES.contains(&name.as_str()))
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row> {
        let count = self.0.first().map_or(0, |(_, values)| values.len());
        (0..count).map(|row| {
            let cell = |(name, values): &(String, Vec<f64>)| (name.clone(), values[row]);
            Row(self.0.iter().map(cell).collect())
        })
    }

    /// The distance of each row's point from the first row's.
    pub fn distances(&self) -> Vec<f64> {
        let axes = AXES.map(|axis| self.get(axis));
        let distance = |row: usize| {
            let offsets = axes.iter().filter_map(|at| Some(at.get(row)? - at[0]));
            offsets.fold(0.0, f64::hypot)
        };
        (0..axes[0].len()).map(distance).collect()
    }

    /// Keeps the rows from a time on.
    pub fn since(mut self, start: f64) -> Self {
        let first = self.get("time").partition_point(|&time| time < start);
        for (_, values) in &mut self.0 {
            values.drain(..first);
        }
        self
    }

    /// The time mean by the trapezoid rule, over the intervals in which the column has values.
    pub fn time_mean(&self, name: &str) -> f64 {
        let steps = self.get("time").windows(2).zip(self.get(name).windows(2));
        let steps = steps.map(|(t, value)| (t[1] - t[0], f64::midpoint(value[0], value[1])));
        let (integral, duration) = (steps.filter(|(_, value)| value.is_finite()))
            .fold((0.0, 0.0), |sum, (dt, value)| {
                (sum.0 + dt * value, sum.1 + dt)
            });
        integral / duration
    }
}
