//! Steady flow along x between sides at y = 0 and the top of the domain.

use crate::base::Vector;
use crate::case::Condition;
use crate::commands::validate::analysis::{
    COMPUTED, Findings, RunOutput, largest, mean, pressure_gradient,
};

fn plot_profile(run: &RunOutput, reference: &str, exact: impl Fn(f64) -> f64) -> Findings {
    let (flow, height) = (run.last(), run.case.domain.max.y);
    let mut findings = Findings::new(run, "velocity (m/s)", "height (m)");
    let particles = flow.velocities.iter().zip(&flow.positions);
    findings.dots(
        COMPUTED,
        particles.map(|(velocity, position)| (velocity.x, position.y)),
    );
    let heights = (1..200).map(|i| height * f64::from(i) / 200.0);
    findings.line(reference, heights.map(|y| (exact(y), y)));
    findings
}

pub fn laminar(run: &RunOutput, profile: &[f64], exact_gradient: Option<f64>) -> Findings {
    let exact = |y: f64| {
        profile
            .iter()
            .rev()
            .fold(0.0, |sum, coefficient| sum * y + coefficient)
    };
    let mut findings = plot_profile(run, "exact", exact);
    let flow = run.last();
    // Particles near an open end are left out, as their arrangement has not yet relaxed.
    let case = &run.case;
    let margin = if case.domain.periodic[0] || case.solver.method.is_lattice() {
        0.0
    } else {
        case.solver.smoothing * case.solver.spacing
    };
    let interior = margin..=case.domain.max.x - margin;
    let particles = flow
        .velocities
        .iter()
        .zip(&flow.positions)
        .filter(|(_, position)| interior.contains(&position.x));
    let errors =
        particles.map(|(velocity, position)| (velocity - exact(position.y) * Vector::x()).norm());
    let speeds = flow
        .positions
        .iter()
        .map(|position| exact(position.y).abs());
    findings.add(
        "velocity_error",
        largest(errors.clone()) / largest(speeds.clone()),
    );
    findings.add("mean_velocity_error", mean(errors) / mean(speeds));
    if let Some(exact) = exact_gradient {
        findings.add(
            "pressure_gradient_error",
            pressure_gradient(flow) / exact - 1.0,
        );
    }
    findings
}

/// Turbulent flow that gravity drives over a smooth or a rough floor, under a slip wall.
pub fn turbulent(run: &RunOutput) -> Findings {
    let (case, depth) = (&run.case, run.case.domain.max.y);
    let friction_velocity = (case.domain.gravity.x * depth).sqrt();
    let viscosity = case.fluids[0].viscosity / case.fluids[0].density;
    let roughness = case
        .boundaries
        .iter()
        .filter_map(|boundary| match &boundary.condition {
            Condition::Wall(wall) => Some(wall.roughness),
            Condition::Open { .. } => None,
        });
    let roughness = largest(roughness);
    let law = |y: f64| match roughness > 0.0 {
        true => friction_velocity * ((y / roughness).ln() / 0.41 + 8.5),
        false => friction_velocity * ((y * friction_velocity / viscosity).ln() / 0.41 + 5.2),
    };
    let mut findings = plot_profile(run, "logarithmic law", law);
    // The mean of a logarithmic profile is its value at depth / e.
    let speed = mean(run.last().velocities.iter().map(|velocity| velocity.x));
    findings.add(
        "mean_speed_error",
        speed / law(depth / std::f64::consts::E) - 1.0,
    );
    findings
}
