//! A drop on the axis y = 0 that a uniform stream carries out of the domain. Undisturbed, it would
//! stay round and nothing would move faster than the stream.

use super::cells::{mean_in_drop, top_speed};
use super::{COMPUTED, Findings, Record, largest, volume};
use crate::base::Vector;
use crate::measure::Style;
use crate::solver::Snapshot;

pub fn analyse(record: &Record) -> Findings {
    let start = &record.snapshots[0];
    let radius = record.radius(volume(start, 0));
    let origin = mean_in_drop(start, |cell| start.positions[cell].x);
    let speed = record.case.fills[0].velocity[0].eval(&Vector::zeros(), 0.0);
    let centre = |flow: &Snapshot| (origin + speed * flow.time) * Vector::x();
    let departures = record.snapshots.iter().flat_map(|flow| {
        let points = record.surface(flow, 0).into_iter();
        points.map(move |point| ((point - centre(flow)).norm() / radius - 1.0).abs())
    });
    let remaining = |flow: &Snapshot| volume(flow, 0) / volume(start, 0);

    let x_label = "distance of the undisturbed centre past the outlet, in radii";
    let mut findings = Findings::new(record, x_label, "share of the drop still inside");
    findings.add("deformation", largest(departures));
    findings.add("top_speed_ratio", record.worst(top_speed) / speed);
    findings.add(
        "volume_imbalance",
        record.worst(|flow| record.mass_drift(flow)),
    );
    findings.add("left_behind", remaining(record.last()));

    let past = |flow: &Snapshot| (centre(flow).x - record.case.domain.max.x) / radius;
    let history = record.snapshots.iter();
    findings.draw(
        COMPUTED,
        Style::Line,
        history.clone().map(|flow| (past(flow), remaining(flow))),
    );
    let segment = |x: f64| (x.acos() - x * (1.0 - x * x).sqrt()) / std::f64::consts::PI;
    let exact = history.map(past).map(|x| (x, segment(x.clamp(-1.0, 1.0))));
    findings.draw("undisturbed", Style::Dots, exact);
    findings
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::validate::studies::testing::{Synthetic, diffuse};

    #[test]
    fn a_drop_half_way_out_is_measured_against_the_undisturbed_one() {
        let mut run = Synthetic::new("colour-leaving-drop", "absorbing/d1");
        run.paint(|place| diffuse(16.0 - (place - 48.0 * Vector::x()).norm()));
        run.snapshots[0].fractions = run.end().fractions.clone();
        run.end().time = 4000.0;
        run.paint(|place| diffuse(16.0 - (place - 128.0 * Vector::x()).norm()));
        run.assert_measures(&[
            ("deformation", 0.0, 0.01),
            ("left_behind", 0.5, 0.01),
            ("volume_imbalance", 0.5, 0.01),
        ]);
        let gone = volume(&run.snapshots[0], 0) - volume(run.end(), 0);
        (run.end().outflow, run.end().inflow) = (vec![gone, 100.0], vec![0.0, 100.0 + gone]);
        run.assert_measures(&[("volume_imbalance", 0.0, 1e-12)]);
        run.end().time += 80.0;
        run.assert_measures(&[("deformation", 0.1, 0.01)]);
    }
}
