//! Finding NVRTC, and compiling with it.

use std::env;
use std::ffi::CString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use cudarc::nvrtc::result::NvrtcError;
use cudarc::nvrtc::sys::{nvrtcProgram, nvrtcResult};
use cudarc::nvrtc::{self, result};
use libloading::Library;

use crate::base::{Error, Result};

/// Once this is loaded from anywhere, cudarc finds it by its name.
const LIBRARY: &str = "libnvrtc.so.12";
/// NVRTC loads this by its name too.
const BUILT_INS: &str = "libnvrtc-builtins.so.12";

fn toolkit_folders() -> impl Iterator<Item = PathBuf> {
    let named = ["CUDA_HOME", "CUDA_PATH", "CUDA_ROOT", "CONDA_PREFIX"];
    let path = env::var_os("PATH").unwrap_or_default();
    let of_nvcc = |folder: PathBuf| {
        Some(
            folder
                .join("nvcc")
                .canonicalize()
                .ok()?
                .ancestors()
                .nth(2)?
                .to_owned(),
        )
    };
    let roots = (named.into_iter().filter_map(env::var_os).map(PathBuf::from))
        .chain(env::split_paths(&path).find_map(of_nvcc))
        .chain(["/usr/local/cuda".into()]);
    roots
        .filter(|root| root.is_absolute())
        .flat_map(|root| ["lib64", "lib"].map(|name| root.join(name)))
}

/// The folders in which the Python on `PATH` would have NVRTC's wheel.
fn wheel_folders() -> Vec<PathBuf> {
    let output = Command::new("python3")
        .args(["-c", "import sys; print(*sys.path, sep='\\n')"])
        .output();
    let printed = output.map(|output| output.stdout).unwrap_or_default();
    let folders = String::from_utf8_lossy(&printed);
    let folders = folders
        .lines()
        .map(Path::new)
        .filter(|folder| folder.is_absolute());
    folders
        .map(|folder| folder.join("nvidia/cuda_nvrtc/lib"))
        .collect()
}

fn load_from(folder: PathBuf) -> Option<[Library; 2]> {
    log::debug!("looking for NVRTC in {}", folder.display());
    let mut files = folder.read_dir().ok()?.flatten();
    let built_ins = files.find(|file| file.file_name().to_string_lossy().starts_with(BUILT_INS))?;
    // SAFETY: these are NVIDIA's libraries, from where the user has installed them.
    let load = |path: PathBuf| unsafe { Library::new(path) }.ok();
    Some([load(built_ins.path())?, load(folder.join(LIBRARY))?])
}

/// Looks on the system's library path first, then in CUDA toolkits, and then for the wheel.
fn is_present() -> bool {
    static FOUND: OnceLock<Option<[Library; 2]>> = OnceLock::new();
    // SAFETY: this only loads NVRTC's library.
    let loads = || unsafe { nvrtc::sys::is_culib_present() };
    loads() || {
        FOUND.get_or_init(|| {
            toolkit_folders()
                .find_map(load_from)
                .or_else(|| wheel_folders().into_iter().find_map(load_from))
        });
        loads()
    }
}

/// The major and minor version. cudarc panics on a missing library, so this is called first.
pub fn release() -> Result<(i32, i32)> {
    if !is_present() {
        return Err(Error::Failed(
            "NVRTC (libnvrtc.so) was not found; put a CUDA toolkit's lib64 on LD_LIBRARY_PATH, as \
             its module does, or run `pip install nvidia-cuda-nvrtc-cu12`"
                .into(),
        ));
    }
    let (mut major, mut minor) = (0, 0);
    // SAFETY: the library is present, and both pointers are valid.
    let status = unsafe { nvrtc::sys::nvrtcVersion(&mut major, &mut minor) };
    status.result().map_err(nvrtc_error)?;
    Ok((major, minor))
}

pub fn nvrtc_version() -> Result<String> {
    release().map(|(major, minor)| format!("{major}.{minor}"))
}

fn nvrtc_error(error: NvrtcError) -> Error {
    Error::Failed(format!("NVRTC does not work: {:?}", error.0))
}

/// The kind of code that NVRTC generates, for a compute capability such as 80.
#[derive(Debug, Clone, Copy)]
pub enum Code {
    /// Runs on later GPUs too, but needs a driver as new as NVRTC.
    Ptx(i32),
    /// Runs on this GPU alone, under any driver of NVRTC's major version.
    Cubin(i32),
}

