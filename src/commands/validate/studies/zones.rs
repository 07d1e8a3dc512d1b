//! Flows across the borders of zones. Most measures are there to be compared with a uniformly fine
//! run's.

use super::interfaces::capillary::frequency_from_zeros;
use crate::commands::validate::analysis::{
    COMPUTED, Findings, RunOutput, compression, largest, mean, root_mean_square,
};
use crate::measure::inception;
use crate::solver::Snapshot;

/// The mean of a value over the first fluid's volume.
fn liquid_mean(flow: &Snapshot, value: impl Fn(usize) -> f64) -> f64 {
    let weight = |particle: usize| flow.fractions[0][particle] * compression(flow, particle);
    let particles = 0..flow.positions.len();
    mean(
        particles
            .clone()
            .map(|particle| weight(particle) * value(particle)),
    ) / mean(particles.map(weight))
}

pub fn still(run: &RunOutput, depth: f64) -> Findings {
    let fastest = |flow: &Snapshot| {
        let liquid = flow
            .velocities
            .iter()
            .zip(&flow.fractions[0])
            .filter(|(_, share)| **share > 0.5);
        largest(liquid.map(|(velocity, _)| velocity.norm())) / (run.gravity() * depth).sqrt()
    };
    let mut findings = Findings::new(run, "time (s)", "the liquid's top speed over sqrt(g H)");
    findings.add("top_speed", run.max_over_time(fastest));
    findings.add("volume_drift", run.mass_drift());
    findings.line(COMPUTED, run.history(fastest));
    findings
}

/// A standing wave in a tank that is half a wavelength long, by the swing of its centroid.
pub fn wave(run: &RunOutput, depth: f64) -> Findings {
    let length = run.case.domain.max.x;
    let swing = run.history(|flow| liquid_mean(flow, |at| flow.positions[at].x) - length / 2.0);
    let (number, frequency) = (
        std::f64::consts::PI / length,
        frequency_from_zeros(&swing[1..]),
    );
    let exact = (run.gravity() * number * (number * depth).tanh()).sqrt();
    let mut findings = Findings::new(run, "time (s)", "the centroid's swing (m)");
    findings.add("period", std::f64::consts::TAU / frequency);
    findings.add("period_error", exact / frequency - 1.0);
    findings.add("swing", root_mean_square(swing.iter().map(|at| at.1)));
    findings.add("volume_drift", run.mass_drift());
    findings.line(COMPUTED, swing);
    findings
}

/// Flow along x, whose mean profile the probe `profile` gives. Each of its points is a measure.
pub fn channel(run: &RunOutput) -> Findings {
    let (flow, history) = (run.last(), run.settled_history("profile"));
    let mut findings = Findings::new(run, "velocity (m/s)", "height (m)");
    for point in 0..history.first().map_or(0, Vec::len) {
        findings.add(
            &format!("speed_{}", point + 1),
            mean(history.iter().map(|rows| rows[point]["velocity_x"])),
        );
    }
    findings.add("mean_speed", liquid_mean(flow, |at| flow.velocities[at].x));
    findings.add("volume_drift", run.mass_drift());
    findings.dots(
        COMPUTED,
        flow.velocities
            .iter()
            .zip(&flow.positions)
            .map(|(velocity, at)| (velocity.x, at.y)),
    );
    findings
}

/// `crest` is its height, and `first_probe` the length of the chute down to its first air profile.
/// The probe `reservoir` gives the level.
pub fn spillway(run: &RunOutput, crest: f64, first_probe: f64) -> Findings {
    let mut findings = Findings::new(run, "time (s)", "the reservoir's level (m)");
    findings.add(
        "head",
        mean(run.settled_values("reservoir", "level")) - crest,
    );
    let found = inception::find(&run.case, &run.aeration);
    findings.add(
        "inception_length",
        found.map_or(f64::NAN, |found| first_probe + found.distance),
    );
    for (name, figures) in &run.aeration {
        findings.add(&format!("{name}_c_mean"), figures.c_mean);
    }
    findings.add("volume_drift", run.mass_drift());
    findings.line(COMPUTED, run.probe_series("reservoir", "level"));
    findings
}
