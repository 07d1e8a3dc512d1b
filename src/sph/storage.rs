//! The particles' arrays on the device.

use std::mem::swap;

use super::arguments::{Cells, ListEnds, Lists, Sort, Work};
use super::fields::{Fields, arrays, words_of};
use super::kernels::Structure;
use crate::base::Result;
use crate::device::{Buffer, Device, Ptr, Real};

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
    screen_normals: [[Buffer<R>; 3]; 3],
    screen_heights: [Buffer<R>; 3],
    start_velocity: [Buffer<R>; 3],
    start_pressure: Buffer<R>,
    viscous_pressure: Buffer<R>,
    surface: [Buffer<R>; 2],
    inertia: Buffer<R>,
    stress: [Buffer<R>; 6],
    fraction_rate: Buffer<R>,
    slip: [Buffer<R>; 3],
    sediment_viscosity: Buffer<R>,
    fraction_gradient: [Buffer<R>; 3],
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
        let array_if = |used: bool| device.zeroed(if used { len } else { 0 });
        let vector_if = |used: bool| if used { dimensions } else { 0 };
        let matrix_if = |used: bool| -> Result<_> {
            let row = |axis| arrays(device, len, vector_if(used && axis < dimensions));
            Ok([row(0)?, row(1)?, row(2)?])
        };
        let shares_screens = structure.sheets && structure.mixture;
        let all_if = |used: bool| if used { usize::MAX } else { 0 };
        Ok(Self {
            structure,
            cluster,
            now: Fields::new(device, structure, len)?,
            next: Fields::new(device, structure, len)?,
            velocity_gradient: matrix_if(true)?,
            acceleration: arrays(device, len, dimensions)?,
            transport: arrays(device, len, dimensions)?,
            expansion: device.zeroed(len)?,
            walls: arrays(device, len, 2)?,
            screen_normals: matrix_if(shares_screens)?,
            screen_heights: arrays(device, len, vector_if(shares_screens))?,
            start_velocity: arrays(device, len, vector_if(structure.open))?,
            start_pressure: array_if(structure.open)?,
            viscous_pressure: device.zeroed(len)?,
            surface: arrays(device, len, all_if(structure.free_surface))?,
            inertia: array_if(structure.phases > 1)?,
            stress: arrays(
                device,
                len,
                vector_if(structure.tension) * (dimensions + 1) / 2,
            )?,
            fraction_rate: array_if(structure.mixture)?,
            slip: arrays(
                device,
                len,
                vector_if(structure.pressure_slip).max(structure.mixture.into()),
            )?,
            sediment_viscosity: array_if(structure.sediment)?,
            fraction_gradient: arrays(device, len, vector_if(structure.limited_flux))?,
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
            larger
                .now
                .write(0, &self.now.read(0, self.now.pressure.len())?)?;
            larger.lengthen_lists(device, self.list_capacity * 15 / 16)?;
            *self = larger;
        }
        Ok(())
    }

    /// Frees the arrays before their successors are made.
    pub fn release(&mut self, device: &Device) -> Result<()> {
        *self = Self::new(device, self.structure, self.cluster, 0)?;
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
        let matrix =
            |rows: &[[Buffer<R>; 3]; 3]| rows.each_ref().map(|row| row.each_ref().map(Buffer::ptr));
        let [wall_approach, wall_share] = self.walls.each_ref().map(Buffer::ptr);
        let [surface, exposure] = self.surface.each_ref().map(Buffer::ptr);
        let [eddy_viscosity, energy_rate, dissipation_rate, wall_length] =
            self.turbulence.each_ref().map(Buffer::ptr);
        Work {
            velocity_gradient: matrix(&self.velocity_gradient),
            acceleration: self.acceleration.each_ref().map(Buffer::ptr),
            transport: self.transport.each_ref().map(Buffer::ptr),
            expansion: self.expansion.ptr(),
            wall_approach,
            wall_share,
            screen_normals: matrix(&self.screen_normals),
            screen_heights: self.screen_heights.each_ref().map(Buffer::ptr),
            start_velocity: self.start_velocity.each_ref().map(Buffer::ptr),
            start_pressure: self.start_pressure.ptr(),
            viscous_pressure: self.viscous_pressure.ptr(),
            surface,
            exposure,
            inertia: self.inertia.ptr(),
            stress: self.stress.each_ref().map(Buffer::ptr),
            slip: self.slip.each_ref().map(Buffer::ptr),
            sediment_viscosity: self.sediment_viscosity.ptr(),
            fraction_gradient: self.fraction_gradient.each_ref().map(Buffer::ptr),
            fraction_rate: self.fraction_rate.ptr(),
            eddy_viscosity,
            energy_rate,
            dissipation_rate,
            wall_length,
        }
    }

    /// What `survey` finds and `find_rates` reads of a neighbour.
    pub fn surveyed(&self) -> Vec<Ptr<R::Fixed>> {
        let scalars = [
            &self.surface[0],
            &self.inertia,
            &self.sediment_viscosity,
            &self.turbulence[0],
        ];
        let gradients = self
            .velocity_gradient
            .iter()
            .flatten()
            .chain(&self.fraction_gradient);
        words_of(
            gradients
                .chain(&self.slip)
                .chain(&self.stress)
                .chain(self.screen_normals.iter().flatten())
                .chain(&self.screen_heights)
                .chain(scalars),
        )
    }

    /// What `accelerate` finds and `compress` reads of a neighbour.
    pub fn motion(&self) -> Vec<Ptr<R::Fixed>> {
        [
            words_of(&self.now.position),
            words_of(self.now.velocity.iter().chain(&self.walls[..1])),
        ]
        .concat()
    }

    pub fn sort(&self, cell_start: &Buffer<i32>, first: usize, kept: Cells) -> Sort {
        let [cell, place, members] = self.sorting.each_ref().map(Buffer::ptr);
        Sort {
            cell_start: cell_start.ptr(),
            cell,
            place,
            members,
            first: first as i32,
            kept,
        }
    }

    /// Where the last sort put each of its items.
    pub fn places(&self) -> &Buffer<i32> {
        &self.sorting[1]
    }

    #[cfg(test)]
    pub fn fluid_list(&self, cluster: usize) -> Vec<i32> {
        let length = self.list_ends.read(cluster, 1).unwrap()[0].fluid as usize;
        self.list_entries
            .read(cluster * self.list_capacity, length)
            .unwrap()
    }

    pub fn lists(&self) -> Lists {
        Lists {
            entries: self.list_entries.ptr(),
            ends: self.list_ends.ptr(),
            capacity: self.list_capacity as i32,
        }
    }
}
