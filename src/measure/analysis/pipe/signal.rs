//! The liquid's hold-up in a section over time.

use rustfft::FftPlanner;
use rustfft::num_complex::Complex;

/// Slug flow needs a greatest hold-up of at least this, and a range of at least `MIN_SLUG_RANGE`.
const MIN_SLUG_HOLDUP: f64 = 0.9;
const MIN_SLUG_RANGE: f64 = 0.05;
/// A smaller range is rounding noise.
const MIN_RANGE: f64 = 1e-6;

/// The hold-up at evenly spaced times.
pub struct HoldupSignal {
    start: f64,
    step: f64,
    values: Vec<f64>,
}

pub struct Slugs {
    /// The number of slug fronts that arrived.
    pub count: usize,
    pub frequency: f64,
    /// How long a slug takes to pass, on average.
    pub duration: f64,
}

impl HoldupSignal {
    /// Resamples at the median interval, because the end of a run, or of an earlier part of it, may
    /// fall between two regular samples.
    pub fn new(times: &[f64], values: &[f64]) -> Self {
        let mut steps: Vec<_> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        steps.sort_by(f64::total_cmp);
        let step = steps.get(steps.len() / 2).copied().unwrap_or(f64::NAN);
        let start = times.first().copied().unwrap_or(0.0);
        let count = ((times.last().unwrap_or(&0.0) - start) / step + 1.000_001) as usize;
        let value = |index: usize| {
            let time = start + index as f64 * step;
            let later = times
                .partition_point(|&t| t < time)
                .clamp(1, times.len() - 1);
            let share = (time - times[later - 1]) / (times[later] - times[later - 1]);
            values[later - 1] + share * (values[later] - values[later - 1])
        };
        Self {
            start,
            step,
            values: (0..count).map(value).collect(),
        }
    }

    fn extremes(&self) -> (f64, f64) {
        let widen = |(low, high): (f64, f64), &value: &f64| (low.min(value), high.max(value));
        (self.values.iter()).fold((f64::INFINITY, f64::NEG_INFINITY), widen)
    }

    fn fluctuations(&self) -> Vec<f64> {
        let mean = self.values.iter().sum::<f64>() / self.values.len() as f64;
        self.values.iter().map(|value| value - mean).collect()
    }

    /// Frequencies and the power spectral density at each, whose integral is the variance.
    pub fn periodogram(&self) -> Vec<(f64, f64)> {
        let mut spectrum: Vec<_> = self.fluctuations().into_iter().map(Complex::from).collect();
        let count = spectrum.len();
        FftPlanner::new()
            .plan_fft_forward(count)
            .process(&mut spectrum);
        let line = |index: usize| {
            let sides = if 2 * index == count { 1.0 } else { 2.0 };
            let power = sides * spectrum[index].norm_sqr() * self.step / count as f64;
            (index as f64 / (count as f64 * self.step), power)
        };
        (1..=count / 2).map(line).collect()
    }

    pub fn peak_frequency(&self) -> f64 {
        let (low, high) = self.extremes();
        let peak = (self.periodogram().into_iter()).max_by(|a, b| a.1.total_cmp(&b.1));
        let peak = peak.filter(|_| high - low > MIN_RANGE);
        peak.map_or(f64::NAN, |(frequency, _)| frequency)
    }

    /// A slug lasts while the hold-up is in the top quarter of its range. Two slugs are separate
    /// only if it dips into the lower half between them, so that ripples do not count.
    pub fn slugs(&self) -> Slugs {
        let (low, high) = self.extremes();
        let (full, separated) = (high - (high - low) / 4.0, f64::midpoint(low, high));
        let is_slugging = high >= MIN_SLUG_HOLDUP && high - low >= MIN_SLUG_RANGE;
        let (mut fronts, mut durations) = (Vec::new(), Vec::new());
        let (mut in_slug, mut tail) = (self.values.first().is_some_and(|&v| v > separated), 0.0);
        for (index, pair) in self.values.windows(2).enumerate().filter(|_| is_slugging) {
            let crossing = (index as f64 + (full - pair[0]) / (pair[1] - pair[0])) * self.step;
            if !in_slug && pair[1] > full {
                in_slug = true;
                fronts.push(crossing);
            }
            if pair[0] > full && pair[1] <= full {
                tail = crossing;
            }
            if in_slug && pair[1] < separated {
                in_slug = false;
                durations.extend(fronts.last().map(|front| tail - front));
            }
        }
        Slugs {
            count: fronts.len(),
            frequency: match fronts[..] {
                [first, .., last] => (fronts.len() - 1) as f64 / (last - first),
                _ => f64::NAN,
            },
            duration: durations.iter().sum::<f64>() / durations.len() as f64,
        }
    }

