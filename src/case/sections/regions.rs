//! `[[fill]]` and `[[solid]]`, and the wall keys that solids share with boundaries.

use super::fluids::read_composition;
use super::interfaces::read_degrees;
use super::names::read_entry_name;
use super::shapes::thin_walls::{refuse_thickness, thickened_wall};
use super::{motion, shapes};
use crate::base::VectorExpression;
use crate::base::diagnostic::Result;
use crate::case::reader::{Node, Section, zero_vector};
use crate::case::{Fill, Fluid, Solid, SolverSettings, Wall};
use crate::geometry::{Domain, Shape};

pub fn read_fills(
    file: &Section,
    domain: &Domain,
    fluids: &[Fluid],
    solver: &SolverSettings,
) -> Result<Vec<Fill>> {
    let dimensions = domain.dimensions;
    let read_fill = |entry: &Node| {
        let section = Section::open(entry)?;
        refuse_thickness(&section)?;
        Ok(Fill {
            shape: read_region(&section, domain, solver.spacing)?,
            fractions: read_composition(&section, fluids, dimensions)?,
            velocity: read_velocity(&section, dimensions)?,
            pressure: section.optional("pressure", |n| n.formula(dimensions))?,
        })
    };
    file.entries("fill")?.iter().map(read_fill).collect()
}

pub fn read_solids(file: &Section, domain: &Domain, solver: &SolverSettings) -> Result<Vec<Solid>> {
    let mut names = Default::default();
    let mut solids = Vec::new();
    for entry in file.entries("solid")? {
        let mut section = Section::open(&entry)?;
        let name = read_entry_name(&section, &mut names)?;
        let shape = read_region(&section, domain, solver.spacing)?;
        if matches!(shape, Shape::Everywhere) {
            let help = format!("add one of: {}", section.alternatives("shape").join(", "));
            return Err(entry.error("needs a shape", help));
        }
        let slip = section.read_type()? == "slip";
        solids.push(Solid {
            name: name.map(Into::into),
            wall: read_wall(&section, slip, domain.dimensions)?,
            motion: section.optional("motion", |n| motion::read(n, domain.dimensions))?,
            shape: thickened_wall(shape, &section, domain, solver)?,
            key: ("solid", solids.len()),
        });
    }
    Ok(solids)
}

pub fn read_wall(entry: &Section, slip: bool, dimensions: usize) -> Result<Wall> {
    let roughness = entry.number("roughness")?;
    if roughness > 0.0 {
        (entry.value("roughness")?).check_situation("wall.roughness")?;
    }
    Ok(Wall {
        slip,
        velocity: read_velocity(entry, dimensions)?,
        roughness,
        contact_angle: entry.if_used("contact_angle", read_degrees)?,
    })
}

fn read_velocity(entry: &Section, dimensions: usize) -> Result<VectorExpression> {
    let velocity = entry.optional("velocity", |n| n.vector_formula(dimensions))?;
    Ok(velocity.unwrap_or_else(zero_vector))
}

fn read_region(entry: &Section, domain: &Domain, spacing: f64) -> Result<Shape> {
    let shape = shapes::read(entry, domain, false, spacing)?;
    if !shape.may_touch(&domain.min, &domain.max) {
        let remark = shapes::outside_remark(&shape, domain);
        entry.node.notice(remark + "; plain numbers are in metres");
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
