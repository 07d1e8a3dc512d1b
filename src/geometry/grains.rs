//! A random pack of equal spheres, or discs.

use std::f64::consts::PI;
use std::fmt;

use super::{Domain, Lattice};
use crate::base::{Cell, Vector};

/// Beyond this, a radius is a slip of the unit.
pub const MAX_GRAINS: f64 = 1e7;
/// Points that measure the porosity while overlapping grains are added.
const GAUGE_POINTS: usize = 100_000;
/// Places in a row that may be tried in vain for a grain that keeps its distance.
const PATIENCE: usize = 200_000;

#[derive(Debug, Clone, Copy)]
pub struct Recipe {
    pub radius: f64,
    pub porosity: f64,
    /// The least distance between two grains; without one they overlap freely.
    pub gap: Option<f64>,
    pub seed: u32,
}

impl Recipe {
    /// The domain's volume over a grain's.
    pub fn room_in(&self, domain: &Domain) -> f64 {
        let radii = (domain.max - domain.min) / self.radius;
        match domain.dimensions {
            2 => radii.x * radii.y / PI,
            _ => radii.product() * 0.75 / PI,
        }
    }
}

/// SplitMix64 (Steele, Lea and Flood 2014). A library's stream may change, and a case's pack must not.
struct Random(u64);

impl Random {
    fn share(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ bits >> 31) >> 11) as f64 / (1_u64 << 53) as f64
    }

    fn point_in(&mut self, domain: &Domain) -> Vector {
        domain.min + (domain.max - domain.min).map(|length| length * self.share())
    }
}

pub struct Grains {
    recipe: Recipe,
    domain: Domain,
    bins: Lattice,
    /// For each bin, the centres within reach of it, and their periodic images.
    near: Vec<Vec<Vector>>,
}

impl fmt::Debug for Grains {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.recipe.fmt(out)
    }
}

impl Grains {
    /// Fails with the porosity reached, if grains that keep their distance leave no more room.
    pub fn new(recipe: Recipe, domain: &Domain) -> Result<Self, f64> {
        let bins = Lattice::new(domain, 2.0 * recipe.radius, 0.0);
        let mut grains = Self {
            near: vec![Vec::new(); bins.len()],
            domain: domain.clone(),
            recipe,
            bins,
        };
        let mut random = Random(recipe.seed.into());
        match recipe.gap {
            Some(gap) => grains.scatter(&mut random, 2.0 * recipe.radius + gap)?,
            None => grains.heap(&mut random),
        }
        Ok(grains)
    }

    /// Adds grains until the porosity is reached.
    fn heap(&mut self, random: &mut Random) {
        let (recipe, domain) = (self.recipe, self.domain.clone());
        let mut open = Vec::from_iter((0..GAUGE_POINTS).map(|_| random.point_in(&domain)));
        loop {
            let excess = open.len() as f64 / GAUGE_POINTS as f64 / recipe.porosity;
            if excess <= 1.0 {
                return;
            }
            // Half of those that should be missing, by the Poisson law.
            for _ in 0..(0.5 * excess.ln() * recipe.room_in(&domain)).ceil() as usize {
                self.add(random.point_in(&domain), recipe.radius);
            }
            open.retain(|point| !self.contains(point));
        }
    }

    /// Random sequential addition. A grain that a side cuts still counts in full.
    fn scatter(&mut self, random: &mut Random, distance: f64) -> Result<(), f64> {
        let room = self.recipe.room_in(&self.domain);
        for placed in 0..((1.0 - self.recipe.porosity) * room).round() as usize {
            let mut places = (0..PATIENCE).map(|_| random.point_in(&self.domain));
            let free = places.find(|place| !self.has_centre_within(place, distance));
            self.add(free.ok_or(1.0 - placed as f64 / room)?, distance);
        }
        Ok(())
    }

    fn bin_of(&self, point: &Vector) -> Cell {
        let place = (point - self.domain.min).component_div(&self.bins.cell_size);
        [0, 1, 2].map(|axis| place[axis].floor() as i32)
    }

    fn add(&mut self, centre: Vector, reach: f64) {
        let reach = Vector::from_fn(|axis, _| reach * f64::from(axis < self.bins.dimensions));
        let (low, high) = (
            self.bin_of(&(centre - reach)),
            self.bin_of(&(centre + reach)),
        );
        let high = high.map(|bin| bin + 1);
        for bin in (crate::base::Region { low, high }).cells() {
            let laps =
                Vector::from_fn(|axis, _| bin[axis].div_euclid(self.bins.counts[axis]).into());
            if let Some(index) = self.bins.index(bin) {
                let shift = laps.component_mul(&(self.domain.max - self.domain.min));
                self.near[index].push(centre - shift);
            }
        }
    }

    fn has_centre_within(&self, point: &Vector, distance: f64) -> bool {
        let bin = self.bins.index(self.bins.clamped(self.bin_of(point)));
        let mut centres = bin.into_iter().flat_map(|bin| &self.near[bin]);
        centres.any(|centre| (centre - point).norm_squared() <= distance * distance)
    }

    pub fn contains(&self, point: &Vector) -> bool {
        self.has_centre_within(point, self.recipe.radius)
    }
}
