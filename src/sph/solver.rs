//! The choice of each step, and the books that are kept over all ranks.

use std::rc::Rc;

use super::arguments::{Record, Report, TALLY_UNIT, components};
use super::balance::balance;
use super::composition::per_fluid;
use super::engine::Engine;
use super::fill::Particle;
use super::interfaces::{immiscible_step, summing_rate};
use super::model::{smoothing_length, sound_ratio};
use super::particles::{Parked, Particles};
use super::saved::{self, Books};
use crate::case::{Case, MOST_FLUIDS, Sampling};
use crate::device::Real;
use crate::error::{Error, Result};
use crate::geometry::Vector;
use crate::parallel::Partition;
use crate::run::{Progress, Sample, SavedState, Snapshot, Solver};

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
const MACH_WARNING: f64 = 0.3;
/// A step this far below the acoustic one would never reach the end.
const STALLED: f64 = 1e-5;

pub struct SphSolver<'a, R: Real> {
    pub(super) engine: Rc<Engine<'a, R>>,
    pub(super) particles: Particles<'a, R>,
    pub(super) partition: Partition,
    pub(super) books: Books,
    warned_of_speed: bool,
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
        let engine = Rc::new(engine);
        Ok(Self {
            particles: Particles::new(engine.clone(), &partition, parked, books.progress.time)?,
            warned_of_speed: false,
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
        for phase in 0..MOST_FLUIDS {
            books.inflow[phase] +=
                total(&|report| report.inflow[phase]) as f64 / f64::from(TALLY_UNIT) * cell;
            books.outflow[phase] +=
                total(&|report| report.outflow[phase]) as f64 / f64::from(TALLY_UNIT) * cell;
        }
        books.progress.elements = total(&|report| report.count as u64) as usize;

        let (
            Progress {
                time, max_speed, ..
            },
            lost,
        ) = (books.progress, total(&|report| report.lost.into()));
        if lost > 0 && books.lost == 0 {
            self.warnings.push(format!(
                "at t = {time:.4} s a particle entered a wall and was removed (totals.csv counts \
                 them); a higher solver.reference_speed softens impacts less"
            ));
        }
        books.lost += lost;
        if max_speed > MACH_WARNING * self.engine.layout.sound_speed && !self.warned_of_speed {
            self.warned_of_speed = true;
            self.warnings.push(format!(
                "at t = {time:.4} s the flow reached {max_speed:.3} m/s, over {MACH_WARNING} of the \
                 sound speed, and is no longer nearly incompressible there; raise \
                 solver.reference_speed"
            ));
        }
    }

    /// Names the particle that is furthest gone by `measure`.
    fn diverged(&mut self, cause: &str, measure: impl Fn(&Snapshot, usize) -> f64) -> Error {
        let flow = self.particles.snapshot().unwrap_or_default();
        let rated = |(a, x): (usize, &Vector)| [measure(&flow, a).abs(), x.x, x.y, x.z];
        let worse = |a: &[f64; 4], b: &[f64; 4]| a[0].total_cmp(&b[0]);
        let own = flow.positions.iter().enumerate().map(rated).max_by(worse);
        let worst = self
            .engine
            .comm
            .all_gather(own.unwrap_or([-1.0; 4]))
            .into_iter()
            .max_by(worse);
        let place = match worst {
            Some([badness, x, y, z]) if badness != -1.0 => {
                self.engine.case.domain.describe(&Vector::new(x, y, z))
            }
            _ => "an open boundary".into(),
        };
        let time = self.books.progress.time;
        Error::Diverged(format!(
            "the run diverged at t = {time:.6} s near {place}: {cause}"
        ))
    }

    fn check_speed(&mut self, speed: f64) -> Result<()> {
        let sound = self.engine.layout.sound_speed;
        if speed < sound {
            return Ok(());
        }
        let key = match self.engine.case.solver.sound_speed {
            Some(_) => "sound_speed to ten times",
            None => "reference_speed to",
        };
        let cause = format!(
            "the flow reached {speed:.3e} m/s, beyond the sound speed of {sound:.3e} m/s. The likely \
             cause is a sound speed too low for this flow: set solver.{key} the fastest flow \
             expected. Otherwise look there for a sudden start or a gap narrower than a few \
             spacings, or lower solver.courant"
        );
        Err(self.diverged(&cause, |flow, a| flow.velocities[a].norm()))
    }

    /// Finds the slow terms, and returns the longest advection step and the longest acoustic one.
    fn prepare_step(&mut self) -> Result<(f64, f64)> {
        self.particles
            .refresh_boundaries(self.books.progress.time)?;
        let speed = self
            .books
            .progress
            .max_speed
            .max(self.particles.faces.fastest_imposed)
            .max(self.particles.moving.fastest);
        self.check_speed(speed)?;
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
        let relaxation = RELAXATION / self.particles.find_slow_terms()?;
        if relaxation >= STALLED * acoustic {
            return Ok((duration.min(relaxation), acoustic));
        }
        let cause = "viscosity has brought the time step to a standstill. The likely cause is a \
                     viscosity in the wrong unit, or turbulence growing without bound";
        Err(self.diverged(cause, |flow, a| match &flow.scalars[..] {
            [(_, energy), (_, dissipation), ..] => energy[a].powi(2) / dissipation[a],
            _ => flow.velocities[a].norm(),
        }))
    }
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

        self.books.last_dt = duration / steps as f64;
        let progress = &mut self.books.progress;
        progress.time = if left <= allowed {
            limit
        } else {
            progress.time + duration
        };
        progress.steps += steps;
        progress.updates += steps * progress.elements as u64;
        let speed = f32::from_bits(
            reports
                .iter()
                .map(|report| report.max_speed)
                .fold(0, u32::max),
        );
        progress.max_speed = speed.into();
        // Before the sort's result is taken, as that drops particles that have flown off.
        self.check_speed(speed.into())?;
        self.particles.accept(&report);
        self.keep_books(&reports);
        self.particles.set_time(self.books.progress.time)?;
        self.share_out()
    }

    fn progress(&self) -> Progress {
        self.books.progress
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
