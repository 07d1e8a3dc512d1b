//! CSV files of numbers.

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::base::{Error, Result};
use crate::measure::Row;
use crate::output::files::atomic::replace;
use crate::output::number::number_text;

/// A CSV file that grows during the run. Its first row names the columns.
pub struct CsvFile {
    path: PathBuf,
    writer: csv::Writer<File>,
    has_header: bool,
}

impl CsvFile {
    /// Truncates the file to `bytes`, and appends from there.
    pub fn open(path: &Path, bytes: u64) -> Result<Self> {
        log::info!("appending to {} from byte {bytes}", path.display());
        Self::truncated(path, bytes).map_err(Error::file("write", path))
    }

    /// Syncs the file to the disk, and returns its length.
    pub fn synced_length(&self) -> Result<u64> {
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
        replace(path, |temporary| Self::truncated(temporary, 0)?.write(rows))
    }

    fn truncated(path: &Path, bytes: u64) -> csv::Result<Self> {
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
