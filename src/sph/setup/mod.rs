//! A case turned into geometry and particles, on the host. `nappe check` needs no more than this.

mod bodies;
pub mod coverage;
mod fill;
mod hydrostatic;
pub(super) mod laminar;
mod layers;
pub mod memory;
pub mod open_boundaries;
mod reference_speed;
mod seeding;
mod subdomain;
pub mod wall_elements;

use std::collections::HashSet;

use coverage::Start;
pub use fill::Particle;
use open_boundaries::OpenBoundaries;
use rayon::prelude::*;
use seeding::{FillSummary, KeptParticles};
pub use subdomain::Subdomain;
use wall_elements::{WallElement, WallElements};

use super::kernels::KernelOptions;
use super::kernels::transported::{self, Ambient};
use super::model::coordinates::Coordinates;
use super::model::fluids::heaviest;
use super::model::smoothing::smoothing_length;
use super::model::time_step::{HALO_WIDTH, MACH, STALLED, cfl_step};
use super::model::{air_band, composition};
use crate::base::{AXES, InputError, Result, Vector};
use crate::case::walls::{CellMap, WallOwner};
use crate::case::{Case, Condition, Imposed, Tailwaters, WallTreatment, fill_at};
use crate::geometry::{Blocks, Lattice};
use crate::parallel::Comm;
use crate::solver::plausibility::check_step;
use crate::solver::{Snapshot, Solver};

