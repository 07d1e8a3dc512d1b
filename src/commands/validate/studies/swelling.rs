//! The room that particles take up in a stream along x, over a bed at y = 0.

use super::{COMPUTED, Findings, Record, largest};
use crate::measure::Style;
use crate::solver::Snapshot;

/// Counts the particles in a `reach` of x, with a weight that falls to nothing at `height`, so that
/// it matters little where their rows lie.
pub fn analyse(record: &Record, reach: [f64; 2], height: f64) -> Findings {
    let swelling = |flow: &Snapshot| {
        let within =
            (flow.positions.iter()).filter(|place| (reach[0]..reach[1]).contains(&place.x));
        let count: f64 = within.map(|place| (1.0 - place.y / height).max(0.0)).sum();
        (reach[1] - reach[0]) * height / 2.0 / (count * flow.element_volume) - 1.0
    };
    let history = Vec::from_iter((record.snapshots.iter()).map(|flow| (flow.time, swelling(flow))));
    let mut findings = Findings::new(record, "time (s)", "gain in volume");
    findings.add("swelling", largest(history.iter().map(|at| at.1.abs())));
    findings.draw(COMPUTED, Style::Line, history);
    findings
}

#[cfg(test)]
mod tests {
    use crate::commands::validate::studies::testing::Synthetic;

    #[test]
    fn a_stream_that_is_stretched_upwards_has_swollen_as_much() {
        let mut run = Synthetic::new("chute-volume", "water");
        run.assert_measures(&[("swelling", 0.0, 1e-9)]);
        run.end().positions.iter_mut().for_each(|at| at.y *= 1.05);
        run.assert_measures(&[("swelling", 0.05, 0.002)]);
    }
}
