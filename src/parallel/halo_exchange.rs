//! Exchanges entries of device arrays between neighbouring ranks. Kernels pack and unpack them.

use super::Comm;
use super::message::Message;
use crate::base::Result;
use crate::device::{
    Buffer, Device, Kernel, MessageBuffer, Module, Plain, Program, Ptr, Real, ScanKernels, Scanner,
    kernel_struct,
};

/// The most fields that one exchange can pack.
pub const MAX_FIELDS: usize = 32;

kernel_struct! {
    struct Packing<R> {
        fields: [Ptr<R::Fixed>; MAX_FIELDS],
        words: Ptr<R::Fixed>,
        indices: Ptr<i32>,
        first: i32,
        stride: i32,
        field_count: i32,
    }

    struct CellRuns {
        runs: Ptr<[i32; 2]>,
        cell_start: Ptr<i32>,
        offsets: Ptr<i32>,
        indices: Ptr<i32>,
    }
}

#[derive(Clone, Copy)]
pub struct ExchangeKernels<R: Real> {
    pack: Kernel<Packing<R>>,
    unpack: Kernel<Packing<R>>,
    measure_runs: Kernel<CellRuns>,
    list_runs: Kernel<CellRuns>,
}

impl<R: Real> ExchangeKernels<R> {
    pub fn add_to(program: &mut Program<R>) -> Self {
        program.include("primitives/packing.cuh");
        Self {
            pack: program.kernel("pack"),
            unpack: program.kernel("unpack"),
            measure_runs: program.kernel("measure_runs"),
            list_runs: program.kernel("list_runs"),
        }
    }
}

/// The array entries to send or receive, grouped by peer.
#[derive(Clone, Copy)]
pub struct Entries<'a> {
    /// The number of entries for each peer.
    pub counts: &'a [usize],
    /// An offset that is added to each index.
    pub first: usize,
    /// Without indices, the entries are consecutive.
    pub indices: Option<&'a Buffer<i32>>,
}

/// The fields of an exchange: the arrays that are packed, and those that they are unpacked into.
pub struct PackedFields<'a, R: Real> {
    pub from: &'a [Ptr<R::Fixed>],
    pub to: &'a [Ptr<R::Fixed>],
    /// The number of words from one entry of a field to the next.
    pub stride: usize,
}

pub struct HaloExchange<R: Real> {
    comm: Comm,
    peers: Vec<usize>,
    kernels: ExchangeKernels<R>,
    send_buffer: MessageBuffer<R::Fixed>,
    receive_buffer: MessageBuffer<R::Fixed>,
}

impl<R: Real> HaloExchange<R> {
    pub fn new(
        comm: Comm,
        peers: Vec<usize>,
        device: &Device,
        kernels: ExchangeKernels<R>,
    ) -> Result<Self> {
        let (send_buffer, receive_buffer) = (
            MessageBuffer::new(device, 0)?,
            MessageBuffer::new(device, 0)?,
        );
        Ok(Self {
            comm,
            peers,
            kernels,
            send_buffer,
            receive_buffer,
        })
    }

    pub fn has_peers(&self) -> bool {
        !self.peers.is_empty()
    }

    /// Tells each peer how many entries it will get, and returns how many each will send.
    pub fn exchange_counts(&self, counts: &[usize]) -> Vec<usize> {
        let counts: Vec<_> = counts.iter().map(|&count| [count as u64]).collect();
        let lists: Vec<_> = self
            .peers
            .iter()
            .zip(&counts)
            .map(|(&peer, count)| (peer, &count[..]))
            .collect();
        let received = self
            .comm
            .send_receive_sized(&lists, self.peers.iter().map(|&peer| (peer, 1)));
        received.iter().map(|count| count[0] as usize).collect()
    }

