//! `[protocol]`, and the reservoirs, fills and boundaries that follow from it.

use super::fluids::{names, pure};
use crate::base::diagnostic::Result;
use crate::base::units::{NUMBER, PRESSURE, PRESSURE_GRADIENT, TIME};
use crate::base::{AXES, Expression};
use crate::case::node::{Node, Section};
use crate::case::quantity::at_rest;
use crate::case::{Boundary, Case, Condition, Drive, Fill, Method, Procedure, Protocol, Push};
use crate::geometry::{Shape, Side};

/// The depth of each reservoir.
const RESERVOIR_CELLS: f64 = 8.0;
const COMMON_KEYS: &[&str] = &["type", "axis", "tolerance", "hold"];
const FLOOD_KEYS: &[&str] = &["invader", "capillary_number", "pore_volumes", "pressures"];
/// Each type, with its own keys and its default tolerance.
const TYPES: [(&str, &[&str], f64); 4] = [
    ("permeability", &[], 3e-3),
    ("drainage", FLOOD_KEYS, 0.01),
    ("imbibition", FLOOD_KEYS, 0.01),
    (
        "relative-permeability",
        &[
            "wetting",
            "saturations",
            "capillary_number",
            "pressure_gradient",
        ],
        0.01,
    ),
];

/// Reads the section, and sets up the rest of the case for it.
pub fn apply(node: &Node, case: &mut Case) -> Result<()> {
    let mut keys = COMMON_KEYS.to_vec();
    for key in TYPES.iter().flat_map(|(_, keys, _)| *keys) {
        keys.extend((!keys.contains(key)).then_some(key));
    }
    let section = node.section(&keys)?;
    let kind = section.require("type", "\"drainage\"")?;
    let (name, keys, tolerance) = TYPES[kind.position_in(&TYPES.map(|kind| kind.0))?];
    section.restrict_to(&[COMMON_KEYS, keys].concat(), &format!("a {name} protocol"))?;
    let axes = &AXES[..case.domain.dimensions];
    let axis = (section.optional("axis", |n| n.position_in(axes))?).unwrap_or(0);
    check_case(node, case, name, axis)?;

    let (fluid, procedure) = match name {
        "permeability" => (0, Procedure::Permeability),
        "relative-permeability" => read_relative(&section, case)?,
        _ => read_flood(&section, case, axis, name == "imbibition")?,
    };
    let share = |node: &Node| node.check_range(node.positive(NUMBER)?, 0.0..=0.5);
    let protocol = Protocol {
        mirrored: name == "relative-permeability" && !case.domain.periodic[axis],
        ends: [case.domain.min[axis], case.domain.max[axis]],
        tolerance: section.optional("tolerance", share)?.unwrap_or(tolerance),
        hold: section.optional("hold", |n| n.positive(TIME))?,
        wets: name != "drainage",
        procedure,
        axis,
        fluid,
    };
    set_up(&protocol, case);
    case.protocol = Some(protocol);
    Ok(())
}

fn check_case(node: &Node, case: &Case, name: &str, axis: usize) -> Result<()> {
    let wanted = if name == "permeability" { 1 } else { 2 };
    let is_in_the_way = |boundary: &Boundary| {
        boundary.side.is_some_and(|side| side.axis == axis)
            || matches!(boundary.condition, Condition::Open { .. })
    };
    let (problem, help) = if case.solver.method != Method::LbmColour {
        let method = case.solver.method.name();
        (
            format!("is not available in {method}"),
            "use method = \"lbm-colour\"",
        )
    } else if case.fluids.len() != wanted {
        let count = ["one fluid", "two fluids"][wanted - 1];
        (
            format!("of type {name} takes {count}"),
            "add or remove a fluid",
        )
    } else if case.boundaries.iter().any(is_in_the_way) {
        (
            "brings its own inlet and outlet".into(),
            "keep only the [[boundary]] entries of walls beside the flow",
        )
    } else if case.steady.is_some() || case.lattice.velocity.is_some() {
        (
            "drives the flow and judges it by itself".into(),
            "remove time.steady and lattice.velocity",
        )
    } else if case.domain.gravity.norm() > 0.0 {
        ("takes no gravity".into(), "remove domain.gravity")
    } else {
        return Ok(());
    };
    Err(node.error(problem, help))
}

/// The fluid named by `key`, or else the one that the contact angle makes wet, or not.
fn read_role(section: &Section, case: &Case, key: &str, wets: bool) -> Result<usize> {
    let angled = case.interfaces.iter().find(|i| i.contact_angle != 90.0);
    let by_angle = angled.map(|i| i.between[usize::from((i.contact_angle < 90.0) != wets)]);
    let node = match (section.get(key), by_angle) {
        (None, Some(fluid)) => return Ok(fluid),
        _ => section.require(key, &format!("{:?}", case.fluids[0].name))?,
    };
    let fluid = node.position_in(&names(&case.fluids))?;
    if by_angle.is_some_and(|other| other != fluid) {
        let does = if wets { "does not wet" } else { "wets" };
        node.notice(format!("names the fluid that {does} by the contact angle"));
    }
    Ok(fluid)
}

