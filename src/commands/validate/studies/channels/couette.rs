//! Two layers, the first below x = 0, between walls that slide along y (Leclaire et al. 2014, 3.1).

use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput, largest};

pub fn analyse(run: &RunOutput) -> Findings {
    let (flow, fluids) = (run.last(), &run.case.fluids);
    let half_gap = run.case.domain.max.x;
    let walls = [false, true].map(|upper| run.wall_speed(0, upper, 1));
    let (first, second) = (fluids[0].viscosity, fluids[1].viscosity);
    let at_interface = (first * walls[0] + second * walls[1]) / (first + second);
    let layer = |x: f64| usize::from(x > 0.0);
    let exact = |x: f64| at_interface + (walls[layer(x)] - at_interface) * x.abs() / half_gap;

    let cells = flow.positions.iter().zip(&flow.velocities);
    let profile = cells.map(|(position, velocity)| (position.x, velocity.y));
    let momentum_errors = profile.clone().enumerate().map(|(cell, (x, speed))| {
        (run.density(flow, cell) * speed - fluids[layer(x)].density * exact(x)).abs()
    });
    let velocity_errors = profile.clone().map(|(x, speed)| (speed - exact(x)).abs());

    let mut findings = Findings::new(run, "x", "velocity");
    // This is the norm of the paper's table 3.
    let intervals = (flow.positions.len() - 1) as f64;
    findings.add("momentum_error", momentum_errors.sum::<f64>() / intervals);
    findings.add(
        "velocity_error",
        largest(velocity_errors) / largest(walls.map(f64::abs)),
    );
    findings.line(COMPUTED, profile);
    let places = (-8..=8).map(|eighths| half_gap * f64::from(eighths) / 8.0);
    findings.dots("exact", places.map(|x| (x, exact(x))));
    findings
}

#[cfg(test)]
mod tests {
    use crate::commands::validate::studies::synthetic::SyntheticRun;

    #[test]
    fn every_run_starts_from_the_exact_profile() {
        for label in [
            "d1-v1",
            "d20-v20",
            "d1000-v100",
            "d1000-v150",
            "d5000-v5000",
        ] {
            SyntheticRun::new("colour-couette", label).assert_measures(&[
                ("momentum_error", 0.0, 1e-15),
                ("velocity_error", 0.0, 1e-14),
            ]);
        }
    }

    #[test]
    fn a_velocity_error_is_weighted_by_the_density_of_its_layer() {
        let mut run = SyntheticRun::new("colour-couette", "d20-v20");
        run.end().velocities[0].y += 1e-4;
        run.assert_measures(&[
            ("momentum_error", 20.0 * 1e-4 / 159.0, 1e-15),
            ("velocity_error", 0.01, 1e-12),
        ]);
    }
}