    /// Packs, sends, receives and unpacks. `overlapped` runs while the messages are in flight, and
    /// must not need the incoming entries.
    pub fn exchange(
        &mut self,
        module: &Module,
        packed: &PackedFields<R>,
        outgoing: Entries,
        incoming: Entries,
        overlapped: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let fields = packed.from.len();
        let [sent, received] =
            [outgoing, incoming].map(|entries| entries.counts.iter().sum::<usize>());
        if fields * (sent + received) == 0 {
            return overlapped();
        }
        let packing =
            |arrays: &[Ptr<R::Fixed>], entries: Entries, buffer: &MessageBuffer<R::Fixed>| {
                let mut packing = Packing::<R> {
                    words: buffer.ptr(),
                    indices: entries.indices.map_or(Ptr::zeroed(), Buffer::ptr),
                    first: entries.first as i32,
                    stride: packed.stride as i32,
                    field_count: fields as i32,
                    ..Packing::zeroed()
                };
                packing.fields[..fields].copy_from_slice(arrays);
                packing
            };
        let messages = |entries: Entries, mut address: u64| -> Vec<Message> {
            let message = |(&rank, &count): (&usize, &usize)| {
                let bytes = count * fields * size_of::<R::Fixed>();
                address += bytes as u64;
                Message {
                    rank,
                    address: address - bytes as u64,
                    bytes,
                }
            };
            self.peers.iter().zip(entries.counts).map(message).collect()
        };

        self.send_buffer.reserve(sent * fields)?;
        self.receive_buffer.reserve(received * fields)?;
        module.launch(
            self.kernels.pack,
            sent,
            &packing(packed.from, outgoing, &self.send_buffer),
        )?;
        self.send_buffer.prepare_send(sent * fields)?;
        let (sends, receives) = (
            messages(outgoing, self.send_buffer.address()),
            messages(incoming, self.receive_buffer.address()),
        );
        // SAFETY: the buffers have room for the messages, and only this function touches them.
        unsafe { self.comm.exchange(&sends, &receives, overlapped) }?;
        self.receive_buffer.finish_receive(received * fields)?;
        module.launch(
            self.kernels.unpack,
            received,
            &packing(packed.to, incoming, &self.receive_buffer),
        )
    }
}

/// Finds the elements to send to each peer: those in the fixed runs of cells that its halo covers.
pub struct HaloSelection {
    runs: Buffer<[i32; 2]>,
    /// The index of each peer's first run, and then the number of runs.
    first_runs: Vec<usize>,
    offsets: Buffer<i32>,
    scanner: Scanner,
    indices: Buffer<i32>,
    counts: Vec<usize>,
}

impl HaloSelection {
    /// Each run has the index of its first cell, and that of the cell after its last.
    pub fn new(
        device: &Device,
        scan: ScanKernels,
        per_peer: impl Iterator<Item = Vec<[i32; 2]>>,
    ) -> Result<Self> {
        let (mut runs, mut first_runs) = (Vec::new(), vec![0]);
        for border in per_peer {
            runs.extend(border);
            first_runs.push(runs.len());
        }
        Ok(Self {
            runs: device.upload(&runs)?,
            offsets: device.zeroed(runs.len() + 1)?,
            scanner: Scanner::new(device, scan, runs.len() + 1)?,
            indices: device.zeroed(0)?,
            counts: vec![0; first_runs.len() - 1],
            first_runs,
        })
    }

    pub fn select<R: Real>(
        &mut self,
        device: &Device,
        module: &Module,
        kernels: ExchangeKernels<R>,
        cell_start: &Buffer<i32>,
    ) -> Result<()> {
        let arguments = |this: &Self| CellRuns {
            runs: this.runs.ptr(),
            cell_start: cell_start.ptr(),
            offsets: this.offsets.ptr(),
            indices: this.indices.ptr(),
        };
        module.launch(kernels.measure_runs, self.runs.len(), &arguments(self))?;
        self.scanner.scan(module, &self.offsets, 0)?;
        let offsets = self.offsets.read(0, self.offsets.len())?;
        self.counts = self
            .first_runs
            .windows(2)
            .map(|runs| (offsets[runs[1]] - offsets[runs[0]]) as usize)
            .collect();
        let total = offsets[self.runs.len()] as usize;
        if total > self.indices.len() {
            self.indices = device.zeroed(total + total / 4)?;
        }
        module.launch(kernels.list_runs, self.runs.len(), &arguments(self))
    }

    pub fn entries(&self) -> Entries<'_> {
        Entries {
            counts: &self.counts,
            first: 0,
            indices: Some(&self.indices),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::testing::assert_header_is_current;

    #[test]
    fn the_generated_header_is_current() {
        let mut program = Program::new(3);
        ScanKernels::add_to(&mut program);
        ExchangeKernels::add_to(&mut program);
        assert_header_is_current("primitives", &program);
    }
}