    /// The time lag of the other signal, by cross-correlation. A train of slugs also correlates
    /// whole periods away, so this takes the strong peak nearest to the `expected` lag.
    pub fn lag_of(&self, other: &HoldupSignal, expected: f64) -> f64 {
        let (own, theirs) = (self.fluctuations(), other.fluctuations());
        let lag = |shift: usize| expected * (0.2 + shift as f64 / 200.0);
        let correlation = |shift: usize| {
            let (mut product, mut squares) = (0.0, [0.0; 2]);
            for (index, own) in own.iter().enumerate() {
                let time = self.start + index as f64 * self.step + lag(shift);
                let place = (time - other.start) / other.step;
                let pair = theirs.get(place as usize..).filter(|_| place >= 0.0);
                if let Some([before, after, ..]) = pair {
                    let theirs = before + place.fract() * (after - before);
                    product += own * theirs;
                    squares = [squares[0] + own * own, squares[1] + theirs * theirs];
                }
            }
            product / (squares[0] * squares[1]).sqrt()
        };
        let correlation: Vec<_> = (0..=560).map(correlation).collect();
        let best = correlation.iter().copied().fold(0.5, f64::max);
        let is_match = |near: &[f64]| near[1] >= near[0].max(near[2]).max(0.8 * best);
        let matches = correlation
            .windows(3)
            .enumerate()
            .filter(|(_, near)| is_match(near));
        let mismatch = |lag: &f64| (lag / expected).ln().abs();
        (matches.map(|(shift, _)| lag(shift + 1)))
            .min_by(|a, b| mismatch(a).total_cmp(&mismatch(b)))
            .unwrap_or(f64::NAN)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::testing::assert_near;

    /// A signal whose last sample falls between two regular ones.
    fn sampled(value: impl Fn(f64) -> f64) -> HoldupSignal {
        let times: Vec<_> = (0..2000)
            .map(|i| f64::from(i) / 100.0)
            .chain([19.993])
            .collect();
        HoldupSignal::new(&times, &Vec::from_iter(times.iter().map(|&t| value(t))))
    }

    /// Slugs of 0.3 s at 1.25 Hz, with ripples.
    fn train(time: f64) -> f64 {
        let in_slug = (time + 8.405).rem_euclid(0.8) < 0.3;
        (if in_slug { 0.96 } else { 0.5 }) + 0.04 * (TAU * 17.0 * time).sin()
    }

    #[test]
    fn a_periodogram_puts_a_sines_variance_at_its_frequency() {
        let signal = sampled(|t| 0.5 + 0.2 * (TAU * 3.0 * t).sin());
        assert_near(signal.peak_frequency(), 3.0, 1e-9);
        let variance: f64 = signal.periodogram().iter().map(|line| line.1 / 20.0).sum();
        assert_near(variance, 0.02, 1e-9);
    }

    #[test]
    fn slugs_are_counted_and_timed_through_ripples() {
        let slugs = sampled(train).slugs();
        assert_eq!(slugs.count, 25);
        assert_near(slugs.frequency, 1.25, 0.002);
        assert_near(slugs.duration, 0.3, 0.01);
    }

    #[test]
    fn waves_a_rippled_film_and_too_few_samples_make_no_slugs() {
        let waves = sampled(|t| 0.5 + 0.2 * (TAU * t).sin());
        let film = sampled(|t| 0.96 + 0.02 * (TAU * t).sin());
        for signal in [
            waves,
            film,
            HoldupSignal::new(&[], &[]),
            HoldupSignal::new(&[1.0], &[1.0]),
        ] {
            assert_eq!(signal.slugs().count, 0);
            assert!(signal.slugs().frequency.is_nan());
        }
        assert!(HoldupSignal::new(&[], &[]).peak_frequency().is_nan());
        assert!(sampled(|_| 0.3).peak_frequency().is_nan());
    }

    #[test]
    fn a_delay_is_found_in_either_direction_and_beyond_a_period() {
        for (lag, expected) in [(0.25, 0.3), (-0.25, -0.3), (1.05, 1.2)] {
            let found = sampled(train).lag_of(&sampled(|t| train(t - lag)), expected);
            assert_near(found, lag, 0.006);
        }
        let unrelated = sampled(|t| (TAU * 0.37 * t).sin());
        assert!(sampled(train).lag_of(&unrelated, 0.3).is_nan());
    }
}
