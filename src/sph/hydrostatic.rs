//! The pressure of fluids at rest, integrated from cell to cell.

use std::collections::VecDeque;

use super::fill::Particle;
use super::model::density;
use crate::case::{Case, Domain};
use crate::geometry::{Sites, Vector};

/// Along a periodic axis gravity drives a flow, and no pressure can balance it.
pub fn balanced_gravity(domain: &Domain) -> Vector {
    Vector::from_fn(|axis, _| {
        if domain.periodic[axis] {
            0.0
        } else {
            domain.gravity[axis]
        }
    })
}

/// Gives each particle its pressure, from zero at a free surface or at the top of a closed body.
///
/// A column takes the weight of what is above it where it can. Only fluid under a solid takes its
/// pressure from the side or from below.
pub fn settle(case: &Case, sites: &Sites, particles: &mut [Particle]) {
    let (lattice, gravity) = (&sites.lattice, balanced_gravity(&case.domain));
    let vertical = gravity.iamax();
    let down = if gravity[vertical] < 0.0 { -1 } else { 1 };
    let half_cell_weight = gravity[vertical].abs() * lattice.cell_size[vertical] / 2.0;
    let particle_in = |cell: usize| {
        particles
            .binary_search_by_key(&cell, |other| other.cell)
            .ok()
    };
    let mut pressures = vec![f64::NAN; particles.len()];

    let spread = |pressures: &mut [f64], mut downward: Vec<(usize, f64)>| {
        let mut sideways = VecDeque::new();
        while let Some((a, pressure)) = downward.pop().or_else(|| sideways.pop_front()) {
            if !pressures[a].is_nan() {
                continue;
            }
            pressures[a] = pressure;
            let cell = lattice.cell(particles[a].cell);
            for (axis, steps) in lattice.axes().flat_map(|axis| [(axis, -1), (axis, 1)]) {
                let neighbour = lattice.neighbour(cell, axis, steps).and_then(particle_in);
                let Some(b) = neighbour.filter(|&b| pressures[b].is_nan()) else {
                    continue;
                };
                let density = density(case, (particles[a].fraction + particles[b].fraction) / 2.0);
                let head = gravity.dot(&(particles[b].position - particles[a].position));
                if (axis, steps) == (vertical, down) {
                    downward.push((b, pressure + density * head));
                } else {
                    sideways.push_back((b, pressure + density * head));
                }
            }
        }
    };
    let seed = |a: usize| (a, density(case, particles[a].fraction) * half_cell_weight);

    let under_empty_space = |&a: &usize| {
        let above = lattice.neighbour(lattice.cell(particles[a].cell), vertical, -down);
        above.is_some_and(|cell| sites.room(cell).is_some() && particle_in(cell).is_none())
    };
    spread(
        &mut pressures,
        (0..particles.len())
            .filter(under_empty_space)
            .map(seed)
            .collect(),
    );

    let mut rest: Vec<usize> = (0..particles.len())
        .filter(|&a| pressures[a].is_nan())
        .collect();
    let depth = |a: usize| gravity.dot(&particles[a].position);
    rest.sort_by(|&a, &b| depth(a).total_cmp(&depth(b)));
    for a in rest {
        if pressures[a].is_nan() {
            spread(&mut pressures, vec![seed(a)]);
        }
    }

    for (particle, pressure) in particles.iter_mut().zip(pressures) {
        if !particle.pressure_is_given {
            particle.pressure = pressure;
        }
    }
}
