//! Reductions and fits. Where the data give no answer, the result is NaN, which fails any check.

use std::ops::Range;

use nalgebra::{SMatrix, SVector};

use crate::measure::Columns;

/// A list of (x, y) points.
pub type Curve = Vec<(f64, f64)>;

pub fn column_pairs(table: &Columns, x: &str, y: &str) -> Curve {
    let (x, y) = (table.get(x).iter(), table.get(y).iter());
    x.zip(y).map(|(&x, &y)| (x, y)).collect()
}

/// The maximum. Unlike `f64::max`, it is NaN if any value is, and also if there are no values.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    let larger = |a: f64, b: f64| if a > b || a.is_nan() { a } else { b };
    values.into_iter().reduce(larger).unwrap_or(f64::NAN)
}

pub fn smallest(values: impl IntoIterator<Item = f64>) -> f64 {
    -largest(values.into_iter().map(|value| -value))
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values
        .into_iter()
        .fold((0.0, 0.0), |(sum, count), x| (sum + x, count + 1.0));
    sum / count
}

pub fn root_mean_square(values: impl IntoIterator<Item = f64>) -> f64 {
    mean(values.into_iter().map(|value| value * value)).sqrt()
}

/// The trapezoid rule from the first point to `end`. It is NaN if the points stop short of `end`.
pub fn integral(points: &[(f64, f64)], end: f64) -> f64 {
    let mut part = Vec::from_iter(points.iter().copied().take_while(|point| point.0 < end));
    part.push((end, interpolate(points, end)));
    let strips = part.windows(2);
    strips
        .map(|s| (s[1].0 - s[0].0) * s[0].1.midpoint(s[1].1))
        .sum()
}

/// The slope of the least-squares line.
pub fn slope(points: &[(f64, f64)]) -> f64 {
    let centre = mean(points.iter().map(|point| point.0));
    mean(points.iter().map(|(x, y)| (x - centre) * y))
        / mean(points.iter().map(|(x, _)| (x - centre).powi(2)))
}

/// Interpolates linearly in the first segment that contains `x`. It is NaN if there is none.
pub fn interpolate(points: &[(f64, f64)], x: f64) -> f64 {
    let mut segments = points.iter().zip(points.iter().skip(1));
    let segment = segments.find(|(a, b)| a.0 != b.0 && (a.0 - x) * (b.0 - x) <= 0.0);
    segment.map_or(f64::NAN, |(a, b)| {
        a.1 + (b.1 - a.1) * (x - a.0) / (b.0 - a.0)
    })
}

/// The zero of an increasing function, by bisection, or the end of the range if it stays negative.
pub fn root(mut range: Range<f64>, function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..60 {
        let middle = (range.start + range.end) / 2.0;
        if function(middle) < 0.0 {
            range.start = middle;
        } else {
            range.end = middle;
        }
    }
    range.end
}

/// Linear least squares. Each row holds the values of the basis functions and the value to fit.
pub fn least_squares<const N: usize>(rows: impl IntoIterator<Item = ([f64; N], f64)>) -> [f64; N] {
    let (mut matrix, mut right) = (SMatrix::<f64, N, N>::zeros(), SVector::<f64, N>::zeros());
    for (terms, value) in rows {
        let terms = SVector::from(terms);
        matrix += terms * terms.transpose();
        right += terms * value;
    }
    let factors = matrix.cholesky();
    factors.map_or([f64::NAN; N], |factors| factors.solve(&right).into())
}
