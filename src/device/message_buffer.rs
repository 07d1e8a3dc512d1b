//! Device memory that MPI can send from or receive into.

use super::{Buffer, Device, Gpu, Plain, Ptr, cuda};
use crate::base::Result;

/// On a GPU the contents are staged through pinned host memory, unless `NAPPE_CUDA_AWARE_MPI=1`
/// says that MPI accepts device addresses.
pub struct MessageBuffer<T> {
    device: Device,
    buffer: Buffer<T>,
    pinned: Option<cuda::Pinned<T>>,
}

impl<T: Plain> MessageBuffer<T> {
    pub fn new(device: &Device, len: usize) -> Result<Self> {
        let cuda_aware = std::env::var_os("NAPPE_CUDA_AWARE_MPI").is_some_and(|value| value == "1");
        Self::allocate(device, len, cuda_aware)
    }

    fn allocate(device: &Device, len: usize, cuda_aware: bool) -> Result<Self> {
        let pinned = match device {
            Device::Cuda(gpu) if !cuda_aware => Some(gpu.pinned(len)?),
            _ => None,
        };
        Ok(Self {
            device: device.clone(),
            buffer: match cuda_aware {
                true => device.allocate(len, Gpu::zeroed_unpooled)?,
                false => device.zeroed(len)?,
            },
            pinned,
        })
    }

    /// Makes room for `len` values. The contents are lost if the buffer has to grow.
    pub fn reserve(&mut self, len: usize) -> Result<()> {
        if len > self.buffer.len() {
            *self = Self::new(&self.device, len + len / 4)?;
        }
        Ok(())
    }

    /// The address to give to kernels.
    pub fn ptr(&self) -> Ptr<T> {
        self.buffer.ptr()
    }

    /// The address to give to MPI.
    pub fn address(&mut self) -> u64 {
        match &mut self.pinned {
            Some(pinned) => pinned.values().as_mut_ptr().expose_provenance() as u64,
            None => self.buffer.ptr().address(),
        }
    }

    /// Waits for all kernels, and makes their first `len` values ready for MPI.
    pub fn prepare_send(&mut self, len: usize) -> Result<()> {
        match &mut self.pinned {
            Some(pinned) => self.buffer.read_into(0, &mut pinned.values()[..len]),
            None => self.device.wait(),
        }
    }

    /// Makes the first `len` values that MPI has received ready for kernels.
    pub fn finish_receive(&mut self, len: usize) -> Result<()> {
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
        for cuda_aware in [false, true] {
            let mut message = MessageBuffer::<u32>::allocate(&gpu, 3, cuda_aware).unwrap();
            assert_eq!(message.address() == message.ptr().address(), cuda_aware);
            message.buffer.write(1, &[7]).unwrap();
            message.prepare_send(3).unwrap();
            message.finish_receive(3).unwrap();
            assert_eq!(message.buffer.read(0, 3).unwrap(), [0, 7, 0]);
        }
    }
}
