//! The load of still water on a plane wall that leans away from it along x.

use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput, mean};

pub fn analyse(run: &RunOutput, depth: f64, degrees: f64) -> Findings {
    let (case, angle) = (&run.case, degrees.to_radians());
    let width = case.domain.max.y - case.domain.min.y;
    let thrust = case.fluids[0].density * run.gravity() * width * depth * depth / 2.0;
    // The resultant acts a third of the way up the wetted face.
    let moment = thrust * depth / 3.0 / angle.sin().powi(2);

    let mut findings = Findings::new(run, "time (s)", "load over the exact one");
    let rows = run.probe("load");
    for (column, exact) in [
        ("force_x", thrust),
        ("force_z", -thrust / angle.tan()),
        ("moment_y", moment),
    ] {
        let history = rows.iter().map(|row| (row["time"], row[column] / exact));
        let settled = history.clone().filter(|at| at.0 >= case.end_time / 2.0);
        let error = mean(settled.map(|at| at.1)) - 1.0;
        findings.add(&format!("{column}_error"), error);
        findings.line(&format!("{COMPUTED}, {column}"), history);
    }
    findings
}
