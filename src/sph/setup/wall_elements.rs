//! The elements of the walls that a fluid particle can reach: ghost particles that fill the solids,
//! or facets that cover them.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use crate::base::{Cell, InputError, Region, Vector};
use crate::case::walls::{CellKind, CellMap, Facet, WallOwner, patch_at, solid_at};
use crate::case::{Case, Condition, FormulaEvaluator, Motion, Wall, WallTreatment, walls};
use crate::geometry::{Block, Lattice};
use crate::sph::model::smoothing::smoothing_length;

#[derive(Clone)]
pub struct WallElement {
    /// Before any motion.
    pub position: Vector,
    pub half_size: Vector,
    pub owner: WallOwner,
    pub kind: ElementKind,
}

#[derive(Clone, Copy)]
pub enum ElementKind {
    /// With the solid's share of its cell.
    Ghost(f64),
    Facet {
        area: f64,
        normal: Vector,
        /// Particles on the two sides of its wall could reach each other.
        thin: bool,
        /// It extends a wall behind an open boundary.
        behind_opening: bool,
    },
}

impl WallElement {
    fn entry<'a>(&self, case: &'a Case) -> Option<(&'static str, usize, &'a Wall)> {
        match self.owner {
            WallOwner::Solid(entry) => {
                let solid = &case.solids[entry];
                Some((solid.key.0, solid.key.1, &solid.wall))
            }
            WallOwner::Boundary(entry) => match &case.boundaries[entry].condition {
                Condition::Wall(wall) => Some(("boundary", entry, wall)),
                Condition::Open { .. } => None,
            },
            WallOwner::PlainSide => None,
        }
    }

    pub fn wall<'a>(&self, case: &'a Case) -> Option<&'a Wall> {
        self.entry(case).map(|(.., wall)| wall)
    }

    pub fn motion<'a>(&self, case: &'a Case) -> Option<&'a Motion> {
        match self.owner {
            WallOwner::Solid(entry) => case.solids[entry].motion.as_ref(),
            _ => None,
        }
    }

    /// The velocity of a wall that slides within its own surface, as a belt does.
    pub fn sliding(&self, case: &Case, at: &Vector, time: f64) -> Result<Vector, InputError> {
        let Some((table, entry, wall)) = self.entry(case) else {
            return Ok(Vector::zeros());
        };
        // A formula need not hold behind the domain's sides.
        let point = at.sup(&case.domain.min).inf(&case.domain.max);
        FormulaEvaluator {
            case,
            table,
            entry,
            point,
            time,
        }
        .velocity(&wall.velocity)
    }

    pub fn velocity(&self, case: &Case, time: f64) -> Result<Vector, InputError> {
        const TIME_INCREMENT: f64 = 1e-6;
        let Some(motion) = self.motion(case) else {
            return self.sliding(case, &self.position, time);
        };
        let [now, next] =
            [time, time + TIME_INCREMENT].map(|t| motion.pose(t) * Point::from(self.position));
        Ok(self.sliding(case, &now.coords, time)? + (next - now) / TIME_INCREMENT)
    }

    pub fn is_unsteady(&self, case: &Case) -> bool {
        (self.wall(case)).is_some_and(|wall| wall.velocity.iter().any(|v| v.depends_on_time()))
    }

    pub fn is_thin(&self) -> bool {
        matches!(self.kind, ElementKind::Facet { thin: true, .. })
    }
}

pub type Point = nalgebra::Point3<f64>;

/// The elements of the fixed walls in one block.
struct BlockElements {
    /// The blocks around it that existed. The elements at its edge depend on them.
    neighbours: Vec<Block>,
    elements: Vec<(Cell, WallElement)>,
}

/// The elements of the blocks that exist, and those of the moving solids.
#[derive(Clone, Default)]
pub struct WallElements {
    fixed: BTreeMap<Block, Arc<BlockElements>>,
    moving: Arc<Vec<WallElement>>,
}

