//! A fill's `flood`.

use std::sync::Arc;

use crate::base::diagnostic::Result;
use crate::base::{InputError, Vector};
use crate::case::reader::{Node, Section};
use crate::case::walls::{patch_at, solid_at};
use crate::case::{Case, fit, spacing_too_fine};
use crate::geometry::{FloodFill, Shape};

/// No method takes more cells than this.
const MAX_CELLS: f64 = 1e9;

/// Replaces the shapes of the fills that flood, once the solids and boundaries are known.
pub fn apply(file: &Section, case: &mut Case) -> Result<()> {
    for (index, entry) in file.entries("fill")?.iter().enumerate() {
        if let Some(node) = entry.peek("flood") {
            let flood = read(&node, case, case.fills[index].shape.clone())?;
            case.fills[index].shape = Shape::FloodFill(Arc::new(flood));
        }
    }
    Ok(())
}

pub fn level_without_gravity(level: &Node) -> InputError {
    level.error(
        "is a height, and the case has no gravity",
        "give domain.gravity, or remove it",
    )
}

fn read(node: &Node, case: &Case, limit: Shape) -> Result<FloodFill> {
    let (section, domain) = (Section::open(node)?, &case.domain);
    let (from, source) = section.vector("from", domain.dimensions)?;
    if source.sup(&domain.min).inf(&domain.max) != source {
        return Err(from.error(
            "lies outside the domain",
            "give a point in the fluid; plain numbers are in metres",
        ));
    }
    let read_level = |level: &Node| {
        let height = level.number()?;
        match domain
            .up()
            .ok_or_else(|| level_without_gravity(level))?
            .dot(&source)
            > height
        {
            true => Err(from.error("lies above `level`", "give a point under the surface")),
            false => Ok(height),
        }
    };
    let level = section
        .optional("level", read_level)?
        .unwrap_or(f64::INFINITY);
    let fits = |spacing: f64| {
        fit::lengths(domain)
            .map(|length| (length / spacing).max(1.0))
            .product::<f64>()
            <= MAX_CELLS
    };
    if !fits(case.solver.spacing) {
        return Err(spacing_too_fine(
            case,
            format!("this spacing makes over {MAX_CELLS:e} cells to flood"),
            fits,
        ));
    }
    let is_free = |point: &Vector| {
        solid_at(case, point).is_none()
            && patch_at(case, point).is_none()
            && !case.is_under_moving_solid(point)
    };
    let (solids, index, moving) = (
        case.solids.clone(),
        case.solid_index.clone(),
        case.moving_solids.clone(),
    );
    let is_blocked = Box::new(move |from: &Vector, to: &Vector| {
        let mut near = index
            .near(solids.len(), &from.inf(to), &from.sup(to))
            .chain(moving.iter().copied());
        near.any(|entry| {
            let solid = &solids[entry];
            let [from, to] = [from, to].map(|end| solid.before_motion(end));
            !solid.shape.crossings(&from, &to).is_empty()
        })
    });
    let spacing = case.solver.spacing;
    FloodFill::new(domain, spacing, source, level, limit, is_free, is_blocked).ok_or_else(|| {
        from.error(
            "has no room for fluid: it lies in a solid, a gap under a spacing or outside the fill's shape",
            "move it into the open; if the water belongs inside a closed STL model, give that container = true",
        )
    })
}
