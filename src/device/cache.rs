//! Compiled kernels on disk, named by a hash of everything that went into them.

use std::path::{Path, PathBuf};
use std::{env, fs};

use sha2::{Digest, Sha256};
use tempfile::TempDir;

use crate::error::{Error, Result};

fn folder() -> Option<PathBuf> {
    let variable = |name| {
        env::var_os(name)
            .filter(|value| !value.is_empty())
            .map(PathBuf::from)
    };
    let folder = variable("NAPPE_CACHE")
        .or_else(|| Some(variable("XDG_CACHE_HOME")?.join("nappe")))
        .or_else(|| Some(variable("HOME")?.join(".cache/nappe")))?;
    std::path::absolute(folder).ok()
}

/// Opens the cached file for `ingredients`, building it first if it is missing or does not open.
///
/// A file is built under a private name and renamed into place, so concurrent processes see it
/// whole or not at all. Without a writable cache it is built for this run alone.
pub fn open_or_build<T>(
    ingredients: &[&str],
    extension: &str,
    build: impl FnOnce(&Path) -> Result<()>,
    open: impl Fn(&Path) -> Result<T>,
) -> Result<T> {
    let name = format!("{:x}.{extension}", Sha256::digest(ingredients.join("\0")));
    let folder = folder();
    if let Some(Ok(opened)) = folder.as_ref().map(|folder| open(&folder.join(&name))) {
        return Ok(opened);
    }

    let in_cache = folder.as_ref().and_then(|folder| {
        fs::create_dir_all(folder)
            .and_then(|()| TempDir::new_in(folder))
            .ok()
    });
    let workshop = match in_cache {
        Some(workshop) => workshop,
        None => TempDir::new().map_err(Error::file("compile kernels in", &env::temp_dir()))?,
    };
    let built = workshop.path().join(&name);
    build(&built)?;
    let opened = open(&built)?;
    if let Some(folder) = folder {
        // A failure here only costs the next run a compilation.
        let _ = fs::File::open(&built)
            .and_then(|file| file.sync_all())
            .and_then(|()| fs::rename(&built, folder.join(&name)));
    }
    Ok(opened)
}
