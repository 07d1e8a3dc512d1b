//! A checked case, in SI units. Lists keep the order of the file.

mod exterior;
mod fluids;
mod formulas;
mod motion;
mod probes;
mod protocol;
mod rating;
mod regions;
mod settings;
mod tracers;
mod zones;

pub use fluids::*;
pub use formulas::{FRACTION_TOLERANCE, FormulaEvaluator, fill_at};
pub use motion::Motion;
pub use probes::*;
pub use protocol::*;
pub use rating::{Rating, Tailwaters};
pub use regions::*;
pub use settings::*;
pub use tracers::*;
pub use zones::{Refinement, Zone};

use std::sync::Arc;

use super::keys;
use super::source::Source;
use crate::base::{Expression, InputError, Vector};
use crate::geometry::{Domain, Shape, ShapeIndex, Voxels};

#[derive(Debug, Clone)]
pub struct Case {
    pub title: String,
    pub solver: SolverSettings,
    pub turbulence: TurbulenceSettings,
    pub lattice: LatticeSettings,
    /// Present exactly in lbm-phase-field.
    pub phase_field: Option<PhaseField>,
    pub domain: Domain,
    pub refinement: Refinement,
    pub end_time: f64,
    /// The run stops early once the flow changes less than this.
    pub steady: Option<f64>,
    pub fluids: Vec<Fluid>,
    /// Present exactly when sph-mixture has two fluids.
    pub mixture: Option<Mixture>,
    /// Empty for a method that does not resolve them. A pair of fluids has at most one.
    pub interfaces: Vec<Interface>,
    pub fills: Vec<Fill>,
    /// The file's solids, and then those that boundaries without a side make.
    pub solids: Vec<Solid>,
    pub boundaries: Vec<Boundary>,
    pub solid_index: Arc<ShapeIndex>,
    pub fill_index: Arc<ShapeIndex>,
    /// The indices of the solids that have a motion.
    pub moving_solids: Vec<usize>,
    /// Its reservoirs, fills and boundaries are already in the other fields.
    pub protocol: Option<Protocol>,
    /// Empty for a method that has none.
    pub tracers: Vec<Tracer>,
    pub probes: Vec<Probe>,
    pub output: OutputSettings,
    /// What the user should know, such as a section that is passed over or an experimental option.
    pub notices: Vec<String>,
    /// What in the case or its files may make the result wrong.
    pub warnings: Vec<String>,
    pub source: Source,
}

impl Case {
    /// The fluid that tracers move with: a mixture's carrier, or else the heaviest.
    pub fn carrier(&self) -> usize {
        (self.mixture.as_ref()).map_or(self.heaviest_fluid(), |mixture| 1 - mixture.dispersed)
    }

    /// The atmospheric pressure less the vapour pressure.
    pub fn pressure_margin(&self) -> f64 {
        let default = |name| keys::key(&format!("statistics.{name}")).default_number();
        match self.output.statistics {
            Some(settings) => settings.pressure_margin,
            None => default("atmospheric_pressure") - default("vapour_pressure"),
        }
    }

    pub fn gravity_at(&self, time: f64) -> Result<Vector, InputError> {
        let gravity = self.domain.gravity_at(time);
        if gravity.iter().all(|component| component.is_finite()) {
            return Ok(gravity);
        }
        Err(self.source.error_at(
            "domain.gravity",
            format!("`gravity` is not finite at t = {time:.4} s"),
            "guard the formula against division by zero and roots of negative numbers",
        ))
    }

    /// The times at which the series of its walls and boundaries have their minima and maxima.
    pub fn extreme_times(&self) -> Vec<f64> {
        let walls = self.solids.iter().flat_map(|solid| &solid.wall.velocity);
        let boundaries = self
            .boundaries
            .iter()
            .flat_map(|entry| entry.condition.formulas());
        let turns = walls.chain(boundaries).flat_map(Expression::extreme_times);
        // At a jump, a series already has the value of its later row.
        (turns
            .flat_map(|time| [time.next_down(), time])
            .filter(|&time| time > 0.0))
        .collect()
    }

