//! A probe's `section` or `region`, as the cells that it sums over.

use super::read_at;
use crate::base::diagnostic::Result;
use crate::base::{Vector, readable};
use crate::case::reader::{Node, Section, vector_example};
use crate::case::sections::shapes;
use crate::case::walls::{patch_at, solid_at};
use crate::case::{Case, IntegrationRegion};
use crate::geometry::{Domain, Shape};

/// A larger extent is sampled more coarsely than the cells.
const MAX_POINTS: f64 = 250_000.0;

#[derive(Clone, Copy)]
struct Plane {
    at: Vector,
    normal: Vector,
    is_slanted: bool,
}

impl Plane {
    /// The axis that is nearest to the normal. Points are laid out across it, and then projected
    /// onto the plane.
    fn axis(&self) -> usize {
        self.normal.iamax()
    }

    fn project(&self, mut point: Vector) -> Vector {
        let axis = self.axis();
        point[axis] -= (point - self.at).dot(&self.normal) / self.normal[axis];
        point
    }
}

pub fn read(
    node: &Node,
    case: &Case,
    with_energy: bool,
) -> Result<(Vec<Vector>, IntegrationRegion)> {
    let domain = &case.domain;
    let is_section = node.name() == "section";
    let keys = Section::open_in(node, domain.dimensions)?;
    let plane = is_section.then(|| read_plane(&keys, domain)).transpose()?;
    let shape = shapes::read(&keys, domain, is_section, 0.0)?;

    // A slanted plane cuts cells and walls anywhere, and any plane may cut a free surface, so these
    // are sampled more finely.
    let has_free_surface = !case.solver.method.is_lattice() && case.fluids.len() == 1;
    let mut bounds = shape.bounds();
    if let Some(plane) = plane.filter(|plane| !plane.is_slanted) {
        bounds
            .iter_mut()
            .for_each(|corner| corner[plane.axis()] = plane.at[plane.axis()]);
    }
    let mut spacing = case.spacing_in(&bounds);
    if plane.is_some_and(|plane| plane.is_slanted || has_free_surface) {
        spacing /= if domain.dimensions == 2 { 8.0 } else { 3.0 };
    }
    let rows = loop {
        let rows = [0, 1, 2].map(|axis| match plane {
            Some(plane) if plane.axis() == axis => AxisSamples::at(plane.at[axis]),
            _ if axis >= domain.dimensions => AxisSamples::at(0.0),
            _ => AxisSamples::across(&shape, domain, axis, spacing),
        });
        if rows.iter().map(|row| row.count).product::<f64>() <= MAX_POINTS {
            break rows;
        }
        spacing *= 1.25;
    };
    let [xs, ys, zs] = &rows;
    let layer =
        |z| (ys.centres()).flat_map(move |y| xs.centres().map(move |x| Vector::new(x, y, z)));
    let is_open =
        |x: &Vector| domain.contains(x) && solid_at(case, x).or(patch_at(case, x)).is_none();
    let points = zs.centres().flat_map(layer);
    let points = points.map(|point| plane.map_or(point, |plane| plane.project(point)));
    let points: Vec<_> = points.filter(|x| shape.contains(x) && is_open(x)).collect();
    if points.is_empty() {
        let help = "it must cover the centre of a cell that lies in the domain and in no solid";
        return Err(node.error("covers no fluid", help));
    }
    let slant = plane.map_or(1.0, |plane| plane.normal.amax());
    let extent = IntegrationRegion {
        normal: plane.map(|plane| plane.normal),
        with_energy,
        weight: rows.iter().map(|row| row.step).product::<f64>() / slant,
    };
    Ok((points, extent))
}

fn read_plane(keys: &Section, domain: &Domain) -> Result<Plane> {
    let example = vector_example(domain.dimensions);
    let help =
        format!("write it as section = {{ x = 0.5 }}, or {{ at = {example}, normal = {example} }}");
    let node = keys.exactly_one("plane", &help)?;
    if node.name() == "at" {
        return Ok(Plane {
            at: read_at(keys, domain)?,
            normal: keys
                .require("normal", &example)?
                .direction(domain.dimensions)?,
            is_slanted: true,
        });
    }
    let axis = shapes::axis_of_key(&node);
    let (level, low, high) = (node.number()?, domain.min[axis], domain.max[axis]);
    if !(low..=high).contains(&level) {
        let help = format!("keep it from {} to {}", readable(low), readable(high));
        return Err(node.error("lies outside the domain", help));
    }
    Ok(Plane {
        at: Vector::ith(axis, level),
        normal: Vector::ith(axis, 1.0),
        is_slanted: false,
    })
}

/// Evenly spaced coordinates along one axis.
struct AxisSamples {
    first: f64,
    step: f64,
    count: f64,
}

