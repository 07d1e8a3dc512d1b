//! Zones of refinement. Each halving of the spacing is a level, and `solver.spacing` is level 0.

use std::sync::OnceLock;

use super::Case;
use crate::base::Vector;
use crate::geometry::{Domain, Lattice, Shape};

/// A box on the lattice of the level around it. It is endless beyond a side that it reaches.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Zone {
    pub level: usize,
    pub min: Vector,
    pub max: Vector,
}

#[derive(Debug, Clone, Default)]
pub struct Refinement {
    /// Those of the file, each within one of every coarser level.
    pub zones: Vec<Zone>,
    /// The level whose spacing this case has. It is 0 in the case as it was read.
    pub level: usize,
    /// For each fill, the coarsest level that it reaches.
    fill_levels: Vec<usize>,
    finer: OnceLock<Vec<Case>>,
}

impl Zone {
    /// A point within it and the domain.
    pub fn centre(&self, domain: &Domain) -> Vector {
        (self.min.sup(&domain.min) + self.max.inf(&domain.max)) / 2.0
    }

    /// How far the deepest point of a box may lie within it; negative outside.
    fn depth(&self, domain: &Domain, low: &Vector, high: &Vector) -> f64 {
        let along = |axis: usize| {
            let length = domain.max[axis] - domain.min[axis];
            let images = match domain.periodic[axis] {
                true => &[-length, 0.0, length][..],
                false => &[0.0],
            };
            let depth = |shift: &f64| {
                (high[axis] + shift - self.min[axis]).min(self.max[axis] - low[axis] - shift)
            };
            images.iter().map(depth).fold(f64::NEG_INFINITY, f64::max)
        };
        (0..domain.dimensions)
            .map(along)
            .fold(f64::INFINITY, f64::min)
    }
}

impl Refinement {
    /// Snaps the boxes outwards, and wraps each in zones of the coarser levels. Those are as thick as
    /// the kernel of the level around them reaches, so that a particle only meets the next levels.
    pub fn new(case: &Case, boxes: &[Zone]) -> Self {
        let (domain, mut zones) = (&case.domain, Vec::new());
        let cell_size = Lattice::new(domain, case.solver.spacing, 0.0).cell_size;
        for given in boxes {
            let (mut zone, mut margin) = (*given, 0.0);
            while zone.level > 0 {
                for axis in 0..domain.dimensions {
                    let (low, high) = (domain.min[axis], domain.max[axis]);
                    let cell = cell_size[axis] / (1 << (zone.level - 1)) as f64;
                    let min =
                        low + (((zone.min[axis] - low) / cell + 1e-6).floor() - margin) * cell;
                    let max = low + (((zone.max[axis] - low) / cell - 1e-6).ceil() + margin) * cell;
                    let reaches = match domain.periodic[axis] {
                        true => [max - min > high - low - cell / 2.0; 2],
                        false => [min < low + cell / 2.0, max > high - cell / 2.0],
                    };
                    zone.min[axis] = if reaches[0] { f64::NEG_INFINITY } else { min };
                    zone.max[axis] = if reaches[1] { f64::INFINITY } else { max };
                }
                zones.push(zone);
                (zone.level, margin) =
                    (zone.level - 1, (2.0 * case.solver.smoothing + 0.25).ceil());
            }
        }
        let mut refinement = Self {
            zones,
            ..Self::default()
        };
        let level_of = |shape: &Shape| {
            let holds = |&level: &usize| {
                refinement.hold(level, shape, [domain.min, domain.max], case.solver.spacing)
            };
            (1..=refinement.finest()).take_while(holds).count()
        };
        refinement.fill_levels = case
            .fills
            .iter()
            .map(|fill| level_of(&fill.shape))
            .collect();
        refinement
    }

    pub fn finest(&self) -> usize {
        self.zones.iter().map(|zone| zone.level).max().unwrap_or(0)
    }

    /// Whether a level's zones hold all of a shape that lies within some bounds, by bisection.
    fn hold(&self, level: usize, shape: &Shape, [low, high]: [Vector; 2], least: f64) -> bool {
        let encloses = |zone: &Zone| zone.level == level && zone.min <= low && high <= zone.max;
        if !shape.may_touch(&low, &high) || self.zones.iter().any(encloses) {
            return true;
        }
        let (axis, length) = (high - low).argmax();
        let half = Vector::ith(axis, length / 2.0);
        length > least / 2.0
            && [[low, high - half], [low + half, high]]
                .into_iter()
                .all(|part| self.hold(level, shape, part, least))
    }
}

impl Case {
    pub fn is_refined(&self) -> bool {
        !self.refinement.zones.is_empty()
    }

    /// This case, and then the same at the spacing of each finer level.
    pub fn levels(&self) -> impl Iterator<Item = &Self> {
        let finer = |level: usize| {
            let (mut case, ratio) = (self.clone(), (1 << level) as f64);
            case.solver.spacing /= ratio;
            if let Some(width) = case.mixture.as_mut().and_then(|m| m.air_band.as_mut()) {
                *width /= ratio;
            }
            case.refinement.level = level;
            case
        };
        let all = || {
            (self.refinement.level + 1..=self.refinement.finest())
                .map(finer)
                .collect()
        };
        std::iter::once(self).chain(self.refinement.finer.get_or_init(all))
    }

    /// The spacing of level 0 over that of this case.
    pub fn refinement_ratio(&self) -> i32 {
        1 << self.refinement.level
    }

    /// How far some point of a box may lie within a level's zones; negative outside them.
    pub fn depth_in_zones(&self, level: usize, low: &Vector, high: &Vector) -> f64 {
        let zones = self
            .refinement
            .zones
            .iter()
            .filter(|zone| zone.level == level);
        let outside = if level == 0 {
            f64::INFINITY
        } else {
            f64::NEG_INFINITY
        };
        zones
            .map(|zone| zone.depth(&self.domain, low, high))
            .fold(outside, f64::max)
    }

    fn finest_level_in(&self, low: &Vector, high: &Vector) -> usize {
        let zones = self.refinement.zones.iter();
        let around = zones.filter(|zone| zone.depth(&self.domain, low, high) >= 0.0);
        around.map(|zone| zone.level).max().unwrap_or(0)
    }

    /// Whether a point is on this case's level.
    pub fn owns(&self, point: &Vector) -> bool {
        self.finest_level_in(point, point) == self.refinement.level
    }

    pub fn spacing_at(&self, point: &Vector) -> f64 {
        self.spacing_of(self.finest_level_in(point, point))
    }

    /// The finest within a box.
    pub fn spacing_in(&self, [low, high]: &[Vector; 2]) -> f64 {
        self.spacing_of(self.finest_level_in(low, high))
    }

    fn spacing_of(&self, level: usize) -> f64 {
        self.solver.spacing * f64::from(self.refinement_ratio()) / (1 << level) as f64
    }

    /// The level on whose lattice a fill's outline is drawn. It is the same all over the fill, or
    /// still water would start with a step at each border.
    pub fn level_of_fill(&self, entry: usize) -> usize {
        self.refinement.fill_levels.get(entry).copied().unwrap_or(0)
    }
}
