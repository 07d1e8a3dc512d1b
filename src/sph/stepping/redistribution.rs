//! What follows each step: particles go to their ranks, the loads are evened out, and the lattice
//! follows the fluid.

use std::rc::Rc;

use super::SphSolver;
use super::load_balance::{IMBALANCE_TOLERANCE, imbalance};
use crate::base::{Result, Vector};
use crate::device::Real;
use crate::parallel::Partition;
use crate::sph::model::smoothing::smoothing_length;
use crate::sph::particles::{Context, HostState, Levels, Particles};
use crate::sph::setup::wall_elements::WallElements;

/// Puts each level's particles on the device. The `walls` that it knows need not be found again.
pub fn on_device<'a, 'b, R: Real>(
    contexts: &[Rc<Context<'a, R>>],
    partition: &Partition,
    hosts: Vec<HostState<R>>,
    walls: impl Iterator<Item = &'b WallElements>,
    time: f64,
) -> Result<Levels<'a, R>> {
    let level = |((context, host), walls): ((&Rc<Context<'a, R>>, _), _)| {
        let case = context.case;
        let partition = partition.subdivided(case.refinement_ratio(), case.domain.dimensions);
        Particles::new(context.clone(), &partition, host, walls, time)
    };
    Levels::new(
        contexts
            .iter()
            .zip(hosts)
            .zip(walls)
            .map(level)
            .collect::<Result<_>>()?,
    )
}

/// A level with the blocks around its particles, and around those that it will have copies of.
fn following<'a, R: Real>(
    context: &Context<'a, R>,
    hosts: &mut [HostState<R>],
) -> Result<Context<'a, R>> {
    let Context {
        case, setup, comm, ..
    } = context;
    let (level, reach) = (
        case.refinement.level,
        2.0 * smoothing_length(case) + 2.0 * case.solver.spacing,
    );
    let is_seen = |other: usize, point: &Vector| match other {
        _ if other == level => true,
        _ if other + 1 == level => case.depth_in_zones(level, point, point) > -reach,
        _ => other == level + 1 && case.depth_in_zones(other, point, point) < reach,
    };
    let points = hosts.iter().enumerate().flat_map(|(other, host)| {
        let points = host
            .particles
            .positions()
            .map(|at| setup.coordinates.decode::<R>(at));
        points.filter(move |point| is_seen(other, point))
    });
    let next = setup.following(case, *comm, points)?;
    let volumes = &mut hosts[level].pending_volumes;
    *volumes = next
        .open_boundaries
        .carry_over(case, &setup.open_boundaries, volumes);
    context.with_setup(next)
}

impl<R: Real> SphSolver<'_, R> {
    /// Gives every particle to the rank that owns its cell, under a new partition if the loads have
    /// grown uneven. Where a level's fluid `nears_edge` of the blocks that exist, they follow it.
    pub(super) fn redistribute(&mut self, nears_edge: &[bool]) -> Result<()> {
        self.levels.iter_mut().try_for_each(Particles::migrate)?;
        let counts = self.levels.iter().map(Particles::own_count);
        let excess = imbalance(self.context.case, self.context.comm, counts);
        let state = &mut self.state;
        // Coarse cells may allow no even split now, yet allow one later.
        state.residual_imbalance *= 0.99;
        let is_even = excess <= state.residual_imbalance + IMBALANCE_TOLERANCE;
        if is_even {
            state.progress.load_excess = state.progress.load_excess.max(excess);
        }
        if is_even && !nears_edge.contains(&true) {
            return self.levels.fetch_neighbours();
        }
        let (mut hosts, mut walls, mut contexts) = (Vec::new(), Vec::new(), Vec::new());
        for particles in self.levels.iter_mut() {
            hosts.push(particles.to_host()?);
            walls.push(std::mem::take(&mut particles.walls.found));
            particles.arrays.release(&self.context.device)?;
        }
        for (particles, &nears_edge) in self.levels.iter().zip(nears_edge) {
            contexts.push(match nears_edge {
                true => Rc::new(following(&particles.context, &mut hosts)?),
                false => particles.context.clone(),
            });
        }
        if !is_even {
            self.partition = state.rebalance(&contexts, &mut hosts);
        }
        self.levels = on_device(
            &contexts,
            &self.partition,
            hosts,
            walls.iter(),
            state.progress.time,
        )?;
        self.context = contexts[0].clone();
        Ok(())
    }
}
