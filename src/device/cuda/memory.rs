//! Device memory and pinned host memory.

use std::sync::Arc;

use cudarc::driver::{self, CudaContext, CudaSlice, CudaStream, DevicePtr};

use super::{Gpu, failed};
use crate::base::Result;
use crate::device::Plain;

impl Gpu {
    pub(in crate::device) fn pinned<T: Plain>(&self, len: usize) -> Result<Pinned<T>> {
        let (context, bytes) = (self.stream.context().clone(), (len * size_of::<T>()).max(1));
        // SAFETY: the memory is zeroed before anything reads it.
        let start = context
            .bind_to_thread()
            .and_then(|()| unsafe { driver::result::malloc_host(bytes, 0) });
        let start = start.map_err(failed("pin host memory"))?;
        // SAFETY: this is exactly the allocation.
        unsafe { start.write_bytes(0, bytes) };
        Ok(Pinned {
            start: start.cast(),
            len,
            _context: context,
        })
    }

    /// Allocates from the stream's memory pool, which needs no synchronisation.
    pub(in crate::device) fn zeroed(&self, bytes: usize) -> Result<Memory> {
        let slice = self.stream.alloc_zeros(bytes);
        Ok(self.memory(slice.map_err(failed("allocate memory"))?))
    }

    /// A CUDA-aware MPI shares memory through IPC handles, which pooled memory does not have.
    pub(in crate::device) fn zeroed_unpooled(&self, bytes: usize) -> Result<Memory> {
        let allocate = || {
            self.stream.context().bind_to_thread()?;
            // SAFETY: the slice owns the allocation, which is cleared before any use.
            unsafe {
                let address = driver::result::malloc_sync(bytes)?;
                Ok(self.stream.upgrade_device_ptr(address, bytes))
            }
        };
        let mut memory = self.memory(allocate().map_err(failed("allocate memory"))?);
        memory.clear()?;
        Ok(memory)
    }

    fn memory(&self, slice: CudaSlice<u8>) -> Memory {
        let address = slice.device_ptr(&self.stream).0;
        Memory {
            stream: self.stream.clone(),
            slice,
            address,
        }
    }
}

pub struct Memory {
    stream: Arc<CudaStream>,
    slice: CudaSlice<u8>,
    address: u64,
}

impl Memory {
    pub fn address(&self) -> u64 {
        self.address
    }

    /// # Safety
    /// The values must fit after `offset`.
    pub unsafe fn write<T: Plain>(&mut self, offset: usize, values: &[T]) -> Result<()> {
        // SAFETY: the caller's promise, and the wait that follows.
        unsafe { self.write_async(offset, values) }?;
        self.stream.synchronize().map_err(failed("copy to the GPU"))
    }

    /// # Safety
    /// As for `write`, and the values must stay as they are until the GPU has been waited for.
    pub unsafe fn write_async<T: Plain>(&mut self, offset: usize, values: &[T]) -> Result<()> {
        let (to, stream) = (self.address + offset as u64, self.stream.cu_stream());
        let context = self.stream.context();
        context
            .bind_to_thread()
            // SAFETY: the caller's promise.
            .and_then(|()| unsafe { driver::result::memcpy_htod_async(to, values, stream) })
            .map_err(failed("copy to the GPU"))
    }

    /// # Safety
    /// As for `write`.
    pub unsafe fn read<T: Plain>(&self, offset: usize, values: &mut [T]) -> Result<()> {
        let (from, stream) = (self.address + offset as u64, self.stream.cu_stream());
        let context = self.stream.context();
        context
            .bind_to_thread()
            // SAFETY: the caller's promise; the wait that follows ends the copy before any use.
            .and_then(|()| unsafe { driver::result::memcpy_dtoh_async(values, from, stream) })
            .and_then(|()| self.stream.synchronize())
            .map_err(failed("run the kernels or copy from the GPU"))
    }

    pub fn clear(&mut self) -> Result<()> {
        self.stream
            .memset_zeros(&mut self.slice)
            .map_err(failed("clear memory"))
    }
}

/// Host memory that the GPU copies to and from at full speed. cudarc's own is write-combined, which
/// MPI would read very slowly.
pub struct Pinned<T> {
    start: *mut T,
    len: usize,
    _context: Arc<CudaContext>,
}

impl<T> Pinned<T> {
    pub fn values(&mut self) -> &mut [T] {
        // SAFETY: it is ours, page-aligned and initialised, and every copy into it is waited for.
        unsafe { std::slice::from_raw_parts_mut(self.start, self.len) }
    }
}

impl<T> Drop for Pinned<T> {
    fn drop(&mut self) {
        // SAFETY: it came from `malloc_host`, and its context is still alive.
        let _ = unsafe { driver::result::free_host(self.start.cast()) };
    }
}
