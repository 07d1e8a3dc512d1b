//! The flow of all elements at one time.

use crate::base::{Region, Result, Vector};

/// The flow at one time. The lists cover this rank's elements, and the counters cover all ranks.
#[derive(Debug, Clone, Default)]
pub struct Snapshot {
    pub time: f64,
    /// The nominal volume of every element (an area in 2D).
    pub element_volume: f64,
    /// On a lattice, the box that these fluid cells come from, unless it is the whole domain.
    pub region: Option<Region>,
    pub positions: Vec<Vector>,
    pub velocities: Vec<Vector>,
    pub pressures: Vec<f64>,
    /// The volume fractions, with one list for each fluid of the case.
    pub fractions: Vec<Vec<f64>>,
    /// Each element's mass over its nominal mass, taken as 1 if absent. A particle of a zone has less.
    pub compressions: Option<Vec<f64>>,
    /// Further fields by their output names, among them those of `Solver::scalar_names`.
    pub scalars: Vec<(String, Vec<f64>)>,
    /// The volume of each fluid that has entered through open boundaries so far.
    pub inflow: Vec<f64>,
    pub outflow: Vec<f64>,
    /// The number of elements removed so far because they passed through a wall.
    pub lost: u64,
}

impl Snapshot {
    pub fn scalar(&self, name: &str) -> Option<&[f64]> {
        let field = self.scalars.iter().find(|(own, _)| own == name);
        field.map(|(_, values)| &values[..])
    }

    /// Says what share of `element_volume` each particle has, in a case with zones.
    pub fn set_volumes(&mut self, shares: Vec<f64>) {
        let volumes = shares.iter().map(|share| share * self.element_volume);
        self.scalars.push(("volume".into(), volumes.collect()));
        self.compressions = Some(shares);
    }

    /// Adds the elements of a snapshot with the same fields.
    pub fn joined(mut self, other: Self) -> Self {
        self.positions.extend(other.positions);
        self.velocities.extend(other.velocities);
        self.pressures.extend(other.pressures);
        for (own, more) in self.fractions.iter_mut().zip(other.fractions) {
            own.extend(more);
        }
        for ((_, own), (_, more)) in self.scalars.iter_mut().zip(other.scalars) {
            own.extend(more);
        }
        if let Some((own, more)) = self.compressions.as_mut().zip(other.compressions) {
            own.extend(
                more.iter()
                    .map(|share| share * other.element_volume / self.element_volume),
            );
        }
        self
    }

    /// A copy with the time, the counters and the fields' names, but no elements.
    fn header(&self) -> Self {
        let without_values = |(name, _): &(String, _)| (name.clone(), Vec::new());
        Self {
            positions: Vec::new(),
            velocities: Vec::new(),
            pressures: Vec::new(),
            fractions: vec![Vec::new(); self.fractions.len()],
            compressions: self.compressions.as_ref().map(|_| Vec::new()),
            scalars: self.scalars.iter().map(without_values).collect(),
            inflow: self.inflow.clone(),
            outflow: self.outflow.clone(),
            ..*self
        }
    }
}

/// A snapshot that is produced one chunk of elements at a time.
pub struct ChunkedSnapshot<'a> {
    /// The time, the counters and the fields' names, with no elements.
    pub header: Snapshot,
    /// The number of elements in all of this rank's chunks.
    pub elements: usize,
    pub chunks: Box<dyn Iterator<Item = Result<Snapshot>> + 'a>,
}

impl From<Snapshot> for ChunkedSnapshot<'_> {
    fn from(snapshot: Snapshot) -> Self {
        Self {
            header: snapshot.header(),
            elements: snapshot.positions.len(),
            chunks: Box::new(std::iter::once(Ok(snapshot))),
        }
    }
}
