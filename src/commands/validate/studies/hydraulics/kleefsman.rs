//! A dam break that strikes a box, against measured water heights and pressures.

use crate::commands::validate::analysis::{
    COMPUTED, Curve, Findings, RunOutput, column_pairs, integral, interpolate, largest,
    root_mean_square,
};

/// Pressures are integrated up to this time, in seconds.
const IMPULSE_END: f64 = 2.0;
const GAUGES: [&str; 4] = ["H1", "H2", "H3", "H4"];
const SENSORS: [&str; 2] = ["P1", "P3"];
/// Each gauge is drawn this many initial depths above the one before.
const PLOT_OFFSET: f64 = 1.0;

pub fn analyse(run: &RunOutput, depth: f64) -> Findings {
    let label = "height over the initial depth, from H1 up to H4";
    let mut findings = Findings::new(run, "time (s)", label);
    let measured = |name: &str| column_pairs(run.measured, "Time", name);

    let mut drawn = [Curve::new(), Curve::new()];
    for (index, name) in GAUGES.into_iter().enumerate() {
        let (computed, measured) = (wetted_heights(run, name), measured(name));
        // The measurements begin a moment after the start.
        let pairs = (computed.iter().skip(1))
            .map(|&(time, height)| (time, [height, interpolate(&measured, time)]));
        let pairs = Vec::from_iter(pairs);
        let errors = pairs.iter().map(|(_, [a, b])| a - b);
        findings.add(&format!("{name}_error"), root_mean_square(errors) / depth);
        for (side, curve) in drawn.iter_mut().enumerate() {
            let shift = PLOT_OFFSET * index as f64;
            curve.extend(pairs.iter().map(|(t, h)| (*t, h[side] / depth + shift)));
        }
    }
    for (label, curve) in [COMPUTED, "measured"].into_iter().zip(drawn) {
        findings.dots(label, curve);
    }

    for name in SENSORS {
        let curves = [run.probe_series(name, "pressure"), measured(name)];
        let impulses = curves.each_ref().map(|curve| integral(curve, IMPULSE_END));
        let peaks = curves.map(|curve| largest(curve.into_iter().map(|point| point.1)));
        findings.add(
            &format!("{name}_impulse_error"),
            impulses[0] / impulses[1] - 1.0,
        );
        findings.add(&format!("{name}_peak_error"), peaks[0] / peaks[1] - 1.0);
    }
    findings
}

/// The length of a vertical line that is under water, as a wire gauge reads it.
fn wetted_heights(run: &RunOutput, probe: &str) -> Curve {
    let history = run.probe_history(probe).into_iter();
    let heights = history.map(|rows| {
        let profile = Curve::from_iter(rows.iter().map(|row| (row["z"], row["fraction_water"])));
        (
            rows[0]["time"],
            integral(&profile, rows[rows.len() - 1]["z"]),
        )
    });
    heights.collect()
}

#[cfg(test)]
mod tests {
    use crate::commands::validate::studies::synthetic::SyntheticRun;
    use crate::measure::Columns;

    #[test]
    fn heights_and_impulses_are_compared_with_the_measured_columns() {
        let mut run = SyntheticRun::new("kleefsman", "heights");
        run.case.end_time = 2.1;
        run.case.probes.iter_mut().for_each(|p| p.every = 0.7);
        // Water stands 0.5 m high on each line, and the pressure is 1 - z.
        run.write_probes(&["pressure", "fraction_water"], |at, _| 1.0 - at.z);
        let table = "Time,H1,H2,P1,P3\n0,0.5,0.39,0,1\n4,0.5,0.39,4,1";
        run.measured = Columns::from_reader(table.as_bytes()).unwrap();
        run.assert_measures(&[
            ("H1_error", 0.0, 1e-9),
            ("H2_error", 0.2, 1e-9),
            ("P1_impulse_error", -0.021, 1e-9),
            ("P3_impulse_error", -0.101, 1e-9),
        ]);
        assert!(run.analyse().measure("H3_error").is_nan());
    }
}
