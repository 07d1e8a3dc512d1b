//! The mean of correlated readings, and how well it is known.

/// The number of batches, and Student's t for 95 % with two to that many of them.
const BATCHES: usize = 5;
const STUDENT: [f64; BATCHES - 1] = [12.71, 4.3, 3.18, 2.78];

#[derive(Debug, Clone, Copy)]
pub struct Estimate {
    pub mean: f64,
    /// Half of the 95 % confidence interval; NaN for a single value.
    pub uncertainty: f64,
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

impl Estimate {
    /// By batch means, so that a swing or a drift as slow as the series itself counts in full.
    pub fn of(values: impl Iterator<Item = f64>) -> Self {
        let values = Vec::from_iter(values);
        let (count, overall) = (BATCHES.min(values.len()), mean(&values));
        let bound = |batch: usize| batch * values.len() / count;
        let deviation = |batch| mean(&values[bound(batch)..bound(batch + 1)]) - overall;
        let squares: f64 = (0..count).map(|batch| deviation(batch).powi(2)).sum();
        let error = |t: &f64| t * (squares / (count * (count - 1)) as f64).sqrt();
        let student = count.checked_sub(2).map(|index| &STUDENT[index]);
        Self {
            mean: overall,
            uncertainty: student.map_or(f64::NAN, error),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Estimate;

    #[test]
    fn a_swing_is_uncertain_until_it_has_been_seen_many_times() {
        let swinging = |periods: f64| {
            let angle = move |at: i32| std::f64::consts::TAU * periods * f64::from(at) / 1000.0;
            Estimate::of((0..1000).map(|at| 2.0 + angle(at).sin()))
        };
        for periods in [0.7, 1.3, 2.5, 33.3] {
            let found = swinging(periods);
            assert!((found.mean - 2.0).abs() < found.uncertainty, "{periods}");
        }
        assert!(swinging(1.3).uncertainty > 0.3 && swinging(33.3).uncertainty < 0.06);
        assert!(Estimate::of([1.0].into_iter()).uncertainty.is_nan());
    }
}
