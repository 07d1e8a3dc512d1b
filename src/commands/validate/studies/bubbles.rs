//! Bubbles of the second fluid in the first.

use super::{COMPUTED, Findings, Record, largest, mean, smallest};
use crate::base::Vector;
use crate::measure::Style;
use crate::solver::Snapshot;

/// The mean over the gas of a vector that each element has.
fn of_gas(flow: &Snapshot, vectors: &[Vector]) -> Vector {
    let weighted = vectors.iter().zip(&flow.fractions[1]);
    let sum: Vector = weighted.map(|(vector, share)| vector * *share).sum();
    sum / flow.fractions[1].iter().sum::<f64>()
}

/// Along y, against the reference's top speed and final height.
pub fn rising(record: &Record, top_speed: f64, final_height: f64) -> Findings {
    let speed = |flow: &Snapshot| of_gas(flow, &flow.velocities).y;
    let height = of_gas(record.last(), &record.last().positions).y;
    let mut findings = Findings::new(record, "time (s)", "speed of rise (m/s)");
    findings.add("top_speed_error", record.worst(speed) / top_speed - 1.0);
    findings.add("final_height_error", height / final_height - 1.0);
    let ends = [0.0, record.last().time].map(|time| (time, top_speed));
    findings.draw("the reference's top speed", Style::Line, ends);
    let history = record.snapshots.iter().map(|flow| (flow.time, speed(flow)));
    findings.draw(COMPUTED, Style::Line, history);
    findings
}

/// In a channel that is periodic in x. Speeds are from the last quarter of the run.
pub fn in_train(record: &Record) -> Findings {
    let speed = |flow: &Snapshot| (flow.time, of_gas(flow, &flow.velocities).x);
    let history: Vec<_> = record.snapshots.iter().map(speed).collect();
    let late = || history[history.len() * 3 / 4..].iter().map(|point| point.1);

    let (domain, flow) = (&record.case.domain, record.last());
    let width = 2.0 * record.case.solver.spacing;
    let mut holdups = vec![0.0; ((domain.max.x - domain.min.x) / width).round() as usize];
    let slice_volume = width * (domain.max.y - domain.min.y);
    for (place, share) in flow.positions.iter().zip(&flow.fractions[1]) {
        let slice = ((place.x - domain.min.x) / width) as usize % holdups.len();
        holdups[slice] += share * flow.element_volume / slice_volume;
    }
    // A Taylor bubble takes over half of the section, and the small ones in a slug less than a quarter.
    holdups.retain(|holdup| !(0.25..=0.5).contains(holdup));
    let has_gas = Vec::from_iter(holdups.iter().map(|&holdup| holdup > 0.5));
    let neighbours = has_gas.iter().zip(has_gas.iter().cycle().skip(1));
    let noses = neighbours.filter(|&(&here, &ahead)| here && !ahead);

    let mut findings = Findings::new(record, "time (s)", "speed of the gas (m/s)");
    findings.add("bubble_speed", mean(late()));
    findings.add(
        "unsteadiness",
        (largest(late()) - smallest(late())) / mean(late()),
    );
    findings.add("liquid_slugs", noses.count() as f64);
    findings.draw(COMPUTED, Style::Line, history);
    findings
}

#[cfg(test)]
mod tests {
    use crate::commands::validate::studies::testing::Synthetic;

    #[test]
    fn separate_bubbles_are_counted_and_a_core_of_gas_leaves_no_slug() {
        let mut run = Synthetic::new("periodic-pipe", "lattice/50");
        let in_core = |y: f64| (y - 0.05).abs() < 0.035;
        let in_satellite = |x: f64, y: f64| (x - 0.1).hypot(y - 0.05) < 0.008;
        run.paint(|x| {
            f64::from(!(in_core(x.y) && (x.x + 0.05) % 0.2 < 0.1 || in_satellite(x.x, x.y)))
        });
        run.assert_measures(&[("liquid_slugs", 3.0, 0.0)]);
        run.paint(|x| f64::from(!in_core(x.y)));
        run.assert_measures(&[("liquid_slugs", 0.0, 0.0)]);
    }
}
