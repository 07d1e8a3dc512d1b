//! `nappe devices`

use super::say;
use crate::base::Result;
use crate::device::{self, Backend, Device, Gpu};

fn line(label: &str, found: Result<String>) {
    say!(
        stdout,
        "{label:13} {}",
        found.unwrap_or_else(|error| error.to_string())
    );
}

fn free_memory(device: &Device) -> Result<String> {
    Ok(format!(
        "{}, {:.1} GB free",
        device.description(),
        device.free_memory()? as f64 / 1e9
    ))
}

pub fn execute() -> Result<()> {
    let (cpu, _) = Device::open(Backend::Cpu, 0)?;
    let threads = rayon::current_num_threads();
    line(
        "CPU",
        free_memory(&cpu).map(|text| format!("{text}, threads: {threads}")),
    );
    line("C++ compiler", device::compiler_version());
    match device::gpu_count() {
        Ok(count) => (0..count).for_each(|ordinal| {
            let gpu = Gpu::open(ordinal).and_then(|gpu| free_memory(&Device::Cuda(gpu)));
            line(&format!("GPU {ordinal}"), gpu);
        }),
        Err(error) => line("GPU", Err(error)),
    }
    line("NVRTC", device::nvrtc_version());
    line("MPI", Ok(crate::parallel::description()));
    Ok(())
}
