//! A folder with a file for each page.

use std::path::{Path, PathBuf};

use super::{FormatHints, Pages, Result, ScanError, describe};

const EXTENSIONS: [&str; 4] = ["tif", "tiff", "png", "bmp"];

fn name_of(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}

/// Pads every number in the name, so that slice 9 comes before slice 10.
fn sort_key(path: &Path) -> String {
    let name: Vec<char> = name_of(path).to_lowercase().chars().collect();
    let parts = name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padded = |part: &[char]| match part[0].is_ascii_digit() {
        true => format!("{:0>20}", String::from_iter(part)),
        false => String::from_iter(part),
    };
    parts.map(padded).collect()
}

fn open_slice(path: &Path) -> Result<Pages> {
    let pages = Pages::open(path, &FormatHints::default()).and_then(|pages| match pages.size[2] {
        1 => Ok(pages),
        _ => Err(ScanError::new("it is a stack", "name that file by itself")),
    });
    pages.map_err(|problem| ScanError {
        cause: format!("of its slice {}, {}", name_of(path), problem.cause),
        ..problem
    })
}

pub fn open(folder: &Path) -> Result<Pages> {
    let entries = folder.read_dir()?.map(|entry| Ok(entry?.path()));
    let mut files = entries.collect::<Result<Vec<PathBuf>>>()?;
    files.retain(|path| {
        let extension = path.extension().unwrap_or_default();
        path.is_file()
            && !name_of(path).starts_with('.')
            && EXTENSIONS.iter().any(|e| extension.eq_ignore_ascii_case(e))
    });
    files.sort_by_cached_key(|path| sort_key(path));
    let Some(first) = files.first() else {
        let help = "name the folder that holds the slices, or one file";
        return Err(ScanError::new(
            "the folder has no TIFF, PNG or BMP slices",
            help,
        ));
    };
    let size = open_slice(first)?.size;
    Ok(Pages::of([size[0], size[1], files.len()], move |page| {
        let slice = open_slice(&files[page])?;
        if slice.size != size {
            let cause = format!(
                "its slice {} measures {}, and the first {}",
                name_of(&files[page]),
                describe(slice.size),
                describe(size)
            );
            return Err(ScanError::new(cause, "keep only the slices in the folder"));
        }
        (slice.read)(0)
    }))
}
