//! Ghost cells lie behind walls and open sides, and take their values from the fluid cells nearby.

use super::map::CellMap;
use super::stencil::{as_vector, directions, minus, plus};
use crate::base::{Cell, Vector};

/// The most fluid cells that a ghost takes its values from.
pub const GHOST_SOURCES: usize = 4;

/// Up to three links, each with a positive weight, whose weighted sum is the normal.
fn links_along(normal: &Vector) -> Vec<(Cell, f64)> {
    let mut axes = [0, 1, 2];
    axes.sort_by(|&a, &b| normal[b].abs().total_cmp(&normal[a].abs()));
    let [largest, middle, smallest] = axes.map(|axis| normal[axis].abs());
    let [first, second, third] = axes.map(|axis| {
        let mut step = [0; 3];
        step[axis] = normal[axis].signum() as i32;
        step
    });
    let overshoot = (middle + smallest - largest).max(0.0) / 2.0;
    let mut links = vec![
        (first, largest - middle - smallest),
        (plus(first, second), middle - overshoot),
        (plus(first, third), smallest - overshoot),
        (plus(second, third), overshoot),
    ];
    links.retain(|&(_, weight)| weight > 1e-6);
    links
}

/// The fluid cells that lie along a ghost's normal, or failing that beside it, with weights that
/// sum to one.
pub fn ghost_sources(map: &CellMap, ghost: Cell, normal: &Vector) -> Vec<(Cell, f64)> {
    let mut sources = match map.wall(ghost) {
        Some(_) => links_along(normal),
        None => vec![([0; 3], 1.0)],
    };
    // A source behind a side of the domain is replaced by the nearest cell inside.
    for (step, _) in &mut sources {
        *step = minus(map.within_sides(plus(ghost, *step)), ghost);
    }
    let is_fluid = |step: Cell| map.is_fluid(plus(ghost, step));
    sources.retain(|&(step, _)| is_fluid(step));
    if sources.is_empty() {
        let steps = directions(map.lattice.dimensions).iter().copied();
        let beside: Vec<Cell> = steps.filter(|&step| is_fluid(step)).collect();
        let nearest = |step: &&Cell| as_vector(**step).norm() == as_vector(beside[0]).norm();
        sources.extend(beside.iter().filter(nearest).map(|&step| (step, 1.0)));
    }
    sources.truncate(GHOST_SOURCES);
    let total: f64 = sources.iter().map(|(_, weight)| weight).sum();
    let normalised = |(step, weight)| (plus(ghost, step), weight / total);
    sources.into_iter().map(normalised).collect()
}
