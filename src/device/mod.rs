//! Runs kernels on the CPU or on a CUDA GPU. It knows no physics.
//!
//! Kernels get raw addresses, so memory safety rests on two rules that the compiler cannot check:
//! a kernel stays within its buffers, and a [`Ptr`] is taken afresh for each launch. The tests run
//! every kernel on the CUDA simulator in `tests/softcuda`, which checks both.
#![allow(unsafe_code)]

mod cache;
mod counters;
mod cpu;
mod cuda;
mod kernel_files;
mod layout;
mod message_buffer;
mod nvrtc;
mod process;
mod program;
mod scan;
mod simd;
mod target;
#[cfg(test)]
pub mod testing;
mod upload;

use std::marker::PhantomData;

pub use cache::cache_folder;
pub use counters::COUNTERS;
pub use cpu::{Cpu, compiler_version, processor_name};
pub use cuda::{Gpu, OLDEST_TARGET, gpu_count};
pub use kernel_files::kernel_folder;
pub(crate) use layout::kernel_struct;
pub use layout::{Declarations, Plain, Ptr, Real};
pub use message_buffer::MessageBuffer;
pub use nvrtc::nvrtc_version;
pub use process::{explain_failed_allocations, free_host_memory, is_ignored};
pub use program::{Kernel, Program};
pub use scan::{ScanKernels, Scanner};
pub use simd::Simd;
pub use target::Target;
pub use upload::Upload;

use crate::base::Result;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Backend {
    /// A GPU if one works, otherwise the CPU
    Auto,
    Cpu,
    Cuda,
}

#[derive(Clone)]
pub enum Device {
    Cpu(Cpu),
    Cuda(Gpu),
}

impl Device {
    /// The ranks of a node take its visible GPUs round-robin. If `Auto` falls back to the CPU, the
    /// reason is returned too.
    pub fn open(backend: Backend, rank_on_node: usize) -> Result<(Self, Option<String>)> {
        let cpu = || Simd::from_environment().map(|simd| Self::Cpu(Cpu::new(simd)));
        let gpu = || Gpu::open(rank_on_node % gpu_count()?);
        let (device, fallback_reason) = match backend {
            Backend::Cpu => (cpu()?, None),
            Backend::Cuda => (Self::Cuda(gpu()?), None),
            Backend::Auto => match gpu() {
                Ok(gpu) => (Self::Cuda(gpu), None),
                Err(reason) => {
                    log::info!("falling back to the CPU: {reason}");
                    (cpu()?, Some(reason.to_string()))
                }
            },
        };
        log::info!("device: {}", device.description());
        Ok((device, fallback_reason))
    }

    pub fn backend_name(&self) -> &'static str {
        match self {
            Self::Cpu(_) => "cpu",
            Self::Cuda(_) => "cuda",
        }
    }

    pub fn description(&self) -> String {
        match self {
            Self::Cpu(cpu) => format!("{}, {}", processor_name(), cpu.simd.name()),
            Self::Cuda(gpu) => gpu.description(),
        }
    }

    /// How many values of `R` one item of a launch works on at once.
    pub fn lanes<R: Real>(&self) -> usize {
        match self {
            Self::Cpu(cpu) => cpu.simd.bytes() / size_of::<R>(),
            Self::Cuda(_) => 1,
        }
    }

    pub fn free_memory(&self) -> Result<u64> {
        match self {
            Self::Cpu(_) => Ok(free_host_memory()),
            Self::Cuda(gpu) => gpu.free_memory(),
        }
    }

    /// Returns once all launched kernels have finished.
    pub fn wait(&self) -> Result<()> {
        match self {
            Self::Cpu(_) => Ok(()),
            Self::Cuda(gpu) => gpu.synchronize(),
        }
    }

    /// Compiles a program, or takes it from the cache.
    pub fn load<R: Real>(&self, program: &Program<R>) -> Result<Module> {
        let lanes = self.lanes::<R>();
        Ok(match self {
            Self::Cpu(cpu) => {
                Module::Cpu(cpu.load(&program.cpu_source(lanes)?, program.kernels())?)
            }
            Self::Cuda(gpu) => Module::Cuda(gpu.load(&program.cuda_source()?, program.kernels())?),
        })
    }

    pub fn zeroed<T: Plain>(&self, len: usize) -> Result<Buffer<T>> {
        self.allocate(len, Gpu::zeroed)
    }

    fn allocate<T: Plain>(
        &self,
        len: usize,
        on_gpu: fn(&Gpu, usize) -> Result<cuda::Memory>,
    ) -> Result<Buffer<T>> {
        // Neither allocator accepts a size of zero.
        let bytes = (len * size_of::<T>()).max(1);
        let memory = match self {
            Self::Cpu(_) => Memory::Cpu(cpu::Memory::zeroed(bytes)?),
            Self::Cuda(gpu) => Memory::Cuda(on_gpu(gpu, bytes)?),
        };
        COUNTERS.with_borrow_mut(|counters| counters.bytes += len * size_of::<T>());
        Ok(Buffer {
            memory,
            len,
            element: PhantomData,
        })
    }

    pub fn upload<T: Plain>(&self, values: &[T]) -> Result<Buffer<T>> {
        let mut buffer = self.zeroed(values.len())?;
        buffer.write(0, values)?;
        Ok(buffer)
    }
}

