//! Ahead-of-time compilation, for machines that have no compiler.

use super::{Cpu, Device, Program, Real, cuda};
use crate::base::Result;

/// What kernels are compiled for. Unlike a [`Device`], a GPU need not be present.
pub enum Target {
    Cpu(Cpu),
    /// GPUs of this compute capability, such as 80 for 8.0, and later ones.
    Cuda {
        architecture: i32,
    },
}

impl Target {
    /// See [`Device::lanes`].
    pub fn lanes<R: Real>(&self) -> usize {
        match self {
            Self::Cpu(cpu) => Device::Cpu(cpu.clone()).lanes::<R>(),
            Self::Cuda { .. } => 1,
        }
    }

    /// Stores in the cache all that a device of this kind needs to load `program`.
    pub fn compile<R: Real>(&self, program: &Program<R>) -> Result<()> {
        match self {
            Self::Cpu(cpu) => {
                cpu.fill_cache(&program.cpu_source(self.lanes::<R>())?, program.kernels())
            }
            Self::Cuda { architecture } => cuda::fill_cache(&program.cuda_source()?, *architecture),
        }
    }
}
