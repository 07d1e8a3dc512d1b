//! Takes a solver through the stages of a protocol.

use super::{Controller, ProtocolReport, StageProgress};
use crate::base::{Result, Vector};
use crate::case::Sampling;
use crate::solver::{ChunkedSnapshot, CoreFlood, Progress, Sample, SavedState, Snapshot, Solver};

/// A core and its controller, which step, save and resume as one solver.
pub struct ProtocolDriver<'a> {
    core: Box<dyn CoreFlood + 'a>,
    controller: Controller<'a>,
    has_ended_stage: bool,
    warnings: Vec<String>,
}

impl<'a> ProtocolDriver<'a> {
    /// The core must have been started under the controller's conditions.
    pub fn new(core: Box<dyn CoreFlood + 'a>, controller: Controller<'a>) -> Self {
        Self {
            core,
            controller,
            has_ended_stage: false,
            warnings: Vec::new(),
        }
    }

    /// Whether the last step ended a stage.
    pub fn has_ended_stage(&self) -> bool {
        self.has_ended_stage
    }

    /// Whether all stages have ended.
    pub fn is_over(&self) -> bool {
        self.controller.is_over()
    }

    pub fn stage_progress(&self) -> StageProgress {
        self.controller.progress()
    }

    pub fn report(&self) -> ProtocolReport {
        self.controller.report()
    }
}

impl Solver for ProtocolDriver<'_> {
    fn step(&mut self, limit: f64) -> Result<()> {
        let controller = &mut self.controller;
        let next_stage = controller
            .is_between_stages()
            .then(|| controller.conditions());
        self.has_ended_stage = false;
        if let Some(reading) = self.core.step_and_read(limit, next_stage)? {
            self.warnings.extend(controller.add_reading(reading));
            self.has_ended_stage = controller.is_between_stages();
        }
        let has_two_fluids = controller.case.fluids.len() == 2;
        if let Some(end) = controller
            .ends
            .last_mut()
            .filter(|_| self.has_ended_stage && has_two_fluids)
        {
            end.trapped_saturation = self.core.trapped_saturation()?;
        }
        Ok(())
    }

    fn progress(&self) -> Progress {
        self.core.progress()
    }

    fn sample(&mut self, points: &[Vector], sampling: Sampling) -> Result<Vec<Sample>> {
        self.core.sample(points, sampling)
    }

    fn snapshot(&mut self) -> Result<Snapshot> {
        self.core.snapshot()
    }

    fn chunked_snapshot(&mut self) -> Result<ChunkedSnapshot<'_>> {
        self.core.chunked_snapshot()
    }

    fn save(&mut self) -> Result<SavedState<'_>> {
        let mut state = self.core.save()?;
        self.controller.save(&mut state);
        Ok(state)
    }

    fn take_warnings(&mut self) -> Vec<String> {
        let mut warnings = self.core.take_warnings();
        warnings.append(&mut self.warnings);
        warnings
    }
}
