//! Compressed scans. They are unpacked to a temporary file, so that they take no more memory than
//! plain ones.

use std::fs::File;
use std::io::{BufReader, BufWriter, ErrorKind, Read, Write};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use npyz::NpyHeader;
use tempfile::NamedTempFile;
use zip::ZipArchive;

use super::{FormatHints, Pages, Result, ScanError};

pub const GZIP: [u8; 3] = [0x1f, 0x8b, 8];

pub fn unpack(mut content: impl Read) -> Result<NamedTempFile> {
    let no_room = |cause: std::io::Error| {
        let help = "make room in the folder for temporary files, or name another in TMPDIR";
        ScanError::new(format!("it cannot be unpacked ({cause})"), help)
    };
    let unpacked = NamedTempFile::new().map_err(no_room)?;
    let mut writer = BufWriter::new(unpacked.as_file());
    std::io::copy(&mut content, &mut writer).map_err(|cause| match cause.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => no_room(cause),
        _ => ScanError::damaged(cause),
    })?;
    writer.flush().map_err(no_room)?;
    drop(writer);
    Ok(unpacked)
}

fn open_unpacked(unpacked: NamedTempFile, hints: &FormatHints) -> Result<Pages> {
    let Pages { size, voxel, read } = Pages::open_plain(unpacked.path(), hints)?;
    let pages = Pages::of(size, move |page| {
        let _kept = &unpacked;
        read(page)
    });
    Ok(Pages { voxel, ..pages })
}

pub fn open_gzip(path: &Path, hints: &FormatHints) -> Result<Pages> {
    let content = MultiGzDecoder::new(BufReader::new(File::open(path)?));
    open_unpacked(unpack(content)?, hints)
}

/// A NumPy archive, or any other ZIP file that holds a scan.
pub fn open_zip(path: &Path, hints: &FormatHints) -> Result<Pages> {
    let file = BufReader::new(File::open(path)?);
    let mut archive = ZipArchive::new(file).map_err(ScanError::damaged)?;
    let mut images = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(ScanError::damaged)?;
        let name = entry.name().map_err(ScanError::damaged)?.into_owned();
        let is_image = match name.ends_with(".npy") {
            true => NpyHeader::from_reader(entry).is_ok_and(|h| matches!(h.shape().len(), 2 | 3)),
            false => entry.is_file() && !name.split('/').any(|part| part.starts_with('.')),
        };
        images.extend(is_image.then(|| (name.trim_end_matches(".npy").to_owned(), index)));
    }
    let names = Vec::from_iter(images.iter().map(|image| &image.0).take(10));
    let help = format!(
        "unpack it, or name one with --dataset, or `dataset` in a case; the first are {names:?}"
    );
    let index = match (&hints.dataset, &images[..]) {
        (None, [only]) => only.1,
        (None, _) => {
            let cause = format!("it has {} entries that could be meant", images.len());
            return Err(ScanError::new(cause, help));
        }
        (Some(name), _) => {
            let found = images
                .iter()
                .find(|at| at.0 == name.trim_end_matches(".npy"));
            let missing = || ScanError::new(format!("it has no entry {name:?}"), help);
            found.ok_or_else(missing)?.1
        }
    };
    let entry = archive.by_index(index).map_err(ScanError::damaged)?;
    open_unpacked(unpack(entry)?, hints)
}
