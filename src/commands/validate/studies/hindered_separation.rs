//! A uniform mixture in a 2D column, whose second fluid slips ever more slowly as it crowds. In
//! Kynch's (1952) theory a clear front leaves one end, and a front of packed fluid the other.

use super::separation::profile;
use super::swarm::slip_speed;
use super::{COMPUTED, Findings, Record, interpolate, largest, mean, slope, volume};
use crate::base::Vector;
use crate::measure::Style;
use crate::solver::Snapshot;

pub fn analyse(record: &Record) -> Findings {
    let (case, start) = (&record.case, &record.snapshots[0]);
    let height = (volume(start, 0) + volume(start, 1)) / case.domain.max.x;
    let alpha = mean(start.fractions[1].iter().copied());
    let packing = case.mixture.as_ref().and_then(|mixture| mixture.packing);
    let packing = packing.unwrap_or(1.0);
    let waves = Waves::new(|a| a * (1.0 - a) * slip_speed(case, a), alpha, packing);
    let buoyancy = 1.0 - case.fluids[1].density / case.fluids[0].density;
    // Distances count from the end that clears.
    let height_at = |distance: f64| match buoyancy > 0.0 {
        true => distance,
        false => height - distance,
    };
    let thickness = height * alpha / packing;
    let mut findings = Findings::new(record, "time (s)", "height of the front (m)");

    let meeting = height / (waves.clearing + waves.crowding);
    let finish = thickness / waves.packing;
    let dense = (waves.before_packing + packing) / 2.0;
    for (name, level, origin, speed, duration) in [
        ("clear", alpha / 2.0, 0.0, waves.clearing, meeting),
        ("packed", dense, height, -waves.packing, finish),
    ] {
        let place = |flow: &Snapshot| (flow.time, interpolate(&profile(record, flow), level));
        let track: Vec<_> = record.snapshots.iter().map(place).collect();
        // The fronts take a moment to form, and feel each other before they meet.
        let mut travelling = track.clone();
        travelling.retain(|(time, _)| (0.15..0.85).contains(&(time / duration)));
        let exact = [0.0, duration].map(|time| (time, height_at(origin + speed * time)));
        let error = slope(&travelling) / slope(&exact) - 1.0;
        findings.add(&format!("{name}_front_speed_error"), error);
        findings.draw(&format!("{COMPUTED}, {name} front"), Style::Dots, track);
        findings.draw(&format!("Kynch, {name} front"), Style::Line, exact);
    }

    let level = interpolate(&profile(record, record.last()), packing / 2.0);
    let miss = level - height_at(height - thickness);
    findings.add("final_level", level);
    findings.add("final_level_error", miss / case.solver.spacing);
    let top_speed = record.worst(|flow| largest(flow.velocities.iter().map(Vector::norm)));
    let overturning = (buoyancy.abs() * record.gravity() * height).sqrt();
    findings.add("top_speed", top_speed / overturning);
    findings.add_conservation(record);
    findings
}

/// Speeds, which are the slopes of the flux's convex hull.
struct Waves {
    clearing: f64,
    /// Of the first news from the end at which the dispersed fluid gathers.
    crowding: f64,
    packing: f64,
    /// The fraction just ahead of the packed front.
    before_packing: f64,
}

impl Waves {
    fn new(flux: impl Fn(f64) -> f64, alpha: f64, packing: f64) -> Self {
        const SAMPLES: u32 = 2000;
        let share = |index| f64::from(index) / f64::from(SAMPLES);
        let denser = || (0..SAMPLES).map(|index| alpha + (packing - alpha) * share(index));
        let to_packing = denser().map(|a| (flux(a) / (packing - a), a));
        let slowest = to_packing.min_by(|a, b| a.0.total_cmp(&b.0));
        let (packing_speed, before_packing) = slowest.unwrap_or_default();
        let chord = |a: f64| (flux(alpha) - flux(a)) / (a - alpha);
        Self {
            clearing: flux(alpha) / alpha,
            crowding: largest(denser().skip(1).map(chord)).max(packing_speed),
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
        let waves = Waves::new(|a| a * (1.0 - a), 0.3, 1.0);
        let found = [waves.clearing, waves.packing, waves.before_packing];
        for (found, exact) in found.into_iter().zip([0.7, 0.3, 0.3]) {
            assert!((found - exact).abs() < 1e-9, "{found}");
        }
    }

    #[test]
    fn a_dip_in_the_flux_holds_back_the_packed_front() {
        // The flux over 1 - a is least at 0.6.
        let waves = Waves::new(|a| (1.0 - a) * (0.1 + (a - 0.6).powi(2)), 0.3, 1.0);
        assert!((waves.packing - 0.1).abs() < 1e-6);
        assert!((waves.before_packing - 0.6).abs() < 1e-3);
        assert!(waves.crowding > 0.3);
    }
}
