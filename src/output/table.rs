//! CSV files of numbers.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::disk::replace;
use crate::base::{Error, Result};
use crate::measure::Row;

/// A CSV file that grows during the run. Its first row names the columns.
pub(super) struct Table {
    path: PathBuf,
    writer: csv::Writer<File>,
    has_header: bool,
}

impl Table {
    /// Truncates the file to `bytes`, and appends from there.
    pub fn open(path: &Path, bytes: u64) -> Result<Self> {
        Self::cut(path, bytes).map_err(Error::file("write", path))
    }

    /// Syncs the file to the disk, and returns its length.
    pub fn durable_length(&self) -> Result<u64> {
        let file = self.writer.get_ref();
        let metadata = file.sync_all().and_then(|()| file.metadata());
        Ok(metadata.map_err(Error::file("write", &self.path))?.len())
    }

    /// Appends and flushes the rows.
    pub fn append(&mut self, rows: impl IntoIterator<Item = Row>) -> Result<()> {
        self.write(rows).map_err(Error::file("write", &self.path))
    }

    /// Writes a whole table in place of any earlier one.
    pub fn replace(path: &Path, rows: impl IntoIterator<Item = Row>) -> Result<()> {
        replace(path, |unfinished| Self::cut(unfinished, 0)?.write(rows))
    }

    fn cut(path: &Path, bytes: u64) -> csv::Result<Self> {
        let file = File::options().create(true).append(true).open(path)?;
        file.set_len(bytes)?;
        Ok(Self {
            path: path.to_owned(),
            writer: csv::Writer::from_writer(file),
            has_header: bytes > 0,
        })
    }

    fn write(&mut self, rows: impl IntoIterator<Item = Row>) -> csv::Result<()> {
        for Row(cells) in rows {
            if !self.has_header {
                self.writer
                    .write_record(cells.iter().map(|(column, _)| column))?;
                self.has_header = true;
            }
            self.writer
                .write_record(cells.iter().map(|&(_, value)| number_text(value)))?;
        }
        Ok(self.writer.flush()?)
    }
}

/// Rounds to 15 significant digits, which takes 3 × 0.1 back to 0.3.
pub fn tidy(value: f64) -> f64 {
    round_to_digits(value, 15)
}

pub(super) fn round_to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// The shortest text of a number at 15 digits, which is empty if the number is not finite.
pub(super) fn number_text(value: f64) -> String {
    match tidy(value) {
        0.0 => "0".to_owned(),
        value if !value.is_finite() => String::new(),
        value if (1e-4..1e9).contains(&value.abs()) => value.to_string(),
        value => format!("{value:e}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_print_cleanly() {
        let values = [3.0 * 0.1, -0.0, 12.0, 1.5e-20, f64::NAN, f64::INFINITY];
        assert_eq!(
            values.map(number_text),
            ["0.3", "0", "12", "1.5e-20", "", ""]
        );
    }
}
