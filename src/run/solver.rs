//! What the time loop asks of a method.

use super::SavedState;
use crate::case::{Case, Fluid, Sampling};
use crate::error::Result;
use crate::geometry::Vector;
use crate::output::CavitationFigures;
use crate::parallel::Region;
use crate::protocol::Report;

/// Every rank makes the same calls in the same order, and gets the same answers but for its own
/// elements in `snapshot`, `flow` and `save`.
pub trait Solver {
    /// Takes one step, which ends exactly on `limit` if it reaches it. After `Error::Diverged`
    /// the solver can still give a snapshot, whose values need not be finite.
    fn step(&mut self, limit: f64) -> Result<()>;

    fn progress(&self) -> Progress;

    /// Whether the flow changes less than the case's `time.steady`, or its protocol is over.
    fn is_steady(&self) -> bool {
        false
    }

    /// Whether the last step ended a stage of the protocol.
    fn has_ended_stage(&self) -> bool {
        false
    }

    /// The mean in a step so far, of a method that solves for its pressure.
    fn pressure_iterations(&self) -> Option<f64> {
        None
    }

    /// Of a method that holds its pressure above the vapour's, once it has had to.
    fn cavitation(&self) -> Option<CavitationFigures> {
        None
    }

    /// Of the protocol, if there is one.
    fn report(&self) -> Option<Report> {
        None
    }

    fn sample(&mut self, points: &[Vector], sampling: Sampling) -> Result<Vec<Sample>>;

    fn snapshot(&mut self) -> Result<Snapshot>;

    /// The same in pieces, for a method that can spare the memory of the whole.
    fn flow(&mut self) -> Result<Flow<'_>> {
        self.snapshot().map(Flow::from)
    }

    /// All that is needed to go on bit for bit.
    fn save(&mut self) -> Result<SavedState<'_>>;

    /// Warnings raised since the last call, each given once.
    fn take_warnings(&mut self) -> Vec<String>;
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Progress {
    pub time: f64,
    /// Pressure updates so far.
    pub steps: u64,
    /// Fluid particles or fluid cells now.
    pub elements: usize,
    /// Elements summed over all steps.
    pub updates: u64,
    pub max_speed: f64,
    /// The most that one rank's elements have exceeded the mean, as a share of it.
    pub load_excess: f64,
}

/// The flow at one point; all zero where there is no fluid.
#[derive(Debug, Clone, Default)]
pub struct Sample {
    pub pressure: f64,
    pub velocity: Vector,
    /// One per fluid of the case.
    pub fractions: Vec<f64>,
    pub turbulent_energy: f64,
    pub dissipation: f64,
}

impl Sample {
    /// Of one fluid; zero where there is none at all.
    pub fn fraction(&self, fluid: usize) -> f64 {
        self.fractions.get(fluid).copied().unwrap_or(0.0)
    }

    pub fn holds_fluid(&self) -> bool {
        self.fractions.iter().any(|&fraction| fraction != 0.0)
    }

    /// A property of the fluids, weighted by their fractions.
    pub fn blend(&self, case: &Case, property: fn(&Fluid) -> f64) -> f64 {
        let shares = case.fluids.iter().zip(&self.fractions);
        shares.map(|(fluid, share)| share * property(fluid)).sum()
    }
}

/// The flow at one time: an entry for each of this rank's elements, and the tallies of all ranks.
#[derive(Debug, Clone, Default)]
pub struct Snapshot {
    pub time: f64,
    /// The nominal volume of every element (an area in 2D).
    pub element_volume: f64,
    /// Of a lattice: the box whose fluid cells these are, if not the whole domain.
    pub region: Option<Region>,
    pub positions: Vec<Vector>,
    pub velocities: Vec<Vector>,
    pub pressures: Vec<f64>,
    /// One list per fluid of the case.
    pub fractions: Vec<Vec<f64>>,
    /// Each element's mass over its nominal mass; 1 if absent. Only the totals use it.
    pub compressions: Option<Vec<f64>>,
    /// Further fields of the method, by their name in the output.
    pub scalars: Vec<(&'static str, Vec<f64>)>,
    /// Volume of each fluid that has entered through open boundaries so far.
    pub inflow: Vec<f64>,
    pub outflow: Vec<f64>,
    /// Elements removed so far because they passed through a wall.
    pub lost: u64,
}

impl Snapshot {
    /// The time, the tallies and the fields' names, without any elements.
    fn outline(&self) -> Self {
        let unfilled = |&(name, _): &(_, _)| (name, Vec::new());
        Self {
            positions: Vec::new(),
            velocities: Vec::new(),
            pressures: Vec::new(),
            fractions: vec![Vec::new(); self.fractions.len()],
            compressions: self.compressions.as_ref().map(|_| Vec::new()),
            scalars: self.scalars.iter().map(unfilled).collect(),
            inflow: self.inflow.clone(),
            outflow: self.outflow.clone(),
            ..*self
        }
    }
}

/// A snapshot whose pieces are made as they are taken.
pub struct Flow<'a> {
    /// What the pieces have in common.
    pub outline: Snapshot,
    /// Of this rank.
    pub elements: usize,
    pub pieces: Box<dyn Iterator<Item = Result<Snapshot>> + 'a>,
}

impl From<Snapshot> for Flow<'_> {
    fn from(snapshot: Snapshot) -> Self {
        Self {
            outline: snapshot.outline(),
            elements: snapshot.positions.len(),
            pieces: Box::new(std::iter::once(Ok(snapshot))),
        }
    }
}
