//! The arrays on the device whose size follows the number of particles.

use std::mem::swap;

use super::host::HostParticles;
use crate::base::Result;
use crate::device::{Buffer, Device, Ptr, Real};
use crate::sph::kernels::arguments::{ListEnds, NeighbourLists, Sort, Sph};
use crate::sph::kernels::{
    EachState, EachWork, Field, KernelOptions, Pass, Pointers, State, Work, cluster_size,
};
use crate::sph::model::coordinates::Cells;

/// The arrays of one field, with their addresses at hand for each launch.
struct FieldArrays<R: Real> {
    buffers: Vec<Buffer<R::Fixed>>,
    addresses: Vec<Ptr<R::Fixed>>,
}

impl<R: Real> FieldArrays<R> {
    fn new(device: &Device, width: usize, len: usize) -> Result<Self> {
        let buffers = (0..width).map(|_| device.zeroed(len));
        let buffers: Vec<_> = buffers.collect::<Result<_>>()?;
        let addresses = buffers.iter().map(Buffer::ptr).collect();
        Ok(Self { buffers, addresses })
    }
}

fn addresses_where<'a, R: Real>(
    fields: impl Iterator<Item = (&'static Field, &'a FieldArrays<R>)>,
    is_wanted: impl Fn(&Field) -> bool,
) -> Vec<Ptr<R::Fixed>> {
    let wanted = fields.filter(|(field, _)| is_wanted(field));
    (wanted.flat_map(|(_, arrays)| &arrays.addresses).copied()).collect()
}

pub struct ParticleArrays<R: Real> {
    options: KernelOptions,
    /// Of each array.
    len: usize,
    now: EachState<FieldArrays<R>>,
    next: EachState<FieldArrays<R>>,
    work: EachWork<FieldArrays<R>>,
    sort_cells: Buffer<i32>,
    /// Where the last sort put each of its items.
    pub sorted_places: Buffer<i32>,
    sort_members: Buffer<i32>,
    list_ends: Buffer<ListEnds>,
    list_entries: Buffer<i32>,
    list_capacity: usize,
}

impl<R: Real> ParticleArrays<R> {
    pub fn new(device: &Device, options: KernelOptions, slots: usize) -> Result<Self> {
        // Whole clusters, as the last lanes are loaded and stored whether they are in use or not.
        let cluster = cluster_size(device.lanes::<R>());
        let len = slots.max(1).next_multiple_of(cluster);
        let allocate = |field: &Field| FieldArrays::new(device, field.width(&options), len);
        Ok(Self {
            options,
            len,
            now: EachState::try_from_fn(allocate)?,
            next: EachState::try_from_fn(allocate)?,
            work: EachWork::try_from_fn(allocate)?,
            sort_cells: device.zeroed(len)?,
            sorted_places: device.zeroed(len)?,
            sort_members: device.zeroed(len)?,
            list_ends: device.zeroed(len / cluster)?,
            list_entries: device.zeroed(len / cluster)?,
            list_capacity: 1,
        })
    }

    pub fn write(&mut self, first: usize, particles: &HostParticles<R>) -> Result<()> {
        for ((_, arrays), (_, values)) in self.now.iter_mut().zip(particles.0.iter()) {
            for (buffer, values) in arrays.buffers.iter_mut().zip(values) {
                buffer.write(first, values)?;
            }
        }
        Ok(())
    }

    pub fn read(&self, first: usize, count: usize) -> Result<HostParticles<R>> {
        let read = |arrays: &FieldArrays<R>| {
            let buffers = arrays.buffers.iter();
            buffers.map(|buffer| buffer.read(first, count)).collect()
        };
        self.now.try_map(read).map(HostParticles)
    }

    /// Grows the arrays if they have fewer slots than this. Only the present state is kept.
    pub fn reserve(&mut self, device: &Device, slots: usize) -> Result<()> {
        if slots > self.len {
            self.list_entries = device.zeroed(0)?;
            let mut larger = Self::new(device, self.options, slots + slots / 8)?;
            larger.write(0, &self.read(0, self.len)?)?;
            larger.lengthen_lists(device, self.list_capacity * 15 / 16)?;
            *self = larger;
        }
        Ok(())
    }

