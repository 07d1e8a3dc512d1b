//! The walls as facets, and the points in front of them at which the flow is sampled.

use std::ops::Range;

use rayon::prelude::*;

use super::is_free;
use super::moving_solids::MovingSolids;
use super::wall_stress::{WallPoint, WallValues, apply_wall_law};
use crate::base::{Region, Result, Vector};
use crate::case::walls::{CellMap, Facet, WallOwner, facets, facets_of_moving};
use crate::case::{Case, Sampling};
use crate::geometry::{Block, Blocks, Lattice};
use crate::solver::Solver;

/// The distances of the samples from the wall, in spacings. Particles begin half a spacing from it.
/// A lattice's wall is a staircase, and a sample must lie clear of its corners.
const PARTICLE_LAYERS: [f64; 2] = [0.5, 3.0];
const LATTICE_LAYERS: [f64; 3] = [1.5, 2.5, 3.5];
/// A facet with less clearance than this, in spacings, touches a solid or a side and is dry.
const MIN_CLEARANCE: f64 = 0.05;
/// The number of facets sampled in one call.
const BATCH: usize = 1 << 14;

/// How far from the wall to sample.
#[derive(Clone, Copy, PartialEq)]
pub enum SampleDepth {
    /// Only the layers that the pressure and the shear need.
    Stresses,
    /// All layers, which also gives the stream's velocity for the cavitation index.
    Stream,
}

pub struct WallSampler {
    /// The fixed facets, and then those of moving solids at their positions before any motion.
    pub facets: Vec<Facet>,
    /// The clearance of each fixed facet.
    clearances: Vec<Clearance>,
}

/// The space that the fixed solids and the domain's sides leave in front of a facet.
#[derive(Clone, Copy, Default)]
struct Clearance {
    /// The number of sample layers that fit, which is zero if the facet is dry.
    layers: usize,
    /// The distance to the first layer, in metres. It is less than usual in a sharp corner.
    distance: f64,
}

impl WallSampler {
    /// It has at least the walls in the boxes that `takes`.
    pub fn new(case: &Case, takes: impl Fn(&Vector, &Vector) -> bool) -> Self {
        let lattice = Self::lattice(case);
        let moving = case.moving_solids.iter();
        let mut walls = Self {
            facets: moving
                .flat_map(|&solid| facets_of_moving(case, &lattice, solid))
                .collect(),
            clearances: Vec::new(),
        };
        walls.add_blocks(case, &CellMap::blocks_at_walls(case, &lattice, takes));
        walls
    }

    pub fn lattice(case: &Case) -> Lattice {
        Lattice::new(&case.domain, case.solver.spacing, case.solver.spacing)
    }

    /// The facets that a level has in some blocks of the first.
    fn facets_on_level(case: &Case, level: &Case, blocks: &Blocks) -> Vec<Facet> {
        let ratio = level.refinement_ratio();
        let lattice = Self::lattice(case).subdivided(ratio);
        let is_wanted = |cells: &Region| {
            let [low, high] = lattice.bounds_of(&cells.grown(1));
            case.depth_in_zones(level.refinement.level, &low, &high) > 0.0
        };
        let parts = |block: &Block| {
            let [low, high] = [0, 1].map(|past| block.map(|along| (along + past) * ratio));
            Region { low, high }
                .intersection(lattice.all_blocks())
                .cells()
        };
        let blocks = blocks
            .iter()
            .flat_map(parts)
            .filter(|&block| is_wanted(&lattice.cells_of(block)));
        let mut found = facets(level, &lattice, &blocks.collect());
        found.retain(|facet| {
            level.owns(&in_front_of(
                facet,
                MIN_CLEARANCE * case.spacing_at(&facet.centre),
            ))
        });
        found
    }

    /// Adds the fixed facets of more blocks, and returns their indices.
    pub fn add_blocks(&mut self, case: &Case, blocks: &Blocks) -> Range<usize> {
        let with_clearance = |facet| (Clearance::in_front_of(case, &facet), facet);
        let is_wall = |facet: &Facet| match facet.owner {
            WallOwner::Solid(entry) => !case.solids[entry].is_casing(),
            WallOwner::Boundary(_) | WallOwner::PlainSide => true,
        };
        let fixed = Vec::from_iter(
            case.levels()
                .flat_map(|level| Self::facets_on_level(case, level, blocks)),
        )
        .into_par_iter()
        .filter(is_wall)
        .map(with_clearance);
        let (clearances, facets): (Vec<_>, Vec<_>) =
            fixed.filter(|(clearance, _)| clearance.layers > 0).unzip();
        let first = self.clearances.len();
        self.facets.splice(first..first, facets);
        self.clearances.extend(clearances);
        first..self.clearances.len()
    }

