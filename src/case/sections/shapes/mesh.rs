//! The `mesh` shape, which `stl` is another name for.

use super::placement::{Placement, query_region, read_scale};
use crate::base::diagnostic::{Result, suggest};
use crate::base::{Vector, readable, rounded};
use crate::case::formats::mesh::{self, Part};
use crate::case::reader::{Node, Section};
use crate::geometry::{Corners, Domain, Mesh, MeshSurface, checksum};

/// A model without a `scale` gets a notice from this size in metres, or from this ratio to the
/// domain's size.
const SUSPICIOUS_SIZE: f64 = 1000.0;
const SUSPICIOUS_RATIO: f64 = 20.0;

/// Coordinates in coarser steps than this share of the spacing make a smooth wall rough.
const MAX_ROUNDING: f64 = 0.25;

pub fn read(node: &Node, domain: &Domain, spacing: f64, moves: bool) -> Result<Mesh> {
    let section = Section::open(node)?;
    let (mut triangles, precision) = read_files(&section)?;
    let scale = read_scale(&section.value("scale")?)?;
    let scaled = triangles.iter().flatten().map(|point| scale * point);
    let placement = Placement::read(&section, domain, scaled)?;
    let size = placement.size;
    check_size(node, size, section.get("scale").is_some(), domain, spacing)?;
    check_precision(node, scale * precision, &placement, domain, spacing);
    (triangles.iter_mut().flatten()).for_each(|point| *point = placement.apply(scale * *point));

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

/// A text, or a list of them.
fn texts<'a>(node: &Node<'a>) -> Result<Vec<(Node<'a>, &'a str)>> {
    let nodes = node.one_or_more("a name")?.into_iter();
    nodes.map(|node| Ok((node.clone(), node.text()?))).collect()
}

/// The triangles, and the coarsest precision of the files.
fn read_files(section: &Section) -> Result<(Vec<Corners>, Vector)> {
    let (mut parts, mut files, mut precision) = (Vec::new(), Vec::new(), Vector::zeros());
    for (node, path) in texts(&section.value("file")?)? {
        files.push(node.path()?.into());
        let model = mesh::read(path.as_ref()).map_err(|problem| {
            let help = "give the path of a whole STL, OBJ or PLY file, from the case file's folder; export another kind, or a damaged one, again";
            node.error(format!("names {path}, which cannot be read: {problem}"), help)
        })?;
        parts.extend(model.parts);
        precision = precision.sup(&model.precision);
    }
    if let Some(chosen) = section.optional("solids", texts)? {
        let is_named = |part: &Part, name: &str| {
            part.names
                .iter()
                .any(|own| own.to_lowercase() == name.to_lowercase())
        };
        for (node, name) in &chosen {
            if !parts.iter().any(|part| is_named(part, name)) {
                let names = parts
                    .iter()
                    .flat_map(|part| &part.names)
                    .map(String::as_str);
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
    Ok((triangles, precision))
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

fn check_precision(
    node: &Node,
    steps: Vector,
    placement: &Placement,
    domain: &Domain,
    spacing: f64,
) {
    let in_case = |axis: usize| {
        steps[axis]
            * placement
                .direction(Vector::ith(axis, 1.0))
                .rows(0, domain.dimensions)
                .norm()
    };
    let step = (0..3).map(in_case).fold(0.0, f64::max);
    if step > MAX_ROUNDING * spacing {
        node.warning(format!(
            "has coordinates in steps of {} m, or {} spacings, which turn its smooth faces into stairs: its file holds \
             about seven digits (f32), and it lies far from the origin. Export it near the origin, and place it with `shift`",
            rounded(step, 3),
            rounded(step / spacing, 2)
        ));
    }
}
