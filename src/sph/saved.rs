//! The SPH part of a checkpoint. These names are part of the checkpoint's format.

use super::absorption::Relaxation;
use super::arguments::Record;
use super::cavitation::Cavitation;
use super::kernels::Structure;
use super::layout::Setup;
use super::outlets::Outlet;
use super::particles::Parked;
use crate::base::{Region, Result};
use crate::case::MAX_FLUIDS;
use crate::device::{Plain, Real};
use crate::parallel::Partition;
use crate::solver::{Column, Progress, SavedState, unfit};

/// What a run has added up so far, the same on every rank.
#[derive(Default)]
pub struct Books {
    pub progress: Progress,
    /// Of the last acoustic step, and of the last advection step.
    pub last_dt: f64,
    pub last_duration: f64,
    /// By the case's entry.
    pub relaxations: Vec<Relaxation>,
    pub outlets: Vec<Outlet>,
    /// Volumes by phase.
    pub inflow: [f64; MAX_FLUIDS],
    pub outflow: [f64; MAX_FLUIDS],
    pub lost: u64,
    pub cavitation: Cavitation,
    /// The load that the last balancing left the fullest rank above the mean.
    pub unavoidable_excess: f64,
}

const POSITIONS: [&str; 3] = ["position_x", "position_y", "position_z"];

