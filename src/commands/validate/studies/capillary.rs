//! Interfaces that swing under their tension (Leclaire et al. 2014, 3.5 and 3.6).

use std::f64::consts::PI;

use super::cells::mean_in_drop;
use super::{COMPUTED, Findings, Record, largest, least_squares, slope, volume};
use crate::measure::Style;
use crate::solver::Snapshot;

/// The paper times the half period that ends at the fourth extremum; a shorter run gives its last.
const MAX_EXTREMA: usize = 4;
/// A parabola is fitted to the samples above this share of an extremum.
const TIP: f64 = 0.9;
/// A swing below this share of the first amplitude is noise about a zero.
const NOISE: f64 = 0.01;

/// The domain spans half a wavelength.
pub fn wave(record: &Record) -> Findings {
    let wave_number = PI / record.case.domain.max.x;
    let mut findings = compare(record, wave_number.powi(3));
    findings.add("wave_number", wave_number);
    findings
}

/// The second mode of a disc.
pub fn drop(record: &Record) -> Findings {
    let radius = record.radius(volume(record.last(), 0));
    let mut findings = compare(record, 6.0 / radius.powi(3));
    findings.add("radius", radius);
    findings
}

/// Without viscosity, the square of the angular frequency is `stiffness` times the tension over the
/// sum of the densities.
fn compare(record: &Record, stiffness: f64) -> Findings {
    let inertia: f64 = record.case.fluids.iter().map(|fluid| fluid.density).sum();
    let inviscid = (stiffness * record.tension(0, 1) / inertia).sqrt();
    let (relief, frequency) = match record.case.solver.method.is_lattice() {
        true => by_last_swing(record.relief()),
        false => by_zeros(record),
    };
    let mut findings = Findings::new(record, "time", "amplitude");
    findings.add("frequency", frequency);
    findings.add("frequency_ratio", frequency / inviscid);
    let undamped = relief
        .iter()
        .map(|&(time, _)| (time, relief[0].1 * (inviscid * time).cos()));
    findings.draw("without viscosity", Style::Line, undamped);
    findings.draw(COMPUTED, Style::Line, relief);
    findings
}

fn by_last_swing(relief: Vec<(f64, f64)>) -> (Vec<(f64, f64)>, f64) {
    let frequency = match extrema(&relief)[..] {
        [.., earlier, later] => PI / (later - earlier),
        _ => f64::NAN,
    };
    (relief, frequency)
}

/// Particles make a rough surface, so this follows the whole drop's elongation through its zeros.
fn by_zeros(record: &Record) -> (Vec<(f64, f64)>, f64) {
    let elongation = |flow: &Snapshot| {
        let at = |i: usize| flow.positions[i].y.powi(2) - flow.positions[i].x.powi(2);
        (flow.time, mean_in_drop(flow, at))
    };
    let history: Vec<_> = record.snapshots.iter().map(elongation).collect();
    let frequency = frequency_by_zeros(&history);
    (history, frequency)
}

pub fn frequency_by_zeros(signal: &[(f64, f64)]) -> f64 {
    let crossings = signal.windows(2).filter(|pair| pair[0].1 * pair[1].1 < 0.0);
    let zeros = crossings.map(|pair| pair[0].0 - pair[0].1 / slope(pair));
    let phases = zeros
        .zip(0..)
        .map(|(time, count)| (time, PI * f64::from(count)));
    slope(&Vec::from_iter(phases))
}

/// The times of the first extrema after the start, of a signal that swings about zero.
fn extrema(signal: &[(f64, f64)]) -> Vec<f64> {
    let swings = signal.chunk_by(|a, b| (a.1 > 0.0) == (b.1 > 0.0)).skip(1);
    let times = swings.filter_map(|swing| {
        let peak = largest(swing.iter().map(|sample| sample.1.abs()));
        let in_tip = |sample: &(f64, f64)| sample.1.abs() > TIP * peak;
        let (first, last) = (
            swing.iter().position(in_tip)?,
            swing.iter().rposition(in_tip)?,
        );
        let is_over = last + 1 < swing.len();
        (is_over && peak > NOISE * signal[0].1.abs()).then(|| vertex(&swing[first..=last]))
    });
    times.take(MAX_EXTREMA).collect()
}

fn vertex(samples: &[(f64, f64)]) -> f64 {
    let middle = samples[samples.len() / 2].0;
    let terms = |time: f64| [1.0, time - middle, (time - middle).powi(2)];
    let [_, linear, square] = least_squares(samples.iter().map(|&(t, value)| (terms(t), value)));
    middle - linear / (2.0 * square)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::validate::studies::testing::{Synthetic, diffuse};

    #[test]
    fn an_unfinished_swing_and_noise_about_zero_are_no_extrema() {
        let value = |t: f64| (-0.2 * t).exp() * t.cos() + 0.002 * (700.0 * t).sin();
        let signal = Vec::from_iter((0..9000).map(|i| f64::from(i) / 1e3).map(|t| (t, value(t))));
        let times = extrema(&signal);
        assert_eq!(times.len(), 2);
        assert!((times[1] - times[0] - PI).abs() < 0.005);
    }

    #[test]
    fn slow_damped_swings_are_timed() {
        time_waves(&[20], &[32]);
        time_drops(&[100], &[96]);
    }

    #[test]
    #[ignore = "slow"]
    fn slow_damped_swings_are_timed_within_each_run() {
        time_waves(&[1, 20, 100, 500], &[32, 64, 96, 128]);
        time_drops(&[1, 100, 1000], &[96, 128, 160, 192]);
    }

    fn time_waves(ratios: &[i32], sizes: &[i32]) {
        for &ratio in ratios {
            for &cells in sizes {
                let run = Synthetic::new("colour-capillary-wave", &format!("d{ratio}/{cells}"));
                let k = 2.0 * PI / f64::from(cells);
                let frequency = 0.85 * (0.01 * k.powi(3) / f64::from(ratio + 1)).sqrt();
                run.write_probes(&["fraction_red"], |place, time| {
                    let swing = (frequency * time).cos() * (-0.1 * frequency * time).exp();
                    let harmonic = swing * swing * (2.0 * k * place.x).cos();
                    diffuse(place.y - 5.0 * swing * (k * place.x).cos() - harmonic)
                });
                run.assert_measures(&[("frequency_ratio", 0.85, 0.002)]);
            }
        }
    }

    fn time_drops(ratios: &[i32], sizes: &[i32]) {
        for &ratio in ratios {
            for &cells in sizes {
                let run = Synthetic::new("colour-oscillating-drop", &format!("d{ratio}/{cells}"));
                let radius = f64::from(cells) * (3.0_f64 / 128.0).sqrt();
                let frequency = 0.82 * (0.06 / f64::from(ratio + 1) / radius.powi(3)).sqrt();
                run.write_probes(&["fraction_red"], |place, time| {
                    let swing = (frequency * time).cos() * (-0.44 * frequency * time).exp();
                    let mode = (2.0 * place.y.atan2(place.x)).cos();
                    diffuse(radius * (1.0 - 0.2 * swing * mode) - place.norm())
                });
                run.assert_measures(&[("frequency_ratio", 0.82, 0.01), ("radius", radius, 0.1)]);
            }
        }
    }
}
