//! Takes a sample through the stages of a protocol: what to impose, and when a stage is over.

mod porosity;
mod reading;
mod report;
#[cfg(test)]
mod tests;

pub use porosity::Porosity;
pub use reading::Reading;
pub use report::Report;

use crate::case::{Case, Fluid, Procedure, Protocol, Push};

/// No stage is judged on fewer readings.
const MIN_READINGS: usize = 8;
/// Below this share of the tolerance, a change counts as none, however small the whole.
const NEGLIGIBLE: f64 = 0.01;

/// What a stage imposes.
#[derive(Debug, Clone, Copy, Default)]
pub struct Stage {
    pub inlet_pressure: f64,
    /// A force on each volume of fluid, along the axis.
    pub gradient: f64,
    /// If the fluids are placed anew.
    pub saturation: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
struct StageEnd {
    /// Those of this stage and the earlier ones.
    readings: usize,
    settled: bool,
}

pub struct Course<'a> {
    case: &'a Case,
    protocol: &'a Protocol,
    porosity: Porosity,
    /// The pressure gradient that measures the permeability. It keeps the flow creeping.
    gentle_gradient: f64,
    readings: Vec<Reading>,
    ends: Vec<StageEnd>,
}

fn mean(readings: &[Reading], value: impl Fn(&Reading) -> f64) -> f64 {
    readings.iter().map(value).sum::<f64>() / readings.len() as f64
}

fn spread(readings: &[Reading], value: impl Fn(&Reading) -> f64) -> f64 {
    let values = readings.iter().map(&value);
    values.clone().fold(f64::NEG_INFINITY, f64::max) - values.fold(f64::INFINITY, f64::min)
}

/// The last of so many equal parts.
fn last_part(readings: &[Reading], parts: usize) -> &[Reading] {
    &readings[readings.len() - readings.len().div_ceil(parts)..]
}

impl<'a> Course<'a> {
    pub fn new(case: &'a Case, porosity: Porosity, gentle_gradient: f64) -> Option<Self> {
        Some(Self {
            protocol: case.protocol.as_ref()?,
            case,
            porosity,
            gentle_gradient,
            readings: Vec::new(),
            ends: Vec::new(),
        })
    }

