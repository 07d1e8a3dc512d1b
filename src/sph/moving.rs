//! Where the pieces of the moving solids are at one time.
//!
//! A solid may slide into another, and the overlap must count once. A ghost fades there. A facet
//! keeps only its part that is outside all other solids, and what a moving solid covers of a fixed
//! facet is taken back by a facet of negative area.

use nalgebra::Isometry3;
use rayon::prelude::*;

use super::layout::Setup;
use super::pieces::{Form, Piece, Point};
use super::solver::longest_step;
use crate::base::{Result, Vector};
use crate::case::Case;
use crate::case::walls::{CellKind, CellMap, WallOwner, is_wall};
use crate::geometry::bounds_of;

/// How far before a facet its cover is looked for, in spacings.
const CONTACT: f64 = 0.02;

pub struct Placed {
    pub piece: Piece,
    /// The velocity at which it changes its place.
    pub drift: Vector,
}

/// A moving solid, with its pose now and at the end of the longest step.
struct Pose {
    solid: usize,
    now: Isometry3<f64>,
    later: Isometry3<f64>,
    /// Around its pieces now.
    bounds: [Vector; 2],
}

impl Pose {
    fn is_near(&self, point: &Vector) -> bool {
        self.bounds[0] <= *point && *point <= self.bounds[1]
    }

    fn covers(&self, case: &Case, point: &Vector) -> bool {
        let unmoved = || self.now.inverse_transform_point(&(*point).into()).coords;
        self.is_near(point) && case.solids[self.solid].shape.contains(&unmoved())
    }
}

pub struct Movers {
    /// Each moving solid's index and pieces, before any motion.
    solids: Vec<(usize, Vec<Piece>)>,
}

impl Movers {
    pub fn new(case: &Case, layout: &Setup) -> Self {
        let pieces_of = |solid| {
            let own = |piece: &&Piece| piece.owner == WallOwner::Solid(solid);
            (solid, layout.pieces.iter().filter(own).cloned().collect())
        };
        let moving = (0..case.solids.len()).filter(|&solid| case.solids[solid].motion.is_some());
        Self {
            solids: moving.map(pieces_of).collect(),
        }
    }

    fn poses(&self, case: &Case, times: [f64; 2]) -> Result<Vec<Pose>> {
        let pose = |(solid, pieces): &(usize, Vec<Piece>)| {
            let motion = case.solids[*solid].motion.as_ref();
            let [now, later] = times.map(|time| motion.map(|m| m.pose(time)).unwrap_or_default());
            if !(now.to_matrix() + later.to_matrix()).sum().is_finite() {
                let problem = format!("`motion` is not finite at t = {:.4} s", times[0]);
                let help = "guard its formulas against division by zero";
                let key = format!("solid.{solid}.motion");
                return Err(case.source.error_at(&key, problem, help).into());
            }
            let places = pieces
                .iter()
                .map(|p| (now * Point::from(p.position)).coords);
            let [low, high] = bounds_of(places.collect::<Vec<_>>().iter());
            let margin = Vector::repeat(2.0 * case.solver.spacing);
            Ok(Pose {
                solid: *solid,
                now,
                later,
                bounds: [low - margin, high + margin],
            })
        };
        self.solids.iter().map(pose).collect()
    }

    pub fn place(&self, case: &Case, layout: &Setup, time: f64) -> Result<Vec<Placed>> {
        let (sites, horizon) = (&layout.sites, longest_step(case, layout.sound_speed));
        let poses = self.poses(case, [time, time + horizon])?;
        let mut placed = Vec::new();
        for (pose, (_, pieces)) in poses.iter().zip(&self.solids) {
            let is_open = |point: &Vector| {
                let mut others = poses.iter().filter(|other| other.solid != pose.solid);
                !is_wall(case, sites, point) && !others.any(|other| other.covers(case, point))
            };
            let place = |unmoved: &Piece| {
                let [now, later] =
                    [pose.now, pose.later].map(|to| to * Point::from(unmoved.position));
                let mut piece = Piece {
                    position: now.coords,
                    ..*unmoved
                };
                match &mut piece.form {
                    Form::Ghost(weight) => {
                        *weight *=
                            Some(free_share(sites, &now.coords)).filter(|&free| free > 0.0)?;
                    }
                    Form::Facet { normal, .. } => {
                        *normal = pose.now * *normal;
                        let turn = pose.now.rotation.to_rotation_matrix().into_inner();
                        piece.half_size = turn.abs() * piece.half_size;
                        piece = part_of(case, &piece, is_open, 1.0)?;
                    }
                }
                let drift = (later - now) / horizon;
                Some(Placed { piece, drift })
            };
            placed.par_extend(pieces.par_iter().filter_map(place));
        }
        let is_covered = |point: &Vector| poses.iter().any(|pose| pose.covers(case, point));
        let cancelled = (layout.pieces.par_iter())
            .filter(|piece| poses.iter().any(|pose| pose.is_near(&piece.position)))
            .filter(|piece| piece.motion(case).is_none())
            .filter_map(|piece| part_of(case, piece, is_covered, -1.0));
        placed.par_extend(cancelled.map(|piece| Placed {
            piece,
            drift: Vector::zeros(),
        }));
        Ok(placed)
    }
}

/// The part of a facet before which `holds`, with its area times `sign`.
fn part_of(
    case: &Case,
    facet: &Piece,
    holds: impl Fn(&Vector) -> bool,
    sign: f64,
) -> Option<Piece> {
    let Form::Facet { normal, .. } = facet.form else {
        return None;
    };
    // The samples form a grid over the facet's shadow along the axis nearest to its normal.
    let (dimensions, axis) = (case.domain.dimensions, normal.iamax());
    let across: usize = if dimensions == 2 { 8 } else { 3 };
    let samples = across.pow(dimensions as u32 - 1);
    let offset = |sample: usize| {
        let mut offset = Vector::zeros();
        let others = (0..dimensions).filter(|&other| other != axis);
        for (other, place) in others.zip([sample % across, sample / across]) {
            offset[other] = ((2 * place + 1) as f64 / across as f64 - 1.0) * facet.half_size[other];
        }
        offset[axis] = -offset.dot(&normal) / normal[axis];
        offset
    };
    let before = facet.position + CONTACT * case.solver.spacing * normal;
    let kept = (0..samples).map(offset).filter(|to| holds(&(before + to)));
    let (count, sum) = kept.fold((0.0, Vector::zeros()), |(n, sum), to| (n + 1.0, sum + to));
    let mut part = facet.clone();
    part.position += sum / f64::max(count, 1.0);
    if let Form::Facet { area, .. } = &mut part.form {
        *area *= sign * count / samples as f64;
    }
    (count > 0.0).then_some(part)
}

/// The share of a cell about the point that no fixed wall takes.
fn free_share(sites: &CellMap, point: &Vector) -> f64 {
    let lattice = &sites.lattice;
    let first = lattice.cell_at(&(point - lattice.cell_size / 2.0));
    let of_corner = |corner: usize| {
        let (mut cell, mut overlap) = (first, 1.0);
        for axis in lattice.axes() {
            cell[axis] = cell[axis].saturating_add((corner >> axis & 1) as i32);
            overlap *= 1.0 - (point - lattice.centre(cell))[axis].abs() / lattice.cell_size[axis];
        }
        let index = lattice
            .index(cell)
            .filter(|&index| sites.kinds[index] != CellKind::Solid)?;
        Some(overlap * (1.0 - sites.cuts.get(&index).map_or(0.0, |cut| cut.solid_fraction)))
    };
    (0..1 << lattice.dimensions).filter_map(of_corner).sum()
}
