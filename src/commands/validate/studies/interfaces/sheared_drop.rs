//! A 2D drop as viscous as its surroundings, midway between walls at y = ±h that slide along x.

use std::f64::consts::TAU;

use crate::base::Vector;
use crate::commands::validate::analysis::{
    COMPUTED, Findings, RunOutput, least_squares, phase_mean, volume,
};

pub fn analyse(run: &RunOutput) -> Findings {
    let (case, flow) = (&run.case, run.last());
    let (radius, half_gap) = (run.equivalent_radius(volume(flow, 0)), case.domain.max.y);
    let shear = run.wall_speed(1, true, 0) / half_gap;
    let capillary_number = case.fluids[1].viscosity * shear * radius / run.tension(0, 1);
    let exact = capillary_number * confinement(radius / half_gap);

    let centre = Vector::from_fn(|axis, _| phase_mean(flow, 0, |cell| flow.positions[cell][axis]));
    let points = run
        .interface_points(flow, 0)
        .into_iter()
        .map(|point| point - centre);
    let outline: Vec<_> = points
        .map(|offset| (offset.y.atan2(offset.x), offset.norm()))
        .collect();
    let terms = |angle: f64| [1.0, (2.0 * angle).cos(), (2.0 * angle).sin()];
    let [mean_radius, cosine, sine] =
        least_squares(outline.iter().map(|&(angle, r)| (terms(angle), r)));
    // This is Taylor's (L - B) / (L + B), where L and B are the longest and the shortest diameter.
    let deformation = cosine.hypot(sine) / mean_radius;

    let mut findings = Findings::new(run, "angle from the flow (degrees)", "radius over its mean");
    findings.add("deformation", deformation);
    findings.add("deformation_error", deformation / exact - 1.0);
    findings.add("tilt", sine.atan2(cosine).to_degrees() / 2.0);
    let computed = outline
        .iter()
        .map(|(angle, r)| (angle.to_degrees(), r / mean_radius));
    findings.dots(COMPUTED, computed);
    let angles = (-36..=36).map(|step| TAU * f64::from(step) / 72.0);
    let theory = angles.map(|angle| (angle.to_degrees(), 1.0 + exact * (2.0 * angle).sin()));
    findings.line("first order in Ca", theory);
    findings
}

/// The deformation over the capillary number in Stokes flow, to first order in that number, for a
/// radius `r` in half gaps. Without walls it is 1 in 2D.
///
/// Outside the drop, tension adds the stream function A (1 - r² / 3 s²) cos 2θ at distance s. The
/// walls reflect each of its Fourier modes as (a cosh ky + b y sinh ky) cos kx, and the cos 2θ part
/// of that on the drop's surface weakens the tension's own 2 A / 3.
fn confinement(r: f64) -> f64 {
    const STEP: f64 = 0.01;
    let modes = (0..2000).map(|index| {
        let k = (f64::from(index) + 0.5) * STEP;
        let value = (2.0 - k * r * r / 3.0) * (-k).exp();
        let slope = 2.0 * (-k).exp() - k * value;
        let (cosh, sinh) = (k.cosh(), k.sinh());
        let a = (value * (sinh + k * cosh) - slope * sinh) / (sinh * cosh + k);
        let b = (slope * cosh - value * k * sinh) / (sinh * cosh + k);
        (a * k + b) * k * r * r / 2.0 + b * k.powi(3) * r.powi(4) / 12.0
    });
    1.0 / (1.0 - 1.5 * STEP * modes.sum::<f64>())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::validate::studies::synthetic::{SyntheticRun, tanh_profile};

    #[test]
    fn confinement_agrees_with_a_finite_difference_solution() {
        // The factors are from Stokes flow under a ring of force, with 80 and 64 nodes to the
        // radius. They include the fourth mode.
        for (radius, factor) in [(0.0, 1.0), (0.25, 1.0965), (0.5, 1.448)] {
            assert!((confinement(radius) / factor - 1.0).abs() < 0.007);
        }
    }

    #[test]
    fn a_prescribed_deformation_is_recovered_off_centre() {
        let mut run = SyntheticRun::new("colour-sheared-drop", "ca-0.05");
        run.set_fraction(|position| {
            let offset = position - Vector::new(3.3, 0.2, 0.0);
            let mode = (2.0 * (offset.y.atan2(offset.x) - 40_f64.to_radians())).cos();
            tanh_profile(20.0 * (1.0 + 0.072 * mode) - offset.norm())
        });
        run.assert_measures(&[
            ("deformation", 0.072, 2e-4),
            ("deformation_error", 0.0, 0.01),
            ("tilt", 40.0, 0.2),
        ]);
    }
}
