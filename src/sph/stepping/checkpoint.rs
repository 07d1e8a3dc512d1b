//! The SPH part of a checkpoint. The names here and in the table of fields are part of its format.

use super::cavitation::Cavitation;
use super::run_state::{RunState, VolumeBalance};
use crate::base::{Region, Result};
use crate::case::{Case, Tailwaters};
use crate::device::Real;
use crate::geometry::Blocks;
use crate::parallel::Partition;
use crate::solver::{Progress, SavedColumn, SavedState, checkpoint_mismatch};
use crate::sph::boundaries::{BoundaryState, Outlet, Relaxation};
use crate::sph::kernels::{EachState, Field, Shape};
use crate::sph::particles::host::{HostParticles, Words, from_word, to_word};
use crate::sph::particles::{Context, HostState, Particles};
use crate::sph::setup::Setup;

const EARLIER_AERATION: &str = "the checkpoint is from a version whose air content was right only at \
    the laboratory's scale, so the air will settle anew; take means from a later time, or run again \
    with --start-from";

/// What a run takes over from its past, beside the particles. A new run has the default.
#[derive(Default)]
pub struct History {
    pub run: RunState,
    pub boundaries: BoundaryState,
    pub warnings: Vec<String>,
}

/// A stored position is `origin + period * value / 2^64`.
fn coordinate_numbers(setup: &Setup) -> [(&'static str, Vec<f64>); 2] {
    let coordinates = &setup.coordinates;
    [
        ("origin", coordinates.origin),
        ("period", coordinates.period),
    ]
    .map(|(name, vector)| (name, vector.as_slice().to_vec()))
}

/// How many volumes of inflow and outflow are stored. A lone fluid has two, as a mixture has.
fn stored_phases(setup: &Setup) -> usize {
    setup.options.phases.max(2)
}

fn to_column<R: Real>(field: &Field, words: Words<R>) -> SavedColumn {
    let words = words.into_iter();
    match (field.shape, R::BITS) {
        (Shape::Position, _) => {
            SavedColumn::U64(words.map(|x| x.into() << (64 - R::BITS)).collect())
        }
        (_, 32) => SavedColumn::F32(words.map(|word| from_word::<R>(word) as f32).collect()),
        _ => SavedColumn::F64(words.map(from_word::<R>).collect()),
    }
}

fn from_column<R: Real>(field: &Field, column: SavedColumn) -> Option<Words<R>> {
    let position = |x: u64| R::fixed(x >> (64 - R::BITS));
    match (field.shape, column) {
        (Shape::Position, SavedColumn::U64(values)) => {
            Some(values.into_iter().map(position).collect())
        }
        (Shape::Position, _) => None,
        (_, column) => Some(column.into_reals()?.into_iter().map(to_word::<R>).collect()),
    }
}

/// The name under which a level stores its own list of numbers.
fn level_name(name: &str, case: &Case) -> String {
    match case.refinement.level {
        0 => name.into(),
        level => format!("{name}_{level}"),
    }
}

/// All ranks call this.
pub fn save<R: Real>(
    levels: &[Particles<R>],
    run: &RunState,
    boundaries: &BoundaryState,
    partition: &Partition,
) -> Result<SavedState<'static>> {
    let context = &*levels[0].context;
    let (setup, progress, volumes) = (&context.setup, run.progress, &run.volumes);
    let regions = (partition.0.iter()).flat_map(|region| [region.low, region.high]);
    let relaxations = boundaries.relaxations.iter().flat_map(|r| r.to_numbers());
    let outlets = (boundaries.outlets.iter()).flat_map(|outlet| [outlet.factor, outlet.shortfall]);
    let imbalances = vec![progress.load_excess, run.residual_imbalance];
    let numbers = [
        ("time", vec![progress.time]),
        ("steps", vec![progress.steps as f64]),
        ("elements", vec![progress.elements as f64]),
        ("updates", vec![progress.updates as f64]),
        ("max_speed", vec![progress.max_speed]),
        ("load_excess", imbalances),
        ("last_dt", run.last_dts.clone()),
        ("max_speeds", run.max_speeds.clone()),
        ("last_duration", vec![run.last_duration]),
        ("relaxations", relaxations.collect()),
        ("outlets", outlets.collect()),
        ("tailwaters", boundaries.tailwaters.0.clone()),
        ("inflow", volumes.inflow[..stored_phases(setup)].into()),
        ("outflow", volumes.outflow[..stored_phases(setup)].into()),
        ("lost", vec![volumes.lost as f64]),
        ("aeration", vec![setup.options.aeration.into()]),
        ("cavitation", run.cavitation.to_numbers()),
        ("reference_speed", vec![setup.reference_speed]),
        ("sound_speed", vec![setup.sound_speed]),
        ("regions", regions.flatten().map(f64::from).collect()),
    ];
    let numbers = numbers.into_iter().chain(coordinate_numbers(setup));
    let mut saved = SavedState {
        numbers: (numbers.map(|(name, values)| (name.into(), values))).collect(),
        ..SavedState::default()
    };
    let mut all = levels[0].read()?;
    for (index, level) in levels.iter().enumerate() {
        let Context {
            case, setup, comm, ..
        } = &*level.context;
        saved.numbers.insert(
            level_name("face_credits", case),
            level.faces.pending_volumes(setup, *comm)?,
        );
        let blocks = setup.blocks.iter().flatten().map(|&along| along.into());
        saved
            .numbers
            .insert(level_name("blocks", case), blocks.collect());
        if index > 0 {
            all.append_level(level.read()?, index);
        }
    }
    saved.elements = all.len();
    for (field, arrays) in all.0.iter_mut() {
        for (component, words) in arrays.drain(..).enumerate() {
            saved.insert(
                &field.column_name(context.case, component),
                to_column::<R>(field, words),
            );
        }
    }
    Ok(saved)
}

