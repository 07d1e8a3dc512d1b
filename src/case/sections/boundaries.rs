//! `[[boundary]]`.

use super::flood::level_without_gravity;
use super::fluids::{pure, read_composition};
use super::names::read_entry_name;
use super::patches;
use super::regions::read_wall;
use crate::base::diagnostic::Result;
use crate::base::units::{DISCHARGE, DISCHARGE_PER_WIDTH};
use crate::base::{AXES, Expression};
use crate::case::keys::SIDES;
use crate::case::reader::{Node, Section, read_rating, vector_example};
use crate::case::{
    Boundary, Condition, Fluid, Fractions, Imposed, InletTurbulence, Solid, SolverSettings,
    heaviest,
};
use crate::geometry::{Domain, Side};

/// Patches within the domain add to `solids`.
pub fn read(
    file: &Section,
    domain: &Domain,
    fluids: &[Fluid],
    solver: &SolverSettings,
    solids: &mut Vec<Solid>,
) -> Result<Vec<Boundary>> {
    let mut names = Default::default();
    let mut boundaries = Vec::new();
    for (index, entry) in file.entries("boundary")?.iter().enumerate() {
        let mut section = Section::open(entry)?;
        let (side, shape) = patches::read_place(&section, domain, solver.spacing)?;
        let name = read_entry_name(&section, &mut names)?;
        if let Some(name) = name.filter(|_| side.is_none())
            && solids
                .iter()
                .any(|solid| solid.name.as_deref() == Some(name))
        {
            return Err(entry.error(
                format!("has the name of the solid {name:?}"),
                "rename one of them",
            ));
        }
        let name = name.or(side.map(|side| SIDES[2 * side.axis + usize::from(side.upper)]));
        let mut boundary = Boundary {
            name: name.map_or(format!("boundary.{index}"), Into::into),
            side,
            shape,
            condition: read_condition(&mut section, side, domain, fluids)?,
            turbulence: read_turbulence(&section)?,
        };
        solids.extend(patches::build_patch(
            &mut boundary,
            (&section, index),
            domain,
            solver,
        )?);
        boundaries.push(boundary);
    }
    Ok(boundaries)
}

/// Whether the boundary could push fluid into an empty domain.
pub fn can_bring_fluid(boundary: &Boundary) -> bool {
    let Condition::Open { drive, .. } = &boundary.condition else {
        return false;
    };
    let may_be_positive =
        |value: &Expression, sign: f64| value.as_constant().is_none_or(|v| v * sign > 0.0);
    match drive {
        Imposed::Velocity(velocity) => (boundary.side)
            .is_none_or(|side| may_be_positive(&velocity[side.axis], side.inward()[side.axis])),
        Imposed::Discharge(discharge) => may_be_positive(discharge, 1.0),
        Imposed::Pressure {
            value, hydrostatic, ..
        } => *hydrostatic || may_be_positive(value, 1.0),
    }
}

