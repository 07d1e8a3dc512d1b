//! Runs a porous sample to a steady flow, and prints its permeability.

use std::time::{Duration, Instant};

use serde_json::json;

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
const LOG_INTERVAL: Duration = Duration::from_secs(15);

/// The result along one axis.
pub struct Measurement {
    axis: &'static str,
    pub porosity: Porosity,
    permeability: f64,
    /// It is NaN if there is no connected path.
    tortuosity: f64,
    steps: u64,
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

pub fn print_json(porosity: Porosity, all: &[Measurement]) {
    let by_axis = |value: fn(&Measurement) -> serde_json::Value| {
        serde_json::Map::from_iter(all.iter().map(|along| (along.axis.into(), value(along))))
    };
    let figures = json!({
        "porosity": porosity.total,
        "connected_porosity": porosity.connected,
        "isolated_pores": porosity.isolated_pores,
        "permeability": by_axis(|along| along.permeability.into()),
        "tortuosity": by_axis(|along| along.tortuosity.into()),
        "steps": by_axis(|along| along.steps.into()),
    });
    say!(stdout, "{figures:#}");
}

pub fn print_text(porosity: Porosity, all: &[Measurement]) {
    say!(stdout, "porosity {porosity}");
    for along in all {
        let (axis, permeability) = (along.axis, along.permeability);
        let millidarcy = permeability / MILLIDARCY;
        let decimals = (3.0 - millidarcy.log10().floor()).clamp(0.0, 12.0) as usize;
        match along.steps {
            0 => say!(stdout, "along {axis}: no connected path"),
            _ => say!(
                stdout,
                "along {axis}: permeability {permeability:.4e} m² = {millidarcy:.decimals$} mD, \
                 tortuosity {:.3}",
                along.tortuosity
            ),
        }
    }
}