/// The blocks of the lattice that each level had, or `None` from a version that always had all.
pub fn saved_blocks(case: &Case, saved: &SavedState) -> Vec<Option<Blocks>> {
    let of_level = |level| {
        let blocks = saved
            .numbers
            .get(&level_name("blocks", level))?
            .as_chunks::<3>()
            .0
            .iter();
        Some(
            blocks
                .map(|block| block.map(|along| along as i32))
                .collect(),
        )
    };
    case.levels().map(of_level).collect()
}

/// A run keeps the speeds that it began with, however they would be estimated today.
pub fn restore_speeds(setup: &mut Setup, saved: &SavedState) -> Result<()> {
    let ([speed], [sound]) = (
        saved.numbers_of("reference_speed")?,
        saved.numbers_of("sound_speed")?,
    );
    setup.set_speeds(speed, sound);
    Ok(())
}

/// There is a partition only for the rank count that saved it.
pub fn restore<R: Real>(
    contexts: &[Context<R>],
    saved: SavedState,
) -> Result<(History, Option<Partition>, Vec<HostState<R>>)> {
    let context = &contexts[0];
    let setup = &context.setup;
    let number = |name| saved.numbers_of(name).map(|[value]| value);
    let list = |name: &str| saved.numbers.get(name).map_or(&[][..], Vec::as_slice);
    for (name, values) in coordinate_numbers(setup) {
        if list(name) != values {
            return Err(checkpoint_mismatch(name));
        }
    }
    let [load_excess, residual_imbalance] = saved.numbers_of("load_excess")?;
    let by_phase = |name| match list(name) {
        values if values.len() != stored_phases(setup) => Err(checkpoint_mismatch(name)),
        values => Ok(std::array::from_fn(|i| {
            values.get(i).copied().unwrap_or(0.0)
        })),
    };
    let by_level = |name| match list(name) {
        values if values.len() == contexts.len() => Ok(values.to_vec()),
        _ => Err(checkpoint_mismatch(name)),
    };
    // The first checkpoints have no last duration, cavitation or state of the boundaries, which
    // then start afresh.
    let run = RunState {
        progress: Progress {
            time: number("time")?,
            steps: number("steps")? as u64,
            elements: number("elements")? as usize,
            updates: number("updates")? as u64,
            max_speed: number("max_speed")?,
            load_excess,
        },
        last_dts: by_level("last_dt")?,
        max_speeds: by_level("max_speeds").or_else(|_| by_level("max_speed"))?,
        last_duration: number("last_duration").unwrap_or(0.0),
        cavitation: Cavitation::from_numbers(&setup.cell_map.lattice, list("cavitation")),
        volumes: VolumeBalance {
            inflow: by_phase("inflow")?,
            outflow: by_phase("outflow")?,
            lost: number("lost")? as u64,
        },
        residual_imbalance,
    };
    let boundaries = BoundaryState {
        relaxations: (list("relaxations").as_chunks().0.iter())
            .map(|&numbers| Relaxation::from_numbers(numbers))
            .collect(),
        outlets: (list("outlets").as_chunks().0.iter())
            .map(|&[factor, shortfall]| Outlet { factor, shortfall })
            .collect(),
        tailwaters: Tailwaters(list("tailwaters").into()),
    };
    let has_new_closure = setup.options.aeration && list("aeration").is_empty();
    let warnings = Vec::from_iter(has_new_closure.then(|| EARLIER_AERATION.to_owned()));
    let region = |bounds: &[f64; 6]| Region {
        low: std::array::from_fn(|axis| bounds[axis] as i32),
        high: std::array::from_fn(|axis| bounds[3 + axis] as i32),
    };
    let regions = Vec::from_iter(list("regions").as_chunks().0.iter().map(region));
    let partition = (regions.len() == context.comm.size()).then_some(Partition(regions));

    let read = |field: &Field, component| {
        let name = field.column_name(context.case, component);
        let column = saved.read(&name, 0..saved.elements)?;
        (column.and_then(|column| from_column::<R>(field, column)))
            .ok_or_else(|| checkpoint_mismatch(&name))
    };
    let particles = EachState::try_from_fn(|field| {
        let components = 0..field.width(&setup.options);
        components.map(|component| read(field, component)).collect()
    });
    let mut hosts = Vec::new();
    for (level, all) in contexts.iter().zip(std::iter::repeat_n(
        HostParticles(particles?),
        contexts.len(),
    )) {
        let name = level_name("face_credits", level.case);
        let pending_volumes = list(&name).to_vec();
        if pending_volumes.len() != level.setup.open_boundaries.faces.len() {
            return Err(checkpoint_mismatch(&name));
        }
        hosts.push(HostState {
            particles: all.of_level(hosts.len()),
            pending_volumes,
        });
    }
    Ok((
        History {
            run,
            boundaries,
            warnings,
        },
        partition,
        hosts,
    ))
}
