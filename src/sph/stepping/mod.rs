//! The particles as the time loop sees them: the choice of each step, and what follows it.

mod cavitation;
pub mod checkpoint;
mod divergence;
mod load_balance;
pub mod passes;
mod redistribution;
mod run_state;

use crate::sph::setup::laminar;
use std::collections::BTreeSet;
use std::rc::Rc;

use checkpoint::History;
use divergence::{SpeedMonitor, driven_too_fast};
use run_state::RunState;

use super::boundaries::BoundaryControl;
use super::kernels::arguments::StepReport;
use super::model::composition::per_fluid;
use super::model::interfaces::reinitialisation_rate;
use super::model::time_step::{DIFFUSION_NUMBER, STALLED, TimeSteps};
use super::model::tracers;
use super::particles::host::HostParticles;
use super::particles::{Context, HostState, Levels, Particles, readout};
use super::setup::Particle;
use crate::base::{Result, Vector};
use crate::case::Sampling;
use crate::device::Real;
use crate::parallel::Partition;
use crate::solver::{CavitationFigures, Progress, Sample, SavedState, Snapshot, Solver, WallFlow};

pub struct SphSolver<'a, R: Real> {
    /// That of the first level.
    context: Rc<Context<'a, R>>,
    levels: Levels<'a, R>,
    /// In the cells of the first level.
    partition: Partition,
    state: RunState,
    boundaries: BoundaryControl,
    monitor: SpeedMonitor,
    /// The subjects that have had their warning.
    warned: BTreeSet<String>,
    warnings: Vec<String>,
}

impl<'a, R: Real> SphSolver<'a, R> {
    /// Each level has a context and its first particles.
    pub fn start(
        contexts: Vec<Context<'a, R>>,
        particles: Vec<Vec<Particle>>,
        warnings: Vec<String>,
    ) -> Result<Self> {
        let (mut history, mut hosts) = (
            History {
                warnings,
                ..History::default()
            },
            Vec::new(),
        );
        for (context, particles) in contexts.iter().zip(particles) {
            let speeds = particles.iter().map(|particle| particle.velocity.norm());
            let speed = context
                .comm
                .all_gather(speeds.fold(0.0, f64::max))
                .into_iter()
                .fold(0.0, f64::max);
            history.run.progress.max_speed = speed.max(history.run.progress.max_speed);
            let faces = context.setup.open_boundaries.faces.iter();
            let pending_volumes = faces.map(|face| face.initial_pending_volume(context.case));
            hosts.push(HostState {
                particles: HostParticles::initial(context, &particles),
                pending_volumes: pending_volumes.collect(),
            });
        }
        history.run.max_speeds = vec![history.run.progress.max_speed; hosts.len()];
        history.run.last_dts = vec![0.0; hosts.len()];
        Self::new(contexts, history, None, hosts)
    }

