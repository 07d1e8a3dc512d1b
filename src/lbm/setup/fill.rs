//! The state of each cell at the start.

use crate::base::{InputError, Result, Vector};
use crate::case::{Case, FormulaEvaluator, MAX_FLUIDS, Sampling, fill_at};
use crate::parallel::Comm;
use crate::solver::Solver;

/// The number of points that a rank samples at once from another run.
const BATCH: usize = 1 << 14;

/// The values are in SI units, and the fractions in the case's order of fluids.
#[derive(Debug, Clone, Copy)]
pub struct CellState {
    pub fractions: [f64; MAX_FLUIDS],
    pub velocity: Vector,
    pub pressure: f64,
}

fn fill_formulas_at<'a>(case: &'a Case, point: &Vector) -> Option<FormulaEvaluator<'a>> {
    Some(FormulaEvaluator {
        case,
        table: "fill",
        entry: fill_at(case, point)?,
        point: *point,
        time: 0.0,
    })
}

fn required_fill_at<'a>(
    case: &'a Case,
    centre: &Vector,
) -> std::result::Result<FormulaEvaluator<'a>, InputError> {
    fill_formulas_at(case, centre).ok_or_else(|| {
        case.source.error_at(
            "fill.0",
            format!(
                "nothing fills the cell at {}, and {} has no empty space",
                case.domain.describe(centre),
                case.solver.method.name()
            ),
            "begin with a [[fill]] that has no shape, such as one of air",
        )
    })
}

/// Points spread evenly over a cell, `per_axis` along each axis and `span` cells from first to
/// last.
fn subcell_points(
    case: &Case,
    centre: &Vector,
    per_axis: usize,
    span: f64,
) -> impl Iterator<Item = Vector> {
    let dimensions = case.domain.dimensions;
    (0..per_axis.pow(dimensions as u32)).map(move |sample| {
        let offset = Vector::from_fn(|axis, _| {
            let along = sample / per_axis.pow(axis as u32) % per_axis;
            (along as f64 / (per_axis - 1) as f64 - 0.5) * f64::from(axis < dimensions)
        });
        centre + offset * span * case.solver.spacing
    })
}

/// The fills at points all over a cell that a fill's edge cuts, or else at its centre.
fn subcell_fills<'a>(
    case: &'a Case,
    centre: &Vector,
) -> std::result::Result<impl Iterator<Item = FormulaEvaluator<'a>>, InputError> {
    let formulas = required_fill_at(case, centre)?;
    let is_same = |point| fill_at(case, &point).is_none_or(|entry| entry == formulas.entry);
    let is_whole = case.fills.len() == 1
        || case.fluids.len() == 1
        || subcell_points(case, centre, 2, 0.98).all(is_same);
    let per_axis = if case.domain.dimensions == 2 { 15 } else { 5 };
    let points =
        (!is_whole).then(|| subcell_points(case, centre, per_axis, 1.0 - 1.0 / per_axis as f64));
    let cut = points
        .into_iter()
        .flatten()
        .filter_map(move |point| fill_formulas_at(case, &point));
    Ok(is_whole.then_some(formulas).into_iter().chain(cut))
}

/// A cell that a fill's edge cuts gets its part of each, so that shapes keep their volume.
pub fn fractions_in(
    case: &Case,
    centre: &Vector,
) -> std::result::Result<[f64; MAX_FLUIDS], InputError> {
    let (mut sums, mut count) = ([0.0; MAX_FLUIDS], 0.0);
    for formulas in subcell_fills(case, centre)? {
        let fractions = formulas.fractions(&case.fills[formulas.entry].fractions)?;
        for (sum, fraction) in sums.iter_mut().zip(fractions) {
            *sum += fraction;
        }
        count += 1.0;
    }
    Ok(sums.map(|sum| sum / count))
}

/// The velocity of the cell's centre of mass.
fn mass_weighted_velocity(case: &Case, centre: &Vector) -> std::result::Result<Vector, InputError> {
    let (mut momentum, mut mass) = (Vector::zeros(), 0.0);
    for formulas in subcell_fills(case, centre)? {
        let fill = &case.fills[formulas.entry];
        let fluids = case.fluids.iter().zip(formulas.fractions(&fill.fractions)?);
        let density: f64 = fluids.map(|(fluid, part)| fluid.density * part).sum();
        momentum += density * formulas.velocity(&fill.velocity)?;
        mass += density;
    }
    Ok(momentum / mass)
}

pub fn initial_flow_at(
    case: &Case,
    hydrostatic: impl Fn(&Vector) -> f64,
    centre: &Vector,
) -> std::result::Result<(Vector, f64), InputError> {
    let formulas = required_fill_at(case, centre)?;
    let fill = &case.fills[formulas.entry];
    let pressure = match &fill.pressure {
        Some(pressure) => formulas.number("pressure", pressure)?,
        None => hydrostatic(centre),
    };
    // At the density ratios of a phase field, a sliver of liquid outweighs the rest of a cell.
    let is_uniform = || {
        case.fills.iter().all(|other| {
            (0..3).all(|axis| {
                let [own, other] = [fill, other].map(|fill| fill.velocity[axis].as_constant());
                own.is_some() && own == other
            })
        })
    };
    match case.phase_field.is_some() && !is_uniform() {
        true => Ok((mass_weighted_velocity(case, centre)?, pressure)),
        false => Ok((formulas.velocity(&fill.velocity)?, pressure)),
    }
}

/// Another run's flow at this rank's points; `None` where it has no fluid. All ranks call this.
pub fn sample_source_run(
    source_run: &mut dyn Solver,
    comm: Comm,
    points: &[Vector],
) -> Result<Vec<Option<CellState>>> {
    let most = comm.all_gather(points.len() as u64).into_iter().max();
    let mut states = Vec::with_capacity(points.len());
    for first in (0..most.unwrap_or(0) as usize).step_by(BATCH) {
        let batch = points.iter().skip(first).take(BATCH);
        let batch: Vec<[f64; 3]> = batch.map(|&point| point.into()).collect();
        let lists = comm.all_to_all(&vec![&batch[..]; comm.size()]);
        let before = lists[..comm.rank()].iter().map(Vec::len).sum();
        let all: Vec<Vector> = lists.concat().into_iter().map(Vector::from).collect();
        let samples = source_run.sample(&all, Sampling::Kernel)?;
        states.extend(samples[before..][..batch.len()].iter().map(|sample| {
            let total: f64 = sample.fractions.iter().sum();
            let part = |fluid: usize| sample.fractions.get(fluid).map_or(0.0, |f| f / total);
            (total > 0.5).then(|| CellState {
                fractions: std::array::from_fn(part),
                velocity: sample.velocity,
                pressure: sample.pressure,
            })
        }));
    }
    Ok(states)
}
