//! A unit square whose lid slides along x at unit speed.

use super::{COMPUTED, Findings, Record, interpolate, largest};
use crate::output::Style;

pub fn analyse(record: &Record, u: &[(f64, f64)], v: &[(f64, f64)]) -> Findings {
    let mut findings = Findings::new(record, "y for u, x for v", "velocity on the centre lines");
    for (name, along, column, published) in
        [("u", "y", "velocity_x", u), ("v", "x", "velocity_y", v)]
    {
        let rows = record.probe_history(name).pop().unwrap_or_default();
        let profile: Vec<_> = rows.iter().map(|row| (row[along], row[column])).collect();
        let error = |&(place, speed): &(f64, f64)| (interpolate(&profile, place) - speed).abs();
        findings.add(
            &format!("{name}_error"),
            largest(published.iter().map(error)),
        );
        findings.draw(&format!("{COMPUTED} {name}"), Style::Line, profile);
        findings.draw(
            &format!("published {name}"),
            Style::Dots,
            published.iter().copied(),
        );
    }
    findings
}

#[cfg(test)]
mod tests {
    use super::super::testing::Synthetic;

    #[test]
    fn the_error_is_that_of_the_worst_point_at_the_last_time() {
        let run = Synthetic::new("colour-cavity", "re-100");
        run.write_probes(&["velocity_x", "velocity_y"], |_, time| {
            run.case.end_time - time
        });
        run.assert_measures(&[("u_error", 0.84123, 1e-12), ("v_error", 0.24533, 1e-12)]);
    }
}
