//! The SPH step: one advection step, made of several acoustic steps (Zhang, Rezavand and Hu 2020).

use super::arguments::{Report, TALLY_UNIT};
use super::layout::Layout;
use super::model::{per_fluid, smoothing_length};
use super::particles::Particles;
use crate::case::{Case, Sampling};
use crate::device::{Device, Real};
use crate::error::{Error, Result};
use crate::geometry::Vector;
use crate::run::{Progress, Sample, Snapshot, Solver};

/// How far a particle may travel in an advection step, in smoothing lengths.
const TRAVEL: f64 = 0.35;
/// How far sound may travel in one. Beyond this, shifting would overshoot.
const SOUND_TRAVEL: f64 = 6.0;
/// How much two particles' relative speed may change in one, over the sound speed. A pair that
/// outruns its list is missed only at the rim of the kernel, where it has next to no weight.
const SPEED_CHANGE: f64 = 0.02;
/// The step times the fastest rate of exchange. Up to one, fractions stay within their bounds.
const RELAXATION: f64 = 0.7;
const MACH_WARNING: f64 = 0.3;
/// A step this far below the acoustic one would never reach the end.
const STALLED: f64 = 1e-5;

pub struct SphSolver<'a, R: Real> {
    case: &'a Case,
    pub(super) particles: Particles<R>,
    sound_speed: f64,
    particle_volume: f64,
    progress: Progress,
    last_dt: f64,
    /// Volumes of the carrier and the dispersed fluid.
    inflow: [f64; 2],
    outflow: [f64; 2],
    lost: u64,
    warned_of_speed: bool,
    warnings: Vec<String>,
}

impl<'a, R: Real> SphSolver<'a, R> {
    pub fn new(case: &'a Case, layout: Layout, device: &Device) -> Result<Self> {
        let speeds = layout
            .particles
            .iter()
            .map(|particle| particle.velocity.norm());
        let progress = Progress {
            elements: layout.particles.len(),
            max_speed: speeds.fold(0.0, f64::max),
            ..Progress::default()
        };
        Ok(Self {
            case,
            sound_speed: layout.sound_speed,
            particle_volume: layout.sites.lattice.cell_volume(),
            progress,
            last_dt: 0.0,
            inflow: [0.0; 2],
            outflow: [0.0; 2],
            lost: 0,
            warned_of_speed: false,
            warnings: layout.warnings(case),
            particles: Particles::new(case, layout, device)?,
        })
    }

    fn refresh_boundaries(&mut self) -> Result<()> {
        let (particles, time) = (&mut self.particles, self.progress.time);
        particles.reserve()?;
        particles.walls.update(self.case, &particles.frame, time)?;
        particles.open.update(self.case, time)?;
        particles.launch(particles.kernels.update_faces, particles.open.face_count())?;
        particles.launch(
            particles.kernels.fill_buffers,
            particles.open.buffer_count(),
        )
    }

    /// Builds lists that hold for `duration`, and returns the fastest rate of exchange.
    fn find_slow_terms(&mut self, duration: f64, speed: f64) -> Result<f64> {
        let reach = 2.0 * smoothing_length(self.case) + SPEED_CHANGE * self.sound_speed * duration;
        let particles = &mut self.particles;
        particles.step.duration = R::from_f64(duration);
        particles.step.reach = R::from_f64(reach);
        particles.step.search = R::from_f64(reach + 2.0 * speed * duration);
        loop {
            particles.build_lists()?;
            particles.sweep(particles.kernels.survey)?;
            particles.sweep(particles.kernels.find_rates)?;
            let report = particles.take_report()?;
            if !particles
                .storage
                .lengthen_lists(&particles.device, report.longest_list as usize)?
            {
                return Ok(f32::from_bits(report.max_rate).into());
            }
        }
    }

    fn advance(&mut self, duration: f64, acoustic_steps: u64) -> Result<Report> {
        let particles = &mut self.particles;
        let dt = duration / acoustic_steps as f64;
        particles.step.duration = R::from_f64(duration);
        particles.step.dt = R::from_f64(dt);
        if particles.structure.mixture || particles.structure.turbulent {
            particles.sweep(particles.kernels.advance_scalars)?;
        }
        for _ in 0..acoustic_steps {
            particles.step.kick = R::from_f64((self.last_dt + dt) / 2.0);
            self.last_dt = dt;
            particles.sweep(particles.kernels.accelerate)?;
            particles.storage.take_next_motion();
            particles.sweep(particles.kernels.compress)?;
            particles.storage.take_next_pressure();
        }
        particles.sweep(particles.kernels.shift_particles)?;
        particles.launch(
            particles.kernels.release_particles,
            particles.open.face_count(),
        )?;
        particles.sort()
    }

