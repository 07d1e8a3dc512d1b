//! A pressure tap: a point probe on a solid's surface, which a lattice resolves only as a
//! staircase.

use crate::base::{Result, Vector};
use crate::case::walls::{Facet, WallOwner, solid_at};
use crate::case::{Case, Probe};
use crate::geometry::Shape;
use crate::measure::sampling::walls::{SampleDepth, WallSampler};
use crate::measure::sampling::{SURFACE_TOLERANCE, neighbour_directions};
use crate::solver::{Sample, Solver};

pub struct PressureTap(WallSampler);

impl PressureTap {
    /// Returns `None` unless the probe is a single point on a solid, in a lattice case. SPH needs
    /// no correction, as its samples are valid up to the wall.
    pub fn new(case: &Case, probe: &Probe) -> Option<Self> {
        let (&[centre], true) = (&probe.points[..], case.solver.method.is_lattice()) else {
            return None;
        };
        let (min, max) = (case.domain.min, case.domain.max);
        let (mut solid, mut outward) = (None, Vector::zeros());
        for direction in neighbour_directions(case.domain.dimensions) {
            let near = centre + SURFACE_TOLERANCE * case.solver.spacing * direction;
            if (Shape::Box { min, max }).contains(&near) {
                let entry = solid_at(case, &near);
                outward += if entry.is_some() {
                    -direction
                } else {
                    direction
                };
                solid = solid.or(entry);
            }
        }
        let facet = Facet {
            centre,
            normal: outward.try_normalize(1e-6)?,
            area: 0.0,
            half_size: Vector::zeros(),
            owner: WallOwner::Solid(solid?),
        };
        WallSampler::of_facet(case, facet).map(Self)
    }

    /// Puts the wall's pressure into the point's sample.
    pub fn correct(&self, case: &Case, solver: &mut dyn Solver, sample: &mut Sample) -> Result<()> {
        self.0
            .read(case, solver, SampleDepth::Stresses, |_, _, wall| {
                sample.pressure = wall.pressure;
                if !sample.holds_fluid() {
                    sample.fractions.clone_from(&wall.nearest.fractions);
                    sample.scalars.clone_from(&wall.nearest.scalars);
                }
            })
    }
}
