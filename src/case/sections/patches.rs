//! Where a `[[boundary]]` lies: on part of a side, or on a patch within the domain.

use std::sync::Arc;

use super::shapes::thin_walls::{refuse_thickness, thickened_wall};
use super::shapes::{self, outside_remark, placement::query_region};
use crate::base::diagnostic::Result;
use crate::base::{AXES, Vector, readable};
use crate::case::reader::{Node, Section, vector_example, zero_vector};
use crate::case::{Boundary, Condition, Solid, SolverSettings, Wall};
use crate::geometry::{Domain, Mesh, MeshSurface, OpenSheet, Shape, Side};

/// How far from a side a mesh may lie and still mark it, in spacings.
const ON_SIDE_TOLERANCE: f64 = 0.05;

/// Reads the side and the shape. A flat shape that lies on a side need not name it.
pub fn read_place(entry: &Section, domain: &Domain, spacing: f64) -> Result<(Option<Side>, Shape)> {
    let given = entry.optional("side", |node| read_side(node, domain))?;
    let mut shape = shapes::read(entry, domain, true, spacing)?;
    let Some(node) = entry.at_most_one("shape")? else {
        entry.value("side")?;
        return Ok((given, shape));
    };
    let Some(side) = given.or_else(|| side_under(&shape, domain, spacing)) else {
        return match shape.may_touch(&domain.min, &domain.max) {
            true => Ok((None, as_sheet(&shape, domain, spacing).unwrap_or(shape))),
            false => Err(node.error(
                outside_remark(&shape, domain),
                "check its place and its unit",
            )),
        };
    };
    if let Shape::Mesh(mesh) = &mut shape
        && let Some(mesh) = Arc::get_mut(mesh)
    {
        mesh.inflate(ON_SIDE_TOLERANCE * spacing);
    }
    let (mut low, mut high, level) = (domain.min, domain.max, domain.coordinate_of(side));
    (low[side.axis], high[side.axis]) = (level, level);
    if !shape.may_touch(&low, &high) {
        let help = format!(
            "make it reach the side at {} = {}",
            AXES[side.axis],
            readable(level)
        );
        return Err(node.error("does not touch its side of the domain", help));
    }
    Ok((Some(side), shape))
}

fn read_side(node: &Node, domain: &Domain) -> Result<Side> {
    let index = node.index(domain.dimensions)?;
    let (axis, upper) = (index / 2, index % 2 == 1);
    if domain.periodic[axis] {
        let help = format!(
            "remove this entry, or take \"{}\" out of domain.periodic",
            AXES[axis]
        );
        return Err(node.error("is a periodic side, which takes no boundary", help));
    }
    Ok(Side { axis, upper })
}

fn side_under(shape: &Shape, domain: &Domain, spacing: f64) -> Option<Side> {
    let (bounds, tolerance) = match shape {
        Shape::Box { min, max } => ([*min, *max], 0.0),
        _ => (shape.mesh()?.bounds(), ON_SIDE_TOLERANCE * spacing),
    };
    let axes = (0..domain.dimensions).filter(|&axis| !domain.periodic[axis]);
    let mut sides = axes.flat_map(|axis| [false, true].map(|upper| Side { axis, upper }));
    sides.find(|&side| {
        bounds
            .iter()
            .all(|x| (x[side.axis] - domain.coordinate_of(side)).abs() <= tolerance)
    })
}

/// A flat box as a mesh of two triangles.
fn as_sheet(shape: &Shape, domain: &Domain, spacing: f64) -> Option<Shape> {
    let &Shape::Box { mut min, mut max } = shape else {
        return None;
    };
    if domain.dimensions == 2 {
        (min.z, max.z) = (-1.0, 2.0);
    }
    let across = (0..3).find(|&axis| min[axis] == max[axis])?;
    let along = (across + 1) % 3;
    let edge = Vector::ith(along, max[along] - min[along]);
    let surface = MeshSurface::new(
        &[[min, min + edge, max], [min, max, max - edge]],
        0.0,
        false,
    );
    let region = query_region(domain, spacing, false);
    (!surface.triangles.is_empty()).then(|| Shape::Mesh(Arc::new(Mesh::new(surface, region))))
}

