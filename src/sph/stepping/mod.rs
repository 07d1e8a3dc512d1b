//! The particles as the time loop sees them: the choice of each step, and what follows it.

mod cavitation;
pub mod checkpoint;
mod divergence;
mod load_balance;
pub mod passes;
mod run_state;

use crate::sph::setup::laminar;
use std::collections::BTreeSet;
use std::rc::Rc;

use checkpoint::History;
use divergence::{SpeedMonitor, driven_too_fast};
use load_balance::{IMBALANCE_TOLERANCE, imbalance};
use run_state::RunState;

use super::boundaries::BoundaryControl;
use super::kernels::arguments::StepReport;
use super::model::composition::per_fluid;
use super::model::interfaces::reinitialisation_rate;
use super::model::time_step::{DIFFUSION_NUMBER, STALLED, TimeSteps};
use super::model::tracers;
use super::particles::host::HostParticles;
use super::particles::{Context, HostState, Particles, readout};
use super::setup::Particle;
use crate::base::{Result, Vector};
use crate::case::Sampling;
use crate::device::Real;
use crate::parallel::Partition;
use crate::solver::{CavitationFigures, Progress, Sample, SavedState, Snapshot, Solver, WallFlow};

pub struct SphSolver<'a, R: Real> {
    context: Rc<Context<'a, R>>,
    particles: Particles<'a, R>,
    partition: Partition,
    state: RunState,
    boundaries: BoundaryControl,
    monitor: SpeedMonitor,
    /// The subjects that have had their warning.
    warned: BTreeSet<String>,
    warnings: Vec<String>,
}

impl<'a, R: Real> SphSolver<'a, R> {
    pub fn start(context: Context<'a, R>, particles: Vec<Particle>) -> Result<Self> {
        let speeds = particles.iter().map(|particle| particle.velocity.norm());
        let of_ranks = context.comm.all_gather(speeds.fold(0.0, f64::max));
        let mut history = History::default();
        history.run.progress.max_speed = of_ranks.into_iter().fold(0.0, f64::max);
        let faces = context.setup.open_boundaries.faces.iter();
        let pending_volumes = faces.map(|face| face.initial_pending_volume(context.case));
        let host = HostState {
            particles: HostParticles::initial(&context, &particles),
            pending_volumes: pending_volumes.collect(),
        };
        drop(particles);
        Self::new(context, history, None, host)
    }

    /// Without a partition, the particles may lie anywhere.
    pub fn new(
        context: Context<'a, R>,
        history: History,
        partition: Option<Partition>,
        mut host: HostState<R>,
    ) -> Result<Self> {
        let (context, mut state) = (Rc::new(context), history.run);
        let partition = partition.unwrap_or_else(|| state.rebalance(&context, &mut host.particles));
        Ok(Self {
            particles: Particles::new(
                context.clone(),
                &partition,
                host,
                &context.setup.elements,
                state.progress.time,
            )?,
            boundaries: BoundaryControl::new(context.case, &context.setup, history.boundaries),
            monitor: SpeedMonitor::default(),
            warned: BTreeSet::new(),
            warnings: match state.progress.steps {
                0 => context.setup.warnings(),
                _ => history.warnings,
            },
            context,
            partition,
            state,
        })
    }

    /// Warns that `subject` happened now, unless that has been said.
    fn warn_once(&mut self, subject: &str, rest: &str) {
        if self.warned.insert(subject.into()) {
            let time = self.state.progress.time;
            (self.warnings).push(format!("at t = {time:.4} s {subject}{rest}"));
        }
    }

    /// The greatest speed of the particles, the open boundaries and the moving solids.
    fn top_speed(&self) -> Result<f64> {
        let (case, sound) = (self.context.case, self.context.setup.sound_speed);
        let progress = self.state.progress;
        let speeds = [
            ("an open boundary", self.particles.faces.fastest_imposed),
            ("a solid's motion", self.particles.walls.fastest),
            ("a fill's velocity", progress.max_speed),
        ];
        match speeds.iter().find(|(_, speed)| *speed >= sound) {
            Some(&(what, speed)) => Err(driven_too_fast(case, progress.time, what, speed, sound)),
            None => Ok(speeds.iter().map(|&(_, speed)| speed).fold(0.0, f64::max)),
        }
    }