impl Code {
    pub fn options(self) -> [String; 6] {
        let target = match self {
            Self::Ptx(architecture) => format!("--gpu-architecture=compute_{architecture}"),
            Self::Cubin(architecture) => format!("--gpu-architecture=sm_{architecture}"),
        };
        // Division and square roots in f32 stay within two units in the last place.
        [
            "--std=c++17",
            "--device-as-default-execution-space",
            "--ftz=true",
            "--prec-div=false",
            "--prec-sqrt=false",
            &target,
        ]
        .map(String::from)
    }

    pub fn compile(self, source: &str) -> Result<Vec<u8>> {
        let version = nvrtc_version()?;
        log::debug!(
            "compiling with NVRTC {version}: {}",
            self.options().join(" ")
        );
        let source = CString::new(source).map_err(|error| Error::Failed(error.to_string()))?;
        let program = Compilation(result::create_program(&source, None).map_err(nvrtc_error)?);
        // SAFETY: the program is alive.
        match unsafe { result::compile_program(program.0, &self.options()) } {
            Ok(()) => program.image(self).map_err(nvrtc_error),
            Err(NvrtcError(nvrtcResult::NVRTC_ERROR_INVALID_OPTION)) => {
                let (Self::Ptx(architecture) | Self::Cubin(architecture)) = self;
                Err(Error::Failed(format!(
                    "NVRTC {version} does not know the compute capability {architecture}; GPUs \
                     before 75, such as a V100, need the NVRTC of CUDA 12"
                )))
            }
            Err(_) => Err(Error::Failed(format!(
                "NVRTC failed on the kernels:\n{}",
                program.log().map_err(nvrtc_error)?
            ))),
        }
    }
}

/// An NVRTC program. cudarc's safe wrapper cannot return a cubin.
struct Compilation(nvrtcProgram);

impl Compilation {
    fn image(&self, code: Code) -> std::result::Result<Vec<u8>, NvrtcError> {
        if let Code::Ptx(_) = code {
            // SAFETY: the program is alive.
            return unsafe { result::get_ptx(self.0) }.map(c_string_bytes);
        }
        let mut size = 0;
        // SAFETY: the program is alive, and the pointer is valid.
        unsafe { nvrtc::sys::nvrtcGetCUBINSize(self.0, &mut size) }.result()?;
        let mut cubin = vec![0_u8; size];
        // SAFETY: there is the room that NVRTC has asked for.
        unsafe { nvrtc::sys::nvrtcGetCUBIN(self.0, cubin.as_mut_ptr().cast()) }.result()?;
        Ok(cubin)
    }

    fn log(&self) -> std::result::Result<String, NvrtcError> {
        // SAFETY: the program is alive.
        let log = unsafe { result::get_program_log(self.0) }?;
        Ok(String::from_utf8_lossy(&c_string_bytes(log)).into_owned())
    }
}

impl Drop for Compilation {
    fn drop(&mut self) {
        // SAFETY: it is destroyed here alone.
        let _ = unsafe { result::destroy_program(self.0) };
    }
}

/// The bytes of a C string, without its NUL.
fn c_string_bytes(characters: Vec<std::ffi::c_char>) -> Vec<u8> {
    let bytes = characters
        .into_iter()
        .map(|character| character.to_ne_bytes()[0]);
    bytes.take_while(|&byte| byte != 0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::testing::nvrtc_or_skip;

    #[test]
    fn nvrtc_gives_both_kinds_of_code_and_names_what_it_cannot_compile() {
        if !nvrtc_or_skip() {
            return;
        }
        let kernel = "extern \"C\" __global__ void nothing() {}";
        let ptx = String::from_utf8(Code::Ptx(80).compile(kernel).unwrap()).unwrap();
        assert!(ptx.contains(".target sm_80") && !ptx.contains('\0'));
        let cubin = Code::Cubin(80).compile(kernel).unwrap();
        assert!(cubin.starts_with(b"\x7fELF"));

        let error = |code: Code, source| code.compile(source).unwrap_err().to_string();
        assert!(error(Code::Ptx(77), kernel).contains("compute capability 77"));
        assert!(error(Code::Ptx(80), "int x = missing;").contains("\"missing\""));
    }
}
