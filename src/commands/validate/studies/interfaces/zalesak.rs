//! Zalesak's test: shapes that an imposed flow rotates about the origin.

use std::f64::consts::TAU;

use nalgebra::Rotation3;

use crate::base::Vector;
use crate::case::fill_at;
use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput};
use crate::solver::Snapshot;

pub fn analyse(run: &RunOutput, period: f64) -> Findings {
    let case = &run.case;
    let rotation = |time: f64| Rotation3::new(TAU * time / period * Vector::z());
    // The area that is in the computed shape or the exact one but not in both, over the exact area.
    let shape_error = |flow: &Snapshot, fluid: usize| {
        let (inverse, mut area, mut misplaced) = (rotation(-flow.time), 0.0, 0.0);
        for (position, &fraction) in flow.positions.iter().zip(&flow.fractions[fluid]) {
            let origin = inverse * position;
            let fill = fill_at(case, &origin).map(|fill| &case.fills[fill]);
            let belongs = fill.is_some_and(|fill| fill.fractions[fluid].eval(&origin, 0.0) > 0.5);
            area += f64::from(belongs);
            misplaced += f64::from(belongs != (fraction > 0.5));
        }
        misplaced / area
    };

    let mut findings = Findings::new(run, "x, turned back to the start", "y");
    for (index, fluid) in case.fluids.iter().enumerate() {
        let error = run.max_over_time(|flow| shape_error(flow, index));
        findings.add(&format!("shape_error_{}", fluid.name), error);
    }
    findings.add("mass_drift", run.mass_drift());
    for (label, flow) in [("start", &run.snapshots[0]), (COMPUTED, run.last())] {
        let points = (0..case.fluids.len()).flat_map(|fluid| run.interface_points(flow, fluid));
        let points = points.map(|point| rotation(-flow.time) * point);
        findings.dots(label, points.map(|point| (point.x, point.y)));
    }
    findings
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::validate::studies::synthetic::SyntheticRun;

    #[test]
    #[ignore = "slow"]
    fn only_shapes_that_have_turned_with_the_flow_fit() {
        for (label, period) in [("d1-v1", 2e4), ("d1000-v1000", 2e6)] {
            let mut run = SyntheticRun::new("colour-zalesak", label);
            assert!(run.analyse().measure("shape_error_blue") > 0.5);

            let rate = run.case.lattice.velocity.as_ref().unwrap()[1].eval(&Vector::x(), 0.0);
            assert!((rate * period / TAU - 1.0).abs() < 1e-12);
            let rotation = Rotation3::new(rate * run.case.end_time * Vector::z());
            run.end().positions = run.field(|position| rotation * position);
            let names = ["shape_error_red", "shape_error_green", "shape_error_blue"];
            run.assert_measures(&names.map(|name| (name, 0.0, 0.0)));
        }
    }
}
