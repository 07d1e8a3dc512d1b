//! Conservation of each fluid's mass in a closed domain, while a flow keeps a drop moving.

use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput, mean, phase_mean};
use crate::solver::Snapshot;

pub fn analyse(run: &RunOutput) -> Findings {
    let later = || run.snapshots[1..].iter();
    let speed = |flow: &Snapshot| phase_mean(flow, 0, |cell| flow.velocities[cell].norm());
    let mut findings = Findings::new(run, "time", "log10 of the greater drift in mass");
    findings.add("mass_drift", run.mass_drift());
    findings.add("drop_speed", mean(later().map(speed)));
    let log_drift = |flow: &Snapshot| run.mass_drift_at(flow).max(f64::EPSILON).log10();
    findings.line(COMPUTED, later().map(|flow| (flow.time, log_drift(flow))));
    findings
}

#[cfg(test)]
mod tests {
    use crate::commands::validate::studies::synthetic::SyntheticRun;

    #[test]
    fn mass_gained_by_compression_alone_is_drift() {
        let mut run = SyntheticRun::new("colour-conservation", "f64");
        run.assert_measures(&[("mass_drift", 0.0, 0.0)]);
        run.end().compressions = Some(run.field(|_| 1.0 + 1e-9));
        run.assert_measures(&[("mass_drift", 1e-9, 1e-12)]);
    }
}
