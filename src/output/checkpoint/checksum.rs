//! The header of a checkpoint, with the file's length and checksum. It is checked without libhdf5,
//! which a damaged file can crash. Every format keeps this header, so that damage is never mistaken
//! for a newer format.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

/// The header fills HDF5's user block, whose smallest size this is.
pub const HEADER_BYTES: u64 = 512;

/// Writes the header of a finished file, and waits until the file is on the disk.
pub fn write_header(path: &Path) -> io::Result<()> {
    let mut file = File::options().read(true).write(true).open(path)?;
    let header = header_for(&file)?;
    file.rewind()?;
    file.write_all(&header)?;
    file.sync_all()
}

pub fn is_intact(path: &Path) -> io::Result<bool> {
    let file = File::open(path)?;
    let mut found = Vec::new();
    (&file).take(HEADER_BYTES).read_to_end(&mut found)?;
    let expected = header_for(&file)?;
    let (name, is_intact) = (path.display(), found == expected);
    match is_intact {
        true => log::info!("{name} has the length and checksum that its header gives"),
        false => log::info!(
            "{name} is damaged: its header is {:?}, but its contents give {:?}",
            excerpt(&found),
            excerpt(&expected)
        ),
    }
    Ok(is_intact)
}

/// The start of a header's text, on one line.
fn excerpt(header: &[u8]) -> String {
    let text = String::from_utf8_lossy(&header[..header.len().min(64)]);
    text.trim_end_matches(['\0', '\n']).replace('\n', ", ")
}

fn header_for(file: &File) -> io::Result<Vec<u8>> {
    let mut reader = BufReader::with_capacity(1 << 20, file);
    let mut length = reader.seek(SeekFrom::Start(HEADER_BYTES))?;
    let mut checksum = crc32fast::Hasher::new();
    while let block @ [_, ..] = reader.fill_buf()? {
        checksum.update(block);
        let bytes = block.len();
        length += bytes as u64;
        reader.consume(bytes);
    }
    let checksum = checksum.finalize();
    let mut header =
        format!("Nappe checkpoint\nbytes {length}\ncrc32 {checksum:08x}\n").into_bytes();
    header.resize(HEADER_BYTES as usize, 0);
    Ok(header)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn every_truncation_and_every_changed_byte_is_detected() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, [0; 600]).unwrap();
        write_header(file.path()).unwrap();
        let good = fs::read(&file).unwrap();
        let passes = |bytes: &[u8]| {
            let copy = tempfile::NamedTempFile::new().unwrap();
            copy.as_file().write_all(bytes).unwrap();
            is_intact(copy.path()).unwrap()
        };
        assert!(passes(&good));
        assert!(!passes(&[&good[..], &[0]].concat()));
        for index in 0..good.len() {
            let mut changed = good.clone();
            changed[index] ^= 1 << (index % 8);
            assert!(!passes(&changed) && !passes(&good[..index]), "{index}");
        }
    }
}
