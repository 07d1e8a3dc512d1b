//! Round numbers for axes and colour bars.

use crate::output::number::remove_round_off;

/// The smallest of 1, 2 and 5 times a power of ten that cuts `span` into at most `parts`.
fn round_step(span: f64, parts: usize) -> f64 {
    let least = span / parts.max(1) as f64;
    let decade = 10_f64.powf(least.log10().floor());
    let enough = |step: &f64| *step >= least * (1.0 - 1e-9);
    [1.0, 2.0, 5.0]
        .map(|m| m * decade)
        .into_iter()
        .find(enough)
        .unwrap_or(10.0 * decade)
}

/// The nearest round limits that enclose `low` and `high`, which must differ.
pub fn round_limits(low: f64, high: f64) -> [f64; 2] {
    let step = round_step(high - low, 10);
    [(low / step + 1e-9).floor(), (high / step - 1e-9).ceil()]
        .map(|steps| remove_round_off(steps * step))
}

/// Round values from `low` to `high`, with at most `parts` intervals.
pub fn ticks(low: f64, high: f64, parts: usize) -> impl Iterator<Item = f64> {
    let step = round_step(high - low, parts);
    let (first, last) = ((low / step - 1e-9).ceil(), (high / step + 1e-9).floor());
    (first as i64..=last as i64).map(move |steps| remove_round_off(steps as f64 * step))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_and_ticks_are_round() {
        assert_eq!(round_limits(0.0, 3.27), [0.0, 3.5]);
        assert_eq!(round_limits(0.0, 3.5), [0.0, 3.5]);
        assert_eq!(round_limits(-120.0, 9810.0), [-1000.0, 10000.0]);
        assert_eq!(
            ticks(-0.1, 0.3, 4).collect::<Vec<_>>(),
            [-0.1, 0.0, 0.1, 0.2, 0.3]
        );
    }
}
