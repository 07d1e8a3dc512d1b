//! The GPU's code in the kernel cache.

use std::fs;
use std::path::Path;

use crate::base::{Error, Result};
use crate::device::cache::{Builds, not_cached};
use crate::device::nvrtc::{Code, nvrtc_version};

/// PTX for this architecture runs on all later ones, which an older NVRTC may not know.
const NEWEST_TARGET: i32 = 90;
pub const OLDEST_TARGET: i32 = 50;

/// Loaded on opening a GPU, to learn early which code the driver takes.
pub const PROBE: &str = "extern \"C\" __global__ void nothing() {}";

pub fn ptx_for(architecture: i32) -> Code {
    Code::Ptx(architecture.min(NEWEST_TARGET))
}

fn builds(source: &str, code: Code) -> Builds {
    let extension = match code {
        Code::Ptx(_) => "ptx",
        Code::Cubin(_) => "cubin",
    };
    Builds::of(&[source, &code.options().join(" ")], extension)
}

fn write(image: &[u8], path: &Path) -> Result<()> {
    fs::write(path, image).map_err(Error::file("write", path))
}

fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).map_err(Error::file("read", path))
}

/// Without NVRTC, this takes any cached PTX for the GPU or an older one.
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
        Ok(nvrtc) => builds(source, code).open_or_build(&nvrtc, build, open),
        Err(missing) => (OLDEST_TARGET..=target)
            .rev()
            .filter_map(|older| builds(source, Code::Ptx(older)).open_any(open))
            .reduce(Result::or)
            .unwrap_or_else(|| {
                let remedy = format!(
                    "run `nappe compile CASE --gpu-architecture {target}` where there is NVRTC"
                );
                Err(not_cached(&missing, gpu, &remedy))
            }),
    }
}

/// Needs NVRTC but no GPU.
pub fn fill_cache(source: &str, architecture: i32) -> Result<()> {
    let (nvrtc, code) = (nvrtc_version()?, ptx_for(architecture));
    for source in [PROBE, source] {
        let builds = builds(source, code);
        // With no driver to try a cached file on, only a fresh compilation shows it to be whole.
        let image = code.compile(source)?;
        builds.open_or_build(
            &nvrtc,
            |path| write(&image, path),
            |path| match read(path)? == image {
                true => Ok(()),
                false => Err(Error::file("use", path)("it is damaged")),
            },
        )?;
        builds.check_kept(&nvrtc)?;
    }
    Ok(())
}
