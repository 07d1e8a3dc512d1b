//! The space that fluid reaches from a point without rising above a level.

use std::collections::VecDeque;
use std::fmt;

use super::{Domain, Lattice, Shape};
use crate::base::{Cell, Vector};

/// Whether a solid lies between two points.
type Blocked = Box<dyn Fn(&Vector, &Vector) -> bool + Send + Sync>;

/// From a cell's centre to its node, in cells, so that no node lies exactly on a sheet.
const ASIDE: Vector = Vector::new(1.37e-3, 0.71e-3, 1.93e-3);

pub struct Flood {
    /// It goes no further than this shape.
    pub limit: Shape,
    source: Vector,
    up: Vector,
    level: f64,
    lattice: Lattice,
    is_blocked: Blocked,
    wet: Vec<bool>,
}

impl fmt::Debug for Flood {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        (&self.limit, self.source, self.level).fmt(out)
    }
}

impl Flood {
    /// `None` if there is no room at `source`.
    pub fn new(
        domain: &Domain,
        spacing: f64,
        source: Vector,
        level: f64,
        limit: Shape,
        is_free: impl Fn(&Vector) -> bool,
        is_blocked: Blocked,
    ) -> Option<Self> {
        let lattice = Lattice::new(domain, spacing, 0.0);
        let mut flood = Self {
            limit,
            source,
            up: domain.up().unwrap_or_default(),
            level,
            wet: vec![false; lattice.len()],
            lattice,
            is_blocked,
        };
        let is_room = |flood: &Self, point: &Vector| flood.allows(point) && is_free(point);
        let mut front = VecDeque::new();
        let visit = |flood: &mut Self, from: &Vector, cell: Cell, front: &mut VecDeque<usize>| {
            if let Some(index) = flood.lattice.index(cell).filter(|&index| !flood.wet[index])
                && is_room(flood, &flood.node(flood.lattice.cell(index)))
                && flood.sees(from, cell)
            {
                flood.wet[index] = true;
                front.push_back(index);
            }
        };
        for cell in flood.cells_around(&source) {
            visit(&mut flood, &source, cell, &mut front);
        }
        if front.is_empty() || !is_room(&flood, &source) {
            return None;
        }
        while let Some(index) = front.pop_front() {
            let cell = flood.lattice.cell(index);
            let from = flood.node(cell);
            for (axis, step) in flood
                .lattice
                .axes()
                .flat_map(|axis| [(axis, -1), (axis, 1)])
            {
                let mut next = cell;
                next[axis] += step;
                visit(&mut flood, &from, next, &mut front);
            }
        }
        Some(flood)
    }

    /// It may also hold points just within a solid.
    pub fn contains(&self, point: &Vector) -> bool {
        let is_wet = |cell| {
            self.lattice
                .index(cell)
                .is_some_and(|index| self.wet[index])
        };
        self.allows(point)
            && (self.cells_around(point)).any(|cell| is_wet(cell) && self.sees(point, cell))
    }

    fn allows(&self, point: &Vector) -> bool {
        self.up.dot(point) <= self.level && self.limit.contains(point)
    }

    fn node(&self, cell: Cell) -> Vector {
        self.lattice.centre(cell) + ASIDE.component_mul(&self.lattice.cell_size)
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

    fn sees(&self, from: &Vector, cell: Cell) -> bool {
        !(self.is_blocked)(from, &self.node(cell))
    }
}
