//! What a particle is made of, in one number: in a mixture the dispersed fluid's fraction, and
//! otherwise the index of its only fluid.

use super::fluids::{packing, phases};
use crate::base::{InputError, readable};
use crate::case::{Case, FormulaEvaluator, Fractions, MAX_FLUIDS};

/// From the kernels' order to that of the case's fluids.
pub fn per_fluid(case: &Case, per_phase: [f64; MAX_FLUIDS]) -> Vec<f64> {
    // The order is its own inverse.
    phases(case).iter().map(|&phase| per_phase[phase]).collect()
}

pub fn fraction_of(case: &Case, fluid: usize, composition: f64) -> f64 {
    match &case.mixture {
        Some(mixture) if mixture.dispersed == fluid => composition,
        Some(_) => 1.0 - composition,
        None => f64::from(composition == fluid as f64),
    }
}

/// A list for each of the case's fluids.
pub fn fractions(case: &Case, compositions: &[f64]) -> Vec<Vec<f64>> {
    let list = |fluid| {
        let fraction = |&composition| fraction_of(case, fluid, composition);
        compositions.iter().map(fraction).collect()
    };
    (0..case.fluids.len()).map(list).collect()
}

pub fn density(case: &Case, composition: f64) -> f64 {
    let Some(mixture) = &case.mixture else {
        return case.fluids[composition as usize].density;
    };
    let carrier = case.fluids[1 - mixture.dispersed].density;
    carrier + composition * (case.fluids[mixture.dispersed].density - carrier)
}

/// Outside a mixture, the fluid with the largest fraction takes the particle.
pub fn from_fractions(case: &Case, fractions: &[f64]) -> f64 {
    if let Some(mixture) = &case.mixture {
        return fractions[mixture.dispersed];
    }
    let fluids = (0..case.fluids.len()).rev();
    let largest = fluids.max_by(|&a, &b| fractions[a].total_cmp(&fractions[b]));
    largest.unwrap_or(0) as f64
}

pub fn evaluate(formulas: &FormulaEvaluator, fractions: &Fractions) -> Result<f64, InputError> {
    checked(formulas, &formulas.fractions(fractions)?)
}

/// The composition that these fractions give, if the packing limit allows it.
pub fn checked(formulas: &FormulaEvaluator, fractions: &[f64]) -> Result<f64, InputError> {
    let composition = from_fractions(formulas.case, fractions);
    if formulas.case.mixture.is_some() && composition > packing(formulas.case) {
        let problem = format!(
            "the dispersed fluid fills {}, beyond its packing,",
            readable(composition)
        );
        let help = "give `fractions` with less of it, or raise mixture.packing";
        return Err(formulas.error("fractions", problem, help));
    }
    Ok(composition)
}
