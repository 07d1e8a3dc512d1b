//! The `stl` shape.

use std::path::PathBuf;

use nalgebra::Rotation3;

use crate::base::diagnostic::{Result, suggest};
use crate::base::units::{LENGTH, Unit};
use crate::base::{Vector, readable};
use crate::case::formats::stl;
use crate::case::reader::{Node, Section};
use crate::geometry::{Corners, Domain, Mesh, MeshSurface, bounds_of, checksum, other_axes};

/// A model without a `scale` gets a notice from this size in metres, or from this ratio to the
/// domain's size.
const SUSPICIOUS_SIZE: f64 = 1000.0;
const SUSPICIOUS_RATIO: f64 = 20.0;

/// The box in which a mesh will be queried, which reaches as far behind the sides as any method
/// looks.
pub fn query_region(domain: &Domain, spacing: f64, moves: bool) -> [Vector; 2] {
    let margin = if moves {
        f64::INFINITY
    } else {
        12.0 * spacing + 1e-3 * (domain.max - domain.min).max()
    };
    let margin = Vector::from_fn(|axis, _| {
        if axis < domain.dimensions {
            margin
        } else {
            0.0
        }
    });
    [domain.min - margin, domain.max + margin]
}

pub fn read(node: &Node, domain: &Domain, spacing: f64, moves: bool) -> Result<Mesh> {
    let section = Section::open(node)?;
    let mut triangles = read_files(&section)?;
    let scale = read_scale(&section.value("scale")?)?;
    let angles = section.value("rotate")?.vector(3)?;
    let [x, y, z] = angles.map(f64::to_radians).into();
    // Quarter turns must leave a face exactly along the axes.
    let rotation = Rotation3::from_euler_angles(x, y, z).into_inner();
    let rotation = rotation.map(|part| if part.abs() < 1e-15 { 0.0 } else { part });
    move_all(&mut triangles, |point| rotation * (scale * point));
    let bounds = bounds_of(triangles.iter().flatten());
    let size = (bounds[1] - bounds[0]).max();
    check_size(node, size, section.get("scale").is_some(), domain, spacing)?;

    if domain.dimensions == 2 {
        let (normal, level) = read_plane(&section.value("section")?, &bounds)?;
        let [u, v] = other_axes(normal);
        move_all(&mut triangles, |x| {
            Vector::new(x[u], x[v], x[normal] - level)
        });
    } else if let Some(plane) = section.get("section") {
        return Err(plane.error("applies only to a 2D case", "remove it"));
    }
    let shift = section.optional("shift", |n| n.vector(domain.dimensions))?;
    move_all(&mut triangles, |point| point + shift.unwrap_or_default());

    let hole = if section.flag("cap")? {
        f64::INFINITY
    } else {
        spacing.min(size / 4.0)
    };
    let mut surface = MeshSurface::new(&triangles, hole, section.flag("container")?);
    if let Some(container) = section.get("container").filter(|_| surface.container)
        && !surface
            .triangles
            .iter()
            .any(|triangle| triangle.bounds_body)
    {
        let place = surface
            .opening
            .map(|at| format!(": it has a free edge at {}", domain.describe(&at)));
        return Err(container.error(
            format!("needs a closed surface, and this one is open{}", place.unwrap_or_default()),
            "add the files that close it, set cap = true, or remove the key: a sheet holds water too",
        ));
    }
    if domain.dimensions == 2 {
        surface = surface.section();
    }
    if surface.triangles.is_empty() {
        let help = "check the model, and in 2D that the section passes through it";
        return Err(node.error("leaves no surface with an area", help));
    }
    Ok(Mesh::new(surface, query_region(domain, spacing, moves)))
}

fn move_all(triangles: &mut [Corners], moved: impl Fn(Vector) -> Vector) {
    (triangles.iter_mut().flatten()).for_each(|point| *point = moved(*point));
}

