//! The particles' arrays on the device.

use std::mem::swap;

use super::arguments::{ListEnds, Lists, Sort, State, Work};
use super::kernels::Structure;
use crate::device::{Buffer, Device, Plain, Real};
use crate::error::Result;

/// `used` arrays of `len` values, then empty ones.
fn arrays<T: Plain, const N: usize>(
    device: &Device,
    len: usize,
    used: usize,
) -> Result<[Buffer<T>; N]> {
    let buffers: Vec<_> = (0..N)
        .map(|i| device.zeroed(if i < used { len } else { 0 }))
        .collect::<Result<_>>()?;
    Ok(buffers
        .try_into()
        .unwrap_or_else(|_| unreachable!("there are N of them")))
}

pub struct Fields<R: Real> {
    pub position: [Buffer<R::Fixed>; 3],
    pub velocity: [Buffer<R>; 3],
    pub pressure: Buffer<R>,
    pub fraction: Buffer<R>,
    pub energy: Buffer<R>,
    pub dissipation: Buffer<R>,
}

impl<R: Real> Fields<R> {
    fn new(device: &Device, structure: Structure, len: usize) -> Result<Self> {
        let array = |used: bool| device.zeroed(if used { len } else { 0 });
        Ok(Self {
            position: arrays(device, len, structure.dimensions)?,
            velocity: arrays(device, len, structure.dimensions)?,
            pressure: array(true)?,
            fraction: array(structure.mixture)?,
            energy: array(structure.turbulent)?,
            dissipation: array(structure.turbulent)?,
        })
    }

    fn copy_from(&mut self, smaller: &Self) -> Result<()> {
        fn copy<T: Plain>(to: &mut Buffer<T>, from: &Buffer<T>) -> Result<()> {
            to.write(0, &from.read(0, from.len())?)
        }
        for axis in 0..3 {
            copy(&mut self.position[axis], &smaller.position[axis])?;
            copy(&mut self.velocity[axis], &smaller.velocity[axis])?;
        }
        copy(&mut self.pressure, &smaller.pressure)?;
        copy(&mut self.fraction, &smaller.fraction)?;
        copy(&mut self.energy, &smaller.energy)?;
        copy(&mut self.dissipation, &smaller.dissipation)
    }

    pub fn view(&self) -> State<R> {
        State {
            position: self.position.each_ref().map(Buffer::ptr),
            velocity: self.velocity.each_ref().map(Buffer::ptr),
            pressure: self.pressure.ptr(),
            fraction: self.fraction.ptr(),
            energy: self.energy.ptr(),
            dissipation: self.dissipation.ptr(),
        }
    }
}

/// Everything whose size follows the number of particles.
pub struct Storage<R: Real> {
    structure: Structure,
    cluster: usize,
    pub now: Fields<R>,
    /// Where a kernel writes what its neighbours still read from `now`.
    pub next: Fields<R>,
    velocity_gradient: [[Buffer<R>; 3]; 3],
    acceleration: [Buffer<R>; 3],
    transport: [Buffer<R>; 3],
    expansion: Buffer<R>,
    walls: [Buffer<R>; 2],
    surface: [Buffer<R>; 3],
    mixture: [Buffer<R>; 3],
    turbulence: [Buffer<R>; 4],
    sorting: [Buffer<i32>; 3],
    list_ends: Buffer<ListEnds>,
    list_entries: Buffer<i32>,
    list_capacity: usize,
}

impl<R: Real> Storage<R> {
    pub fn new(
        device: &Device,
        structure: Structure,
        cluster: usize,
        slots: usize,
    ) -> Result<Self> {
        // Whole clusters, as the last lanes are loaded and stored whether they are in use or not.
        let len = slots.max(1).next_multiple_of(cluster);
        let dimensions = structure.dimensions;
        let row = |axis| arrays(device, len, if axis < dimensions { dimensions } else { 0 });
        let all_if = |used: bool| if used { usize::MAX } else { 0 };
        Ok(Self {
            structure,
            cluster,
            now: Fields::new(device, structure, len)?,
            next: Fields::new(device, structure, len)?,
            velocity_gradient: [row(0)?, row(1)?, row(2)?],
            acceleration: arrays(device, len, dimensions)?,
            transport: arrays(device, len, dimensions)?,
            expansion: device.zeroed(len)?,
            walls: arrays(device, len, 2)?,
            surface: arrays(device, len, all_if(structure.free_surface))?,
            mixture: arrays(device, len, all_if(structure.mixture))?,
            turbulence: arrays(device, len, all_if(structure.turbulent))?,
            sorting: arrays(device, len, 3)?,
            list_ends: device.zeroed(len / cluster)?,
            list_entries: device.zeroed(len / cluster)?,
            list_capacity: 1,
        })
    }

    /// Keeps `now`.
    pub fn reserve(&mut self, device: &Device, slots: usize) -> Result<()> {
        if slots > self.now.pressure.len() {
            self.list_entries = device.zeroed(0)?;
            let mut larger = Self::new(device, self.structure, self.cluster, slots + slots / 8)?;
            larger.now.copy_from(&self.now)?;
            *self = larger;
        }
        Ok(())
    }

    /// True if the lists were too short, and must now be built again.
    pub fn lengthen_lists(&mut self, device: &Device, longest: usize) -> Result<bool> {
        if longest < self.list_capacity {
            return Ok(false);
        }
        self.list_capacity = longest + longest / 16 + 1;
        // Freed first, as the lists are the largest array.
        self.list_entries = device.zeroed(0)?;
        self.list_entries = device.zeroed(self.list_ends.len() * self.list_capacity)?;
        Ok(true)
    }

    pub fn take_next_motion(&mut self) {
        swap(&mut self.now.position, &mut self.next.position);
        swap(&mut self.now.velocity, &mut self.next.velocity);
    }

    pub fn take_next_pressure(&mut self) {
        swap(&mut self.now.pressure, &mut self.next.pressure);
    }

    pub fn take_next(&mut self) {
        swap(&mut self.now, &mut self.next);
    }

    pub fn work(&self) -> Work<R> {
        let [wall_approach, inverse_gamma] = self.walls.each_ref().map(Buffer::ptr);
        let [concentration, surface, exposure] = self.surface.each_ref().map(Buffer::ptr);
        let [inertia, slip, fraction_rate] = self.mixture.each_ref().map(Buffer::ptr);
        let [eddy_viscosity, energy_rate, dissipation_rate, wall_length] =
            self.turbulence.each_ref().map(Buffer::ptr);
        Work {
            velocity_gradient: self
                .velocity_gradient
                .each_ref()
                .map(|row| row.each_ref().map(Buffer::ptr)),
            acceleration: self.acceleration.each_ref().map(Buffer::ptr),
            transport: self.transport.each_ref().map(Buffer::ptr),
            expansion: self.expansion.ptr(),
            wall_approach,
            inverse_gamma,
            concentration,
            surface,
            exposure,
            inertia,
            slip,
            fraction_rate,
            eddy_viscosity,
            energy_rate,
            dissipation_rate,
            wall_length,
        }
    }

    pub fn sort(&self, cell_start: &Buffer<i32>) -> Sort {
        let [cell, arrival, members] = self.sorting.each_ref().map(Buffer::ptr);
        Sort {
            cell_start: cell_start.ptr(),
            cell,
            arrival,
            members,
        }
    }

    pub fn lists(&self) -> Lists {
        Lists {
            entries: self.list_entries.ptr(),
            ends: self.list_ends.ptr(),
            capacity: self.list_capacity as i32,
        }
    }
}
