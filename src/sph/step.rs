//! The order of the kernels in one advection step, which is made of several acoustic steps (Zhang,
//! Rezavand and Hu 2020).

use super::absorption::Sums;
use super::arguments::{Report, components};
use super::engine::Engine;
use super::fields::words_of;
use super::particles::Particles;
use super::slip::slip_law;
use crate::base::Result;
use crate::device::Real;

impl<R: Real> Particles<'_, R> {
    /// Between two advection steps.
    pub fn set_time(&mut self, time: f64) -> Result<()> {
        let Engine {
            case,
            layout,
            device,
            ..
        } = &*self.engine;
        self.step.elapsed = R::from_f64(0.0);
        (self.walls).set_time(case, layout, &self.territory, device, time)?;
        self.set_gravity(time)
    }

    fn set_gravity(&mut self, time: f64) -> Result<()> {
        let case = self.engine.case;
        if case.domain.changing_gravity.is_some() {
            let gravity = case.gravity_at(time)?;
            self.constants.gravity = components(&gravity);
            self.constants.slip = slip_law(case, gravity);
        }
        Ok(())
    }

    pub fn refresh_boundaries(&mut self, time: f64) -> Result<()> {
        let Engine {
            case,
            layout,
            module,
            kernels,
            ..
        } = &*self.engine;
        self.faces.update(case, layout, time)?;
        self.launch(kernels.update_faces, self.faces.own_count())?;
        self.faces
            .share_states(module, &mut self.halo.halo_exchange)?;
        self.launch(kernels.fill_buffers, self.faces.buffer_count())
    }

    /// Builds the lists that `step` asks for. Returns the fastest rate of exchange and the open
    /// faces' sums, both over all ranks.
    pub fn find_slow_terms(&mut self) -> Result<(f64, Vec<Sums>)> {
        let engine = self.engine.clone();
        let mut first_sums = None;
        loop {
            self.launch(engine.kernels.build_lists, self.clusters())?;
            self.sweep(engine.kernels.survey)?;
            self.sweep_with_halo(engine.kernels.find_rates, &self.storage.surveyed())?;
            let (limits, sums) = self.take_limits()?;
            let mut sums = first_sums.take().unwrap_or(sums);
            let overflowed = self
                .storage
                .lengthen_lists(&engine.device, limits.longest_list as usize)?;
            let ranks = engine.comm.all_gather([overflowed.into(), limits.max_rate]);
            if ranks.iter().all(|&[overflowed, _]| overflowed == 0) {
                let fastest = ranks.iter().map(|&[_, rate]| rate).fold(0, u32::max);
                if engine.layout.structure.open {
                    engine.comm.sum(sums.as_flattened_mut());
                }
                return Ok((f32::from_bits(fastest).into(), sums));
            }
            first_sums = Some(sums);
        }
    }

    fn wet_facets(&mut self) -> Result<()> {
        let Engine {
            module, kernels, ..
        } = &*self.engine;
        self.launch(kernels.wet_facets, self.walls.count())?;
        self.walls
            .share_densities(module, &mut self.halo.halo_exchange)
    }

    /// Takes `count` acoustic steps after one of `last_dt`, and sorts the particles for `accept`.
    pub fn advance(
        &mut self,
        start: f64,
        duration: f64,
        count: u64,
        mut last_dt: f64,
    ) -> Result<Report> {
        let engine = self.engine.clone();
        let (kernels, structure) = (&engine.kernels, engine.layout.structure);
        let dt = duration / count as f64;
        self.step.duration = R::from_f64(duration);
        self.step.dt = R::from_f64(dt);
        if structure.facets && (structure.free_surface || structure.phases > 1) {
            self.wet_facets()?;
        }
        let has_edges = structure.facets && !engine.case.solids.is_empty();
        if structure.mixture || structure.turbulent || has_edges {
            self.sweep(kernels.advance_scalars)?;
        }
        let mut changed = words_of(structure.mixture.then_some(&self.storage.now.fraction));
        for taken in 0..count {
            self.step.elapsed = R::from_f64(taken as f64 * dt);
            self.set_gravity(start + taken as f64 * dt)?;
            self.step.kick = R::from_f64((last_dt + dt) / 2.0);
            last_dt = dt;
            self.sweep_with_halo(kernels.accelerate, &changed)?;
            self.storage.take_next_motion();
            self.sweep_with_halo(kernels.compress, &self.storage.motion())?;
            self.storage.take_next_pressure();
            changed = words_of([&self.storage.now.pressure]);
        }
        self.step.elapsed = self.step.duration;
        self.sweep(kernels.shift_particles)?;
        let added = self.replenish_band()?;
        self.launch(kernels.release_particles, self.faces.own_count())?;
        if structure.open {
            self.faces.drawn.clear()?;
        }
        self.sort_survivors(added)
    }
}
