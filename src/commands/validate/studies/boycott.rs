//! Beads, the second fluid, that rise in a 2D glass about x = 0 with straight walls.
//!
//! In the theory of Ponder, Nakamura and Kuroda, every surface that faces up sheds clear liquid at
//! the beads' speed, and all of it gathers at the bottom. So the clear layer grows with the width
//! of the glass's top. Were the liquid to stay at rest, it would grow with that of the base.

use super::swarm::slip_speed;
use super::{COMPUTED, Findings, Record, interpolate, mean, root, slope};
use crate::base::Vector;
use crate::measure::Style;
use crate::solver::Snapshot;

pub fn analyse(record: &Record) -> Findings {
    let case = &record.case;
    let alpha = mean(record.snapshots[0].fractions[1].iter().copied());
    let rise = (1.0 - alpha) * slip_speed(case, alpha);
    let [base, top] = [0.0, case.domain.max.y].map(|y| width(record, y));
    let area_under = |y: f64| y * (base + (top - base) * y / (2.0 * case.domain.max.y));

    // Only the middle of the glass counts, which the walls' liquid reaches by convection alone.
    let middle = |flow: &Snapshot| profile(record, flow, base / 4.0);
    let cleared = |flow: &Snapshot| {
        let layers = middle(flow);
        let slices = layers.iter().zip(&layers[1..]).map(|(low, high)| {
            let clearness = 1.0 - (low.0 + high.0) / (2.0 * alpha);
            clearness.max(0.0) * (area_under(high.1) - area_under(low.1))
        });
        (flow.time, slices.sum::<f64>() + area_under(layers[0].1))
    };
    let under_front = |flow: &Snapshot| {
        let front = interpolate(&middle(flow), alpha / 2.0);
        (flow.time, area_under(front))
    };
    // The film takes a while to form.
    let steady = &record.snapshots[record.snapshots.len() / 3..];
    let cleared: Vec<_> = steady.iter().map(cleared).collect();
    let under_front: Vec<_> = steady.iter().map(under_front).collect();

    let mut findings = Findings::new(record, "time (s)", "clear area (m2)");
    findings.add("clearing_rate_error", slope(&cleared) / (rise * top) - 1.0);
    findings.add("front_rate_error", slope(&under_front) / (rise * top) - 1.0);
    findings.add("gain_over_upright", slope(&cleared) / (rise * base));
    findings.add_conservation(record);
    for (label, width) in [("kinematic theory", top), ("upright glass", base)] {
        let line = [0.0, case.end_time].map(|time| (time, rise * width * time));
        findings.draw(label, Style::Line, line);
    }
    findings.draw(COMPUTED, Style::Dots, cleared);
    findings.draw("under the front", Style::Dots, under_front);
    findings
}

fn width(record: &Record, y: f64) -> f64 {
    let in_glass = |x: f64| {
        let mut solids = record.case.solids.iter();
        solids.any(|solid| solid.shape.contains(&Vector::new(x, y, 0.0)))
    };
    2.0 * root(0.0..record.case.domain.max.x, |x| {
        f64::from(in_glass(x)) - 0.5
    })
}

/// The mean fraction and height of each layer within `reach` of the axis, from the floor up.
fn profile(record: &Record, flow: &Snapshot, reach: f64) -> Vec<(f64, f64)> {
    let particles = flow.fractions[1].iter().zip(&flow.positions);
    let near = particles.filter(|(_, place)| place.x.abs() < reach);
    let across = (2.0 * reach / record.case.solver.spacing).round() as usize;
    super::separation::layers(near.map(|(alpha, place)| (*alpha, place.y)), across)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::validate::studies::testing::Synthetic;

    #[test]
    fn liquid_that_stays_at_the_walls_gains_little_over_an_upright_glass() {
        let mut run = Synthetic::new("boycott", "viscous");
        let rise = 0.92 * slip_speed(&run.case, 0.08);
        for time in [2.0, 3.0, 4.0] {
            let shadow = |x: &Vector| 0.03 + 0.023 * (x.y - rise * time) / 0.13;
            let laden = |x: &Vector| x.y > rise * time && x.x.abs() < shadow(x);
            run.paint(|x| if laden(x) { 0.92 } else { 1.0 });
            run.end().time = time;
            run.snapshots.push(run.snapshots.last().unwrap().clone());
        }
        run.snapshots.pop();
        run.assert_measures(&[("gain_over_upright", 1.08, 0.07)]);
    }
}
