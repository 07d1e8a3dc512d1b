//! Runs of the suite with painted fields in place of computed ones, to test the measuring.

use std::collections::BTreeMap;
use std::fs;

use tempfile::TempDir;

use super::{Findings, Record};
use crate::base::Vector;
use crate::case::{Case, fill_at};
use crate::commands::validate::{Entry, Tier, select};
use crate::geometry::Lattice;
use crate::measure::Columns;
use crate::solver::Snapshot;

pub struct Synthetic {
    pub case: Case,
    /// The start and the end, both as the fills have them until painted over.
    pub snapshots: Vec<Snapshot>,
    pub measured: Columns,
    entry: Entry,
    label: String,
    folder: TempDir,
}

/// The fraction at a depth inside a fluid, in cells, across an interface as wide as the lattice's.
pub fn diffuse(depth: f64) -> f64 {
    0.5 + 0.5 * (depth / 1.6).tanh()
}

impl Synthetic {
    pub fn new(name: &str, label: &str) -> Self {
        let entry = select(&[name.into()], Tier::Fine).unwrap().remove(0);
        let run = entry.runs().find(|run| run.label == label).unwrap();
        let case = entry.case(&run);
        let start = filled(&case);
        let end = Snapshot {
            time: case.end_time,
            ..start.clone()
        };
        Self {
            case,
            snapshots: vec![start, end],
            measured: Columns::default(),
            entry,
            label: label.into(),
            folder: TempDir::new().unwrap(),
        }
    }

    pub fn end(&mut self) -> &mut Snapshot {
        self.snapshots.last_mut().unwrap()
    }

    pub fn field<T>(&self, value: impl Fn(&Vector) -> T) -> Vec<T> {
        self.snapshots[0].positions.iter().map(value).collect()
    }

    /// Sets the first of two fluids at the end.
    pub fn paint(&mut self, fraction: impl Fn(&Vector) -> f64) {
        self.end().fractions = vec![self.field(&fraction), self.field(|x| 1.0 - fraction(x))];
    }

    /// Gives every probe a file whose columns all hold one function of place and time.
    pub fn write_probes(&self, columns: &[&str], value: impl Fn(&Vector, f64) -> f64) {
        let folder = self.folder.path().join("probes");
        fs::create_dir_all(&folder).unwrap();
        for probe in &self.case.probes {
            let mut text = format!("time,x,y,z,{}\n", columns.join(","));
            for count in 0..=(self.case.end_time / probe.every) as u32 {
                let time = f64::from(count) * probe.every;
                for point in &probe.points {
                    let values = format!(",{}", value(point, time)).repeat(columns.len());
                    text += &format!("{time},{},{},{}{values}\n", point.x, point.y, point.z);
                }
            }
            fs::write(folder.join(format!("{}.csv", probe.name)), text).unwrap();
        }
    }

    pub fn analyse(&self) -> Findings {
        let run = self.entry.runs().find(|run| run.label == self.label);
        run.unwrap().study.analyse(&Record {
            case: self.case.clone(),
            snapshots: self.snapshots.clone(),
            aeration: BTreeMap::new(),
            sections: BTreeMap::new(),
            protocol: Default::default(),
            pressure_iterations: None,
            seconds_at_vapour: 0.0,
            folder: self.folder.path(),
            measured: &self.measured,
        })
    }

    #[track_caller]
    pub fn assert_measures(&self, expected: &[(&str, f64, f64)]) {
        let findings = self.analyse();
        for &(name, value, margin) in expected {
            let (label, found) = (&self.label, findings.measure(name));
            assert!((found - value).abs() <= margin, "{label} {name} is {found}");
        }
    }
}

fn filled(case: &Case) -> Snapshot {
    let (spacing, fluids) = (case.solver.spacing, case.fluids.len());
    let lattice = Lattice::new(&case.domain, spacing, 0.0);
    let mut flow = Snapshot {
        element_volume: lattice.cell_volume(),
        fractions: vec![Vec::new(); fluids],
        inflow: vec![0.0; fluids],
        outflow: vec![0.0; fluids],
        ..Snapshot::default()
    };
    for index in 0..lattice.len() {
        let cell = Vector::from(lattice.cell(index).map(f64::from)).add_scalar(0.5);
        let place = case.domain.min + cell.component_mul(&lattice.cell_size);
        let is_solid = case.solids.iter().any(|solid| solid.shape.contains(&place));
        let Some(fill) = fill_at(case, &place).filter(|_| !is_solid) else {
            continue;
        };
        let fill = &case.fills[fill];
        for (fractions, formula) in flow.fractions.iter_mut().zip(&fill.fractions) {
            fractions.push(formula.eval(&place, 0.0));
        }
        let velocity = fill.velocity.each_ref().map(|part| part.eval(&place, 0.0));
        flow.velocities.push(velocity.into());
        flow.pressures.push(0.0);
        flow.positions.push(place);
    }
    flow
}
