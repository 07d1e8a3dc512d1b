//! Beads, the second fluid, that rise in a 2D glass about x = 0 with straight walls.
//!
//! In the theory of Ponder, Nakamura and Kuroda, every surface that faces up releases clear liquid
//! at the beads' speed, and all of it gathers at the bottom. So the clear layer grows with the
//! width of the glass's top. Were the liquid to stay at rest, it would grow with that of the base.

use super::slip::slip_speed;
use crate::base::Vector;
use crate::commands::validate::analysis::{
    COMPUTED, Curve, Findings, RunOutput, interpolate, layer_means, mean, root, slope,
};
use crate::solver::Snapshot;

pub fn analyse(run: &RunOutput) -> Findings {
    let case = &run.case;
    let alpha = mean(run.snapshots[0].fractions[1].iter().copied());
    let rise_speed = (1.0 - alpha) * slip_speed(case, alpha);
    let [base, top] = [0.0, case.domain.max.y].map(|y| width(run, y));
    let area_under = |y: f64| y * (base + (top - base) * y / (2.0 * case.domain.max.y));

    // Only the middle of the glass is measured, because clear liquid from the walls reaches it by
    // convection alone.
    let middle = |flow: &Snapshot| profile(run, flow, base / 4.0);
    let cleared = |flow: &Snapshot| {
        let layers = middle(flow);
        let slices = layers.iter().zip(&layers[1..]).map(|(low, high)| {
            let clear_fraction = 1.0 - (low.0 + high.0) / (2.0 * alpha);
            clear_fraction.max(0.0) * (area_under(high.1) - area_under(low.1))
        });
        (flow.time, slices.sum::<f64>() + area_under(layers[0].1))
    };
    let under_front = |flow: &Snapshot| {
        let front = interpolate(&middle(flow), alpha / 2.0);
        (flow.time, area_under(front))
    };
    // The first third of the run is left out, while the film of clear liquid forms on the walls.
    let steady = &run.snapshots[run.snapshots.len() / 3..];
    let cleared: Vec<_> = steady.iter().map(cleared).collect();
    let under_front: Vec<_> = steady.iter().map(under_front).collect();

    let mut findings = Findings::new(run, "time (s)", "clear area (m2)");
    findings.add(
        "clearing_rate_error",
        slope(&cleared) / (rise_speed * top) - 1.0,
    );
    findings.add(
        "front_rate_error",
        slope(&under_front) / (rise_speed * top) - 1.0,
    );
    findings.add("gain_over_upright", slope(&cleared) / (rise_speed * base));
    findings.add_mixture_conservation(run);
    for (label, width) in [("kinematic theory", top), ("upright glass", base)] {
        let line = [0.0, case.end_time].map(|time| (time, rise_speed * width * time));
        findings.line(label, line);
    }
    findings.dots(COMPUTED, cleared);
    findings.dots("under the front", under_front);
    findings
}

fn width(run: &RunOutput, y: f64) -> f64 {
    let in_wall = |x: f64| {
        let mut solids = run.case.solids.iter();
        solids.any(|solid| solid.shape.contains(&Vector::new(x, y, 0.0)))
    };
    2.0 * root(0.0..run.case.domain.max.x, |x| f64::from(in_wall(x)) - 0.5)
}

/// The mean fraction and height of each layer within `half_width` of the axis, from the floor up.
fn profile(run: &RunOutput, flow: &Snapshot, half_width: f64) -> Curve {
    let particles = flow.fractions[1].iter().zip(&flow.positions);
    let near = particles.filter(|(_, position)| position.x.abs() < half_width);
    let across = (2.0 * half_width / run.case.solver.spacing).round() as usize;
    layer_means(near.map(|(alpha, position)| (*alpha, position.y)), across)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::validate::studies::synthetic::SyntheticRun;

    #[test]
    fn liquid_that_stays_at_the_walls_gains_little_over_an_upright_glass() {
        let mut run = SyntheticRun::new("boycott", "viscous");
        let rise_speed = 0.92 * slip_speed(&run.case, 0.08);
        for time in [2.0, 3.0, 4.0] {
            let edge_of_beads = |x: &Vector| 0.03 + 0.023 * (x.y - rise_speed * time) / 0.13;
            let has_beads = |x: &Vector| x.y > rise_speed * time && x.x.abs() < edge_of_beads(x);
            run.set_fraction(|x| if has_beads(x) { 0.92 } else { 1.0 });
            run.end().time = time;
            run.snapshots.push(run.snapshots.last().unwrap().clone());
        }
        run.snapshots.pop();
        run.assert_measures(&[("gain_over_upright", 1.08, 0.07)]);
    }
}
