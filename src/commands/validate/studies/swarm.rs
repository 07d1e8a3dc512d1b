//! The slip that a case's closure asks for, worked out apart from the solver.

use super::root;
use crate::case::{Case, Drag, DragLaw, Fluid, Slip};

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

/// `room` is the fraction of the fluid around the particles.
fn terminal_speed(drag: &Drag, [around, inside]: [&Fluid; 2], room: f64, gravity: f64) -> f64 {
    let unit_speed = around.viscosity / (around.density * drag.diameter);
    let weight = (inside.density - around.density).abs() * gravity * drag.diameter.powi(2);
    let lone_stokes = weight / (18.0 * around.viscosity * unit_speed);
    let over_stokes = |reynolds: f64| match drag.law {
        DragLaw::BrethourHirt => 1.0 + 0.7 * reynolds / 24.0,
        DragLaw::SchillerNaumann if reynolds < 1000.0 => 1.0 + 0.15 * reynolds.powf(0.687),
        DragLaw::SchillerNaumann => 0.44 * reynolds / 24.0,
    };
    let reynolds = |stokes: f64| root(0.0..stokes, |guess| guess * over_stokes(guess) - stokes);
    let crowding = match reynolds(lone_stokes) {
        _ if !drag.richardson_zaki => 0.0,
        ..0.2 => 4.65,
        lone @ ..1.0 => 4.35 * lone.powf(-0.03),
        lone @ ..500.0 => 4.45 * lone.powf(-0.1),
        _ => 2.39,
    };
    unit_speed * reynolds(lone_stokes * room.powf(drag.hindering)) * room.powf(crowding)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::validate::studies::testing::Synthetic;

    #[test]
    fn lone_grains_settle_as_in_the_thesis() {
        for (label, speed) in [("0.8mm", 0.1260), ("1.3mm", 0.1961), ("5mm", 0.4952)] {
            let found = slip_speed(&Synthetic::new("sand-grains", label).case, 0.0);
            assert!((found / speed - 1.0).abs() < 1e-3, "{label}: {found}");
        }
    }
}
