//! `[protocol]`, and the reservoirs, fills and boundaries that follow from it.

use super::fluids::{names, pure};
use crate::base::diagnostic::Result;
use crate::base::{AXES, Expression};
use crate::case::reader::{Node, Section, zero_vector};
use crate::case::{
    Boundary, Case, Condition, Fill, Forcing, Imposed, Procedure, Protocol, TensionModel,
};
use crate::geometry::{Shape, Side};

/// The depth of each reservoir.
const RESERVOIR_CELLS: f64 = 8.0;

/// Reads the section, and sets up the rest of the case for it.
pub fn apply(node: &Node, case: &mut Case) -> Result<()> {
    let mut section = Section::open(node)?;
    let name = section.read_type()?;
    let axis = section.value("axis")?.index(case.domain.dimensions)?;
    check_case(node, case, axis)?;

    let (fluid, procedure) = match name {
        "permeability" => (0, Procedure::Permeability),
        "relative-permeability" => read_relative_permeability(&section, case)?,
        _ => read_flood(&section, case, axis, name == "imbibition")?,
    };
    let tolerance = section.optional("tolerance", Node::number)?;
    // A time step that is given was chosen for the real densities.
    let inertia =
        (section.optional("inertia", Node::flag)?).or(case.solver.time_step.map(|_| true));
    let protocol = Protocol {
        porous_plate: read_porous_plate(&section, case, &procedure, inertia)?,
        inertia,
        mirrored: name == "relative-permeability" && !case.domain.periodic[axis],
        ends: [case.domain.min[axis], case.domain.max[axis]],
        tolerance: tolerance.unwrap_or(if name == "permeability" { 3e-3 } else { 0.01 }),
        hold: section.optional("hold", Node::number)?,
        wets: name != "drainage",
        procedure,
        axis,
        fluid,
    };
    set_up(&protocol, case);
    case.protocol = Some(protocol);
    Ok(())
}

fn check_case(node: &Node, case: &Case, axis: usize) -> Result<()> {
    let is_in_the_way = |boundary: &Boundary| {
        boundary.side.is_some_and(|side| side.axis == axis)
            || matches!(boundary.condition, Condition::Open { .. })
    };
    let (problem, help) = if case.boundaries.iter().any(is_in_the_way) {
        (
            "brings its own inlet and outlet",
            "keep only the [[boundary]] entries of walls beside the flow",
        )
    } else if case.domain.gravity.norm() > 0.0 {
        ("takes no gravity", "remove domain.gravity")
    } else {
        return Ok(());
    };
    Err(node.error(problem, help))
}

/// The plate works from the free energy's chemical potential.
fn read_porous_plate(
    section: &Section,
    case: &Case,
    procedure: &Procedure,
    inertia: Option<bool>,
) -> Result<bool> {
    let has_steps = matches!(procedure, Procedure::PressureSteps { .. });
    let has_free_energy = (case.lattice.tension).is_none_or(|t| t == TensionModel::FreeEnergy)
        && (case.has_one_density() || inertia != Some(true) && case.has_tension());
    match section.get("porous_plate") {
        Some(node) if node.flag()? && !has_free_energy => Err(node.error(
            "needs the free energy, and so fluids of one density",
            "leave out lattice.tension, lattice.wetting, lattice.sharpness, solver.time_step and \
             protocol.inertia",
        )),
        Some(node) => node.flag(),
        None => Ok(has_steps && has_free_energy),
    }
}

/// The fluid named by `key`, or else the wetting or the non-wetting one by the contact angle.
fn read_fluid_by_wetting(section: &Section, case: &Case, key: &str, wets: bool) -> Result<usize> {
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

/// The Darcy flux that gives `fluid` this capillary number.
fn read_darcy_flux(node: &Node, case: &Case, fluid: usize) -> Result<f64> {
    let number = node.number()?;
    match case.interfaces.iter().find(|pair| pair.tension > 0.0) {
        Some(pair) => Ok(number * pair.tension / case.fluids[fluid].viscosity),
        None => Err(node.error("needs a tension", "add an [[interface]] that has one")),
    }
}

fn read_stages(node: &Node) -> Result<Vec<f64>> {
    let stages = node.list("[first, second, ...]")?;
    if stages.is_empty() {
        return Err(node.error("is empty", "give at least one value"));
    }
    stages.iter().map(Node::number).collect()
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
    let invader = read_fluid_by_wetting(section, case, "invader", wets)?;
    let help = "add capillary_number = 1e-4, or pressures = [\"1 kPa\", \"2 kPa\"]";
    let node = section.exactly_one("drive", help)?;
    let procedure = match node.name() {
        "pressures" => Procedure::PressureSteps {
            pressures: read_stages(&node)?,
        },
        _ => Procedure::Injection {
            speed: read_darcy_flux(&node, case, invader)?,
            pore_volumes: section.optional("pore_volumes", Node::number)?,
        },
    };
    Ok((invader, procedure))
}

fn read_relative_permeability(section: &Section, case: &Case) -> Result<(usize, Procedure)> {
    let wetting = read_fluid_by_wetting(section, case, "wetting", true)?;
    let saturations = read_stages(&section.value("saturations")?)?;
    let help = "add capillary_number = 1e-3";
    let node = section.exactly_one("drive", help)?;
    let push = match node.name() {
        "pressure_gradient" => Forcing::Gradient(node.number()?),
        _ => Forcing::Speed(read_darcy_flux(&node, case, wetting)?),
    };
    if !case.fills.is_empty() {
        let help = "remove the [[fill]] entries";
        return Err(section.node.error("places the fluids by itself", help));
    }
    let procedure = Procedure::RelativePermeability {
        sequential: section.flag("sequential")?,
        saturations,
        push,
    };
    Ok((wetting, procedure))
}

fn set_up(protocol: &Protocol, case: &mut Case) {
    let (axis, count, sample) = (protocol.axis, case.fluids.len(), case.domain.clone());
    let fill = |shape, fluid| Fill {
        shape,
        fractions: pure(fluid, count),
        velocity: zero_vector(),
        pressure: None,
    };
    let end = |upper: bool, drive, fluid| Boundary {
        name: if upper { "outlet" } else { "inlet" }.into(),
        side: Some(Side { axis, upper }),
        turbulence: None,
        shape: Shape::Everywhere,
        condition: Condition::Open {
            drive,
            inflow: pure(fluid, count),
        },
    };
    // The solver adds each stage's pressure at the inlet.
    let level = || Imposed::Pressure {
        value: Expression::constant(0.0),
        hydrostatic: false,
        level: None,
        rating: None,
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
            (Some(Imposed::Discharge(discharge)), 1 - protocol.fluid)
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
