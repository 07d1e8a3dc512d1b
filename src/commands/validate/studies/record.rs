//! What a study is given.

use std::collections::BTreeMap;
use std::path::Path;

use super::{interpolate, largest};
use crate::case::walls::solid_at;
use crate::case::{Case, Condition, Wall};
use crate::geometry::Side;
use crate::measure::aeration::AerationFigures;
use crate::measure::pipe::SectionFigures;
use crate::measure::{Columns, protocol};
use crate::solver::Snapshot;

/// A finished run. Its first fluid is the liquid, or the drop.
pub struct Record<'a> {
    pub case: Case,
    /// At least the start and the end.
    pub snapshots: Vec<Snapshot>,
    /// By probe name.
    pub aeration: BTreeMap<String, AerationFigures>,
    pub sections: BTreeMap<String, SectionFigures>,
    /// The protocol's figures and tables.
    pub protocol: protocol::ProtocolReport,
    pub pressure_iterations: Option<f64>,
    pub seconds_at_vapour: f64,
    pub folder: &'a Path,
    /// From the plan's `data`.
    pub measured: &'a Columns,
}

impl Record<'_> {
    /// The rows of a probe's file, by column; none if it cannot be read.
    pub(super) fn probe(&self, name: &str) -> Vec<BTreeMap<String, f64>> {
        let reader = csv::Reader::from_path(self.folder.join(format!("probes/{name}.csv")));
        reader
            .and_then(|reader| reader.into_deserialize().collect())
            .unwrap_or_default()
    }

    /// The same rows, with a list for each time.
    pub(super) fn probe_history(&self, name: &str) -> Vec<Vec<BTreeMap<String, f64>>> {
        let rows = self.probe(name);
        let times = rows.chunk_by(|a, b| a["time"] == b["time"]);
        times.map(<[_]>::to_vec).collect()
    }

    /// Those of the times from the probe's `mean_from` on.
    pub(super) fn settled_history(&self, name: &str) -> Vec<Vec<BTreeMap<String, f64>>> {
        let probe = self.case.probes.iter().find(|probe| probe.name == name);
        let mut history = self.probe_history(name);
        history.retain(|rows| probe.is_some_and(|probe| rows[0]["time"] >= probe.mean_from));
        history
    }

    /// At a probe of one point, over those times.
    pub(super) fn settled_pressures(&self, name: &str) -> Vec<f64> {
        let history = self.settled_history(name);
        history.iter().map(|rows| rows[0]["pressure"]).collect()
    }

    /// The last entry for that side, if it is a wall.
    pub(super) fn wall(&self, axis: usize, upper: bool) -> Option<&Wall> {
        let mut boundaries = self.case.boundaries.iter();
        let boundary = boundaries.rfind(|boundary| boundary.side == Some(Side { axis, upper }))?;
        match &boundary.condition {
            Condition::Wall(wall) => Some(wall),
            Condition::Open { .. } => None,
        }
    }

    /// The velocity of that side along another axis, where it is uniform and steady.
    pub(super) fn wall_speed(&self, axis: usize, upper: bool, along: usize) -> f64 {
        let wall = self.wall(axis, upper);
        wall.and_then(|wall| wall.velocity[along].as_constant())
            .unwrap_or(f64::NAN)
    }

    pub(super) fn tension(&self, a: usize, b: usize) -> f64 {
        let mut interfaces = self.case.interfaces.iter();
        let interface = interfaces.find(|found| [[a, b], [b, a]].contains(&found.between));
        interface.map_or(0.0, |interface| interface.tension)
    }

    pub(super) fn before_last(&self) -> &Snapshot {
        &self.snapshots[self.snapshots.len() - 2]
    }

    pub(super) fn last(&self) -> &Snapshot {
        &self.snapshots[self.snapshots.len() - 1]
    }

    pub(super) fn gravity(&self) -> f64 {
        self.case.domain.gravity.norm()
    }

    /// How much a running total has grown from a time to the end.
    pub(super) fn gain_since(&self, start: f64, total: fn(&Snapshot) -> f64) -> f64 {
        let history = Vec::from_iter(self.snapshots.iter().map(|flow| (flow.time, total(flow))));
        total(self.last()) - interpolate(&history, start)
    }

    /// The largest value at any output time.
    pub(super) fn worst(&self, value: impl Fn(&Snapshot) -> f64) -> f64 {
        largest(self.snapshots.iter().map(value))
    }

    /// Particles that were removed from a wall, and those seen inside a solid.
    pub(super) fn through_walls(&self) -> f64 {
        let in_solid = |point: &&_| solid_at(&self.case, point).is_some();
        self.last().lost as f64
            + self.worst(|flow| flow.positions.iter().filter(in_solid).count() as f64)
    }
}

pub fn volume(flow: &Snapshot, fluid: usize) -> f64 {
    flow.element_volume * flow.fractions[fluid].iter().sum::<f64>()
}
