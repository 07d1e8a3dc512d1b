//! The disk cache of compiled kernels. Its names are hashes of all inputs of a compilation.

use std::cmp::Reverse;
use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Instant;

use sha2::{Digest, Sha256};
use tempfile::TempDir;

use crate::base::{Error, Result};

pub fn cache_folder() -> Option<PathBuf> {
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

fn hash(text: &str) -> String {
    format!("{:x}", Sha256::digest(text))
}

fn checksum(build: &Path) -> std::io::Result<String> {
    Ok(format!("{:08x}", crc32fast::hash(&fs::read(build)?)))
}

fn checksum_file(build: &Path) -> PathBuf {
    build.with_extension("crc32")
}

/// A library that has been cut short would load, and then kill the process when it is first used.
fn verify(build: &Path) -> Result<()> {
    let found = checksum(build).map_err(Error::file("read", build))?;
    match fs::read_to_string(checksum_file(build)).is_ok_and(|stored| stored == found) {
        true => Ok(()),
        false => Err(Error::Failed(format!(
            "the cached kernels {} are damaged; run `nappe compile CASE` where there is a compiler",
            build.display()
        ))),
    }
}

/// The builds of one source for one kind of machine: a folder with a file for each compiler.
pub struct CacheEntry {
    folder: Option<PathBuf>,
    extension: &'static str,
}

impl CacheEntry {
    /// `key` must hold everything that decides whether a build can run on this machine.
    pub fn of(key: &[&str], extension: &'static str) -> Self {
        Self {
            folder: cache_folder().map(|cache| cache.join(hash(&key.join("\0")))),
            extension,
        }
    }

    /// Opens what `compiler` built, building it first if it is missing or does not open.
    ///
    /// A file is built under a private name and renamed into place, so concurrent processes see it
    /// whole or not at all. Without a writable cache it is built for this run alone.
    pub fn open_or_build<T>(
        &self,
        compiler: &str,
        build: impl FnOnce(&Path) -> Result<()>,
        open: impl Fn(&Path) -> Result<T>,
    ) -> Result<T> {
        let name = self.file_name(compiler);
        let cached = || {
            let file = self.folder.as_ref()?.join(&name);
            let opened = verify(&file)
                .and_then(|()| open(&file))
                .inspect_err(|cause| log::debug!("{cause}"))
                .ok()?;
            log::info!("kernel cache hit: {}", file.display());
            Some(opened)
        };
        if let Some(opened) = cached() {
            return Ok(opened);
        }
        let _lock = self.lock();
        if let Some(opened) = cached() {
            return Ok(opened);
        }

        let scratch = match self.folder.as_ref().map(TempDir::new_in) {
            Some(Ok(scratch)) => scratch,
            _ => TempDir::new().map_err(Error::file("compile kernels in", &env::temp_dir()))?,
        };
        let built = scratch.path().join(&name);
        let started = Instant::now();
        build(&built)?;
        log::info!("compiled the kernels in {:.1?}", started.elapsed());
        let opened = open(&built)?;
        if let Some(folder) = &self.folder {
            // A failure here only costs the next run a compilation.
            let file = folder.join(&name);
            let stored = File::open(&built)
                .and_then(|built| built.sync_all())
                .and_then(|()| fs::write(checksum_file(&file), checksum(&built)?))
                .and_then(|()| fs::rename(&built, &file));
            match stored {
                Ok(()) => log::debug!("stored them as {}", file.display()),
                Err(cause) => log::debug!("cannot store them as {}: {cause}", file.display()),
            }
        }
        Ok(opened)
    }

    /// Opens the newest build that works, for a machine without a compiler. If none works, the
    /// error is that of the newest; if there is no build, the result is `None`.
    pub fn open_any<T>(&self, open: impl Fn(&Path) -> Result<T>) -> Option<Result<T>> {
        let mut files: Vec<PathBuf> = fs::read_dir(self.folder.as_ref()?)
            .ok()?
            .filter_map(|entry| Some(entry.ok()?.path()))
            .filter(|path| path.extension().is_some_and(|end| end == self.extension))
            .collect();
        files.sort_by_cached_key(|path| Reverse(path.metadata().and_then(|m| m.modified()).ok()));
        let mut attempts = files.iter().map(|path| {
            log::debug!("there is no compiler; trying the cached {}", path.display());
            verify(path).and_then(|()| open(path))
        });
        let newest = attempts.next()?;
        Some(newest.or_else(|error| attempts.find_map(Result::ok).ok_or(error)))
    }

    /// Fails unless the cache holds the build of `compiler` for later runs.
    pub fn check_stored(&self, compiler: &str) -> Result<()> {
        match &self.folder {
            Some(folder) if folder.join(self.file_name(compiler)).is_file() => Ok(()),
            _ => Err(Error::Failed(format!(
                "cannot write to {}; name a writable folder in NAPPE_CACHE",
                description()
            ))),
        }
    }

    fn file_name(&self, compiler: &str) -> String {
        format!("{}.{}", hash(compiler), self.extension)
    }

    /// Lets one rank compile for all. On a file system without locks, each compiles for itself.
    fn lock(&self) -> Option<File> {
        let folder = self.folder.as_ref()?;
        fs::create_dir_all(folder).ok()?;
        let lock = File::create(folder.join("lock")).ok()?;
        lock.lock().ok()?;
        Some(lock)
    }
}

fn description() -> String {
    match cache_folder() {
        Some(folder) => format!("the kernel cache {}", folder.display()),
        None => "the kernel cache".into(),
    }
}

/// Extends the error about a missing compiler to say that the cache has no build either.
pub fn not_cached(no_compiler: &Error, machine: &str, remedy: &str) -> Error {
    Error::Failed(format!(
        "{no_compiler}. Nor does {} hold these kernels for {machine}; {remedy}",
        description()
    ))
}