/// A compiled [`Program`], loaded on a device.
pub enum Module {
    Cpu(cpu::Module),
    Cuda(cuda::Module),
}

impl Module {
    /// Calls the kernel once for each of `items`, in any order.
    pub fn launch<A: Plain>(&self, kernel: Kernel<A>, items: usize, arguments: &A) -> Result<()> {
        if items == 0 {
            return Ok(());
        }
        let name = kernel.name;
        #[cfg(test)]
        testing::USAGE.with_borrow_mut(|usage| usage.kernels.insert(name));
        match self {
            Self::Cpu(module) => {
                counters::launch(name, || module.launch(name, items, arguments), || Ok(()))
            }
            Self::Cuda(module) => counters::launch(
                name,
                || module.launch(name, items, arguments),
                || module.synchronize(),
            ),
        }
    }
}

enum Memory {
    Cpu(cpu::Memory),
    Cuda(cuda::Memory),
}

/// An array in the device's memory.
pub struct Buffer<T> {
    memory: Memory,
    len: usize,
    element: PhantomData<T>,
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        let bytes = self.len * size_of::<T>();
        COUNTERS.with_borrow_mut(|counters| counters.bytes = counters.bytes.saturating_sub(bytes));
    }
}

impl<T: Plain> Buffer<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn ptr(&self) -> Ptr<T> {
        Ptr::new(match &self.memory {
            Memory::Cpu(memory) => memory.address(),
            Memory::Cuda(memory) => memory.address(),
        })
    }

    pub fn write(&mut self, first: usize, values: &[T]) -> Result<()> {
        assert!(first + values.len() <= self.len);
        let offset = first * size_of::<T>();
        COUNTERS.with_borrow_mut(|counters| counters.waits += u64::from(!values.is_empty()));
        match &mut self.memory {
            _ if values.is_empty() => Ok(()),
            // SAFETY: the assertion keeps the copy within the buffer.
            Memory::Cpu(memory) => unsafe { memory.write(offset, values) },
            // SAFETY: as above.
            Memory::Cuda(memory) => unsafe { memory.write(offset, values) },
        }
    }

    pub fn read(&self, first: usize, count: usize) -> Result<Vec<T>> {
        let mut values = vec![T::zeroed(); count];
        if count > 0 {
            self.read_into(first, &mut values)?;
        }
        Ok(values)
    }

    /// This also waits for all earlier kernels.
    fn read_into(&self, first: usize, values: &mut [T]) -> Result<()> {
        assert!(first + values.len() <= self.len);
        #[cfg(test)]
        testing::USAGE.with_borrow_mut(|usage| usage.bytes_read += size_of_val(values));
        let offset = first * size_of::<T>();
        COUNTERS.with_borrow_mut(|counters| counters.waits += 1);
        match &self.memory {
            // SAFETY: the assertion keeps the copy within the buffer.
            Memory::Cpu(memory) => unsafe { memory.read(offset, values) },
            // SAFETY: as above.
            Memory::Cuda(memory) => unsafe { memory.read(offset, values)? },
        }
        Ok(())
    }

    pub fn clear(&mut self) -> Result<()> {
        match &mut self.memory {
            Memory::Cpu(memory) => memory.clear(),
            Memory::Cuda(memory) => memory.clear()?,
        }
        Ok(())
    }
}
