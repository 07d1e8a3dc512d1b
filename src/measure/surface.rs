//! The walls as facets, and the points in front of them at which the flow is sampled.

use rayon::prelude::*;

use super::is_free;
use super::movers::Movers;
use super::wall_stress::{Contact, WallReading};
use crate::base::{Result, Vector};
use crate::case::walls::{CellMap, Facet, WallOwner, facets, facets_of_moving};
use crate::case::{Case, Sampling};
use crate::geometry::{Domain, Lattice};
use crate::solver::Solver;

/// The distances of the samples from the wall, in spacings. Particles begin half a spacing from it.
/// A lattice's wall is a staircase, and a sample must lie clear of its corners.
const PARTICLE_LAYERS: [f64; 2] = [0.5, 3.0];
const LATTICE_LAYERS: [f64; 3] = [1.5, 2.5, 3.5];
/// A facet with less clearance than this, in spacings, touches a solid or a side and is dry.
const CONTACT: f64 = 0.05;
/// The number of facets sampled in one call.
const BATCH: usize = 1 << 14;

/// How far from the wall to sample.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// Only the layers that the pressure and the shear need.
    Wall,
    /// All layers, which also gives the stream's velocity for the cavitation index.
    Stream,
}

pub struct Surface {
    /// The fixed facets, and then those of moving solids at their positions before any motion.
    pub facets: Vec<Facet>,
    /// The clearance of each fixed facet.
    rooms: Vec<Room>,
}

/// The space that the fixed solids and the domain's sides leave in front of a facet.
#[derive(Clone, Copy, Default)]
struct Room {
    /// The number of sample layers that fit, which is zero if the facet is dry.
    layers: usize,
    /// The distance to the first layer, in metres. It is less than usual in a sharp corner.
    distance: f64,
}

impl Surface {
    pub fn new(case: &Case) -> Self {
        let spacing = case.solver.spacing;
        let sites = CellMap::new(case, Lattice::new(&case.domain, spacing, spacing));
        let with_room = |facet| (Room::before(case, &facet), facet);
        let is_wall = |facet: &Facet| match facet.owner {
            WallOwner::Solid(entry) => !case.solids[entry].is_casing(),
            WallOwner::Boundary(_) | WallOwner::PlainSide => true,
        };
        let fixed = facets(case, &sites)
            .into_par_iter()
            .filter(is_wall)
            .map(with_room);
        let (rooms, mut facets): (_, Vec<_>) = fixed.filter(|(room, _)| room.layers > 0).unzip();
        for solid in (0..case.solids.len()).filter(|&i| case.solids[i].motion.is_some()) {
            facets.append(&mut facets_of_moving(case, &sites.lattice, solid));
        }
        Self { facets, rooms }
    }

    /// A sampler for a single facet, or `None` if that is dry.
    pub fn of_facet(case: &Case, facet: Facet) -> Option<Self> {
        let room = Room::before(case, &facet);
        (room.layers > 0).then(|| Self {
            facets: vec![facet],
            rooms: vec![room],
        })
    }

    /// A sampler for some of the walls, or `None` if they have no facets.
    pub fn part(&self, owners: &[WallOwner]) -> Option<Self> {
        let own = (0..self.facets.len()).filter(|&i| owners.contains(&self.facets[i].owner));
        let part = Self {
            facets: own.clone().map(|i| self.facets[i].clone()).collect(),
            rooms: own.filter_map(|i| self.rooms.get(i).copied()).collect(),
        };
        (!part.facets.is_empty()).then_some(part)
    }

    /// Calls `take` with each facet's index, the facet at its current position, and its wall
    /// values.
    pub fn read(
        &self,
        case: &Case,
        solver: &mut dyn Solver,
        reach: Reach,
        mut take: impl FnMut(usize, &Facet, &WallReading),
    ) -> Result<()> {
        let (time, spacing) = (solver.progress().time, case.solver.spacing);
        let (movers, gravity) = (Movers::at(case, time), case.gravity_at(time)?);
        let most = match reach == Reach::Wall && !case.solver.method.is_lattice() {
            true => 1,
            false => usize::MAX,
        };
        for first in (0..self.facets.len()).step_by(BATCH) {
            let (mut points, mut contacts) = (Vec::new(), Vec::new());
            for (index, facet) in self.facets.iter().enumerate().skip(first).take(BATCH) {
                let (facet, velocity, room) = match movers.carry(facet) {
                    Some((facet, velocity)) => {
                        (facet.clone(), velocity, Room::before(case, &facet))
                    }
                    None => (facet.clone(), Vector::zeros(), self.rooms[index]),
                };
                let touching = wrapped(&case.domain, before(&facet, CONTACT * spacing));
                let count = if movers.cover(&touching) {
                    0
                } else {
                    room.layers.min(most)
                };
                let distances = layers(case)
                    .iter()
                    .map(|n| n / layers(case)[0] * room.distance);
                points.extend(
                    distances
                        .take(count)
                        .map(|distance| before(&facet, distance)),
                );
                let distance = room.distance;
                contacts.push((
                    count,
                    Contact {
                        facet,
                        velocity,
                        distance,
                    },
                ));
            }
            let samples = solver.sample(&points, Sampling::Kernel)?;
            let mut rest = &samples[..];
            for (index, (count, contact)) in (first..).zip(contacts) {
                let own;
                (own, rest) = rest.split_at(count);
                take(
                    index,
                    &contact.facet,
                    &contact.reading(case, time, &gravity, own),
                );
            }
        }
        Ok(())
    }
}

impl Room {
    fn before(case: &Case, facet: &Facet) -> Self {
        let Case { domain, solver, .. } = case;
        let has_room = |spacings: &&f64| {
            let point = wrapped(domain, before(facet, **spacings * solver.spacing));
            point >= domain.min && point <= domain.max && is_free(case, &point)
        };
        if !has_room(&&CONTACT) {
            return Self::default();
        }
        let layers = layers(case);
        let nearer = [layers[0], layers[0] / 2.0, layers[0] / 4.0];
        let first = *nearer.iter().find(has_room).unwrap_or(&CONTACT);
        let further = layers[1..]
            .iter()
            .take_while(|n| first == layers[0] && has_room(n));
        Self {
            layers: 1 + further.count(),
            distance: first * solver.spacing,
        }
    }
}

fn layers(case: &Case) -> &'static [f64] {
    match case.solver.method.is_lattice() {
        true => &LATTICE_LAYERS,
        false => &PARTICLE_LAYERS,
    }
}

fn before(facet: &Facet, distance: f64) -> Vector {
    facet.centre + distance * facet.normal
}

fn wrapped(domain: &Domain, mut point: Vector) -> Vector {
    for axis in (0..3).filter(|&axis| domain.periodic[axis]) {
        let (min, max) = (domain.min[axis], domain.max[axis]);
        point[axis] = min + (point[axis] - min).rem_euclid(max - min);
    }
    point
}
