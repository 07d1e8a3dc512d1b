//! The choices that a run leaves to its caller.

use crate::device;

/// Where the kernels run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// A GPU if one works, otherwise the CPU.
    #[default]
    Auto,
    /// The processor's vector units.
    Cpu,
    /// The first CUDA GPU that the process may use.
    Cuda,
}

impl Backend {
    pub(super) fn inner(self) -> device::Backend {
        match self {
            Self::Auto => device::Backend::Auto,
            Self::Cpu => device::Backend::Cpu,
            Self::Cuda => device::Backend::Cuda,
        }
    }
}

/// For [`Case::run`](crate::Case::run). The default takes the best back end and all cores, replaces
/// no result and prints nothing.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct RunOptions {
    pub(super) backend: Backend,
    pub(super) threads: Option<usize>,
    pub(super) overwrite: bool,
    pub(super) progress: bool,
}

impl RunOptions {
    /// Where the kernels run.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// The number of CPU threads, which changes no result. Zero stands for all cores.
    pub fn threads(self, count: usize) -> Self {
        let threads = (count > 0).then_some(count);
        Self { threads, ..self }
    }

    /// Whether to replace a result that the folder already holds. Other files there are kept.
    pub fn overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }

    /// Whether to print the progress, the warnings and the probes' figures, as the program does.
    pub fn progress(self, progress: bool) -> Self {
        Self { progress, ..self }
    }
}
