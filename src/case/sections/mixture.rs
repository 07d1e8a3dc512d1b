//! `[mixture]`.

use super::fluids::names;
use super::slip;
use crate::base::diagnostic::Result;
use crate::base::units::{DIFFUSIVITY, LENGTH, NUMBER};
use crate::case::node::{Node, Section};
use crate::case::{Fluid, Method, Mixture, SolverSettings};

const KEYS: [&str; 12] = [
    "dispersed",
    "diameter",
    "slip",
    "turbulent_diffusion",
    "schmidt_number",
    "diffusivity",
    "flux",
    "momentum_transfer",
    "wall_fraction",
    "packing",
    "viscosity",
    "air_band",
];
const FLUXES: [(&str, bool); 2] = [("limited", true), ("upwind", false)];
const WALL_FRACTIONS: [(&str, bool); 2] = [("particle", false), ("robin", true)];
const VISCOSITIES: [(&str, bool); 2] = [("linear", false), ("sediment", true)];

pub fn read(
    file: &Section,
    fluids: &[Fluid],
    solver: &SolverSettings,
    dimensions: usize,
) -> Result<Option<Mixture>> {
    let section = file.optional("mixture", |node| {
        node.section(&[&KEYS[..], &slip::DRAG_KEYS].concat())
    })?;
    if solver.method != Method::SphMixture {
        if let Some(section) = section {
            section.node.pass_over(solver.method);
        }
        return Ok(None);
    }
    let [_, second] = fluids else {
        if let Some(section) = section {
            let reason = "is passed over: the case has only one fluid";
            section.node.notice(reason);
        }
        return Ok(None);
    };
    let example = format!("\"{}\"", second.name);
    let Some(section) = section else {
        let culprit = file.get("fluids").and_then(|n| n.peek(&second.name));
        return Err(culprit.as_ref().unwrap_or(&file.node).error(
            "is a second fluid, so the case needs [mixture]",
            format!("add [mixture], with dispersed = {example} and diameter = \"1 mm\""),
        ));
    };
    let dispersed = section.require("dispersed", &example)?;
    let dispersed = dispersed.position_in(&names(fluids))?;
    let slip = slip::read(
        &section,
        [&fluids[1 - dispersed], &fluids[dispersed]],
        dimensions,
    )?;
    let diffusivity = section.optional("diffusivity", |n| n.non_negative(DIFFUSIVITY))?;
    let limited_flux = section.optional("flux", |n| n.choice(&FLUXES))?;
    let turbulent_diffusion = section.optional("turbulent_diffusion", Node::flag)?;
    let schmidt_number = section.optional("schmidt_number", |n| n.positive(NUMBER))?;
    let momentum_transfer = section.optional("momentum_transfer", Node::flag)?;
    let robin_walls = section.optional("wall_fraction", |n| n.choice(&WALL_FRACTIONS))?;
    let packing = section.optional("packing", |n| n.number_in(0.1..=0.99))?;
    let sediment = section.optional("viscosity", |n| read_viscosity(n, packing))?;
    let air_band = section.optional("air_band", |n| read_band(n, solver))?;
    Ok(Some(Mixture {
        dispersed,
        slip,
        turbulent_diffusion: turbulent_diffusion.unwrap_or(true),
        schmidt_number: schmidt_number.unwrap_or(0.5),
        diffusivity: diffusivity.unwrap_or(0.0),
        limited_flux: limited_flux.unwrap_or(true),
        momentum_transfer: momentum_transfer.unwrap_or(false),
        robin_walls: robin_walls.unwrap_or(false),
        packing,
        sediment_viscosity: sediment.unwrap_or(false),
        air_band: air_band.flatten(),
    }))
}

/// A width, or a flag for the narrowest: a particle's reach.
fn read_band(node: &Node, solver: &SolverSettings) -> Result<Option<f64>> {
    match node.flag() {
        Ok(wanted) => Ok(wanted.then_some(2.0 * solver.smoothing * solver.spacing)),
        Err(_) => node.positive(LENGTH).map(Some),
    }
}

fn read_viscosity(node: &Node, packing: Option<f64>) -> Result<bool> {
    match node.choice(&VISCOSITIES)? {
        true if packing.is_none() => Err(node.error(
            "is that of a sediment, which needs a packing limit",
            "add packing = 0.607, which suits sand",
        )),
        sediment => Ok(sediment),
    }
}

#[cfg(test)]
mod tests {
    use crate::case::testing::*;

    #[test]
    fn bad_terms_are_refused() {
        for (line, message, help) in [
            ("viscosity = 'sediment'", "needs a packing limit", "0.607"),
            ("packing = 1", "out of range", "0.1 to 0.99"),
            ("wall_fraction = 'neumann'", "cannot be", "particle, robin"),
            ("slip_from = 'drag'", "cannot be", "gravity, pressure"),
            ("air_band = 0", "above zero", "m"),
        ] {
            assert_refused_with_air(line, 0, message, help);
        }
    }
}
