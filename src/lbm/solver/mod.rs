//! A lattice and its model, as the time loop sees them.

mod backflow;
mod boundary_volumes;
mod checkpoint;
mod core_flood;
mod core_reading;
mod displacement;
mod monitor;
mod readout;
mod steady;

use boundary_volumes::BoundaryVolumes;
use core_flood::Approach;
use monitor::Monitor;
use readout::Readout;
use steady::SteadyCheck;

use super::cells::boundary_links::boundaries_depend_on_time;
use super::lattice::{CHUNK, DeviceLattice, Model};
use crate::base::{Error, Result, Vector};
use crate::case::Sampling;
use crate::device::Real;
use crate::solver::{
    ChunkedSnapshot, Progress, Sample, SavedState, Snapshot, Solver, StageConditions,
};

/// The steps between two checks of the diagnostics, and between two readings of a protocol. It is
/// even, and divides `steady::INTERVAL`.
const CHECK_INTERVAL: u64 = 200;
/// The cell updates that one call of `step` may take, so that the time loop does not slow a small
/// lattice down.
const UPDATES_PER_CALL: usize = 1 << 20;

pub struct LatticeSolver<'a, R: Real> {
    pub(super) lattice: DeviceLattice<'a, R>,
    model: Box<dyn Model<R>>,
    steps: u64,
    /// The time of the last step, or the requested time that it is nearest to.
    time: f64,
    volumes: BoundaryVolumes,
    steady: SteadyCheck,
    monitor: Monitor,
    approach: Approach,
    boundaries_depend_on_time: bool,
}

impl<'a, R: Real> LatticeSolver<'a, R> {
    /// `initialise` or `restore` must follow.
    pub fn new(lattice: DeviceLattice<'a, R>, model: Box<dyn Model<R>>) -> Self {
        Self {
            boundaries_depend_on_time: boundaries_depend_on_time(lattice.case),
            lattice,
            model,
            steps: 0,
            time: 0.0,
            volumes: BoundaryVolumes::default(),
            steady: SteadyCheck::default(),
            monitor: Monitor::default(),
            approach: Approach::default(),
        }
    }

    pub fn initialise(&mut self, stage: Option<StageConditions>) -> Result<()> {
        stage.map_or(Ok(()), |stage| self.begin_protocol(stage))?;
        self.initialise_fields()?;
        self.monitor.warnings = self.lattice.setup.warnings();
        self.check_diagnostics()
    }

    fn initialise_fields(&mut self) -> Result<()> {
        self.model.initialise(&mut self.lattice)?;
        let setup = &mut self.lattice.setup;
        (setup.inherited, setup.placed_fractions) = Default::default();
        Ok(())
    }

    fn readout(&self) -> Readout<'_, R> {
        Readout {
            lattice: &self.lattice,
            model: self.model.as_ref(),
        }
    }

    fn time_step(&self) -> f64 {
        self.lattice.setup.units().time
    }

    fn nearest_step(&self, time: f64) -> u64 {
        (time / self.time_step()).round() as u64
    }

    fn next_check(&self) -> u64 {
        (self.steps + 1).next_multiple_of(CHECK_INTERVAL)
    }

    /// The host waits for the device here.
    fn check_diagnostics(&mut self) -> Result<()> {
        self.model.find_maxima(&self.lattice)?;
        self.monitor.check(&mut self.lattice, self.steps, self.time)
    }

    fn advance(&mut self) -> Result<()> {
        let middle = (self.steps as f64 + 0.5) * self.time_step();
        if self.boundaries_depend_on_time {
            self.lattice.update_boundary_values(middle)?;
        }
        self.lattice.update_gravity(middle)?;
        let renews_limits = self.lattice.setup.options().pressure_boundary
            && (self.steps + 1).is_multiple_of(CHECK_INTERVAL);
        self.lattice.constants.counts_net_inflows =
            (renews_limits || self.lattice.case.has_rating()).into();
        match self.model.advance(&mut self.lattice, self.steps) {
            // If the flow has diverged, that is a better message than the solve which it broke.
            Err(Error::Diverged(cause)) => {
                self.check_diagnostics()?;
                let time = self.steps as f64 * self.time_step();
                return Err(Error::Diverged(format!("at t = {time:.6e} s {cause}")));
            }
            outcome => outcome?,
        }
        self.lattice.constants.step += 1;
        self.steps += 1;
        if std::mem::take(&mut self.lattice.constants.counts_net_inflows) != 0 {
            let inflows = backflow::take_net_inflows(&mut self.lattice)?;
            self.route_tailwaters(&inflows);
            if renews_limits {
                backflow::renew_limits(&mut self.lattice, &inflows)?;
            }
        }
        Ok(())
    }

    fn route_tailwaters(&mut self, inflows: &[[f64; 2]]) {
        let (case, setup, duration) = (self.lattice.case, &self.lattice.setup, self.time_step());
        let outflow = |entry: usize| {
            [
                setup.open_areas[entry],
                -inflows[entry][1] * setup.lattice.cell_volume(),
            ]
        };
        let warnings = self.lattice.tailwaters.route(case, duration, outflow);
        self.monitor.warnings.extend(warnings);
    }
}