    /// Frees the arrays before their successors are made.
    pub fn release(&mut self, device: &Device) -> Result<()> {
        *self = Self::new(device, self.options, 0)?;
        Ok(())
    }

    /// True if the lists were too short, and must now be built again.
    pub fn lengthen_lists(&mut self, device: &Device, longest: usize) -> Result<bool> {
        if longest < self.list_capacity {
            return Ok(false);
        }
        self.list_capacity = longest + longest / 16 + 1;
        // The old ones are freed first, as the lists are the largest array.
        self.list_entries = device.zeroed(0)?;
        self.list_entries = device.zeroed(self.list_ends.len() * self.list_capacity)?;
        Ok(true)
    }

    /// Makes the positions and velocities that `momentum` has written the present ones.
    pub fn swap_motion(&mut self) {
        swap(&mut self.now.position, &mut self.next.position);
        swap(&mut self.now.velocity, &mut self.next.velocity);
    }

    pub fn swap_pressure(&mut self) {
        swap(&mut self.now.pressure, &mut self.next.pressure);
    }

    pub fn swap_state(&mut self) {
        swap(&mut self.now, &mut self.next);
    }

    /// Every array of the present state, and of the next.
    pub fn state_addresses(&self) -> [Vec<Ptr<R::Fixed>>; 2] {
        [&self.now, &self.next].map(|state| addresses_where(state.iter(), |_| true))
    }

    /// The arrays whose copies in the halo are out of date after a pass.
    pub fn changed_by(&self, pass: Pass) -> Vec<Ptr<R::Fixed>> {
        let fields = self.now.iter().chain(self.work.iter());
        addresses_where(fields, |field| field.halo_after == Some(pass))
    }

    /// Those of them that copies on another level take over as they are.
    pub fn copied_after(&self, pass: Pass) -> Vec<Ptr<R::Fixed>> {
        let fields = self.now.iter().chain(self.work.iter());
        addresses_where(fields, |field| {
            field.halo_after == Some(pass) && !field.is_local_to_level
        })
    }

    pub fn pointers(&self) -> (State<R>, Work<R>) {
        (
            self.now.pointers(|arrays| &arrays.addresses),
            self.work.pointers(|arrays| &arrays.addresses),
        )
    }

    /// For a sort of the present state into the next.
    pub fn sort_arguments(&self, cell_start: &Buffer<i32>, first: usize, kept: Cells) -> Sort<R> {
        let [from, to] = self.state_addresses().map(|all| Pointers::to(&all));
        Sort {
            cell_start: cell_start.ptr(),
            cell: self.sort_cells.ptr(),
            place: self.sorted_places.ptr(),
            members: self.sort_members.ptr(),
            first: first as i32,
            kept,
            from,
            to,
        }
    }

    /// Fills in the addresses of the fields and the lists.
    pub fn arguments(&self, others: Sph<R>) -> Sph<R> {
        let transported = addresses_where(self.now.iter(), |field| field.is_transported);
        Sph {
            now: self.now.pointers(|arrays| &arrays.addresses),
            next: self.next.pointers(|arrays| &arrays.addresses),
            transported: Pointers::to(&transported),
            work: self.work.pointers(|arrays| &arrays.addresses),
            lists: NeighbourLists {
                entries: self.list_entries.ptr(),
                ends: self.list_ends.ptr(),
                capacity: self.list_capacity as i32,
            },
            ..others
        }
    }

    #[cfg(test)]
    pub fn fluid_list(&self, cluster: usize) -> Vec<i32> {
        let length = self.list_ends.read(cluster, 1).unwrap()[0].fluid as usize;
        let first = cluster * self.list_capacity;
        self.list_entries.read(first, length).unwrap()
    }
}
