//! Finds a surface by casting short rays along the axes, which works for every shape alike.

use super::WallOwner;
use crate::base::Vector;

/// Between two parallel rays that measure a slope, and across a sheet, as a share of a ray.
const HAIR: f64 = 1e-4;
/// Surfaces closer than this share of a ray are one wall, with no gap between them.
const CREVICE: f64 = 0.01;
/// No particle enters between parallel walls closer than this, and the further would count twice.
const SLOT: f64 = 0.4;
const PARALLEL: f64 = 0.99;
/// A ray that grazes a surface more than this leaves it to the other axes' rays.
const STEEPEST: f64 = 30.0;
/// The points along a ray that are looked at.
const STOPS: usize = 4;

/// Space, as the rays see it.
pub trait Scene: Sync {
    /// `None` where fluid can be.
    fn wall_at(&self, point: &Vector) -> Option<WallOwner>;

    fn crossings(&self, from: &Vector, to: &Vector) -> Vec<Crossing>;
}

/// Where a segment passes through a surface that is known exactly.
pub struct Crossing {
    pub share: f64,
    /// Of either sign.
    pub normal: Vector,
    /// `None` for a side of the domain, which is a wall only if one lies behind it.
    pub solid: Option<usize>,
}

pub struct Hit {
    pub point: Vector,
    /// Into the fluid.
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
    fn at(&self, share: f64) -> Vector {
        self.from + Vector::ith(self.axis, share * self.length)
    }

    /// In order, and as far as `margin` beyond both ends.
    fn crossings(&self, scene: &dyn Scene, margin: f64) -> Vec<Crossing> {
        let mut crossings = scene.crossings(&self.at(-margin), &self.at(1.0 + margin));
        for crossing in &mut crossings {
            crossing.share = crossing.share * (1.0 + 2.0 * margin) - margin;
        }
        crossings.sort_by(|a, b| a.share.total_cmp(&b.share));
        crossings
    }

    /// A sheet with room on both sides is hit twice. Unless it `searches`, a ray finds only the
    /// scene's crossings.
    pub fn hits(&self, scene: &dyn Scene, searches: bool) -> Vec<Hit> {
        let mut crossings = self.crossings(scene, CREVICE);
        if !crossings.is_empty() {
            crossings = self.crossings(scene, 1.0);
        }
        let walls: Vec<_> = crossings
            .chunk_by(|a, b| b.share - a.share < CREVICE)
            .collect();
        let beyond =
            |crossing: &Crossing, side: f64| scene.wall_at(&self.at(crossing.share + side * HAIR));
        let faces_slot = |own: &Crossing, side: f64| {
            crossings.iter().any(|other| {
                let gap = side * (other.share - own.share);
                gap >= CREVICE
                    && gap * own.normal[self.axis].abs() < SLOT
                    && other.normal.dot(&own.normal).abs() > PARALLEL
                    && (other.solid.is_some() || beyond(other, side).is_some())
            })
        };

        let mut hits = Vec::new();
        let mut start = 0.0;
        for layers in walls {
            let (first, last) = (&layers[0], &layers[layers.len() - 1]);
            if searches {
                self.search(scene, start, (first.share - HAIR).min(1.0), &mut hits);
            }
            start = (last.share + HAIR).max(0.0);
            for (outer, inner, side) in [(first, last, -1.0), (last, first, 1.0)] {
                if !(0.0..1.0).contains(&outer.share)
                    || beyond(outer, side).is_some()
                    || faces_slot(outer, side)
                {
                    continue;
                }
                let mesh = layers.iter().filter_map(|crossing| crossing.solid).max();
                let owner = mesh.map(WallOwner::Solid).or_else(|| beyond(inner, -side));
                hits.extend(owner.map(|owner| Hit {
                    point: self.at(outer.share),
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

    /// Adds the surfaces between two shares of the ray that are not crossings.
    fn search(&self, scene: &dyn Scene, start: f64, end: f64, hits: &mut Vec<Hit>) {
        if end <= start {
            return;
        }
        let stops = ((end - start) * STOPS as f64).ceil();
        let mut last = (start, scene.wall_at(&self.at(start)));
        for stop in 1..=stops as usize {
            let share = start + (end - start) * stop as f64 / stops;
            let next = (share, scene.wall_at(&self.at(share)));
            if let ((free, None), (solid, Some(_))) | ((solid, Some(_)), (free, None)) =
                (last, next)
            {
                hits.extend(self.hit_between(scene, free, solid));
            }
            last = next;
        }
    }

    fn hit_between(&self, scene: &dyn Scene, free: f64, solid: f64) -> Option<Hit> {
        let share = self.bisect(scene, free, solid);
        let outward = (free - solid).signum();
        let mut normal = Vector::ith(self.axis, outward);
        let reach = outward * STEEPEST * HAIR;
        for across in (0..self.dimensions).filter(|&across| across != self.axis) {
            let from = self.from + Vector::ith(across, HAIR * self.length);
            let beside = Self { from, ..*self };
            let is_free = |share| scene.wall_at(&beside.at(share)).is_none();
            if !is_free(share + reach) || is_free(share - reach) {
                return None;
            }
            let rise = beside.bisect(scene, share + reach, share - reach) - share;
            // Within the bisection's error, a wall along the axes is exactly so.
            normal[across] = -outward * (rise / HAIR * 256.0).round() / 256.0;
        }
        Some(Hit {
            point: self.at(share),
            normal: normal.normalize(),
            owner: scene.wall_at(&self.at(share - outward * HAIR))?,
        })
    }

    fn bisect(&self, scene: &dyn Scene, mut free: f64, mut solid: f64) -> f64 {
        while (free - solid).abs() > HAIR / 1024.0 {
            let middle = (free + solid) / 2.0;
            match scene.wall_at(&self.at(middle)) {
                None => free = middle,
                Some(_) => solid = middle,
            }
        }
        (free + solid) / 2.0
    }
}
