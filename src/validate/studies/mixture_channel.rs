//! Mixture Poiseuille flow between walls at y = -1 and 1 (Fonty 2019, 3.5.2 and appendix D). Slip
//! towards the upper wall balances a constant diffusivity, and both fluids have one kinematic
//! viscosity.

use super::{COMPUTED, Findings, Record, mean};
use crate::output::Style;

pub struct Exact {
    peclet: f64,
    /// The fraction on the centre line.
    centre: f64,
    /// The dispersed fluid's density over the carrier's, less one.
    lightness: f64,
}

impl Exact {
    fn fraction(&self, y: f64) -> f64 {
        self.centre * (self.peclet * y).exp()
    }

    /// Over F / 3 nu, by quadrature of (M u')' = -3 M, where M is the relative density.
    fn velocity(&self, y: f64) -> f64 {
        let density = |y: f64| 1.0 + self.lightness * self.fraction(y);
        let weight = |y: f64| y + self.lightness * self.fraction(y) / self.peclet;
        let integral = |to: f64, value: &dyn Fn(f64) -> f64| {
            let places = (0..400).map(|i| -1.0 + (to + 1.0) * (f64::from(i) + 0.5) / 400.0);
            (to + 1.0) * mean(places.map(|y| value(y) / density(y)))
        };
        let balance = integral(1.0, &weight) / integral(1.0, &|_| 1.0);
        3.0 * integral(y, &|y| balance - weight(y))
    }
}

pub fn analyse(record: &Record, peclet: f64, mean_fraction: f64) -> Findings {
    let (case, flow) = (&record.case, record.last());
    let [carrier, dispersed] = [&case.fluids[0], &case.fluids[1]];
    let exact = Exact {
        peclet,
        centre: mean_fraction * peclet / peclet.sinh(),
        lightness: dispersed.density / carrier.density - 1.0,
    };
    let unit = case.domain.gravity.x * carrier.density / (3.0 * carrier.viscosity);
    let heights = || flow.positions.iter().map(|place| place.y);
    let error = |values: Vec<f64>, exact: &dyn Fn(f64) -> f64| {
        let pairs: Vec<_> = values.into_iter().zip(heights().map(exact)).collect();
        let squares = mean(pairs.iter().map(|(value, exact)| (value - exact).powi(2)));
        (squares / mean(pairs.iter().map(|(_, exact)| exact * exact))).sqrt()
    };
    let speeds: Vec<_> = flow
        .velocities
        .iter()
        .map(|velocity| velocity.x / unit)
        .collect();

    let mut findings = Findings::new(record, "fraction, and velocity over F / 3 nu", "height (m)");
    findings.add("spacing", case.solver.spacing);
    findings.add(
        "fraction_error",
        error(flow.fractions[1].clone(), &|y| exact.fraction(y)),
    );
    findings.add(
        "velocity_error",
        error(speeds.clone(), &|y| exact.velocity(y)),
    );
    let both = flow.fractions[1]
        .iter()
        .copied()
        .zip(heights())
        .chain(speeds.into_iter().zip(heights()));
    findings.draw(COMPUTED, Style::Dots, both);
    let levels = || (0..=200).map(|i| f64::from(i) / 100.0 - 1.0);
    findings.draw(
        "exact fraction",
        Style::Line,
        levels().map(|y| (exact.fraction(y), y)),
    );
    findings.draw(
        "exact velocity",
        Style::Line,
        levels().map(|y| (exact.velocity(y), y)),
    );
    findings
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quadrature_gives_the_closed_form() {
        let exact = Exact {
            peclet: 7.25773,
            centre: 5.1146e-4,
            lightness: 1.23 / 1000.0 - 1.0,
        };
        // From the dilogarithms of the thesis's eq. D.13.
        for (y, velocity) in [(-0.5, 1.21841), (0.0, 1.68687), (0.9, 0.537), (1.0, 0.0)] {
            assert!(
                (exact.velocity(y) - velocity).abs() < 3e-4,
                "{y}: {}",
                exact.velocity(y)
            );
        }
    }
}
