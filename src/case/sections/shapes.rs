//! The shape keys that fills, solids and boundaries share.

use std::sync::Arc;

use super::{image, stl};
use crate::base::diagnostic::Result;
use crate::base::units::LENGTH;
use crate::base::{AXES, Vector, readable};
use crate::case::node::{Node, Section};
use crate::case::quantity::vector_example;
use crate::geometry::{Domain, Grains, MAX_GRAINS, Polygon, Recipe, Shape};

pub const SHAPE_KEYS: [&str; 9] = [
    "box", "sphere", "cylinder", "polygon", "where", "image", "grains", "stl", "extrude",
];
pub const SHAPES: &[&str] = SHAPE_KEYS.split_at(8).0;

/// An entry that takes a shape besides its own `keys`.
pub fn shaped_section<'a>(entry: &Node<'a>, keys: &[&str]) -> Result<Section<'a>> {
    entry.section(&[keys, &SHAPE_KEYS].concat())
}

/// A box `may_be_flat` where it marks out part of a side.
pub fn read(entry: &Section, domain: &Domain, may_be_flat: bool) -> Result<Shape> {
    read_at(entry, domain, may_be_flat, 0.0)
}

/// As `read`; holes in a mesh that are narrower than `spacing` are closed.
pub fn read_at(entry: &Section, domain: &Domain, may_be_flat: bool, spacing: f64) -> Result<Shape> {
    let dimensions = domain.dimensions;
    let node = entry.at_most_one_of(SHAPES)?;
    let extrusion_axis = entry.optional("extrude", |extrude| {
        if dimensions == 2 || entry.get("polygon").is_none() {
            return Err(extrude.error("applies only to a polygon in a 3D case", "remove it"));
        }
        extrude.position_in(&AXES)
    })?;
    let Some(node) = node else {
        return Ok(Shape::Everywhere);
    };
    let read_radius = |section: &Section| section.require("radius", "0.1")?.positive(LENGTH);
    Ok(match node.name() {
        "box" => {
            let corners = node.section(&["min", "max"])?;
            let (min, max) = read_corners(&corners, dimensions, may_be_flat)?;
            Shape::Box { min, max }
        }
        "sphere" => {
            let section = node.section(&["centre", "radius"])?;
            let (_, centre) = read_point(&section, "centre", dimensions)?;
            let radius = read_radius(&section)?;
            Shape::Sphere { centre, radius }
        }
        "cylinder" => {
            let section = node.section(&["from", "to", "radius"])?;
            let [(_, from), (_, to)] = read_segment(&section, dimensions)?;
            let radius = read_radius(&section)?;
            Shape::Cylinder { from, to, radius }
        }
        "polygon" => Shape::Polygon(read_polygon(&node, extrusion_axis.unwrap_or(2))?),
        "image" => read_image(&node, dimensions)?,
        "stl" => {
            let moves = entry.get("motion").is_some();
            Shape::Mesh(Arc::new(stl::read(&node, domain, spacing, moves)?))
        }
        "grains" => read_grains(&node, domain)?,
        _ => Shape::Where(node.condition(dimensions)?),
    })
}

fn read_image(node: &Node, dimensions: usize) -> Result<Shape> {
    let voxels = image::read(node)?;
    if voxels.dimensions() > dimensions {
        let problem = format!("has {} pages, and the case is 2D", voxels.counts()[2]);
        return Err(node.error(problem, "keep one page with `crop`, or make the domain 3D"));
    }
    Ok(Shape::Image(Arc::new(voxels)))
}

fn read_grains(node: &Node, domain: &Domain) -> Result<Shape> {
    let section = node.section(&["radius", "porosity", "gap", "seed"])?;
    let radius = section.require("radius", "\"0.1 mm\"")?;
    let porosity = section.require("porosity", "0.35")?;
    let width = (domain.max - domain.min).max();
    let recipe = Recipe {
        radius: radius.check_range(radius.positive(LENGTH)?, 0.0..=width)?,
        porosity: porosity.number_in(0.01..=0.99)?,
        gap: section.optional("gap", |n| n.check_range(n.quantity(LENGTH)?, 0.0..=width))?,
        seed: (section.optional("seed", |n| n.whole_number_in(0..=u32::MAX))?).unwrap_or(0),
    };
    if recipe.room_in(domain) > MAX_GRAINS {
        let problem = format!("is so small that the domain holds over {MAX_GRAINS:e} grains");
        return Err(radius.error(problem, "make the grains larger"));
    }
    let jammed = |least: f64| {
        let problem = format!("cannot be reached: the grains left no room at {least:.3}");
        porosity.error(
            problem,
            "raise it, or leave `gap` out so that grains overlap",
        )
    };
    let grains = Grains::new(recipe, domain).map_err(jammed)?;
    Ok(Shape::Grains(Arc::new(grains)))
}

