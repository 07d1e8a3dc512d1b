//! A case turned into geometry and particles, on the host. `nappe check` needs no more than this.

use rayon::prelude::*;

use super::fill::Particle;
use super::frame::Frame;
use super::kernels::Structure;
use super::model::{heaviest, smoothing_length, sound_ratio};
use super::open::Openings;
use super::pieces::{Piece, pieces};
use super::seeding::{self, Census, Share};
use super::solver::HALO;
use super::{band, composition, memory, speed};
use crate::base::{InputError, Result};
use crate::case::walls::{CellMap, WallOwner};
use crate::case::{Case, Condition, fill_at};
use crate::geometry::Lattice;
use crate::parallel::Comm;
use crate::solver::{Snapshot, Solver};

/// Keeps changes of volume near one per cent.
pub(super) const MACH: f64 = 0.1;

/// Every rank has all of the geometry, and a share of the particles.
pub struct Setup {
    pub(super) structure: Structure,
    pub(super) sites: CellMap,
    pub(super) frame: Frame,
    pub(super) pieces: Vec<Piece>,
    pub(super) openings: Openings,
    pub(super) particles: Vec<Particle>,
    pub(super) census: Census,
    /// The flow has a free surface, or is open to still fluid.
    pub(super) has_atmosphere: bool,
    pub(super) reference_speed: f64,
    pub(super) sound_speed: f64,
    /// The index and the key of each solid that the case file names.
    named_solids: Vec<(usize, (&'static str, usize))>,
}

impl Setup {
    pub fn new(case: &Case, comm: Comm) -> Result<Self> {
        memory::check_host(case, Some(comm))?;
        Self::build(case, Share::Of(comm), None)
    }

    /// Starts from the flow that `donor` has reached, in place of the case's fills.
    pub fn sampled(case: &Case, comm: Comm, donor: &mut dyn Solver) -> Result<Self> {
        memory::check_host(case, Some(comm))?;
        Self::build(case, Share::Of(comm), Some(donor))
    }

    /// Checks a case that will run elsewhere, or from a checkpoint; it keeps no particles.
    pub fn outline(case: &Case) -> Result<Self> {
        memory::check_host(case, None)?;
        Self::build(case, Share::None, None)
    }

    fn build(case: &Case, share: Share, donor: Option<&mut dyn Solver>) -> Result<Self> {
        let support = 2.0 * smoothing_length(case);
        check_resolution(case, support)?;
        let sites = CellMap::new(
            case,
            Lattice::new(&case.domain, case.solver.spacing, support),
        );
        let is_empty = |cell| {
            sites
                .room(cell)
                .is_some_and(|point| fill_at(case, &point).is_none())
        };
        let free_surface = (0..sites.kinds.len()).into_par_iter().any(is_empty);
        band::check(case, free_surface)?;
        let openings = Openings::new(case, &sites, !free_surface);
        let (particles, census, seen) =
            seeding::seed(case, &sites, &openings, free_surface, share, donor)?;
        let pieces = pieces(case, &sites, support);
        let sheets = pieces.iter().any(Piece::is_thin);
        let mut layout = Self {
            structure: Structure::of(case, free_surface, !openings.faces.is_empty(), sheets),
            has_atmosphere: free_surface
                || openings
                    .faces
                    .iter()
                    .any(|face| face.is_still_outside(case)),
            frame: Frame::new(&sites.lattice, HALO * smoothing_length(case)),
            pieces,
            sites,
            openings,
            particles,
            census,
            reference_speed: 0.0,
            sound_speed: 0.0,
            named_solids: (case.solids.iter().enumerate())
                .filter_map(|(index, solid)| (!solid.is_casing()).then_some((index, solid.key)))
                .collect(),
        };
        layout.check_entries(case)?;
        let solver = &case.solver;
        layout.reference_speed = solver
            .reference_speed
            .unwrap_or_else(|| speed::estimate(case, &layout, seen));
        layout.sound_speed = solver.sound_speed.unwrap_or(layout.reference_speed / MACH);
        Ok(layout)
    }

    /// Refuses what the lattice does not see at all, and formulas that fail at the start.
    fn check_entries(&self, case: &Case) -> std::result::Result<(), InputError> {
        for (entry, boundary) in case.boundaries.iter().enumerate() {
            if matches!(boundary.condition, Condition::Open { .. }) && !self.openings.covers(entry)
            {
                return Err(case.shut_boundary(entry));
            }
        }
        let supplied = |time| {
            let values = self.openings.values(case, time).unwrap_or_default();
            values
                .iter()
                .any(|values| values.pressure > 0.0 || values.velocity.norm() > 0.0)
        };
        if self.census.count == 0 && !supplied(0.0) && !self.openings.is_unsteady(case) {
            return Err(case.source.error_at(
                "fill.0",
                "nothing is filled, and no boundary brings fluid in",
                "a [[fill]] must cover at least one cell of the domain that no solid covers",
            ));
        }
        self.pieces
            .iter()
            .try_for_each(|ghost| ghost.velocity(case, 0.0).map(drop))
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for &(index, (table, entry)) in &self.named_solids {
            if !(self.pieces.iter()).any(|piece| piece.owner == WallOwner::Solid(index)) {
                warnings.push(format!(
                    "{table}.{entry} has no effect: it is outside the domain, inside another solid \
                     or thinner than a spacing"
                ));
            }
        }
        for (entry, used) in self.census.fills_used.iter().enumerate() {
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
        let extent = case.domain.max - case.domain.min;
        let length = extent.rows(0, case.domain.dimensions).min();
        let fluid = heaviest(case);
        let reynolds = speed * length * fluid.density / fluid.viscosity;
        let step =
            case.solver.courant * smoothing_length(case) / (sound * sound_ratio(case) + speed);
        let source = if case.solver.reference_speed.is_some() {
            "given"
        } else {
            "estimated"
        };
        let (particles, pieces) = (self.census.count, self.pieces.len());
        vec![
            ("particles", format!("{particles} fluid, {pieces} wall")),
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
        Snapshot {
            element_volume: self.sites.lattice.cell_volume(),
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
            fractions: composition::fractions(case, &each(|particle| particle.fraction)),
            ..Snapshot::default()
        }
    }
}

/// A particle must not meet a neighbour and its periodic image, nor span the whole domain.
fn check_resolution(case: &Case, support: f64) -> std::result::Result<(), InputError> {
    for (axis, name) in ["x", "y", "z"]
        .into_iter()
        .enumerate()
        .take(case.domain.dimensions)
    {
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
