//! A random pack of equal spheres, or discs.

use std::f64::consts::PI;
use std::fmt;

use super::{Domain, Lattice};
use crate::base::{Region, Vector};

/// A radius that makes more grains than this is a mistake in the unit.
pub const MAX_GRAINS: f64 = 1e7;
/// Points that measure the porosity while overlapping grains are added.
const POROSITY_SAMPLES: usize = 100_000;
/// The random positions that are tried for a grain before the pack counts as jammed.
const MAX_ATTEMPTS: usize = 200_000;

#[derive(Debug, Clone, Copy)]
pub struct GrainSettings {
    pub radius: f64,
    pub porosity: f64,
    /// The least distance between two grains; without one they overlap freely.
    pub gap: Option<f64>,
    pub seed: u32,
}

impl GrainSettings {
    /// The domain's volume over a grain's.
    pub fn domain_volume_in_grains(&self, domain: &Domain) -> f64 {
        let radii = (domain.max - domain.min) / self.radius;
        match domain.dimensions {
            2 => radii.x * radii.y / PI,
            _ => radii.product() * 0.75 / PI,
        }
    }
}

/// SplitMix64 (Steele, Lea and Flood 2014). A library's stream may change, and a case's pack must
/// not.
struct SplitMix64(u64);

impl SplitMix64 {
    fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ bits >> 31) >> 11) as f64 / (1_u64 << 53) as f64
    }

    fn point_in(&mut self, domain: &Domain) -> Vector {
        domain.min + (domain.max - domain.min).map(|length| length * self.uniform())
    }
}

pub struct Grains {
    settings: GrainSettings,
    domain: Domain,
    bins: Lattice,
    /// For each bin, the centres within reach of it, and their periodic images.
    centres_by_bin: Vec<Vec<Vector>>,
}

impl fmt::Debug for Grains {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.settings.fmt(out)
    }
}

impl Grains {
    /// The error is the porosity reached, if grains with a gap between them jam before the target.
    pub fn new(settings: GrainSettings, domain: &Domain) -> Result<Self, f64> {
        let bins = Lattice::new(domain, 2.0 * settings.radius, 0.0);
        let mut grains = Self {
            centres_by_bin: vec![Vec::new(); bins.len()],
            domain: domain.clone(),
            settings,
            bins,
        };
        let mut random = SplitMix64(settings.seed.into());
        match settings.gap {
            Some(gap) => grains.add_separated(&mut random, 2.0 * settings.radius + gap)?,
            None => grains.add_overlapping(&mut random),
        }
        Ok(grains)
    }

    /// Adds overlapping grains until the porosity is reached.
    fn add_overlapping(&mut self, random: &mut SplitMix64) {
        let (settings, domain) = (self.settings, self.domain.clone());
        let mut open = Vec::from_iter((0..POROSITY_SAMPLES).map(|_| random.point_in(&domain)));
        loop {
            let excess = open.len() as f64 / POROSITY_SAMPLES as f64 / settings.porosity;
            if excess <= 1.0 {
                return;
            }
            // Each round adds half of the grains that the Poisson law says are missing.
            for _ in
                0..(0.5 * excess.ln() * settings.domain_volume_in_grains(&domain)).ceil() as usize
            {
                self.add(random.point_in(&domain), settings.radius);
            }
            open.retain(|point| !self.contains(point));
        }
    }

    /// Random sequential addition. A grain that a side cuts still counts in full.
    fn add_separated(&mut self, random: &mut SplitMix64, distance: f64) -> Result<(), f64> {
        let capacity = self.settings.domain_volume_in_grains(&self.domain);
        for placed in 0..((1.0 - self.settings.porosity) * capacity).round() as usize {
            let mut places = (0..MAX_ATTEMPTS).map(|_| random.point_in(&self.domain));
            let free = places.find(|place| !self.has_centre_within(place, distance));
            self.add(free.ok_or(1.0 - placed as f64 / capacity)?, distance);
        }
        Ok(())
    }

    fn add(&mut self, centre: Vector, reach: f64) {
        let reach = Vector::from_fn(|axis, _| reach * f64::from(axis < self.bins.dimensions));
        let (low, high) = (
            self.bins.cell_at(&(centre - reach)),
            self.bins.cell_at(&(centre + reach)),
        );
        let high = high.map(|bin| bin + 1);
        for bin in (Region { low, high }).cells() {
            let periods =
                Vector::from_fn(|axis, _| bin[axis].div_euclid(self.bins.counts[axis]).into());
            if let Some(index) = self.bins.index(bin) {
                let shift = periods.component_mul(&(self.domain.max - self.domain.min));
                self.centres_by_bin[index].push(centre - shift);
            }
        }
    }

    fn has_centre_within(&self, point: &Vector, distance: f64) -> bool {
        let bin = self.bins.index(self.bins.clamped(self.bins.cell_at(point)));
        let mut centres = bin.into_iter().flat_map(|bin| &self.centres_by_bin[bin]);
        centres.any(|centre| (centre - point).norm_squared() <= distance * distance)
    }

    pub fn contains(&self, point: &Vector) -> bool {
        self.has_centre_within(point, self.settings.radius)
    }
}
