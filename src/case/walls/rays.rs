//! Finds a surface by casting short rays along the axes, which works for every shape alike.

use super::WallOwner;
use crate::base::Vector;

/// A small distance, as a fraction of a ray's length. It separates the two rays that measure a
/// slope, and steps off a surface.
const NUDGE: f64 = 1e-4;
/// Surfaces closer than this fraction of a ray's length are one wall, with no gap between them.
const MERGE_DISTANCE: f64 = 0.01;
/// No particle enters between parallel walls that are closer than this, in cells, and the further
/// wall would be counted twice.
const MIN_SLOT_WIDTH: f64 = 0.4;
const PARALLEL_COSINE: f64 = 0.99;
/// A surface whose slope against a ray's cross-section exceeds this is left to the rays of the
/// other axes.
const MAX_SLOPE: f64 = 30.0;
/// The number of steps in which a whole ray is searched for a change from fluid to wall.
const SEARCH_STEPS: usize = 4;

/// The geometry that rays are cast at.
pub trait Scene: Sync {
    /// `None` where fluid can be.
    fn wall_at(&self, point: &Vector) -> Option<WallOwner>;

    fn crossings(&self, from: &Vector, to: &Vector) -> Vec<Crossing>;
}

/// Where a segment passes through a surface that is known exactly.
pub struct Crossing {
    pub fraction: f64,
    /// It may point to either side.
    pub normal: Vector,
    /// `None` for a side of the domain, which is a wall only if one lies behind it.
    pub solid: Option<usize>,
}

pub struct Hit {
    pub point: Vector,
    /// It points into the fluid.
    pub normal: Vector,
    pub owner: WallOwner,
}

pub struct Ray {
    pub from: Vector,
    pub axis: usize,
    pub length: f64,
    pub dimensions: usize,
}

impl Ray {
    fn at(&self, fraction: f64) -> Vector {
        self.from + Vector::ith(self.axis, fraction * self.length)
    }

    /// The crossings in order, as far as `margin` beyond both ends.
    fn crossings(&self, scene: &dyn Scene, margin: f64) -> Vec<Crossing> {
        let mut crossings = scene.crossings(&self.at(-margin), &self.at(1.0 + margin));
        for crossing in &mut crossings {
            crossing.fraction = crossing.fraction * (1.0 + 2.0 * margin) - margin;
        }
        crossings.sort_by(|a, b| a.fraction.total_cmp(&b.fraction));
        crossings
    }

    /// A sheet with fluid on both sides is hit twice. Unless it `searches`, a ray finds only the
    /// scene's exact crossings.
    pub fn hits(&self, scene: &dyn Scene, searches: bool) -> Vec<Hit> {
        let mut crossings = self.crossings(scene, MERGE_DISTANCE);
        if !crossings.is_empty() {
            crossings = self.crossings(scene, 1.0);
        }
        let walls: Vec<_> = crossings
            .chunk_by(|a, b| b.fraction - a.fraction < MERGE_DISTANCE)
            .collect();
        let beyond = |crossing: &Crossing, side: f64| {
            scene.wall_at(&self.at(crossing.fraction + side * NUDGE))
        };
        let faces_slot = |own: &Crossing, side: f64| {
            crossings.iter().any(|other| {
                let gap = side * (other.fraction - own.fraction);
                gap >= MERGE_DISTANCE
                    && gap * own.normal[self.axis].abs() < MIN_SLOT_WIDTH
                    && other.normal.dot(&own.normal).abs() > PARALLEL_COSINE
                    && (other.solid.is_some() || beyond(other, side).is_some())
            })
        };

        let mut hits = Vec::new();
        let mut start = 0.0;
        for layers in walls {
            let (first, last) = (&layers[0], &layers[layers.len() - 1]);
            if searches {
                self.search(scene, start, (first.fraction - NUDGE).min(1.0), &mut hits);
            }
            start = (last.fraction + NUDGE).max(0.0);
            for (outer, inner, side) in [(first, last, -1.0), (last, first, 1.0)] {
                if !(0.0..1.0).contains(&outer.fraction)
                    || beyond(outer, side).is_some()
                    || faces_slot(outer, side)
                {
                    continue;
                }
                let mesh = layers.iter().filter_map(|crossing| crossing.solid).max();
                let owner = mesh.map(WallOwner::Solid).or_else(|| beyond(inner, -side));
                hits.extend(owner.map(|owner| Hit {
                    point: self.at(outer.fraction),
                    normal: side * outer.normal[self.axis].signum() * outer.normal,
                    owner,
                }));
            }
        }
        if searches {
            self.search(scene, start, 1.0, &mut hits);
        }
        hits
    }

    /// Adds the surfaces between two fractions of the ray that have no exact crossings, by sampling
    /// and bisection.
    fn search(&self, scene: &dyn Scene, start: f64, end: f64, hits: &mut Vec<Hit>) {
        if end <= start {
            return;
        }
        let steps = ((end - start) * SEARCH_STEPS as f64).ceil();
        let mut last = (start, scene.wall_at(&self.at(start)));
        for step in 1..=steps as usize {
            let fraction = start + (end - start) * step as f64 / steps;
            let next = (fraction, scene.wall_at(&self.at(fraction)));
            if let ((free, None), (solid, Some(_))) | ((solid, Some(_)), (free, None)) =
                (last, next)
            {
                hits.extend(self.hit_between(scene, free, solid));
            }
            last = next;
        }
    }

    fn hit_between(&self, scene: &dyn Scene, free: f64, solid: f64) -> Option<Hit> {
        let fraction = self.bisect(scene, free, solid);
        let outward = (free - solid).signum();
        let mut normal = Vector::ith(self.axis, outward);
        let reach = outward * MAX_SLOPE * NUDGE;
        for across in (0..self.dimensions).filter(|&across| across != self.axis) {
            let from = self.from + Vector::ith(across, NUDGE * self.length);
            let beside = Self { from, ..*self };
            let is_free = |fraction| scene.wall_at(&beside.at(fraction)).is_none();
            if !is_free(fraction + reach) || is_free(fraction - reach) {
                return None;
            }
            let rise = beside.bisect(scene, fraction + reach, fraction - reach) - fraction;
            // Rounding away the bisection's error makes a wall along the axes exactly so.
            normal[across] = -outward * (rise / NUDGE * 256.0).round() / 256.0;
        }
        Some(Hit {
            point: self.at(fraction),
            normal: normal.normalize(),
            owner: scene.wall_at(&self.at(fraction - outward * NUDGE))?,
        })
    }

    fn bisect(&self, scene: &dyn Scene, mut free: f64, mut solid: f64) -> f64 {
        while (free - solid).abs() > NUDGE / 1024.0 {
            let middle = (free + solid) / 2.0;
            match scene.wall_at(&self.at(middle)) {
                None => free = middle,
                Some(_) => solid = middle,
            }
        }
        (free + solid) / 2.0
    }
}
