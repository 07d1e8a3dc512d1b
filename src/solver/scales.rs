//! The estimates from which every method finds its reference speed, and so its time step.
//!
//! A method applies them to the driving forces that it has, and takes the greatest speed.

use crate::base::Vector;
use crate::case::Case;
use crate::geometry::Domain;

/// How many points stand for the domain in an estimate of its contents.
pub const SAMPLE_POINTS: usize = 4096;
/// The points lie on only this many pages of a scan, because every rank has to read those pages.
const SAMPLED_PAGES: f64 = 5.0;

/// The least and the greatest of some values.
#[derive(Clone, Copy)]
pub struct Interval(pub f64, pub f64);

impl Interval {
    pub const EMPTY: Self = Self(f64::INFINITY, f64::NEG_INFINITY);

    pub fn add(&mut self, value: f64) {
        *self = Self(self.0.min(value), self.1.max(value));
    }

    pub fn width(self) -> f64 {
        (self.1 - self.0).max(0.0)
    }
}

/// The times at which to look at values that change: the start, `count` times that shrink by a
/// `ratio` from the `latest`, and those of each series' extremes. The end time plays no part, so a
/// longer run repeats a shorter one.
pub fn sample_times(case: &Case, latest: f64, ratio: f64, count: i32) -> Vec<f64> {
    let series = (0..count).map(|i| latest * ratio.powi(i));
    let times = std::iter::once(0.0).chain(series);
    times.chain(case.extreme_times()).collect()
}

/// A point of the domain from Roberts's sequence, which spreads any number of them evenly.
pub fn sample_point(case: &Case, index: usize) -> Vector {
    let strides = [0.819_172_513_396, 0.671_043_606_704, 0.549_700_477_902];
    let mut coordinates = Vector::from(strides.map(|stride| (0.5 + stride * index as f64).fract()));
    if case.images().next().is_some() {
        coordinates.z = ((coordinates.z * SAMPLED_PAGES).floor() + 0.5) / SAMPLED_PAGES;
    }
    case.domain.min + (case.domain.max - case.domain.min).component_mul(&coordinates)
}

pub fn sample_points(case: &Case) -> impl Iterator<Item = Vector> {
    (0..SAMPLE_POINTS).map(|index| sample_point(case, index))
}

/// The share of the domain's volume in which something holds.
pub fn share_of_domain(case: &Case, holds: impl Fn(&Vector) -> bool) -> f64 {
    sample_points(case).filter(holds).count() as f64 / SAMPLE_POINTS as f64
}

/// The domain's narrowest extent between walls, unless every axis is periodic.
pub fn channel_width(domain: &Domain) -> Option<f64> {
    let axes = (0..domain.dimensions).filter(|&axis| !domain.periodic[axis]);
    (axes.map(|axis| domain.max[axis] - domain.min[axis])).reduce(f64::min)
}

/// The acceleration along the periodic axes, which no pressure can balance.
pub fn driving_gravity(domain: &Domain) -> f64 {
    (domain.gravity - domain.balanced_gravity()).norm()
}

pub fn greatest_tension(case: &Case) -> f64 {
    let tensions = case.interfaces.iter().map(|pair| pair.tension);
    tensions.fold(0.0, f64::max)
}

/// The speed that a difference of pressure gives a fluid which only inertia holds back.
pub fn bernoulli_speed(pressure: f64, density: f64) -> f64 {
    (2.0 * pressure / density).sqrt()
}

/// The peak speed of plane Poiseuille flow, under a drop of pressure over a length.
pub fn poiseuille_speed(pressure_drop: f64, length: f64, width: f64, viscosity: f64) -> f64 {
    pressure_drop * width.powi(2) / (8.0 * viscosity * length)
}
