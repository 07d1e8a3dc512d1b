//! The checks of a set-up's derived numbers that every method shares.

use crate::base::{InputError, Vector, rounded};
use crate::case::Case;

/// Beyond this many steps, the clock's digits no longer count one.
const MAX_STEPS: f64 = 1e15;
/// An opening needs so many spacings across it to carry a profile.
const MIN_OPENING: f64 = 4.0;
/// Below this many, its discharge squeezes through one or two rows.
const NARROW_OPENING: f64 = 2.5;

/// Refuses a run that could never reach its end, unless something else ends it.
pub fn check_step(case: &Case, step: f64) -> Result<(), InputError> {
    let (steps, ends_sooner) = (
        case.end_time / step,
        case.steady.is_some() || case.protocol.is_some(),
    );
    if (step as f32).is_normal() && (steps <= MAX_STEPS || ends_sooner) {
        return Ok(());
    }
    Err(case.source.error_at(
        "time.end",
        format!("the time step would be {step:.1e} s, so the run would take {steps:.1e} steps"),
        "check the sizes and the units of the end time, the speeds, the pressures, gravity and the fluids' properties",
    ))
}

/// The warning for an open boundary of this area and this extent, if it is too narrow.
pub fn narrow_opening_warning(
    case: &Case,
    entry: usize,
    area: f64,
    (extent, spacing): (&Vector, f64),
) -> Option<String> {
    let domain = &case.domain;
    let across = |axis: &usize| {
        case.boundaries[entry]
            .side
            .is_none_or(|side| side.axis != *axis)
    };
    // A thin domain stands for a plane flow, whose openings are as wide as they are tall.
    let is_plane = |axis: &usize| {
        let length = domain.max[*axis] - domain.min[*axis];
        extent[*axis] > length - spacing
            && (domain.periodic[*axis] || length < MIN_OPENING * spacing)
    };
    let width = match (domain.dimensions, (0..3).filter(across).find(is_plane)) {
        (2, _) => area,
        (_, Some(axis)) => area / extent[axis],
        _ => {
            area / (0..3)
                .filter(across)
                .map(|axis| extent[axis])
                .fold(area.sqrt(), f64::max)
        }
    };
    (area > 0.0 && width < NARROW_OPENING * spacing && !case.is_porous()).then(|| {
        format!(
            "the boundary `{}` is only {} spacings wide, too narrow to carry its flow, and the run may \
             diverge there; use a spacing of {} m or less",
            case.boundaries[entry].name,
            rounded(width / spacing, 2),
            rounded(width / MIN_OPENING, 2)
        )
    })
}
