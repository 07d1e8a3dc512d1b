//! Fluids at rest in concentric shells about the origin, the innermost listed first.

use super::cells::top_speed;
use super::{COMPUTED, Findings, Record, largest, mean, smallest, volume};
use crate::base::Vector;
use crate::measure::Style;
use crate::solver::Snapshot;

/// The least fraction of a cell whose pressure counts as its fluid's.
const PURE: f64 = 0.999;

pub fn analyse(record: &Record) -> Findings {
    let (case, flow) = (&record.case, record.last());
    let outermost = case.fluids.len() - 1;
    let curvatures = (case.domain.dimensions - 1) as f64;
    // Summed over the interfaces, as in Leclaire et al. (2014), eq. 26.
    let (mut tension, mut implied_tension) = (0.0, 0.0);
    let enclosed = |inner: usize| (0..=inner).map(|fluid| volume(flow, fluid)).sum();
    let radii = Vec::from_iter((0..outermost).map(|inner| record.radius(enclosed(inner))));
    // A particle's pressure feels an interface from further off than its fraction does.
    let margin = match case.solver.method.is_lattice() {
        true => 0.0,
        false => 2.5 * case.solver.smoothing * case.solver.spacing,
    };
    let pressure = |fluid| {
        let is_clear = |place: &Vector| radii.iter().all(|r| (place.norm() - r).abs() >= margin);
        pressure(flow, fluid, is_clear)
    };
    let mut jumps = Vec::new();
    for (inner, &radius) in radii.iter().enumerate() {
        let own_tension = record.tension(inner, inner + 1);
        tension += own_tension;
        implied_tension += (pressure(inner) - pressure(inner + 1)) * radius / curvatures;
        jumps.push((radius, curvatures * own_tension / radius));
    }

    let mut findings = Findings::new(record, "x", "pressure over the exact one at the centre");
    findings.add("tension", tension);
    findings.add("laplace_error", (implied_tension / tension - 1.0).abs());
    findings.add("top_speed", top_speed(flow));
    let surface = record.surface(flow, 0);
    let radii = || surface.iter().map(Vector::norm);
    findings.add(
        "out_of_round",
        (largest(radii()) - smallest(radii())) / mean(radii()),
    );

    let exact = |x: f64| -> f64 {
        let beyond = jumps.iter().filter(|(radius, _)| x < *radius);
        beyond.map(|(_, jump)| jump).sum()
    };
    let outside = pressure(outermost);
    let mut row = Vec::from_iter(flow.positions.iter().zip(&flow.pressures));
    let on_axis = 0.0..case.solver.spacing;
    row.retain(|(place, _)| on_axis.contains(&place.y) && on_axis.contains(&place.z));
    row.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
    let computed = row
        .iter()
        .map(|&(place, p)| (place.x, (p - outside) / exact(0.0)));
    findings.draw(COMPUTED, Style::Line, computed);
    let steps = row
        .iter()
        .map(|(place, _)| (place.x, exact(place.x.abs()) / exact(0.0)));
    findings.draw("exact", Style::Dots, steps);
    findings
}

fn pressure(flow: &Snapshot, fluid: usize, is_clear: impl Fn(&Vector) -> bool) -> f64 {
    let counts = |&i: &usize| flow.fractions[fluid][i] > PURE && is_clear(&flow.positions[i]);
    let elements = (0..flow.positions.len()).filter(counts);
    mean(elements.map(|element| flow.pressures[element]))
}

#[cfg(test)]
mod tests {
    use crate::commands::validate::studies::testing::{Synthetic, diffuse};

    #[test]
    fn a_jump_a_tenth_too_high_is_found_in_2d_and_3d() {
        for (name, label, radius, jump) in [
            ("colour-laplace", "v1/1e-2", 20.0, 0.01 / 20.0),
            ("colour-laplace-3d", "", 24.0, 0.02 / 24.0),
        ] {
            let mut run = Synthetic::new(name, label);
            run.paint(|place| diffuse(radius - place.norm()));
            run.end().pressures = run.field(|x| 3.0 + 1.1 * jump * diffuse(radius - x.norm()));
            // The tails of the interface add 0.3 % to the radius.
            run.assert_measures(&[
                ("laplace_error", 0.103, 0.002),
                ("out_of_round", 0.0, 0.003),
            ]);
        }
    }

    #[test]
    fn the_jumps_of_three_fluids_add_up() {
        let mut run = Synthetic::new("colour-laplace-three-fluids", "d20-v20");
        let jump = |radius: f64, r: f64| if r < radius { 0.08 / radius } else { 0.0 };
        run.end().pressures = run.field(|x| jump(20.0, x.norm()) + jump(40.0, x.norm()));
        run.assert_measures(&[("laplace_error", 0.0, 0.003)]);
    }

    #[test]
    fn a_square_is_not_round() {
        Synthetic::new("colour-square-drop", "d1-v1").assert_measures(&[(
            "out_of_round",
            0.35,
            0.03,
        )]);
    }
}
