//! Decides from the readings what each stage of a protocol imposes, and when it is over.

use crate::base::Result;
use crate::case::{Case, Fluid, Forcing, Procedure, Protocol};
use crate::solver::{CoreReading, Porosity, SavedState, StageConditions, checkpoint_mismatch};

/// No stage is judged on fewer readings.
const MIN_READINGS: usize = 8;
/// Below this share of the tolerance, a change counts as none, however small the whole.
const NEGLIGIBLE: f64 = 0.01;

#[derive(Debug, Clone, Copy)]
pub(super) struct StageEnd {
    /// The number of readings in this stage and the earlier ones.
    pub readings: usize,
    pub settled: bool,
}

pub struct Controller<'a> {
    pub(super) case: &'a Case,
    pub(super) protocol: &'a Protocol,
    pub(super) porosity: Porosity,
    /// The pressure gradient that measures the permeability. It keeps the flow creeping.
    creeping_gradient: f64,
    pub(super) readings: Vec<CoreReading>,
    pub(super) ends: Vec<StageEnd>,
}

pub(super) fn mean(readings: &[CoreReading], value: impl Fn(&CoreReading) -> f64) -> f64 {
    readings.iter().map(value).sum::<f64>() / readings.len() as f64
}

fn range_of(readings: &[CoreReading], value: impl Fn(&CoreReading) -> f64) -> f64 {
    let values = readings.iter().map(&value);
    values.clone().fold(f64::NEG_INFINITY, f64::max) - values.fold(f64::INFINITY, f64::min)
}

/// The last of `parts` equal parts of the readings.
pub(super) fn last_part(readings: &[CoreReading], parts: usize) -> &[CoreReading] {
    &readings[readings.len() - readings.len().div_ceil(parts)..]
}

pub(super) fn has_broken_through(reading: &CoreReading) -> bool {
    reading.outlet_fraction > 0.5
}

/// A reading as checkpoints store it.
fn to_row(reading: &CoreReading) -> [f64; 9] {
    [
        reading.time,
        reading.saturation,
        reading.fluxes[0],
        reading.fluxes[1],
        reading.speed,
        reading.pressure_drop,
        reading.pressures[0],
        reading.pressures[1],
        reading.outlet_fraction,
    ]
}

fn from_row(row: &[f64; 9]) -> CoreReading {
    CoreReading {
        time: row[0],
        saturation: row[1],
        fluxes: [row[2], row[3]],
        speed: row[4],
        pressure_drop: row[5],
        pressures: [row[6], row[7]],
        outlet_fraction: row[8],
    }
}

impl<'a> Controller<'a> {
    /// `None` if the case has no protocol.
    pub fn new(case: &'a Case, porosity: Porosity, creeping_gradient: f64) -> Option<Self> {
        Some(Self {
            protocol: case.protocol.as_ref()?,
            case,
            porosity,
            creeping_gradient,
            readings: Vec::new(),
            ends: Vec::new(),
        })
    }

    /// The names and layouts are part of the checkpoint's format.
    pub(super) fn save(&self, state: &mut SavedState) {
        let readings = self.readings.iter().flat_map(to_row);
        let ends = (self.ends.iter()).flat_map(|end| [end.readings as f64, f64::from(end.settled)]);
        state.numbers.extend([
            ("protocol_gradient".into(), vec![self.creeping_gradient]),
            ("protocol_readings".into(), readings.collect()),
            ("protocol_stages".into(), ends.collect()),
        ]);
    }

    pub fn restore(&mut self, state: &SavedState) -> Result<()> {
        let saved = |name: &str| {
            state
                .numbers
                .get(name)
                .ok_or_else(|| checkpoint_mismatch(name))
        };
        let end = |&[readings, settled]: &[f64; 2]| StageEnd {
            readings: readings as usize,
            settled: settled != 0.0,
        };
        [self.creeping_gradient] = state.numbers_of("protocol_gradient")?;
        let (readings, ends) = (saved("protocol_readings")?, saved("protocol_stages")?);
        self.readings = readings.as_chunks().0.iter().map(from_row).collect();
        self.ends = ends.as_chunks().0.iter().map(end).collect();
        Ok(())
    }

    /// Relative permeabilities begin with a stage for the absolute permeability.
    pub(super) fn stage_count(&self) -> usize {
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

    pub(super) fn readings_of(&self, stage: usize) -> &[CoreReading] {
        let end = self.ends.get(stage).map(|end| end.readings);
        &self.readings[self.first_reading(stage)..end.unwrap_or(self.readings.len())]
    }

    /// Role 0 is the protocol's own fluid, and role 1 the other.
    pub(super) fn fluid(&self, role: usize) -> &Fluid {
        &self.case.fluids[self.protocol.fluid ^ role]
    }

    pub(super) fn permeability_at(&self, reading: &CoreReading) -> f64 {
        self.fluid(0).viscosity * reading.fluxes[0] / self.creeping_gradient
    }

    /// The absolute permeability, from the latest reading of the first stage.
    pub(super) fn permeability(&self) -> f64 {
        let last = self.readings_of(0).last();
        last.map_or(f64::NAN, |reading| self.permeability_at(reading))
    }

    pub(super) fn gradient(&self, push: Forcing) -> f64 {
        match push {
            Forcing::Gradient(gradient) => gradient,
            Forcing::Speed(speed) => self.fluid(0).viscosity * speed / self.permeability(),
        }
    }

    /// A fluid's Darcy flux over the one that it would have alone under the same gradient.
    pub(super) fn relative_permeability(
        &self,
        readings: &[CoreReading],
        role: usize,
        push: Forcing,
    ) -> f64 {
        let flux = mean(readings, |reading| reading.fluxes[role]);
        self.fluid(role).viscosity * flux / (self.permeability() * self.gradient(push))
    }

    pub(super) fn pore_volumes(&self, speed: f64, time: f64) -> f64 {
        speed * time / (self.porosity.connected * self.protocol.length())
    }

    /// The conditions of the stage under way, or else of the last.
    pub fn conditions(&self) -> StageConditions {
        let (protocol, mut stage) = (self.protocol, StageConditions::default());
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
            _ if self.case.domain.periodic[protocol.axis] => {
                stage.gradient = self.creeping_gradient
            }
            _ => stage.inlet_pressure = self.creeping_gradient * protocol.length(),
        }
        stage
    }

    /// Returns a warning if this reading ends a stage that has not settled.
    pub(super) fn add_reading(&mut self, reading: CoreReading) -> Option<String> {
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
        let saturation = |reading: &CoreReading| reading.saturation;
        let is_creeping_steadily = |tolerance: f64| {
            range_of(recent, |reading| reading.fluxes[0]) < tolerance * last.fluxes[0]
        };
        match self.protocol.procedure {
            Procedure::Injection {
                speed,
                pore_volumes: Some(limit),
            } => self.pore_volumes(speed, last.time) >= limit,
            _ if readings.len() < MIN_READINGS => false,
            Procedure::Injection { speed, .. } => {
                let injected = self.pore_volumes(speed, last.time - recent[0].time);
                readings.iter().any(has_broken_through)
                    && last.saturation - recent[0].saturation < tolerance * injected
            }
            Procedure::PressureSteps { .. } => {
                range_of(recent, saturation)
                    < tolerance * (range_of(readings, saturation) + NEGLIGIBLE)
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
