//! The CUDA back end: NVRTC compiles, and cudarc launches on one stream.

mod images;
mod memory;

use std::collections::HashMap;
use std::sync::Arc;

use cudarc::driver::sys::CUresult;
use cudarc::driver::{
    self, CudaContext, CudaFunction, CudaStream, DeviceRepr, DriverError, LaunchConfig,
    PushKernelArg,
};
use cudarc::nvrtc::Ptx;

use super::Plain;
use super::nvrtc::{self, Code};
use crate::base::{Error, Result};
pub use images::OLDEST_TARGET;
use images::PROBE;
pub(super) use images::fill_cache;
pub use memory::{Memory, Pinned};

const THREADS_PER_BLOCK: usize = 128;

fn failed(action: &str) -> impl FnOnce(DriverError) -> Error {
    move |error| {
        let advice = match error.0 {
            CUresult::CUDA_ERROR_OUT_OF_MEMORY => {
                "; the GPU is full, so use a larger spacing".into()
            }
            CUresult::CUDA_ERROR_UNSUPPORTED_PTX_VERSION => old_driver_advice(driver_release()),
            _ => String::new(),
        };
        Error::Failed(format!("CUDA cannot {action}: {:?}{advice}", error.0))
    }
}

/// The major and minor CUDA version of the driver, which must be loaded already.
fn driver_release() -> (i32, i32) {
    let mut version = 0;
    // SAFETY: the driver is loaded, and the pointer is valid.
    unsafe { driver::sys::cuDriverGetVersion(&mut version) };
    (version / 1000, version % 1000 / 10)
}

/// The advice includes a link because the wheel has no `libnvrtc.so`, and cudarc would prefer a
/// toolkit's file of that name. For CUDA 11 no wheel is advised, as cudarc cannot find those.
fn old_driver_advice((major, minor): (i32, i32)) -> String {
    let remedy = match major {
        ..12 => " to version 525 or later".into(),
        _ => format!(
            ", or run `pip install 'nvidia-cuda-nvrtc-cu12<{major}.{}'`, run `ln -s libnvrtc.so.12 \
             libnvrtc.so` in its nvidia/cuda_nvrtc/lib, and put that folder first on LD_LIBRARY_PATH",
            minor + 1
        ),
    };
    format!(
        "; the driver is for CUDA {major}.{minor}, which is older than NVRTC. Update the driver{remedy}"
    )
}

/// Fails if there is no GPU. cudarc panics on a missing library, so this precedes any driver call.
pub fn gpu_count() -> Result<usize> {
    // SAFETY: this only loads the driver's library.
    if !unsafe { driver::sys::is_culib_present() } {
        return Err(Error::Failed(
            "no CUDA driver (libcuda.so) was found; install NVIDIA's driver to use a GPU".into(),
        ));
    }
    match CudaContext::device_count() {
        Ok(0) | Err(DriverError(CUresult::CUDA_ERROR_NO_DEVICE)) => Err(Error::Failed(
            "the CUDA driver sees no GPU; check nvidia-smi and CUDA_VISIBLE_DEVICES".into(),
        )),
        count => Ok(count.map_err(failed("start"))? as usize),
    }
}

#[derive(Clone)]
pub struct Gpu {
    stream: Arc<CudaStream>,
    name: String,
    architecture: i32,
    code: Code,
}

impl Gpu {
    /// Succeeds only if the GPU loads what NVRTC compiles, or compiled earlier.
    pub fn open(ordinal: usize) -> Result<Self> {
        gpu_count()?;
        let context = CudaContext::new(ordinal).map_err(failed("open the GPU"))?;
        // SAFETY: all work goes through one stream, which orders it without events.
        unsafe { context.disable_event_tracking() };
        let (major, minor) = context
            .compute_capability()
            .map_err(failed("query the GPU"))?;
        let architecture = 10 * major + minor;
        let mut gpu = Self {
            stream: context.default_stream(),
            name: context.name().map_err(failed("query the GPU"))?,
            architecture,
            code: images::ptx_for(architecture),
        };
        let probe = |gpu: &Self| gpu.load(PROBE, &["nothing"]).map(drop);
        let (Err(ptx_error), driver) = (probe(&gpu), driver_release()) else {
            return Ok(gpu);
        };
        log::debug!("PTX did not load, so a cubin may be tried: {ptx_error}");
        gpu.code = Code::Cubin(architecture);
        let accepts_cubins =
            nvrtc::release().is_ok_and(|nvrtc| driver < nvrtc && driver.0 == nvrtc.0);
        match accepts_cubins && probe(&gpu).is_ok() {
            true => Ok(gpu),
            false => Err(ptx_error),
        }
    }

    pub fn description(&self) -> String {
        format!("{}, sm_{}", self.name, self.architecture)
    }

    pub fn free_memory(&self) -> Result<u64> {
        let (free, _) = self
            .stream
            .context()
            .mem_get_info()
            .map_err(failed("query the GPU"))?;
        Ok(free as u64)
    }

    pub(super) fn load(&self, source: &str, kernels: &[&'static str]) -> Result<Module> {
        let open = |image| self.open_module(image, kernels);
        images::load(source, self.code, &self.description(), open)
    }

    fn open_module(&self, mut image: Vec<u8>, kernels: &[&'static str]) -> Result<Module> {
        // The driver reads PTX up to a NUL.
        image.push(0);
        let module = self.stream.context().load_module(Ptx::from_binary(image));
        let module = module.map_err(failed("load the kernels"))?;
        let mut functions = HashMap::new();
        for &name in kernels {
            let function = module.load_function(name);
            functions.insert(name, function.map_err(failed("find a kernel"))?);
        }
        Ok(Module {
            stream: self.stream.clone(),
            functions,
        })
    }

    pub(super) fn synchronize(&self) -> Result<()> {
        self.stream.synchronize().map_err(failed("run the kernels"))
    }
}

pub struct Module {
    stream: Arc<CudaStream>,
    functions: HashMap<&'static str, CudaFunction>,
}

#[repr(transparent)]
struct ByValue<A>(A);

// SAFETY: a `Plain` type has the layout of its C++ declaration.
unsafe impl<A: Plain> DeviceRepr for ByValue<A> {}

impl Module {
    pub(super) fn synchronize(&self) -> Result<()> {
        self.stream.synchronize().map_err(failed("run the kernels"))
    }

    pub fn launch<A: Plain>(&self, name: &str, items: usize, arguments: &A) -> Result<()> {
        let config = LaunchConfig {
            grid_dim: (items.div_ceil(THREADS_PER_BLOCK) as u32, 1, 1),
            block_dim: (THREADS_PER_BLOCK as u32, 1, 1),
            shared_mem_bytes: 0,
        };
        let (arguments, items) = (ByValue(*arguments), items as i32);
        let mut launch = self.stream.launch_builder(&self.functions[name]);
        launch.arg(&arguments).arg(&items);
        // SAFETY: `Kernel<A>` ties the function to these arguments.
        unsafe { launch.launch(config) }.map_err(failed("launch a kernel"))?;
        Ok(())
    }
}
