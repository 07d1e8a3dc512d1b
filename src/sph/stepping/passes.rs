//! The order of the kernels in one advection step, which is made of several acoustic steps (Zhang,
//! Rezavand and Hu 2020). All levels share the advection step, and each has its own acoustic ones.

use crate::base::Result;
use crate::device::Real;
use crate::sph::boundaries::BoundarySums;
use crate::sph::kernels::arguments::StepReport;
use crate::sph::kernels::{Pass, transported};
use crate::sph::model::time_step::travel_time;
use crate::sph::particles::{Levels, Particles};

/// Finds each open face's state, and copies it to the face's buffer particles.
pub fn update_open_boundaries<R: Real>(particles: &mut Particles<R>, time: f64) -> Result<()> {
    let context = particles.context.clone();
    particles.faces.update(context.case, &context.setup, time)?;
    particles.launch(context.kernels.update_faces, particles.faces.own_count())?;
    (particles.faces).share_states(&context.module, &mut particles.halo.exchange)?;
    particles.launch(context.kernels.fill_buffers, particles.faces.buffer_count())
}

/// Builds the neighbour lists and finds the slow terms. Returns the fastest rate of diffusion or
/// phase exchange, and the open boundaries' sums, both over all ranks.
pub fn find_slow_terms<R: Real>(levels: &mut Levels<R>) -> Result<(f64, Vec<BoundarySums>)> {
    let context = levels[0].context.clone();
    let (kernels, options) = (&context.kernels, context.setup.options);
    let mut first_sums = None;
    // It repeats only if some rank's lists were too short.
    loop {
        for level in 0..levels.len() {
            levels[level].launch(kernels.build_lists, levels[level].clusters())?;
            if level > 0 {
                // The parts of coarser particles now get their gradients' velocities.
                levels.renew_copies(level, Pass::Momentum)?;
                levels[level].renew_halo(Pass::Momentum, || Ok(()))?;
            }
            levels[level].sweep(kernels.gradients)?;
        }
        let (mut overflowed, mut max_rate) = (false, 0);
        let mut sums = vec![BoundarySums::default(); context.case.boundaries.len()];
        for level in 0..levels.len() {
            levels.renew_copies(level, Pass::Gradients)?;
            let particles = &mut levels[level];
            particles.sweep_with_halo(kernels.slow_terms, Pass::Gradients)?;
            let (limits, own) = particles.take_limits()?;
            (sums.iter_mut().flatten().zip(own.iter().flatten()))
                .for_each(|(sum, own)| *sum += own);
            overflowed |= particles
                .arrays
                .lengthen_lists(&context.device, limits.longest_list as usize)?;
            max_rate = max_rate.max(limits.max_rate);
        }
        let mut sums = first_sums.take().unwrap_or(sums);
        let ranks = context.comm.all_gather([overflowed.into(), max_rate]);
        if ranks.iter().all(|&[overflowed, _]| overflowed == 0) {
            let fastest = ranks.iter().map(|&[_, rate]| rate).fold(0, u32::max);
            if options.open_boundaries {
                context.comm.sum(sums.as_flattened_mut());
            }
            if options.mixture || options.tracers > 0 {
                levels.return_exchange()?;
            }
            return Ok((f32::from_bits(fastest).into(), sums));
        }
        first_sums = Some(sums);
    }
}

/// Takes each level's count of acoustic steps after its last, then shifts the particles, adds the
/// new ones and sorts them all.
pub fn advance<R: Real>(
    levels: &mut Levels<R>,
    [start, duration]: [f64; 2],
    counts: &[u64],
    last_dts: &[f64],
) -> Result<Vec<StepReport>> {
    let context = levels[0].context.clone();
    let (kernels, options) = (&context.kernels, context.setup.options);
    for (particles, &count) in levels.iter_mut().zip(counts) {
        particles.constants.step.duration = R::from_f64(duration);
        particles.constants.step.dt = R::from_f64(duration / count as f64);
        if options.facets && (options.free_surface || options.phases > 1) {
            particles.launch(kernels.wet_facets, particles.walls.count())?;
            (particles.walls).share_densities(&context.module, &mut particles.halo.exchange)?;
        }
        let has_edges = options.facets && !context.case.solids.is_empty();
        if options.mixture || transported::scalars(options).next().is_some() || has_edges {
            particles.sweep(kernels.advance_scalars)?;
        }
    }
    for (level, half_steps) in order_of_passes(counts) {
        let (taken, dt) = (half_steps / 2, duration / counts[level] as f64);
        let last_pass = match half_steps {
            0 => Pass::AdvanceScalars,
            _ if half_steps % 2 == 0 => Pass::Continuity,
            _ => Pass::Momentum,
        };
        levels.renew_copies(level, last_pass)?;
        let particles = &mut levels[level];
        if last_pass == Pass::Momentum {
            particles.sweep_with_halo(kernels.continuity, last_pass)?;
            particles.arrays.swap_pressure();
            continue;
        }
        particles.constants.step.elapsed = R::from_f64(taken as f64 * dt);
        particles.set_gravity(start + taken as f64 * dt)?;
        let last_dt = if taken == 0 { last_dts[level] } else { dt };
        particles.constants.step.kick = R::from_f64((last_dt + dt) / 2.0);
        particles.sweep_with_halo(kernels.momentum, last_pass)?;
        particles.arrays.swap_motion();
    }
    for particles in levels.iter_mut() {
        particles.constants.step.elapsed = R::from_f64(duration);
        particles.sweep(kernels.shift_particles)?;
    }
    levels.cross_borders()?;
    let finish = |particles: &mut Particles<R>| {
        let added = refill_air_band(particles, [start, start + duration])?;
        if options.open_boundaries {
            particles.faces.drawn.clear()?;
        }
        particles.launch(kernels.release_particles, particles.faces.own_count())?;
        particles.sort_after_step(added)
    };
    levels.iter_mut().map(finish).collect()
}

/// Each acoustic pass, as its level and the half steps which that has taken. They come in the order
/// of the times that they read their neighbours at, so that no level runs ahead of another. Among
/// equals momentum comes first, so a pressure that lags is paired with a velocity that leads.
fn order_of_passes(counts: &[u64]) -> Vec<(usize, u64)> {
    let of_level =
        |(level, &count): (usize, &u64)| (0..2 * count).map(move |half_steps| (level, half_steps));
    let mut passes = Vec::from_iter(counts.iter().enumerate().flat_map(of_level));
    passes.sort_by(|&(a, i), &(b, j)| (i * counts[b], i % 2).cmp(&(j * counts[a], j % 2)));
    passes
}

/// Puts still air into the band's gaps, in slots behind those of the open faces, and returns how
/// many particles that takes. It may overwrite the halo.
fn refill_air_band<R: Real>(particles: &mut Particles<R>, span: [f64; 2]) -> Result<usize> {
    let context = particles.context.clone();
    // A coarser level's gaps open no faster than if it had advection steps of its own.
    let refinement = &context.case.refinement;
    let period = travel_time(context.case, context.setup.reference_speed);
    let is_due = refinement.level == refinement.finest()
        || (span[1] / period).floor() > (span[0] / period).floor();
    if !context.setup.options.air_band || !is_due {
        return Ok(0);
    }
    particles.vacancy_count.clear()?;
    particles.launch(context.kernels.find_vacancies, particles.vacancies.len())?;
    let count = particles.vacancy_count.read(0, 1)?[0] as usize;
    particles.reserve(particles.faces.own_count() + count)?;
    particles.launch(context.kernels.fill_vacancies, count)?;
    Ok(count)
}