impl WallElements {
    /// It has no blocks yet.
    pub fn new(case: &Case, cell_map: &CellMap) -> Self {
        let support = 2.0 * smoothing_length(case);
        let of_solid = match case.solver.walls {
            WallTreatment::Ghost => moving_ghosts,
            WallTreatment::SemiAnalytical => moving_facets,
        };
        let moving = case.moving_solids.iter();
        let moving = moving.flat_map(|&entry| of_solid(case, &cell_map.lattice, entry, support));
        Self {
            moving: Arc::new(moving.collect()),
            ..Self::default()
        }
    }

    /// Those of the map's blocks that it `takes`, which share what still holds of these.
    pub fn covering(
        &self,
        case: &Case,
        cell_map: &CellMap,
        takes: impl Fn(&Block) -> bool,
    ) -> Self {
        let (lattice, support) = (&cell_map.lattice, 2.0 * smoothing_length(case));
        let of_block = |block: Block| {
            let cells = lattice.cells_of(block);
            let near = lattice.blocks_near(&cells, lattice.block_edge());
            let neighbours = Vec::from_iter(near.filter(|other| cell_map.has(other)));
            let known = self
                .fixed
                .get(&block)
                .filter(|own| own.neighbours == neighbours);
            let found = || {
                let elements = match case.solver.walls {
                    WallTreatment::Ghost => fixed_ghosts(case, cell_map, cells, support),
                    WallTreatment::SemiAnalytical => fixed_facets(case, cell_map, cells, support),
                };
                Arc::new(BlockElements {
                    neighbours: neighbours.clone(),
                    elements,
                })
            };
            (block, known.map_or_else(found, Arc::clone))
        };
        Self {
            fixed: Vec::from_iter(cell_map.blocks().filter(takes))
                .into_par_iter()
                .map(of_block)
                .collect(),
            moving: self.moving.clone(),
        }
    }

    pub fn len(&self) -> usize {
        self.moving.len()
            + self
                .fixed
                .values()
                .map(|block| block.elements.len())
                .sum::<usize>()
    }

    pub fn iter(&self) -> impl Iterator<Item = &WallElement> + Clone {
        let fixed = self.fixed.values().flat_map(|block| &block.elements);
        fixed.map(|(_, element)| element).chain(self.moving.iter())
    }

    /// Those at the places that it `takes`, in the order of the lattice. Sums over them then do not
    /// depend on which blocks exist.
    pub fn fixed_in_order(&self, takes: impl Fn(&Vector) -> bool + Sync) -> Vec<&WallElement> {
        let all = self
            .fixed
            .par_iter()
            .flat_map_iter(|(_, block)| &block.elements);
        let mut fixed = Vec::from_par_iter(all.filter(|(_, element)| takes(&element.position)));
        fixed.par_sort_by_key(|&&([x, y, z], _)| [z, y, x]);
        fixed.into_iter().map(|(_, element)| element).collect()
    }
}

fn fixed_ghosts(
    case: &Case,
    cell_map: &CellMap,
    cells: Region,
    support: f64,
) -> Vec<(Cell, WallElement)> {
    let lattice = &cell_map.lattice;
    let ghost = |cell: Cell| {
        let (position, weight, half_size) = match cell_map.cut(cell) {
            Some(cut) => (cut.solid_centre, cut.solid_fraction, cut.half_size),
            None if cell_map.kind(cell) == Some(CellKind::Solid) => {
                (lattice.centre(cell), 1.0, lattice.cell_size / 2.0)
            }
            None => return None,
        };
        let element = WallElement {
            position,
            half_size,
            owner: cell_map.wall_owner(case, cell),
            kind: ElementKind::Ghost(weight),
        };
        Some((cell, element))
    };
    cell_map
        .near_fluid(&cells, support)
        .into_iter()
        .filter_map(ghost)
        .collect()
}

