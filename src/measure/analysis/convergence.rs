//! How far curves lie apart, between runs and under refinement.

/// Points in ascending order of their first coordinate.
pub type Curve = Vec<(f64, f64)>;

/// The root mean square of the difference where both curves exist, and that of the reference there.
pub fn rms_difference(curve: &Curve, reference: &Curve) -> (f64, f64) {
    let at = |x: f64| {
        let later = curve.partition_point(|point| point.0 < x);
        match (curve.get(later.wrapping_sub(1)), curve.get(later)) {
            (_, Some(exact)) if exact.0 == x => Some(exact.1),
            (Some(a), Some(b)) => Some(a.1 + (b.1 - a.1) * (x - a.0) / (b.0 - a.0)),
            _ => None,
        }
    };
    let pairs = reference.iter().filter_map(|&(x, y)| Some((at(x)? - y, y)));
    let add =
        |sum: [f64; 3], (gap, y): (f64, f64)| [sum[0] + gap * gap, sum[1] + y * y, sum[2] + 1.0];
    let [gaps, values, count] = pairs.fold([0.0; 3], add);
    ((gaps / count).sqrt(), (values / count).sqrt())
}

/// The order of convergence that gives these two successive changes, or NaN if none from 0.1 to 8
/// does.
pub fn observed_order([coarse, middle, fine]: [f64; 3], changes: [f64; 2]) -> f64 {
    let falls_faster = |order: f64| {
        let change = |from: f64, to: f64| from.powf(order) - to.powf(order);
        change(coarse, middle) / change(middle, fine) >= changes[0] / changes[1]
    };
    let orders = (10..=800).map(|hundredths| f64::from(hundredths) / 100.0);
    let mut too_low = orders.take_while(|&order| !falls_faster(order));
    (too_low.by_ref().last())
        .filter(|&order| order < 8.0)
        .unwrap_or(f64::NAN)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn curves_are_compared_where_both_exist() {
        let reference = vec![(0.0, 4.0), (1.0, 4.0), (2.0, 4.0), (9.0, 100.0)];
        let (gap, size) = rms_difference(&vec![(0.0, 3.0), (3.0, 6.0)], &reference);
        assert_near(gap, (2.0_f64 / 3.0).sqrt(), 1e-12);
        assert_near(size, 4.0, 1e-12);
        assert!(rms_difference(&Curve::new(), &reference).0.is_nan());
    }

    #[test]
    fn an_order_is_found_at_uneven_ratios_and_not_without_convergence() {
        let spacings = [0.05, 0.04, 0.02];
        let [a, b, c] = spacings.map(|spacing: f64| spacing.powf(1.5));
        assert_near(observed_order(spacings, [a - b, b - c]), 1.5, 0.011);
        assert!(observed_order([0.04, 0.02, 0.01], [1.0, 2.0]).is_nan());
        assert!(observed_order([0.04, 0.02, 0.01], [0.0, 0.0]).is_nan());
    }
}
