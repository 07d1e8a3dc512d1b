//! The volume that particles occupy in a stream along x, over a bed at y = 0.

use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput, largest};
use crate::solver::Snapshot;

/// Counts the particles in a `reach` of x, with a weight that falls to zero at `height`, so that
/// the heights of their rows matter little.
pub fn analyse(run: &RunOutput, reach: [f64; 2], height: f64) -> Findings {
    let swelling = |flow: &Snapshot| {
        let within =
            (flow.positions.iter()).filter(|position| (reach[0]..reach[1]).contains(&position.x));
        let count: f64 = within
            .map(|position| (1.0 - position.y / height).max(0.0))
            .sum();
        (reach[1] - reach[0]) * height / 2.0 / (count * flow.element_volume) - 1.0
    };
    let history = run.history(swelling);
    let mut findings = Findings::new(run, "time (s)", "gain in volume");
    findings.add("swelling", largest(history.iter().map(|at| at.1.abs())));
    findings.line(COMPUTED, history);
    findings
}

#[cfg(test)]
mod tests {
    use crate::commands::validate::studies::synthetic::SyntheticRun;

    #[test]
    fn a_stream_that_is_stretched_upwards_has_swollen_as_much() {
        let mut run = SyntheticRun::new("chute-volume", "water");
        run.assert_measures(&[("swelling", 0.0, 1e-9)]);
        run.end().positions.iter_mut().for_each(|at| at.y *= 1.05);
        run.assert_measures(&[("swelling", 0.05, 0.002)]);
    }
}
