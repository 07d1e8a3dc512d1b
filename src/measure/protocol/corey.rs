//! Corey's power laws, fitted to measured relative permeabilities by least squares.

/// Fewer points leave the six parameters undetermined.
const MIN_POINTS: usize = 3;
/// The residual saturations are tried in hundredths up to this, and the exponents in tenths.
const MAX_RESIDUAL: f64 = 0.7;
const EXPONENTS: std::ops::RangeInclusive<u32> = 10..=80;

/// One stage's result. Each pair begins with the wetting fluid.
#[derive(Debug, Clone, Copy)]
pub struct Point {
    /// The wetting fluid's.
    pub saturation: f64,
    pub relative_permeabilities: [f64; 2],
    /// NaN if a fluid was nowhere pure.
    pub capillary_pressure: f64,
}

/// Each pair begins with the wetting fluid.
#[derive(Debug, Clone, Copy, Default)]
pub struct Corey {
    pub residuals: [f64; 2],
    pub endpoints: [f64; 2],
    pub exponents: [f64; 2],
    /// The root mean square of the differences from the points.
    pub error: f64,
}

impl Corey {
    /// `None` for too few points. All of them lie between the residuals, where the laws hold.
    pub fn fit(points: &[Point]) -> Option<Self> {
        let hundredths = |role: usize| {
            let own = points
                .iter()
                .map(|at| [at.saturation, 1.0 - at.saturation][role]);
            let least = own.fold(MAX_RESIDUAL, f64::min);
            (0..=(100.0 * least).round() as u32).map(|n| f64::from(n) / 100.0)
        };
        let pairs =
            hundredths(0).flat_map(|first| hundredths(1).map(move |second| [first, second]));
        let pairs =
            pairs.filter(|[first, second]| points.len() >= MIN_POINTS && first + second < 0.95);
        let fits = pairs.map(|residuals| Self::with_residuals(points, residuals));
        fits.min_by(|a, b| a.error.total_cmp(&b.error))
    }

    /// An endpoint is at most one, unless a point is more.
    fn with_residuals(points: &[Point], residuals: [f64; 2]) -> Self {
        let (mut fit, mut squares) = (Self::default(), 0.0);
        fit.residuals = residuals;
        for role in 0..2 {
            let measured = points.iter().map(|at| at.relative_permeabilities[role]);
            let greatest = measured.clone().fold(1.0, f64::max);
            let mobile = Vec::from_iter(points.iter().map(|at| fit.mobile(role, at.saturation)));
            let with_exponent = |tenths: u32| {
                let exponent = f64::from(tenths) / 10.0;
                let [mut shapes, mut products, mut values] = [0.0; 3];
                for (share, value) in mobile.iter().zip(measured.clone()) {
                    let shape = share.powf(exponent);
                    shapes += shape * shape;
                    products += shape * value;
                    values += value * value;
                }
                let endpoint = (products / shapes.max(f64::MIN_POSITIVE)).clamp(0.0, greatest);
                let misfit = values - endpoint * (2.0 * products - endpoint * shapes);
                (misfit.max(0.0), endpoint, exponent)
            };
            let best = EXPONENTS
                .map(with_exponent)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let (misfit, endpoint, exponent) = best.unwrap_or_default();
            (fit.endpoints[role], fit.exponents[role]) = (endpoint, exponent);
            squares += misfit;
        }
        fit.error = (squares / (2 * points.len()) as f64).sqrt();
        fit
    }

    /// A fluid's share of the range between the residuals.
    fn mobile(&self, role: usize, wetting_saturation: f64) -> f64 {
        let own = [wetting_saturation, 1.0 - wetting_saturation][role];
        let range = 1.0 - self.residuals[0] - self.residuals[1];
        ((own - self.residuals[role]) / range).clamp(0.0, 1.0)
    }

    pub fn at(&self, role: usize, wetting_saturation: f64) -> f64 {
        self.endpoints[role]
            * self
                .mobile(role, wetting_saturation)
                .powf(self.exponents[role])
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;

    pub const SANDSTONE: Corey = Corey {
        residuals: [0.15, 0.25],
        endpoints: [0.3, 0.9],
        exponents: [3.5, 1.8],
        error: 0.0,
    };

    pub fn points_of(corey: &Corey) -> Vec<Point> {
        let point = |saturation: f64| Point {
            relative_permeabilities: [0, 1].map(|role| corey.at(role, saturation)),
            capillary_pressure: 2000.0 / saturation,
            saturation,
        };
        [0.15, 0.2, 0.35, 0.5, 0.65, 0.75].map(point).into()
    }

    #[test]
    fn a_fit_finds_the_law_that_made_its_points() {
        let points = points_of(&SANDSTONE);
        let fit = Corey::fit(&points).unwrap();
        assert_eq!((fit.residuals, fit.exponents), ([0.15, 0.25], [3.5, 1.8]));
        assert!((fit.endpoints[0] - 0.3).abs() + (fit.endpoints[1] - 0.9).abs() + fit.error < 1e-7);
        assert!(Corey::fit(&points[..2]).is_none());
    }
}
