//! Two layers, the first below x = 0, between plates that oscillate along y in opposition
//! (Leclaire et al. 2014, 3.4).

use std::f64::consts::TAU;

use nalgebra::Complex;

use crate::case::Case;
use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput, least_squares};

/// The amplitude is fitted over this many periods at the end of the run.
const PERIODS: f64 = 2.0;

pub fn analyse(run: &RunOutput, speed: f64, frequency: f64) -> Findings {
    let (case, flow) = (&run.case, run.last());
    let mut history = run.probe_history("across");
    history.retain(|rows| rows[0]["time"] >= flow.time - PERIODS / frequency);
    let amplitude = |cell: usize| {
        let [sine, cosine, _] = least_squares(history.iter().map(|rows| {
            let (sin, cos) = (TAU * frequency * rows[cell]["time"]).sin_cos();
            ([sin, cos, 1.0], rows[cell]["velocity_y"])
        }));
        sine.hypot(cosine) / speed
    };

    let (mut computed, mut exact) = (Vec::new(), Vec::new());
    let heavy = case.fluids[0].density;
    for (cell, x) in flow.positions.iter().map(|position| position.x).enumerate() {
        computed.push((x, amplitude(cell) * run.density(flow, cell) / heavy));
        let density = case.fluids[usize::from(x > 0.0)].density;
        exact.push((x, velocity(case, frequency, x).norm() * density / heavy));
    }

    let mut findings = Findings::new(run, "x", "amplitude of momentum, over the first plate's");
    // This is the norm of the paper's table 9.
    let errors = computed.iter().zip(&exact).map(|(a, b)| (a.1 - b.1).abs());
    findings.add(
        "momentum_error",
        errors.sum::<f64>() / (exact.len() - 1) as f64,
    );
    findings.dots(COMPUTED, computed);
    findings.line("exact", exact);
    findings
}

/// The complex amplitude of the velocity, over the upper plate's. Each fluid forms a Stokes layer,
/// and their shear stresses are equal at x = 0.
fn velocity(case: &Case, frequency: f64, x: f64) -> Complex<f64> {
    let (half_gap, plates) = (case.domain.max.x, [-1.0, 1.0]);
    let wave_numbers = [0, 1].map(|layer| {
        let fluid = &case.fluids[layer];
        Complex::new(0.0, TAU * frequency * fluid.density / fluid.viscosity).sqrt()
    });
    let (mut forcing, mut resistance) = (Complex::from(0.0), Complex::from(0.0));
    for ((fluid, wave_number), plate) in case.fluids.iter().zip(wave_numbers).zip(plates) {
        let friction = fluid.viscosity * wave_number / (wave_number * half_gap).sinh();
        forcing += friction * plate;
        resistance += friction * (wave_number * half_gap).cosh();
    }
    let layer = usize::from(x > 0.0);
    let shape = |distance: f64| {
        (wave_numbers[layer] * distance).sinh() / (wave_numbers[layer] * half_gap).sinh()
    };
    plates[layer] * shape(x.abs()) + forcing / resistance * shape(half_gap - x.abs())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::validate::studies::synthetic::SyntheticRun;

    #[test]
    fn the_exact_solution_meets_its_equation_and_conditions() {
        let case = SyntheticRun::new("colour-plates", "d100-v100/32").case;
        let (u, step) = (|x: f64| velocity(&case, 1e-3, x), 1e-3);
        assert!((u(-15.5) + 1.0).norm() < 1e-12 && (u(15.5) - 1.0).norm() < 1e-12);
        let stresses = [(0, -1e-7), (1, 1e-7)]
            .map(|(layer, x)| case.fluids[layer].viscosity * (u(x) - u(0.0)) / x);
        assert!((stresses[0] / stresses[1] - 1.0).norm() < 1e-3);
        for (fluid, x) in case.fluids.iter().zip([-7.0, 7.0]) {
            let friction = fluid.viscosity * (u(x + step) - 2.0 * u(x) + u(x - step)) / step / step;
            let inertia = fluid.density * Complex::new(0.0, TAU * 1e-3) * u(x);
            assert!((friction / inertia - 1.0).norm() < 1e-5);
        }
    }

    #[test]
    fn the_probes_recover_the_exact_amplitude_at_every_size() {
        for cells in [32, 64, 96, 128] {
            let run = SyntheticRun::new("colour-plates", &format!("d100-v100/{cells}"));
            run.write_probes(&["velocity_y"], |position, time| {
                let phasor = Complex::from_polar(1e-4, TAU * 1e-3 * time);
                (velocity(&run.case, 1e-3, position.x) * phasor).im
            });
            run.assert_measures(&[("momentum_error", 0.0, 1e-9)]);
            let steps = run.case.probes[0].every / run.case.solver.time_step.unwrap();
            assert!((steps - steps.round()).abs() < 1e-9);
        }
    }
}
