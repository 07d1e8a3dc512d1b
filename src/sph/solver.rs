//! The choice of each step, and the books that are kept over all ranks.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::arguments::{CAVITIES, Record, Report, TALLY_UNIT, components};
use super::balance::balance;
use super::composition::per_fluid;
use super::divergence::{Watch, driven_too_fast};
use super::engine::Engine;
use super::fill::Particle;
use super::interfaces::{immiscible_step, summing_rate};
use super::model::{smoothing_length, sound_ratio};
use super::particles::{Parked, Particles};
use super::saved::{self, Books};
use crate::base::{Result, Vector};
use crate::case::{Case, MAX_FLUIDS, Sampling};
use crate::device::Real;
use crate::parallel::Partition;
use crate::solver::{CavitationFigures, Progress, Sample, SavedState, Snapshot, Solver};

/// How far a particle may travel in an advection step, in smoothing lengths.
const TRAVEL: f64 = 0.35;
/// How far sound may travel in one. Beyond this, shifting would overshoot.
const SOUND_TRAVEL: f64 = 6.0;
/// How much two particles' relative speed may change in one, over the sound speed. A pair that
/// outruns its list is missed only at the rim of the kernel, where it has next to no weight.
const SPEED_CHANGE: f64 = 0.02;
/// How far away a neighbour can be when the lists are built, in smoothing lengths.
pub const HALO: f64 = 2.0 + SPEED_CHANGE * SOUND_TRAVEL + 2.0 * TRAVEL;
/// The step times the fastest rate of exchange. Up to one, fractions stay within their bounds.
const RELAXATION: f64 = 0.7;
/// A step this far below the acoustic one would never reach the end.
const STALLED: f64 = 1e-5;

pub struct SphSolver<'a, R: Real> {
    pub(super) engine: Rc<Engine<'a, R>>,
    pub(super) particles: Particles<'a, R>,
    pub(super) partition: Partition,
    pub(super) books: Books,
    watch: Watch,
    warned: BTreeSet<String>,
    warnings: Vec<String>,
}

impl<'a, R: Real> SphSolver<'a, R> {
    pub fn start(engine: Engine<'a, R>, particles: Vec<Particle>) -> Result<Self> {
        let Engine {
            case,
            layout,
            constants,
            ..
        } = &engine;
        let ambient = [
            constants.open.inflow_energy,
            constants.open.inflow_dissipation,
        ];
        let fastest = particles
            .iter()
            .map(|particle| particle.velocity.norm())
            .fold(0.0, f64::max);
        let record = |particle: Particle| {
            let [energy, dissipation] = particle
                .turbulence
                .map_or(ambient, |given| given.map(R::from_f64));
            Record {
                position: layout.frame.encode::<R>(&particle.position),
                velocity: components(&particle.velocity),
                pressure: R::from_f64(particle.pressure),
                fraction: R::from_f64(particle.fraction),
                energy,
                dissipation,
                remoteness: R::from_f64(0.0),
            }
        };
        let mut records: Vec<_> = particles.into_iter().map(record).collect();
        records.shrink_to_fit();
        let credits = layout
            .openings
            .faces
            .iter()
            .map(|face| face.stagger(case))
            .collect();
        let mut books = Books::default();
        books.progress.max_speed = engine
            .comm
            .all_gather(fastest)
            .into_iter()
            .fold(0.0, f64::max);
        Self::new(engine, books, None, Parked { records, credits })
    }

    /// Without a partition, the particles may lie anywhere.
    pub fn new(
        engine: Engine<'a, R>,
        mut books: Books,
        partition: Option<Partition>,
        mut parked: Parked<R>,
    ) -> Result<Self> {
        let partition = partition.unwrap_or_else(|| balance(&engine, &mut parked, &mut books));
        let boundaries = engine.case.boundaries.len();
        books.relaxations.resize(boundaries, Default::default());
        books.outlets.resize(boundaries, Default::default());
        let engine = Rc::new(engine);
        Ok(Self {
            particles: Particles::new(engine.clone(), &partition, parked, books.progress.time)?,
            watch: Watch::default(),
            warned: BTreeSet::new(),
            warnings: if books.progress.steps == 0 {
                engine.layout.warnings()
            } else {
                Vec::new()
            },
            engine,
            partition,
            books,
        })
    }