/// Builds the patch of entry `index`. Returns the solid that a wall patch is, or the casing of an
/// open one.
pub fn build_patch(
    boundary: &mut Boundary,
    (entry, index): (&Section, usize),
    domain: &Domain,
    solver: &SolverSettings,
) -> Result<Option<Solid>> {
    let is_sheet = boundary.shape.mesh().is_some_and(Mesh::divides_cells);
    let is_open = matches!(boundary.condition, Condition::Open { .. });
    if is_open || boundary.side.is_some() {
        refuse_thickness(entry)?;
    }
    // A sheet may keep its `inward` when the domain is cut down so that it lies on a side.
    let lies_on_side = boundary.side.is_some() && entry.get("side").is_none();
    if let Some(inward) = entry
        .get("inward")
        .filter(|_| !(is_open && (is_sheet || lies_on_side)))
    {
        return Err(inward.error("applies only to an open sheet", "remove it"));
    }
    if boundary.side.is_some() {
        return Ok(None);
    }
    if is_open {
        entry.node.check_situation("boundary")?;
    }
    let shape = std::mem::replace(&mut boundary.shape, Shape::Everywhere);
    let (name, shape, wall) = match (&boundary.condition, shape) {
        (Condition::Wall(wall), shape) => {
            boundary.shape = thickened_wall(shape, entry, domain, solver)?;
            (
                entry.get("name").map(|_| boundary.name.clone()),
                boundary.shape.clone(),
                wall.clone(),
            )
        }
        (_, Shape::Mesh(sheet)) if is_sheet => {
            let open_sheet = read_open_sheet(entry, sheet, domain, solver)?;
            boundary.shape = Shape::OpenSheet(open_sheet.clone());
            let wall = Wall {
                slip: false,
                velocity: zero_vector(),
                roughness: 0.0,
                contact_angle: None,
            };
            (None, Shape::Casing(open_sheet), wall)
        }
        (_, shape) => {
            boundary.shape = shape;
            return Ok(None);
        }
    };
    Ok(Some(Solid {
        name,
        shape,
        wall,
        motion: None,
        key: ("boundary", index),
    }))
}

fn read_open_sheet(
    entry: &Section,
    sheet: Arc<Mesh>,
    domain: &Domain,
    solver: &SolverSettings,
) -> Result<Arc<OpenSheet>> {
    let example = format!(
        "{}, a direction from the sheet into the fluid",
        vector_example(domain.dimensions)
    );
    let node = entry.require("inward", &example)?;
    let inward = node.vector(domain.dimensions)?;
    let support = solver.kernel_support();
    let open_sheet = Arc::into_inner(sheet)
        .and_then(|sheet| OpenSheet::new(sheet, &inward, support, solver.spacing));
    let wrong_direction = || {
        node.error(
            "does not point away from the sheet",
            format!("give {example}"),
        )
    };
    open_sheet.map(Arc::new).ok_or_else(wrong_direction)
}

#[cfg(test)]
mod tests {
    use crate::case::testing::*;

    #[test]
    fn bad_patches_and_levels_are_refused() {
        let flat = "box = { min = [0.5, 0], max = [0.5, 1] }";
        for (lines, problem) in [
            ("pressure = 0".into(), "needs `side`"),
            (format!("pressure = 0\n{flat}"), "needs `inward`"),
            (
                format!("pressure = 0\n{flat}\ninward = [0, 1]"),
                "does not point away",
            ),
            (
                "pressure = 0\nwhere = 'x < y'\ninward = [1, 0]".into(),
                "only to an open sheet",
            ),
            (
                "pressure = 0\nbox = { min = [5, 5], max = [6, 6] }".into(),
                "wholly outside",
            ),
            (
                "side = 'x+'\nlevel = 1\npressure = 0".into(),
                "together with `level`",
            ),
            (
                format!("side = 'x+'\nlevel = 1\nfluid = 'air'\n{AIR}"),
                "lies over the `level`",
            ),
        ] {
            let error =
                read(&format!("[[boundary]]\ntype = 'pressure'\n{lines}"), &[]).unwrap_err();
            assert_mentions(&error.to_string(), &[problem]);
        }
    }
}
