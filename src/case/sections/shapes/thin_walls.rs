//! Gives sheets and thin plates the thickness that a method needs to hold fluid.

use std::sync::Arc;

use super::placement::query_region;
use crate::base::diagnostic::Result;
use crate::base::{Vector, readable};
use crate::case::reader::{Node, Section};
use crate::case::{SolverSettings, WallTreatment};
use crate::geometry::{Domain, Mesh, MeshSurface, Polygon, Shape, prism};

/// A wall's least thickness on a lattice, in spacings. It exceeds the longest link between two
/// cells.
const LATTICE_THICKNESS: f64 = 1.5;

/// The shape of the wall that `entry` describes, thickened where fluid would leak through it.
pub fn thickened_wall(
    shape: Shape,
    entry: &Section,
    domain: &Domain,
    solver: &SolverSettings,
) -> Result<Shape> {
    // The ground has no back.
    if entry.get("terrain").is_some() {
        return Ok(shape);
    }
    let (spacing, moves) = (solver.spacing, entry.node.peek("motion").is_some());
    let given = given_thickness(entry);
    let given =
        given.map(|node| node.check_range(node.number()?, 0.0..=(domain.max - domain.min).max()));
    let given = given.transpose()?;
    let (needed, reason) = match solver.walls {
        _ if solver.method.is_lattice() => (LATTICE_THICKNESS * spacing, "a lattice needs"),
        WallTreatment::SemiAnalytical if !moves => (0.0, ""),
        // Particles half a spacing from either face are then a support apart.
        _ => (
            (2.0 * solver.smoothing - 1.0).max(LATTICE_THICKNESS) * spacing,
            if moves {
                "a moving solid needs"
            } else {
                "ghost walls need"
            },
        ),
    };
    let thickness = given.unwrap_or(0.0).max(needed);
    let least = |normal: &Vector| {
        // A lattice's diagonal links reach further through an inclined plate.
        let across = normal.abs().sum() - normal.amin();
        let cells = if solver.method.is_lattice() {
            across
        } else {
            1.0
        };
        (0.999 * cells * spacing).max(given.unwrap_or(0.0))
    };
    let thickened = |mesh: &mut Mesh| {
        let is_thin = mesh.thicken(least, thickness, (!moves).then_some(domain));
        if is_thin && needed > given.unwrap_or(0.0) {
            entry.node.notice(format!(
                "has sheets or parts too thin for the spacing, which are thickened to {} m, as {reason}",
                readable(thickness)
            ));
        }
        is_thin
    };
    Ok(match (as_mesh(&shape, domain, spacing, moves), shape) {
        (_, Shape::Mesh(mut mesh)) => {
            Arc::get_mut(&mut mesh).map(thickened);
            Shape::Mesh(mesh)
        }
        (Some(mut mesh), shape) => {
            if thickened(&mut mesh) {
                Shape::Mesh(Arc::new(mesh))
            } else {
                shape
            }
        }
        (None, shape) => shape,
    })
}

fn given_thickness<'a>(entry: &Section<'a>) -> Option<Node<'a>> {
    entry.get("mesh").or(entry.get("stl"))?.peek("thickness")
}

/// Refuses a mesh's `thickness` in an entry that is not a wall within the domain.
pub fn refuse_thickness(entry: &Section) -> Result<()> {
    let given = given_thickness(entry);
    given.map_or(Ok(()), |node| {
        Err(node.error("applies only to a wall within the domain", "remove it"))
    })
}

/// A box or a polygon that may be a thin plate. One that is small in every direction is no plate.
fn as_mesh(shape: &Shape, domain: &Domain, spacing: f64, moves: bool) -> Option<Mesh> {
    let region = query_region(domain, spacing, moves);
    match shape {
        Shape::Box { min, max } => {
            let extent = (max - min).rows(0, domain.dimensions).into_owned();
            if extent.iter().filter(|&&side| side < spacing).count() != 1 {
                return None;
            }
            let corners = [(min, min), (max, min), (max, max), (min, max)];
            let base = corners.map(|(x, y)| Vector::new(x.x, y.y, min.z));
            Some(match domain.dimensions {
                2 => Mesh::of_polygon(
                    &Polygon::new(base.map(|corner| corner.xy()).into(), 2)?,
                    region,
                ),
                _ => Mesh::new(
                    MeshSurface::new(&prism(&base, Vector::z() * (max.z - min.z)), 0.0, false),
                    region,
                ),
            })
        }
        Shape::Polygon(polygon) if polygon.width() > spacing => {
            Some(Mesh::of_polygon(polygon, region))
        }
        _ => None,
    }
}
