//! Decides from the readings what each stage of a protocol imposes.

use crate::base::Result;
use crate::case::{Case, Fluid, Forcing, Procedure, Protocol};
use crate::solver::{
    CoreProperties, CoreReading, SavedState, StageConditions, checkpoint_mismatch,
};

/// A stage that ends further than this from its saturation gets a warning.
const SATURATION_TOLERANCE: f64 = 0.03;

/// How far a protocol has come.
#[derive(Debug, Clone, Copy)]
pub struct StageProgress {
    /// The stage under way, or else the last, counted from one.
    pub stage: usize,
    pub stages: usize,
    /// The share of the whole that is done.
    pub done: f64,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct StageEnd {
    /// The number of readings in this stage and the earlier ones.
    pub readings: usize,
    pub settled: bool,
    /// NaN where it has not been measured.
    pub trapped_saturation: f64,
}

pub struct Controller<'a> {
    pub(super) case: &'a Case,
    pub(super) protocol: &'a Protocol,
    pub(super) core: CoreProperties,
    pub(super) readings: Vec<CoreReading>,
    pub(super) ends: Vec<StageEnd>,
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
        ..CoreReading::default()
    }
}

impl<'a> Controller<'a> {
    /// `None` if the case has no protocol.
    pub fn new(case: &'a Case, core: CoreProperties) -> Option<Self> {
        Some(Self {
            protocol: case.protocol.as_ref()?,
            case,
            core,
            readings: Vec::new(),
            ends: Vec::new(),
        })
    }

    /// The names and layouts are part of the checkpoint's format.
    pub(super) fn save(&self, state: &mut SavedState) {
        let readings = self.readings.iter().flat_map(to_row);
        let ends = (self.ends.iter()).flat_map(|end| [end.readings as f64, f64::from(end.settled)]);
        let details =
            (self.readings.iter()).flat_map(|at| [at.diffuse_flux, at.is_approaching.into()]);
        let trapped = self.ends.iter().map(|end| end.trapped_saturation);
        state.numbers.extend([
            ("protocol_details".into(), details.collect()),
            ("protocol_trapped".into(), trapped.collect()),
            (
                "protocol_gradient".into(),
                vec![self.core.creeping_gradient],
            ),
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
            trapped_saturation: f64::NAN,
        };
        [self.core.creeping_gradient] = state.numbers_of("protocol_gradient")?;
        let (readings, ends) = (saved("protocol_readings")?, saved("protocol_stages")?);
        self.readings = readings.as_chunks().0.iter().map(from_row).collect();
        self.ends = ends.as_chunks().0.iter().map(end).collect();
        // Not every version has saved these two.
        let optional = |name| saved(name).map_or(&[][..], Vec::as_slice);
        let details = optional("protocol_details").as_chunks().0;
        for (reading, &[flux, approaching]) in self.readings.iter_mut().zip(details) {
            (reading.diffuse_flux, reading.is_approaching) = (flux, approaching != 0.0);
        }
        for (end, &trapped) in self.ends.iter_mut().zip(optional("protocol_trapped")) {
            end.trapped_saturation = trapped;
        }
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

    /// A flood of so many pore volumes is one stage, whose progress is the volume injected.
    pub fn progress(&self) -> StageProgress {
        let stages = self.stage_count();
        let done = match (&self.protocol.procedure, self.readings.last()) {
            (
                &Procedure::Injection {
                    speed,
                    pore_volumes: Some(limit),
                },
                Some(last),
            ) => self.pore_volumes(speed, last.time) / limit,
            _ => 0.0,
        };
        StageProgress {
            stage: stages.min(self.ends.len() + 1),
            done: done.max(self.ends.len() as f64 / stages as f64).min(1.0),
            stages,
        }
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
        self.fluid(0).viscosity * reading.fluxes[0] / self.core.creeping_gradient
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

    pub(super) fn pore_volumes(&self, speed: f64, time: f64) -> f64 {
        speed * time / (self.core.porosity.connected * self.protocol.length())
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
            (
                Procedure::RelativePermeability {
                    saturations,
                    push,
                    sequential,
                },
                index @ 1..,
            ) => {
                // A sample that is full of one fluid has no interface to move.
                stage.is_sequel = *sequential
                    && index > 1
                    && saturations[index - 2] * (1.0 - saturations[index - 2]) > 0.0;
                stage.gradient = self.gradient(*push);
                stage.saturation = Some(saturations[index - 1]);
            }
            _ if self.case.domain.periodic[protocol.axis] => {
                stage.gradient = self.core.creeping_gradient
            }
            _ => stage.inlet_pressure = self.core.creeping_gradient * protocol.length(),
        }
        stage
    }

    /// Returns the warnings about the stage, if this reading ends it.
    pub(super) fn add_reading(&mut self, reading: CoreReading) -> Vec<String> {
        let stage = self.ends.len();
        let wanted = self.conditions().saturation;
        self.readings.push(reading);
        // The time that it takes to reach a stage's conditions is no part of its hold.
        let earlier = self.first_reading(stage);
        let approaching = self.readings[earlier..]
            .iter()
            .take_while(|at| at.is_approaching);
        let before = self.readings[..earlier + approaching.count()].last();
        let elapsed = reading.time - before.map_or(0.0, |reading| reading.time);
        let is_steady = self.has_settled(stage);
        if !is_steady && self.protocol.hold.is_none_or(|hold| elapsed < hold) {
            return Vec::new();
        }
        let impossibility = self.impossibility(stage);
        self.ends.push(StageEnd {
            readings: self.readings.len(),
            settled: is_steady && !(self.protocol.is_closed() && impossibility.is_some()),
            trapped_saturation: f64::NAN,
        });
        let cut_short = (!is_steady).then(|| "had not settled when protocol.hold ended it".into());
        let missed =
            wanted.filter(|wanted| (wanted - reading.saturation).abs() > SATURATION_TOLERANCE);
        let missed = missed.map(|wanted| {
            let (reached, other) = (reading.saturation, &self.fluid(usize::from(wanted > reading.saturation)).name);
            format!("has a saturation of {reached:.3} in place of {wanted}, as no more {other} can leave")
        });
        let problems = [cut_short, impossibility, missed].into_iter().flatten();
        problems
            .map(|problem| format!("stage {} {problem}", stage + 1))
            .collect()
    }
}
