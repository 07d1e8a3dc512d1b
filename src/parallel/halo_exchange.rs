//! Carries entries of device arrays between neighbouring ranks. Kernels pack and unpack them.

use super::Comm;
use super::comm::Message;
use crate::base::{Cell, Region, Result};
use crate::device::{
    Buffer, Device, Kernel, MessageBuffer, Module, Plain, Program, Ptr, Real, ScanKernels, Scanner,
    kernel_files, kernel_struct,
};

/// In one cargo.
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

    struct Selecting {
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
    measure_runs: Kernel<Selecting>,
    list_runs: Kernel<Selecting>,
}

impl<R: Real> ExchangeKernels<R> {
    pub fn add_to(program: &mut Program<R>) -> Self {
        program.include(&kernel_files!["primitives/packing.cuh"]);
        Self {
            pack: program.kernel("pack"),
            unpack: program.kernel("unpack"),
            measure_runs: program.kernel("measure_runs"),
            list_runs: program.kernel("list_runs"),
        }
    }
}

/// Entries of arrays, peer after peer.
#[derive(Clone, Copy)]
pub struct Entries<'a> {
    /// One for each peer.
    pub counts: &'a [usize],
    /// Added to each index.
    pub first: usize,
    /// Consecutive if absent.
    pub indices: Option<&'a Buffer<i32>>,
}

/// What to carry: for each field, the array it is read from and the one it is written to.
pub struct PackedFields<'a, R: Real> {
    pub from: &'a [Ptr<R::Fixed>],
    pub to: &'a [Ptr<R::Fixed>],
    /// Words from one entry of a field to the next.
    pub stride: usize,
}

pub struct HaloExchange<R: Real> {
    comm: Comm,
    peers: Vec<usize>,
    kernels: ExchangeKernels<R>,
    outbox: MessageBuffer<R::Fixed>,
    inbox: MessageBuffer<R::Fixed>,
}

impl<R: Real> HaloExchange<R> {
    pub fn new(
        comm: Comm,
        peers: Vec<usize>,
        device: &Device,
        kernels: ExchangeKernels<R>,
    ) -> Result<Self> {
        let (outbox, inbox) = (
            MessageBuffer::new(device, 0)?,
            MessageBuffer::new(device, 0)?,
        );
        Ok(Self {
            comm,
            peers,
            kernels,
            outbox,
            inbox,
        })
    }

    pub fn has_peers(&self) -> bool {
        !self.peers.is_empty()
    }

    /// Tells each peer how many entries it will get, and returns how many each will send.
    pub fn announce(&self, counts: &[usize]) -> Vec<usize> {
        let counts: Vec<_> = counts.iter().map(|&count| [count as u64]).collect();
        let lists: Vec<_> = self
            .peers
            .iter()
            .zip(&counts)
            .map(|(&peer, count)| (peer, &count[..]))
            .collect();
        let told = self
            .comm
            .trade_known(&lists, self.peers.iter().map(|&peer| (peer, 1)));
        told.iter().map(|count| count[0] as usize).collect()
    }

    /// Runs `meanwhile`, which must not need the incoming entries, while the messages travel.
    pub fn exchange(
        &mut self,
        module: &Module,
        packed: &PackedFields<R>,
        outgoing: Entries,
        incoming: Entries,
        meanwhile: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let fields = packed.from.len();
        let [sent, received] =
            [outgoing, incoming].map(|entries| entries.counts.iter().sum::<usize>());
        if fields * (sent + received) == 0 {
            return meanwhile();
        }
        let packing =
            |arrays: &[Ptr<R::Fixed>], entries: Entries, mailbox: &MessageBuffer<R::Fixed>| {
                let mut packing = Packing::<R> {
                    words: mailbox.ptr(),
                    indices: entries.indices.map_or(Ptr::zeroed(), Buffer::ptr),
                    first: entries.first as i32,
                    stride: packed.stride as i32,
                    field_count: fields as i32,
                    ..Packing::zeroed()
                };
                packing.fields[..fields].copy_from_slice(arrays);
                packing
            };
        let parcels = |entries: Entries, mut address: u64| -> Vec<Message> {
            let parcel = |(&rank, &count): (&usize, &usize)| {
                let bytes = count * fields * size_of::<R::Fixed>();
                address += bytes as u64;
                Message {
                    rank,
                    address: address - bytes as u64,
                    bytes,
                }
            };
            self.peers.iter().zip(entries.counts).map(parcel).collect()
        };

        self.outbox.reserve(sent * fields)?;
        self.inbox.reserve(received * fields)?;
        module.launch(
            self.kernels.pack,
            sent,
            &packing(packed.from, outgoing, &self.outbox),
        )?;
        self.outbox.publish(sent * fields)?;
        let (sends, receives) = (
            parcels(outgoing, self.outbox.address()),
            parcels(incoming, self.inbox.address()),
        );
        // SAFETY: the mailboxes have room for the parcels, and only this function touches them.
        unsafe { self.comm.exchange(&sends, &receives, meanwhile) }?;
        self.inbox.collect(received * fields)?;
        module.launch(
            self.kernels.unpack,
            received,
            &packing(packed.to, incoming, &self.inbox),
        )
    }
}

/// Finds the members of a sorted set that lie in fixed runs of cells, some runs for each peer.
pub struct Selection {
    runs: Buffer<[i32; 2]>,
    /// Where each peer's runs begin, and the last one's end.
    first_runs: Vec<usize>,
    offsets: Buffer<i32>,
    scanner: Scanner,
    indices: Buffer<i32>,
    counts: Vec<usize>,
}

impl Selection {
    /// The set is sorted by the cells of `window`.
    pub fn new(
        device: &Device,
        scan: ScanKernels,
        window: &Region,
        per_peer: impl Iterator<Item = Vec<(Cell, i32)>>,
    ) -> Result<Self> {
        let (mut runs, mut first_runs) = (Vec::new(), vec![0]);
        for border in per_peer {
            let bounds = |(cell, length)| [0, length].map(|past| window.index(cell) as i32 + past);
            runs.extend(border.into_iter().map(bounds));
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
        let arguments = |this: &Self| Selecting {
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
