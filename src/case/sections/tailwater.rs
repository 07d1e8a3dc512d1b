//! The level at which a tailwater with a rating starts.

use crate::base::{Expression, Vector};
use crate::case::walls::solid_at;
use crate::case::{Boundary, Case, Condition, Imposed, fill_at};

/// The number of verticals, along each other axis, on which the water's surface is looked for.
const VERTICALS: usize = 9;
const MAX_SAMPLES: f64 = 2000.0;

/// Starts each at the level of the fills beside it, so that it sends in no wave.
pub fn apply(case: &mut Case) {
    let start = |(entry, rating, _): (usize, &crate::case::Rating, f64)| {
        let [lowest, highest] = rating.levels();
        (
            entry,
            filled_level(case, &case.boundaries[entry]).clamp(lowest, highest),
        )
    };
    for (entry, start) in Vec::from_iter(case.ratings().map(start)) {
        if let Condition::Open {
            drive: Imposed::Pressure { level, .. },
            ..
        } = &mut case.boundaries[entry].condition
        {
            *level = Some(Expression::constant(start));
        }
    }
}

fn filled_level(case: &Case, boundary: &Boundary) -> f64 {
    let (domain, spacing) = (&case.domain, case.solver.spacing);
    let up = domain.up().unwrap_or_default();
    let [low, high] = boundary.shape.bounds();
    let (mut low, mut high) = (
        low.add_scalar(-spacing).sup(&domain.min),
        high.add_scalar(spacing).inf(&domain.max),
    );
    if let Some(side) = boundary.side {
        low[side.axis] = domain.coordinate_of(side) + side.inward()[side.axis] * spacing / 2.0;
        high[side.axis] = low[side.axis];
    }
    let steps = (8.0 * (high - low)[up.iamax()] / spacing).clamp(1.0, MAX_SAMPLES) as usize;
    let counts = [0, 1, 2].map(|axis| match axis == up.iamax() {
        true => steps,
        false if high[axis] > low[axis] => VERTICALS,
        false => 1,
    });
    let point = |index: usize| {
        let place = [index, index / counts[0], index / counts[0] / counts[1]];
        let share = Vector::from_fn(|axis, _| {
            ((place[axis] % counts[axis]) as f64 + 0.5) / counts[axis] as f64
        });
        low + (high - low).component_mul(&share)
    };
    let is_liquid = |point: &Vector| {
        let gas = |fill: usize| case.fills[fill].fractions[case.lightest_fluid()].eval(point, 0.0);
        fill_at(case, point).is_some_and(|fill| case.fluids.len() == 1 || gas(fill) < 0.5)
            && solid_at(case, point).is_none()
    };
    let points = (0..counts.iter().product()).map(point).filter(is_liquid);
    let half_step = (high - low)[up.iamax()] / steps as f64 / 2.0;
    points
        .map(|point| up.dot(&point) + half_step)
        .fold(f64::MIN, f64::max)
}
