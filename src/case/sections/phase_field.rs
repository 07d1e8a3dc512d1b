//! `[phase_field]`.

use crate::base::diagnostic::Result;
use crate::case::node::{Node, Section};
use crate::case::{Method, PhaseField, Precision, SolverSettings};

const KEYS: [&str; 6] = [
    "equation",
    "viscosity",
    "width",
    "mobility",
    "tolerance",
    "smoothing_steps",
];
const EQUATIONS: [(&str, bool); 2] = [("allen-cahn", false), ("cahn-hilliard", true)];
const VISCOSITIES: [(&str, bool); 2] = [("harmonic", false), ("linear", true)];

pub fn read(file: &Section, solver: &SolverSettings) -> Result<Option<PhaseField>> {
    let (tolerance, tightest) = match solver.precision {
        Precision::F32 => (1e-6, 1e-7),
        Precision::F64 => (1e-9, 1e-15),
    };
    let mut settings = PhaseField {
        cahn_hilliard: false,
        linear_viscosity: false,
        width: 4.0,
        mobility: 0.2,
        smoothing_steps: 200,
        tolerance,
    };
    let applies = solver.method == Method::LbmPhaseField;
    if let Some(section) = file.optional("phase_field", |node| node.section(&KEYS))? {
        let number = |key, range, default| -> Result<f64> {
            Ok(section
                .optional(key, |n: &Node| n.number_in(range))?
                .unwrap_or(default))
        };
        let steps = section.optional("smoothing_steps", |n| n.whole_number_in(0..=100_000))?;
        settings = PhaseField {
            cahn_hilliard: section.optional("equation", |n| n.choice(&EQUATIONS))? == Some(true),
            linear_viscosity: section.optional("viscosity", |n| n.choice(&VISCOSITIES))?
                == Some(true),
            width: number("width", 3.0..=10.0, settings.width)?,
            mobility: number("mobility", 0.0..=1.0, settings.mobility)?,
            tolerance: number("tolerance", tightest..=1e-2, tolerance)?,
            smoothing_steps: steps.unwrap_or(settings.smoothing_steps),
        };
        if !applies {
            section.node.pass_over(solver.method);
        }
    }
    Ok(applies.then_some(settings))
}
