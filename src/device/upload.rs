//! An array that the host rewrites at every step, without waiting for a GPU.

use super::{Buffer, COUNTERS, Device, Memory, Plain, Ptr, cuda};
use crate::base::Result;

/// Limits on the ring of staging slots. The host waits for the GPU whenever the ring is full.
const MAX_SLOTS: usize = 200;
const MAX_BYTES: usize = 1 << 26;

pub struct Upload<T> {
    device: Device,
    buffer: Buffer<T>,
    /// An asynchronous copy reads its source later, so each pending copy has a slot of its own.
    staging: Option<cuda::Pinned<T>>,
    next: usize,
}

impl<T: Plain> Upload<T> {
    pub fn new(device: &Device, len: usize) -> Result<Self> {
        let slots = (MAX_BYTES / (len * size_of::<T>()).max(1)).clamp(1, MAX_SLOTS);
        Ok(Self {
            device: device.clone(),
            buffer: device.zeroed(len)?,
            staging: match device {
                Device::Cuda(gpu) if len > 0 => Some(gpu.pinned(slots * len)?),
                _ => None,
            },
            next: 0,
        })
    }

    pub fn ptr(&self) -> Ptr<T> {
        self.buffer.ptr()
    }

    /// Kernels launched after this see the values.
    pub fn send(&mut self, values: &[T]) -> Result<()> {
        assert_eq!(values.len(), self.buffer.len());
        let (Some(staging), Memory::Cuda(memory)) = (&mut self.staging, &mut self.buffer.memory)
        else {
            return self.buffer.write(0, values);
        };
        if self.next == staging.values().len() {
            COUNTERS.with_borrow_mut(|counters| counters.waits += 1);
            self.device.wait()?;
            self.next = 0;
        }
        let slot = &mut staging.values()[self.next..][..values.len()];
        slot.copy_from_slice(values);
        self.next += values.len();
        // SAFETY: they fill the buffer exactly, and the slot is reused or freed only after a wait.
        unsafe { memory.write_async(0, slot) }
    }
}

impl<T> Drop for Upload<T> {
    fn drop(&mut self) {
        // An error can be ignored, as a GPU that has failed runs no pending copy.
        let _ = self.device.wait();
    }
}
