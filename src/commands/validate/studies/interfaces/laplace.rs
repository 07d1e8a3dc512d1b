//! Fluids at rest in concentric shells about the origin, the innermost listed first.

use crate::base::Vector;
use crate::commands::validate::analysis::{
    COMPUTED, Findings, RunOutput, largest, mean, smallest, top_speed, volume,
};
use crate::solver::Snapshot;

/// An element's pressure counts as a fluid's only above this fraction of that fluid.
const PURE_FRACTION: f64 = 0.999;

pub fn analyse(run: &RunOutput) -> Findings {
    let (case, flow) = (&run.case, run.last());
    let outermost = case.fluids.len() - 1;
    let curvatures = (case.domain.dimensions - 1) as f64;
    // The tensions are summed over the interfaces, as in Leclaire et al. (2014), eq. 26.
    let (mut tension, mut implied_tension) = (0.0, 0.0);
    let enclosed = |inner: usize| (0..=inner).map(|fluid| volume(flow, fluid)).sum();
    let radii = Vec::from_iter((0..outermost).map(|inner| run.equivalent_radius(enclosed(inner))));
    // An interface affects a particle's pressure from further away than it affects its fraction.
    let margin = match case.solver.method.is_lattice() {
        true => 0.0,
        false => 2.5 * case.solver.smoothing * case.solver.spacing,
    };
    let pressure = |fluid| {
        let is_in_bulk =
            |position: &Vector| radii.iter().all(|r| (position.norm() - r).abs() >= margin);
        bulk_pressure(flow, fluid, is_in_bulk)
    };
    let mut jumps = Vec::new();
    for (inner, &radius) in radii.iter().enumerate() {
        let own_tension = run.tension(inner, inner + 1);
        tension += own_tension;
        implied_tension += (pressure(inner) - pressure(inner + 1)) * radius / curvatures;
        jumps.push((radius, curvatures * own_tension / radius));
    }

    let mut findings = Findings::new(run, "x", "pressure over the exact one at the centre");
    findings.add("tension", tension);
    findings.add("laplace_error", (implied_tension / tension - 1.0).abs());
    findings.add("top_speed", top_speed(flow));
    let surface = run.interface_points(flow, 0);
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
    row.retain(|(position, _)| on_axis.contains(&position.y) && on_axis.contains(&position.z));
    row.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
    let computed = row
        .iter()
        .map(|&(position, p)| (position.x, (p - outside) / exact(0.0)));
    findings.line(COMPUTED, computed);
    let steps = row
        .iter()
        .map(|(position, _)| (position.x, exact(position.x.abs()) / exact(0.0)));
    findings.dots("exact", steps);
    findings
}

fn bulk_pressure(flow: &Snapshot, fluid: usize, is_in_bulk: impl Fn(&Vector) -> bool) -> f64 {
    let counts =
        |&i: &usize| flow.fractions[fluid][i] > PURE_FRACTION && is_in_bulk(&flow.positions[i]);
    let elements = (0..flow.positions.len()).filter(counts);
    mean(elements.map(|element| flow.pressures[element]))
}

#[cfg(test)]
mod tests {
    use crate::commands::validate::studies::synthetic::{SyntheticRun, tanh_profile};

    #[test]
    fn a_jump_a_tenth_too_high_is_found_in_2d_and_3d() {
        for (name, label, radius, jump) in [
            ("colour-laplace", "v1/1e-2", 20.0, 0.01 / 20.0),
            ("colour-laplace-3d", "", 24.0, 0.02 / 24.0),
        ] {
            let mut run = SyntheticRun::new(name, label);
            run.set_fraction(|position| tanh_profile(radius - position.norm()));
            run.end().pressures = run.field(|x| 3.0 + 1.1 * jump * tanh_profile(radius - x.norm()));
            // The tails of the interface add 0.3 % to the radius.
            run.assert_measures(&[
                ("laplace_error", 0.103, 0.002),
                ("out_of_round", 0.0, 0.003),
            ]);
        }
    }

    #[test]
    fn the_jumps_of_three_fluids_add_up() {
        let mut run = SyntheticRun::new("colour-laplace-three-fluids", "d20-v20");
        let jump = |radius: f64, r: f64| if r < radius { 0.08 / radius } else { 0.0 };
        run.end().pressures = run.field(|x| jump(20.0, x.norm()) + jump(40.0, x.norm()));
        run.assert_measures(&[("laplace_error", 0.0, 0.003)]);
    }

    #[test]
    fn a_square_is_not_round() {
        SyntheticRun::new("colour-square-drop", "d1-v1").assert_measures(&[(
            "out_of_round",
            0.35,
            0.03,
        )]);
    }
}
