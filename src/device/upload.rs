//! An array that the host rewrites at every step, without waiting for a GPU.

use super::{Buffer, Device, METER, Memory, Plain, Ptr, cuda};
use crate::base::Result;

/// The host waits once its copies have filled this many places, or bytes.
const MAX_PLACES: usize = 200;
const MAX_BYTES: usize = 1 << 26;

pub struct Upload<T> {
    device: Device,
    buffer: Buffer<T>,
    /// A GPU reads a copy's source only when its turn comes, so each has a place of its own.
    places: Option<cuda::Pinned<T>>,
    next: usize,
}

impl<T: Plain> Upload<T> {
    pub fn new(device: &Device, len: usize) -> Result<Self> {
        let places = (MAX_BYTES / (len * size_of::<T>()).max(1)).clamp(1, MAX_PLACES);
        Ok(Self {
            device: device.clone(),
            buffer: device.zeroed(len)?,
            places: match device {
                Device::Cuda(gpu) if len > 0 => Some(gpu.pinned(places * len)?),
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
        let (Some(places), Memory::Cuda(memory)) = (&mut self.places, &mut self.buffer.memory)
        else {
            return self.buffer.write(0, values);
        };
        if self.next == places.values().len() {
            METER.with_borrow_mut(|meter| meter.waits += 1);
            self.device.wait()?;
            self.next = 0;
        }
        let place = &mut places.values()[self.next..][..values.len()];
        place.copy_from_slice(values);
        self.next += values.len();
        // SAFETY: they fill the buffer exactly, and the place is reused or freed only after a wait.
        unsafe { memory.start_writing(0, place) }
    }
}

impl<T> Drop for Upload<T> {
    fn drop(&mut self) {
        // A GPU that has failed copies nothing more.
        let _ = self.device.wait();
    }
}