/// The `min` and `max` of a box or of the domain.
pub fn read_corners(
    section: &Section,
    dimensions: usize,
    may_be_flat: bool,
) -> Result<(Vector, Vector)> {
    let (_, min) = read_point(section, "min", dimensions)?;
    let (node, max) = read_point(section, "max", dimensions)?;
    for (axis, name) in AXES[..dimensions].iter().enumerate() {
        let extent = max[axis] - min[axis];
        if extent < 0.0 || (extent == 0.0 && !may_be_flat) {
            return Err(node.error(
                format!("must be above `min` along {name}"),
                format!("give it a {name} above {}", readable(min[axis])),
            ));
        }
    }
    Ok((min, max))
}

/// The two different points `from` and `to`.
pub fn read_segment<'a>(
    section: &Section<'a>,
    dimensions: usize,
) -> Result<[(Node<'a>, Vector); 2]> {
    let from = read_point(section, "from", dimensions)?;
    let to = read_point(section, "to", dimensions)?;
    if from.1 == to.1 {
        return Err(to
            .0
            .error("is the same point as `from`", "move one of the ends"));
    }
    Ok([from, to])
}

fn read_point<'a>(
    section: &Section<'a>,
    key: &str,
    dimensions: usize,
) -> Result<(Node<'a>, Vector)> {
    let node = section.require(key, &vector_example(dimensions))?;
    let point = node.vector(dimensions, LENGTH)?;
    Ok((node, point))
}

fn read_polygon(node: &Node, extrusion_axis: usize) -> Result<Polygon> {
    let example = "[[0, 0], [1, 0], [0, 1]]";
    let vertices = node.list(example)?;
    let vertices = vertices.iter().map(|v| Ok(v.vector(2, LENGTH)?.xy()));
    Polygon::new(vertices.collect::<Result<_>>()?, extrusion_axis).ok_or_else(|| {
        let help = format!("give three or more vertices that are not in line, as in {example}");
        node.error("encloses no area", help)
    })
}

#[cfg(test)]
mod tests {
    use crate::case::testing::*;

    #[test]
    fn each_shape_is_read() {
        for shape in [
            "box = { min = [0, 0, 0], max = ['30 cm', 1, 1] }",
            "sphere = { centre = [0, 0.2, 0.2], radius = '30 cm' }",
            "cylinder = { from = [0, 0.2, 0], to = [0, 0.2, 1], radius = 0.3 }",
            "polygon = [[0, 0], [0.5, 0], [0, 1]]",
            "polygon = [[0, 0], [0.5, 0], [0, 1]]\nextrude = 'y'",
            "where = 'x + y + z < 1'",
        ] {
            let case = read(&format!("[[solid]]\n{shape}"), &IN_3D).unwrap();
            let has = |x| case.solids[0].shape.contains(&[x, 0.2, 0.2].into());
            assert!(has(0.2) && !has(0.7), "{shape}");
        }
    }

    #[test]
    fn bad_shapes_are_refused() {
        for (shape, message, help) in [
            (
                "stl = { file = 'a.stl' }",
                "a.stl, which cannot be read",
                "whole STL file",
            ),
            ("image = { file = 'a' }", "needs `voxel`", "5.3 um"),
            ("image = { file = 'a', voxel = 1 }", "`pore` or", "pore = 0"),
            (
                "grains = { radius = 1e-5, porosity = 0.4 }",
                "so small",
                "larger",
            ),
            (
                "grains = { radius = 0.1, porosity = 0.1, gap = 0 }",
                "no room",
                "overlap",
            ),
            ("box = { min = [0, 0], max = [0, 1] }", "along x", "above 0"),
            ("sphere = { center = [0, 0] }", "unknown key", "`centre`?"),
            ("sphere = { centre = [0, 0] }", "needs `radius`", "radius ="),
            ("cylinder = { from = [0, 0], to = [0, 0] }", "same", "move"),
            ("polygon = [[0, 0], [1, 1]]", "no area", "three or more"),
            ("polygon = [[0, 0, 0]]", "2 components", "[x, y]"),
            ("extrude = 'z'", "polygon in a 3D case", "remove"),
        ] {
            assert_added_refused(&format!("[[solid]]\n{shape}"), 1, message, help);
        }
        let two = "[[fill]]\nwhere = 'y < 1'\nbox = { min = [0, 0], max = [1, 1] }";
        assert_added_refused(two, 2, "together with `where`", "only one");
    }
}
