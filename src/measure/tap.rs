//! A pressure tap: a point probe on a solid's surface, which a lattice resolves only as a
//! staircase.

use super::surface::{Reach, Surface};
use crate::base::{Result, Vector};
use crate::case::walls::{Facet, WallOwner, solid_at};
use crate::case::{Case, Probe};
use crate::geometry::Shape;
use crate::solver::{Sample, Solver};

/// A point within this many spacings of a surface lies on it.
pub const TOUCH: f64 = 0.04;

pub struct Tap(Surface);

impl Tap {
    /// Returns `None` unless the probe is a single point on a solid, in a lattice case. SPH needs
    /// no correction, as its samples are valid up to the wall.
    pub fn new(case: &Case, probe: &Probe) -> Option<Self> {
        let (&[centre], true) = (&probe.points[..], case.solver.method.is_lattice()) else {
            return None;
        };
        let (min, max) = (case.domain.min, case.domain.max);
        let (mut solid, mut away) = (None, Vector::zeros());
        for way in ways_around(case.domain.dimensions) {
            let near = centre + TOUCH * case.solver.spacing * way;
            if (Shape::Box { min, max }).contains(&near) {
                let entry = solid_at(case, &near);
                away += if entry.is_some() { -way } else { way };
                solid = solid.or(entry);
            }
        }
        let facet = Facet {
            centre,
            normal: away.try_normalize(1e-6)?,
            area: 0.0,
            half_size: Vector::zeros(),
            owner: WallOwner::Solid(solid?),
        };
        Surface::of_facet(case, facet).map(Self)
    }

    /// Puts the wall's pressure into the point's sample.
    pub fn correct(&self, case: &Case, solver: &mut dyn Solver, sample: &mut Sample) -> Result<()> {
        self.0.read(case, solver, Reach::Wall, |_, _, wall| {
            sample.pressure = wall.pressure;
            if !sample.holds_fluid() {
                sample.fractions.clone_from(&wall.nearest.fractions);
                sample.scalars.clone_from(&wall.nearest.scalars);
            }
        })
    }
}

/// Unit vectors towards the sides, edges and corners of a cell.
pub fn ways_around(dimensions: usize) -> impl Iterator<Item = Vector> {
    (0..3_usize.pow(dimensions as u32)).filter_map(move |code| {
        let step = |axis: usize, _| match axis < dimensions {
            true => (code / 3_usize.pow(axis as u32) % 3) as f64 - 1.0,
            false => 0.0,
        };
        Vector::from_fn(step).try_normalize(0.0)
    })
}
