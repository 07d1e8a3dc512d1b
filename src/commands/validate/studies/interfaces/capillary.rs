//! Interfaces that oscillate under their tension (Leclaire et al. 2014, 3.5 and 3.6).

use std::f64::consts::PI;

use crate::commands::validate::analysis::{
    COMPUTED, Curve, Findings, RunOutput, largest, least_squares, phase_mean, slope, volume,
};
use crate::solver::Snapshot;

/// The paper times the half period that ends at the fourth extremum. A shorter run gives its last
/// half period.
const MAX_EXTREMA: usize = 4;
/// A parabola is fitted to the samples above this proportion of an extremum.
const PEAK_THRESHOLD: f64 = 0.9;
/// An extremum below this proportion of the first amplitude is noise about a zero crossing.
const NOISE_THRESHOLD: f64 = 0.01;

/// A capillary wave, of which the domain spans half a wavelength.
pub fn wave(run: &RunOutput) -> Findings {
    let wave_number = PI / run.case.domain.max.x;
    let mut findings = compare_with_inviscid(run, wave_number.powi(3));
    findings.add("wave_number", wave_number);
    findings
}

/// A 2D drop that oscillates in its second mode.
pub fn drop(run: &RunOutput) -> Findings {
    let radius = run.equivalent_radius(volume(run.last(), 0));
    let mut findings = compare_with_inviscid(run, 6.0 / radius.powi(3));
    findings.add("radius", radius);
    findings
}

/// Without viscosity, the square of the angular frequency is `stiffness` times the tension over the
/// sum of the densities.
fn compare_with_inviscid(run: &RunOutput, stiffness: f64) -> Findings {
    let inertia: f64 = run.case.fluids.iter().map(|fluid| fluid.density).sum();
    let inviscid = (stiffness * run.tension(0, 1) / inertia).sqrt();
    let (amplitude, frequency): (_, fn(&[_]) -> _) = match run.case.solver.method.is_lattice() {
        true => (run.interface_amplitude(), frequency_from_extrema),
        // Particles make a rough interface, so the whole drop's elongation is followed instead.
        false => (run.history(elongation), frequency_from_zeros),
    };
    let frequency = frequency(&amplitude);
    let mut findings = plot_oscillation(run, amplitude, inviscid);
    findings.add("frequency", frequency);
    findings.add("frequency_ratio", frequency / inviscid);
    findings
}

/// Plots an amplitude against time, beside an undamped oscillation at the `inviscid` frequency.
pub fn plot_oscillation(run: &RunOutput, amplitude: Curve, inviscid: f64) -> Findings {
    let mut findings = Findings::new(run, "time", "amplitude");
    let undamped = |&(time, _): &(f64, f64)| (time, amplitude[0].1 * (inviscid * time).cos());
    findings.line("without viscosity", amplitude.iter().map(undamped));
    findings.line(COMPUTED, amplitude);
    findings
}

fn elongation(flow: &Snapshot) -> f64 {
    let positions = &flow.positions;
    phase_mean(flow, 0, |i| positions[i].y.powi(2) - positions[i].x.powi(2))
}

fn frequency_from_extrema(signal: &[(f64, f64)]) -> f64 {
    match extrema(signal)[..] {
        [.., earlier, later] => PI / (later - earlier),
        _ => f64::NAN,
    }
}

pub fn frequency_from_zeros(signal: &[(f64, f64)]) -> f64 {
    let crossings = signal.windows(2).filter(|pair| pair[0].1 * pair[1].1 < 0.0);
    let zeros = crossings.map(|pair| pair[0].0 - pair[0].1 / slope(pair));
    let phases = zeros
        .zip(0..)
        .map(|(time, count)| (time, PI * f64::from(count)));
    slope(&Vec::from_iter(phases))
}

