//! The lid-driven cavity: a unit square whose lid slides along x at unit speed.

use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput, interpolate, largest};

/// Ghia, Ghia and Shin (1982), tables I and II: a position on the vertical or the horizontal centre
/// line, and the velocity across that line at each Reynolds number. One misprint is left out.
const REYNOLDS: [f64; 3] = [100.0, 400.0, 1000.0];
const U: [(f64, [f64; 3]); 15] = [
    (0.0547, [-0.03717, -0.08186, -0.18109]),
    (0.0625, [-0.04192, -0.09266, -0.20196]),
    (0.0703, [-0.04775, -0.10338, -0.22220]),
    (0.1016, [-0.06434, -0.14612, -0.29730]),
    (0.1719, [-0.10150, -0.24299, -0.38289]),
    (0.2813, [-0.15662, -0.32726, -0.27805]),
    (0.4531, [-0.21090, -0.17119, -0.10648]),
    (0.5000, [-0.20581, -0.11477, -0.06080]),
    (0.6172, [-0.13641, 0.02135, 0.05702]),
    (0.7344, [0.00332, 0.16256, 0.18719]),
    (0.8516, [0.23151, 0.29093, 0.33304]),
    (0.9531, [0.68717, 0.55892, 0.46604]),
    (0.9609, [0.73722, 0.61756, 0.51117]),
    (0.9688, [0.78871, 0.68439, 0.57492]),
    (0.9766, [0.84123, 0.75837, 0.65928]),
];
const V: [(f64, [f64; 3]); 15] = [
    (0.0625, [0.09233, 0.18360, 0.27485]),
    (0.0703, [0.10091, 0.19713, 0.29012]),
    (0.0781, [0.10890, 0.20920, 0.30353]),
    (0.0938, [0.12317, 0.22965, 0.32627]),
    (0.1563, [0.16077, 0.28124, 0.37095]),
    (0.2266, [0.17507, 0.30203, 0.33075]),
    (0.2344, [0.17527, 0.30174, 0.32235]),
    (0.5000, [0.05454, 0.05188, 0.02526]),
    (0.8047, [-0.24533, -0.38598, -0.31966]),
    (0.8594, [-0.22445, -0.44993, -0.42665]),
    (0.9063, [-0.16914, f64::NAN, -0.51550]),
    (0.9453, [-0.10313, -0.22847, -0.39188]),
    (0.9531, [-0.08864, -0.19254, -0.33714]),
    (0.9609, [-0.07391, -0.15663, -0.27669]),
    (0.9688, [-0.05906, -0.12146, -0.21388]),
];

pub fn analyse(run: &RunOutput) -> Findings {
    let fluid = &run.case.fluids[0];
    let matches_case =
        |reynolds: &f64| (reynolds * fluid.viscosity / fluid.density - 1.0).abs() < 1e-6;
    let column = REYNOLDS.iter().position(matches_case);
    let [u, v] = [U, V].map(|table| {
        let points = table
            .iter()
            .filter_map(|(position, speeds)| Some((*position, speeds[column?])));
        Vec::from_iter(points.filter(|point| !point.1.is_nan()))
    });
    let mut findings = Findings::new(run, "y for u, x for v", "velocity on the centre lines");
    for (name, along, column, published) in
        [("u", "y", "velocity_x", u), ("v", "x", "velocity_y", v)]
    {
        let rows = run.probe_history(name).pop().unwrap_or_default();
        let profile: Vec<_> = rows.iter().map(|row| (row[along], row[column])).collect();
        let error =
            |&(position, speed): &(f64, f64)| (interpolate(&profile, position) - speed).abs();
        findings.add(
            &format!("{name}_error"),
            largest(published.iter().map(error)),
        );
        findings.line(&format!("{COMPUTED} {name}"), profile);
        findings.dots(&format!("published {name}"), published.iter().copied());
    }
    findings
}

#[cfg(test)]
mod tests {
    use crate::commands::validate::studies::synthetic::SyntheticRun;

    #[test]
    fn the_error_is_that_of_the_worst_point_at_the_last_time() {
        let run = SyntheticRun::new("colour-cavity", "re-100");
        run.write_probes(&["velocity_x", "velocity_y"], |_, time| {
            run.case.end_time - time
        });
        run.assert_measures(&[("u_error", 0.84123, 1e-12), ("v_error", 0.24533, 1e-12)]);
    }
}
