//! Reads the kernels' diagnostics, and turns them into warnings or the error of a diverged run.

use std::mem::replace;

use crate::base::{Error, Result, Vector};
use crate::device::Real;
use crate::lbm::discretisation::{Discretisation, HIGH_COMPRESSION, HIGH_MACH};
use crate::lbm::lattice::DeviceLattice;
use crate::parallel::Comm;

/// The greatest of each value over all ranks. None may be negative.
pub fn max_over_ranks<const N: usize>(comm: Comm, own: [f64; N]) -> [f64; N] {
    let of_ranks = comm.all_gather(own);
    std::array::from_fn(|index| {
        of_ranks
            .iter()
            .map(|values| values[index])
            .fold(0.0, f64::max)
    })
}

/// How to get a shorter step. One that is given would do away with a numerical density.
fn remedy(discretisation: &Discretisation) -> &'static str {
    match discretisation.numerical_density {
        Some(_) => "raise solver.reference_speed",
        None => "raise solver.reference_speed, or shorten solver.time_step",
    }
}

#[derive(Default)]
pub struct Monitor {
    /// The maxima at the last check that found no failure, in lattice units.
    pub max_speed: f64,
    max_compression: f64,
    /// Whether the speed and the compression have had their warnings.
    pub has_warned: [bool; 2],
    pub warnings: Vec<String>,
}

impl Monitor {
    /// All ranks call this, once the model has found its maxima.
    pub fn check<R: Real>(
        &mut self,
        lattice: &mut DeviceLattice<R>,
        steps: u64,
        time: f64,
    ) -> Result<()> {
        let found = lattice.diagnostics.read(0, 1)?[0];
        lattice.diagnostics.clear()?;
        let elapsed = std::mem::take(&mut lattice.constants.step);
        let [speed, compression] =
            [found.max_speed, found.max_compression].map(|bits| f64::from(f32::from_bits(bits)));
        // The maxima, and then the step and the position of a failure.
        let mut own = [speed, compression, f64::INFINITY, 0.0, 0.0, 0.0];
        if found.failures > 0 || !speed.is_finite() {
            let cell = (found.failed_cell as usize).min(lattice.setup.own.len() - 1);
            let steps_ago = if found.failures > 0 {
                elapsed - found.failed_step
            } else {
                0
            };
            own[2] = steps as f64 - f64::from(steps_ago);
            own[3..].copy_from_slice(lattice.setup.centre(cell).as_slice());
        }
        let of_ranks = lattice.comm.all_gather(own);
        let earliest = of_ranks.iter().min_by(|a, b| a[2].total_cmp(&b[2]));
        if let Some(&[_, _, step, x, y, z]) = earliest.filter(|values| values[2].is_finite()) {
            return Err(self.divergence(lattice, step, Vector::new(x, y, z)));
        }
        let greatest = |index: usize| {
            of_ranks
                .iter()
                .map(|values| values[index])
                .fold(0.0, f64::max)
        };
        (self.max_speed, self.max_compression) = (greatest(0), greatest(1));
        self.warn_of_maxima(lattice, time);
        Ok(())
    }

    fn warn_of_maxima<R: Real>(&mut self, lattice: &DeviceLattice<R>, time: f64) {
        let (discretisation, units) = (&lattice.setup.discretisation, lattice.setup.units());
        let number = discretisation.mach_or_courant(self.max_speed);
        if number > HIGH_MACH && !replace(&mut self.has_warned[0], true) {
            self.warnings.push(format!(
                "at t = {time:.4e} s the flow reached {:.3e} m/s, which is {} {number:.2} on the \
                 lattice; {}",
                self.max_speed * units.speed(),
                discretisation.speed_criterion(),
                remedy(discretisation)
            ));
        }
        if self.max_compression > HIGH_COMPRESSION && !replace(&mut self.has_warned[1], true) {
            let shorter_step = match discretisation.numerical_density {
                Some(_) => remedy(discretisation).into(),
                None => format!("set a solver.time_step below {:.3e} s", units.time),
            };
            self.warnings.push(format!(
                "at t = {time:.4e} s pressure changed a fluid's density by {:.0} %; see that what \
                 flows in can get out, or {shorter_step}",
                100.0 * self.max_compression,
            ));
        }
    }

    fn divergence<R: Real>(
        &self,
        lattice: &DeviceLattice<R>,
        step: f64,
        position: Vector,
    ) -> Error {
        let setup = &lattice.setup;
        let is_too_fast = setup.discretisation.mach_or_courant(self.max_speed) > HIGH_MACH
            || self.max_compression > HIGH_COMPRESSION
            || setup.options().is_phase_field();
        let likelier_cause = match is_too_fast {
            true => "",
            false => "the viscosity is too low for this spacing: use a finer one. Otherwise ",
        };
        Error::Diverged(format!(
            "the run diverged at t = {:.6e} s near {}. Most likely {likelier_cause}the flow is too \
             fast for the time step: {}",
            step * setup.units().time,
            lattice.case.domain.describe(&position),
            remedy(&setup.discretisation)
        ))
    }
}