fn moving_ghosts(case: &Case, lattice: &Lattice, entry: usize, support: f64) -> Vec<WallElement> {
    let shape = &case.solids[entry].shape;
    // The corners, edges and faces of a cube about the point.
    let around = |point: Vector| {
        let directions = 0..3usize.pow(lattice.dimensions as u32);
        directions.map(move |code| {
            let step = |axis: usize| (code / 3usize.pow(axis as u32) % 3) as f64 - 1.0;
            let flat = |axis| f64::from(axis < lattice.dimensions);
            point + support * Vector::from_fn(|axis, _| flat(axis) * step(axis))
        })
    };
    let ghost = |cell| {
        let near = around(lattice.centre(cell)).map(|point| shape.contains(&point));
        if near.filter(|&inside| !inside).count() == 0 {
            return None;
        }
        let cut = walls::sample_cell(lattice, cell, |point| {
            shape.contains(point).then_some(entry)
        })?;
        Some(WallElement {
            position: cut.solid_centre,
            half_size: cut.half_size,
            owner: WallOwner::Solid(entry),
            kind: ElementKind::Ghost(cut.solid_fraction),
        })
    };
    let cells = walls::cells_near(shape, lattice).into_par_iter();
    cells.filter_map(ghost).collect()
}

fn fixed_facets(
    case: &Case,
    cell_map: &CellMap,
    cells: Region,
    support: f64,
) -> Vec<(Cell, WallElement)> {
    let (domain, lattice) = (&case.domain, &cell_map.lattice);
    let is_free = |point: &Vector| {
        let within = point.sup(&domain.min).inf(&domain.max);
        cell_map
            .kind(lattice.cell_at(point))
            .is_some_and(|kind| kind != CellKind::Solid)
            && solid_at(case, &within).is_none()
    };
    let element = |facet: &Facet| {
        let before = facet.centre + 0.05 * case.solver.spacing * facet.normal;
        let is_beyond = |axis: usize| {
            !domain.periodic[axis] && !(domain.min[axis]..=domain.max[axis]).contains(&before[axis])
        };
        let behind_opening = lattice.axes().any(is_beyond) || patch_at(case, &before).is_some();
        of_facet(case, facet, support, is_free, behind_opening)
    };
    let of_cell = |cell| {
        walls::facets_of_cell(case, cell_map, cell)
            .into_iter()
            .map(move |facet| (cell, facet))
    };
    cells
        .cells()
        .flat_map(of_cell)
        .map(|(cell, facet)| (cell, element(&facet)))
        .collect()
}

fn moving_facets(case: &Case, lattice: &Lattice, entry: usize, support: f64) -> Vec<WallElement> {
    let is_free = |point: &Vector| !case.solids[entry].shape.contains(point);
    let facets = walls::facets_of_moving(case, lattice, entry);
    let element = |facet: &Facet| of_facet(case, facet, support, is_free, false);
    facets.par_iter().map(element).collect()
}

fn of_facet(
    case: &Case,
    facet: &Facet,
    support: f64,
    is_free: impl Fn(&Vector) -> bool,
    behind_opening: bool,
) -> WallElement {
    const SAMPLES: i32 = 8;
    // The first rows of particles are half a spacing from each face.
    let reach = support - 1.01 * case.solver.spacing;
    let depths = (1..=SAMPLES).map(|sample| reach * f64::from(sample) / f64::from(SAMPLES));
    // Where a sheet meets another wall, the free space behind it can be shallower than those
    // depths.
    let is_sheet = matches!(facet.owner, WallOwner::Solid(entry)
        if case.solids[entry].shape.mesh().is_some_and(|mesh| mesh.divides_cells()));
    let mut depths = depths.chain(is_sheet.then_some(1e-3 * reach));
    WallElement {
        position: facet.centre,
        half_size: facet.half_size,
        owner: facet.owner,
        kind: ElementKind::Facet {
            area: facet.area,
            normal: facet.normal,
            thin: depths.any(|depth| is_free(&(facet.centre - depth * facet.normal))),
            behind_opening,
        },
    }
}