impl AxisSamples {
    fn at(level: f64) -> Self {
        Self {
            first: level,
            step: 1.0,
            count: 1.0,
        }
    }

    /// The centres of the cells that the shape may touch.
    fn across(shape: &Shape, domain: &Domain, axis: usize, spacing: f64) -> Self {
        let length = domain.max[axis] - domain.min[axis];
        let cells = (length / spacing).round().max(1.0);
        let step = length / cells;
        let touches = |from: f64, to: f64| {
            let (mut low, mut high) = (domain.min, domain.max);
            (low[axis], high[axis]) = (low[axis] + from * step, low[axis] + to * step);
            shape.may_touch(&low, &high)
        };
        let first = first_where(cells, |cell| touches(0.0, cell + 1.0));
        let end = first_where(cells, |cell| !touches(cell, cells));
        Self {
            first: domain.min[axis] + (first + 0.5) * step,
            step,
            count: (end - first).max(0.0),
        }
    }

    fn centres(&self) -> impl Iterator<Item = f64> {
        (0..self.count as u32).map(|index| self.first + f64::from(index) * self.step)
    }
}

/// The first whole number below `end` from which on a condition holds, or else `end`.
fn first_where(mut end: f64, holds: impl Fn(f64) -> bool) -> f64 {
    let mut start = 0.0;
    for _ in 0..64 {
        let middle = f64::midpoint(start, end).floor();
        match middle < end && !holds(middle) {
            true => start = middle + 1.0,
            false => end = middle,
        }
    }
    end
}

#[cfg(test)]
mod tests {
    use crate::case::testing::*;
    use crate::testing::assert_near;

    fn size(keys: &str, settings: &[&str]) -> (usize, f64) {
        let case = read(&format!("[probes.a]\n{keys}"), settings).unwrap();
        let (points, extent) = (&case.probes[0].points, case.probes[0].extent.unwrap());
        (points.len(), points.len() as f64 * extent.weight)
    }

    #[test]
    fn the_points_add_up_to_the_area_that_solids_and_the_shape_leave() {
        let sill = "solid=[{ box = { min = [0, 0], max = [1, 0.5] } }]";
        assert_near(size("section = { x = '30 cm' }", &[]).1, 2.0, 1e-12);
        assert_near(size("section = { x = 0.3 }", &[sill]).1, 1.5, 1e-12);
        assert_near(
            size("section = { y = 2, where = 'x < 0.4' }", &[]).1,
            0.4,
            1e-12,
        );
        assert_near(size("region = {}", &[sill]).1, 1.5, 1e-12);
    }

    #[test]
    fn a_slanted_section_has_its_true_area() {
        let slanted = "section = { at = [0.5, 1], normal = [3, 4] }";
        assert_near(size(slanted, &[]).1, 1.25, 1e-12);
        // The plane through a cube's middle, across its diagonal, is a regular hexagon. With an odd
        // number of points along a side, none lies on its edges.
        let cube = [
            "domain={min = [0, 0, 0], max = [1, 1, 1]}",
            "solver.spacing=0.04",
        ];
        let diagonal = "section = { at = [0.5, 0.5, 0.5], normal = [1, -1, 1] }";
        assert_near(size(diagonal, &cube).1, 0.75 * 3_f64.sqrt(), 1e-3);
    }

    #[test]
    fn a_fine_case_is_sampled_more_coarsely_only_if_the_region_is_large() {
        let fine = ["solver.spacing=1e-5"];
        let (points, area) = size("region = {}", &fine);
        assert!((100_000..=250_000).contains(&points));
        assert_near(area, 2.0, 1e-9);
        let small = "region = { box = { min = [0.5, 0.5], max = [0.501, 0.502] } }";
        assert_eq!(size(small, &fine).0, 20_000);
    }

    #[test]
    fn bad_extents_are_refused() {
        for (keys, message, help) in [
            ("section = {}", "`x` or `y`", "x = 0.5"),
            (
                "section = { at = [0, 0] }",
                "needs `normal`",
                "normal = [x, y]",
            ),
            (
                "section = { at = [0, 0], normal = [0, 0] }",
                "no direction",
                "zero",
            ),
            (
                "section = { x = 0, normal = [0, 1] }",
                "together with `x`",
                "only one",
            ),
            ("energy = true\nregion = {}", "with `section`", "remove it"),
            ("section = { z = 1 }", "unknown key", "x, y"),
            ("section = { x = 3 }", "outside the domain", "from 0 to 1"),
            (
                "region = { where = 'x > 5' }",
                "covers no fluid",
                "no solid",
            ),
            (
                "fields = ['pressure']\nregion = {}",
                "point or line",
                "remove it",
            ),
        ] {
            assert_added_refused(&format!("[probes.a]\n{keys}"), 1, message, help);
        }
    }
}
