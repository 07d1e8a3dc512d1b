//! PTX and cubin images in the kernel cache.

use std::fs;
use std::path::Path;

use crate::base::{Error, Result};
use crate::device::cache::{CacheEntry, not_cached};
use crate::device::nvrtc::{Code, nvrtc_version};

/// PTX for this architecture runs on all later ones, which an older NVRTC may not know.
const NEWEST_TARGET: i32 = 90;
pub const OLDEST_TARGET: i32 = 50;

/// This is loaded when a GPU is opened, to find out early whether the driver accepts NVRTC's code.
pub const PROBE: &str = "extern \"C\" __global__ void nothing() {}";

pub fn ptx_for(architecture: i32) -> Code {
    Code::Ptx(architecture.min(NEWEST_TARGET))
}

fn cache_entry(source: &str, code: Code) -> CacheEntry {
    let extension = match code {
        Code::Ptx(_) => "ptx",
        Code::Cubin(_) => "cubin",
    };
    CacheEntry::of(&[source, &code.options().join(" ")], extension)
}

fn write(image: &[u8], path: &Path) -> Result<()> {
    fs::write(path, image).map_err(Error::file("write", path))
}

fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).map_err(Error::file("read", path))
}

/// Without NVRTC, this falls back on any cached PTX for this architecture or an older one.
pub fn load<T>(
    source: &str,
    code: Code,
    gpu: &str,
    open: impl Fn(Vec<u8>) -> Result<T>,
) -> Result<T> {
    let open = |path: &Path| open(read(path)?);
    let build = |path: &Path| write(&code.compile(source)?, path);
    let (Code::Ptx(target) | Code::Cubin(target)) = code;
    match nvrtc_version() {
        Ok(nvrtc) => cache_entry(source, code).open_or_build(&nvrtc, build, open),
        Err(missing) => (OLDEST_TARGET..=target)
            .rev()
            .filter_map(|older| cache_entry(source, Code::Ptx(older)).open_any(open))
            .reduce(Result::or)
            .unwrap_or_else(|| {
                let remedy = format!(
                    "run `nappe compile CASE --gpu-architecture {target}` where there is NVRTC"
                );
                Err(not_cached(&missing, gpu, &remedy))
            }),
    }
}

/// Compiles into the cache, which needs NVRTC but no GPU.
pub fn fill_cache(source: &str, architecture: i32) -> Result<()> {
    let (nvrtc, code) = (nvrtc_version()?, ptx_for(architecture));
    for source in [PROBE, source] {
        let entry = cache_entry(source, code);
        // Without a driver to load it, a cached file can be checked only against a fresh
        // compilation.
        let image = code.compile(source)?;
        entry.open_or_build(
            &nvrtc,
            |path| write(&image, path),
            |path| match read(path)? == image {
                true => Ok(()),
                false => Err(Error::file("use", path)("it is damaged")),
            },
        )?;
        entry.check_stored(&nvrtc)?;
    }
    Ok(())
}
