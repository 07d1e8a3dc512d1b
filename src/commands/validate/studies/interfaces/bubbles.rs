//! Bubbles of the second fluid in the first.

use crate::commands::validate::analysis::{
    COMPUTED, Findings, RunOutput, largest, mean, phase_mean, smallest,
};
use crate::solver::Snapshot;

/// One bubble that rises along y, compared with the reference's top speed and final height.
pub fn rising(run: &RunOutput, top_speed: f64, final_height: f64) -> Findings {
    let speed = |flow: &Snapshot| phase_mean(flow, 1, |i| flow.velocities[i].y);
    let height = phase_mean(run.last(), 1, |i| run.last().positions[i].y);
    let mut findings = Findings::new(run, "time (s)", "speed of rise (m/s)");
    findings.add(
        "top_speed_error",
        run.max_over_time(speed) / top_speed - 1.0,
    );
    findings.add("final_height_error", height / final_height - 1.0);
    let ends = [0.0, run.last().time].map(|time| (time, top_speed));
    findings.line("the reference's top speed", ends);
    findings.line(COMPUTED, run.history(speed));
    findings
}

/// A train of bubbles in a channel that is periodic in x. Its speed is taken over the last quarter
/// of the run.
pub fn train(run: &RunOutput) -> Findings {
    let history = run.history(|flow| phase_mean(flow, 1, |i| flow.velocities[i].x));
    let late = || history[history.len() * 3 / 4..].iter().map(|point| point.1);

    let (domain, flow) = (&run.case.domain, run.last());
    let width = 2.0 * run.case.solver.spacing;
    let mut holdups = vec![0.0; ((domain.max.x - domain.min.x) / width).round() as usize];
    let slice_volume = width * (domain.max.y - domain.min.y);
    for (position, fraction) in flow.positions.iter().zip(&flow.fractions[1]) {
        let slice = ((position.x - domain.min.x) / width) as usize % holdups.len();
        holdups[slice] += fraction * flow.element_volume / slice_volume;
    }
    // A Taylor bubble takes over half of the section, and the small bubbles in a liquid slug
    // take less than a quarter.
    holdups.retain(|holdup| !(0.25..=0.5).contains(holdup));
    let has_gas = Vec::from_iter(holdups.iter().map(|&holdup| holdup > 0.5));
    let neighbours = has_gas.iter().zip(has_gas.iter().cycle().skip(1));
    let noses = neighbours.filter(|&(&here, &ahead)| here && !ahead);

    let mut findings = Findings::new(run, "time (s)", "speed of the gas (m/s)");
    findings.add("bubble_speed", mean(late()));
    findings.add(
        "unsteadiness",
        (largest(late()) - smallest(late())) / mean(late()),
    );
    findings.add("liquid_slugs", noses.count() as f64);
    findings.line(COMPUTED, history);
    findings
}

#[cfg(test)]
mod tests {
    use crate::commands::validate::studies::synthetic::SyntheticRun;

    #[test]
    fn separate_bubbles_are_counted_and_a_core_of_gas_leaves_no_slug() {
        let mut run = SyntheticRun::new("periodic-pipe", "lattice/50");
        let in_core = |y: f64| (y - 0.05).abs() < 0.035;
        let in_satellite = |x: f64, y: f64| (x - 0.1).hypot(y - 0.05) < 0.008;
        run.set_fraction(|x| {
            f64::from(!(in_core(x.y) && (x.x + 0.05) % 0.2 < 0.1 || in_satellite(x.x, x.y)))
        });
        run.assert_measures(&[("liquid_slugs", 3.0, 0.0)]);
        run.set_fraction(|x| f64::from(!in_core(x.y)));
        run.assert_measures(&[("liquid_slugs", 0.0, 0.0)]);
    }
}
