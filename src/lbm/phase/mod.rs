//! `lbm-phase-field`: the order of its kernels in a step and at the start.

mod fields;
mod kernels;
pub mod limits;

pub use fields::PhaseFields;
pub use kernels::PhaseKernels;

use super::engine::Engine;
use super::multigrid::Poisson;
use crate::base::{Error, Result};
use crate::case::{Condition, Drive, PhaseField};
use crate::device::{Buffer, Plain, Ptr, Real};

/// At which Allen and Cahn's equation smooths the fills fastest, and is still stable.
const SMOOTHING_MOBILITY: f64 = 0.1;

pub struct Projection<R: Real> {
    poisson: Poisson<R>,
    /// The arguments point to it.
    _entries: Buffer<i32>,
    settings: PhaseField,
    /// Whether a boundary fixes the pressure's level.
    is_open: bool,
    /// In all steps so far.
    pub iterations: u64,
}

impl<R: Real> Engine<'_, R> {
    /// All ranks call this.
    pub fn set_up_phase(&mut self, kernels: &PhaseKernels<R>) -> Result<()> {
        let (layout, settings) = (&self.layout, kernels.settings);
        let mesh = (&layout.lattice, &layout.partition);
        let poisson = Poisson::new(
            mesh,
            self.comm,
            &self.device,
            (kernels.pressure, self.kernels.halo_exchange),
        )?;
        let mut entries = Vec::from_iter(layout.own.iter().map(|cell| poisson.entry(cell)));
        entries.resize(self.storage.constants.owned as usize, i32::MAX);
        let (entries, problem) = (self.device.upload(&entries)?, poisson.problem());
        let is_open = (self.case.boundaries.iter()).any(|boundary| {
            matches!(
                boundary.condition,
                Condition::Open {
                    drive: Drive::Pressure { .. },
                    ..
                }
            )
        });

        let phase = &mut self.storage.constants.phase;
        phase.entries = entries.ptr();
        (phase.box_conductances, phase.box_stride) = (problem.conductances, problem.stride as i32);
        phase.box_open = if is_open { problem.open } else { Ptr::zeroed() };
        (phase.box_rhs, phase.box_solution) = (problem.rhs, problem.solution);
        phase.slope = R::from_f64(limits::slope(&settings));
        phase.mobility = R::from_f64(layout.outline.mobility(self.case, &settings));
        phase.forcing = R::from_f64(1.0);
        self.projection = Some(Projection {
            poisson,
            _entries: entries,
            settings,
            is_open,
            iterations: 0,
        });
        Ok(())
    }

    pub fn start_phase(&mut self, kernels: &PhaseKernels<R>) -> Result<()> {
        let (real, fields) = (self.storage.constants.phase, self.storage.fields.clone());
        self.write_motion(|storage, number, first, values| {
            let (array, unit) = match number {
                0 => (fields.phase.pressure.start, 1.0 / 3.0),
                _ => (fields.phase.predicted.start + number - 1, 1.0),
            };
            let values = values.iter().map(|&value| R::from_f64(unit * value.into()));
            storage
                .values
                .write(storage.offset(array) + first, &Vec::from_iter(values))
        })?;
        if self.kernels.interfaces.is_some() {
            let arrays = [fields.fractions.start, fields.phase.leading_fraction.start];
            self.write_fractions(arrays.into_iter().zip([1; 2]))?;
            self.storage.constants.phase.mobility = R::from_f64(SMOOTHING_MOBILITY);
            self.share(&[fields.fractions])?;
            for _ in 0..kernels.settings.smoothing_steps {
                let predicted = self.storage.fields.phase.predicted.clone();
                self.share(&[predicted])?;
                self.find_interfaces()?;
                self.on_all_cells(kernels.smooth_interface)?;
                self.turn_fractions()?;
                let fields = &mut self.storage.fields.phase;
                std::mem::swap(&mut fields.predicted, &mut fields.velocity);
            }
        }
        self.storage.constants.phase.forcing = R::zeroed();
        self.project(kernels)?;
        self.storage.constants.phase = real;
        self.projection
            .iter_mut()
            .for_each(|projection| projection.iterations = 0);
        self.derive_phase(kernels)
    }

    /// All that follows from the arrays of a checkpoint.
    pub fn derive_phase(&mut self, kernels: &PhaseKernels<R>) -> Result<()> {
        let arrays = self.storage.fields.phase_state().map(|(_, arrays)| arrays);
        self.share(&arrays)?;
        self.find_potential(kernels)?;
        self.find_roughness(kernels)
    }

    pub fn advance_phase(&mut self, kernels: &PhaseKernels<R>) -> Result<()> {
        self.on_all_cells(kernels.transport)?;
        self.on_boundaries(kernels.transport_at_boundaries)?;
        self.turn_fractions()?;
        self.find_potential(kernels)?;
        self.project(kernels)?;
        self.find_roughness(kernels)
    }

    /// The next ones become the present ones.
    fn turn_fractions(&mut self) -> Result<()> {
        let fields = &mut self.storage.fields;
        std::mem::swap(&mut fields.fractions, &mut fields.phase.next_fraction);
        std::mem::swap(
            &mut fields.phase.leading_fraction,
            &mut fields.phase.next_leading_fraction,
        );
        let arrays = [
            fields.fractions.clone(),
            fields.phase.leading_fraction.clone(),
        ];
        self.share(&arrays)
    }

    fn find_potential(&mut self, kernels: &PhaseKernels<R>) -> Result<()> {
        self.find_interfaces()?;
        let structure = self.layout.outline.structure;
        if structure.continuum_force || (structure.fluids > 1 && kernels.settings.cahn_hilliard) {
            let potential = self.storage.fields.phase.potential.clone();
            self.sweep(kernels.find_potential, false, &[potential])?;
        }
        Ok(())
    }

    fn find_roughness(&mut self, kernels: &PhaseKernels<R>) -> Result<()> {
        let roughness = self.storage.fields.phase.roughness.clone();
        self.sweep(kernels.find_roughness, false, &[roughness])
    }

    fn project(&mut self, kernels: &PhaseKernels<R>) -> Result<()> {
        let fields = self.storage.fields.phase.clone();
        self.share(&[fields.predicted])?;
        self.on_all_cells(kernels.prepare_projection)?;
        self.on_boundaries(kernels.prepare_at_boundaries)?;
        self.solve()?;
        self.sweep(
            kernels.fetch_correction,
            false,
            &[fields.correction, fields.guess],
        )?;
        self.on_all_cells(kernels.project_flow)?;
        self.on_boundaries(kernels.project_at_boundaries)?;
        self.share(&[fields.velocity, fields.leading_velocity])
    }

    fn solve(&mut self) -> Result<()> {
        let Some(projection) = &mut self.projection else {
            return Ok(());
        };
        let tolerance = projection.settings.tolerance;
        let closed = (!projection.is_open).then(|| self.layout.cell_count());
        let outcome = projection.poisson.solve(&self.module, tolerance, closed)?;
        projection.iterations += outcome.iterations as u64;
        self.storage.constants.phase.level = R::from_f64(outcome.level);
        if outcome.residual <= tolerance {
            return Ok(());
        }
        Err(Error::Diverged(format!(
            "the pressure solve did not converge: after {} iterations its residual is {:.1e}, and \
             phase_field.tolerance is {tolerance:e}. These fluids cannot be compressed, so see that \
             whatever flows in can get out by a pressure boundary",
            outcome.iterations, outcome.residual
        )))
    }
}
