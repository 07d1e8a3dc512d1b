//! `lbm-phase-field`: the order of its kernels in a step and at the start.

mod kernels;

pub use kernels::PhaseKernels;

use kernels::Phase;

use super::discretisation::phase_field;
use super::fields::Field;
use super::lattice::{Clusters, DeviceLattice, Model};
use super::multigrid::Poisson;
use crate::base::{Error, Result};
use crate::device::{Buffer, Plain, Ptr, Real};
use crate::solver::SavedState;

/// The mobility at which the Allen-Cahn equation smooths the fills fastest, and is still stable.
const SMOOTHING_MOBILITY: f64 = 0.1;
/// The pressure solve is given up after this many iterations.
const MAX_ITERATIONS: usize = 200;

pub struct PhaseFieldModel<R: Real> {
    kernels: PhaseKernels<R>,
    arguments: Phase<R>,
    poisson: Poisson<R>,
    /// The arguments point to it.
    _poisson_indices: Buffer<i32>,
    /// The pressure solver's iterations in all steps so far.
    iterations: u64,
}

/// The next fractions become the present ones.
fn swap_fractions<R: Real>(lattice: &mut DeviceLattice<R>) -> Result<()> {
    lattice.fields.swap(Field::Fractions, Field::NextFraction);
    lattice
        .fields
        .swap(Field::HalfStepFraction, Field::NextHalfStepFraction);
    lattice.update_halo(&[Field::Fractions, Field::HalfStepFraction])
}

impl<R: Real> PhaseFieldModel<R> {
    /// All ranks call this.
    pub fn new(lattice: &DeviceLattice<R>, kernels: PhaseKernels<R>) -> Result<Self> {
        let (case, setup, settings) = (lattice.case, &lattice.setup, &kernels.settings);
        let poisson = Poisson::new(
            (&setup.lattice, &setup.partition),
            lattice.comm,
            &lattice.device,
            (kernels.multigrid, lattice.kernels.halo_exchange),
        )?;
        let mut indices = Vec::from_iter(setup.own.iter().map(|cell| poisson.entry(cell)));
        indices.resize(lattice.constants.first_halo as usize, i32::MAX);
        let indices = lattice.device.upload(&indices)?;
        let speed = setup.discretisation.lattice_speed();
        let mut arguments = Phase {
            poisson: poisson.problem(),
            poisson_indices: indices.ptr(),
            profile_slope: R::from_f64(phase_field::slope(settings)),
            mobility: R::from_f64(phase_field::mobility(case, settings, speed)),
            forcing: R::from_f64(1.0),
            ..Phase::zeroed()
        };
        if !setup.options().pressure_boundary {
            arguments.poisson.dirichlet = Ptr::zeroed();
        }
        lattice.on_ghosts(kernels.find_wetting_factors, &arguments)?;
        Ok(Self {
            kernels,
            arguments,
            poisson,
            _poisson_indices: indices,
            iterations: 0,
        })
    }

    /// Gives the interfaces their profile, by the Allen-Cahn equation alone.
    fn initialise_interfaces(&self, lattice: &mut DeviceLattice<R>) -> Result<()> {
        let case = lattice.case;
        let components = [(Field::Fractions, 0), (Field::HalfStepFraction, 0)];
        lattice.upload(&components, |setup, cell| {
            let heavier = setup.units().order[1];
            Ok([setup.initial_fractions(case, cell)?[heavier]; 2])
        })?;
        lattice.update_halo(&[Field::Fractions])?;
        let arguments = Phase {
            mobility: R::from_f64(SMOOTHING_MOBILITY),
            ..self.arguments
        };
        for _ in 0..self.kernels.settings.smoothing_steps {
            lattice.update_halo(&[Field::PredictedVelocity])?;
            lattice.find_normals()?;
            lattice.on_own_cells(self.kernels.smooth_interface, &arguments)?;
            swap_fractions(lattice)?;
            lattice
                .fields
                .swap(Field::PredictedVelocity, Field::Velocity);
        }
        Ok(())
    }

    fn find_potential(&self, lattice: &mut DeviceLattice<R>) -> Result<()> {
        lattice.find_normals()?;
        let options = lattice.setup.options();
        if options.continuum_force || (options.fluids > 1 && self.kernels.settings.cahn_hilliard) {
            lattice.sweep(
                self.kernels.find_potential,
                &self.arguments,
                &[Field::Potential],
            )?;
        }
        Ok(())
    }

