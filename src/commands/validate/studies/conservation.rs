//! What each fluid keeps in a domain with no open side.

use super::cells::mean_in_drop;
use super::{COMPUTED, Findings, Record, largest, mean};
use crate::measure::Style;
use crate::solver::Snapshot;

/// A drop that a flow keeps moving.
pub fn analyse(record: &Record) -> Findings {
    let later = || record.snapshots[1..].iter();
    let speed = |flow: &Snapshot| mean_in_drop(flow, |cell| flow.velocities[cell].norm());
    let mut findings = Findings::new(record, "time", "log10 of the greater drift in mass");
    findings.add("mass_drift", record.worst(|flow| record.mass_drift(flow)));
    findings.add("drop_speed", mean(later().map(speed)));
    let digits = |flow: &Snapshot| record.mass_drift(flow).max(f64::EPSILON).log10();
    findings.draw(
        COMPUTED,
        Style::Line,
        later().map(|flow| (flow.time, digits(flow))),
    );
    findings
}

impl Findings {
    /// Of a mixture: the extremes of its second fluid's fraction, and the drift of either volume.
    pub(super) fn add_conservation(&mut self, record: &Record) {
        let extreme = |sign: f64| {
            sign * record.worst(|flow| largest(flow.fractions[1].iter().map(|a| sign * a)))
        };
        self.add("least_fraction", extreme(-1.0));
        self.add("greatest_fraction", extreme(1.0));
        self.add("volume_drift", record.worst(|flow| record.mass_drift(flow)));
    }
}

#[cfg(test)]
mod tests {
    use crate::commands::validate::studies::testing::Synthetic;

    #[test]
    fn mass_gained_by_compression_alone_is_drift() {
        let mut run = Synthetic::new("colour-conservation", "f64");
        run.assert_measures(&[("mass_drift", 0.0, 0.0)]);
        run.end().compressions = Some(run.field(|_| 1.0 + 1e-9));
        run.assert_measures(&[("mass_drift", 1e-9, 1e-12)]);
    }
}
