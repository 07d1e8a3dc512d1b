//! A lattice as the time loop sees it.

use super::engine::Engine;
use super::outline::{HIGH_COMPRESSION, HIGH_MACH};
use super::settings::change_with_time;
use super::steady::{self, Steadiness};
use super::storage::WINDOW;
use super::tallies::Tallies;
use crate::base::{Error, Result, Vector};
use crate::case::Sampling;
use crate::device::Real;
use crate::solver::{
    ChunkedSnapshot, CoreFlood, CoreReading, Progress, Sample, SavedState, Snapshot, Solver,
    StageConditions,
};

/// Steps between two reports from the device, and two readings of a protocol. It is even, and
/// divides `steady::INTERVAL`.
const REPORT_INTERVAL: u64 = 200;
/// Cell updates that one call of `step` may take, so that a small lattice is not held up by the loop.
const BURST: usize = 1 << 20;

pub struct LbmSolver<'a, R: Real> {
    pub(super) engine: Engine<'a, R>,
    pub(super) steps: u64,
    /// That of the step, or the requested time that it is nearest to.
    pub(super) time: f64,
    pub(super) tallies: Tallies,
    pub(super) steadiness: Steadiness,
    /// Whether the Mach number and the compression have had their warnings.
    pub(super) warned: [bool; 2],
    /// At the last report that found all well: the top speed and the top compression.
    pub(super) peaks: [f64; 2],
    pub(super) warnings: Vec<String>,
    prescribes_each_step: bool,
}

impl<'a, R: Real> LbmSolver<'a, R> {
    /// The device's state is yet to be written.
    pub fn new(mut engine: Engine<'a, R>) -> Result<Self> {
        engine.impose_flow()?;
        Ok(Self {
            steps: 0,
            time: 0.0,
            tallies: Tallies::default(),
            steadiness: Steadiness::default(),
            warned: [false; 2],
            peaks: [0.0; 2],
            warnings: Vec::new(),
            prescribes_each_step: change_with_time(engine.case),
            engine,
        })
    }

    pub fn start(engine: Engine<'a, R>, stage: Option<StageConditions>) -> Result<Self> {
        let mut solver = Self::new(engine)?;
        solver.impose_stage(stage)?;
        solver.engine.start()?;
        solver.warnings = solver.engine.layout.warnings();
        solver.take_report()?;
        Ok(solver)
    }

    pub(super) fn impose_stage(&mut self, stage: Option<StageConditions>) -> Result<()> {
        match (&self.engine.case.protocol, stage) {
            (Some(protocol), Some(stage)) => self.engine.impose(protocol, &stage, self.time),
            _ => Ok(()),
        }
    }

    fn step_length(&self) -> f64 {
        self.engine.layout.outline.units.time
    }

    /// The only time that the host waits for the device.
    pub(super) fn take_report(&mut self) -> Result<()> {
        let engine = &mut self.engine;
        engine.on_all_cells(engine.kernels.survey)?;
        let report = engine.storage.report.read(0, 1)?[0];
        engine.storage.report.clear()?;
        let elapsed = std::mem::take(&mut engine.storage.constants.step);
        let [speed, compression] =
            [report.top_speed, report.top_compression].map(|bits| f64::from(f32::from_bits(bits)));
        let mut own = [speed, compression, f64::INFINITY, 0.0, 0.0, 0.0];
        if report.failures > 0 || !speed.is_finite() {
            let cell = (report.failed_cell as usize).min(engine.layout.own.len() - 1);
            let ago = if report.failures > 0 {
                elapsed - report.failed_step
            } else {
                0
            };
            own[2] = self.steps as f64 - f64::from(ago);
            own[3..].copy_from_slice(engine.layout.centre(cell).as_slice());
        }
        let of_ranks = engine.comm.all_gather(own);
        let earliest = of_ranks.iter().min_by(|a, b| a[2].total_cmp(&b[2]));
        if let Some(&[_, _, step, x, y, z]) = earliest.filter(|figures| figures[2].is_finite()) {
            return Err(self.divergence(step, Vector::new(x, y, z)));
        }
        self.peaks = [0, 1].map(|figure| {
            of_ranks
                .iter()
                .map(|figures| figures[figure])
                .fold(0.0, f64::max)
        });
        self.warn_of_peaks();
        Ok(())
    }

    fn mach(&self) -> f64 {
        self.engine.layout.outline.pace(self.peaks[0]).0
    }

    fn warn_of_peaks(&mut self) {
        let (time, speed) = (self.time, self.progress().max_speed);
        if self.mach() > HIGH_MACH && !std::mem::replace(&mut self.warned[0], true) {
            self.warnings.push(format!(
                "at t = {time:.4e} s the flow reached {speed:.3e} m/s, which is {} {:.2} on the \
                 lattice; raise solver.reference_speed, or shorten solver.time_step",
                self.engine.layout.outline.pace(0.0).1,
                self.mach()
            ));
        }
        if self.peaks[1] > HIGH_COMPRESSION && !std::mem::replace(&mut self.warned[1], true) {
            self.warnings.push(format!(
                "at t = {time:.4e} s pressure changed a fluid's density by {:.0} %; see that what \
                 flows in can get out, or set a solver.time_step below {:.3e} s",
                100.0 * self.peaks[1],
                self.step_length()
            ));
        }
    }