type Field<R> = (&'static str, fn(&mut Record<R>) -> &mut R);

fn fields<R: Real>(structure: Structure) -> impl Iterator<Item = Field<R>> {
    let all: [(bool, Field<R>); 9] = [
        (true, ("velocity_x", |record| &mut record.velocity[0])),
        (true, ("velocity_y", |record| &mut record.velocity[1])),
        (
            structure.dimensions == 3,
            ("velocity_z", |record| &mut record.velocity[2]),
        ),
        (true, ("pressure", |record| &mut record.pressure)),
        (
            structure.mixture,
            ("dispersed_fraction", |record| &mut record.fraction),
        ),
        (
            structure.immiscible && structure.phases > 1,
            ("fluid", |record| &mut record.fraction),
        ),
        (
            structure.turbulent,
            ("turbulent_energy", |record| &mut record.energy),
        ),
        (
            structure.turbulent,
            ("dissipation", |record| &mut record.dissipation),
        ),
        (
            structure.banded,
            ("remoteness", |record| &mut record.remoteness),
        ),
    ];
    all.into_iter()
        .filter_map(|(used, field)| used.then_some(field))
}

/// A position is `origin + period * value / 2^64`.
fn frame_numbers(layout: &Setup) -> [(&'static str, Vec<f64>); 2] {
    [
        ("origin", layout.frame.origin),
        ("period", layout.frame.period),
    ]
    .map(|(name, v)| (name, v.as_slice().to_vec()))
}

/// A lone fluid has two volumes, as a mixture has.
fn tallied(layout: &Setup) -> usize {
    layout.structure.phases.max(2)
}

pub fn save<R: Real>(
    layout: &Setup,
    books: &Books,
    partition: &Partition,
    parked: &Parked<R>,
) -> SavedState<'static> {
    let progress = books.progress;
    let regions = partition
        .0
        .iter()
        .flat_map(|region| [region.low, region.high])
        .flatten();
    let numbers = [
        ("time", vec![progress.time]),
        ("steps", vec![progress.steps as f64]),
        ("elements", vec![progress.elements as f64]),
        ("updates", vec![progress.updates as f64]),
        ("max_speed", vec![progress.max_speed]),
        (
            "load_excess",
            vec![progress.load_excess, books.unavoidable_excess],
        ),
        ("last_dt", vec![books.last_dt]),
        ("last_duration", vec![books.last_duration]),
        (
            "relaxations",
            books
                .relaxations
                .iter()
                .flat_map(|state| state.to_numbers())
                .collect(),
        ),
        (
            "outlets",
            books
                .outlets
                .iter()
                .flat_map(|outlet| [outlet.factor, outlet.overdue])
                .collect(),
        ),
        ("inflow", books.inflow[..tallied(layout)].into()),
        ("outflow", books.outflow[..tallied(layout)].into()),
        ("lost", vec![books.lost as f64]),
        ("cavitation", books.cavitation.to_numbers()),
        ("reference_speed", vec![layout.reference_speed]),
        ("sound_speed", vec![layout.sound_speed]),
        ("face_credits", parked.credits.clone()),
        ("regions", regions.map(f64::from).collect()),
    ];
    let numbers = numbers.into_iter().chain(frame_numbers(layout));
    let mut state = SavedState {
        numbers: numbers
            .map(|(name, values)| (name.into(), values))
            .collect(),
        elements: parked.records.len(),
        ..SavedState::default()
    };
    for (axis, name) in POSITIONS
        .into_iter()
        .enumerate()
        .take(layout.structure.dimensions)
    {
        let values = parked
            .records
            .iter()
            .map(|record| record.position[axis].into() << (64 - R::BITS));
        state.insert(name, Column::U64(values.collect()));
    }
    for (name, field) in fields::<R>(layout.structure) {
        let values = parked
            .records
            .iter()
            .copied()
            .map(|mut record| -> f64 { (*field(&mut record)).into() });
        let column = match R::BITS {
            32 => Column::F32(values.map(|value| value as f32).collect()),
            _ => Column::F64(values.collect()),
        };
        state.insert(name, column);
    }
    state
}

/// Also restores the layout's speeds. There is a partition only for the rank count that saved it.
pub fn restore<R: Real>(
    layout: &mut Setup,
    state: SavedState,
    ranks: usize,
) -> Result<(Books, Option<Partition>, Parked<R>)> {
    let number = |name| state.numbers_of(name).map(|[value]| value);
    let list = |name: &str| state.numbers.get(name).map_or(&[][..], Vec::as_slice);
    if let Some((name, _)) = frame_numbers(layout)
        .iter()
        .find(|(name, values)| list(name) != values)
    {
        return Err(unfit(name));
    }
    (layout.reference_speed, layout.sound_speed) =
        (number("reference_speed")?, number("sound_speed")?);
    let [load_excess, unavoidable_excess] = state.numbers_of("load_excess")?;
    let volumes = |name| match list(name) {
        saved if saved.len() != tallied(layout) => Err(unfit(name)),
        saved => Ok(std::array::from_fn(|phase| {
            saved.get(phase).copied().unwrap_or(0.0)
        })),
    };
    let books = Books {
        progress: Progress {
            time: number("time")?,
            steps: number("steps")? as u64,
            elements: number("elements")? as usize,
            updates: number("updates")? as u64,
            max_speed: number("max_speed")?,
            load_excess,
        },
        last_dt: number("last_dt")?,
        // The first checkpoints have none of the next four, which then start afresh.
        last_duration: number("last_duration").unwrap_or(0.0),
        relaxations: (list("relaxations").as_chunks().0.iter())
            .map(|&numbers| Relaxation::from_numbers(numbers))
            .collect(),
        outlets: (list("outlets").as_chunks().0.iter())
            .map(|&[factor, overdue]| Outlet { factor, overdue })
            .collect(),
        cavitation: Cavitation::from_numbers(&layout.sites.lattice, list("cavitation")),
        inflow: volumes("inflow")?,
        outflow: volumes("outflow")?,
        lost: number("lost")? as u64,
        unavoidable_excess,
    };
    let credits = list("face_credits").to_vec();
    if credits.len() != layout.openings.faces.len() {
        return Err(unfit("face_credits"));
    }
    let region = |[a, b, c, x, y, z]: [i32; 6]| Region {
        low: [a, b, c],
        high: [x, y, z],
    };
    let regions: Vec<_> = list("regions")
        .as_chunks()
        .0
        .iter()
        .map(|bounds| region(bounds.map(|bound| bound as i32)))
        .collect();
    let partition = (regions.len() == ranks).then_some(Partition(regions));
    Ok((
        books,
        partition,
        Parked {
            records: records(layout.structure, &state)?,
            credits,
        },
    ))
}

fn records<R: Real>(structure: Structure, state: &SavedState) -> Result<Vec<Record<R>>> {
    let mut records = vec![Record::<R>::zeroed(); state.elements];
    let column = |name| state.read(name, 0..state.elements);
    for (axis, name) in POSITIONS.into_iter().enumerate().take(structure.dimensions) {
        let Some(Column::U64(values)) = column(name)? else {
            return Err(unfit(name));
        };
        for (record, value) in records.iter_mut().zip(values) {
            record.position[axis] = R::fixed(value >> (64 - R::BITS));
        }
    }
    for (name, field) in fields::<R>(structure) {
        let values = column(name)?.and_then(Column::into_reals);
        let values = values.ok_or_else(|| unfit(name))?;
        for (record, value) in records.iter_mut().zip(values) {
            *field(record) = R::from_f64(value);
        }
    }
    Ok(records)
}
