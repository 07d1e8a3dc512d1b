//! The shape keys that fills, solids and boundaries share.

pub mod image;
mod mesh;
pub mod placement;
mod terrain;
pub mod thin_walls;

use std::sync::Arc;

use crate::base::diagnostic::Result;
use crate::base::{AXES, Vector, readable};
use crate::case::reader::{Node, Section};
use crate::geometry::{Domain, GrainSettings, Grains, MAX_GRAINS, Polygon, Shape};

/// A box `may_be_flat` where it marks out part of a side. Holes in a mesh that are narrower than
/// `spacing` are closed.
pub fn read(entry: &Section, domain: &Domain, may_be_flat: bool, spacing: f64) -> Result<Shape> {
    let dimensions = domain.dimensions;
    let node = entry.at_most_one("shape")?;
    if let Some(extrude) = entry.get("extrude")
        && (dimensions == 2 || entry.get("polygon").is_none())
    {
        return Err(extrude.error("applies only to a polygon in a 3D case", "remove it"));
    }
    let Some(node) = node else {
        return Ok(Shape::Everywhere);
    };
    let moves = entry.node.peek("motion").is_some();
    Ok(match node.name() {
        "box" => {
            let (min, max) = read_corners(&Section::open(&node)?, dimensions, may_be_flat)?;
            Shape::Box { min, max }
        }
        "sphere" => {
            let section = Section::open(&node)?;
            let (_, centre) = section.vector("centre", dimensions)?;
            let radius = section.number("radius")?;
            Shape::Sphere { centre, radius }
        }
        "cylinder" => {
            let section = Section::open(&node)?;
            let [(_, from), (_, to)] = read_segment(&section, dimensions)?;
            let radius = section.number("radius")?;
            Shape::Cylinder { from, to, radius }
        }
        "polygon" => Shape::Polygon(read_polygon(&node, entry.value("extrude")?.index(3)?)?),
        "image" => read_image(&node, dimensions)?,
        "mesh" | "stl" => Shape::Mesh(Arc::new(mesh::read(&node, domain, spacing, moves)?)),
        "terrain" => Shape::Mesh(Arc::new(terrain::read(&node, domain, spacing, moves)?)),
        "grains" => read_grains(&node, domain)?,
        _ => Shape::Where(node.condition(dimensions)?),
    })
}

/// The words for a shape that misses the domain, which say where both are.
pub fn outside_remark(shape: &Shape, domain: &Domain) -> String {
    let [own, whole] =
        [shape.bounds(), [domain.min, domain.max]].map(|bounds| domain.describe_box(&bounds));
    format!("lies wholly outside the domain: it reaches {own}, and the domain {whole}")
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
    let section = Section::open(node)?;
    let (radius, porosity) = (section.value("radius")?, section.value("porosity")?);
    let width = (domain.max - domain.min).max();
    let within_domain = |node: &Node| node.check_range(node.number()?, 0.0..=width);
    let settings = GrainSettings {
        radius: within_domain(&radius)?,
        porosity: porosity.number()?,
        gap: section.optional("gap", within_domain)?,
        seed: section.value("seed")?.whole_number()?,
    };
    if settings.domain_volume_in_grains(domain) > MAX_GRAINS {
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
    let grains = Grains::new(settings, domain).map_err(jammed)?;
    Ok(Shape::Grains(Arc::new(grains)))
}

/// The `min` and `max` of a box or of the domain.
pub fn read_corners(
    section: &Section,
    dimensions: usize,
    may_be_flat: bool,
) -> Result<(Vector, Vector)> {
    let (_, min) = section.vector("min", dimensions)?;
    let (node, max) = section.vector("max", dimensions)?;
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

/// The axis that a key `x`, `y` or `z` is named after.
pub fn axis_of_key(node: &Node) -> usize {
    AXES.iter().take_while(|&&axis| axis != node.name()).count()
}

/// The two different points `from` and `to`.
pub fn read_segment<'a>(
    section: &Section<'a>,
    dimensions: usize,
) -> Result<[(Node<'a>, Vector); 2]> {
    let from = section.vector("from", dimensions)?;
    let to = section.vector("to", dimensions)?;
    if from.1 == to.1 {
        return Err(to
            .0
            .error("is the same point as `from`", "move one of the ends"));
    }
    Ok([from, to])
}

fn read_polygon(node: &Node, extrusion_axis: usize) -> Result<Polygon> {
    let example = "[[0, 0], [1, 0], [0, 1]]";
    let vertices = node.list(example)?;
    let vertices = vertices.iter().map(|v| Ok(v.vector(2)?.xy()));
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
                "whole STL, OBJ or PLY file",
            ),
            ("image = { voxel = 1 }", "needs `file`", "rock.tif"),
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