    /// The fixed solids that may touch a box, in order, each with its index.
    pub fn fixed_solids_near(
        &self,
        low: &Vector,
        high: &Vector,
    ) -> impl DoubleEndedIterator<Item = (usize, &Solid)> + use<'_> {
        let near = self.solid_index.near(self.solids.len(), low, high);
        near.map(|entry| (entry, &self.solids[entry]))
            .filter(|(_, solid)| solid.motion.is_none())
    }

    /// Whether a moving solid covers the point at the start.
    pub fn is_under_moving_solid(&self, point: &Vector) -> bool {
        self.moving_solids
            .iter()
            .any(|&entry| self.solids[entry].covers_at_start(point))
    }

    /// Each boundary that has a rating: its index, the rating, and the level that it starts with.
    pub fn ratings(&self) -> impl Iterator<Item = (usize, &Rating, f64)> {
        let boundaries = self.boundaries.iter().enumerate();
        boundaries.filter_map(|(entry, boundary)| match &boundary.condition {
            Condition::Open {
                drive: Imposed::Pressure { level, rating, .. },
                ..
            } => Some((entry, rating.as_deref()?, level.as_ref()?.as_constant()?)),
            _ => None,
        })
    }

    /// Whether any wall's surface moves within itself, as a belt's does.
    pub fn has_sliding_wall(&self) -> bool {
        let sides = self
            .boundaries
            .iter()
            .filter_map(|boundary| match &boundary.condition {
                Condition::Wall(wall) => Some(wall),
                Condition::Open { .. } => None,
            });
        let walls = self.solids.iter().map(|solid| &solid.wall).chain(sides);
        walls
            .flat_map(|wall| &wall.velocity)
            .any(|part| part.as_constant() != Some(0.0))
    }

    pub fn has_rating(&self) -> bool {
        self.ratings().next().is_some()
    }

    pub fn heaviest_fluid(&self) -> usize {
        heaviest(&self.fluids)
    }

    /// The index of the lightest fluid, or of the last among equals.
    pub fn lightest_fluid(&self) -> usize {
        let density = |fluid: &usize| self.fluids[*fluid].density;
        let indices = (0..self.fluids.len()).rev();
        indices
            .min_by(|a, b| density(a).total_cmp(&density(b)))
            .unwrap_or(0)
    }

    pub fn images(&self) -> impl Iterator<Item = &Voxels> {
        let shapes = (self.solids.iter().map(|solid| &solid.shape))
            .chain(self.fills.iter().map(|fill| &fill.shape))
            .chain(self.boundaries.iter().map(|boundary| &boundary.shape));
        shapes.filter_map(|shape| match shape {
            Shape::Image(voxels) => Some(&**voxels),
            _ => None,
        })
    }

    /// Pages are read as they are needed, so a bad one shows only after the shapes have been used.
    pub fn check_images(&self) -> Result<(), InputError> {
        self.images().try_for_each(Voxels::check)
    }

    pub fn has_tension(&self) -> bool {
        self.interfaces.iter().any(|pair| pair.tension > 0.0)
    }

    pub fn has_one_density(&self) -> bool {
        (self.fluids.iter()).all(|fluid| fluid.density == self.fluids[0].density)
    }

    /// The lattice's model of tension. A protocol has the free energy wherever that applies.
    pub fn tension_model(&self) -> TensionModel {
        let applies =
            self.fluids.len() == 2 && self.has_one_density() && self.phase_field.is_none();
        match self.lattice.tension {
            Some(TensionModel::FreeEnergy) | None if !applies => TensionModel::ContinuumForce,
            None if self.protocol.is_some() => TensionModel::FreeEnergy,
            given => given.unwrap_or(TensionModel::ContinuumForce),
        }
    }

    /// Whether the pores, and not the domain, set the scale of the flow.
    pub fn is_porous(&self) -> bool {
        let mut shapes = self.solids.iter().map(|solid| &solid.shape);
        self.protocol.is_some() || shapes.any(|s| matches!(s, Shape::Image(_) | Shape::Grains(_)))
    }

    /// The error for an open boundary that has no open cell face at this spacing.
    pub fn closed_boundary_error(&self, entry: usize) -> InputError {
        let (boundary, key) = (&self.boundaries[entry], format!("boundary.{entry}"));
        if boundary.side.is_none() {
            return self.source.error_at(
                &key,
                format!(
                    "the boundary `{}` borders on no room for fluid",
                    boundary.name
                ),
                "it must be wider than a spacing and than the thickened walls around it, with no \
                 solid before it; check the direction of `inward`",
            );
        }
        self.source.error_at(
            &key,
            format!("the boundary `{}` opens no part of its side", boundary.name),
            "its shape must meet the side over at least a spacing, where no solid and no later \
             boundary covers it",
        )
    }
}
