//! The flow in SI units, at cells and at points.

use std::ops::Range;

use crate::base::{Cell, Region, Result, Vector};
use crate::case::Sampling;
use crate::device::Real;
use crate::lbm::cells::map::wrapped;
use crate::lbm::lattice::{CHUNK, Clusters, DeviceLattice, Model};
use crate::solver::{Sample, Snapshot};

#[derive(Clone, Copy)]
pub struct Readout<'a, R: Real> {
    pub lattice: &'a DeviceLattice<'a, R>,
    pub model: &'a dyn Model<R>,
}

impl<R: Real> Readout<'_, R> {
    /// Arrays with a value for each cell of some clusters: the compression, then each component of
    /// the velocity, then each fraction in the case's order.
    fn macroscopic_of(&self, clusters: Clusters) -> Result<Vec<Vec<f64>>> {
        let (lattice, case) = (self.lattice, self.lattice.case);
        let cells = clusters.range.len() * lattice.cluster;
        self.model.stage_macroscopic(lattice, clusters)?;
        let (units, dimensions) = (lattice.setup.units(), case.domain.dimensions);
        let velocity = (1..=dimensions).map(|array| (array, units.speed()));
        let fractions =
            (0..case.fluids.len()).map(|fluid| (1 + dimensions + units.fluid_number(fluid), 1.0));
        let read = |(array, unit): (usize, f64)| {
            let first = array * lattice.constants.staging_stride as usize;
            let values = lattice.staging.read(first, cells)?.into_iter();
            Ok(values.map(|value| unit * value.into()).collect())
        };
        let arrays = [(0, 1.0)].into_iter().chain(velocity).chain(fractions);
        arrays.map(read).collect()
    }

    /// The same for a chunk of own cells.
    pub fn macroscopic(&self, chunk: &Range<usize>) -> Result<Vec<Vec<f64>>> {
        let mut arrays = self.macroscopic_of(self.lattice.clusters_of(chunk))?;
        for array in &mut arrays {
            array.truncate(chunk.len());
        }
        Ok(arrays)
    }

    /// Adds the cells of the own region, or of one of its slabs, to a snapshot that has none.
    pub fn snapshot(&self, region: Region, header: &Snapshot) -> Result<Snapshot> {
        let mut flow = Snapshot {
            region: Some(region),
            ..header.clone()
        };
        let (fields, cells) = (
            &self.lattice.fields,
            self.lattice.setup.own.indices_in(&region),
        );
        for chunk in self.lattice.chunks_over(cells.clone()) {
            let arrays = self.macroscopic(&chunk)?;
            let skipped = cells.start.saturating_sub(chunk.start);
            let arrays: Vec<_> = arrays.iter().map(|array| &array[skipped..]).collect();
            self.append(chunk.start + skipped..chunk.end, &arrays, &mut flow);
        }
        for ((_, values), (_, field, component)) in flow.scalars.iter_mut().zip(fields.written()) {
            let stored = fields.read(field, component, cells.clone())?;
            values.extend(stored.into_iter().map(Into::<f64>::into));
        }
        Ok(flow)
    }

    fn append(&self, cells: Range<usize>, arrays: &[&[f64]], flow: &mut Snapshot) {
        let dimensions = self.lattice.case.domain.dimensions;
        flow.positions.reserve(cells.len());
        flow.velocities.reserve(cells.len());
        flow.pressures.reserve(cells.len());
        for (slot, index) in cells.enumerate() {
            let centre = self.lattice.setup.centre(index);
            let part = |axis: usize, _| {
                if axis < dimensions {
                    arrays[1 + axis][slot]
                } else {
                    0.0
                }
            };
            flow.positions.push(centre);
            flow.velocities.push(Vector::from_fn(part));
            flow.pressures.push(
                self.lattice
                    .setup
                    .reference_pressure
                    .pressure(&centre, arrays[0][slot]),
            );
        }
        if let Some(compressions) = &mut flow.compressions {
            compressions.extend(arrays[0].iter().map(|compression| 1.0 + compression));
        }
        for (fractions, array) in flow.fractions.iter_mut().zip(&arrays[1 + dimensions..]) {
            fractions.extend_from_slice(array);
        }
    }

    /// The cells whose centres surround a point, with their weights.
    fn surrounding_cells(
        &self,
        point: &Vector,
        sampling: Sampling,
    ) -> impl Iterator<Item = (Cell, f64)> {
        let lattice = &self.lattice.setup.lattice;
        let position = (point - lattice.centre([0; 3])) / self.lattice.case.solver.spacing;
        (0..1 << lattice.dimensions).map(move |corner| {
            let (mut cell, mut weight) = ([0; 3], 1.0);
            for axis in lattice.axes() {
                let (below, upper) = (position[axis].floor(), corner >> axis & 1);
                let offset = match sampling {
                    Sampling::Kernel => position[axis] - below,
                    Sampling::Nearest => (position[axis] - below).round(),
                };
                cell[axis] = below as i32 + upper;
                weight *= if upper == 1 { offset } else { 1.0 - offset };
            }
            (lattice.clamped(wrapped(lattice, cell)), weight)
        })
    }

    /// A row for each cell: a one and its macroscopic values, or zeros if it is solid. All ranks
    /// call this.
    fn gather_cells(&self, cells: &[Cell], width: usize) -> Result<Vec<f64>> {
        let found = cells.iter().enumerate();
        let mut found: Vec<_> = found
            .filter_map(|(row, &cell)| Some((self.lattice.setup.own.find(cell)?, row)))
            .collect();
        found.sort_unstable();
        let groups: Vec<_> = found
            .chunk_by(|a, b| a.0 / self.lattice.cluster == b.0 / self.lattice.cluster)
            .collect();
        let mut rows = vec![0.0; cells.len() * width];
        for batch in groups.chunks(CHUNK / self.lattice.cluster) {
            let clusters: Vec<_> = batch
                .iter()
                .map(|group| (group[0].0 / self.lattice.cluster) as i32)
                .collect();
            let list = self.lattice.device.upload(&clusters)?;
            let arrays = self.macroscopic_of(Clusters {
                list: list.ptr(),
                range: 0..batch.len(),
            })?;
            for (position, group) in batch.iter().enumerate() {
                for &(index, row) in *group {
                    let slot = position * self.lattice.cluster + index % self.lattice.cluster;
                    rows[row * width] = 1.0;
                    for (value, array) in rows[row * width + 1..].iter_mut().zip(&arrays) {
                        *value = array[slot];
                    }
                }
            }
        }
        // One rank at most has each cell, so the sum is exact.
        self.lattice.comm.sum(&mut rows);
        Ok(rows)
    }

    /// Interpolates between the fluid cells around each point.
    pub fn sample(&self, points: &[Vector], sampling: Sampling) -> Result<Vec<Sample>> {
        let (dimensions, fluids) = (
            self.lattice.case.domain.dimensions,
            self.lattice.case.fluids.len(),
        );
        let (width, corner_count) = (2 + dimensions + fluids, 1 << dimensions);
        let surrounding_cells = points
            .iter()
            .flat_map(|point| self.surrounding_cells(point, sampling));
        let (cells, weights): (Vec<_>, Vec<_>) = surrounding_cells.unzip();
        let rows = self.gather_cells(&cells, width)?;
        let interpolate = |((point, rows), weights): ((&Vector, &[f64]), &[f64])| {
            let sum = |column: usize| -> f64 {
                rows.chunks(width)
                    .zip(weights)
                    .map(|(row, weight)| row[column] * weight)
                    .sum()
            };
            let mut sample = Sample {
                fractions: vec![0.0; fluids],
                ..Sample::default()
            };
            let is_solid =
                sum(0) < 0.25 && crate::case::walls::solid_at(self.lattice.case, point).is_some();
            if sum(0) > 0.0 && !is_solid {
                let mean = |array: usize| sum(1 + array) / sum(0);
                sample.pressure = self
                    .lattice
                    .setup
                    .reference_pressure
                    .pressure(point, mean(0));
                (0..dimensions).for_each(|axis| sample.velocity[axis] = mean(1 + axis));
                sample.fractions = (0..fluids)
                    .map(|fluid| mean(1 + dimensions + fluid))
                    .collect();
            }
            sample
        };
        let by_point = points
            .iter()
            .zip(rows.chunks(corner_count * width))
            .zip(weights.chunks(corner_count));
        Ok(by_point.map(interpolate).collect())
    }
}
