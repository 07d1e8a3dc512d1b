//! A probe's `level` or `solid`.

use super::read_at;
use crate::base::Vector;
use crate::base::diagnostic::Result;
use crate::case::reader::{Node, Section, vector_example};
use crate::case::sections::fluids;
use crate::case::{Case, Condition, Gauge, GaugeLine, WallOwner};

pub fn read_level(node: &Node, case: &Case) -> Result<(Vector, Gauge)> {
    let (keys, domain) = (Section::open(node)?, &case.domain);
    let at = read_at(&keys, domain)?;
    let up = keys.optional("up", |n| n.direction(domain.dimensions))?;
    let Some(up) = up.or((-domain.gravity).try_normalize(0.0)) else {
        let help = format!("add up = {}", vector_example(domain.dimensions));
        return Err(node.error("has no gravity to tell which way is up", help));
    };
    // How far the line runs before it leaves the domain.
    let reach = |direction: Vector| {
        let side = |axis: usize| if direction[axis] > 0.0 { domain.max } else { domain.min }[axis];
        let axes = (0..3).filter(|&axis| direction[axis] != 0.0);
        (axes.map(|axis| (side(axis) - at[axis]) / direction[axis])).fold(f64::INFINITY, f64::min)
    };
    let fluid = keys.optional("fluid", |n| n.position_in(&fluids::names(&case.fluids)))?;
    let gauge_line = GaugeLine {
        foot: at - reach(-up) * up,
        up,
        length: reach(-up) + reach(up),
        fluid: fluid.unwrap_or(case.heaviest_fluid()),
    };
    Ok((at, Gauge::Level(gauge_line)))
}

/// The name is a solid's, or that of the boundaries that are walls.
pub fn read_load(node: &Node, probe: &Section, case: &Case) -> Result<(Vector, Gauge)> {
    let solids = case.solids.iter().enumerate();
    let solids =
        solids.filter_map(|(i, solid)| Some((solid.name.as_deref()?, WallOwner::Solid(i))));
    let sides = (case.boundaries.iter().enumerate())
        .filter(|(_, boundary)| matches!(boundary.condition, Condition::Wall(_)))
        .map(|(i, boundary)| (&*boundary.name, WallOwner::Boundary(i)));
    let (names, owners): (Vec<_>, Vec<_>) = solids.chain(sides).unzip();
    if names.is_empty() {
        let help = format!("add name = {:?} to a [[solid]]", node.text()?);
        return Err(node.error("names a solid, but no solid has a name", help));
    }
    let name = names[node.position_in(&names)?];
    let named = names.iter().zip(owners).filter(|(own, _)| **own == name);
    let about = probe.optional("about", |n| n.vector(case.domain.dimensions))?;
    let owners = named.map(|(_, owner)| owner).collect();
    Ok((about.unwrap_or_default(), Gauge::Load(owners)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::case::testing::*;

    #[test]
    fn a_gauge_line_runs_from_side_to_side() {
        let case = tank("[probes.a]\nlevel = { at = [0.3, 1], up = [3, 4] }");
        let Some(Gauge::Level(gauge_line)) = &case.probes[0].gauge else {
            panic!("no level");
        };
        assert!((gauge_line.foot - Vector::new(0.0, 0.6, 0.0)).norm() < 1e-12);
        assert!((gauge_line.length - 1.0 / 0.6).abs() < 1e-12);
    }

    #[test]
    fn bad_gauges_are_refused() {
        let sill = "[[solid]]\nname = 'sill'\nbox = { min = [0, 0], max = [1, 0.5] }";
        for (keys, message, help) in [
            (
                "level = { at = [5, 0] }",
                "outside the domain",
                "x from 0 to 1",
            ),
            (
                "level = { at = [0, 0], fluid = 'oil' }",
                "cannot be",
                "water",
            ),
            (
                "about = [0, 0]\npoint = [0, 0]",
                "with `solid`",
                "remove it",
            ),
            (
                "sampling = 'nearest'\nsolid = 'sill'",
                "does not apply",
                "remove it",
            ),
            ("solid = 'sil'", "cannot be", "`sill`?"),
        ] {
            assert_added_refused(&format!("[probes.a]\n{keys}\n{sill}"), 1, message, help);
        }
        assert_added_refused(
            "[probes.a]\nsolid = 'sill'",
            1,
            "no solid has a name",
            "[[solid]]",
        );
        let weightless = read(
            "[probes.a]\nlevel = { at = [0, 0] }",
            &["domain.gravity=[0, 0]"],
        );
        assert_mentions(&weightless.unwrap_err().to_string(), &["which way is up"]);
    }
}
