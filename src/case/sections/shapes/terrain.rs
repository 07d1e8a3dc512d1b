//! The `terrain` shape.

use super::placement::{Placement, query_region, read_scale};
use crate::base::diagnostic::Result;
use crate::base::{Vector, rounded};
use crate::case::formats::terrain::{self, TerrainFile};
use crate::case::reader::{Node, Section};
use crate::geometry::{Coverage, Domain, Mesh, MeshSurface, Terrain, bounds_of, corners_of_box};

/// The points along each horizontal axis of the domain at which the data's cover is tried.
const PLACES: usize = 64;
/// A hole wider than this many spacings may hide a feature that the flow would feel.
const WIDE_HOLE: f64 = 10.0;

pub fn read(node: &Node, domain: &Domain, spacing: f64, moves: bool) -> Result<Mesh> {
    if moves {
        return Err(node.error(
            "cannot move",
            "remove `motion`, or shake the whole domain with domain.gravity",
        ));
    }
    let section = Section::open(node)?;
    let file = section.value("file")?;
    let path = file.path()?;
    let TerrainFile {
        mut terrain,
        units,
        gaps,
    } = terrain::read(path).map_err(|problem| {
        let help = "give the path of an ESRI ASCII grid, a GeoTIFF or a table of XYZ points";
        file.error(
            format!("names {}, which cannot be read: {problem}", path.display()),
            help,
        )
    })?;
    section.note_data(vec![path.into()], terrain.checksum())?;
    let horizontal = section
        .optional("scale", read_scale)?
        .or(units[0])
        .unwrap_or(1.0);
    let vertical = section
        .optional("height_scale", read_scale)?
        .or(units[1])
        .unwrap_or(horizontal);
    terrain.scale(horizontal, vertical);
    let corners = corners_of_box(&terrain.bounds());
    let placement = Placement::read(&section, domain, corners.into_iter())?;
    let rise = placement.direction(Vector::z());
    if domain.up().is_some_and(|up| up.dot(&rise) < 0.5) {
        return Err(node.error(
            "has heights along its z, which does not point against gravity",
            "let gravity point down z, or turn the terrain with `rotate`; in 2D, cut it with `section` across x or y",
        ));
    }

    let extent = domain.describe_box(&bounds_of(&corners.map(|corner| placement.apply(corner))));
    let unplaced =
        |points: &[Vector]| Vec::from_iter(points.iter().map(|&point| placement.undo(point)));
    let region = query_region(domain, spacing, false);
    let window = bounds_of(&unplaced(&corners_of_box(&region)));
    let body = terrain.body(window, &unplaced(&places(domain, rise.iamax())), spacing);
    let Some((mut triangles, coverage)) = body.filter(|(_, coverage)| coverage.beyond < 1.0) else {
        return Err(node.error(
            format!("has no area of heights under the domain: it reaches {extent}, and the domain {}", domain.describe_box(&[domain.min, domain.max])),
            "give the domain in the file's coordinates, or move the terrain with `shift`; points must not all lie on one line",
        ));
    };
    for corners in &mut triangles {
        *corners = corners.map(|corner| placement.apply(corner));
        if placement.mirrors() {
            corners.swap(1, 2);
        }
    }
    let unit = |metres: f64| format!("{} m", rounded(metres, 7));
    let content = match &terrain {
        Terrain::Grid(grid) => format!(
            "{} × {} cells of {} m",
            grid.counts[0],
            grid.counts[1],
            rounded(grid.cell_size(), 4)
        ),
        Terrain::Points(points) if gaps > 0 => format!(
            "{} points, and {gaps} without a height that are interpolated across",
            points.len()
        ),
        Terrain::Points(points) => format!("{} points", points.len()),
    };
    node.notice(format!(
        "has {content}, and reaches {extent}. Its unit is {}, and that of its heights {}",
        unit(horizontal),
        unit(vertical)
    ));
    report_coverage(node, &coverage, spacing);
    let surface = MeshSurface::of_body(&triangles);
    let mesh = Mesh::new(
        if domain.dimensions == 2 {
            surface.section()
        } else {
            surface
        },
        region,
    );
    if !mesh.surface_may_meet(&domain.min, &domain.max) {
        let place = if mesh.contains(&domain.min) {
            "above"
        } else {
            "below"
        };
        node.warning(format!(
            "lies wholly {place} the domain, which reaches {}; check its heights' unit and datum",
            domain.describe_box(&[domain.min, domain.max])
        ));
    }
    Ok(mesh)
}

/// Points across the middle of the domain.
fn places(domain: &Domain, vertical: usize) -> Vec<Vector> {
    let across = crate::geometry::other_axes(vertical);
    let place = |index: usize| {
        let mut shares = Vector::repeat(0.5);
        shares[across[0]] = (index % PLACES) as f64 / (PLACES - 1) as f64;
        shares[across[1]] = (index / PLACES) as f64 / (PLACES - 1) as f64;
        domain.min + (domain.max - domain.min).component_mul(&shares)
    };
    (0..PLACES * PLACES).map(place).collect()
}

fn report_coverage(node: &Node, coverage: &Coverage, spacing: f64) {
    if coverage.holes > 0 {
        let remark = format!(
            "has {} cells without a height under the domain, in holes up to {} m wide, which are filled from their edges",
            coverage.holes,
            rounded(coverage.widest_hole, 3)
        );
        match coverage.widest_hole > WIDE_HOLE * spacing {
            true => {
                node.warning(remark + "; the bed under water is often missing from a survey by air")
            }
            false => node.notice(remark),
        }
    }
    if coverage.beyond > 0.0 {
        node.warning(format!(
            "does not cover about {} % of the domain's plan, where the heights of its edge are continued",
            rounded(100.0 * coverage.beyond, 2)
        ));
    }
}