/// Every rank has the cells and the open faces of all the blocks that exist, and a share of the
/// particles.
pub struct Setup {
    pub(super) options: KernelOptions,
    pub(super) blocks: Blocks,
    pub(super) cell_map: CellMap,
    pub(super) coordinates: Coordinates,
    pub(super) elements: WallElements,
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
        let (lattice, start) = memory::start(case, Some(comm), |_| Vec::new())?;
        Self::build(case, lattice, start, KeptParticles::Of(comm), None)
    }

    /// Starts from the flow that another run has reached, in place of the case's fills.
    pub fn sampled(case: &Case, comm: Comm, source_run: &mut dyn Solver) -> Result<Self> {
        let points = source_run.snapshot()?.positions;
        let inherited = |lattice: &Lattice| coverage::occupied(lattice, comm, points.into_iter());
        let (lattice, start) = memory::start(case, Some(comm), inherited)?;
        Self::build(
            case,
            lattice,
            start,
            KeptParticles::Of(comm),
            Some(source_run),
        )
    }

    /// For a case that will run elsewhere.
    pub fn without_particles(case: &Case) -> Result<Self> {
        let (lattice, start) = memory::start(case, None, |_| Vec::new())?;
        Self::build(case, lattice, start, KeptParticles::None, None)
    }

    #[cfg(test)]
    pub(super) fn whole(case: &Case) -> Self {
        let (lattice, _) = memory::start(case, None, |_| Vec::new()).unwrap();
        let start = Start::whole(&lattice);
        Self::build(case, lattice, start, KeptParticles::Of(Comm::alone()), None).unwrap()
    }

    /// For a checkpoint that had these blocks, or else all.
    pub fn resumed(case: &Case, blocks: Option<Blocks>) -> Result<Self> {
        let (lattice, start) = memory::start(case, None, |_| Vec::new())?;
        let start = if blocks.is_some() {
            start
        } else {
            Start::whole(&lattice)
        };
        let setup = Self::build(case, lattice, start, KeptParticles::None, None)?;
        Ok(match blocks {
            Some(blocks) => setup.covering(case, blocks),
            None => setup,
        })
    }

    /// The set-up for particles that have moved to these points. All ranks call this.
    pub(super) fn following(
        &self,
        case: &Case,
        comm: Comm,
        points: impl Iterator<Item = Vector>,
    ) -> Result<Self> {
        let lattice = &self.cell_map.lattice;
        let fluid = coverage::occupied(lattice, comm, points);
        let blocks = coverage::following(case, lattice, self.cell_map.blocks(), fluid);
        log::info!(
            "the lattice follows the fluid, with {} blocks for {}",
            blocks.len(),
            self.blocks.len()
        );
        memory::check_block_count(lattice, blocks.len())?;
        Ok(self.covering(case, blocks))
    }

    fn covering(&self, case: &Case, blocks: Blocks) -> Self {
        let cell_map = self.cell_map.covering(case, &blocks);
        let elements = self.elements.covering(case, &cell_map, |_| false);
        Self {
            open_boundaries: OpenBoundaries::new(case, &cell_map, !self.options.free_surface),
            coordinates: self.coordinates.clone(),
            particles: Vec::new(),
            fill_summary: self.fill_summary.clone(),
            laminar_warning: self.laminar_warning.clone(),
            resolution_warnings: Vec::new(),
            named_solids: Vec::new(),
            blocks,
            cell_map,
            elements,
            ..*self
        }
    }

    /// As `kernels/sph/particles/cell_kinds.cuh` looks them up: in the order of the lattice if it is
    /// whole, and else block by block, each of full size.
    pub(super) fn cell_kinds(&self) -> Vec<u8> {
        let (lattice, kind) = (&self.cell_map.lattice, |cell| {
            self.cell_map.kind_for_outflow(cell) as u8
        });
        match self.cell_map.is_whole() {
            true => (0..lattice.len())
                .into_par_iter()
                .map(|index| kind(lattice.cell(index)))
                .collect(),
            false => (Vec::from_iter(&self.blocks).into_par_iter())
                .flat_map_iter(|&block| lattice.full_block(block).cells().map(kind))
                .collect(),
        }
    }

    /// The index in the whole lattice of one of those.
    pub(super) fn lattice_index(&self, index: usize) -> usize {
        let lattice = &self.cell_map.lattice;
        let size = lattice.full_block([0; 3]).len();
        let block = self
            .blocks
            .iter()
            .nth(index / size)
            .filter(|_| !self.cell_map.is_whole());
        (block.and_then(|&block| lattice.index(lattice.full_block(block).cell(index % size))))
            .unwrap_or(index)
    }

    fn build(
        case: &Case,
        lattice: Lattice,
        start: Start,
        kept: KeptParticles,
        source_run: Option<&mut dyn Solver>,
    ) -> Result<Self> {
        let cell_map = CellMap::new(lattice).covering(case, &start.all);
        let is_empty = |cell| {
            (cell_map.particle_position(cell)).is_some_and(|point| fill_at(case, &point).is_none())
        };
        // A block that was left out has no fill in it, unless that is a band's air.
        let free_surface = cell_map.cells().any(is_empty)
            || (!cell_map.is_whole() && memory::has_empty_space(case));
        air_band::check(case, free_surface)?;
        let open_boundaries = OpenBoundaries::new(case, &cell_map, !free_surface);
        let (particles, fill_summary, prescribed) = seeding::seed(
            case,
            (&cell_map, &start.filled),
            &open_boundaries,
            free_surface,
            kept,
            source_run,
        )?;
        // Otherwise each rank finds its own walls later, as nothing here depends on them.
        let has_all_walls = cell_map.is_whole()
            || matches!(kept, KeptParticles::Of(comm) if comm.size() == 1)
            || case.has_sliding_wall();
        let elements =
            WallElements::new(case, &cell_map).covering(case, &cell_map, |_| has_all_walls);
        // The kernels must not change when the fluid reaches a thin wall, as a node may have no compiler.
        let thin_walls = match cell_map.is_whole() {
            true => elements.iter().any(WallElement::is_thin),
            false => case.solver.walls == WallTreatment::SemiAnalytical && !case.solids.is_empty(),
        };
        let mut setup = Self {
            options: KernelOptions {
                free_surface,
                open_boundaries: open_boundaries.drives(case).count() > 0,
                thin_walls,
                ..KernelOptions::of(case)
            },
            has_atmosphere: free_surface
                || (open_boundaries.drives(case)).any(|drive| {
                    matches!(
                        drive,
                        Imposed::Pressure {
                            hydrostatic: true,
                            ..
                        }
                    )
                }),
            coordinates: Coordinates::new(&cell_map.lattice, HALO_WIDTH * smoothing_length(case)),
            elements,
            open_boundaries,
            particles,
            fill_summary,
            reference_speed: 0.0,
            sound_speed: 0.0,
            laminar_warning: None,
            resolution_warnings: Vec::new(),
            // Where there is no lattice yet, a solid cannot be told to have no effect.
            named_solids: (case.solids.iter().enumerate())
                .filter(|(_, solid)| {
                    cell_map.is_whole()
                        || !solid.shape.may_touch(&case.domain.min, &case.domain.max)
                })
                .filter_map(|(index, solid)| (!solid.is_casing()).then_some((index, solid.key)))
                .collect(),
            blocks: start.all,
            cell_map,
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
            (
                "particles",
                match elements {
                    0 if !self.cell_map.is_whole() => format!("{particles} fluid"),
                    _ => format!("{particles} fluid, {elements} wall"),
                },
            ),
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
