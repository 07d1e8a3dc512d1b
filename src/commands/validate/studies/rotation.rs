//! Shapes that an imposed flow turns about the origin.

use std::f64::consts::TAU;

use nalgebra::Rotation3;

use super::{COMPUTED, Findings, Record};
use crate::base::Vector;
use crate::case::fill_at;
use crate::measure::Style;
use crate::solver::Snapshot;

pub fn analyse(record: &Record, period: f64) -> Findings {
    let case = &record.case;
    let turn = |time: f64| Rotation3::new(TAU * time / period * Vector::z());
    // The area that is in the computed shape or the exact one but not in both, over the exact area.
    let shape_error = |flow: &Snapshot, fluid: usize| {
        let (back, mut area, mut misplaced) = (turn(-flow.time), 0.0, 0.0);
        for (place, &fraction) in flow.positions.iter().zip(&flow.fractions[fluid]) {
            let origin = back * place;
            let fill = fill_at(case, &origin).map(|fill| &case.fills[fill]);
            let belongs = fill.is_some_and(|fill| fill.fractions[fluid].eval(&origin, 0.0) > 0.5);
            area += f64::from(belongs);
            misplaced += f64::from(belongs != (fraction > 0.5));
        }
        misplaced / area
    };

    let mut findings = Findings::new(record, "x, turned back to the start", "y");
    for (index, fluid) in case.fluids.iter().enumerate() {
        let error = record.worst(|flow| shape_error(flow, index));
        findings.add(&format!("shape_error_{}", fluid.name), error);
    }
    findings.add("mass_drift", record.worst(|flow| record.mass_drift(flow)));
    for (label, flow) in [("start", &record.snapshots[0]), (COMPUTED, record.last())] {
        let points = (0..case.fluids.len()).flat_map(|fluid| record.surface(flow, fluid));
        let points = points.map(|point| turn(-flow.time) * point);
        findings.draw(label, Style::Dots, points.map(|point| (point.x, point.y)));
    }
    findings
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::validate::studies::testing::Synthetic;

    #[test]
    #[ignore = "slow"]
    fn only_shapes_that_have_turned_with_the_flow_fit() {
        for (label, period) in [("d1-v1", 2e4), ("d1000-v1000", 2e6)] {
            let mut run = Synthetic::new("colour-zalesak", label);
            assert!(run.analyse().measure("shape_error_blue") > 0.5);

            let rate = run.case.lattice.velocity.as_ref().unwrap()[1].eval(&Vector::x(), 0.0);
            assert!((rate * period / TAU - 1.0).abs() < 1e-12);
            let turn = Rotation3::new(rate * run.case.end_time * Vector::z());
            run.end().positions = run.field(|place| turn * place);
            let names = ["shape_error_red", "shape_error_green", "shape_error_blue"];
            run.assert_measures(&names.map(|name| (name, 0.0, 0.0)));
        }
    }
}
