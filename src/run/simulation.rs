//! A solver, with the protocol that drives it if the case has one.

use std::ops::{Deref, DerefMut};

use crate::measure::protocol::ProtocolDriver;
use crate::solver::Solver;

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
