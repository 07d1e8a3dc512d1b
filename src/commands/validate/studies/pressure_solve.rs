//! The effort of a projection.

use super::{COMPUTED, Findings, Record};
use crate::measure::Style;

pub fn analyse(record: &Record) -> Findings {
    let iterations = record.pressure_iterations.unwrap_or(f64::NAN);
    let across = record.case.domain.max.x / record.case.solver.spacing;
    let mut findings = Findings::new(record, "cells across", "iterations in a step");
    findings.add("iterations", iterations);
    findings.draw(COMPUTED, Style::Dots, [(across, iterations)]);
    findings
}
