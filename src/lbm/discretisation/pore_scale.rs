//! How wide a porous case's pores are, and what its protocol will drive through them.

use super::rounded_down;
use crate::base::{Vector, readable};
use crate::case::walls::solid_at;
use crate::case::{Case, Forcing, Procedure, TensionModel};
use crate::solver::scales::{greatest_tension, sample_points};

/// The peak speed in the throats over the mean speed in the pores.
const PEAK_OVER_MEAN: f64 = 5.0;
/// Permeability is about the porosity times the square of the mean chord, over this. Kozeny and
/// Carman have 80 for a pack of grains, and sandstone is tighter.
const KOZENY_CARMAN: f64 = 150.0;
/// A flood reaches capillary pressures of about this times the tension over the mean chord.
const CAPILLARY_PRESSURE: f64 = 10.0;
/// A crevice can draw the wetting fluid below its own pressure by this times the tension over a cell.
const SUCTION: f64 = 0.6;
/// The greatest curvature of an interface, per cell. Beyond it, the fluid within dissolves.
const MAX_CURVATURE: f64 = 0.85;

#[derive(Debug, Clone, Copy)]
pub struct PoreScale {
    pub porosity: f64,
    /// The mean length of a straight line through a pore.
    pub chord: f64,
}

fn resolved_pressure(case: &Case) -> f64 {
    MAX_CURVATURE * greatest_tension(case) / case.solver.spacing
}

fn suction(case: &Case) -> f64 {
    SUCTION * greatest_tension(case) / case.solver.spacing
}

/// The least and the greatest pressure in a flood against a porous plate, whose own is zero.
pub fn pressures_at_plate(case: &Case) -> Option<[f64; 2]> {
    let protocol = case.protocol.as_ref().filter(|p| p.porous_plate)?;
    let Procedure::PressureSteps { pressures } = &protocol.procedure else {
        return None;
    };
    let at_inlet = pressures.iter().map(|p| protocol.capillary_sign() * p);
    let [low, high] = at_inlet.fold([0.0; 2], |[low, high], p| [p.min(low), p.max(high)]);
    Some([low - suction(case), high])
}

/// Warns of pressure steps at which a meniscus would be more sharply curved than the lattice holds.
pub fn unresolved_pressure_warning(case: &Case) -> Option<String> {
    let Procedure::PressureSteps { pressures } = &case.protocol.as_ref()?.procedure else {
        return None;
    };
    let highest = pressures.iter().fold(0.0, |most, p| p.abs().max(most));
    let resolved = resolved_pressure(case);
    (case.has_tension() && highest > resolved).then(|| {
        format!(
            "above a capillary pressure of {} Pa, a meniscus is too small for the cells and the \
             saturation is not to be trusted; a spacing of {} m would resolve {} Pa",
            rounded_down(resolved),
            rounded_down(case.solver.spacing * resolved / highest),
            readable(highest)
        )
    })
}

impl PoreScale {
    pub fn of(case: &Case) -> Self {
        let (domain, spacing) = (&case.domain, case.solver.spacing);
        let is_in_core =
            |point: &Vector| case.protocol.iter().all(|p| p.in_sample(point).is_some());
        let is_pore = |point: &Vector| is_in_core(point) && solid_at(case, point).is_none();
        // Along x and y only, so that each chord stays on one page of a scan.
        let chord = |point: &Vector, axis: usize| {
            let steps = |sign: f64| {
                let ahead = (1..).map(|n| point + Vector::ith(axis, sign * spacing * f64::from(n)));
                let within = domain.min[axis]..domain.max[axis];
                let open = ahead.take_while(|at| within.contains(&at[axis]) && is_pore(at));
                open.count() as f64
            };
            spacing * (1.0 + steps(1.0) + steps(-1.0))
        };
        let points = Vec::from_iter(sample_points(case).filter(is_in_core));
        let pores = Vec::from_iter(points.iter().filter(|point| is_pore(point)));
        // A point is likelier to fall on a long chord, so the harmonic mean is the true one.
        let inverse = |point: &&Vector| 0.5 / chord(point, 0) + 0.5 / chord(point, 1);
        let (count, inverses) = (pores.len() as f64, pores.iter().map(inverse).sum::<f64>());
        Self {
            porosity: count.max(1.0) / points.len().max(1) as f64,
            chord: if count > 0.0 {
                count / inverses
            } else {
                spacing
            },
        }
    }

    pub fn min_permeability(&self) -> f64 {
        self.porosity * self.chord.powi(2) / KOZENY_CARMAN
    }

    /// The permeability of parallel slits as wide as the chord.
    pub fn max_permeability(&self) -> f64 {
        self.porosity * self.chord.powi(2) / 12.0
    }

    /// The speed in the throats at a given Darcy flux.
    pub fn peak_speed(&self, darcy: f64) -> f64 {
        PEAK_OVER_MEAN * darcy / self.porosity
    }

    /// How far the menisci of a protocol with the free energy hold a pressure from the datum.
    pub fn capillary_pressure(&self, case: &Case) -> f64 {
        let typical = CAPILLARY_PRESSURE * greatest_tension(case) / self.chord;
        match (&case.protocol, pressures_at_plate(case)) {
            (None, _) => 0.0,
            _ if case.tension_model() != TensionModel::FreeEnergy => 0.0,
            (_, Some([low, high])) => (high - low) / 2.0,
            // Without a flood to add to them, the menisci's own pressures are all that there is.
            (Some(protocol), _) if protocol.is_closed() => {
                typical.clamp(suction(case), resolved_pressure(case))
            }
            _ => typical.max(suction(case)),
        }
    }

    /// The greatest pressure difference that drives the protocol's flow, and the peak speed that
    /// its body force drives. At a porous plate, menisci hold the pressure.
    pub fn protocol_scales(&self, case: &Case) -> (f64, f64) {
        let viscosities = case.fluids.iter().map(|fluid| fluid.viscosity);
        let min_viscosity = viscosities.fold(f64::INFINITY, f64::min);
        let protocol = case.protocol.as_ref().filter(|p| !p.porous_plate);
        match protocol.map(|p| (&p.procedure, p.fluid)) {
            Some((Procedure::PressureSteps { pressures }, _)) => {
                (pressures.iter().map(|p| p.abs()).fold(0.0, f64::max), 0.0)
            }
            Some((Procedure::RelativePermeability { push, .. }, wetting)) => match *push {
                Forcing::Gradient(gradient) => {
                    (0.0, gradient * self.chord.powi(2) / 8.0 / min_viscosity)
                }
                Forcing::Speed(speed) => {
                    let ratio = case.fluids[wetting].viscosity / min_viscosity;
                    (0.0, self.peak_speed(speed * ratio))
                }
            },
            _ => (0.0, 0.0),
        }
    }
}