impl<R: Real> Solver for LatticeSolver<'_, R> {
    fn step(&mut self, limit: f64) -> Result<()> {
        let (nearest, next_check) = (self.nearest_step(limit), self.next_check());
        let most = (UPDATES_PER_CALL / self.lattice.setup.cell_count()).max(1) as u64;
        let last = nearest.min(next_check).min(self.steps + most);
        while self.steps < last {
            self.advance()?;
        }
        let has_arrived = self.steps >= nearest;
        self.time = if has_arrived {
            limit
        } else {
            self.steps as f64 * self.time_step()
        };
        if has_arrived || self.steps == next_check {
            self.check_diagnostics()?;
        }
        if self.steps == next_check
            && self.steps.is_multiple_of(steady::INTERVAL)
            && self.lattice.case.steady.is_some()
        {
            let (lattice, model) = (&self.lattice, self.model.as_ref());
            self.steady.compare(Readout { lattice, model })?;
        }
        Ok(())
    }

    fn progress(&self) -> Progress {
        let setup = &self.lattice.setup;
        let (cells, counts) = (setup.cell_count(), &setup.cell_counts);
        let most = counts.iter().copied().max().unwrap_or(0) as f64;
        Progress {
            time: self.time,
            steps: self.steps,
            elements: cells,
            updates: self.steps * cells as u64,
            max_speed: self.monitor.max_speed * setup.units().speed(),
            load_excess: most * counts.len() as f64 / cells as f64 - 1.0,
        }
    }

    fn is_steady(&self) -> bool {
        let tolerance = self.lattice.case.steady;
        tolerance.is_some_and(|tolerance| self.steady.change < tolerance)
    }

    fn pressure_iterations(&self) -> Option<f64> {
        Some(self.model.pressure_iterations()? as f64 / self.steps.max(1) as f64)
    }

    fn sample(&mut self, points: &[Vector], sampling: Sampling) -> Result<Vec<Sample>> {
        self.readout().sample(points, sampling)
    }

    fn snapshot(&mut self) -> Result<Snapshot> {
        let header = self.chunked_snapshot()?.header;
        self.readout()
            .snapshot(self.lattice.setup.own.region, &header)
    }

    fn chunked_snapshot(&mut self) -> Result<ChunkedSnapshot<'_>> {
        self.volumes.collect(&mut self.lattice)?;
        let (lattice, readout) = (&self.lattice, self.readout());
        let (setup, fluids) = (&lattice.setup, lattice.case.fluids.len());
        let element_volume = setup.lattice.cell_volume();
        let volumes_from = |first: usize| {
            let indices = (0..fluids).map(|fluid| first + setup.units().fluid_number(fluid));
            indices
                .map(|index| self.volumes.volume(index) * element_volume)
                .collect()
        };
        let written = lattice.fields.written();
        let header = Snapshot {
            time: self.time,
            element_volume,
            region: Some(setup.own.region),
            fractions: vec![Vec::new(); fluids],
            compressions: (!setup.options().is_phase_field()).then(Vec::new),
            scalars: written
                .map(|(name, ..)| (name.into(), Vec::new()))
                .collect(),
            inflow: volumes_from(0),
            outflow: volumes_from(fluids),
            ..Snapshot::default()
        };
        let slabs = setup.own.region.slabs(CHUNK);
        Ok(ChunkedSnapshot {
            header: header.clone(),
            elements: setup.own.len(),
            chunks: Box::new(slabs.map(move |slab| readout.snapshot(slab, &header))),
        })
    }

    fn save(&mut self) -> Result<SavedState<'_>> {
        self.saved_state()
    }

    fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.monitor.warnings)
    }
}
