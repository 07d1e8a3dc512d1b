//! Where the moving solids are at one time.

use std::collections::BTreeMap;

use nalgebra::Isometry3;

use super::{SURFACE_TOLERANCE, neighbour_directions};
use crate::base::{Result, Vector};
use crate::case::walls::{Facet, WallOwner};
use crate::case::{Case, Sampling};
use crate::solver::{Sample, Solver};

/// Half the interval of the central difference for a solid's velocity, in seconds.
const HALF_INTERVAL: f64 = 1e-6;

pub struct MovingSolids<'a> {
    case: &'a Case,
    /// For each solid that moves: its pose at this time, just before and just after.
    poses: BTreeMap<usize, [Isometry3<f64>; 3]>,
    interval: f64,
}

impl<'a> MovingSolids<'a> {
    pub fn at(case: &'a Case, time: f64) -> Self {
        // A motion's formula need not be valid before t = 0.
        let times = [time, (time - HALF_INTERVAL).max(0.0), time + HALF_INTERVAL];
        let poses = |&solid: &usize| {
            let motion = case.solids[solid].motion.as_ref()?;
            Some((solid, times.map(|time| motion.pose(time))))
        };
        Self {
            case,
            poses: case.moving_solids.iter().filter_map(poses).collect(),
            interval: times[2] - times[1],
        }
    }

    /// Whether the point is inside a moving solid or on its surface.
    pub fn contains(&self, point: &Vector) -> bool {
        self.poses.iter().any(|(&solid, [now, ..])| {
            let in_body_frame = now.inverse_transform_point(&(*point).into());
            self.case.solids[solid]
                .shape
                .contains(&in_body_frame.coords)
        })
    }

    /// Whether the point is inside a moving solid, and not merely on its surface.
    fn contains_strictly(&self, point: &Vector) -> bool {
        let offset = SURFACE_TOLERANCE * self.case.solver.spacing;
        let mut directions = neighbour_directions(self.case.domain.dimensions);
        self.contains(point)
            && directions.all(|direction| self.contains(&(point + offset * direction)))
    }

    /// The current position and the velocity of a moving solid's facet; `None` for a fixed facet.
    pub fn moved_facet(&self, facet: &Facet) -> Option<(Facet, Vector)> {
        let WallOwner::Solid(solid) = facet.owner else {
            return None;
        };
        let poses = self.poses.get(&solid)?;
        let [now, before, after] = poses.map(|pose| pose.transform_point(&facet.centre.into()));
        let moved = Facet {
            centre: now.coords,
            normal: poses[0] * facet.normal,
            ..facet.clone()
        };
        Some((moved, (after - before) / self.interval))
    }

    /// Samples the flow, and clears the points inside moving solids, into which the kernel reaches.
    pub fn sample(
        &self,
        solver: &mut dyn Solver,
        points: &[Vector],
        sampling: Sampling,
    ) -> Result<Vec<Sample>> {
        let mut samples = solver.sample(points, sampling)?;
        for (sample, _) in
            (samples.iter_mut().zip(points)).filter(|(_, x)| self.contains_strictly(x))
        {
            *sample = Sample::default();
        }
        Ok(samples)
    }
}
