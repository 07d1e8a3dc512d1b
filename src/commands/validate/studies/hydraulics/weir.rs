//! The discharge coefficient C in q = C H^1.5 of a 2D weir, on a floor at zero.

use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput, mean};
use crate::solver::Snapshot;

pub fn analyse(run: &RunOutput, crest: f64, published: f64) -> Findings {
    let (start, end) = (run.case.end_time / 2.0, run.case.end_time);
    let rate = |total: fn(&Snapshot) -> f64| run.gain_since(start, total) / (end - start);
    let (inflow, outflow) = (rate(|flow| flow.inflow[0]), rate(|flow| flow.outflow[0]));
    let head = |level: f64| level - crest + (inflow / level).powi(2) / (2.0 * run.gravity());
    let levels = run.probe_series("gauge", "level");
    let heads = levels.iter().map(|&(time, level)| (time, head(level)));
    let settled = mean(heads.clone().filter(|at| at.0 >= start).map(|at| at.1));
    let coefficient = outflow / settled.powf(1.5);

    let mut findings = Findings::new(run, "time (s)", "total head over the crest (m)");
    findings.add("coefficient", coefficient);
    findings.add("coefficient_error", coefficient / published - 1.0);
    findings.add("outflow_over_inflow_error", outflow / inflow - 1.0);
    findings.line(COMPUTED, heads);
    let expected = (inflow / published).powf(2.0 / 3.0);
    let line = [(0.0, expected), (end, expected)];
    findings.line("with the published coefficient", line);
    findings
}
