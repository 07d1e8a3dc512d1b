//! A case turned into geometry and particles, on the host. `nappe check` needs no more than this.

mod band_start;
mod bodies;
mod checks;
pub mod coverage;
mod description;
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
mod zone_pressures;

use coverage::Start;
pub use fill::Particle;
use open_boundaries::OpenBoundaries;
use rayon::prelude::*;
use seeding::{FillSummary, KeptParticles};
pub use subdomain::Subdomain;
use wall_elements::{WallElement, WallElements};

use super::kernels::KernelOptions;
use super::model::air_band;
use super::model::coordinates::Coordinates;
use super::model::smoothing::smoothing_length;
use super::model::time_step::{HALO_WIDTH, MACH, cfl_step};
use crate::base::{Region, Result, Vector};
use crate::case::walls::CellMap;
use crate::case::{Case, Imposed, WallTreatment};
use crate::geometry::{Blocks, Lattice};
use crate::parallel::Comm;
use crate::solver::Solver;
use crate::solver::plausibility::check_step;

/// That of one level. Every rank has the cells and the open faces of all the blocks that exist, and a
/// share of the particles.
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
    /// In the first level's set-up, those of the others.
    finer: Vec<Self>,
}

impl Setup {
    pub fn new(case: &Case, comm: Comm) -> Result<Self> {
        let starts = starts(case, Some(comm), |_| Vec::new())?;
        Self::build(case, starts, KeptParticles::Of(comm), None)
    }

    /// Starts from the flow that another run has reached, in place of the case's fills.
    pub fn sampled(case: &Case, comm: Comm, source_run: &mut dyn Solver) -> Result<Self> {
        let flow = source_run.snapshot()?;
        let width = flow
            .element_volume
            .powf(1.0 / case.domain.dimensions as f64);
        let inherited = |lattice: &Lattice| {
            let centres = coverage::occupied(lattice, comm, flow.positions.iter().copied());
            let half_width = (width / lattice.cell_size.max() / 2.0).ceil() as i32;
            centres
                .into_iter()
                .map(|cells| cells.grown(half_width))
                .collect()
        };
        let starts = starts(case, Some(comm), inherited)?;
        Self::build(case, starts, KeptParticles::Of(comm), Some(source_run))
    }

    /// For a case that will run elsewhere.
    pub fn without_particles(case: &Case) -> Result<Self> {
        Self::build(
            case,
            starts(case, None, |_| Vec::new())?,
            KeptParticles::None,
            None,
        )
    }

    #[cfg(test)]
    pub(super) fn whole(case: &Case) -> Self {
        let mut starts = starts(case, None, |_| Vec::new()).unwrap();
        starts[0].1 = Start::whole(&starts[0].0);
        Self::build(case, starts, KeptParticles::Of(Comm::alone()), None).unwrap()
    }

    /// For a checkpoint in which each level had these blocks, or else all.
    pub fn resumed(case: &Case, blocks: Vec<Option<Blocks>>) -> Result<Self> {
        let mut starts = starts(case, None, |_| Vec::new())?;
        for ((lattice, start), _) in starts
            .iter_mut()
            .zip(&blocks)
            .filter(|(_, own)| own.is_none())
        {
            *start = Start::whole(lattice);
        }
        let levels = Self::build(case, starts, KeptParticles::None, None)?.into_levels();
        let levels = case
            .levels()
            .zip(levels)
            .zip(blocks)
            .map(|((case, level), blocks)| match blocks {
                Some(blocks) if blocks != level.blocks => level.covering(case, blocks),
                _ => level,
            });
        Ok(Self::of_levels(levels.collect()))
    }

