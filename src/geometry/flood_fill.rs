//! A flood fill: the space that fluid reaches from a point without rising above a level.

use std::collections::VecDeque;
use std::fmt;

use rustc_hash::FxHashMap;

use super::{Block, Domain, Lattice, Shape};
use crate::base::{Cell, Region, Vector};

/// Whether a solid lies between two points.
type ObstacleTest = Box<dyn Fn(&Vector, &Vector) -> bool + Send + Sync>;

/// The offset of a cell's node from its centre, in cells, so that no node lies exactly on a sheet.
const NODE_OFFSET: Vector = Vector::new(1.37e-3, 0.71e-3, 1.93e-3);

/// No machine holds more particles than this.
pub const MAX_FLOODED_CELLS: usize = 1_000_000_000;

pub enum FloodError {
    /// Fluid cannot be at the seed.
    NoRoom,
    TooLarge,
}

pub struct FloodFill {
    /// The fill goes no further than this shape.
    pub limit: Shape,
    seed: Vector,
    up: Vector,
    level: f64,
    lattice: Lattice,
    is_blocked: ObstacleTest,
    /// For each block that the fill reaches, its cells that are filled.
    filled: FxHashMap<Block, Vec<bool>>,
    reached: Option<Region>,
}

impl fmt::Debug for FloodFill {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        (&self.limit, self.seed, self.level).fmt(out)
    }
}

impl FloodFill {
    pub fn new(
        domain: &Domain,
        spacing: f64,
        seed: Vector,
        level: f64,
        limit: Shape,
        is_free: impl Fn(&Vector) -> bool,
        is_blocked: ObstacleTest,
    ) -> Result<Self, FloodError> {
        let lattice = Lattice::new(domain, spacing, 0.0);
        let max_blocks = MAX_FLOODED_CELLS / lattice.cells_of([0; 3]).len();
        let mut flood = Self {
            limit,
            seed,
            up: domain.up().unwrap_or_default(),
            level,
            filled: FxHashMap::default(),
            reached: None,
            lattice,
            is_blocked,
        };
        let is_available = |flood: &Self, point: &Vector| flood.allows(point) && is_free(point);
        let mut queue = VecDeque::new();
        let visit = |flood: &mut Self, from: &Vector, cell: Cell, queue: &mut VecDeque<Cell>| {
            let own = flood.lattice.wrapped(cell);
            if flood.lattice.holds(own)
                && !flood.is_filled(own)
                && is_available(flood, &flood.node(own))
                && flood.has_line_of_sight(from, cell)
            {
                let block = flood.lattice.block_of(own);
                let cells = flood.lattice.cells_of(block);
                flood
                    .filled
                    .entry(block)
                    .or_insert_with(|| vec![false; cells.len()])[cells.index(own)] = true;
                flood.reached = Some(flood.reached.unwrap_or(cells).union(cells));
                queue.push_back(own);
            }
        };
        for cell in flood.cells_around(&seed) {
            visit(&mut flood, &seed, cell, &mut queue);
        }
        if queue.is_empty() || !is_available(&flood, &seed) {
            return Err(FloodError::NoRoom);
        }
        while let Some(cell) = queue.pop_front() {
            if flood.filled.len() > max_blocks {
                return Err(FloodError::TooLarge);
            }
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
        Ok(flood)
    }

    /// This may also be true of points just inside a solid.
    pub fn contains(&self, point: &Vector) -> bool {
        self.allows(point)
            && (self.cells_around(point)).any(|cell| {
                self.is_filled(self.lattice.wrapped(cell)) && self.has_line_of_sight(point, cell)
            })
    }

    /// False only if it surely misses a box.
    pub fn may_touch(&self, low: &Vector, high: &Vector) -> bool {
        let [first, last] =
            [low, high].map(|corner| self.lattice.clamped(self.lattice.cell_at(corner)));
        let cells = Region::of(first).union(Region::of(last));
        // Across a periodic side, a filled cell also reaches its neighbour.
        let near = self
            .reached
            .filter(|_| !self.lattice.periodic.contains(&true))
            .map_or(cells, |reached| cells.intersection(reached.grown(1)));
        near.len() > 0
            && self
                .lattice
                .blocks_near(&near, 1)
                .any(|block| self.filled.contains_key(&block))
    }

    fn is_filled(&self, cell: Cell) -> bool {
        let filled =
            |block| Some(self.filled.get(&block)?[self.lattice.cells_of(block).index(cell)]);
        self.lattice.holds(cell) && filled(self.lattice.block_of(cell)) == Some(true)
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
