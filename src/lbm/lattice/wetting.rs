//! The tables of wall normals and contact angles that the wetting kernels read.

use rayon::prelude::*;

use super::arguments::WallCell;
use crate::base::{Cell, Vector};
use crate::case::Case;
use crate::device::Real;
use crate::lbm::cells::ghosts::{GHOST_SOURCES, ghost_sources};
use crate::lbm::cells::map::{CellMap, Surface};
use crate::lbm::cells::numbering::{Numbering, OwnCells};
use crate::lbm::cells::stencil::{as_vector, directions, laplacian_weight};
use crate::lbm::discretisation::{Units, reals};
use crate::lbm::setup::Setup;

/// How each ghost cell gets its values. Each cluster of ghosts has its rows together, and a row has
/// a value for each ghost of the cluster.
pub struct Ghosts<R> {
    /// A row for each source cell. A ghost with fewer sources has cell 0 with a weight of zero.
    pub sources: Vec<i32>,
    /// Rows for the sources' weights, and for the normal into the fluid. Then two for each pair of
    /// fluids: the contact angle's cosine, and that times the depth behind the sources.
    pub values: Vec<R>,
}

impl<R: Real> Ghosts<R> {
    pub const NONE: Self = Self {
        sources: Vec::new(),
        values: Vec::new(),
    };

    pub fn new(map: &CellMap, numbering: &Numbering, cosines: &[R], cluster: usize) -> Self {
        let (dimensions, fluids) = (map.lattice.dimensions, map.case.fluids.len());
        let pairs = fluids * (fluids - 1) / 2;
        let rows = GHOST_SOURCES + dimensions + 2 * pairs;
        let padded = numbering.ghosts.len().next_multiple_of(cluster);
        let mut sources = vec![0; padded * GHOST_SOURCES];
        let mut values = vec![R::zeroed(); padded * rows];
        let describe = |((cells, sources), values): ((&[Cell], &mut [i32]), &mut [R])| {
            for (lane, &cell) in cells.iter().enumerate() {
                let mut set = |row: usize, value| values[row * cluster + lane] = R::from_f64(value);
                let (normal, mut depth) = (map.wall_normal(cell), 0.0);
                for (row, (source, weight)) in (0..).zip(ghost_sources(map, cell, &normal)) {
                    let index = numbering.index(source).unwrap_or_default();
                    sources[row * cluster + lane] = index as i32;
                    set(row, weight);
                    depth += weight * (as_vector(source) - as_vector(cell)).dot(&normal);
                }
                // Without a normal, there is no contact angle.
                let Some(wall) = map.wall(cell).filter(|_| normal != Vector::zeros()) else {
                    continue;
                };
                (0..dimensions).for_each(|axis| set(GHOST_SOURCES + axis, normal[axis]));
                for pair in 0..pairs {
                    let cosine: f64 = cosines[wall.number(map.case) * pairs + pair].into();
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

/// The own and halo cells that have a link to a wall.
pub fn wall_cells<R: Real>(
    map: &CellMap,
    own: &OwnCells,
    numbering: &Numbering,
) -> Vec<WallCell<R>> {
    let describe = |(index, cell): (usize, Cell)| {
        let (_, surface) = map.nearest_wall(cell)?;
        let normal = map.wall_normal(cell);
        (normal != Vector::zeros()).then(|| WallCell {
            normal: reals(&normal),
            cell: index as i32,
            surface: surface.number(map.case) as i32,
        })
    };
    let own = (0..own.len())
        .into_par_iter()
        .map(|index| (index, own.cell(index)));
    let halo = numbering.halo.par_iter().enumerate();
    let halo = halo.map(|(place, &(_, cell))| (numbering.first_halo + place, cell));
    own.chain(halo).filter_map(describe).collect()
}

/// A wall's normal that points away from a link by more than this belongs to its other face.
const OTHER_FACE: f64 = -0.3;
/// Two normals with a greater cosine than this are of one face.
const SAME_FACE: f64 = 0.5;

/// For each own cell, the area of its walls times the cosine of the first fluid's contact angle.
/// The links through a wall, weighted as in the Laplacian and projected on its normal, add up to
/// its true area and not to that of its stairs.
pub fn adhesions<R: Real>(setup: &Setup, map: &CellMap, numbering: &Numbering) -> Vec<R> {
    let (case, dimensions) = (map.case, map.lattice.dimensions);
    let cosines = contact_cosines::<f64>(case, setup.units());
    let describe = |&ghost: &Cell| match (map.surface(ghost), &case.protocol) {
        (Some(surface), _) if !surface.is_open(case) => {
            (cosines[surface.number(case)], map.wall_normal(ghost))
        }
        // The fluid that a porous plate passes wets it completely.
        (_, Some(protocol)) if map.is_in_porous_plate(ghost) => {
            let (_, sign) = setup.units().pair([1 - protocol.fluid, protocol.fluid]);
            (sign, -Vector::ith(protocol.axis, 1.0))
        }
        _ => (0.0, Vector::zeros()),
    };
    let walls: Vec<_> = numbering.ghosts.par_iter().map(describe).collect();
    let of_link = |cell: Cell, own_normal: &Vector, step: Cell| {
        let index = numbering.index(map.upstream(cell, step))?;
        let (cosine, normal) = walls[index.checked_sub(numbering.first_ghost())?];
        // The wall crosses the link's middle, where a curved one has the mean of the ends' normals.
        let projection = match normal.dot(own_normal) > SAME_FACE {
            true => (normal + own_normal).normalize().dot(&as_vector(step)),
            false => normal.dot(&as_vector(step)),
        };
        let is_thin = normal == Vector::zeros() || projection < OTHER_FACE;
        let share = if is_thin { 1.0 } else { projection };
        Some(cosine * share * laplacian_weight(step, dimensions))
    };
    let of_cell = |index: usize| {
        let (cell, steps) = (setup.own.cell(index), &directions(dimensions)[1..]);
        let normal = map.wall_normal(cell);
        let adhesion: f64 = steps
            .iter()
            .filter_map(|&step| of_link(cell, &normal, step))
            .sum();
        // A reservoir's own fluid wets it, or the other would wick along it to the open side.
        let protocol = case.protocol.as_ref();
        let own = protocol.and_then(|protocol| protocol.reservoir_fluid(&setup.centre(index)));
        R::from_f64(own.map_or(adhesion, |own| {
            adhesion.abs() * setup.units().pair([own, 1 - own]).1
        }))
    };
    (0..setup.own.len()).into_par_iter().map(of_cell).collect()
}

/// For each surface and pair of fluids, the cosine of the contact angle through the lighter fluid.
pub fn contact_cosines<R: Real>(case: &Case, units: &Units) -> Vec<R> {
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
