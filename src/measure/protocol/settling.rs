//! When a stage has settled, and whether its result can be true.

use super::controller::{Controller, has_broken_through, last_part};
use super::estimate::Estimate;
use crate::case::{Forcing, Procedure};
use crate::solver::CoreReading;

/// No stage is judged on fewer readings, and no mean or fading change on fewer than the second.
const MIN_READINGS: [usize; 2] = [8, 30];
/// Below this share of the tolerance, a change counts as none, however small the whole.
const NEGLIGIBLE: f64 = 0.01;
/// A change of saturation is fading below these shares of the one before, and of the stage's whole.
const FADING: [f64; 2] = [0.75, 0.1];
/// A fading change needs to be known no better than one of this size.
const SMALL_SATURATION: f64 = 0.4;
/// A relative permeability below this needs to be known no better than one of this size.
const SMALL_PERMEABILITY: f64 = 0.2;
/// A fluid that is held at rest still reads up to about this, of either sign, as the cells divide
/// the flow along its surface.
const RESOLUTION: f64 = 0.002;
/// The mean speed shows menisci that are still moving when the net flux does not. It may be this
/// many times less certain.
const SPEED_TOLERANCE: f64 = 5.0;
/// Two fluids cannot flow more freely than the thinner one alone, but for the lattice's error.
const GREATEST_MOBILITY: f64 = 1.02;
/// A stage whose steady result is impossible goes on for this many readings, in case it is a swing.
const PATIENCE: usize = 500;
/// A pressure step whose last third passes more pore volumes than this is no equilibrium.
const STREAMING: f64 = 0.05;

fn range_of(readings: &[CoreReading], value: impl Fn(&CoreReading) -> f64) -> f64 {
    let values = readings.iter().map(&value);
    values.clone().fold(f64::NEG_INFINITY, f64::max) - values.fold(f64::INFINITY, f64::min)
}

