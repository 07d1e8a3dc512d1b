//! Jets that leave a lip along x.

use crate::commands::validate::analysis::{
    COMPUTED, Findings, RunOutput, largest, mean, root_mean_square, smallest,
};

/// The probe `landing` lies level with the lip, and crosses only the falling part of the jet.
pub fn flip_bucket(run: &RunOutput, lip: f64) -> Findings {
    let history = run.settled_history("landing");
    let throws = Vec::from_iter(history.iter().map(|rows| {
        let moment = mean(rows.iter().map(|row| row["fraction_water"] * row["x"]));
        let centre = moment / mean(rows.iter().map(|row| row["fraction_water"]));
        (rows[0]["time"], centre - lip)
    }));
    let mut findings = Findings::new(run, "time (s)", "throw (m)");
    findings.add("least_throw", smallest(throws.iter().map(|at| at.1)));
    findings.add("greatest_throw", largest(throws.iter().map(|at| at.1)));
    findings.line(COMPUTED, throws);

    let lip_pressure = mean(run.settled_values("lip", "pressure"));
    findings.add("lip_pressure", lip_pressure);
    let invert = run.settled_values("invert", "pressure");
    let average = mean(invert.iter().copied());
    let deviation = root_mean_square(invert.iter().map(|p| p - average));
    findings.add("invert_pressure", average);
    findings.add("lip_over_invert", lip_pressure / average);
    findings.add("invert_deviation", deviation / average);
    findings.add("least_wall_pressure", run.least_wall_pressure());
    findings
}

/// The jet ends where the mean pressure along the probe `floor` peaks.
pub fn aerator(run: &RunOutput, lip: f64) -> Findings {
    let history = run.settled_history("floor");
    let points = history.first().map_or(0, Vec::len);
    let floor = Vec::from_iter((0..points).map(|point| {
        let pressure = mean(history.iter().map(|rows| rows[point]["pressure"]));
        (history[0][point]["x"] - lip, pressure)
    }));
    let peak = floor.iter().max_by(|a, b| a.1.total_cmp(&b.1));
    let mut findings = Findings::new(run, "distance from the lip (m)", "mean pressure (Pa)");
    findings.add("jet_length", peak.map_or(f64::NAN, |peak| peak.0));
    findings.add(
        "cavity_pressure",
        mean(run.settled_values("cavity", "pressure")),
    );
    findings.add("least_wall_pressure", run.least_wall_pressure());
    findings.line(COMPUTED, floor);
    findings
}

#[cfg(test)]
mod tests {
    use crate::commands::validate::studies::synthetic::SyntheticRun;

    #[test]
    fn a_throw_runs_from_the_lip_to_the_middle_of_the_water() {
        let run = SyntheticRun::new("flip-bucket", "water");
        let jet = |x: f64, time: f64| f64::from((x - 36.0 - time).abs() < 1.01);
        run.write_probes(&["fraction_water", "pressure"], |at, time| jet(at.x, time));
        run.assert_measures(&[("least_throw", 29.5, 0.15), ("greatest_throw", 32.0, 0.15)]);
        assert!(run.analyse().measure("least_wall_pressure").is_nan());
    }

    #[test]
    fn a_jet_ends_at_the_floors_greatest_pressure() {
        let run = SyntheticRun::new("aerator", "");
        run.write_probes(&["pressure"], |at, _| -(at.x - 21.0).abs());
        run.assert_measures(&[("jet_length", 15.0, 1e-9), ("cavity_pressure", -12.0, 1e-9)]);
    }
}
