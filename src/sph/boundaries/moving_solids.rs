//! Where the wall elements of the moving solids are at one time.
//!
//! A solid may slide into another, and the overlap must count once. A ghost loses weight there. A
//! facet keeps only its part that is outside all other solids, and the part of a fixed facet that a
//! moving solid covers is cancelled by a facet of negative area.

use nalgebra::Isometry3;
use rayon::prelude::*;

use crate::base::{Result, Vector};
use crate::case::Case;
use crate::case::walls::{CellMap, WallOwner, is_wall};
use crate::geometry::bounds_of;
use crate::sph::model::time_step::longest_step;
use crate::sph::setup::Setup;
use crate::sph::setup::wall_elements::{ElementKind, Point, WallElement, WallElements};

/// How far in front of a facet a covering solid is looked for, in spacings.
const CONTACT_DISTANCE: f64 = 0.02;

pub struct MovingElement {
    pub element: WallElement,
    /// The velocity of the solid's motion there.
    pub motion: Vector,
}

/// A moving solid, with its pose now and at the end of the longest step.
struct Pose {
    solid: usize,
    now: Isometry3<f64>,
    later: Isometry3<f64>,
    /// A box around its elements now.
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

pub struct MovingSolids {
    /// Each moving solid's index and elements, before any motion.
    solids: Vec<(usize, Vec<WallElement>)>,
}

impl MovingSolids {
    pub fn new(case: &Case, setup: &Setup) -> Self {
        let pieces_of = |solid| {
            let own = |element: &&WallElement| element.owner == WallOwner::Solid(solid);
            (solid, setup.elements.iter().filter(own).cloned().collect())
        };
        let moving = case.moving_solids.iter().copied();
        Self {
            solids: moving.map(pieces_of).collect(),
        }
    }

    fn poses(&self, case: &Case, times: [f64; 2]) -> Result<Vec<Pose>> {
        let pose = |(solid, elements): &(usize, Vec<WallElement>)| {
            let motion = case.solids[*solid].motion.as_ref();
            let [now, later] = times.map(|time| motion.map(|m| m.pose(time)).unwrap_or_default());
            if !(now.to_matrix() + later.to_matrix()).sum().is_finite() {
                let problem = format!("`motion` is not finite at t = {:.4} s", times[0]);
                let help = "guard its formulas against division by zero";
                let key = format!("solid.{solid}.motion");
                return Err(case.source.error_at(&key, problem, help).into());
            }
            let places = elements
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

    pub fn place(
        &self,
        case: &Case,
        setup: &Setup,
        walls: &WallElements,
        time: f64,
    ) -> Result<Vec<MovingElement>> {
        let (cell_map, step) = (&setup.cell_map, longest_step(case, setup.sound_speed));
        let poses = self.poses(case, [time, time + step])?;
        let mut moved = Vec::new();
        for (pose, (_, elements)) in poses.iter().zip(&self.solids) {
            let is_free = |point: &Vector| {
                let mut others = poses.iter().filter(|other| other.solid != pose.solid);
                // A solid that spans a period has no ends there, as it meets its own image.
                let image = case.domain.wrapped(*point);
                let has_wrapped = (image - point).norm() > case.solver.spacing;
                !(is_wall(case, cell_map, point)
                    || others.any(|other| other.covers(case, point))
                    || has_wrapped && pose.covers(case, &image))
            };
            let place = |unmoved: &WallElement| {
                let [now, later] =
                    [pose.now, pose.later].map(|to| to * Point::from(unmoved.position));
                let mut element = WallElement {
                    position: now.coords,
                    ..*unmoved
                };
                match &mut element.kind {
                    ElementKind::Ghost(weight) => {
                        *weight *= Some(free_share(case, cell_map, &now.coords))
                            .filter(|&free| free > 0.0)?;
                    }
                    ElementKind::Facet { normal, .. } => {
                        *normal = pose.now * *normal;
                        let turn = pose.now.rotation.to_rotation_matrix().into_inner();
                        element.half_size = turn.abs() * element.half_size;
                        element = part_of(case, &element, is_free, 1.0)?;
                    }
                }
                let motion = (later - now) / step;
                Some(MovingElement { element, motion })
            };
            moved.par_extend(elements.par_iter().filter_map(place));
        }
        let is_covered = |point: &Vector| poses.iter().any(|pose| pose.covers(case, point));
        let is_near = |point: &Vector| poses.iter().any(|pose| pose.is_near(point));
        let cancelled = (walls.fixed_in_order(is_near).into_par_iter())
            .filter_map(|element| part_of(case, element, is_covered, -1.0));
        moved.par_extend(cancelled.map(|element| MovingElement {
            element,
            motion: Vector::zeros(),
        }));
        Ok(moved)
    }
}

/// The part of a facet in front of which `holds` is true, with its area times `sign`.
fn part_of(
    case: &Case,
    facet: &WallElement,
    holds: impl Fn(&Vector) -> bool,
    sign: f64,
) -> Option<WallElement> {
    let ElementKind::Facet { normal, .. } = facet.kind else {
        return None;
    };
    // The samples form a grid over the facet's projection along the axis nearest to its normal.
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
    let before = facet.position + CONTACT_DISTANCE * case.solver.spacing * normal;
    let kept = (0..samples).map(offset).filter(|to| holds(&(before + to)));
    let (count, sum) = kept.fold((0.0, Vector::zeros()), |(n, sum), to| (n + 1.0, sum + to));
    let mut part = facet.clone();
    part.position += sum / f64::max(count, 1.0);
    if let ElementKind::Facet { area, .. } = &mut part.kind {
        *area *= sign * count / samples as f64;
    }
    (count > 0.0).then_some(part)
}

/// The share of a cell about the point that no fixed wall takes.
fn free_share(case: &Case, cell_map: &CellMap, point: &Vector) -> f64 {
    let lattice = &cell_map.lattice;
    let first = lattice.cell_at(&(point - lattice.cell_size / 2.0));
    let of_corner = |corner: usize| {
        let (mut cell, mut overlap) = (first, 1.0);
        for axis in lattice.axes() {
            cell[axis] = cell[axis].saturating_add((corner >> axis & 1) as i32);
            overlap *= 1.0 - (point - lattice.centre(cell))[axis].abs() / lattice.cell_size[axis];
        }
        overlap * cell_map.free_share(case, cell)
    };
    (0..1 << lattice.dimensions).map(of_corner).sum()
}
