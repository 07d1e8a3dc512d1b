//! The slip velocity that a case's drag law gives. It is computed independently of the kernels, so
//! that it can serve as their reference.

use crate::case::{Case, Drag, DragLaw, Fluid, Slip};
use crate::commands::validate::analysis::root;

/// The speed of the second fluid relative to the first, in a mixture at rest.
pub fn slip_speed(case: &Case, alpha: f64) -> f64 {
    let drag = match case.mixture.as_ref().map(|mixture| &mixture.slip) {
        Some(Slip::Drag(drag)) => drag,
        Some(Slip::Constant(slip)) => return slip.norm(),
        None => return f64::NAN,
    };
    let (carrier, dispersed) = (&case.fluids[0], &case.fluids[1]);
    let gravity = case.domain.gravity.norm();
    let speed = terminal_speed(drag, [carrier, dispersed], 1.0 - alpha, gravity);
    if !drag.inversion {
        return speed;
    }
    let inverted = (1.0 + (20.0 * alpha - 10.0).tanh()) / 2.0;
    speed + inverted * (terminal_speed(drag, [dispersed, carrier], alpha, gravity) - speed)
}

/// `voidage` is the volume fraction of the continuous fluid.
fn terminal_speed(
    drag: &Drag,
    [continuous, dispersed]: [&Fluid; 2],
    voidage: f64,
    gravity: f64,
) -> f64 {
    let viscous_speed = continuous.viscosity / (continuous.density * drag.diameter);
    let weight = (dispersed.density - continuous.density).abs() * gravity * drag.diameter.powi(2);
    let stokes_reynolds = weight / (18.0 * continuous.viscosity * viscous_speed);
    let drag_over_stokes = |reynolds: f64| match drag.law {
        DragLaw::BrethourHirt => 1.0 + 0.7 * reynolds / 24.0,
        DragLaw::SchillerNaumann if reynolds < 1000.0 => 1.0 + 0.15 * reynolds.powf(0.687),
        DragLaw::SchillerNaumann => 0.44 * reynolds / 24.0,
    };
    let reynolds = |stokes: f64| {
        root(0.0..stokes, |guess| {
            guess * drag_over_stokes(guess) - stokes
        })
    };
    let richardson_zaki_exponent = match reynolds(stokes_reynolds) {
        _ if !drag.richardson_zaki => 0.0,
        ..0.2 => 4.65,
        single @ ..1.0 => 4.35 * single.powf(-0.03),
        single @ ..500.0 => 4.45 * single.powf(-0.1),
        _ => 2.39,
    };
    viscous_speed
        * reynolds(stokes_reynolds * voidage.powf(drag.hindering))
        * voidage.powf(richardson_zaki_exponent)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::validate::studies::synthetic::SyntheticRun;

    #[test]
    fn single_grains_settle_as_in_fontys_thesis() {
        for (label, speed) in [("0.8mm", 0.1260), ("1.3mm", 0.1961), ("5mm", 0.4952)] {
            let found = slip_speed(&SyntheticRun::new("sand-grains", label).case, 0.0);
            assert!((found / speed - 1.0).abs() < 1e-3, "{label}: {found}");
        }
    }
}