    fn accept(&mut self, report: &Report) {
        self.particles.storage.take_next();
        self.particles.count = report.count as usize;
        self.progress.elements = self.particles.count;
        let volume = |tally: u64| tally as f64 / f64::from(TALLY_UNIT) * self.particle_volume;
        for phase in 0..2 {
            self.inflow[phase] += volume(report.inflow[phase]);
            self.outflow[phase] += volume(report.outflow[phase]);
        }

        let Progress {
            time, max_speed, ..
        } = self.progress;
        if report.lost > 0 && self.lost == 0 {
            self.warnings.push(format!(
                "at t = {time:.4} s a particle entered a wall and was removed (totals.csv counts \
                 them); a higher solver.reference_speed softens impacts less"
            ));
        }
        self.lost += u64::from(report.lost);
        if max_speed > MACH_WARNING * self.sound_speed && !self.warned_of_speed {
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
        let flow = self.particles.snapshot(self.case).unwrap_or_default();
        let badness = |&a: &usize| measure(&flow, a).abs();
        let worst = (0..flow.positions.len()).max_by(|a, b| badness(a).total_cmp(&badness(b)));
        let place = worst.map_or("an open boundary".into(), |a| {
            self.case.domain.describe(&flow.positions[a])
        });
        Error::Diverged(format!(
            "the run diverged at t = {:.6} s near {place}: {cause}",
            self.progress.time
        ))
    }

    fn check_speed(&mut self, speed: f64) -> Result<()> {
        let sound = self.sound_speed;
        if speed < sound {
            return Ok(());
        }
        let key = match self.case.solver.sound_speed {
            Some(_) => "sound_speed to ten times",
            None => "reference_speed to",
        };
        let cause = format!(
            "the flow reached {speed:.3e} m/s, beyond the sound speed of {sound:.3e} m/s. The likely \
             cause is a sound speed too low for this flow: set solver.{key} the fastest flow \
             expected. Otherwise look there for a sudden start or a gap narrower than a few spacings"
        );
        Err(self.diverged(&cause, |flow, a| flow.velocities[a].norm()))
    }
}

impl<R: Real> Solver for SphSolver<'_, R> {
    fn step(&mut self, limit: f64) -> Result<()> {
        self.refresh_boundaries()?;
        let (h, sound) = (smoothing_length(self.case), self.sound_speed);
        let speed = self
            .progress
            .max_speed
            .max(self.particles.open.fastest_imposed);
        self.check_speed(speed)?;
        let acoustic = self.case.solver.courant * h / (sound + speed);

        let longest = h * (TRAVEL / speed).min(SOUND_TRAVEL / sound);
        let steps = (longest / acoustic + 1e-6).floor().max(1.0);
        let rate = self.find_slow_terms(steps * acoustic, speed)?;
        if rate.is_nan() || RELAXATION / rate < STALLED * acoustic {
            let cause = "viscosity has brought the time step to a standstill. The likely cause is \
                         a viscosity in the wrong unit, or turbulence growing without bound";
            return Err(self.diverged(cause, |flow, a| {
                flow.scalars
                    .first()
                    .map_or(flow.velocities[a].norm(), |(_, energy)| energy[a])
            }));
        }

        // Two equal steps before a stop are steadier than a whole one and a sliver.
        let (allowed, left) = (
            (steps * acoustic).min(RELAXATION / rate),
            limit - self.progress.time,
        );
        let duration = if left <= allowed {
            left
        } else {
            allowed.min(left / 2.0)
        };
        let steps = (duration / acoustic - 1e-6).ceil().max(1.0) as u64;
        let report = self.advance(duration, steps)?;

        self.progress.time = if left <= allowed {
            limit
        } else {
            self.progress.time + duration
        };
        self.progress.steps += steps;
        self.progress.updates += steps * self.particles.count as u64;
        self.progress.max_speed = f32::from_bits(report.max_speed).into();
        // Before the sort's result is taken, as that drops particles that have flown off.
        self.check_speed(self.progress.max_speed)?;
        self.accept(&report);
        Ok(())
    }

    fn progress(&self) -> Progress {
        self.progress
    }

    fn sample(&mut self, points: &[Vector], sampling: Sampling) -> Result<Vec<Sample>> {
        self.particles.sample(self.case, points, sampling)
    }

    fn snapshot(&mut self) -> Result<Snapshot> {
        Ok(Snapshot {
            time: self.progress.time,
            element_volume: self.particle_volume,
            inflow: per_fluid(self.case, self.inflow),
            outflow: per_fluid(self.case, self.outflow),
            lost: self.lost,
            ..self.particles.snapshot(self.case)?
        })
    }

    fn save(&mut self) -> Result<crate::run::SavedState> {
        Ok(Default::default())
    }

    fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }
}