    fn find_velocity_laplacian(&self, lattice: &mut DeviceLattice<R>) -> Result<()> {
        let kernel = self.kernels.find_velocity_laplacian;
        lattice.sweep(kernel, &self.arguments, &[Field::VelocityLaplacian])
    }

    /// Finds the pressure, and makes the predicted velocity divergence-free.
    fn project(&mut self, lattice: &mut DeviceLattice<R>) -> Result<()> {
        lattice.update_halo(&[Field::PredictedVelocity])?;
        lattice.on_own_cells(self.kernels.prepare_projection, &self.arguments)?;
        lattice.on_boundary_cells(self.kernels.prepare_at_boundaries, &self.arguments)?;
        self.solve_poisson(lattice)?;
        let results = [
            Field::PressureCorrection,
            Field::Pressure,
            Field::PressureGuess,
        ];
        lattice.sweep(self.kernels.correct_pressure, &self.arguments, &results)?;
        lattice.on_own_cells(self.kernels.project_flow, &self.arguments)?;
        lattice.on_boundary_cells(self.kernels.project_at_boundaries, &self.arguments)?;
        lattice.update_halo(&[
            Field::Velocity,
            Field::HalfStepVelocity,
            Field::FaceVelocities,
        ])
    }

    fn solve_poisson(&mut self, lattice: &DeviceLattice<R>) -> Result<()> {
        let tolerance = self.kernels.settings.tolerance;
        let closed =
            (!lattice.setup.options().pressure_boundary).then(|| lattice.setup.cell_count());
        let convergence = self
            .poisson
            .solve(&lattice.module, tolerance, MAX_ITERATIONS, closed)?;
        self.iterations += convergence.iterations as u64;
        self.arguments.mean_correction = R::from_f64(convergence.mean);
        if convergence.residual <= tolerance {
            return Ok(());
        }
        Err(Error::Diverged(format!(
            "the pressure solve did not converge: after {} iterations its residual is {:.1e}, and \
             phase_field.tolerance is {tolerance:e}. These fluids cannot be compressed, so see that \
             whatever flows in can get out by a pressure boundary",
            convergence.iterations, convergence.residual
        )))
    }
}

impl<R: Real> Model<R> for PhaseFieldModel<R> {
    fn initialise(&mut self, lattice: &mut DeviceLattice<R>) -> Result<()> {
        // The lattice pressure is a third of the compression.
        lattice.upload_initial_flow(
            (Field::Pressure, 0),
            1.0 / 3.0,
            (Field::PredictedVelocity, 0),
        )?;
        if lattice.case.fluids.len() > 1 {
            self.initialise_interfaces(lattice)?;
        }
        self.arguments.forcing = R::zeroed();
        self.project(lattice)?;
        (self.arguments.forcing, self.iterations) = (R::from_f64(1.0), 0);
        lattice.update_saved_halo()?;
        self.derive_fields(lattice)
    }

    fn advance(&mut self, lattice: &mut DeviceLattice<R>, _: u64) -> Result<()> {
        lattice.on_own_cells(self.kernels.transport, &self.arguments)?;
        lattice.on_boundary_cells(self.kernels.transport_at_boundaries, &self.arguments)?;
        swap_fractions(lattice)?;
        self.find_potential(lattice)?;
        self.project(lattice)?;
        self.find_velocity_laplacian(lattice)
    }

    fn derive_fields(&self, lattice: &mut DeviceLattice<R>) -> Result<()> {
        self.find_potential(lattice)?;
        self.find_velocity_laplacian(lattice)
    }

    fn stage_macroscopic(&self, lattice: &DeviceLattice<R>, clusters: Clusters) -> Result<()> {
        lattice.on_clusters(self.kernels.stage_macroscopic, &self.arguments, clusters)
    }

    fn find_maxima(&self, lattice: &DeviceLattice<R>) -> Result<()> {
        lattice.on_own_cells(self.kernels.find_maxima, &self.arguments)
    }

    fn pressure_iterations(&self) -> Option<u64> {
        Some(self.iterations)
    }

    fn save(&self, state: &mut SavedState) {
        (state.numbers).insert("pressure_iterations".into(), vec![self.iterations as f64]);
    }

    fn restore(&mut self, state: &SavedState, _: u64) -> Result<()> {
        let [iterations] = state.numbers_of("pressure_iterations")?;
        self.iterations = iterations as u64;
        Ok(())
    }
}
