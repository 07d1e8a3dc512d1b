//! Steady flow along x between sides at y = 0 and the top of the domain.

use super::{COMPUTED, Findings, Record, largest, mean, slope};
use crate::base::Vector;
use crate::case::Condition;
use crate::measure::Style;

fn compare(record: &Record, reference: &str, exact: impl Fn(f64) -> f64) -> Findings {
    let (flow, height) = (record.last(), record.case.domain.max.y);
    let mut findings = Findings::new(record, "velocity (m/s)", "height (m)");
    let particles = flow.velocities.iter().zip(&flow.positions);
    findings.draw(
        COMPUTED,
        Style::Dots,
        particles.map(|(velocity, place)| (velocity.x, place.y)),
    );
    let heights = (1..200).map(|i| height * f64::from(i) / 200.0);
    findings.draw(reference, Style::Line, heights.map(|y| (exact(y), y)));
    findings
}

pub fn laminar(record: &Record, profile: &[f64], pressure_gradient: Option<f64>) -> Findings {
    let exact = |y: f64| {
        profile
            .iter()
            .rev()
            .fold(0.0, |sum, coefficient| sum * y + coefficient)
    };
    let mut findings = compare(record, "exact", exact);
    let flow = record.last();
    // A particle that has just entered has not yet settled among its neighbours.
    let case = &record.case;
    let margin = if case.domain.periodic[0] || case.solver.method.is_lattice() {
        0.0
    } else {
        case.solver.smoothing * case.solver.spacing
    };
    let settled = margin..=case.domain.max.x - margin;
    let particles = flow
        .velocities
        .iter()
        .zip(&flow.positions)
        .filter(|(_, place)| settled.contains(&place.x));
    let errors =
        particles.map(|(velocity, place)| (velocity - exact(place.y) * Vector::x()).norm());
    let speeds = flow.positions.iter().map(|place| exact(place.y).abs());
    findings.add(
        "velocity_error",
        largest(errors.clone()) / largest(speeds.clone()),
    );
    findings.add("mean_velocity_error", mean(errors) / mean(speeds));
    if let Some(exact) = pressure_gradient {
        let along = flow.positions.iter().map(|place| place.x);
        let pressures: Vec<_> = along.zip(flow.pressures.iter().copied()).collect();
        findings.add("pressure_gradient_error", slope(&pressures) / exact - 1.0);
    }
    findings
}

/// Driven by gravity over a floor, smooth or rough, under a slip side.
pub fn turbulent(record: &Record) -> Findings {
    let (case, depth) = (&record.case, record.case.domain.max.y);
    let friction = (case.domain.gravity.x * depth).sqrt();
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
        true => friction * ((y / roughness).ln() / 0.41 + 8.5),
        false => friction * ((y * friction / viscosity).ln() / 0.41 + 5.2),
    };
    let mut findings = compare(record, "logarithmic law", law);
    // The mean of a logarithmic profile is its value at depth / e.
    let speed = mean(record.last().velocities.iter().map(|velocity| velocity.x));
    findings.add(
        "mean_speed_error",
        speed / law(depth / std::f64::consts::E) - 1.0,
    );
    findings
}
