//! An upturned 2D bottle as wide as the domain, with its shoulders at y = 0 and a probe `head` in
//! the air over its liquid.

use std::f64::consts::TAU;

use crate::commands::validate::analysis::{
    COMPUTED, Curve, Findings, RunOutput, interpolate, layer_means, mean, volume,
};
use crate::solver::Snapshot;

pub fn analyse(run: &RunOutput, neck_width: f64, neck_length: f64) -> Findings {
    let (case, start, end) = (&run.case, &run.snapshots[0], run.last());
    let (liquid, gas) = (case.fluids[0].density, case.fluids[1].density);
    let width = case.domain.max.x - case.domain.min.x;
    let depth = |flow: &Snapshot| {
        let particles = flow.fractions[0].iter().zip(&flow.positions);
        let inside = particles.filter(|(_, position)| position.y > 0.0);
        inside.map(|(fraction, _)| fraction).sum::<f64>() * flow.element_volume / width
    };
    let hydrostatic = run.history(|flow| -liquid * run.gravity() * depth(flow));
    let head = run.probe_series("head", "pressure");
    let ratio = |&(time, pressure): &(f64, f64)| (time, pressure / interpolate(&hydrostatic, time));
    let ratios = Curve::from_iter(head.iter().map(ratio));
    let crossings = upward_crossings(&ratios, 1.0);
    let time = |crossing: Option<&f64>| crossing.copied().unwrap_or(f64::NAN);

    let mut findings = Findings::new(run, "time (s)", "pressure in the head space (Pa)");
    let whole_periods = time(crossings.first())..time(crossings.last());
    let within = ratios.iter().filter(|(t, _)| whole_periods.contains(t));
    findings.add("pressure_error", mean(within.map(|(_, ratio)| ratio - 1.0)));

    // The liquid oscillates as a mass on the spring of the trapped air. It moves faster in the
    // neck, which adds to its effective mass.
    let sound_speed = case.solver.sound_speed.unwrap_or(f64::NAN);
    let stiffness = gas * sound_speed.powi(2) / (case.domain.max.y - depth(start));
    let mass = liquid * (depth(start) + neck_length * width / neck_width);
    let period = time(crossings.get(1)) - time(crossings.first());
    findings.add("period", period);
    findings.add(
        "period_error",
        period * (stiffness / mass).sqrt() / TAU - 1.0,
    );

    let net_inflow = |flow: &Snapshot, fluid: usize| flow.inflow[fluid] - flow.outflow[fluid];
    findings.add("volume_drift", run.mass_drift());
    findings.add("poured", -net_inflow(end, 0) / volume(start, 0));
    findings.add("air_over_water", -net_inflow(end, 1) / net_inflow(end, 0));
    let fall = level(run, start, width) - level(run, end, width);
    findings.add("level_fall", fall * stiffness / -hydrostatic[0].1);

    findings.line("minus the liquid's weight", hydrostatic);
    findings.line(COMPUTED, head);
    findings
}

fn upward_crossings(history: &[(f64, f64)], level: f64) -> Vec<f64> {
    let segments = history.iter().zip(history.iter().skip(1));
    let rising = segments.filter(|(a, b)| a.1 < level && b.1 >= level);
    let time = |(a, b): (&(f64, f64), &(f64, f64))| interpolate(&[(a.1, a.0), (b.1, b.0)], level);
    rising.map(time).collect()
}

/// The greatest height at which liquid fills half the width.
fn level(run: &RunOutput, flow: &Snapshot, width: f64) -> f64 {
    let heights = flow.positions.iter().map(|position| position.y);
    let across = (width / run.case.solver.spacing).round() as usize;
    let mut profile = layer_means(flow.fractions[0].iter().copied().zip(heights), across);
    profile.reverse();
    interpolate(&profile, 0.5)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::validate::studies::synthetic::SyntheticRun;

    #[test]
    fn a_prescribed_oscillation_is_recovered() {
        let run = SyntheticRun::new("emptying-bottle", "");
        let pressure = |time: f64| -5886.0 * (1.05 - 0.5 * (TAU * time / 0.4).cos());
        run.write_probes(&["pressure"], |_, time| pressure(time));
        // A row of particles is 1 % of the depth.
        run.assert_measures(&[("period", 0.4, 1e-4), ("pressure_error", 0.05, 0.01)]);
    }
}
