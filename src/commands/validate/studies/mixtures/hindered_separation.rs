//! A uniform mixture in a 2D column, whose slip velocity falls as the dispersed fraction rises. In
//! Kynch's (1952) theory, a clear front starts from one end and a packed front from the other.

use super::separation::{FITTED_PERIOD, fraction_profile};
use super::slip::slip_speed;
use crate::commands::validate::analysis::{
    COMPUTED, Findings, RunOutput, interpolate, largest, mean, slope, top_speed, volume,
};

pub fn analyse(run: &RunOutput) -> Findings {
    let (case, start) = (&run.case, &run.snapshots[0]);
    let height = (volume(start, 0) + volume(start, 1)) / case.domain.max.x;
    let alpha = mean(start.fractions[1].iter().copied());
    let packing = case.mixture.as_ref().and_then(|mixture| mixture.packing);
    let packing = packing.unwrap_or(1.0);
    let waves = WaveSpeeds::new(|a| a * (1.0 - a) * slip_speed(case, a), alpha, packing);
    let buoyancy = 1.0 - case.fluids[1].density / case.fluids[0].density;
    // Distances are measured from the end that clears.
    let height_at = |distance: f64| match buoyancy > 0.0 {
        true => distance,
        false => height - distance,
    };
    let thickness = height * alpha / packing;
    let mut findings = Findings::new(run, "time (s)", "height of the front (m)");

    let meeting_time = height / (waves.clearing + waves.compression);
    let packing_time = thickness / waves.packing;
    let dense = (waves.before_packing + packing) / 2.0;
    for (name, level, origin, speed, duration) in [
        ("clear", alpha / 2.0, 0.0, waves.clearing, meeting_time),
        ("packed", dense, height, -waves.packing, packing_time),
    ] {
        let track = run.history(|flow| interpolate(&fraction_profile(run, flow), level));
        let mut travelling = track.clone();
        travelling.retain(|(time, _)| FITTED_PERIOD.contains(&(time / duration)));
        let exact = [0.0, duration].map(|time| (time, height_at(origin + speed * time)));
        let error = slope(&travelling) / slope(&exact) - 1.0;
        findings.add(&format!("{name}_front_speed_error"), error);
        findings.dots(&format!("{COMPUTED}, {name} front"), track);
        findings.line(&format!("Kynch, {name} front"), exact);
    }

    let level = interpolate(&fraction_profile(run, run.last()), packing / 2.0);
    let level_error = level - height_at(height - thickness);
    findings.add("final_level", level);
    findings.add("final_level_error", level_error / case.solver.spacing);

    let buoyant_speed = (buoyancy.abs() * run.gravity() * height).sqrt();
    findings.add("top_speed", run.max_over_time(top_speed) / buoyant_speed);
    findings.add_mixture_conservation(run);
    findings
}

/// The speeds of the kinematic waves, which are the slopes of the convex hull of the flux.
struct WaveSpeeds {
    clearing: f64,
    /// The speed of the fastest wave from the end at which the dispersed fluid gathers.
    compression: f64,
    packing: f64,
    /// The fraction just ahead of the packed front.
    before_packing: f64,
}

impl WaveSpeeds {
    fn new(flux: impl Fn(f64) -> f64, alpha: f64, packing: f64) -> Self {
        const SAMPLES: u32 = 2000;
        let fraction = |index| f64::from(index) / f64::from(SAMPLES);
        let denser = || (0..SAMPLES).map(|index| alpha + (packing - alpha) * fraction(index));
        let to_packing = denser().map(|a| (flux(a) / (packing - a), a));
        let slowest = to_packing.min_by(|a, b| a.0.total_cmp(&b.0));
        let (packing_speed, before_packing) = slowest.unwrap_or_default();
        let chord = |a: f64| (flux(alpha) - flux(a)) / (a - alpha);
        Self {
            clearing: flux(alpha) / alpha,
            compression: largest(denser().skip(1).map(chord)).max(packing_speed),
            packing: packing_speed,
            before_packing,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_constant_slip_has_two_shocks() {
        let waves = WaveSpeeds::new(|a| a * (1.0 - a), 0.3, 1.0);
        let found = [waves.clearing, waves.packing, waves.before_packing];
        for (found, exact) in found.into_iter().zip([0.7, 0.3, 0.3]) {
            assert!((found - exact).abs() < 1e-9, "{found}");
        }
    }

    #[test]
    fn a_dip_in_the_flux_holds_back_the_packed_front() {
        // The flux over 1 - a is least at 0.6.
        let waves = WaveSpeeds::new(|a| (1.0 - a) * (0.1 + (a - 0.6).powi(2)), 0.3, 1.0);
        assert!((waves.packing - 0.1).abs() < 1e-6);
        assert!((waves.before_packing - 0.6).abs() < 1e-3);
        assert!(waves.compression > 0.3);
    }
}