    /// Without a partition, the particles may lie anywhere.
    pub fn new(
        contexts: Vec<Context<'a, R>>,
        history: History,
        partition: Option<Partition>,
        mut hosts: Vec<HostState<R>>,
    ) -> Result<Self> {
        let (contexts, mut state) = (
            Vec::from_iter(contexts.into_iter().map(Rc::new)),
            history.run,
        );
        let partition = partition.unwrap_or_else(|| state.rebalance(&contexts, &mut hosts));
        let (context, walls) = (
            contexts[0].clone(),
            contexts.iter().map(|context| &context.setup.elements),
        );
        Ok(Self {
            levels: redistribution::on_device(
                &contexts,
                &partition,
                hosts,
                walls,
                state.progress.time,
            )?,
            boundaries: BoundaryControl::new(context.case, &context.setup, history.boundaries),
            monitor: SpeedMonitor::default(),
            warned: BTreeSet::new(),
            warnings: history.warnings,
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

    /// The greatest speed of a level's particles, its open boundaries and the moving solids.
    fn top_speed(&self, level: usize) -> Result<f64> {
        let (case, sound) = (self.context.case, self.context.setup.sound_speed);
        let speeds = [
            ("an open boundary", self.levels[level].faces.fastest_imposed),
            ("a solid's motion", self.levels[level].walls.fastest),
            ("a fill's velocity", self.state.max_speeds[level]),
        ];
        match speeds.iter().find(|(_, speed)| *speed >= sound) {
            Some(&(what, speed)) => Err(driven_too_fast(
                case,
                self.state.progress.time,
                what,
                speed,
                sound,
            )),
            None => Ok(speeds.iter().map(|&(_, speed)| speed).fold(0.0, f64::max)),
        }
    }

    fn send_boundaries(&mut self) -> Result<()> {
        let send = |particles: &mut Particles<R>| {
            self.boundaries
                .send(&self.context.setup, &mut particles.faces)
        };
        self.levels.iter_mut().try_for_each(send)
    }

    /// Finds the slow terms, and returns the longest advection step and each level's longest acoustic
    /// one.
    fn prepare_step(&mut self) -> Result<(f64, Vec<f64>)> {
        let (context, time) = (self.context.clone(), self.state.progress.time);
        let (case, setup) = (context.case, &context.setup);
        self.send_boundaries()?;
        let mut longest = Vec::new();
        for (level, case) in case.levels().enumerate() {
            passes::update_open_boundaries(&mut self.levels[level], time)?;
            let speed = self.top_speed(level)?;
            longest.push((TimeSteps::new(case, setup.sound_speed, speed), speed));
        }
        let advection = longest
            .iter()
            .map(|(own, _)| own.advection)
            .fold(f64::INFINITY, f64::min);
        for (particles, (own, speed)) in self.levels.iter_mut().zip(&longest) {
            let own = own.shortened(particles.context.case, setup.sound_speed, *speed, advection);
            let step = &mut particles.constants.step;
            step.duration = R::from_f64(advection);
            step.list_radius = R::from_f64(own.list_radius);
            step.search_radius = R::from_f64(own.search_radius);
            step.reinitialisation_rate =
                R::from_f64(reinitialisation_rate(case, setup.sound_speed, time));
        }
        let (fastest_rate, sums) = passes::find_slow_terms(&mut self.levels)?;

        for entry in (self.boundaries).update(case, setup, &sums, time, self.state.last_duration) {
            let name = &case.boundaries[entry].name;
            self.warn_once(
                &format!("the boundary `{name}` could not draw its discharge"),
                ", as too little water reached it; totals.csv has what left",
            );
        }
        self.send_boundaries()?;

        let diffusive = DIFFUSION_NUMBER / fastest_rate;
        let acoustic = Vec::from_iter(longest.iter().map(|(own, _)| own.acoustic));
        if diffusive >= STALLED * acoustic[acoustic.len() - 1] {
            return Ok((advection.min(diffusive), acoustic));
        }
        Err(self.monitor.stalled(&self.levels, &self.state.progress))
    }

    /// Fails if the flow has passed the sound speed, and warns if it comes near.
    fn check_speed(&mut self, reports: &[StepReport]) -> Result<()> {
        let (progress, duration) = (self.state.progress, self.state.last_duration);
        if progress.max_speed >= self.context.setup.sound_speed || progress.max_speed.is_nan() {
            return Err(self.monitor.too_fast(&self.levels, &progress));
        }
        let liquid_speed = match self.context.setup.options.phases {
            1 => progress.max_speed,
            _ => greatest(reports, |report| report.max_liquid_speed),
        };
        if (self.monitor).observe(&self.levels, &progress, liquid_speed, duration) {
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
        let counts = Vec::from_iter(
            acoustic
                .iter()
                .map(|dt| (duration / dt - 1e-6).ceil().max(1.0) as u64),
        );
        for particles in self.levels.iter_mut() {
            particles.constants.tracers = tracers::constants(context.case, [time, end]);
        }
        let own = passes::advance(
            &mut self.levels,
            [time, duration],
            &counts,
            &self.state.last_dts,
        )?;
        let reports = Vec::from_iter(own.iter().map(|&report| context.comm.all_gather(report)));

        let (case, setup) = (context.case, &context.setup);
        let faces = self
            .levels
            .iter()
            .map(|level| (&level.context.setup, &level.faces));
        for warning in
            (self.boundaries).count_drawn(case, setup, faces, context.comm, time, duration)?
        {
            self.warn_once(&warning, "");
        }
        let (state, all) = (&mut self.state, reports.concat());
        state.last_duration = duration;
        state.last_dts = counts
            .iter()
            .map(|&count| duration / count as f64)
            .collect();
        state.max_speeds = reports
            .iter()
            .map(|level| greatest(level, |report| report.max_speed))
            .collect();
        let progress = &mut state.progress;
        progress.time = end;
        progress.steps += counts[counts.len() - 1];
        for (count, level) in counts.iter().zip(&reports) {
            progress.updates += count * level.iter().map(|report| report.count as u64).sum::<u64>();
        }
        progress.max_speed = greatest(&all, |report| report.max_speed);
        // This comes before the sort is accepted, as that drops particles that have flown off.
        self.check_speed(&all)?;
        for (particles, report) in self.levels.iter_mut().zip(&own) {
            particles.accept_sort(report);
        }

        let had_lost = self.state.volumes.lost > 0;
        let setups = self.levels.iter().map(|level| &level.context.setup);
        self.state.add(&Vec::from_iter(
            setups.zip(reports.iter().map(Vec::as_slice)),
        ));
        if self.state.volumes.lost > 0 && !had_lost {
            self.warn_once(
                "a particle entered a wall and was removed",
                " (totals.csv counts them); a higher solver.reference_speed softens impacts less",
            );
        }
        self.levels
            .iter_mut()
            .try_for_each(|particles| particles.set_time(end))?;
        let nears_edge =
            |level: &Vec<StepReport>| level.iter().any(|report| report.nears_edge != 0);
        self.redistribute(&Vec::from_iter(reports.iter().map(nears_edge)))
    }

    fn progress(&self) -> Progress {
        self.state.progress
    }

    fn cavitation(&self) -> Option<CavitationFigures> {
        (self.state.cavitation).figures(&self.context.setup.cell_map.lattice)
    }

    fn may_have_fluid(&self, low: &Vector, high: &Vector) -> bool {
        self.levels
            .iter()
            .any(|level| level.context.setup.cell_map.meets(low, high))
    }

    fn fills_domain(&self) -> bool {
        self.context.setup.cell_map.is_whole()
    }

    fn scalar_names(&self) -> Vec<String> {
        readout::scalar_names(self.context.case)
    }

    fn sample(&mut self, points: &[Vector], sampling: Sampling) -> Result<Vec<Sample>> {
        readout::sample(&self.levels, points, sampling)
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
            ..readout::snapshot(&self.levels)?
        })
    }

    fn save(&mut self) -> Result<SavedState<'_>> {
        checkpoint::save(
            &self.levels,
            &self.state,
            &self.boundaries.state,
            &self.partition,
        )
    }

    fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }
}
