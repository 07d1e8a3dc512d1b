//! A case turned into geometry and particles, on the host. `nappe check` needs no more than this.

mod bodies;
mod fill;
mod hydrostatic;
pub(super) mod laminar;
pub mod memory;
pub mod open_boundaries;
mod reference_speed;
mod seeding;
mod subdomain;
pub mod wall_elements;

use std::collections::HashSet;

pub use fill::Particle;
use open_boundaries::OpenBoundaries;
use rayon::prelude::*;
use seeding::{FillSummary, KeptParticles};
pub use subdomain::Subdomain;
use wall_elements::{WallElement, elements};

use super::kernels::KernelOptions;
use super::kernels::transported::{self, Ambient};
use super::model::coordinates::Coordinates;
use super::model::fluids::heaviest;
use super::model::smoothing::smoothing_length;
use super::model::time_step::{HALO_WIDTH, MACH, STALLED, cfl_step};
use super::model::{air_band, composition};
use crate::base::{AXES, InputError, Result};
use crate::case::walls::{CellMap, WallOwner};
use crate::case::{Case, Condition, Tailwaters, fill_at};
use crate::geometry::Lattice;
use crate::parallel::Comm;
use crate::solver::plausibility::check_step;
use crate::solver::{Snapshot, Solver};

/// Every rank has all of the geometry, and a share of the particles.
pub struct Setup {
    pub(super) options: KernelOptions,
    pub(super) cell_map: CellMap,
    pub(super) coordinates: Coordinates,
    pub(super) elements: Vec<WallElement>,
    pub(super) open_boundaries: OpenBoundaries,
    pub(super) particles: Vec<Particle>,
    pub(super) fill_summary: FillSummary,
    /// The flow has a free surface, or is open to still fluid.
    pub(super) has_atmosphere: bool,
    pub(super) reference_speed: f64,
    pub(super) sound_speed: f64,
    pub(super) laminar_warning: Option<String>,
    resolution_warnings: Vec<String>,
    /// The index and the key of each solid that the case file names.
    named_solids: Vec<(usize, (&'static str, usize))>,
}

impl Setup {
    pub fn new(case: &Case, comm: Comm) -> Result<Self> {
        memory::check_host(case, Some(comm))?;
        Self::build(case, KeptParticles::Of(comm), None)
    }

    /// Starts from the flow that another run has reached, in place of the case's fills.
    pub fn sampled(case: &Case, comm: Comm, source_run: &mut dyn Solver) -> Result<Self> {
        memory::check_host(case, Some(comm))?;
        Self::build(case, KeptParticles::Of(comm), Some(source_run))
    }

    /// For a case that will run elsewhere, or from a checkpoint.
    pub fn without_particles(case: &Case) -> Result<Self> {
        memory::check_host(case, None)?;
        Self::build(case, KeptParticles::None, None)
    }

    fn build(
        case: &Case,
        kept: KeptParticles,
        source_run: Option<&mut dyn Solver>,
    ) -> Result<Self> {
        let support = 2.0 * smoothing_length(case);
        check_resolution(case, support)?;
        let cell_map = CellMap::new(
            case,
            Lattice::new(&case.domain, case.solver.spacing, support),
        );
        let is_empty = |cell| {
            cell_map
                .particle_position(cell)
                .is_some_and(|point| fill_at(case, &point).is_none())
        };
        let free_surface = (0..cell_map.kinds.len()).into_par_iter().any(is_empty);
        air_band::check(case, free_surface)?;
        let open_boundaries = OpenBoundaries::new(case, &cell_map, !free_surface);
        let (particles, fill_summary, prescribed) = seeding::seed(
            case,
            &cell_map,
            &open_boundaries,
            free_surface,
            kept,
            source_run,
        )?;
        let elements = elements(case, &cell_map, support);
        let thin_walls = elements.iter().any(WallElement::is_thin);
        let mut setup = Self {
            options: KernelOptions {
                free_surface,
                open_boundaries: !open_boundaries.faces.is_empty(),
                thin_walls,
                ..KernelOptions::of(case)
            },
            has_atmosphere: free_surface
                || open_boundaries
                    .faces
                    .iter()
                    .any(|face| face.is_ambient_at_rest(case)),
            coordinates: Coordinates::new(&cell_map.lattice, HALO_WIDTH * smoothing_length(case)),
            elements,
            cell_map,
            open_boundaries,
            particles,
            fill_summary,
            reference_speed: 0.0,
            sound_speed: 0.0,
            laminar_warning: None,
            resolution_warnings: Vec::new(),
            named_solids: (case.solids.iter().enumerate())
                .filter_map(|(index, solid)| (!solid.is_casing()).then_some((index, solid.key)))
                .collect(),
        };
        setup.check_entries(case)?;
        let solver = &case.solver;
        setup.reference_speed = solver
            .reference_speed
            .unwrap_or_else(|| reference_speed::estimate(case, &setup, prescribed));
        setup.sound_speed = solver.sound_speed.unwrap_or(setup.reference_speed / MACH);
        setup.laminar_warning =
            laminar::warning(case, setup.reference_speed).filter(|_| laminar::is_driven(case));
        setup.resolution_warnings = setup.open_boundaries.narrow_opening_warnings(case);
        (setup.resolution_warnings).extend(reference_speed::check_mach(
            case,
            setup.reference_speed,
            setup.sound_speed,
        )?);
        let step = cfl_step(case, setup.sound_speed, setup.reference_speed);
        check_step(case, step)?;
        check_viscosities(case, step)?;
        Ok(setup)
    }

    /// Refuses an open boundary that covers no cell, a domain that would stay empty, and formulas
    /// that fail at the start.
    fn check_entries(&self, case: &Case) -> std::result::Result<(), InputError> {
        for (entry, boundary) in case.boundaries.iter().enumerate() {
            if matches!(boundary.condition, Condition::Open { .. })
                && !self.open_boundaries.covers(entry)
            {
                return Err(case.closed_boundary_error(entry));
            }
        }
        let is_supplied = |time| {
            let values = self
                .open_boundaries
                .values(case, time, &Tailwaters::default())
                .unwrap_or_default();
            values
                .iter()
                .any(|values| values.pressure > 0.0 || values.velocity.norm() > 0.0)
        };
        if self.fill_summary.count == 0
            && !is_supplied(0.0)
            && !self.open_boundaries.is_unsteady(case)
        {
            return Err(case.source.error_at(
                "fill.0",
                "nothing is filled, and no boundary brings fluid in",
                "a [[fill]] must cover at least one cell of the domain that no solid covers",
            ));
        }
        self.elements
            .iter()
            .try_for_each(|element| element.velocity(case, 0.0).map(drop))
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::from_iter(self.laminar_warning.clone());
        warnings.extend_from_slice(&self.resolution_warnings);
        let owners = HashSet::<_>::from_iter(self.elements.iter().map(|element| element.owner));
        for &(index, (table, entry)) in &self.named_solids {
            if !owners.contains(&WallOwner::Solid(index)) {
                warnings.push(format!(
                    "{table}.{entry} has no effect: it is outside the domain, inside another solid \
                     or thinner than a spacing"
                ));
            }
        }
        for (entry, used) in self.fill_summary.fills_used.iter().enumerate() {
            if !used {
                warnings.push(format!(
                    "fill.{entry} makes no particles: it is outside the domain, covered, or \
                     thinner than a spacing"
                ));
            }
        }
        warnings
    }

    /// Derived numbers for a person to read, each with its label.
    pub fn figures(&self, case: &Case) -> Vec<(&'static str, String)> {
        let (speed, sound) = (self.reference_speed, self.sound_speed);
        let length = laminar::narrowest_extent(case);
        let fluid = heaviest(case);
        let reynolds = speed * length * fluid.density / fluid.viscosity;
        let step = cfl_step(case, sound, speed);
        let source = if case.solver.reference_speed.is_some() {
            "given"
        } else {
            "estimated"
        };
        let (particles, elements) = (self.fill_summary.count, self.elements.len());
        vec![
            ("particles", format!("{particles} fluid, {elements} wall")),
            ("reference speed", format!("{speed:.3} m/s ({source})")),
            (
                "sound speed",
                format!("{sound:.3} m/s (Mach {:.2})", speed / sound),
            ),
            (
                "Reynolds number",
                format!("{reynolds:.2e} ({}, over {length:.3} m)", fluid.name),
            ),
            (
                "time step",
                format!("{step:.2e} s, about {:.0} steps", case.end_time / step),
            ),
            (
                "memory",
                format!(
                    "about {:.0} MB",
                    (memory::estimate(case, self) / 1e6).ceil()
                ),
            ),
        ]
    }

    pub fn snapshot(&self, case: &Case) -> Snapshot {
        let each = |value: fn(&Particle) -> f64| -> Vec<f64> {
            self.particles.iter().map(value).collect()
        };
        let ambient = Ambient::new(case, self.reference_speed);
        let scalar = |(name, index): (String, usize)| {
            let value = |particle: &Particle| ambient.complete(&particle.transported)[index];
            (name, self.particles.iter().map(value).collect())
        };
        Snapshot {
            element_volume: self.cell_map.lattice.cell_volume(),
            positions: self
                .particles
                .iter()
                .map(|particle| particle.position)
                .collect(),
            velocities: self
                .particles
                .iter()
                .map(|particle| particle.velocity)
                .collect(),
            pressures: each(|particle| particle.pressure),
            fractions: composition::fractions(case, &each(|particle| particle.composition)),
            scalars: (transported::names(case).into_iter().zip(0..))
                .map(scalar)
                .collect(),
            ..Snapshot::default()
        }
    }
}

/// Refuses a fluid so viscous that the run would stall at its first step.
fn check_viscosities(case: &Case, acoustic_step: f64) -> std::result::Result<(), InputError> {
    for fluid in &case.fluids {
        let step = case.solver.spacing.powi(2) / fluid.kinematic_viscosity();
        if step < STALLED * acoustic_step {
            return Err(case.source.error_at(
                &format!("fluids.{}.viscosity", fluid.name),
                format!(
                    "the viscosity of {} allows steps of only {step:.1e} s at this spacing",
                    fluid.name
                ),
                "check its unit, which is Pa s, and its density",
            ));
        }
    }
    Ok(())
}

/// A particle must not meet a neighbour and its periodic image, nor span the whole domain.
fn check_resolution(case: &Case, support: f64) -> std::result::Result<(), InputError> {
    for (axis, name) in AXES.into_iter().enumerate().take(case.domain.dimensions) {
        let length = case.domain.max[axis] - case.domain.min[axis];
        let least = if case.domain.periodic[axis] {
            2.0 * support
        } else {
            support
        };
        if length < least * (1.0 - 1e-9) {
            let spacings = least / case.solver.spacing;
            return Err(case.source.error_at(
                "solver.spacing",
                format!(
                    "the domain is {length} m long in {name}, less than {spacings:.1} spacings"
                ),
                format!(
                    "use a spacing of {:.3e} m or less, or a longer domain",
                    length / spacings.ceil()
                ),
            ));
        }
    }
    Ok(())
}
