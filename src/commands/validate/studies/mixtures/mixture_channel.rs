//! Mixture Poiseuille flow between walls at y = -1 and 1 (Fonty 2019, 3.5.2 and appendix D). Slip
//! towards the upper wall balances a constant diffusivity, and both fluids have one kinematic
//! viscosity. Gravity drives a periodic channel, and a pressure gradient one with open ends.

use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput, mean, pressure_gradient};

struct ExactSolution {
    peclet: f64,
    /// The fraction on the centre line.
    centre: f64,
    /// The dispersed fluid's density over the carrier's, minus one.
    density_contrast: f64,
    /// A periodic channel is driven by gravity, whose force is weaker where the mixture is light.
    periodic: bool,
}

impl ExactSolution {
    fn fraction(&self, y: f64) -> f64 {
        self.centre * (self.peclet * y).exp()
    }

    /// The velocity over F / 3 nu, by quadrature of (M u')' = -3 M, where M is the relative
    /// density. A pressure gradient of -F times the carrier's density makes the right side -3.
    fn velocity(&self, y: f64) -> f64 {
        let density = |y: f64| 1.0 + self.density_contrast * self.fraction(y);
        let buoyancy = if self.periodic {
            self.density_contrast
        } else {
            0.0
        };
        let weight = |y: f64| y + buoyancy * self.fraction(y) / self.peclet;
        let integral = |to: f64, value: &dyn Fn(f64) -> f64| {
            let midpoints = (0..400).map(|i| -1.0 + (to + 1.0) * (f64::from(i) + 0.5) / 400.0);
            (to + 1.0) * mean(midpoints.map(|y| value(y) / density(y)))
        };
        let balance = integral(1.0, &weight) / integral(1.0, &|_| 1.0);
        3.0 * integral(y, &|y| balance - weight(y))
    }
}

pub fn analyse(run: &RunOutput, peclet: f64, mean_fraction: f64) -> Findings {
    let (case, flow) = (&run.case, run.last());
    let [carrier, dispersed] = [&case.fluids[0], &case.fluids[1]];
    let exact = ExactSolution {
        peclet,
        centre: mean_fraction * peclet / peclet.sinh(),
        density_contrast: dispersed.density / carrier.density - 1.0,
        periodic: case.domain.periodic[0],
    };
    let driving_force = if exact.periodic {
        case.domain.gravity.x * carrier.density
    } else {
        // The case starts from the exact pressure.
        -pressure_gradient(&run.snapshots[0])
    };
    let velocity_scale = driving_force / (3.0 * carrier.viscosity);
    let heights = || flow.positions.iter().map(|position| position.y);
    let error = |values: Vec<f64>, exact: &dyn Fn(f64) -> f64| {
        let pairs: Vec<_> = values.into_iter().zip(heights().map(exact)).collect();
        let squares = mean(pairs.iter().map(|(value, exact)| (value - exact).powi(2)));
        (squares / mean(pairs.iter().map(|(_, exact)| exact * exact))).sqrt()
    };
    let speeds: Vec<_> = flow
        .velocities
        .iter()
        .map(|velocity| velocity.x / velocity_scale)
        .collect();

    let mut findings = Findings::new(run, "fraction, and velocity over F / 3 nu", "height (m)");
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
    findings.dots(COMPUTED, both);
    let sample_heights = || (0..=200).map(|i| f64::from(i) / 100.0 - 1.0);
    findings.line(
        "exact fraction",
        sample_heights().map(|y| (exact.fraction(y), y)),
    );
    findings.line(
        "exact velocity",
        sample_heights().map(|y| (exact.velocity(y), y)),
    );
    findings
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quadrature_gives_the_closed_form() {
        let exact = ExactSolution {
            peclet: 7.25773,
            centre: 5.1146e-4,
            density_contrast: 1.23 / 1000.0 - 1.0,
            periodic: true,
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

    #[test]
    fn a_pressure_gradient_gives_a_stress_that_is_linear_across_the_channel() {
        let exact = ExactSolution {
            peclet: 7.25773,
            centre: 5.1146e-4,
            density_contrast: -0.99877,
            periodic: false,
        };
        let stress = |y: f64| {
            let shear = (exact.velocity(y + 1e-3) - exact.velocity(y - 1e-3)) / 2e-3;
            (1.0 + exact.density_contrast * exact.fraction(y)) * shear
        };
        for y in [-0.9, 0.5, 0.95] {
            assert!((stress(y) - stress(0.0) + 3.0 * y).abs() < 3e-3, "{y}");
        }
        assert!(exact.velocity(1.0).abs() < 1e-12);
    }
}