    /// A sampler for a single facet, or `None` if that is dry.
    pub fn of_facet(case: &Case, facet: Facet) -> Option<Self> {
        let clearance = Clearance::in_front_of(case, &facet);
        (clearance.layers > 0).then(|| Self {
            facets: vec![facet],
            clearances: vec![clearance],
        })
    }

    /// A sampler for some of the walls, or `None` if they have no facets.
    pub fn part(&self, owners: &[WallOwner]) -> Option<Self> {
        let own = (0..self.facets.len()).filter(|&i| owners.contains(&self.facets[i].owner));
        let part = Self {
            facets: own.clone().map(|i| self.facets[i].clone()).collect(),
            clearances: own
                .filter_map(|i| self.clearances.get(i).copied())
                .collect(),
        };
        (!part.facets.is_empty()).then_some(part)
    }

    /// Calls `take` with each facet's index, the facet at its current position, and its wall
    /// values.
    pub fn read(
        &self,
        case: &Case,
        solver: &mut dyn Solver,
        depth: SampleDepth,
        mut take: impl FnMut(usize, &Facet, &WallValues),
    ) -> Result<()> {
        let (time, spacing) = (solver.progress().time, case.solver.spacing);
        let (moving_solids, gravity) = (MovingSolids::at(case, time), case.gravity_at(time)?);
        let max_layers = match depth == SampleDepth::Stresses && !case.solver.method.is_lattice() {
            true => 1,
            false => usize::MAX,
        };
        for first in (0..self.facets.len()).step_by(BATCH) {
            let (mut points, mut wall_points) = (Vec::new(), Vec::new());
            for (index, facet) in self.facets.iter().enumerate().skip(first).take(BATCH) {
                let (facet, velocity, clearance) = match moving_solids.moved_facet(facet) {
                    Some((facet, velocity)) => (
                        facet.clone(),
                        velocity,
                        Clearance::in_front_of(case, &facet),
                    ),
                    None => (facet.clone(), Vector::zeros(), self.clearances[index]),
                };
                let next_to_wall = case
                    .domain
                    .wrapped(in_front_of(&facet, MIN_CLEARANCE * spacing));
                let count = if moving_solids.contains(&next_to_wall) {
                    0
                } else {
                    clearance.layers.min(max_layers)
                };
                let distances = layers(case)
                    .iter()
                    .map(|n| n / layers(case)[0] * clearance.distance);
                points.extend(
                    distances
                        .take(count)
                        .map(|distance| in_front_of(&facet, distance)),
                );
                let distance = clearance.distance;
                wall_points.push((
                    count,
                    WallPoint {
                        facet,
                        velocity,
                        distance,
                    },
                ));
            }
            let samples = solver.sample(&points, Sampling::Kernel)?;
            let (mut rest, mut values) = (&samples[..], Vec::new());
            for (count, wall_point) in &wall_points {
                let own;
                (own, rest) = rest.split_at(*count);
                values.push(wall_point.values(case, time, &gravity, own));
            }
            apply_wall_law(solver, &mut values)?;
            for (index, ((_, wall_point), values)) in (first..).zip(wall_points.iter().zip(&values))
            {
                take(index, &wall_point.facet, values);
            }
        }
        Ok(())
    }
}

impl Clearance {
    fn in_front_of(case: &Case, facet: &Facet) -> Self {
        let (domain, spacing) = (&case.domain, case.spacing_at(&facet.centre));
        let is_clear = |spacings: &&f64| {
            let point = domain.wrapped(in_front_of(facet, **spacings * spacing));
            point >= domain.min && point <= domain.max && is_free(case, &point)
        };
        if !is_clear(&&MIN_CLEARANCE) {
            return Self::default();
        }
        let layers = layers(case);
        let nearer = [layers[0], layers[0] / 2.0, layers[0] / 4.0];
        let first = *nearer.iter().find(is_clear).unwrap_or(&MIN_CLEARANCE);
        let further = layers[1..]
            .iter()
            .take_while(|n| first == layers[0] && is_clear(n));
        Self {
            layers: 1 + further.count(),
            distance: first * spacing,
        }
    }
}

fn layers(case: &Case) -> &'static [f64] {
    match case.solver.method.is_lattice() {
        true => &LATTICE_LAYERS,
        false => &PARTICLE_LAYERS,
    }
}

fn in_front_of(facet: &Facet, distance: f64) -> Vector {
    facet.centre + distance * facet.normal
}
