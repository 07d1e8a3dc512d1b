//! A solver, with the protocol that drives it if the case has one.

use std::ops::{Deref, DerefMut};
use std::time::Instant;

use crate::base::Result;
use crate::measure::protocol::ProtocolDriver;
use crate::solver::{Progress, Solver};

/// Dereferences to the solver.
pub enum Simulation<'a> {
    Plain(Box<dyn Solver + 'a>),
    Protocol(Box<ProtocolDriver<'a>>),
}

impl<'a> Simulation<'a> {
    pub fn protocol(&self) -> Option<&ProtocolDriver<'a>> {
        match self {
            Self::Plain(_) => None,
            Self::Protocol(driver) => Some(driver),
        }
    }

    /// Takes one `Solver::step`, and logs its wall time and the element count.
    pub fn logged_step(&mut self, limit: f64) -> Result<()> {
        let started = Instant::now();
        self.step(limit)?;
        if log::log_enabled!(log::Level::Debug) {
            let Progress {
                steps,
                time,
                elements,
                ..
            } = self.progress();
            let took = 1e3 * started.elapsed().as_secs_f64();
            log::debug!("step {steps}: t = {time:.6e} s, {elements} elements, took {took:.3} ms");
        }
        Ok(())
    }

    /// Whether the flow is steady or the protocol is over, so that the run can end early.
    pub fn has_settled(&self) -> bool {
        self.is_steady() || self.protocol().is_some_and(ProtocolDriver::is_over)
    }
}

impl<'a> Deref for Simulation<'a> {
    type Target = dyn Solver + 'a;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Plain(solver) => solver.as_ref(),
            Self::Protocol(driver) => driver.as_ref(),
        }
    }
}

impl DerefMut for Simulation<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.as_mut()
    }
}

impl<'a> AsMut<dyn Solver + 'a> for Simulation<'a> {
    fn as_mut(&mut self) -> &mut (dyn Solver + 'a) {
        match self {
            Self::Plain(solver) => solver.as_mut(),
            Self::Protocol(driver) => driver.as_mut(),
        }
    }
}
