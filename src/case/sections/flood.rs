//! A fill's `flood`.

use std::sync::Arc;

use crate::base::diagnostic::Result;
use crate::base::{InputError, Vector};
use crate::case::reader::{Node, Section};
use crate::case::walls::{patch_at, solid_at};
use crate::case::{Case, fit, spacing_too_fine};
use crate::geometry::{FloodError, FloodFill, MAX_CELLS_ALONG, MAX_FLOODED_CELLS, Shape};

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
    // A flood that fills the domain below its level would take this many cells. It is given up at
    // the limit, unless that is plainly far off.
    let [bottom, top] = domain.height_range();
    let share = ((level - bottom) / (top - bottom)).min(1.0);
    let cells = |spacing: f64| {
        share
            * fit::lengths(domain)
                .map(|length| (length / spacing).max(1.0))
                .product::<f64>()
    };
    let too_fine = || {
        let problem = format!(
            "this spacing makes over {:e} cells to flood",
            MAX_FLOODED_CELLS as f64
        );
        spacing_too_fine(case, problem, |spacing| {
            cells(spacing) <= MAX_FLOODED_CELLS as f64
        })
    };
    if cells(case.solver.spacing)
        > MAX_FLOODED_CELLS as f64 * if case.solids.is_empty() { 1.0 } else { 100.0 }
        && matches!(limit, Shape::Everywhere)
        || fit::lengths(domain).any(|length| length > MAX_CELLS_ALONG * case.solver.spacing)
    {
        return Err(too_fine());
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
    FloodFill::new(domain, spacing, source, level, limit, is_free, is_blocked).map_err(|cause| match cause {
        FloodError::TooLarge => too_fine(),
        FloodError::NoRoom => from.error(
            "has no room for fluid: it lies in a solid, a gap under a spacing or outside the fill's shape",
            "move it into the open; if the water belongs inside a closed STL model, give that container = true",
        )
    })
}
