//! `lbm-colour`: the order of its kernels in a step and at the start.

mod kernels;

pub use kernels::ColourKernels;

use std::ops::Range;

use kernels::{Colour, RecolouringKernels};

use super::cells::boundary_links::HostBoundaryLink;
use super::cells::map::wrapped;
use super::cells::stencil::opposite;
use super::fields::{Extent, Field};
use super::lattice::arguments::FluidProperties;
use super::lattice::{Clusters, DeviceLattice, Model};
use super::setup::Setup;
use crate::base::Result;
use crate::case::Case;
use crate::device::{Buffer, Kernel, Plain, Real};
use crate::solver::SavedState;

/// An absorbing boundary acts as a pipe this many times as long as the domain.
const ABSORBING_LENGTHS: f64 = 2.0;

pub struct ColourGradientModel<R: Real> {
    kernels: ColourKernels<R>,
    arguments: Colour<R>,
    specular_pairs: Buffer<[i32; 2]>,
}

/// With 3/16, the cells of a slit have their exact speeds whatever the viscosity (Ginzburg and
/// d'Humières 2003), and their sum is too great. With 1/8 the sum is exact, which is what a
/// protocol measures.
fn magic_product(case: &Case) -> f64 {
    case.protocol.as_ref().map_or(3.0 / 16.0, |_| 1.0 / 8.0)
}

/// The pairs of this rank's population slots that specular reflection exchanges.
fn specular_pairs(setup: &Setup, stride: usize) -> Vec<[i32; 2]> {
    let slot = |cell: usize, direction: usize| (direction * stride + cell) as i32;
    let pair = |link: &HostBoundaryLink| {
        let (source, source_direction) = link.source?;
        let source = setup.own.find(wrapped(&setup.lattice, source))?;
        let other = slot(source, opposite(source_direction));
        Some([slot(link.cell, link.direction), other]).filter(|[a, b]| a < b)
    };
    setup.boundary_links.iter().filter_map(pair).collect()
}

fn upload_imposed_velocity<R: Real>(lattice: &mut DeviceLattice<R>) -> Result<()> {
    let (case, axes) = (lattice.case, lattice.setup.lattice.axes());
    for (axis, formula) in axes.zip(case.lattice.velocity.iter().flatten()) {
        lattice.upload(&[(Field::ImposedVelocity, axis)], |setup, cell| {
            let centre = setup.centre(cell);
            let value = formula.eval(&centre, 0.0);
            if value.is_finite() {
                return Ok([value / setup.units().speed()]);
            }
            let problem = format!(
                "the velocity is {value} at {}",
                case.domain.describe(&centre)
            );
            let error = (case.source).error_at("lattice.velocity", problem, "guard the formula");
            Err(error.into())
        })?;
    }
    Ok(())
}

impl<R: Real> ColourGradientModel<R> {
    pub fn new(lattice: &mut DeviceLattice<R>, kernels: ColourKernels<R>) -> Result<Self> {
        let (case, setup) = (lattice.case, &lattice.setup);
        let stride = lattice.fields.stride(Extent::Streamed);
        let specular_pairs = lattice.device.upload(&specular_pairs(setup, stride))?;
        let [min_relaxation_time, min_bulk_relaxation_time] =
            (setup.discretisation.min_relaxation_times(case)).map(R::from_f64);
        let length = (case.domain.max - case.domain.min).max() / setup.units().length;
        let arguments = Colour {
            specular_pairs: specular_pairs.ptr(),
            sharpness: R::from_f64(case.lattice.sharpness),
            magic_product: R::from_f64(magic_product(case)),
            plate_fluid: (case.protocol.as_ref()).map_or(0, |protocol| {
                setup.units().fluid_number(1 - protocol.fluid) as i32
            }),
            min_relaxation_time,
            min_bulk_relaxation_time,
            absorbing_rate: R::from_f64(setup.units().sound_speed() / (ABSORBING_LENGTHS * length)),
            population_stride: stride as i32,
            boundary_stride: lattice.fields.stride(Extent::BoundaryCells) as i32,
            ..Colour::zeroed()
        };
        if let Some(kernels) = kernels.recolouring {
            lattice.on_ghosts(kernels.find_wetting_factors, &arguments)?;
        }
        upload_imposed_velocity(lattice)?;
        Ok(Self {
            kernels,
            arguments,
            specular_pairs,
        })
    }

    fn recolour(
        &self,
        lattice: &mut DeviceLattice<R>,
        kernels: RecolouringKernels<R>,
    ) -> Result<()> {
        let results = [
            Field::NextMassFractions,
            Field::RoundingErrors,
            Field::Fractions,
            Field::NextAmplitudes,
        ];
        lattice.sweep(kernels.recolour, &self.arguments, &results)?;
        let fields = &mut lattice.fields;
        fields.swap(Field::MassFractions, Field::NextMassFractions);
        fields.swap(Field::Amplitudes, Field::NextAmplitudes);
        self.find_interfaces(lattice, kernels)
    }

    /// Finds the chemical potential or the normals, from the fractions and their halo.
    fn find_interfaces(
        &self,
        lattice: &mut DeviceLattice<R>,
        kernels: RecolouringKernels<R>,
    ) -> Result<()> {
        match kernels.find_chemical_potential {
            Some(kernel) => lattice.sweep(kernel, &self.arguments, &[Field::ChemicalPotential]),
            None => lattice.find_normals(),
        }
    }

