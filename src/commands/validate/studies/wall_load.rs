//! The load of still water on a plane wall that leans away from it along x.

use super::{COMPUTED, Findings, Record, mean};
use crate::measure::Style;

pub fn analyse(record: &Record, depth: f64, degrees: f64) -> Findings {
    let (case, slope) = (&record.case, degrees.to_radians());
    let width = case.domain.max.y - case.domain.min.y;
    let thrust = case.fluids[0].density * record.gravity() * width * depth * depth / 2.0;
    // The resultant acts a third of the way up the wetted face.
    let moment = thrust * depth / 3.0 / slope.sin().powi(2);

    let mut findings = Findings::new(record, "time (s)", "load over the exact one");
    let rows = record.probe("load");
    for (column, exact) in [
        ("force_x", thrust),
        ("force_z", -thrust / slope.tan()),
        ("moment_y", moment),
    ] {
        let history = rows.iter().map(|row| (row["time"], row[column] / exact));
        let settled = history.clone().filter(|at| at.0 >= case.end_time / 2.0);
        let error = mean(settled.map(|at| at.1)) - 1.0;
        findings.add(&format!("{column}_error"), error);
        findings.draw(&format!("{COMPUTED}, {column}"), Style::Line, history);
    }
    findings
}
