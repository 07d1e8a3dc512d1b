//! What the wetting kernels need to know of the walls.

use rayon::prelude::*;

use super::arguments::{GHOST_SOURCES, WallCell};
use super::numbering::{Numbering, OwnCells};
use super::sites::{CellMap, Surface};
use super::stencil::{as_vector, directions, minus, plus};
use super::units::{Units, reals};
use crate::base::{Cell, Vector};
use crate::case::Case;
use crate::device::Real;

/// Up to three links, each with a positive weight, whose weighted sum is the normal.
fn links_along(normal: &Vector) -> Vec<(Cell, f64)> {
    let mut axes = [0, 1, 2];
    axes.sort_by(|&a, &b| normal[b].abs().total_cmp(&normal[a].abs()));
    let [most, next, least] = axes.map(|axis| normal[axis].abs());
    let [first, second, third] = axes.map(|axis| {
        let mut step = [0; 3];
        step[axis] = normal[axis].signum() as i32;
        step
    });
    let overshoot = (next + least - most).max(0.0) / 2.0;
    let mut links = vec![
        (first, most - next - least),
        (plus(first, second), next - overshoot),
        (plus(first, third), least - overshoot),
        (plus(second, third), overshoot),
    ];
    links.retain(|&(_, weight)| weight > 1e-6);
    links
}

/// The fluid cells that lie along a ghost's normal, or failing that beside it, with weights that sum
/// to one.
pub fn ghost_sources(sites: &CellMap, ghost: Cell, normal: &Vector) -> Vec<(Cell, f64)> {
    let mut sources = match sites.wall(ghost) {
        Some(_) => links_along(normal),
        None => vec![([0; 3], 1.0)],
    };
    // What lies behind a side is as its nearest cell.
    for (step, _) in &mut sources {
        *step = minus(sites.within_sides(plus(ghost, *step)), ghost);
    }
    let is_fluid = |step: Cell| sites.is_fluid(plus(ghost, step));
    sources.retain(|&(step, _)| is_fluid(step));
    if sources.is_empty() {
        let steps = directions(sites.lattice.dimensions).iter().copied();
        let beside: Vec<Cell> = steps.filter(|&step| is_fluid(step)).collect();
        let nearest = |step: &&Cell| as_vector(**step).norm() == as_vector(beside[0]).norm();
        sources.extend(beside.iter().filter(nearest).map(|&step| (step, 1.0)));
    }
    sources.truncate(GHOST_SOURCES);
    let total: f64 = sources.iter().map(|(_, weight)| weight).sum();
    let placed = |(step, weight)| (plus(ghost, step), weight / total);
    sources.into_iter().map(placed).collect()
}

/// The cells behind walls and open sides, as the stencils of their neighbours see them. Each cluster
/// of them has its rows together, with a value for each ghost in a row.
pub struct Ghosts<R> {
    /// The rows of `ghost_sources`. Where there are fewer, the first cell has no weight.
    pub sources: Vec<i32>,
    /// Rows for the sources' weights, and for the normal into the fluid. Then two for each pair of
    /// fluids: the contact angle's cosine, and that times the depth behind the sources.
    pub values: Vec<R>,
}

impl<R: Real> Ghosts<R> {
    pub fn new(sites: &CellMap, numbering: &Numbering, cosines: &[R], cluster: usize) -> Self {
        let (dimensions, fluids) = (sites.lattice.dimensions, sites.case.fluids.len());
        let pairs = fluids * (fluids - 1) / 2;
        let rows = GHOST_SOURCES + dimensions + 2 * pairs;
        let padded = numbering.ghosts.len().next_multiple_of(cluster);
        let mut sources = vec![0; padded * GHOST_SOURCES];
        let mut values = vec![R::zeroed(); padded * rows];
        let describe = |((cells, sources), values): ((&[Cell], &mut [i32]), &mut [R])| {
            for (lane, &cell) in cells.iter().enumerate() {
                let mut set = |row: usize, value| values[row * cluster + lane] = R::from_f64(value);
                let (normal, mut depth) = (sites.wall_normal(cell), 0.0);
                for (row, (source, weight)) in (0..).zip(ghost_sources(sites, cell, &normal)) {
                    let index = numbering.index(source).unwrap_or_default();
                    sources[row * cluster + lane] = index as i32;
                    set(row, weight);
                    depth += weight * (as_vector(source) - as_vector(cell)).dot(&normal);
                }
                // Without a normal, there is no contact angle.
                let Some(wall) = sites.wall(cell).filter(|_| normal != Vector::zeros()) else {
                    continue;
                };
                (0..dimensions).for_each(|axis| set(GHOST_SOURCES + axis, normal[axis]));
                for pair in 0..pairs {
                    let cosine: f64 = cosines[wall.number(sites.case) * pairs + pair].into();
                    set(GHOST_SOURCES + dimensions + 2 * pair, cosine);
                    set(GHOST_SOURCES + dimensions + 2 * pair + 1, cosine * depth);
                }
            }
        };
        (numbering.ghosts.par_chunks(cluster))
            .zip(sources.par_chunks_mut(cluster * GHOST_SOURCES))
            .zip(values.par_chunks_mut(cluster * rows))
            .for_each(describe);
        Self { sources, values }
    }
}

/// Own cells and other ranks' that have a link to a wall.
pub fn wall_cells<R: Real>(
    sites: &CellMap,
    own: &OwnCells,
    numbering: &Numbering,
) -> Vec<WallCell<R>> {
    let describe = |(index, cell): (usize, Cell)| {
        let (_, surface) = sites.nearest_wall(cell)?;
        let normal = sites.wall_normal(cell);
        (normal != Vector::zeros()).then(|| WallCell {
            normal: reals(&normal),
            cell: index as i32,
            surface: surface.number(sites.case) as i32,
        })
    };
    let own = (0..own.len())
        .into_par_iter()
        .map(|index| (index, own.cell(index)));
    let halo = numbering.halo.par_iter().enumerate();
    let halo = halo.map(|(place, &(_, cell))| (numbering.owned + place, cell));
    own.chain(halo).filter_map(describe).collect()
}

/// For each surface and pair of fluids, the cosine of the angle through the lighter.
pub fn cosines<R: Real>(case: &Case, units: &Units) -> Vec<R> {
    let pairs = case.fluids.len() * (case.fluids.len() - 1) / 2;
    let of_surface = |surface: Surface| {
        let mut cosines = vec![R::zeroed(); pairs];
        for interface in &case.interfaces {
            let own_angle = surface.wall(case).and_then(|wall| wall.contact_angle);
            let angle = own_angle.unwrap_or(interface.contact_angle);
            let (pair, sign) = units.pair(interface.between);
            // Exactly zero at a right angle.
            cosines[pair] = R::from_f64(sign * (90.0 - angle).to_radians().sin());
        }
        cosines
    };
    Surface::all(case).flat_map(of_surface).collect()
}
