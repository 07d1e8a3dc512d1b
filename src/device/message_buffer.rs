//! Device memory that MPI can send from or receive into.

use super::{Buffer, Device, Gpu, Plain, Ptr, cuda};
use crate::base::Result;

/// On a GPU its contents pass through pinned host memory, unless `NAPPE_CUDA_AWARE_MPI=1` says that
/// MPI can take the GPU's addresses.
pub struct MessageBuffer<T> {
    device: Device,
    buffer: Buffer<T>,
    pinned: Option<cuda::Pinned<T>>,
}

impl<T: Plain> MessageBuffer<T> {
    pub fn new(device: &Device, len: usize) -> Result<Self> {
        let direct = std::env::var_os("NAPPE_CUDA_AWARE_MPI").is_some_and(|value| value == "1");
        Self::with(device, len, direct)
    }

    fn with(device: &Device, len: usize, direct: bool) -> Result<Self> {
        let pinned = match device {
            Device::Cuda(gpu) if !direct => Some(gpu.pinned(len)?),
            _ => None,
        };
        Ok(Self {
            device: device.clone(),
            buffer: match direct {
                true => device.allocate(len, Gpu::zeroed_outside_the_pool)?,
                false => device.zeroed(len)?,
            },
            pinned,
        })
    }

    /// Forgets the contents if it has to grow.
    pub fn reserve(&mut self, len: usize) -> Result<()> {
        if len > self.buffer.len() {
            *self = Self::new(&self.device, len + len / 4)?;
        }
        Ok(())
    }

    /// For kernels.
    pub fn ptr(&self) -> Ptr<T> {
        self.buffer.ptr()
    }

    /// For MPI.
    pub fn address(&mut self) -> u64 {
        match &mut self.pinned {
            Some(pinned) => pinned.values().as_mut_ptr().expose_provenance() as u64,
            None => self.buffer.ptr().address(),
        }
    }

    /// Waits for all kernels, and makes their first `len` values ready for MPI.
    pub fn publish(&mut self, len: usize) -> Result<()> {
        match &mut self.pinned {
            Some(pinned) => self.buffer.read_into(0, &mut pinned.values()[..len]),
            None => self.device.wait(),
        }
    }

    /// Makes the first `len` values that MPI has received ready for kernels.
    pub fn collect(&mut self, len: usize) -> Result<()> {
        match &mut self.pinned {
            Some(pinned) => self.buffer.write(0, &pinned.values()[..len]),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::testing::gpu_or_skip;

    #[test]
    fn cuda_gives_mpi_the_gpus_own_memory_only_on_request() {
        let Some(gpu) = gpu_or_skip() else { return };
        for direct in [false, true] {
            let mut mailbox = MessageBuffer::<u32>::with(&gpu, 3, direct).unwrap();
            assert_eq!(mailbox.address() == mailbox.ptr().address(), direct);
            mailbox.buffer.write(1, &[7]).unwrap();
            mailbox.publish(3).unwrap();
            mailbox.collect(3).unwrap();
            assert_eq!(mailbox.buffer.read(0, 3).unwrap(), [0, 7, 0]);
        }
    }
}