    /// Takes in all ranks' reports of a step.
    fn keep_books(&mut self, reports: &[Report]) {
        let (books, cell) = (
            &mut self.books,
            self.engine.layout.sites.lattice.cell_volume(),
        );
        let total = |value: &dyn Fn(&Report) -> u64| reports.iter().map(value).sum::<u64>();
        for phase in 0..MAX_FLUIDS {
            books.inflow[phase] +=
                total(&|report| report.inflow[phase]) as f64 / f64::from(TALLY_UNIT) * cell;
            books.outflow[phase] +=
                total(&|report| report.outflow[phase]) as f64 / f64::from(TALLY_UNIT) * cell;
        }
        books.progress.elements = total(&|report| report.count as u64) as usize;

        let lost = total(&|report| report.lost.into());
        books.lost += lost;
        let end = books.progress.time;
        let cells = (0..CAVITIES).filter_map(|slot| reports.iter().map(|r| r.cavities[slot]).max());
        let span = [end - books.last_duration, end];
        (books.cavitation).note(&self.engine.layout.sites.lattice, cells, span);
        if lost > 0 && books.lost == lost {
            self.warn_once(
                "a particle entered a wall and was removed",
                " (totals.csv counts them); a higher solver.reference_speed softens impacts less",
            );
        }
    }

    fn watch_speed(&mut self, reports: &[Report]) {
        let (progress, duration) = (self.books.progress, self.books.last_duration);
        let liquid_speed = match self.engine.layout.structure.phases {
            1 => progress.max_speed,
            _ => greatest(reports, |report| report.max_liquid_speed),
        };
        if (self.watch).observe(&self.particles, &progress, liquid_speed, duration) {
            let rest = format!(
                " {:.3} m/s, over 0.3 of the sound speed, and is no longer nearly incompressible \
                 there; raise solver.reference_speed",
                progress.max_speed
            );
            self.warn_once("the flow reached", &rest);
        }
    }

    /// The greatest of the particles' and of those that the case sets.
    fn top_speed(&self) -> Result<f64> {
        let (case, sound) = (self.engine.case, self.engine.layout.sound_speed);
        let Progress {
            time, max_speed, ..
        } = self.books.progress;
        let set = [
            ("an open boundary", self.particles.faces.fastest_imposed),
            ("a solid's motion", self.particles.walls.fastest),
            ("a fill's velocity", max_speed),
        ];
        match set.iter().find(|(_, speed)| *speed >= sound) {
            Some(&(what, speed)) => Err(driven_too_fast(case, time, what, speed, sound)),
            None => Ok(set.iter().map(|&(_, speed)| speed).fold(0.0, f64::max)),
        }
    }

    /// Warns that `subject` happened now, unless that has been said.
    pub(super) fn warn_once(&mut self, subject: &str, rest: &str) {
        if self.warned.insert(subject.into()) {
            let time = self.books.progress.time;
            self.warnings
                .push(format!("at t = {time:.4} s {subject}{rest}"));
        }
    }