fn read_condition(
    entry: &mut Section,
    side: Option<Side>,
    domain: &Domain,
    fluids: &[Fluid],
) -> Result<Condition> {
    let dimensions = domain.dimensions;
    let kind = entry.read_type()?;
    if matches!(kind, "wall" | "slip") {
        let wall = read_wall(entry, kind == "slip", dimensions)?;
        return match entry.get("velocity").zip(side) {
            Some((node, side)) if wall.velocity[side.axis].as_constant() != Some(0.0) => Err(node
                .error(
                    "has a component normal to the side, and a wall can only slide along itself",
                    format!(
                        "make its {} component 0, or let fluid through with type = \"velocity\"",
                        AXES[side.axis]
                    ),
                )),
            _ => Ok(Condition::Wall(wall)),
        };
    }
    let absorbing = entry.if_used("absorbing", Node::flag)?;
    if let Some(level) = entry.get("level") {
        domain.up().ok_or_else(|| level_without_gravity(&level))?;
        let rating = level
            .peek("rating")
            .map(|_| read_rating(&level, domain))
            .transpose()?;
        let drive = Imposed::Pressure {
            value: Expression::constant(0.0),
            hydrostatic: true,
            level: Some(match &rating {
                Some(rating) => Expression::constant(rating.levels()[0]),
                None => level.formula(dimensions)?,
            }),
            rating: rating.map(Into::into),
            absorbing,
        };
        let inflow = read_tailwater(entry, fluids, dimensions)?;
        return Ok(Condition::Open { drive, inflow });
    }
    let inflow = read_composition(entry, fluids, dimensions)?;
    let drive = match kind {
        "velocity" => {
            let node = entry.require(kind, &vector_example(dimensions))?;
            Imposed::Velocity(node.vector_formula(dimensions)?)
        }
        "discharge" => {
            let dimension = if dimensions == 2 {
                DISCHARGE_PER_WIDTH
            } else {
                DISCHARGE
            };
            Imposed::Discharge(entry.value(kind)?.formula_of(dimension, dimensions)?)
        }
        _ => {
            let value = entry.value(kind)?.formula(dimensions)?;
            let is_atmosphere = value.as_constant().is_some() && is_lightest_fluid(&inflow, fluids);
            let hydrostatic = entry.optional("hydrostatic", Node::flag)?;
            let hydrostatic = hydrostatic.unwrap_or(is_atmosphere);
            Imposed::Pressure {
                value,
                hydrostatic,
                level: None,
                rating: None,
                absorbing,
            }
        }
    };
    Ok(Condition::Open { drive, inflow })
}

fn read_turbulence(entry: &Section) -> Result<Option<InletTurbulence>> {
    if !matches!(entry.word("type")?, "velocity" | "discharge") {
        return Ok(None);
    }
    let length = entry.if_used("turbulence_length", Node::number)?;
    let intensity = entry.if_used("turbulence_intensity", Node::number)?;
    Ok(intensity.map(|intensity| InletTurbulence { intensity, length }))
}

/// The fluid under a `level`, which is the heaviest unless given.
fn read_tailwater(entry: &Section, fluids: &[Fluid], dimensions: usize) -> Result<Fractions> {
    let Some(given) = entry.at_most_one("contents")? else {
        return Ok(pure(heaviest(fluids), fluids.len()));
    };
    let inflow = read_composition(entry, fluids, dimensions)?;
    match is_lightest_fluid(&inflow, fluids) {
        true => Err(given.error(
            "is the lightest fluid, which lies over the `level`",
            "name the fluid under it",
        )),
        false => Ok(inflow),
    }
}

/// Whether the inflow is purely the lightest of several fluids.
fn is_lightest_fluid(inflow: &Fractions, fluids: &[Fluid]) -> bool {
    inflow.iter().zip(fluids).any(|(fraction, fluid)| {
        fraction.as_constant() == Some(1.0)
            && fluids.iter().any(|other| other.density > fluid.density)
            && fluids.iter().all(|other| other.density >= fluid.density)
    })
}

#[cfg(test)]
mod tests {
    use crate::case::testing::*;
    use crate::case::{Condition, Imposed};
    use crate::geometry::Side;

    fn left(kind: &str, lines: &str) -> String {
        format!("[[boundary]]\nside = 'x-'\ntype = '{kind}'\n{lines}\n")
    }

    #[test]
    fn a_flat_box_marks_out_part_of_a_side() {
        let gate = "discharge = '180 L/s/m'\nbox = { min = [0, 0], max = [0, 1] }";
        let inlet = &tank(&left("discharge", gate)).boundaries[0];
        let (axis, upper) = (0, false);
        assert_eq!(
            (&*inlet.name, inlet.side),
            ("x-", Some(Side { axis, upper }))
        );
        assert!(inlet.shape.contains(&[0.0, 0.5, 0.0].into()));
        assert!(matches!(
            &inlet.condition,
            Condition::Open { drive: Imposed::Discharge(q), inflow }
                if q.as_constant() == Some(0.18) && inflow[0].as_constant() == Some(1.0)
        ));
        assert!(read(&left("discharge", "discharge = '20 L/s'"), &IN_3D).is_ok());
    }