/// The times of the first extrema after the start, of a signal that oscillates about zero.
fn extrema(signal: &[(f64, f64)]) -> Vec<f64> {
    let half_periods = signal.chunk_by(|a, b| (a.1 > 0.0) == (b.1 > 0.0)).skip(1);
    let times = half_periods.filter_map(|half_period| {
        let peak = largest(half_period.iter().map(|sample| sample.1.abs()));
        let near_peak = |sample: &(f64, f64)| sample.1.abs() > PEAK_THRESHOLD * peak;
        let (first, last) = (
            half_period.iter().position(near_peak)?,
            half_period.iter().rposition(near_peak)?,
        );
        let is_complete = last + 1 < half_period.len();
        (is_complete && peak > NOISE_THRESHOLD * signal[0].1.abs())
            .then(|| parabola_vertex(&half_period[first..=last]))
    });
    times.take(MAX_EXTREMA).collect()
}

fn parabola_vertex(samples: &[(f64, f64)]) -> f64 {
    let middle = samples[samples.len() / 2].0;
    let terms = |time: f64| [1.0, time - middle, (time - middle).powi(2)];
    let [_, linear, square] = least_squares(samples.iter().map(|&(t, value)| (terms(t), value)));
    middle - linear / (2.0 * square)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::validate::studies::synthetic::{SyntheticRun, tanh_profile};

    #[test]
    fn an_unfinished_half_period_and_noise_give_no_extrema() {
        let value = |t: f64| (-0.2 * t).exp() * t.cos() + 0.002 * (700.0 * t).sin();
        let signal = Vec::from_iter((0..9000).map(|i| f64::from(i) / 1e3).map(|t| (t, value(t))));
        let times = extrema(&signal);
        assert_eq!(times.len(), 2);
        assert!((times[1] - times[0] - PI).abs() < 0.005);
    }

    #[test]
    fn the_frequency_of_a_damped_oscillation_is_recovered() {
        assert_wave_frequencies(&[20], &[32]);
        assert_drop_frequencies(&[100], &[96]);
    }

    #[test]
    #[ignore = "slow"]
    fn every_run_is_long_enough_to_give_its_frequency() {
        assert_wave_frequencies(&[1, 20, 100, 500], &[32, 64, 96, 128]);
        assert_drop_frequencies(&[1, 100, 1000], &[96, 128, 160, 192]);
    }

    fn assert_wave_frequencies(ratios: &[i32], sizes: &[i32]) {
        for &ratio in ratios {
            for &cells in sizes {
                let run = SyntheticRun::new("colour-capillary-wave", &format!("d{ratio}/{cells}"));
                let k = 2.0 * PI / f64::from(cells);
                let frequency = 0.85 * (0.01 * k.powi(3) / f64::from(ratio + 1)).sqrt();
                run.write_probes(&["fraction_red"], |position, time| {
                    let amplitude = (frequency * time).cos() * (-0.1 * frequency * time).exp();
                    let harmonic = amplitude * amplitude * (2.0 * k * position.x).cos();
                    tanh_profile(position.y - 5.0 * amplitude * (k * position.x).cos() - harmonic)
                });
                run.assert_measures(&[("frequency_ratio", 0.85, 0.002)]);
            }
        }
    }

    fn assert_drop_frequencies(ratios: &[i32], sizes: &[i32]) {
        for &ratio in ratios {
            for &cells in sizes {
                let run =
                    SyntheticRun::new("colour-oscillating-drop", &format!("d{ratio}/{cells}"));
                let radius = f64::from(cells) * (3.0_f64 / 128.0).sqrt();
                let frequency = 0.82 * (0.06 / f64::from(ratio + 1) / radius.powi(3)).sqrt();
                run.write_probes(&["fraction_red"], |position, time| {
                    let amplitude = (frequency * time).cos() * (-0.44 * frequency * time).exp();
                    let mode = (2.0 * position.y.atan2(position.x)).cos();
                    tanh_profile(radius * (1.0 - 0.2 * amplitude * mode) - position.norm())
                });
                run.assert_measures(&[("frequency_ratio", 0.82, 0.01), ("radius", radius, 0.1)]);
            }
        }
    }
}