    /// For a checkpoint, so the layout is part of its format.
    pub fn save(&self) -> [(&'static str, Vec<f64>); 3] {
        let readings = self.readings.iter().flat_map(Reading::numbers);
        let ends = (self.ends.iter()).flat_map(|end| [end.readings as f64, f64::from(end.settled)]);
        [
            ("protocol_gradient", vec![self.gentle_gradient]),
            ("protocol_readings", readings.collect()),
            ("protocol_stages", ends.collect()),
        ]
    }

    pub fn restore(&mut self, saved: impl Fn(&str) -> Option<Vec<f64>>) -> Option<()> {
        let end = |numbers: &[f64]| StageEnd {
            readings: numbers[0] as usize,
            settled: numbers[1] != 0.0,
        };
        self.gentle_gradient = *saved("protocol_gradient")?.first()?;
        self.readings = (saved("protocol_readings")?.chunks_exact(Reading::NUMBERS))
            .map(Reading::from_numbers)
            .collect();
        self.ends = saved("protocol_stages")?.chunks_exact(2).map(end).collect();
        Some(())
    }

    /// Relative permeabilities begin with one for the absolute permeability.
    fn stage_count(&self) -> usize {
        match &self.protocol.procedure {
            Procedure::Permeability | Procedure::Injection { .. } => 1,
            Procedure::PressureSteps { pressures } => pressures.len(),
            Procedure::RelativePermeability { saturations, .. } => 1 + saturations.len(),
        }
    }

    pub fn is_over(&self) -> bool {
        self.ends.len() >= self.stage_count()
    }

    /// Whether the last reading ended a stage.
    pub fn is_between_stages(&self) -> bool {
        (self.ends.last()).is_some_and(|end| end.readings == self.readings.len())
    }

    fn first_reading(&self, stage: usize) -> usize {
        stage.checked_sub(1).map_or(0, |at| self.ends[at].readings)
    }

    fn readings_of(&self, stage: usize) -> &[Reading] {
        let end = self.ends.get(stage).map(|end| end.readings);
        &self.readings[self.first_reading(stage)..end.unwrap_or(self.readings.len())]
    }

    /// Pairs begin with the protocol's own fluid.
    fn fluid(&self, role: usize) -> &Fluid {
        &self.case.fluids[self.protocol.fluid ^ role]
    }

    fn permeability_at(&self, reading: &Reading) -> f64 {
        self.fluid(0).viscosity * reading.fluxes[0] / self.gentle_gradient
    }

    /// From the first stage, as far as it has come.
    fn permeability(&self) -> f64 {
        let last = self.readings_of(0).last();
        last.map_or(f64::NAN, |reading| self.permeability_at(reading))
    }

    fn gradient(&self, push: Push) -> f64 {
        match push {
            Push::Gradient(gradient) => gradient,
            Push::Speed(speed) => self.fluid(0).viscosity * speed / self.permeability(),
        }
    }

    /// Darcy's: a fluid's flux over the one that it would have alone under the same gradient.
    fn relative_permeability(&self, readings: &[Reading], role: usize, push: Push) -> f64 {
        let flux = mean(readings, |reading| reading.fluxes[role]);
        self.fluid(role).viscosity * flux / (self.permeability() * self.gradient(push))
    }

    fn pore_volumes(&self, speed: f64, time: f64) -> f64 {
        speed * time / (self.porosity.connected * self.protocol.length())
    }

    /// The one under way, or else the last.
    pub fn stage(&self) -> Stage {
        let (protocol, mut stage) = (self.protocol, Stage::default());
        match (
            &protocol.procedure,
            self.ends.len().min(self.stage_count() - 1),
        ) {
            (Procedure::Injection { .. }, _) => {}
            (Procedure::PressureSteps { pressures }, index) => {
                stage.inlet_pressure = protocol.capillary_sign() * pressures[index];
            }
            (Procedure::RelativePermeability { saturations, push }, index @ 1..) => {
                stage.gradient = self.gradient(*push);
                stage.saturation = Some(saturations[index - 1]);
            }
            _ if self.case.domain.periodic[protocol.axis] => stage.gradient = self.gentle_gradient,
            _ => stage.inlet_pressure = self.gentle_gradient * protocol.length(),
        }
        stage
    }

    /// Returns a warning if this reading ends a stage that has not settled.
    pub fn add(&mut self, reading: Reading) -> Option<String> {
        let stage = self.ends.len();
        let before = self.readings[..self.first_reading(stage)].last();
        let elapsed = reading.time - before.map_or(0.0, |reading| reading.time);
        self.readings.push(reading);
        let settled = self.has_settled(stage);
        if !settled && self.protocol.hold.is_none_or(|hold| elapsed < hold) {
            return None;
        }
        let readings = self.readings.len();
        self.ends.push(StageEnd { readings, settled });
        (!settled).then(|| {
            format!(
                "stage {} had not settled when protocol.hold ended it",
                stage + 1
            )
        })
    }

    /// Each rule looks back over a share of the stage, so that a slow drift is seen however slow.
    fn has_settled(&self, stage: usize) -> bool {
        let (readings, tolerance) = (self.readings_of(stage), self.protocol.tolerance);
        let (last, recent) = (&readings[readings.len() - 1], last_part(readings, 3));
        let saturation = |reading: &Reading| reading.saturation;
        let is_creeping_steadily = |tolerance: f64| {
            spread(recent, |reading| reading.fluxes[0]) < tolerance * last.fluxes[0]
        };
        match self.protocol.procedure {
            Procedure::Injection {
                speed,
                pore_volumes: Some(limit),
            } => self.pore_volumes(speed, last.time) >= limit,
            _ if readings.len() < MIN_READINGS => false,
            Procedure::Injection { speed, .. } => {
                let injected = self.pore_volumes(speed, last.time - recent[0].time);
                readings.iter().any(Reading::has_broken_through)
                    && last.saturation - recent[0].saturation < tolerance * injected
            }
            Procedure::PressureSteps { .. } => {
                spread(recent, saturation) < tolerance * (spread(readings, saturation) + NEGLIGIBLE)
            }
            Procedure::Permeability => is_creeping_steadily(tolerance),
            Procedure::RelativePermeability { .. } if stage == 0 => {
                is_creeping_steadily(tolerance / 10.0)
            }
            Procedure::RelativePermeability { push, .. } => {
                let (earlier, later) = recent.split_at(recent.len() / 2);
                (0..2).all(|role| {
                    let [earlier, later] =
                        [earlier, later].map(|part| self.relative_permeability(part, role, push));
                    (later - earlier).abs() < 0.5 * tolerance * (later.abs() + NEGLIGIBLE)
                })
            }
        }
    }
}
