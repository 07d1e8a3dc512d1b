//! What tests need of the device layer.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io::Write;

pub use super::cpu::compiler;
pub use super::cuda::compile_ptx;
use super::{Device, Gpu, nvrtc_version};

/// What the calling thread has asked of its devices.
#[derive(Default)]
pub struct Usage {
    pub kernels: BTreeSet<&'static str>,
    pub bytes_read: usize,
}

thread_local!(pub static USAGE: RefCell<Usage> = RefCell::default());

/// Says so past the test harness's capture, or fails where CUDA is required.
pub fn skip(reason: &str) {
    let required = std::env::var("NAPPE_REQUIRE_CUDA").is_ok_and(|value| value == "1");
    assert!(!required, "NAPPE_REQUIRE_CUDA=1, but {reason}");
    let thread = std::thread::current();
    writeln!(
        std::io::stderr(),
        "skipped: {}: {reason}",
        thread.name().unwrap_or("test")
    )
    .unwrap();
}

pub fn gpu_or_skip() -> Option<Device> {
    Gpu::open(0)
        .map(Device::Cuda)
        .map_err(|error| skip(&error.to_string()))
        .ok()
}

pub fn nvrtc_or_skip() -> bool {
    nvrtc_version()
        .map_err(|error| skip(&error.to_string()))
        .is_ok()
}