    /// Coarsest first.
    pub(super) fn levels(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.finer)
    }

    pub(super) fn into_levels(mut self) -> Vec<Self> {
        let finer = std::mem::take(&mut self.finer);
        std::iter::once(self).chain(finer).collect()
    }

    fn of_levels(mut levels: Vec<Self>) -> Self {
        let first = levels.remove(0);
        Self {
            finer: levels,
            ..first
        }
    }

    /// All levels have the same.
    pub(super) fn set_speeds(&mut self, reference: f64, sound: f64) {
        (self.reference_speed, self.sound_speed) = (reference, sound);
        self.finer
            .iter_mut()
            .for_each(|level| level.set_speeds(reference, sound));
    }

    /// Of all levels and ranks, at the start.
    pub(super) fn particle_count(&self) -> usize {
        self.levels().map(|level| level.fill_summary.count).sum()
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
        let open_boundaries = OpenBoundaries::new(case, &cell_map, !self.options.free_surface);
        Self {
            open_boundaries: match case.is_refined() {
                true => open_boundaries.with_extents_of(&self.open_boundaries),
                false => open_boundaries,
            },
            finer: Vec::new(),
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
        starts: Vec<(Lattice, Start)>,
        kept: KeptParticles,
        mut source_run: Option<&mut dyn Solver>,
    ) -> Result<Self> {
        let cases = Vec::from_iter(case.levels());
        let map = |(case, (lattice, start)): (&&Case, &(Lattice, Start))| {
            CellMap::new(lattice.clone()).covering(case, &start.all)
        };
        let maps = Vec::from_iter(cases.iter().zip(&starts).map(map));
        let free_surface = cases.iter().zip(&maps).any(|(case, map)| has_empty_cells(case, map))
            // A block that was left out has no fill in it, unless that is a band's air.
            || (!maps[0].is_whole() && memory::has_empty_space(case));
        air_band::check(case, free_surface)?;
        let mut open = Vec::from_iter(
            cases
                .iter()
                .zip(&maps)
                .map(|(case, map)| OpenBoundaries::new(case, map, !free_surface)),
        );
        let cells = |level: usize| (&maps[level], &starts[level].1);
        let (first, pressures) = seeding::seed(
            case,
            cells(0),
            &open[0],
            free_surface,
            kept,
            &mut source_run,
        )?;
        let mut seeded = vec![first];
        for (level, case) in cases.iter().enumerate().skip(1) {
            let first = (&seeded[0].summary, &pressures);
            seeded.push(seeding::seed_zones(
                case,
                cells(level),
                first,
                free_surface,
                kept,
                &mut source_run,
            )?);
        }
        if case.is_refined() {
            OpenBoundaries::join_levels(case, &mut Vec::from_iter(&mut open));
        }

        let (mut levels, mut speed) = (Vec::new(), 0.0_f64);
        let parts = maps
            .into_iter()
            .zip(starts)
            .zip(open.into_iter().zip(seeded));
        for (case, ((map, (_, start)), (open, seeded))) in cases.iter().zip(parts) {
            let contents = (seeded.particles, seeded.summary);
            let level = Self::level(case, (map, start.all), open, contents, free_surface, kept);
            speed = speed.max(reference_speed::estimate(case, &level, seeded.prescribed));
            levels.push(level);
        }
        // Any sound speed holds fluid that nothing moves.
        let speed = case
            .solver
            .reference_speed
            .unwrap_or(if speed > 0.0 { speed } else { 1.0 });
        let mut setup = Self::of_levels(levels);
        setup.set_speeds(speed, case.solver.sound_speed.unwrap_or(speed / MACH));
        setup.check_entries(case)?;
        setup.laminar_warning = laminar::warning(case, speed).filter(|_| laminar::is_driven(case));
        setup.resolution_warnings = setup.open_boundaries.narrow_opening_warnings(case);
        (setup.resolution_warnings).extend(reference_speed::check_mach(
            case,
            speed,
            setup.sound_speed,
        )?);
        let finest = cases[cases.len() - 1];
        let step = cfl_step(finest, setup.sound_speed, speed);
        check_step(finest, step)?;
        checks::check_viscosities(finest, step)?;
        Ok(setup)
    }

    /// One level, without its speeds.
    fn level(
        case: &Case,
        (cell_map, blocks): (CellMap, Blocks),
        open_boundaries: OpenBoundaries,
        (particles, fill_summary): (Vec<Particle>, FillSummary),
        free_surface: bool,
        kept: KeptParticles,
    ) -> Self {
        // Otherwise each rank finds its own walls later, as nothing here depends on them.
        let has_all_walls = cell_map.is_whole()
            || matches!(kept, KeptParticles::Of(comm) if comm.size() == 1)
            || case.has_sliding_wall();
        let elements =
            WallElements::new(case, &cell_map).covering(case, &cell_map, |_| has_all_walls);
        // The kernels must not change when the fluid reaches a thin wall, as a node may have no compiler.
        let thin_walls = match cell_map.is_whole() && !case.is_refined() {
            true => elements.iter().any(WallElement::is_thin),
            false => case.solver.walls == WallTreatment::SemiAnalytical && !case.solids.is_empty(),
        };
        Self {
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
            coordinates: Coordinates::new(
                &cell_map.lattice,
                HALO_WIDTH * smoothing_length(case),
                case.is_refined().then(|| case.refinement_ratio()),
            ),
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
            blocks,
            finer: Vec::new(),
            cell_map,
        }
    }
}

/// The lattice of each level, and the blocks that it starts with.
fn starts(
    case: &Case,
    ranks: Option<Comm>,
    inherited: impl Fn(&Lattice) -> Vec<Region>,
) -> Result<Vec<(Lattice, Start)>> {
    case.levels()
        .map(|level| memory::start(level, ranks, &inherited))
        .collect()
}

fn has_empty_cells(case: &Case, cell_map: &CellMap) -> bool {
    let is_empty = |cell| {
        (cell_map.particle_position(cell))
            .is_some_and(|point| fill::fill_of(case, &cell_map.lattice, cell, &point).is_none())
    };
    cell_map.cells().any(is_empty)
}