    /// Gives the interfaces their profile by recolouring alone. With equal densities it forms in
    /// tens of steps and keeps each fluid's volume. With the real ones it would take longer by
    /// their ratio.
    fn initialise_interfaces(
        &self,
        lattice: &mut DeviceLattice<R>,
        kernels: RecolouringKernels<R>,
    ) -> Result<()> {
        // At equal densities, mass fractions are volume fractions.
        let (case, fluids) = (lattice.case, lattice.constants.fluids);
        lattice
            .constants
            .fluids
            .fill(FluidProperties::new(1.0, 1.0));
        let components = (0..case.fluids.len() - 1).map(|fluid| (Field::MassFractions, fluid));
        lattice.upload(&Vec::from_iter(components), |setup, cell| {
            Ok(setup
                .units()
                .in_lattice_order(setup.initial_fractions(case, cell)?))
        })?;
        lattice.update_halo(&[Field::MassFractions])?;
        self.derive_fields(lattice)?;
        for _ in 0..case.lattice.smoothing_steps {
            lattice.sweep(
                kernels.segregate_at_rest,
                &self.arguments,
                &[Field::Segregation],
            )?;
            // No link has an offset yet, so only the specular ones act. With the free energy they
            // carry nothing at rest.
            if kernels.find_chemical_potential.is_none() {
                lattice.on_boundary_cells(self.kernels.apply_boundaries, &self.arguments)?;
            }
            self.recolour(lattice, kernels)?;
        }
        lattice.constants.fluids = fluids;
        let results = [Field::MassFractions, Field::RoundingErrors];
        lattice.sweep(kernels.find_mass_fractions, &self.arguments, &results)?;
        self.derive_fields(lattice)
    }

    /// Copies one direction's populations in a chunk to or from the staging buffer.
    fn copy_populations(
        &self,
        lattice: &DeviceLattice<R>,
        kernel: Kernel<Colour<R>>,
        direction: usize,
        chunk: &Range<usize>,
    ) -> Result<()> {
        let arguments = Colour {
            staged_direction: direction as i32,
            first_staged_cell: chunk.start as i32,
            ..self.arguments
        };
        lattice.launch(kernel, &arguments, chunk.len())
    }
}

impl<R: Real> Model<R> for ColourGradientModel<R> {
    /// The populations must be zero, and the steps so far even in number.
    fn initialise(&mut self, lattice: &mut DeviceLattice<R>) -> Result<()> {
        if let Some(kernels) = self.kernels.recolouring {
            self.initialise_interfaces(lattice, kernels)?;
        }
        lattice.upload_initial_flow((Field::Populations, 0), 1.0, (Field::Populations, 1))?;
        lattice.on_own_cells(self.kernels.initialise_populations, &self.arguments)
    }

    fn advance(&mut self, lattice: &mut DeviceLattice<R>, steps: u64) -> Result<()> {
        let (kernels, arguments) = (&self.kernels, &mut self.arguments);
        arguments.is_first_step = (steps == 0).into();
        lattice.on_boundary_cells(kernels.prepare_boundaries, arguments)?;
        lattice.sweep(
            kernels.collide,
            arguments,
            &[Field::Segregation, Field::Compression, Field::Populations],
        )?;
        arguments.odd_step ^= 1;
        lattice.launch(
            kernels.reflect_populations,
            arguments,
            self.specular_pairs.len(),
        )?;
        lattice.on_boundary_cells(kernels.apply_boundaries, arguments)?;
        (kernels.recolouring).map_or(Ok(()), |kernels| self.recolour(lattice, kernels))
    }

    fn derive_fields(&self, lattice: &mut DeviceLattice<R>) -> Result<()> {
        let Some(kernels) = self.kernels.recolouring else {
            return Ok(());
        };
        let results = [Field::Fractions, Field::Amplitudes];
        lattice.sweep(kernels.derive_fractions, &self.arguments, &results)?;
        self.find_interfaces(lattice, kernels)
    }

    fn stage_macroscopic(&self, lattice: &DeviceLattice<R>, clusters: Clusters) -> Result<()> {
        lattice.on_clusters(self.kernels.stage_macroscopic, &self.arguments, clusters)
    }

    fn find_maxima(&self, lattice: &DeviceLattice<R>) -> Result<()> {
        lattice.on_own_cells(self.kernels.find_maxima, &self.arguments)
    }

    fn restore(&mut self, _: &SavedState, steps: u64) -> Result<()> {
        self.arguments.odd_step = (steps % 2) as i32;
        Ok(())
    }

    /// Populations are saved by the cell that they have streamed into, whatever the step's parity.
    fn read_saved(
        &self,
        lattice: &DeviceLattice<R>,
        field: Field,
        component: usize,
        cells: Range<usize>,
    ) -> Result<Vec<R>> {
        if field != Field::Populations {
            return lattice.fields.read(field, component, cells);
        }
        self.copy_populations(lattice, self.kernels.stage_populations, component, &cells)?;
        lattice.staging.read(0, cells.len())
    }

    fn write_saved(
        &self,
        lattice: &mut DeviceLattice<R>,
        field: Field,
        component: usize,
        first: usize,
        values: &[R],
    ) -> Result<()> {
        if field != Field::Populations {
            return lattice.fields.write(field, component, first, values);
        }
        lattice.staging.write(0, values)?;
        let cells = first..first + values.len();
        self.copy_populations(lattice, self.kernels.unstage_populations, component, &cells)
    }
}
