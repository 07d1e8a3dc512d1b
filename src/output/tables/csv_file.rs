//! CSV files of numbers.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use crc32fast::Hasher;

use crate::base::{Error, InputError, Result, encoding_of};
use crate::measure::Row;
use crate::output::files::atomic::{replace, sync_to_disk};
use crate::output::number::number_text;

/// How much of a table has been written. The first checkpoints have no checksum.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub bytes: u64,
    pub checksum: Option<u32>,
}

/// A CSV file that grows during the run. Its first row names the columns. It is open only while it
/// is written, as a case may have more probes than a process may have open files.
pub struct CsvFile {
    path: PathBuf,
    bytes: u64,
    checksum: Hasher,
}

impl Extent {
    /// The checksum of the bytes that this covers, if they are as they were written.
    fn verify(self, table: impl Read) -> io::Result<Option<Hasher>> {
        let (mut reader, mut line) = (BufReader::new(table.take(self.bytes)), Vec::new());
        let (mut checksum, mut bytes, mut is_plain) = (Hasher::new(), 0, true);
        while reader.read_until(b'\n', &mut line)? > 0 {
            is_plain &= line.ends_with(b"\n")
                && !line.contains(&b'\r')
                && !line.contains(&0)
                && !line.starts_with("\u{feff}".as_bytes());
            checksum.update(&line);
            bytes += line.len() as u64;
            line.clear();
        }
        let matches = self
            .checksum
            .is_none_or(|own| own == checksum.clone().finalize());
        Ok((bytes == self.bytes && is_plain && matches).then_some(checksum))
    }

    /// Refuses a table that no longer has these rows. Returns their checksum, and if an editor has
    /// changed their encoding or their line ends, their text as it was written.
    pub fn find(self, path: &Path) -> Result<(Hasher, Option<String>)> {
        let as_written = File::open(path).and_then(|file| self.verify(file));
        if let Some(checksum) = as_written
            .ok()
            .flatten()
            .or((self.bytes == 0).then(Hasher::new))
        {
            return Ok((checksum, None));
        }
        let saved = fs::read(path).unwrap_or_default();
        let text = encoding_of(&saved)
            .decode(&saved)
            .0
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let text = text.trim_end().to_owned() + "\n";
        if let Ok(Some(checksum)) = self.verify(text.as_bytes()) {
            return Ok((checksum, Some(text)));
        }
        let change = match (text.len() as u64) < self.bytes {
            true => "has lost rows or digits",
            false => "has been changed",
        };
        Err(InputError::new(
            format!("{} {change} since the checkpoint", path.display()),
            "put the file back as the run wrote it, or begin a new run from this flow with --start-from; \
             a spreadsheet should save a copy",
        )
        .into())
    }
}

impl CsvFile {
    /// Truncates the file to an extent, and appends from there.
    pub fn open(path: &Path, extent: Extent) -> Result<Self> {
        log::info!("appending to {} from byte {}", path.display(), extent.bytes);
        let (checksum, restored) = extent.find(path)?;
        if let Some(text) = restored {
            replace(path, |temporary| fs::write(temporary, text))?;
        }
        let file = File::options().create(true).append(true).open(path);
        (file.and_then(|file| file.set_len(extent.bytes))).map_err(Error::file("write", path))?;
        Ok(Self {
            path: path.to_owned(),
            bytes: extent.bytes,
            checksum,
        })
    }

    pub fn extent(&self) -> Extent {
        Extent {
            bytes: self.bytes,
            checksum: Some(self.checksum.clone().finalize()),
        }
    }

    pub fn sync(&self) -> Result<()> {
        sync_to_disk(&self.path)
    }

    pub fn append(&mut self, rows: impl IntoIterator<Item = Row>) -> Result<()> {
        let text = text_of(rows, self.bytes == 0).map_err(Error::file("write", &self.path))?;
        let file = File::options().create(true).append(true).open(&self.path);
        (file.and_then(|mut file| file.write_all(&text)))
            .map_err(Error::file("write", &self.path))?;
        self.bytes += text.len() as u64;
        self.checksum.update(&text);
        Ok(())
    }

    /// Writes a whole table in place of any earlier one.
    pub fn replace(path: &Path, rows: impl IntoIterator<Item = Row>) -> Result<()> {
        replace(path, |temporary| fs::write(temporary, text_of(rows, true)?))
    }
}

fn text_of(rows: impl IntoIterator<Item = Row>, mut needs_header: bool) -> io::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for Row(cells) in rows {
        if std::mem::take(&mut needs_header) {
            writer.write_record(cells.iter().map(|(column, _)| column))?;
        }
        writer.write_record(cells.iter().map(|&(_, value)| number_text(value)))?;
    }
    writer
        .into_inner()
        .map_err(|unfinished| unfinished.into_error())
}
