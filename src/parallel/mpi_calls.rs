//! The calls into MPI behind a `Comm` of several ranks.

use std::panic::{self, AssertUnwindSafe};
use std::ptr;

use mpi::collective::SystemOperation;
use mpi::ffi;
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;

use super::message::Message;
use crate::device::Plain;

/// MPI counts in 32 bits, so longer messages are sent in chunks.
const MAX_CHUNK_BYTES: usize = 1 << 30;

pub fn all_gather<T: Plain>(value: T, ranks: usize) -> Vec<T> {
    let mut values = vec![T::zeroed(); ranks];
    let bytes = size_of::<T>() as i32;
    // SAFETY: there is room for each rank's value, and any bits make a valid `T`.
    unsafe {
        let (from, to) = (ptr::from_ref(&value).cast(), values.as_mut_ptr().cast());
        ffi::MPI_Allgather(
            from,
            bytes,
            ffi::RSMPI_UINT8_T,
            to,
            bytes,
            ffi::RSMPI_UINT8_T,
            ffi::RSMPI_COMM_WORLD,
        );
    }
    values
}

pub fn sum(values: &mut [f64]) {
    for chunk in values.chunks_mut(MAX_CHUNK_BYTES / size_of::<f64>()) {
        let own = chunk.to_vec();
        SimpleCommunicator::world().all_reduce_into(&own[..], chunk, SystemOperation::sum());
    }
}

/// MPI keeps the order of messages between two ranks, so one tag serves. It takes addresses, not
/// slices, as they may be a GPU's.
///
/// # Safety
/// As for `Comm::exchange`.
pub unsafe fn exchange<T>(
    outgoing: &[Message],
    incoming: &[Message],
    overlapped: impl FnOnce() -> T,
) -> T {
    let mut requests = Vec::new();
    for (messages, sending) in [(incoming, false), (outgoing, true)] {
        for message in messages {
            for (offset, bytes) in chunks(message.bytes) {
                let start = ptr::with_exposed_provenance_mut(message.address as usize + offset);
                let rank = message.rank as i32;
                // SAFETY: the caller's promise; the wait below ends every request.
                requests.push(unsafe {
                    let (datatype, world) = (ffi::RSMPI_UINT8_T, ffi::RSMPI_COMM_WORLD);
                    let mut request = ffi::RSMPI_REQUEST_NULL;
                    match sending {
                        true => {
                            ffi::MPI_Isend(start, bytes, datatype, rank, 0, world, &mut request)
                        }
                        false => {
                            ffi::MPI_Irecv(start, bytes, datatype, rank, 0, world, &mut request)
                        }
                    };
                    request
                });
            }
        }
    }
    // Unwinding would free memory that MPI is still using.
    let result = panic::catch_unwind(AssertUnwindSafe(overlapped));
    // SAFETY: the requests are those made above.
    unsafe {
        ffi::MPI_Waitall(
            requests.len() as i32,
            requests.as_mut_ptr(),
            ffi::RSMPI_STATUSES_IGNORE,
        )
    };
    result.unwrap_or_else(|panic| panic::resume_unwind(panic))
}

/// The offset and length of each chunk of a message.
fn chunks(bytes: usize) -> impl Iterator<Item = (usize, i32)> {
    let chunk = move |offset: usize| (offset, (bytes - offset).min(MAX_CHUNK_BYTES) as i32);
    (0..bytes).step_by(MAX_CHUNK_BYTES).map(chunk)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_past_32_bits_are_sent_in_chunks_that_mpi_can_count() {
        for bytes in [0, 1, 1 << 31, (1 << 32) + 5] {
            let end = chunks(bytes).fold(0, |end, (offset, length)| {
                assert!(offset == end && length > 0);
                end + length as usize
            });
            assert_eq!(end, bytes);
        }
    }
}
