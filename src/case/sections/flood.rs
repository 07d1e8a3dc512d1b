//! A fill's `flood`.

use std::sync::Arc;

use crate::base::diagnostic::Result;
use crate::base::{InputError, Vector};
use crate::case::reader::{Node, Section};
use crate::case::walls::{patch_at, solid_at};
use crate::case::{Case, fit, too_fine};
use crate::geometry::{Flood, Shape};

/// No method takes more.
const MAX_CELLS: f64 = 1e9;

/// Once the solids and boundaries are known.
pub fn apply(file: &Section, case: &mut Case) -> Result<()> {
    for (index, entry) in file.entries("fill")?.iter().enumerate() {
        if let Some(node) = entry.peek("flood") {
            let flood = read(&node, case, case.fills[index].shape.clone())?;
            case.fills[index].shape = Shape::Flood(Arc::new(flood));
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

fn read(node: &Node, case: &Case, limit: Shape) -> Result<Flood> {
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
        return Err(too_fine(
            case,
            format!("this spacing makes over {MAX_CELLS:e} cells to flood"),
            fits,
        ));
    }
    let is_free = |point: &Vector| {
        solid_at(case, point).is_none()
            && patch_at(case, point).is_none()
            && !case.solids.iter().any(|solid| solid.starts_over(point))
    };
    let solids = case.solids.clone();
    let is_blocked = Box::new(move |from: &Vector, to: &Vector| {
        solids.iter().any(|solid| {
            let [from, to] = [from, to].map(|end| solid.before_motion(end));
            !solid.shape.crossings(&from, &to).is_empty()
        })
    });
    let spacing = case.solver.spacing;
    Flood::new(domain, spacing, source, level, limit, is_free, is_blocked).ok_or_else(|| {
        from.error(
            "has no room for fluid: it lies in a solid, a gap under a spacing or outside the fill's shape",
            "move it into the open; if the water belongs inside a closed STL model, give that container = true",
        )
    })
}
