//! The error for a spacing that makes more elements than can be held.

use super::{Case, fit};
use crate::base::{InputError, readable};

/// The message for too little memory. `noun` names the elements, and `place` the machine or device.
pub fn memory_shortfall_message(
    count: f64,
    noun: &str,
    bytes: f64,
    free: f64,
    place: &str,
) -> String {
    let size = |bytes: f64| match bytes / 1e9 {
        gigabytes @ 0.1..1e6 => format!("{gigabytes:.1} GB"),
        gigabytes => format!("{gigabytes:.1e} GB"),
    };
    format!(
        "this spacing makes {count:.1e} {noun}, which need {} of memory, and {place} has {} free",
        size(bytes),
        size(free)
    )
}

/// The error for a spacing that is too fine. Its help offers a larger one that `fits`.
pub fn spacing_too_fine(case: &Case, problem: String, fits: impl Fn(f64) -> bool) -> InputError {
    let present = case.solver.spacing;
    let is_lattice = case.solver.method.is_lattice();
    let dividing = is_lattice.then(|| fit::coarser_spacing(&case.domain, present, &fits));
    let round = round_spacings().find(|&spacing| spacing > present && fits(spacing));
    let help = match (dividing.flatten(), round) {
        (Some(spacing), _) => format!("a spacing of {} m would fit", readable(spacing)),
        (None, Some(spacing)) if is_lattice => format!(
            "a spacing of {spacing} m or more would fit, in a domain whose lengths are whole \
             multiples of it"
        ),
        (None, Some(spacing)) => format!("a spacing of {spacing} m or more would fit"),
        (None, None) => "use a larger spacing or a smaller domain".into(),
    };
    case.source.error_at("solver.spacing", problem, help)
}

/// Refuses `count` elements that need more `bytes` than the GPU has free. The bytes are taken to
/// scale with the number of elements.
pub fn check_gpu_memory(
    case: &Case,
    (count, noun): (f64, &str),
    bytes: f64,
    free: f64,
) -> Result<(), InputError> {
    let dimensions = case.domain.dimensions as i32;
    let fits = |spacing: f64| bytes * (case.solver.spacing / spacing).powi(dimensions) <= free;
    if fits(case.solver.spacing) {
        return Ok(());
    }
    let problem = memory_shortfall_message(count, noun, bytes, free, "the GPU");
    Err(spacing_too_fine(case, problem, fits))
}

fn round_spacings() -> impl Iterator<Item = f64> {
    (-12..6).flat_map(|exponent| {
        ["1", "1.25", "1.6", "2", "2.5", "3.2", "4", "5", "6.4", "8"].map(|digits| {
            format!("{digits}e{exponent}")
                .parse()
                .unwrap_or(f64::INFINITY)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::case::testing::*;

    #[test]
    fn the_spacing_offered_to_a_lattice_divides_the_domain() {
        let fine = "solver.spacing=0.001";
        for (settings, least, help) in [
            (&[fine][..], 0.003, "0.0032 m or more"),
            (&[fine, LATTICE], 0.003, "0.004 m would fit"),
            // No multiple of the spacing divides 1009 cells.
            (
                &[fine, LATTICE, "domain.max=[1.009, 1.009]"],
                0.01,
                "0.01009 m would fit",
            ),
            (
                &[fine, LATTICE, "domain.max=[1.009, 1]"],
                0.01,
                "whole multiples",
            ),
        ] {
            let error =
                spacing_too_fine(&read("", settings).unwrap(), "too fine".into(), |spacing| {
                    spacing >= least
                });
            assert_mentions(&error.to_string(), &[help]);
        }
    }
}
