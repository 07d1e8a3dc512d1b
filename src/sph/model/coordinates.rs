//! Converts between metres and the fixed-point coordinates and cells of
//! `kernels/sph/particles/grid.cuh`.

use super::components;
use super::tiles::{CellNumbering, Tiles, tile_of};
use crate::base::{Cell, Region, Vector};
use crate::device::{Ptr, Real, kernel_struct};
use crate::geometry::{Block, Lattice};
use crate::parallel::CellGrid;

kernel_struct! {
    /// A box of cells, within a grid that spans each axis's period.
    struct Cells {
        first: [i32; 3],
        count: [i32; 3],
        per_period: [i32; 3],
    }

    struct Grid<R> {
        /// A step is the last bit of a fixed-point coordinate.
        metres_per_step: [R; 3],
        steps_per_metre: [R; 3],
        /// The cells that this rank's particles and their halo are sorted into.
        cells: Cells,
        /// How many of those exist, and how they are numbered.
        cell_count: i32,
        tiles: Tiles,
        /// The lattice of the whole domain, and whether each of its cells is fluid, solid or open.
        lattice: Cells,
        cell_kinds: Ptr<u8>,
    }
}

#[derive(Clone)]
pub struct Coordinates {
    pub origin: Vector,
    pub period: Vector,
    /// The cells that particles are sorted into, over the whole domain.
    pub cells: CellGrid,
    /// Those of them that go with a block of the lattice.
    pub tile_size: Cell,
    cells_per_period: Cell,
    lattice: Cells,
}

impl Coordinates {
    /// `halo` is in metres. In a case with zones, `ratio` is the first level's spacing over this
    /// lattice's. All levels then have the same coordinates, and each one's cells subdivide those of
    /// the last, so that the ranks' regions agree.
    pub fn new(lattice: &Lattice, halo: f64, ratio: Option<i32>) -> Self {
        let mut coordinates = Self {
            origin: lattice.origin(),
            period: Vector::repeat(1.0),
            cells: CellGrid {
                count: [1; 3],
                periodic: lattice.periodic,
                halo: [0; 3],
            },
            tile_size: [1; 3],
            cells_per_period: [1; 3],
            lattice: Cells {
                first: [0; 3],
                count: [1; 3],
                per_period: [1; 3],
            },
        };
        // Cells one spacing long and a few wide make a run of sorted particles a compact cluster.
        let row_width = if lattice.dimensions == 2 { 3 } else { 2 };
        for axis in lattice.axes() {
            let span = lattice.span(axis);
            let row_width = if axis == 0 { 1 } else { row_width };
            let step = ratio.unwrap_or(1);
            let rows = (span / step + row_width - 1) / row_width * step;
            // Whole rows keep a fine level's tiles on their blocks.
            let padded = match ratio.is_some() && !lattice.periodic[axis] {
                true => rows * row_width,
                false => span,
            };
            coordinates.tile_size[axis] = lattice.block_edge() / row_width;
            let lengths = if lattice.periodic[axis] { 1 } else { 2 };
            let length = f64::from(padded) * lattice.cell_size[axis];
            coordinates.period[axis] = f64::from(lengths) * length;
            (
                coordinates.cells.count[axis],
                coordinates.cells_per_period[axis],
            ) = (rows, lengths * rows);
            (
                coordinates.lattice.count[axis],
                coordinates.lattice.per_period[axis],
            ) = (span, lengths * padded);
            coordinates.cells.halo[axis] = (halo * f64::from(rows) / length).ceil() as i32;
        }
        coordinates
    }

    /// The cells that go with a block of the lattice.
    pub fn tile_of(&self, block: Block) -> Region {
        tile_of(block, self.tile_size)
    }

    pub fn cells_of(&self, region: &Region) -> Cells {
        let count = [0, 1, 2].map(|axis| region.along(axis).len() as i32);
        Cells {
            first: region.low,
            count,
            per_period: self.cells_per_period,
        }
    }

    pub fn grid<R: Real>(
        &self,
        cells: &CellNumbering,
        tiles: Tiles,
        cell_kinds: Ptr<u8>,
    ) -> Grid<R> {
        let step = self.period / steps::<R>();
        Grid {
            metres_per_step: components(&step),
            steps_per_metre: components(&step.map(f64::recip)),
            cells: self.cells_of(&cells.window),
            cell_count: cells.len() as i32,
            tiles,
            lattice: self.lattice,
            cell_kinds,
        }
    }

    pub fn encode<R: Real>(&self, point: &Vector) -> [R::Fixed; 3] {
        let share = (point - self.origin).component_div(&self.period);
        std::array::from_fn(|axis| R::fixed((share[axis] * steps::<R>()).round() as i128 as u64))
    }

    pub fn decode<R: Real>(&self, position: [R::Fixed; 3]) -> Vector {
        let share = Vector::from(position.map(|along| along.into() as f64 / steps::<R>()));
        // A particle of a diverged run may have flown past the origin.
        let past_origin =
            |axis: usize, _| f64::from(!self.cells.periodic[axis] && share[axis] > 0.75);
        self.origin + (share - Vector::from_fn(past_origin)).component_mul(&self.period)
    }

    pub fn cell<R: Real>(&self, position: [R::Fixed; 3]) -> Cell {
        std::array::from_fn(|axis| {
            let coarse = position[axis].into() >> (R::BITS - 32);
            ((coarse * self.cells_per_period[axis] as u64) >> 32) as i32
        })
    }

    pub fn cell_at<R: Real>(&self, point: &Vector) -> Cell {
        self.cell::<R>(self.encode::<R>(point))
    }

    /// The members within some cells in the order of those, and the index at which each cell
    /// starts.
    pub fn sort<R: Real, T>(
        &self,
        cells: &CellNumbering,
        members: impl Iterator<Item = T>,
        place: impl Fn(&T) -> Vector,
    ) -> (Vec<T>, Vec<i32>) {
        let cell = |member: &T| cells.index(self.cell_at::<R>(&place(member)));
        let mut members: Vec<T> = members.filter(|member| cell(member).is_some()).collect();
        members.sort_by_cached_key(cell);
        let mut starts = vec![0; cells.len() + 1];
        members
            .iter()
            .filter_map(cell)
            .for_each(|index| starts[index + 1] += 1);
        for cell in 1..starts.len() {
            starts[cell] += starts[cell - 1];
        }
        (members, starts)
    }
}

fn steps<R: Real>() -> f64 {
    f64::from(R::BITS).exp2()
}
