//! The constants of the passive tracers.

use super::time_step::DIFFUSION_NUMBER;
use crate::base::Expression;
use crate::case::{Case, FormulaEvaluator, MAX_TRACERS, Tracer};
use crate::device::{Real, kernel_struct};

kernel_struct! {
    struct Tracers<R> {
        diffusivity: [R; MAX_TRACERS],
        inverse_schmidt: [R; MAX_TRACERS],
        /// What each gains in this advection step.
        ageing: [R; MAX_TRACERS],
        diffusion_number: R,
    }
}

/// For the advection step between two times.
pub fn constants<R: Real>(case: &Case, [start, end]: [f64; 2]) -> Tracers<R> {
    let each = |value: &dyn Fn(&Tracer) -> f64| {
        std::array::from_fn(|index| R::from_f64(case.tracers.get(index).map_or(0.0, value)))
    };
    // The difference of two rounded times adds to an age without further rounding. A short step
    // itself would be rounded the same way again and again, and bias a long run in f32.
    let rounded = |time: f64| -> f64 { R::from_f64(time).into() };
    Tracers {
        diffusivity: each(&|tracer| tracer.diffusivity),
        inverse_schmidt: each(&|tracer| 1.0 / tracer.schmidt_number),
        ageing: each(&|tracer| f64::from(tracer.is_age) * (rounded(end) - rounded(start))),
        diffusion_number: R::from_f64(DIFFUSION_NUMBER),
    }
}

/// What a fill or a boundary sets a tracer to.
pub fn given<'a>(at: &FormulaEvaluator<'a>, tracer: usize) -> Option<&'a Expression> {
    at.case.tracers[tracer].given_by(at.table, at.entry)
}
