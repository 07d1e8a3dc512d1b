//! The flow in SI units, at cells and at points.

use std::ops::Range;

use super::arguments::Lbm;
use super::engine::Engine;
use super::sites::wrapped;
use super::storage::WINDOW;
use crate::base::{Cell, Region, Result, Vector};
use crate::case::Sampling;
use crate::device::{Plain, Ptr, Real};
use crate::solver::{Sample, Snapshot};

impl<R: Real> Engine<'_, R> {
    /// Of each cell in some clusters: its compression, then its velocity, then its fractions.
    fn observe(&self, order: Ptr<i32>, turns: Range<usize>) -> Result<Vec<Vec<f64>>> {
        let arguments = Lbm {
            order,
            first_cluster: turns.start as i32,
            ..self.storage.arguments()
        };
        let cells = turns.len() * self.cluster;
        self.module
            .launch(self.kernels.observe, cells / self.lanes, &arguments)?;
        let (units, dimensions) = (&self.layout.outline.units, self.case.domain.dimensions);
        let fractions =
            (0..self.case.fluids.len()).map(|fluid| 1 + dimensions + units.place(fluid));
        let read = |array: usize| {
            let unit = if (1..=dimensions).contains(&array) {
                units.speed()
            } else {
                1.0
            };
            let values = self
                .storage
                .scratch
                .read(array * arguments.scratch_stride as usize, cells)?;
            Ok(values
                .into_iter()
                .map(|value| unit * value.into())
                .collect())
        };
        (0..=dimensions).chain(fractions).map(read).collect()
    }

    /// As `observe`, for one of `windows`.
    pub fn observe_window(&self, window: &Range<usize>) -> Result<Vec<Vec<f64>>> {
        let turns = window.start / self.cluster..window.end.div_ceil(self.cluster);
        let mut arrays = self.observe(Ptr::zeroed(), turns)?;
        arrays
            .iter_mut()
            .for_each(|array| array.truncate(window.len()));
        Ok(arrays)
    }

    /// Windows over some own cells. Kernels begin at a cluster, so the first may begin before them.
    pub fn windows_over(&self, cells: Range<usize>) -> impl Iterator<Item = Range<usize>> + use<R> {
        let first = match cells.is_empty() {
            true => cells.end,
            false => cells.start - cells.start % self.cluster,
        };
        let firsts = (first..cells.end).step_by(WINDOW);
        firsts.map(move |first| first..cells.end.min(first + WINDOW))
    }

    /// The own region, or one of its slabs.
    pub fn flow_in(&self, region: Region, outline: &Snapshot) -> Result<Snapshot> {
        let mut flow = Snapshot {
            region: Some(region),
            ..outline.clone()
        };
        let cells = self.layout.own.indices_in(&region);
        for window in self.windows_over(cells.clone()) {
            let arrays = self.observe_window(&window)?;
            let early = cells.start.saturating_sub(window.start);
            let arrays: Vec<_> = arrays.iter().map(|array| &array[early..]).collect();
            self.append(window.start + early..window.end, &arrays, &mut flow);
        }
        Ok(flow)
    }

    fn append(&self, cells: Range<usize>, arrays: &[&[f64]], flow: &mut Snapshot) {
        let dimensions = self.case.domain.dimensions;
        flow.positions.reserve(cells.len());
        flow.velocities.reserve(cells.len());
        flow.pressures.reserve(cells.len());
        for (place, index) in cells.enumerate() {
            let centre = self.layout.centre(index);
            let part = |axis: usize, _| {
                if axis < dimensions {
                    arrays[1 + axis][place]
                } else {
                    0.0
                }
            };
            flow.positions.push(centre);
            flow.velocities.push(Vector::from_fn(part));
            flow.pressures
                .push(self.layout.gauge.pressure(&centre, arrays[0][place]));
        }
        if let Some(compressions) = &mut flow.compressions {
            compressions.extend(arrays[0].iter().map(|compression| 1.0 + compression));
        }
        for (fractions, array) in flow.fractions.iter_mut().zip(&arrays[1 + dimensions..]) {
            fractions.extend_from_slice(array);
        }
    }

    /// The cells whose centres surround a point, with their weights.
    fn corners(&self, point: &Vector, sampling: Sampling) -> impl Iterator<Item = (Cell, f64)> {
        let lattice = &self.layout.lattice;
        let place = (point - lattice.centre([0; 3])) / self.case.solver.spacing;
        (0..1 << lattice.dimensions).map(move |corner| {
            let (mut cell, mut weight) = ([0; 3], 1.0);
            for axis in lattice.axes() {
                let (below, upper) = (place[axis].floor(), corner >> axis & 1);
                let beyond = match sampling {
                    Sampling::Kernel => place[axis] - below,
                    Sampling::Nearest => (place[axis] - below).round(),
                };
                cell[axis] = below as i32 + upper;
                weight *= if upper == 1 { beyond } else { 1.0 - beyond };
            }
            (lattice.clamped(wrapped(lattice, cell)), weight)
        })
    }

    /// For each cell a one and its values, or zeros if it is solid. All ranks call this.
    fn fetch(&self, cells: &[Cell], width: usize) -> Result<Vec<f64>> {
        let found = cells.iter().enumerate();
        let mut found: Vec<_> = found
            .filter_map(|(row, &cell)| Some((self.layout.own.find(cell)?, row)))
            .collect();
        found.sort_unstable();
        let groups: Vec<_> = found
            .chunk_by(|a, b| a.0 / self.cluster == b.0 / self.cluster)
            .collect();
        let mut rows = vec![0.0; cells.len() * width];
        for batch in groups.chunks(WINDOW / self.cluster) {
            let clusters: Vec<_> = batch
                .iter()
                .map(|group| (group[0].0 / self.cluster) as i32)
                .collect();
            let order = self.device.upload(&clusters)?;
            let arrays = self.observe(order.ptr(), 0..batch.len())?;
            for (turn, group) in batch.iter().enumerate() {
                for &(index, row) in *group {
                    let place = turn * self.cluster + index % self.cluster;
                    rows[row * width] = 1.0;
                    for (value, array) in rows[row * width + 1..].iter_mut().zip(&arrays) {
                        *value = array[place];
                    }
                }
            }
        }
        // One rank at most has each cell, so the sum is exact.
        self.comm.sum(&mut rows);
        Ok(rows)
    }

    /// Interpolates between the fluid cells around each point.
    pub fn sample(&self, points: &[Vector], sampling: Sampling) -> Result<Vec<Sample>> {
        let (dimensions, fluids) = (self.case.domain.dimensions, self.case.fluids.len());
        let (width, around) = (2 + dimensions + fluids, 1 << dimensions);
        let corners = points
            .iter()
            .flat_map(|point| self.corners(point, sampling));
        let (cells, weights): (Vec<_>, Vec<_>) = corners.unzip();
        let rows = self.fetch(&cells, width)?;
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
                sum(0) < 0.25 && crate::case::walls::solid_at(self.case, point).is_some();
            if sum(0) > 0.0 && !is_solid {
                let mean = |array: usize| sum(1 + array) / sum(0);
                sample.pressure = self.layout.gauge.pressure(point, mean(0));
                (0..dimensions).for_each(|axis| sample.velocity[axis] = mean(1 + axis));
                sample.fractions = (0..fluids)
                    .map(|fluid| mean(1 + dimensions + fluid))
                    .collect();
            }
            sample
        };
        let by_point = points
            .iter()
            .zip(rows.chunks(around * width))
            .zip(weights.chunks(around));
        Ok(by_point.map(interpolate).collect())
    }
}
