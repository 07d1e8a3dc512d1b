//! A flood fill: the space that fluid reaches from a point without rising above a level.

use std::collections::VecDeque;
use std::fmt;

use super::{Domain, Lattice, Shape};
use crate::base::{Cell, Vector};

/// Whether a solid lies between two points.
type ObstacleTest = Box<dyn Fn(&Vector, &Vector) -> bool + Send + Sync>;

/// The offset of a cell's node from its centre, in cells, so that no node lies exactly on a sheet.
const NODE_OFFSET: Vector = Vector::new(1.37e-3, 0.71e-3, 1.93e-3);

pub struct FloodFill {
    /// The fill goes no further than this shape.
    pub limit: Shape,
    seed: Vector,
    up: Vector,
    level: f64,
    lattice: Lattice,
    is_blocked: ObstacleTest,
    filled: Vec<bool>,
}

impl fmt::Debug for FloodFill {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        (&self.limit, self.seed, self.level).fmt(out)
    }
}

impl FloodFill {
    /// Returns `None` if fluid cannot be at `seed`.
    pub fn new(
        domain: &Domain,
        spacing: f64,
        seed: Vector,
        level: f64,
        limit: Shape,
        is_free: impl Fn(&Vector) -> bool,
        is_blocked: ObstacleTest,
    ) -> Option<Self> {
        let lattice = Lattice::new(domain, spacing, 0.0);
        let mut flood = Self {
            limit,
            seed,
            up: domain.up().unwrap_or_default(),
            level,
            filled: vec![false; lattice.len()],
            lattice,
            is_blocked,
        };
        let is_available = |flood: &Self, point: &Vector| flood.allows(point) && is_free(point);
        let mut queue = VecDeque::new();
        let visit = |flood: &mut Self, from: &Vector, cell: Cell, queue: &mut VecDeque<usize>| {
            if let Some(index) = flood
                .lattice
                .index(cell)
                .filter(|&index| !flood.filled[index])
                && is_available(flood, &flood.node(flood.lattice.cell(index)))
                && flood.has_line_of_sight(from, cell)
            {
                flood.filled[index] = true;
                queue.push_back(index);
            }
        };
        for cell in flood.cells_around(&seed) {
            visit(&mut flood, &seed, cell, &mut queue);
        }
        if queue.is_empty() || !is_available(&flood, &seed) {
            return None;
        }
        while let Some(index) = queue.pop_front() {
            let cell = flood.lattice.cell(index);
            let from = flood.node(cell);
            for (axis, step) in flood
                .lattice
                .axes()
                .flat_map(|axis| [(axis, -1), (axis, 1)])
            {
                let mut next = cell;
                next[axis] += step;
                visit(&mut flood, &from, next, &mut queue);
            }
        }
        Some(flood)
    }

    /// This may also be true of points just inside a solid.
    pub fn contains(&self, point: &Vector) -> bool {
        let is_filled = |cell| {
            self.lattice
                .index(cell)
                .is_some_and(|index| self.filled[index])
        };
        self.allows(point)
            && (self.cells_around(point))
                .any(|cell| is_filled(cell) && self.has_line_of_sight(point, cell))
    }

    fn allows(&self, point: &Vector) -> bool {
        self.up.dot(point) <= self.level && self.limit.contains(point)
    }

    fn node(&self, cell: Cell) -> Vector {
        self.lattice.centre(cell) + NODE_OFFSET.component_mul(&self.lattice.cell_size)
    }

    /// The point's own cell, and then those whose centres surround it.
    fn cells_around(&self, point: &Vector) -> impl Iterator<Item = Cell> + use<> {
        let own = self.lattice.cell_at(point);
        let towards =
            (point - self.lattice.centre(own)).map(|offset| if offset < 0.0 { -1 } else { 1 });
        (0..1 << self.lattice.dimensions).map(move |corner| {
            std::array::from_fn(|axis| {
                own[axis].saturating_add((corner >> axis & 1) * towards[axis])
            })
        })
    }

    fn has_line_of_sight(&self, from: &Vector, cell: Cell) -> bool {
        !(self.is_blocked)(from, &self.node(cell))
    }
}