/// The speed over the whole cross-section that gives `fluid` this capillary number.
fn read_speed(node: &Node, case: &Case, fluid: usize) -> Result<f64> {
    let number = node.positive(NUMBER)?;
    match case.interfaces.iter().find(|pair| pair.tension > 0.0) {
        Some(pair) => Ok(number * pair.tension / case.fluids[fluid].viscosity),
        None => Err(node.error("needs a tension", "add an [[interface]] that has one")),
    }
}

fn read_stages(node: &Node, read: impl Fn(&Node) -> Result<f64>) -> Result<Vec<f64>> {
    let stages = node.list("[first, second, ...]")?;
    if stages.is_empty() {
        return Err(node.error("is empty", "give at least one value"));
    }
    stages.iter().map(read).collect()
}

fn read_flood(
    section: &Section,
    case: &Case,
    axis: usize,
    wets: bool,
) -> Result<(usize, Procedure)> {
    if case.domain.periodic[axis] {
        let help = format!("take \"{}\" out of domain.periodic", AXES[axis]);
        return Err(section.node.error("needs an inlet and an outlet", help));
    }
    let invader = read_role(section, case, "invader", wets)?;
    let help = "add capillary_number = 1e-4, or pressures = [\"1 kPa\", \"2 kPa\"]";
    let node = section.exactly_one_of(&["capillary_number", "pressures"], help)?;
    section.at_most_one_of(&["pressures", "pore_volumes"])?;
    let procedure = match node.name() {
        "pressures" => Procedure::PressureSteps {
            pressures: read_stages(&node, |n| n.quantity(PRESSURE))?,
        },
        _ => Procedure::Injection {
            speed: read_speed(&node, case, invader)?,
            pore_volumes: section.optional("pore_volumes", |n| n.positive(NUMBER))?,
        },
    };
    Ok((invader, procedure))
}

fn read_relative(section: &Section, case: &Case) -> Result<(usize, Procedure)> {
    let wetting = read_role(section, case, "wetting", true)?;
    let saturations = section.require("saturations", "[0.2, 0.4, 0.6, 0.8]")?;
    let saturations = read_stages(&saturations, |n| n.number_in(0.0..=1.0))?;
    let help = "add capillary_number = 1e-3";
    let node = section.exactly_one_of(&["capillary_number", "pressure_gradient"], help)?;
    let push = match node.name() {
        "pressure_gradient" => Push::Gradient(node.positive(PRESSURE_GRADIENT)?),
        _ => Push::Speed(read_speed(&node, case, wetting)?),
    };
    if !case.fills.is_empty() {
        let help = "remove the [[fill]] entries";
        return Err(section.node.error("places the fluids by itself", help));
    }
    Ok((
        wetting,
        Procedure::RelativePermeability { saturations, push },
    ))
}

fn set_up(protocol: &Protocol, case: &mut Case) {
    let (axis, count, sample) = (protocol.axis, case.fluids.len(), case.domain.clone());
    let fill = |shape, fluid| Fill {
        shape,
        fractions: pure(fluid, count),
        velocity: at_rest(),
        pressure: None,
    };
    let end = |upper: bool, drive, fluid| Boundary {
        name: if upper { "outlet" } else { "inlet" }.into(),
        side: Some(Side { axis, upper }),
        shape: Shape::Everywhere,
        condition: Condition::Open {
            drive,
            inflow: pure(fluid, count),
        },
    };
    // The solver adds each stage's pressure at the inlet.
    let level = || Drive::Pressure {
        value: Expression::constant(0.0),
        hydrostatic: false,
        level: None,
        absorbing: Some(false),
    };
    let extent = sample.max - sample.min;
    let across = (0..sample.dimensions).filter(|&other| other != axis);
    let area: f64 = across.map(|other| extent[other]).product();
    let (inlet, resident) = match protocol.procedure {
        Procedure::Permeability => ((!sample.periodic[axis]).then(level), 0),
        Procedure::RelativePermeability { .. } => (None, protocol.fluid),
        Procedure::PressureSteps { .. } => (Some(level()), 1 - protocol.fluid),
        Procedure::Injection { speed, .. } => {
            let discharge = Expression::constant(speed * area);
            (Some(Drive::Discharge(discharge)), 1 - protocol.fluid)
        }
    };
    if case.fills.is_empty() {
        case.fills.push(fill(Shape::Everywhere, resident));
    }
    if let Some(drive) = inlet {
        let ends = [
            end(false, drive, protocol.fluid),
            end(true, level(), resident),
        ];
        case.boundaries.extend(ends);
    }
    let domain = &mut case.domain;
    if protocol.mirrored {
        domain.max[axis] += protocol.length();
        domain.periodic[axis] = true;
    } else if resident != protocol.fluid {
        domain.min[axis] -= RESERVOIR_CELLS * case.solver.spacing;
        domain.max[axis] += RESERVOIR_CELLS * case.solver.spacing;
        let (mut inlet, mut outlet) = ([domain.min, domain.max], [domain.min, domain.max]);
        (inlet[1][axis], outlet[0][axis]) = protocol.ends.into();
        for ([min, max], fluid) in [(inlet, protocol.fluid), (outlet, resident)] {
            case.fills.push(fill(Shape::Box { min, max }, fluid));
        }
    }
}
