//! `[[fill]]` and `[[solid]]`, and the wall keys that solids share with sides.

use super::fluids::read_composition;
use super::interfaces::read_wall_angle;
use super::motion;
use super::names::read_entry_name;
use super::shapes::{self, SHAPE_KEYS, SHAPES, shaped_section};
use super::thin::{refuse_thickness, watertight};
use crate::base::VectorExpression;
use crate::base::diagnostic::Result;
use crate::base::units::{LENGTH, PRESSURE, SPEED};
use crate::case::node::{Node, Section};
use crate::case::quantity::at_rest;
use crate::case::{Fill, Fluid, Interface, Method, Solid, SolverSettings, Wall};
use crate::geometry::{Domain, Shape};

pub const WALL_KEYS: &[&str] = &["velocity", "roughness", "contact_angle"];
/// A wall without friction passes on neither its motion nor its roughness.
pub const SLIP_KEYS: &[&str] = &["contact_angle"];

/// What decides the meaning of a wall's keys.
#[derive(Clone, Copy)]
pub struct Physics<'a> {
    pub solver: &'a SolverSettings,
    pub interfaces: &'a [Interface],
}

pub fn read_fills(
    file: &Section,
    domain: &Domain,
    fluids: &[Fluid],
    solver: &SolverSettings,
) -> Result<Vec<Fill>> {
    let (dimensions, method) = (domain.dimensions, solver.method);
    let read_fill = |entry: &Node| {
        let section = shaped_section(
            entry,
            &["fluid", "fractions", "velocity", "pressure", "flood"],
        )?;
        refuse_thickness(&section)?;
        Ok(Fill {
            shape: read_region(&section, domain, solver.spacing)?,
            fractions: read_composition(&section, fluids, dimensions, method)?,
            velocity: read_velocity(&section, dimensions)?,
            pressure: section.optional("pressure", |n| n.field(dimensions, PRESSURE))?,
        })
    };
    file.entries("fill")?.iter().map(read_fill).collect()
}

pub fn read_solids(file: &Section, domain: &Domain, physics: Physics) -> Result<Vec<Solid>> {
    let common = ["name", "type", "motion"];
    let mut names = Vec::new();
    let mut solids = Vec::new();
    for entry in file.entries("solid")? {
        let section = shaped_section(&entry, &[&common, WALL_KEYS].concat())?;
        let name = read_entry_name(&section, &mut names)?;
        let shape = read_region(&section, domain, physics.solver.spacing)?;
        if matches!(shape, Shape::Everywhere) {
            let help = format!("add one of: {}", SHAPES.join(", "));
            return Err(entry.error("needs a shape", help));
        }
        let slip = section.optional("type", |n| n.choice(&[("wall", false), ("slip", true)]))?;
        let slip = slip.unwrap_or(false);
        if slip {
            section.restrict_to(&[&common, SLIP_KEYS, &SHAPE_KEYS].concat(), "a slip solid")?;
        }
        let wall = read_wall(&section, slip, domain.dimensions, physics)?;
        let read_motion =
            |node: &Node| motion::read(node, domain.dimensions, physics.solver.method);
        solids.push(Solid {
            name: name.map(Into::into),
            shape: watertight(shape, &section, domain, physics.solver)?,
            wall,
            motion: section.optional("motion", read_motion)?,
            key: ("solid", solids.len()),
        });
    }
    Ok(solids)
}

pub fn read_wall(entry: &Section, slip: bool, dimensions: usize, physics: Physics) -> Result<Wall> {
    let (method, interfaces) = (physics.solver.method, physics.interfaces);
    let angle = entry.optional("contact_angle", |n| read_wall_angle(n, method, interfaces))?;
    let roughness = entry.optional("roughness", |n| read_roughness(n, method))?;
    Ok(Wall {
        slip,
        velocity: read_velocity(entry, dimensions)?,
        roughness: roughness.unwrap_or(0.0),
        contact_angle: angle.flatten(),
    })
}

fn read_roughness(node: &Node, method: Method) -> Result<f64> {
    let roughness = node.non_negative(LENGTH)?;
    if roughness > 0.0 && method.is_lattice() {
        return Err(node.error(
            format!("needs a wall law, which {} does not have", method.name()),
            "remove it, or give the wall its rough shape with [[solid]]",
        ));
    }
    Ok(roughness)
}

fn read_velocity(entry: &Section, dimensions: usize) -> Result<VectorExpression> {
    let velocity = entry.optional("velocity", |n| n.vector_field(dimensions, SPEED))?;
    Ok(velocity.unwrap_or_else(at_rest))
}

fn read_region(entry: &Section, domain: &Domain, spacing: f64) -> Result<Shape> {
    let shape = shapes::read_at(entry, domain, false, spacing)?;
    if !shape.may_touch(&domain.min, &domain.max) {
        let remark = "lies wholly outside the domain; plain numbers are in metres";
        entry.node.notice(remark);
    }
    Ok(shape)
}

#[cfg(test)]
mod tests {
    use crate::case::testing::*;

    const FLOOR: &str = "[[solid]]\nwhere = 'y < 0.1'\n";

    #[test]
    fn a_solid_is_a_still_smooth_wall_unless_told_otherwise() {
        let belt = "velocity = ['sin(t)', 0]\nroughness = '2 mm'\n";
        let case = tank(&format!("{FLOOR}{FLOOR}{belt}{FLOOR}type = 'slip'"));
        let [plain, moving, slippery] = [0, 1, 2].map(|index| &case.solids[index].wall);
        assert!(!plain.slip && plain.roughness == 0.0 && slippery.slip);
        assert_eq!(plain.velocity[0].as_constant(), Some(0.0));
        assert!(moving.velocity[0].depends_on_time() && moving.roughness == 0.002);
    }

    #[test]
    fn bad_solids_are_refused() {
        assert_added_refused("[[solid]]", 0, "needs a shape", "box, sphere");
        for (lines, message, help) in [
            ("type = 'pressure'", "cannot be", "wall, slip"),
            ("roughness = -1", "zero or more", "10 mm"),
            ("roughness = 1\ntype = 'slip'", "a slip solid", "remove it"),
        ] {
            assert_added_refused(&format!("{FLOOR}{lines}"), 2, message, help);
        }
    }

    #[test]
    fn a_region_outside_the_domain_gets_a_notice() {
        let case = tank("[[fill]]\nsphere = { centre = [500, 500], radius = 100 }");
        assert_mentions(&case.notices[0], &["`fill.1` lies wholly outside"]);
    }

    #[test]
    fn a_lattice_has_no_roughness() {
        assert_lattice_refused(
            &format!("{FLOOR}roughness = '1 mm'"),
            "a wall law",
            "[[solid]]",
        );
        assert!(
            lattice_tank(&format!("{FLOOR}roughness = 0"))
                .notices
                .is_empty()
        );
    }
}
