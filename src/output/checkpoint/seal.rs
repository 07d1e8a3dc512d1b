//! The header of a checkpoint, with the file's length and checksum. It is checked without libhdf5,
//! which a damaged file can crash. Every format keeps this header, so that damage is never mistaken
//! for a newer format.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

/// The header fills HDF5's user block, whose smallest size this is.
pub const BYTES: u64 = 512;

/// Writes the header of a finished file, and waits until the file is on the disk.
pub fn apply(path: &Path) -> io::Result<()> {
    let mut file = File::options().read(true).write(true).open(path)?;
    let seal = seal_for(&file)?;
    file.rewind()?;
    file.write_all(&seal)?;
    file.sync_all()
}

pub fn is_intact(path: &Path) -> io::Result<bool> {
    let file = File::open(path)?;
    let mut found = Vec::new();
    (&file).take(BYTES).read_to_end(&mut found)?;
    Ok(found == seal_for(&file)?)
}

fn seal_for(file: &File) -> io::Result<Vec<u8>> {
    let mut reader = BufReader::with_capacity(1 << 20, file);
    let mut length = reader.seek(SeekFrom::Start(BYTES))?;
    let mut checksum = crc32fast::Hasher::new();
    while let block @ [_, ..] = reader.fill_buf()? {
        checksum.update(block);
        let bytes = block.len();
        length += bytes as u64;
        reader.consume(bytes);
    }
    let checksum = checksum.finalize();
    let mut seal = format!("Nappe checkpoint\nbytes {length}\ncrc32 {checksum:08x}\n").into_bytes();
    seal.resize(BYTES as usize, 0);
    Ok(seal)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn every_truncation_and_every_changed_byte_breaks_the_seal() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, [0; 600]).unwrap();
        apply(file.path()).unwrap();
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
