//! A drop on the axis y = 0 that a uniform stream carries out of the domain. Undisturbed, it would
//! stay round and nothing would move faster than the stream.

use crate::base::Vector;
use crate::commands::validate::analysis::{
    COMPUTED, Findings, RunOutput, largest, phase_mean, top_speed, volume,
};
use crate::solver::Snapshot;

pub fn analyse(run: &RunOutput) -> Findings {
    let start = &run.snapshots[0];
    let radius = run.equivalent_radius(volume(start, 0));
    let origin = phase_mean(start, 0, |cell| start.positions[cell].x);
    let speed = run.case.fills[0].velocity[0].eval(&Vector::zeros(), 0.0);
    let centre = |flow: &Snapshot| (origin + speed * flow.time) * Vector::x();
    let departures = run.snapshots.iter().flat_map(|flow| {
        let points = run.interface_points(flow, 0).into_iter();
        points.map(move |point| ((point - centre(flow)).norm() / radius - 1.0).abs())
    });
    let remaining = |flow: &Snapshot| volume(flow, 0) / volume(start, 0);

    let x_label = "distance of the undisturbed centre past the outlet, in radii";
    let mut findings = Findings::new(run, x_label, "share of the drop still inside");
    findings.add("deformation", largest(departures));
    findings.add("top_speed_ratio", run.max_over_time(top_speed) / speed);
    findings.add("volume_imbalance", run.mass_drift());
    findings.add("left_behind", remaining(run.last()));

    let past = |flow: &Snapshot| (centre(flow).x - run.case.domain.max.x) / radius;
    let history = run.snapshots.iter();
    findings.line(
        COMPUTED,
        history.clone().map(|flow| (past(flow), remaining(flow))),
    );
    let circular_segment = |x: f64| (x.acos() - x * (1.0 - x * x).sqrt()) / std::f64::consts::PI;
    let exact = history
        .map(past)
        .map(|x| (x, circular_segment(x.clamp(-1.0, 1.0))));
    findings.dots("undisturbed", exact);
    findings
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::validate::studies::synthetic::{SyntheticRun, tanh_profile};

    #[test]
    fn a_drop_half_way_out_is_measured_against_the_undisturbed_one() {
        let mut run = SyntheticRun::new("colour-leaving-drop", "absorbing/d1");
        run.set_fraction(|position| tanh_profile(16.0 - (position - 48.0 * Vector::x()).norm()));
        run.snapshots[0].fractions = run.end().fractions.clone();
        run.end().time = 4000.0;
        run.set_fraction(|position| tanh_profile(16.0 - (position - 128.0 * Vector::x()).norm()));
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