    /// Finds the slow terms, and returns the longest advection step and the longest acoustic one.
    fn prepare_step(&mut self) -> Result<(f64, f64)> {
        let (context, time) = (self.context.clone(), self.state.progress.time);
        let (case, setup) = (context.case, &context.setup);
        self.boundaries.send(setup, &mut self.particles.faces)?;
        passes::update_open_boundaries(&mut self.particles, time)?;

        let longest = TimeSteps::new(case, setup.sound_speed, self.top_speed()?);
        let step = &mut self.particles.constants.step;
        step.duration = R::from_f64(longest.advection);
        step.list_radius = R::from_f64(longest.list_radius);
        step.search_radius = R::from_f64(longest.search_radius);
        step.reinitialisation_rate =
            R::from_f64(reinitialisation_rate(case, setup.sound_speed, time));
        let (fastest_rate, sums) = passes::find_slow_terms(&mut self.particles)?;

        for entry in (self.boundaries).update(case, setup, &sums, time, self.state.last_duration) {
            let name = &case.boundaries[entry].name;
            self.warn_once(
                &format!("the boundary `{name}` could not draw its discharge"),
                ", as too little water reached it; totals.csv has what left",
            );
        }
        self.boundaries.send(setup, &mut self.particles.faces)?;

        let diffusive = DIFFUSION_NUMBER / fastest_rate;
        if diffusive >= STALLED * longest.acoustic {
            return Ok((longest.advection.min(diffusive), longest.acoustic));
        }
        Err(self.monitor.stalled(&self.particles, &self.state.progress))
    }

    /// Fails if the flow has passed the sound speed, and warns if it comes near.
    fn check_speed(&mut self, reports: &[StepReport]) -> Result<()> {
        let (progress, duration) = (self.state.progress, self.state.last_duration);
        if progress.max_speed >= self.context.setup.sound_speed || progress.max_speed.is_nan() {
            return Err(self.monitor.too_fast(&self.particles, &progress));
        }
        let liquid_speed = match self.context.setup.options.phases {
            1 => progress.max_speed,
            _ => greatest(reports, |report| report.max_liquid_speed),
        };
        if (self.monitor).observe(&self.particles, &progress, liquid_speed, duration) {
            let rest = format!(
                " {:.3} m/s, over 0.3 of the sound speed, and is no longer nearly incompressible \
                 there; raise solver.reference_speed",
                progress.max_speed
            );
            self.warn_once("the flow reached", &rest);
        }
        let (case, setup) = (self.context.case, &self.context.setup);
        // Still water stirs at a hundredth of the reference speed.
        if setup.laminar_warning.is_none()
            && liquid_speed > 0.3 * setup.reference_speed
            && let Some(warning) = laminar::warning(case, liquid_speed)
            && self.warned.insert("laminar".into())
        {
            self.warnings.push(warning);
        }
        Ok(())
    }

    /// Gives every particle to the rank that owns its cell, under a new partition if the loads have
    /// grown uneven. If the fluid `nears_edge` of the blocks that exist, they follow it.
    fn redistribute(&mut self, nears_edge: bool) -> Result<()> {
        self.particles.migrate()?;
        let (excess, _) = imbalance(self.context.comm, self.particles.count);
        let state = &mut self.state;
        // Coarse cells may allow no even split now, yet allow one later.
        state.residual_imbalance *= 0.99;
        let is_even = excess <= state.residual_imbalance + IMBALANCE_TOLERANCE;
        if is_even {
            state.progress.load_excess = state.progress.load_excess.max(excess);
        }
        if is_even && !nears_edge {
            return self.particles.fetch_halo();
        }
        let mut host = self.particles.to_host()?;
        self.particles.arrays.release(&self.context.device)?;
        if nears_edge {
            let Context {
                case, setup, comm, ..
            } = &*self.context;
            let points = host
                .particles
                .positions()
                .map(|at| setup.coordinates.decode::<R>(at));
            let next = setup.following(case, *comm, points)?;
            host.pending_volumes = (next.open_boundaries).carry_over(
                case,
                &setup.open_boundaries,
                &host.pending_volumes,
            );
            self.context = Rc::new(self.context.with_setup(next)?);
        }
        if !is_even {
            self.partition = state.rebalance(&self.context, &mut host.particles);
        }
        let time = state.progress.time;
        let walls = std::mem::take(&mut self.particles.walls.found);
        self.particles = Particles::new(self.context.clone(), &self.partition, host, &walls, time)?;
        Ok(())
    }
}

