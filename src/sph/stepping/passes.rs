//! The order of the kernels in one advection step, which is made of several acoustic steps (Zhang,
//! Rezavand and Hu 2020).

use crate::base::Result;
use crate::device::Real;
use crate::sph::boundaries::BoundarySums;
use crate::sph::kernels::arguments::StepReport;
use crate::sph::kernels::{Pass, transported};
use crate::sph::particles::Particles;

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
pub fn find_slow_terms<R: Real>(particles: &mut Particles<R>) -> Result<(f64, Vec<BoundarySums>)> {
    let context = particles.context.clone();
    let mut first_sums = None;
    // It repeats only if some rank's lists were too short.
    loop {
        particles.launch(context.kernels.build_lists, particles.clusters())?;
        particles.sweep(context.kernels.gradients)?;
        particles.sweep_with_halo(context.kernels.slow_terms, Pass::Gradients)?;
        let (limits, sums) = particles.take_limits()?;
        let mut sums = first_sums.take().unwrap_or(sums);
        let longest = limits.longest_list as usize;
        let overflowed = particles.arrays.lengthen_lists(&context.device, longest)?;
        let ranks = context
            .comm
            .all_gather([overflowed.into(), limits.max_rate]);
        if ranks.iter().all(|&[overflowed, _]| overflowed == 0) {
            let fastest = ranks.iter().map(|&[_, rate]| rate).fold(0, u32::max);
            if context.setup.options.open_boundaries {
                context.comm.sum(sums.as_flattened_mut());
            }
            return Ok((f32::from_bits(fastest).into(), sums));
        }
        first_sums = Some(sums);
    }
}

/// Takes `count` acoustic steps after one of `last_dt`, then shifts the particles, adds the new
/// ones and sorts them all.
pub fn advance<R: Real>(
    particles: &mut Particles<R>,
    start: f64,
    duration: f64,
    count: u64,
    mut last_dt: f64,
) -> Result<StepReport> {
    let context = particles.context.clone();
    let (kernels, options) = (&context.kernels, context.setup.options);
    let dt = duration / count as f64;
    particles.constants.step.duration = R::from_f64(duration);
    particles.constants.step.dt = R::from_f64(dt);
    if options.facets && (options.free_surface || options.phases > 1) {
        particles.launch(kernels.wet_facets, particles.walls.count())?;
        (particles.walls).share_densities(&context.module, &mut particles.halo.exchange)?;
    }
    let has_edges = options.facets && !context.case.solids.is_empty();
    if options.mixture || transported::scalars(options).next().is_some() || has_edges {
        particles.sweep(kernels.advance_scalars)?;
    }
    let mut last_pass = Pass::AdvanceScalars;
    for taken in 0..count {
        particles.constants.step.elapsed = R::from_f64(taken as f64 * dt);
        particles.set_gravity(start + taken as f64 * dt)?;
        particles.constants.step.kick = R::from_f64((last_dt + dt) / 2.0);
        last_dt = dt;
        particles.sweep_with_halo(kernels.momentum, last_pass)?;
        particles.arrays.swap_motion();
        particles.sweep_with_halo(kernels.continuity, Pass::Momentum)?;
        particles.arrays.swap_pressure();
        last_pass = Pass::Continuity;
    }
    particles.constants.step.elapsed = R::from_f64(duration);
    particles.sweep(kernels.shift_particles)?;
    let added = refill_air_band(particles)?;
    if options.open_boundaries {
        particles.faces.drawn.clear()?;
    }
    particles.launch(kernels.release_particles, particles.faces.own_count())?;
    particles.sort_after_step(added)
}

/// Puts still air into the band's gaps, in slots behind those of the open faces, and returns how
/// many particles that takes. It may overwrite the halo.
fn refill_air_band<R: Real>(particles: &mut Particles<R>) -> Result<usize> {
    let context = particles.context.clone();
    if !context.setup.options.air_band {
        return Ok(0);
    }
    particles.vacancy_count.clear()?;
    particles.launch(context.kernels.find_vacancies, particles.vacancies.len())?;
    let count = particles.vacancy_count.read(0, 1)?[0] as usize;
    particles.reserve(particles.faces.own_count() + count)?;
    particles.launch(context.kernels.fill_vacancies, count)?;
    Ok(count)
}
