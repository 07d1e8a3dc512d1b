//! Runs of the suite with prescribed fields in place of computed ones, which test the studies.

use std::collections::BTreeMap;
use std::fs;

use tempfile::TempDir;

use crate::base::Vector;
use crate::case::{Case, fill_at};
use crate::commands::validate::analysis::{Findings, RunOutput};
use crate::commands::validate::{Tier, Validation, select};
use crate::geometry::Lattice;
use crate::measure::Columns;
use crate::solver::Snapshot;

pub struct SyntheticRun {
    pub case: Case,
    /// The start and the end. Both hold the case's initial state until a test changes them.
    pub snapshots: Vec<Snapshot>,
    pub measured: Columns,
    validation: Validation,
    label: String,
    folder: TempDir,
}

/// The volume fraction at `depth` cells inside a fluid, across an interface as wide as the
/// lattice's.
pub fn tanh_profile(depth: f64) -> f64 {
    0.5 + 0.5 * (depth / 1.6).tanh()
}

impl SyntheticRun {
    pub fn new(name: &str, label: &str) -> Self {
        let validation = select(&[name.into()], Tier::Fine).unwrap().remove(0);
        let run = validation.runs().find(|run| run.label == label).unwrap();
        let case = validation.case(&run);
        let start = initial_state(&case);
        let end = Snapshot {
            time: case.end_time,
            ..start.clone()
        };
        Self {
            case,
            snapshots: vec![start, end],
            measured: Columns::default(),
            validation,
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

    /// Sets the first fluid's fraction in the final snapshot. The second fluid fills the rest.
    pub fn set_fraction(&mut self, fraction: impl Fn(&Vector) -> f64) {
        self.end().fractions = vec![self.field(&fraction), self.field(|x| 1.0 - fraction(x))];
    }

    /// Gives every probe a file whose columns all hold one function of position and time.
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
        let run = self.validation.runs().find(|run| run.label == self.label);
        run.unwrap().study.analyse(&RunOutput {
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

fn initial_state(case: &Case) -> Snapshot {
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
        let position = case.domain.min + cell.component_mul(&lattice.cell_size);
        let is_solid = case
            .solids
            .iter()
            .any(|solid| solid.shape.contains(&position));
        let Some(fill) = fill_at(case, &position).filter(|_| !is_solid) else {
            continue;
        };
        let fill = &case.fills[fill];
        for (fractions, formula) in flow.fractions.iter_mut().zip(&fill.fractions) {
            fractions.push(formula.eval(&position, 0.0));
        }
        let velocity = fill
            .velocity
            .each_ref()
            .map(|part| part.eval(&position, 0.0));
        flow.velocities.push(velocity.into());
        flow.pressures.push(0.0);
        flow.positions.push(position);
    }
    flow
}
