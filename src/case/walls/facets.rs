//! The wetted side of all walls, cut into flat facets of at most one cell.

use rayon::prelude::*;

use super::rays::{Hit, Ray, Scene};
use super::scenes::{FixedWalls, RAY_OFFSET, SingleShape};
use super::{CellMap, WallOwner};
use crate::base::{Cell, Vector};
use crate::case::Case;
use crate::geometry::{Block, Blocks, Lattice, Shape};

/// The cosine of the widest angle between the normals within a facet.
const MIN_NORMAL_COSINE: f64 = 0.9;

#[derive(Debug, Clone)]
pub struct Facet {
    pub centre: Vector,
    /// It points into the fluid.
    pub normal: Vector,
    /// A length in 2D.
    pub area: f64,
    /// The half size of a box about the centre that holds the facet.
    pub half_size: Vector,
    pub owner: WallOwner,
}

/// The facets of the sides and the fixed solids in some blocks, in the order of the lattice. They go
/// on into the margins behind an open side.
pub fn facets(case: &Case, lattice: &Lattice, blocks: &Blocks) -> Vec<Facet> {
    let around = blocks
        .iter()
        .flat_map(|&block| lattice.blocks_near(&lattice.cells_of(block), 1));
    let cell_map = CellMap::new(lattice.clone()).covering(case, &around.collect());
    let of_cell = |cell| {
        facets_of_cell(case, &cell_map, cell)
            .into_iter()
            .map(move |facet| (cell, facet))
    };
    let of_block = |&block: &Block| lattice.cells_of(block).cells().flat_map(of_cell);
    let mut facets = Vec::from_par_iter(blocks.par_iter().flat_map_iter(of_block));
    facets.par_sort_by_key(|&([x, y, z], _)| [z, y, x]);
    facets.into_iter().map(|(_, facet)| facet).collect()
}

pub fn facets_of_cell(case: &Case, cell_map: &CellMap, cell: Cell) -> Vec<Facet> {
    let scene = FixedWalls::new(case, cell_map);
    match scene.needs_search(cell) {
        Some(searches) => facets_in(&scene.about(cell), &cell_map.lattice, cell, searches),
        None => Vec::new(),
    }
}

/// The facets of one moving solid, before its motion.
pub fn facets_of_moving(case: &Case, lattice: &Lattice, solid: usize) -> Vec<Facet> {
    let scene = SingleShape(&case.solids[solid].shape, solid);
    let cells = cells_near(scene.0, lattice).into_par_iter();
    cells
        .flat_map_iter(|cell| facets_in(&scene, lattice, cell, true))
        .collect()
}

/// The cells that a moving solid may touch. It may start outside the domain, by up to the domain's
/// length.
pub fn cells_near(shape: &Shape, lattice: &Lattice) -> Vec<Cell> {
    let beyond = |axis: usize| match axis < lattice.dimensions && !lattice.periodic[axis] {
        true => lattice.counts[axis],
        false => 0,
    };
    let low = [0, 1, 2].map(|axis| -beyond(axis));
    let high = [0, 1, 2].map(|axis| lattice.counts[axis] - 1 + beyond(axis));
    let (mut cells, mut boxes) = (Vec::new(), vec![(low, high)]);
    while let Some((low, high)) = boxes.pop() {
        let margin = lattice.cell_size;
        if !shape.may_touch(
            &(lattice.centre(low) - margin),
            &(lattice.centre(high) + margin),
        ) {
            continue;
        }
        match (0..3)
            .filter(|&i| high[i] > low[i])
            .max_by_key(|&i| high[i] - low[i])
        {
            None => cells.push(low),
            Some(axis) => {
                let (mut below, mut above) = (high, low);
                below[axis] = (low[axis] + high[axis]).div_euclid(2);
                above[axis] = below[axis] + 1;
                boxes.extend([(above, high), (low, below)]);
            }
        }
    }
    cells
}