    /// Finds the slow terms, and returns the longest advection step and the longest acoustic one.
    fn prepare_step(&mut self) -> Result<(f64, f64)> {
        self.send_adjustments()?;
        self.particles
            .refresh_boundaries(self.books.progress.time)?;
        let speed = self.top_speed()?;
        let (case, sound) = (self.engine.case, self.engine.layout.sound_speed);
        let h = smoothing_length(case);
        let acoustic = case.solver.courant * h / (sound * sound_ratio(case) + speed);
        let longest = (h * (TRAVEL / speed)).min(longest_step(case, sound));
        let acoustic = acoustic.min(immiscible_step(case, sound));
        let duration = acoustic * (longest / acoustic + 1e-6).floor().max(1.0);

        let (step, reach) = (
            &mut self.particles.step,
            2.0 * h + SPEED_CHANGE * sound * duration,
        );
        [step.duration, step.reach, step.search] =
            [duration, reach, reach + 2.0 * speed * duration].map(R::from_f64);
        step.summing_rate = R::from_f64(summing_rate(case, sound, self.books.progress.time));
        let (fastest_rate, sums) = self.particles.find_slow_terms()?;
        self.adjust_boundaries(&sums)?;
        let relaxation = RELAXATION / fastest_rate;
        if relaxation >= STALLED * acoustic {
            return Ok((duration.min(relaxation), acoustic));
        }
        Err(self.watch.stalled(&self.particles, &self.books.progress))
    }
}

/// Of the bits of an f32 in each report.
fn greatest(reports: &[Report], bits: fn(&Report) -> u32) -> f64 {
    f32::from_bits(reports.iter().map(bits).fold(0, u32::max)).into()
}

/// Of advection.
pub fn longest_step(case: &Case, sound: f64) -> f64 {
    (smoothing_length(case) * (SOUND_TRAVEL / sound)).min(immiscible_step(case, sound))
}

impl<R: Real> Solver for SphSolver<'_, R> {
    fn step(&mut self, limit: f64) -> Result<()> {
        let (allowed, acoustic) = self.prepare_step()?;
        // Two equal steps before a stop are steadier than a whole one and a sliver.
        let left = limit - self.books.progress.time;
        let duration = if left <= allowed {
            left
        } else {
            allowed.min(left / 2.0)
        };
        let steps = (duration / acoustic - 1e-6).ceil().max(1.0) as u64;
        let report = self.particles.advance(
            self.books.progress.time,
            duration,
            steps,
            self.books.last_dt,
        )?;
        let reports = self.engine.comm.all_gather(report);

        self.count_drawn(duration)?;
        self.books.last_duration = duration;
        self.books.last_dt = duration / steps as f64;
        let progress = &mut self.books.progress;
        progress.time = if left <= allowed {
            limit
        } else {
            progress.time + duration
        };
        progress.steps += steps;
        progress.updates += steps * progress.elements as u64;
        progress.max_speed = greatest(&reports, |report| report.max_speed);
        // Before the sort's result is taken, as that drops particles that have flown off.
        if progress.max_speed >= self.engine.layout.sound_speed || progress.max_speed.is_nan() {
            return Err(self.watch.too_fast(&self.particles, progress));
        }
        self.watch_speed(&reports);
        self.particles.accept(&report);
        self.keep_books(&reports);
        self.particles.set_time(self.books.progress.time)?;
        self.share_out()
    }

    fn progress(&self) -> Progress {
        self.books.progress
    }

    fn cavitation(&self) -> Option<CavitationFigures> {
        (self.books.cavitation).figures(&self.engine.layout.sites.lattice)
    }

    fn sample(&mut self, points: &[Vector], sampling: Sampling) -> Result<Vec<Sample>> {
        self.particles.sample(points, sampling)
    }

    fn snapshot(&mut self) -> Result<Snapshot> {
        Ok(Snapshot {
            time: self.books.progress.time,
            inflow: per_fluid(self.engine.case, self.books.inflow),
            outflow: per_fluid(self.engine.case, self.books.outflow),
            lost: self.books.lost,
            ..self.particles.snapshot()?
        })
    }

    fn save(&mut self) -> Result<SavedState<'_>> {
        Ok(saved::save(
            &self.engine.layout,
            &self.books,
            &self.partition,
            &self.particles.park()?,
        ))
    }

    fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }
}
