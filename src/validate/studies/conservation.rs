//! A drop that a flow keeps moving in a domain with no open side.

use super::cells::mean_in_drop;
use super::{COMPUTED, Findings, Record, mean};
use crate::output::Style;
use crate::run::Snapshot;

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

#[cfg(test)]
mod tests {
    use super::super::testing::Synthetic;

    #[test]
    fn mass_gained_by_compression_alone_is_drift() {
        let mut run = Synthetic::new("colour-conservation", "f64");
        run.assert_measures(&[("mass_drift", 0.0, 0.0)]);
        run.end().compressions = Some(run.field(|_| 1.0 + 1e-9));
        run.assert_measures(&[("mass_drift", 1e-9, 1e-12)]);
    }
}