fn facets_in(scene: &dyn Scene, lattice: &Lattice, cell: Cell, searches: bool) -> Vec<Facet> {
    let dimensions = lattice.dimensions;
    let across: usize = if dimensions == 2 { 12 } else { 4 };
    let pitch = lattice.cell_size / across as f64;
    let corner = lattice.centre(cell) - lattice.cell_size / 2.0;
    let mut groups: Vec<Vec<(Hit, f64)>> = Vec::new();
    for axis in lattice.axes() {
        let others = || lattice.axes().filter(move |&other| other != axis);
        let section: f64 = others().map(|other| pitch[other]).product();
        for ray in 0..across.pow(dimensions as u32 - 1) {
            let length = lattice.cell_size[axis];
            let mut from = corner + Vector::ith(axis, RAY_OFFSET * length);
            for (other, place) in others().zip([ray % across, ray / across]) {
                from[other] += (place as f64 + 0.5) * pitch[other];
            }
            let ray = Ray {
                from,
                axis,
                length,
                dimensions,
            };
            for hit in ray.hits(scene, searches) {
                // The rays of each axis account for the share of the area that is the square of the
                // normal's component, so grazing rays add little noise.
                let area = section * hit.normal[axis].abs();
                let is_coplanar_with = |first: &Hit| {
                    first.owner == hit.owner
                        && first.normal.dot(&hit.normal) > MIN_NORMAL_COSINE
                        && (hit.point - first.point).dot(&first.normal).abs() < 0.3 * length
                };
                match groups
                    .iter_mut()
                    .find(|group| is_coplanar_with(&group[0].0))
                {
                    Some(group) => group.push((hit, area)),
                    None => groups.push(vec![(hit, area)]),
                }
            }
        }
    }
    (groups.iter().filter_map(|hits| merged(hits, &pitch))).collect()
}

fn merged(hits: &[(Hit, f64)], pitch: &Vector) -> Option<Facet> {
    let sum = |of: fn(&Hit) -> Vector| -> Vector { hits.iter().map(|(h, a)| *a * of(h)).sum() };
    let area = sum(|hit| hit.normal);
    let normal = area.try_normalize(0.0)?;
    let centre = sum(|hit| hit.point) / hits.iter().map(|(_, area)| area).sum::<f64>();
    let spread = hits.iter().map(|(hit, _)| (hit.point - centre).abs());
    let in_plane = normal.map(|along| (1.0 - along * along).max(0.0).sqrt());
    Some(Facet {
        centre,
        normal,
        area: area.norm(),
        half_size: spread.reduce(|a, b| a.sup(&b))? + pitch.component_mul(&in_plane) / 2.0,
        owner: hits[0].0.owner,
    })
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    fn facets_of(domain: &str, solid: &str) -> Vec<Facet> {
        let text = format!(
            "format = 1\nsolver = {{ method = 'sph-mixture', spacing = 0.05 }}\ntime.end = 1\n\
             fluids.water = {{ density = 1000, viscosity = 1e-3 }}\ndomain = {{ {domain} }}\n\
             [[fill]]\n[[solid]]\n{solid}"
        );
        let case = Case::parse("test", &text, &[]).unwrap();
        let lattice = Lattice::new(&case.domain, 0.05, 0.13);
        facets(
            &case,
            &lattice,
            &CellMap::blocks_at_walls(&case, &lattice, |_, _| true),
        )
    }

    fn total(facets: &[Facet], owner: WallOwner, value: impl Fn(&Facet) -> f64) -> f64 {
        let own = facets.iter().filter(|facet| facet.owner == owner);
        own.map(|facet| facet.area * value(facet)).sum()
    }

    #[test]
    fn a_ball_has_its_area_and_encloses_its_volume() {
        let ball = "sphere = { centre = [0.51, 0.47, 0.5], radius = 0.3 }";
        let facets = facets_of("min = [0, 0, 0], max = [1, 1, 1]", ball);
        let area = total(&facets, WallOwner::Solid(0), |_| 1.0);
        let volume = total(&facets, WallOwner::Solid(0), |f| {
            f.centre.dot(&f.normal) / 3.0
        });
        assert!((area / (4.0 * PI * 0.09) - 1.0).abs() < 0.005, "{area}");
        assert!(
            (volume / (4.0 * PI * 0.009) - 1.0).abs() < 0.005,
            "{volume}"
        );
        assert!((total(&facets, WallOwner::PlainSide, |_| 1.0) - 6.0).abs() < 1e-9);
    }

    #[test]
    fn what_a_solid_covers_of_a_side_is_left_out() {
        let wedge = "polygon = [[0.2, 0], [0.6, 0], [0.6, 0.3]]";
        let facets = facets_of("min = [0, 0], max = [1, 1], periodic = ['x']", wedge);
        let wedge = total(&facets, WallOwner::Solid(0), |_| 1.0);
        assert!((wedge - 0.8).abs() < 0.003, "{wedge}");
        assert!((total(&facets, WallOwner::PlainSide, |_| 1.0) - 1.6).abs() < 0.003);
        let slope = facets.iter().filter(|facet| facet.normal.x < -0.1);
        assert!(slope.clone().count() > 8);
        assert!(slope.into_iter().all(|f| (f.normal.y - 0.8).abs() < 0.003));
    }
}