/// The greatest of an f32 whose bits each report holds.
fn greatest(reports: &[StepReport], bits: fn(&StepReport) -> u32) -> f64 {
    f32::from_bits(reports.iter().map(bits).fold(0, u32::max)).into()
}

impl<R: Real> Solver for SphSolver<'_, R> {
    fn step(&mut self, limit: f64) -> Result<()> {
        let (allowed, acoustic) = self.prepare_step()?;
        let (context, time) = (self.context.clone(), self.state.progress.time);
        // Two equal steps before a stop are steadier than a whole one and a sliver.
        let left = limit - time;
        let (duration, end) = match allowed.min(left / 2.0) {
            _ if left <= allowed => (left, limit),
            duration => (duration, time + duration),
        };
        let steps = (duration / acoustic - 1e-6).ceil().max(1.0) as u64;
        self.particles.constants.tracers = tracers::constants(context.case, [time, end]);
        let last_dt = self.state.last_dt;
        let report = passes::advance(&mut self.particles, time, duration, steps, last_dt)?;
        let reports = context.comm.all_gather(report);

        let (case, setup, faces) = (context.case, &context.setup, &self.particles.faces);
        for warning in
            (self.boundaries).count_drawn(case, setup, faces, context.comm, time, duration)?
        {
            self.warn_once(&warning, "");
        }
        (self.state.last_duration, self.state.last_dt) = (duration, duration / steps as f64);
        let progress = &mut self.state.progress;
        progress.time = end;
        progress.steps += steps;
        progress.updates += steps * progress.elements as u64;
        progress.max_speed = greatest(&reports, |report| report.max_speed);
        // This comes before the sort is accepted, as that drops particles that have flown off.
        self.check_speed(&reports)?;
        self.particles.accept_sort(&report);

        let had_lost = self.state.volumes.lost > 0;
        self.state.add(setup, &reports);
        if self.state.volumes.lost > 0 && !had_lost {
            self.warn_once(
                "a particle entered a wall and was removed",
                " (totals.csv counts them); a higher solver.reference_speed softens impacts less",
            );
        }
        self.particles.set_time(end)?;
        self.redistribute(reports.iter().any(|report| report.nears_edge != 0))
    }

    fn progress(&self) -> Progress {
        self.state.progress
    }

    fn cavitation(&self) -> Option<CavitationFigures> {
        (self.state.cavitation).figures(&self.context.setup.cell_map.lattice)
    }

    fn may_have_fluid(&self, low: &Vector, high: &Vector) -> bool {
        self.context.setup.cell_map.meets(low, high)
    }

    fn fills_domain(&self) -> bool {
        self.context.setup.cell_map.is_whole()
    }

    fn scalar_names(&self) -> Vec<String> {
        readout::scalar_names(self.context.case)
    }

    fn sample(&mut self, points: &[Vector], sampling: Sampling) -> Result<Vec<Sample>> {
        readout::sample(&self.particles, points, sampling)
    }

    fn friction_velocities(&mut self, flows: &[WallFlow]) -> Result<Vec<f64>> {
        readout::friction_velocities(&self.context, flows)
    }

    fn snapshot(&mut self) -> Result<Snapshot> {
        let (case, volumes) = (self.context.case, &self.state.volumes);
        Ok(Snapshot {
            time: self.state.progress.time,
            inflow: per_fluid(case, volumes.inflow),
            outflow: per_fluid(case, volumes.outflow),
            lost: volumes.lost,
            ..readout::snapshot(&self.particles)?
        })
    }

    fn save(&mut self) -> Result<SavedState<'_>> {
        Ok(checkpoint::save(
            &self.context,
            &self.state,
            &self.boundaries.state,
            &self.partition,
            self.particles.to_host()?,
        ))
    }

    fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }
}
