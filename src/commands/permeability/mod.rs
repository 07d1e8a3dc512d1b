//! Runs a porous sample to a steady flow, and prints its permeability.

pub mod blocks;
mod printing;

pub use printing::Results;

use std::time::{Duration, Instant};

use crate::base::{AXES, Error, Result, say};
use crate::case::Case;
use crate::device::Device;
use crate::measure::protocol::ProtocolDriver;
use crate::parallel::Comm;
use crate::run::methods::Setup;
use crate::solver::Porosity;

const MILLIDARCY: f64 = 9.869_233e-16;
/// A flow that has not settled after this many steps is given up.
const MAX_STEPS: u64 = 2_000_000;
/// The edges of voxels that jut into a pore set the orders of the errors. Each is twice the exponent
/// of the singular solution there: 0.5445 in Stokes flow, and 2/3 for a current.
const FLOW_ORDER: f64 = 1.089;
const CURRENT_ORDER: f64 = 4.0 / 3.0;
const LOG_INTERVAL: Duration = Duration::from_secs(15);

/// The result along one axis.
pub struct Measurement {
    axis: &'static str,
    pub porosity: Porosity,
    permeability: f64,
    /// It is NaN if there is no connected path.
    tortuosity: f64,
    /// It is NaN too if there is no memory for it.
    formation_factor: f64,
    steps: u64,
}

impl Measurement {
    /// The permeability and the formation factor for cells of no width, by Richardson's
    /// extrapolation from this and a measurement with cells half as wide.
    fn extrapolated(&self, finer: &Self) -> (f64, f64) {
        let limit = |coarse: f64, fine: f64, order: f64| {
            fine * (fine / coarse).powf((order.exp2() - 1.0).recip())
        };
        let permeability = match self.steps {
            0 => 0.0,
            _ => limit(self.permeability, finer.permeability, FLOW_ORDER),
        };
        (
            permeability,
            limit(self.formation_factor, finer.formation_factor, CURRENT_ORDER),
        )
    }
}

/// With `allow_no_path`, the lack of a connected path gives a permeability of zero and no error.
pub fn measure(
    case: &Case,
    axis: usize,
    allow_no_path: bool,
    device: &Device,
    comm: Comm,
) -> Result<Measurement> {
    let mut found = Measurement {
        axis: AXES[axis],
        porosity: crate::lbm::porosity(case, comm)?,
        permeability: 0.0,
        tortuosity: f64::NAN,
        formation_factor: f64::NAN,
        steps: 0,
    };
    if allow_no_path && found.porosity.connected == 0.0 {
        return Ok(found);
    }
    let mut solver = Setup::new(case, comm)?.start(case, device, comm)?;
    let mut last_shown = Instant::now();
    loop {
        solver.logged_step(f64::MAX)?;
        found.steps = solver.progress().steps;
        let is_due = last_shown.elapsed() > LOG_INTERVAL && comm.is_root();
        if is_due || solver.has_settled() {
            let report = solver.protocol().map(ProtocolDriver::report);
            let figures = report.unwrap_or_default().figures;
            let figure = |name| figures.get(name).copied().unwrap_or(f64::NAN);
            (found.permeability, found.tortuosity) = (figure("permeability"), figure("tortuosity"));
            found.formation_factor = figure("formation_factor");
        }
        let Measurement { axis, steps, .. } = found;
        if solver.has_settled() {
            return Ok(found);
        } else if steps >= MAX_STEPS {
            return Err(Error::Failed(format!(
                "the flow along {axis} has not converged in {steps} steps; the path may be too \
                 narrow, so try --refine 2, or a case with a [protocol] that can run longer"
            )));
        } else if is_due {
            let so_far = found.permeability / MILLIDARCY;
            say!(stderr, "along {axis}: {so_far:.5e} mD after {steps} steps");
            last_shown = Instant::now();
        }
    }
}