/// A text, or a list of them.
fn texts<'a>(node: &Node<'a>) -> Result<Vec<(Node<'a>, &'a str)>> {
    let nodes = node.one_or_more("a name")?.into_iter();
    nodes.map(|node| Ok((node.clone(), node.text()?))).collect()
}

fn read_files(section: &Section) -> Result<Vec<Corners>> {
    let (mut parts, mut files) = (Vec::new(), Vec::new());
    for (node, path) in texts(&section.value("file")?)? {
        files.push(PathBuf::from(path));
        parts.extend(stl::read(path.as_ref()).map_err(|problem| {
            let help = "give the path of a whole STL file, from the case file's folder; export a damaged one again";
            node.error(format!("names {path}, which cannot be read: {problem}"), help)
        })?);
    }
    if let Some(chosen) = section.optional("solids", texts)? {
        let is_named =
            |part: &stl::Part, name: &str| part.name.to_lowercase() == name.to_lowercase();
        for (node, name) in &chosen {
            if !parts.iter().any(|part| is_named(part, name)) {
                let names = parts.iter().map(|part| part.name.as_str());
                let names: Vec<_> = names.filter(|name| !name.is_empty()).take(50).collect();
                let help = match names.is_empty() {
                    true => "this file names no solids, as a binary one cannot; export each part to its own file".into(),
                    false => suggest(name, "solids", &names),
                };
                return Err(node.error(format!("names {name:?}, which is not in the file"), help));
            }
        }
        parts.retain(|part| chosen.iter().any(|(_, name)| is_named(part, name)));
    }
    let triangles: Vec<_> = parts.into_iter().flat_map(|part| part.triangles).collect();
    if triangles.is_empty() {
        return Err(section
            .node
            .error("takes no triangles", "choose other `solids`"));
    }
    section.note_data(files, checksum(&triangles))?;
    Ok(triangles)
}

/// The length of the file's unit, or just its symbol.
fn read_scale(node: &Node) -> Result<f64> {
    let unit = node.value.as_str().and_then(Unit::parse);
    match unit.filter(|unit| unit.measures(LENGTH)) {
        Some(unit) => Ok(unit.to_si(1.0)),
        None => node.number(),
    }
}

fn check_size(
    node: &Node,
    size: f64,
    has_scale: bool,
    domain: &Domain,
    spacing: f64,
) -> Result<()> {
    let (domain_size, across) = ((domain.max - domain.min).max(), readable(size));
    if size > 1e6 * domain_size.max(1.0) {
        let help = "give its unit, as in scale = \"mm\", or remove its stray vertices";
        return Err(node.error(format!("is {size:.1e} m across"), help));
    }
    if !has_scale && size > SUSPICIOUS_SIZE.min(SUSPICIOUS_RATIO * domain_size) {
        node.notice(format!(
            "is {across} m across, in a domain of {} m; if it was drawn in millimetres, add \
             scale = \"mm\" (or scale = 1 for metres)",
            readable(domain_size)
        ));
    } else if size < spacing {
        node.notice(format!(
            "is only {across} m across, less than a spacing; check its `scale`"
        ));
    }
    Ok(())
}

/// The axis normal to the section, and its coordinate, which is the model's middle unless given.
fn read_plane(node: &Node, [low, high]: &[Vector; 2]) -> Result<(usize, f64)> {
    if node.value.is_str() {
        let axis = node.index(3)?;
        return Ok((axis, (low[axis] + high[axis]) / 2.0));
    }
    let place = Section::open(node)?.exactly_one("plane", "write it as { y = 0.5 }")?;
    let axis = super::axis_of_key(&place);
    let (level, low, high) = (place.number()?, low[axis], high[axis]);
    // A section on an end face is taken just inside it.
    let nudge = 1e-5 * (high - low);
    if level < low - nudge || level > high + nudge {
        let help = format!(
            "the model reaches from {} to {} m",
            readable(low),
            readable(high)
        );
        return Err(place.error("misses the model", help));
    }
    Ok((axis, level.max(low + nudge).min(high - nudge)))
}
