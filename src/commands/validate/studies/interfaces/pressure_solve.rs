//! The number of iterations that the phase field's pressure solve takes in a step.

use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput};

pub fn analyse(run: &RunOutput) -> Findings {
    let iterations = run.pressure_iterations.unwrap_or(f64::NAN);
    let across = run.case.domain.max.x / run.case.solver.spacing;
    let mut findings = Findings::new(run, "cells across", "iterations in a step");
    findings.add("iterations", iterations);
    findings.dots(COMPUTED, [(across, iterations)]);
    findings
}
