//! The output of a finished run, as a study reads it.

use std::collections::BTreeMap;
use std::path::Path;

use super::fields::{compression, nominal_volume};
use super::{Curve, interpolate, largest};
use crate::case::walls::solid_at;
use crate::case::{Case, Condition, Wall};
use crate::geometry::Side;
use crate::measure::aeration::AerationFigures;
use crate::measure::pipe::SectionFigures;
use crate::measure::{Columns, protocol};
use crate::solver::Snapshot;

/// A row of a probe's CSV file, by the name of the column.
pub type ProbeRow = BTreeMap<String, f64>;

/// The first fluid of every validation case is the liquid, or the drop.
pub struct RunOutput<'a> {
    pub case: Case,
    /// One for each output time, so at least the start and the end.
    pub snapshots: Vec<Snapshot>,
    /// These two are keyed by the name of the probe.
    pub aeration: BTreeMap<String, AerationFigures>,
    pub sections: BTreeMap<String, SectionFigures>,
    /// The protocol's figures and tables.
    pub protocol: protocol::ProtocolReport,
    pub pressure_iterations: Option<f64>,
    pub seconds_at_vapour: f64,
    pub folder: &'a Path,
    /// The measurements in the plan's `data` file.
    pub measured: &'a Columns,
}

impl RunOutput<'_> {
    /// The rows of a probe's file. There are none if it cannot be read.
    pub fn probe(&self, name: &str) -> Vec<ProbeRow> {
        let reader = csv::Reader::from_path(self.folder.join(format!("probes/{name}.csv")));
        reader
            .and_then(|reader| reader.into_deserialize().collect())
            .unwrap_or_default()
    }

    /// One column of a probe's file against time.
    pub fn probe_series(&self, name: &str, column: &str) -> Curve {
        let rows = self.probe(name).into_iter();
        rows.map(|row| (row["time"], row[column])).collect()
    }

    /// A probe's rows, grouped by time.
    pub fn probe_history(&self, name: &str) -> Vec<Vec<ProbeRow>> {
        let rows = self.probe(name);
        let times = rows.chunk_by(|a, b| a["time"] == b["time"]);
        times.map(<[_]>::to_vec).collect()
    }

    /// A probe's rows, grouped by time, from its `mean_from` on.
    pub fn settled_history(&self, name: &str) -> Vec<Vec<ProbeRow>> {
        let probe = self.case.probes.iter().find(|probe| probe.name == name);
        let mut history = self.probe_history(name);
        history.retain(|rows| probe.is_some_and(|probe| rows[0]["time"] >= probe.mean_from));
        history
    }

    /// One column of a probe that has a single row for each time, from its `mean_from` on.
    pub fn settled_values(&self, name: &str, column: &str) -> Vec<f64> {
        let history = self.settled_history(name);
        history.iter().map(|rows| rows[0][column]).collect()
    }

    /// The case's last boundary on that side of the domain, if it is a wall.
    pub fn wall(&self, axis: usize, upper: bool) -> Option<&Wall> {
        let mut boundaries = self.case.boundaries.iter();
        let boundary = boundaries.rfind(|boundary| boundary.side == Some(Side { axis, upper }))?;
        match &boundary.condition {
            Condition::Wall(wall) => Some(wall),
            Condition::Open { .. } => None,
        }
    }

    /// One component of that wall's velocity. It is NaN unless the velocity is uniform and steady.
    pub fn wall_speed(&self, axis: usize, upper: bool, along: usize) -> f64 {
        let wall = self.wall(axis, upper);
        wall.and_then(|wall| wall.velocity[along].as_constant())
            .unwrap_or(f64::NAN)
    }

    pub fn tension(&self, a: usize, b: usize) -> f64 {
        let mut interfaces = self.case.interfaces.iter();
        let interface = interfaces.find(|found| [[a, b], [b, a]].contains(&found.between));
        interface.map_or(0.0, |interface| interface.tension)
    }

    pub fn before_last(&self) -> &Snapshot {
        &self.snapshots[self.snapshots.len() - 2]
    }

    pub fn last(&self) -> &Snapshot {
        &self.snapshots[self.snapshots.len() - 1]
    }

    pub fn gravity(&self) -> f64 {
        self.case.domain.gravity.norm()
    }

    /// How much a running total has grown from a time to the end.
    pub fn gain_since(&self, start: f64, total: fn(&Snapshot) -> f64) -> f64 {
        total(self.last()) - interpolate(&self.history(total), start)
    }

    /// A value of each snapshot, against time.
    pub fn history(&self, value: impl Fn(&Snapshot) -> f64) -> Curve {
        let snapshots = self.snapshots.iter();
        snapshots.map(|flow| (flow.time, value(flow))).collect()
    }

    /// The largest value at any output time.
    pub fn max_over_time(&self, value: impl Fn(&Snapshot) -> f64) -> f64 {
        largest(self.snapshots.iter().map(value))
    }

    pub fn density(&self, flow: &Snapshot, element: usize) -> f64 {
        let fluids = self.case.fluids.iter().zip(&flow.fractions);
        let nominal = fluids.map(|(fluid, fractions)| fluid.density * fractions[element]);
        compression(flow, element) * nominal.sum::<f64>()
    }

    /// The greatest relative change in any fluid's mass since the start, apart from what has
    /// crossed the open boundaries.
    pub fn mass_drift_at(&self, flow: &Snapshot) -> f64 {
        let balance = |flow: &Snapshot, fluid: usize| {
            nominal_volume(flow, fluid) + flow.outflow[fluid] - flow.inflow[fluid]
        };
        let drift = |fluid| balance(flow, fluid) / balance(&self.snapshots[0], fluid) - 1.0;
        largest((0..self.case.fluids.len()).map(drift).map(f64::abs))
    }

    pub fn mass_drift(&self) -> f64 {
        self.max_over_time(|flow| self.mass_drift_at(flow))
    }

    /// The lattice cells whose centres lie within half a spacing of the plane at `x`.
    pub fn cells_at(&self, x: f64) -> impl Iterator<Item = usize> + Clone {
        let (centres, half_cell) = (&self.last().positions, self.case.solver.spacing / 2.0);
        (0..centres.len()).filter(move |&cell| (centres[cell].x - x).abs() < half_cell)
    }

    /// Counts the particles that were removed for crossing a wall, and those seen inside a solid.
    pub fn through_walls(&self) -> f64 {
        let in_solid = |point: &&_| solid_at(&self.case, point).is_some();
        self.last().lost as f64
            + self.max_over_time(|flow| flow.positions.iter().filter(in_solid).count() as f64)
    }
}
