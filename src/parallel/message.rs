//! What one rank sends to another.

use crate::device::Plain;

/// A range of memory, on the host or on a GPU, that goes to or comes from another rank.
#[derive(Debug, Clone, Copy)]
#[cfg_attr(not(feature = "mpi"), expect(dead_code))]
pub struct Message {
    pub rank: usize,
    pub address: u64,
    pub bytes: usize,
}

impl Message {
    pub(super) fn outgoing<T: Plain>(rank: usize, values: &[T]) -> Self {
        Self {
            rank,
            address: values.as_ptr().expose_provenance() as u64,
            bytes: size_of_val(values),
        }
    }

    pub(super) fn incoming<T: Plain>(rank: usize, values: &mut [T]) -> Self {
        let address = values.as_mut_ptr().expose_provenance() as u64;
        Self {
            rank,
            address,
            bytes: size_of_val(values),
        }
    }
}
