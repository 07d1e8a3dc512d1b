//! Brings the flow back to the host, for probes and for output.

use super::host::{Words, from_word};
use super::{Context, Particles};
use crate::base::{Result, Vector};
use crate::case::walls::solid_at;
use crate::case::{Case, MAX_FLUIDS, Sampling};
use crate::device::Real;
use crate::solver::{Sample, Snapshot, WallFlow};
use crate::sph::kernels::arguments::{ProbeArguments, ProbeSample, WallLawArguments};
use crate::sph::kernels::transported::{self, MAX_TRANSPORTED};
use crate::sph::model::composition::{self, per_fluid};

/// The velocity and the pressure, the phases' fractions, and the transported scalars.
type SampleRow = [f64; 4 + MAX_FLUIDS + MAX_TRANSPORTED];

fn row_of<R: Real>(sample: ProbeSample<R>) -> SampleRow {
    let mut fractions: [f64; MAX_FLUIDS] = sample.fractions.map(Into::into);
    // So that they sum to one in any precision.
    fractions[0] = f64::from(sample.in_fluid) - fractions[1..].iter().sum::<f64>();
    let flow = sample.velocity.into_iter().chain([sample.pressure]);
    let mut values =
        (flow.map(Into::into).chain(fractions)).chain(sample.transported.map(Into::into));
    std::array::from_fn(|_| values.next().unwrap_or_default())
}

/// Of the transported scalars that a `Sample` has no member for.
pub fn scalar_names(case: &Case) -> Vec<String> {
    let mut names = transported::names(case);
    names.retain(|name| Sample::default().member(name).is_none());
    names
}

/// Fills in the rows of the points that lie on this level and this rank.
fn sample_level<R: Real>(
    particles: &Particles<R>,
    points: &[Vector],
    sampling: Sampling,
    rows: &mut [SampleRow],
) -> Result<()> {
    let context = &*particles.context;
    let (case, device, coordinates) = (context.case, &context.device, &context.setup.coordinates);
    let is_own = |(_, position): &(usize, _)| {
        (particles.subdomain.owned).contains(coordinates.cell::<R>(*position))
    };
    let on_level = points
        .iter()
        .enumerate()
        .filter(|(_, point)| case.owns(point));
    let encoded = on_level.map(|(index, point)| (index, coordinates.encode::<R>(point)));
    let (own, encoded): (Vec<usize>, Vec<_>) = encoded.filter(is_own).unzip();
    let encoded = device.upload(&encoded)?;
    let samples = device.zeroed::<ProbeSample<R>>(own.len())?;
    let arguments = ProbeArguments {
        sph: particles.arguments(),
        points: encoded.ptr(),
        samples: samples.ptr(),
        nearest: (sampling == Sampling::Nearest).into(),
    };
    (context.module).launch(context.kernels.sample_points, own.len(), &arguments)?;

    for (&point, sample) in own.iter().zip(samples.read(0, own.len())?) {
        rows[point] = row_of(sample);
    }
    // Far from the water, the kernel does not know a solid from the air around a band.
    let (cell_map, lattice) = (&context.setup.cell_map, &context.setup.cell_map.lattice);
    for &index in own.iter().filter(|_| context.setup.options.air_band) {
        if cell_map.kind(lattice.cell_at(&points[index])).is_none()
            && solid_at(case, &points[index]).is_some()
        {
            rows[index] = SampleRow::default();
        }
    }
    Ok(())
}

/// Each point is read by the rank that owns it, and all ranks get all samples.
pub fn sample<R: Real>(
    levels: &[Particles<R>],
    points: &[Vector],
    sampling: Sampling,
) -> Result<Vec<Sample>> {
    let Context { case, comm, .. } = &*levels[0].context;
    let mut rows = vec![SampleRow::default(); points.len()];
    for particles in levels {
        sample_level(particles, points, sampling, &mut rows)?;
    }
    comm.sum(rows.as_flattened_mut());
    let names = transported::names(case);
    let sample = |[u, v, w, pressure, rest @ ..]: SampleRow| {
        let mut sample = Sample {
            pressure,
            velocity: Vector::new(u, v, w),
            fractions: per_fluid(case, std::array::from_fn(|phase| rest[phase])),
            ..Sample::default()
        };
        for (name, &value) in names.iter().zip(&rest[MAX_FLUIDS..]) {
            match sample.member(name) {
                Some(member) => *member = value,
                None => sample.scalars.push(value),
            }
        }
        sample
    };
    Ok(rows.into_iter().map(sample).collect())
}

pub fn friction_velocities<R: Real>(context: &Context<R>, flows: &[WallFlow]) -> Result<Vec<f64>> {
    let row = |flow: &WallFlow| {
        [
            flow.speed,
            flow.distance,
            flow.kinematic_viscosity,
            flow.roughness,
        ]
        .map(R::from_f64)
    };
    let rows = context
        .device
        .upload(&Vec::from_iter(flows.iter().map(row)))?;
    let results = context.device.zeroed::<R>(flows.len())?;
    let arguments = WallLawArguments {
        flows: rows.ptr(),
        friction_velocities: results.ptr(),
    };
    (context.module).launch(context.kernels.apply_wall_law, flows.len(), &arguments)?;
    Ok(results
        .read(0, flows.len())?
        .into_iter()
        .map(Into::into)
        .collect())
}

/// This rank's particles alone: the caller adds the time and the volumes that have passed.
pub fn snapshot<R: Real>(levels: &[Particles<R>]) -> Result<Snapshot> {
    let levels = levels
        .iter()
        .map(level_snapshot)
        .collect::<Result<Vec<_>>>()?;
    Ok(levels
        .into_iter()
        .reduce(Snapshot::joined)
        .unwrap_or_default())
}

fn level_snapshot<R: Real>(particles: &Particles<R>) -> Result<Snapshot> {
    let (case, setup) = (particles.context.case, &particles.context.setup);
    let host = particles.read()?;
    let values = |words: &Words<R>| Vec::from_iter(words.iter().map(|&word| from_word::<R>(word)));
    let mut velocities = vec![Vector::zeros(); host.len()];
    for (axis, words) in host.0.velocity.iter().enumerate() {
        for (velocity, &word) in velocities.iter_mut().zip(words) {
            velocity[axis] = from_word::<R>(word);
        }
    }
    let compositions = host.0.dispersed_fraction.first().or(host.0.fluid.first());
    let compositions = compositions.map_or_else(|| vec![0.0; host.len()], values);
    let scalars = host.0.iter().filter(|(field, _)| field.is_transported);
    let scalars = scalars.flat_map(|(_, arrays)| arrays).map(values);
    let decode = |position| setup.coordinates.decode::<R>(position);
    let mut flow = Snapshot {
        element_volume: setup.cell_map.lattice.cell_volume(),
        positions: host.positions().map(decode).collect(),
        velocities,
        pressures: values(&host.0.pressure[0]),
        fractions: composition::fractions(case, &compositions),
        scalars: transported::names(case).into_iter().zip(scalars).collect(),
        ..Snapshot::default()
    };
    if let Some(volumes) = host.0.volume.first() {
        flow.set_volumes(values(volumes));
    }
    Ok(flow)
}