    fn divergence(&self, step: f64, place: Vector) -> Error {
        let case = self.engine.case;
        let shorter = "the flow is too fast for the time step: raise solver.reference_speed, or shorten solver.time_step";
        let cause = if self.mach() > HIGH_MACH
            || self.peaks[1] > HIGH_COMPRESSION
            || case.phase_field.is_some()
        {
            shorter.to_owned()
        } else {
            format!(
                "the viscosity is too low for this spacing: use a finer one. Otherwise {shorter}"
            )
        };
        Error::Diverged(format!(
            "the run diverged at t = {:.6e} s near {}. Most likely {cause}",
            step * self.step_length(),
            case.domain.describe(&place)
        ))
    }

    fn advance(&mut self) -> Result<()> {
        let middle = (self.steps as f64 + 0.5) * self.step_length();
        if self.prescribes_each_step {
            self.engine.prescribe(middle)?;
        }
        self.engine.set_gravity(middle)?;
        self.engine.storage.constants.starting = (self.steps == 0).into();
        match self.engine.advance() {
            // A flow that has run away tells more than the solve that it broke.
            Err(Error::Diverged(cause)) => {
                self.take_report()?;
                let time = self.steps as f64 * self.step_length();
                return Err(Error::Diverged(format!("at t = {time:.6e} s {cause}")));
            }
            outcome => outcome?,
        }
        self.engine.storage.constants.step += 1;
        self.steps += 1;
        Ok(())
    }
}

impl<R: Real> CoreFlood for LbmSolver<'_, R> {
    fn step_and_read(
        &mut self,
        limit: f64,
        next_stage: Option<StageConditions>,
    ) -> Result<Option<CoreReading>> {
        let nearest = (limit / self.step_length()).round() as u64;
        let next_report = (self.steps + 1).next_multiple_of(REPORT_INTERVAL);
        let burst = (BURST / self.engine.layout.cell_count()).max(1) as u64;
        let last = nearest.min(next_report).min(self.steps + burst);
        if self.steps < last
            && self.steps.is_multiple_of(REPORT_INTERVAL)
            && let Some(stage) = next_stage
        {
            self.impose_stage(next_stage)?;
            if let Some(saturation) = stage.saturation {
                self.engine.refill(saturation)?;
            }
        }
        while self.steps < last {
            self.advance()?;
        }
        let has_arrived = self.steps >= nearest;
        self.time = if has_arrived {
            limit
        } else {
            self.steps as f64 * self.step_length()
        };
        if has_arrived || self.steps == next_report {
            self.take_report()?;
        }
        if self.steps == next_report
            && self.steps.is_multiple_of(steady::INTERVAL)
            && self.engine.case.steady.is_some()
        {
            self.steadiness.look(&self.engine)?;
        }
        let time = self.steps as f64 * self.step_length();
        let protocol = (self.engine.case.protocol.as_ref()).filter(|_| self.steps == next_report);
        protocol
            .map(|protocol| self.engine.take_reading(protocol, time))
            .transpose()
    }
}

impl<R: Real> Solver for LbmSolver<'_, R> {
    fn step(&mut self, limit: f64) -> Result<()> {
        self.step_and_read(limit, None).map(drop)
    }

    fn progress(&self) -> Progress {
        let layout = &self.engine.layout;
        let (cells, counts) = (layout.cell_count(), &layout.cell_counts);
        let most = counts.iter().copied().max().unwrap_or(0) as f64;
        Progress {
            time: self.time,
            steps: self.steps,
            elements: cells,
            updates: self.steps * cells as u64,
            max_speed: self.peaks[0] * layout.outline.units.speed(),
            load_excess: most * counts.len() as f64 / cells as f64 - 1.0,
        }
    }

    fn is_steady(&self) -> bool {
        let tolerance = self.engine.case.steady;
        tolerance.is_some_and(|tolerance| self.steadiness.change < tolerance)
    }

    fn pressure_iterations(&self) -> Option<f64> {
        let projection = self.engine.projection.as_ref()?;
        Some(projection.iterations as f64 / self.steps.max(1) as f64)
    }

    fn sample(&mut self, points: &[Vector], sampling: Sampling) -> Result<Vec<Sample>> {
        self.engine.sample(points, sampling)
    }

    fn snapshot(&mut self) -> Result<Snapshot> {
        let outline = self.chunked_snapshot()?.header;
        self.engine.flow_in(self.engine.layout.own.region, &outline)
    }

    fn chunked_snapshot(&mut self) -> Result<ChunkedSnapshot<'_>> {
        self.tallies.collect(&mut self.engine)?;
        let engine = &self.engine;
        let (layout, fluids) = (&engine.layout, engine.case.fluids.len());
        let element_volume = layout.lattice.cell_volume();
        let passed = |first: usize| {
            let volume = |fluid| {
                self.tallies
                    .volume(first + layout.outline.units.place(fluid))
            };
            (0..fluids)
                .map(|fluid| volume(fluid) * element_volume)
                .collect()
        };
        let outline = Snapshot {
            time: self.time,
            element_volume,
            region: Some(layout.own.region),
            fractions: vec![Vec::new(); fluids],
            compressions: engine.projection.is_none().then(Vec::new),
            inflow: passed(0),
            outflow: passed(fluids),
            ..Snapshot::default()
        };
        let slabs = layout.own.region.slabs(WINDOW);
        Ok(ChunkedSnapshot {
            header: outline.clone(),
            elements: layout.own.len(),
            chunks: Box::new(slabs.map(move |slab| engine.flow_in(slab, &outline))),
        })
    }

    fn save(&mut self) -> Result<SavedState<'_>> {
        self.saved_state()
    }

    fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }
}