impl Controller<'_> {
    /// A stage's readings from the time that it had its conditions, or else its last.
    fn held_readings(&self, stage: usize) -> &[CoreReading] {
        let readings = self.readings_of(stage);
        let approaching = readings.iter().take_while(|at| at.is_approaching).count();
        &readings[approaching.min(readings.len() - 1)..]
    }

    /// A mean over the second half of a stage.
    pub(super) fn estimate(&self, stage: usize, value: impl Fn(&CoreReading) -> f64) -> Estimate {
        Estimate::of(last_part(self.held_readings(stage), 2).iter().map(value))
    }

    fn flux_alone(&self, role: usize, push: Forcing) -> f64 {
        self.permeability() * self.gradient(push) / self.fluid(role).viscosity
    }

    /// A fluid's Darcy flux over the one that it would have alone under the same gradient.
    pub(super) fn relative_permeability(
        &self,
        stage: usize,
        role: usize,
        push: Forcing,
    ) -> Estimate {
        let alone = self.flux_alone(role, push);
        self.estimate(stage, |at| at.fluxes[role] / alone)
    }

    /// Each rule looks back over a share of the stage, so that a slow drift is seen however slow.
    pub(super) fn has_settled(&self, stage: usize) -> bool {
        let (readings, tolerance) = (self.held_readings(stage), self.protocol.tolerance);
        let (last, recent) = (&readings[readings.len() - 1], last_part(readings, 3));
        let saturation = |reading: &CoreReading| reading.saturation;
        let is_creeping_steadily = |tolerance: f64| {
            range_of(recent, |reading| reading.fluxes[0]) < tolerance * last.fluxes[0]
        };
        match self.protocol.procedure {
            Procedure::Injection {
                speed,
                pore_volumes: Some(limit),
            } => self.pore_volumes(speed, last.time) >= limit,
            _ if readings.len() < MIN_READINGS[0] => false,
            Procedure::Injection { speed, .. } => {
                let injected = self.pore_volumes(speed, last.time - recent[0].time);
                readings.iter().any(has_broken_through)
                    && last.saturation - recent[0].saturation < tolerance * injected
            }
            Procedure::PressureSteps { .. } => {
                let whole = range_of(self.readings_of(stage), saturation);
                let before = &readings[readings.len().saturating_sub(2 * recent.len())..];
                let [change, earlier_change] =
                    [recent, &before[..recent.len()]].map(|part| range_of(part, saturation));
                // Films along the walls drain ever more slowly, and never quite stop.
                let is_fading = readings.len() >= MIN_READINGS[1]
                    && change < FADING[0] * earlier_change
                    && change < FADING[1] * whole;
                change < tolerance * (whole + NEGLIGIBLE)
                    || (is_fading && change < tolerance * SMALL_SATURATION)
            }
            Procedure::Permeability => is_creeping_steadily(tolerance),
            Procedure::RelativePermeability { .. } if stage == 0 => {
                is_creeping_steadily(tolerance / 10.0)
            }
            Procedure::RelativePermeability { push, .. } => {
                let is_known = |role| {
                    let found = self.relative_permeability(stage, role, push);
                    found.uncertainty < tolerance * found.mean.max(SMALL_PERMEABILITY)
                };
                let speed = self.estimate(stage, |at| at.speed);
                let alone = self.flux_alone(0, push);
                readings.len() >= MIN_READINGS[1]
                    && (0..2).all(is_known)
                    && speed.uncertainty < SPEED_TOLERANCE * tolerance * speed.mean.max(alone)
                    && (readings.len() >= PATIENCE || self.impossibility(stage).is_none())
            }
        }
    }

    /// Why a stage's result cannot be what its row says, if it cannot.
    pub(super) fn impossibility(&self, stage: usize) -> Option<String> {
        match self.protocol.procedure {
            Procedure::RelativePermeability { push, .. } if stage > 0 => {
                self.impossible_permeabilities(stage, push)
            }
            Procedure::PressureSteps { .. } => self.streaming(stage),
            _ => None,
        }
    }

    fn impossible_permeabilities(&self, stage: usize, push: Forcing) -> Option<String> {
        let found = [0, 1].map(|role| self.reported_permeability(stage, role, push));
        let thinner = self.fluid(0).viscosity.min(self.fluid(1).viscosity);
        let least = |role: usize| {
            (found[role].mean - found[role].uncertainty) * thinner / self.fluid(role).viscosity
        };
        let problem = if found.iter().any(|at| at.mean < -at.uncertainty) {
            "a fluid flows against the force"
        } else if least(0) + least(1) > GREATEST_MOBILITY {
            "the two flow more freely than one alone"
        } else {
            return None;
        };
        let describe = |role: usize| {
            let (name, Estimate { mean, uncertainty }) = (&self.fluid(role).name, found[role]);
            format!("{mean:.3} ± {uncertainty:.3} for {name}")
        };
        Some(format!(
            "has impossible relative permeabilities, {} and {}: {problem}; hold it for longer, or \
             raise the capillary number",
            describe(0),
            describe(1)
        ))
    }

    /// With the uncertainty of dividing the flux within the interfaces between the two fluids.
    pub(super) fn reported_permeability(
        &self,
        stage: usize,
        role: usize,
        push: Forcing,
    ) -> Estimate {
        let alone = self.flux_alone(role, push);
        let mut found = self.relative_permeability(stage, role, push);
        found.uncertainty += RESOLUTION
            + self
                .estimate(stage, |at| at.diffuse_flux / alone)
                .mean
                .abs();
        found
    }

    fn streaming(&self, stage: usize) -> Option<String> {
        let recent = last_part(self.held_readings(stage), 3);
        let duration = recent[recent.len() - 1].time - recent[0].time;
        let flux = Estimate::of(recent.iter().map(|at| at.fluxes[0] + at.fluxes[1])).mean;
        let stored = range_of(recent, |at| at.saturation);
        let is_open = !self.protocol.porous_plate && recent.iter().any(has_broken_through);
        let remedy = match self.protocol.porous_plate {
            true => "the fluid that it should hold back leaves by the inlet",
            false => "no porous plate holds the invader back",
        };
        (is_open || self.pore_volumes(flux.abs(), duration) > STREAMING + stored).then(|| {
            format!(
                "has a flow through the sample, so its pressure is not a capillary one: {remedy}"
            )
        })
    }
}
