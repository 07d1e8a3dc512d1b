//! The lattice as a core holder: it imposes a protocol's stages.

use super::core_reading::{take_reading, trapped_saturation};
use super::displacement::displace_towards;
use super::{CHECK_INTERVAL, LatticeSolver};
use crate::base::{Result, Vector};
use crate::device::Real;
use crate::lbm::cells::pores::core_layers;
use crate::lbm::discretisation::reals;
use crate::lbm::fields::Extent;
use crate::lbm::setup::wetting_fractions;
use crate::solver::{CoreFlood, CoreReading, SavedState, Solver, StageConditions};

/// A new inlet pressure is approached by this compression at each reading, or by the second while
/// the flow is above this Mach number. A sudden one would throw menisci through throats that should
/// hold them.
const RAMP_COMPRESSION: [f64; 2] = [0.003, 0.0003];
const RAMP_MACH: f64 = 0.15;
const SAVED_NAME: &str = "stage_approach";

/// What the core is on its way to.
#[derive(Default)]
pub struct Approach {
    inlet_pressure: f64,
    saturation: Option<f64>,
}

impl<R: Real> LatticeSolver<'_, R> {
    /// Sets a stage's body force, and the inlet pressure that it is to reach.
    fn impose(&mut self, stage: StageConditions) {
        let (constants, setup) = (&mut self.lattice.constants, &self.lattice.setup);
        let (units, (axis, _)) = (
            setup.units(),
            core_layers(self.lattice.case, &setup.lattice),
        );
        let force = stage.gradient * units.length / (units.density * units.speed().powi(2));
        constants.pressure_gradient = reals(&Vector::ith(axis, -force));
        self.approach.inlet_pressure = stage.inlet_pressure;
    }

    fn set_inlet_pressure(&mut self, pressure: f64) -> Result<()> {
        self.lattice.setup.inlet_pressure = pressure;
        self.lattice.update_boundary_values(self.time)
    }

    /// A drainage from the fills raises its pressure from zero. Any other start has its own at once.
    pub(super) fn begin_protocol(&mut self, stage: StageConditions) -> Result<()> {
        self.impose(stage);
        let protocol = self.lattice.case.protocol.as_ref();
        let is_drainage = protocol.is_some_and(|protocol| !protocol.wets);
        match is_drainage && self.lattice.setup.inherited.is_empty() {
            true => Ok(()),
            false => self.set_inlet_pressure(stage.inlet_pressure),
        }
    }

    pub(super) fn save_protocol(&self, state: &mut SavedState) {
        let setup = &self.lattice.setup;
        if self.lattice.case.protocol.is_some() {
            let values = [setup.inlet_pressure].into_iter();
            let values = values.chain(self.approach.saturation).collect();
            state.numbers.insert(SAVED_NAME.into(), values);
        }
        if let Some(density) = setup.discretisation.numerical_density {
            (state.numbers).insert("numerical_density".into(), vec![density]);
        }
    }

    /// A checkpoint that does not say otherwise has reached its stage's conditions.
    pub(super) fn resume_protocol(
        &mut self,
        stage: StageConditions,
        state: &SavedState,
    ) -> Result<()> {
        self.impose(stage);
        let saved = state.numbers.get(SAVED_NAME).map_or(&[][..], Vec::as_slice);
        self.approach.saturation = saved.get(1).copied();
        self.set_inlet_pressure(saved.first().copied().unwrap_or(stage.inlet_pressure))
    }

    /// Starts again from rest, with the fluids placed anew. The steps so far must be even in
    /// number.
    fn restart_at(&mut self, saturation: f64) -> Result<()> {
        let (case, comm, setup) = (
            self.lattice.case,
            self.lattice.comm,
            &mut self.lattice.setup,
        );
        if let Some(pores) = &setup.pores {
            setup.placed_fractions =
                wetting_fractions(case, setup, &pores.connected, saturation, comm);
        }
        self.lattice.fields.clear(Extent::Streamed)?;
        self.initialise_fields()
    }

    fn is_approaching(&self) -> bool {
        self.approach.saturation.is_some()
            || self.approach.inlet_pressure != self.lattice.setup.inlet_pressure
    }

    /// Goes one reading's way towards the stage's pressure and saturation.
    fn approach_stage(&mut self) -> Result<()> {
        let (setup, wanted) = (&self.lattice.setup, self.approach.inlet_pressure);
        let mach = setup.discretisation.mach_or_courant(self.monitor.max_speed);
        if wanted != setup.inlet_pressure {
            let compression = RAMP_COMPRESSION[usize::from(mach > RAMP_MACH)];
            let (now, most) = (
                setup.inlet_pressure,
                compression * setup.units().bulk_modulus(),
            );
            self.set_inlet_pressure(wanted.clamp(now - most, now + most))?;
        }
        if let Some(saturation) = self.approach.saturation
            && !displace_towards(&mut self.lattice, self.model.as_ref(), saturation)?
        {
            self.approach.saturation = None;
        }
        Ok(())
    }
}

impl<R: Real> CoreFlood for LatticeSolver<'_, R> {
    fn step_and_read(
        &mut self,
        limit: f64,
        next_stage: Option<StageConditions>,
    ) -> Result<Option<CoreReading>> {
        if self.steps.is_multiple_of(CHECK_INTERVAL) && self.steps < self.nearest_step(limit) {
            if let Some(stage) = next_stage {
                self.impose(stage);
                self.approach.saturation = stage.saturation.filter(|_| stage.is_sequel);
                let afresh = stage.saturation.filter(|_| !stage.is_sequel);
                afresh.map_or(Ok(()), |saturation| self.restart_at(saturation))?;
            }
            self.approach_stage()?;
        }
        let next_reading = self.next_check();
        self.step(limit)?;
        match &self.lattice.case.protocol {
            Some(protocol) if self.steps == next_reading => Ok(Some(CoreReading {
                time: self.steps as f64 * self.time_step(),
                is_approaching: self.is_approaching(),
                ..take_reading(self.readout(), protocol)?
            })),
            _ => Ok(None),
        }
    }

    fn trapped_saturation(&self) -> Result<f64> {
        let protocol = self.lattice.case.protocol.as_ref();
        protocol.map_or(Ok(f64::NAN), |p| trapped_saturation(self.readout(), p))
    }
}