    #[test]
    fn only_a_plain_pressure_of_the_lighter_fluid_is_hydrostatic_by_default() {
        for (air, lines, expected) in [
            (AIR, "pressure = 0\nfluid = 'air'", true),
            (AIR, "pressure = '1 kPa'\nfractions = { water = 0 }", true),
            (
                AIR,
                "pressure = 0\nfluid = 'air'\nhydrostatic = false",
                false,
            ),
            (AIR, "pressure = '-y'\nfluid = 'air'", false),
            (AIR, "pressure = 0\nfluid = 'water'", false),
            (AIR, "pressure = 0\nfractions = { air = 0.9 }", false),
            ("", "pressure = 0", false),
            ("", "pressure = 0\nhydrostatic = true", true),
        ] {
            let case = tank(&(air.to_owned() + &left("pressure", lines)));
            let as_expected = matches!(
                case.boundaries[0].condition,
                Condition::Open { drive: Imposed::Pressure { hydrostatic, .. }, .. }
                    if hydrostatic == expected
            );
            assert!(as_expected, "{lines}");
        }
    }

    #[test]
    fn keys_must_suit_the_type() {
        let adrift = "box = { min = [0.5, 0], max = [1, 1] }";
        for (kind, line, message, help) in [
            ("wall", "pressure = 0", "to a wall boundary", "roughness"),
            ("slip", "velocity = [0, 1]", "to a slip boundary", "`type`"),
            ("pressure", "discharge = 1", "not belong", "hydrostatic"),
            ("wall", "velocity = [1, 0]", "normal to", "x component 0"),
            ("discharge", "discharge = '2 L/s'", "unit width", "m2/s"),
            ("discharge", "discharge = 'y'", "depend on `y`", "use t"),
            ("slip", adrift, "does not touch", "x = 0"),
        ] {
            assert_added_refused(&left(kind, line), 3, message, help);
        }
        assert_added_refused(&left("velocity", ""), 0, "needs `velocity`", "[x, y]");
        assert_added_refused(&left("inlet", ""), 2, "cannot be", "velocity, discharge");
        let outlet = left("pressure", "pressure = 0");
        assert_refused_with_air(&outlet, 0, "`fluid` or `fractions`", "fluid =");
    }

    #[test]
    fn the_side_must_exist() {
        let wall = left("wall", "");
        assert_added_refused(&wall.replace("x-", "z-"), 1, "\"z-\"", "x-, x+, y-, y+");
        let error = read(&wall, &["domain.periodic=['x']"]).unwrap_err();
        assert_report(error, ADDED + 1, "a periodic side", "domain.periodic");
    }

    #[test]
    fn all_but_the_phase_field_take_absorbing() {
        let outlet = left("pressure", "pressure = 0\nabsorbing = false");
        for case in [tank(&outlet), lattice_tank(&outlet)] {
            assert!(matches!(
                case.boundaries[0].condition,
                Condition::Open {
                    drive: Imposed::Pressure {
                        absorbing: Some(false),
                        ..
                    },
                    ..
                }
            ));
        }
        let phase_field = read(&outlet, &["solver.method=lbm-phase-field"]).unwrap();
        assert_mentions(
            &phase_field.notices.join("\n"),
            &["`boundary.0.absorbing` is passed over"],
        );
    }

    #[test]
    fn among_four_fluids_only_the_lightest_is_an_atmosphere() {
        for (fluid, expected) in [("gas", true), ("oil", false)] {
            let outlet = left("pressure", &format!("pressure = 0\nfluid = '{fluid}'"));
            assert!(matches!(
                lattice_tank(&format!("{OIL}{GAS_AND_BRINE}{outlet}")).boundaries[0].condition,
                Condition::Open { drive: Imposed::Pressure { hydrostatic, .. }, .. }
                    if hydrostatic == expected
            ));
        }
    }
}
