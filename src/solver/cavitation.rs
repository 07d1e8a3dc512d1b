//! Where and for how long a run's liquid was at its vapour pressure.

use serde::Serialize;

use crate::base::Vector;
use crate::geometry::Domain;

#[derive(Debug, Clone, Serialize)]
pub struct CavitationFigures {
    /// The time for which at least one particle was at the vapour pressure.
    pub seconds: f64,
    /// The part of that time in which the particle's neighbours were near the vapour pressure too.
    pub resolved_seconds: f64,
    /// The places with the longest times, longest first.
    pub places: Vec<CavitationPlace>,
}

#[derive(Debug, Clone, Serialize)]
pub struct CavitationPlace {
    pub at: Vec<f64>,
    pub seconds: f64,
    pub resolved_seconds: f64,
    /// The first and the last time at which it happened here.
    pub from: f64,
    pub to: f64,
}

impl CavitationFigures {
    /// Isolated particles raise no warning, because their pressure is noise.
    pub fn warning(&self, domain: &Domain) -> Option<String> {
        let describe = |place: &CavitationPlace| {
            let at = Vector::from_fn(|axis, _| place.at.get(axis).copied().unwrap_or(0.0));
            format!(
                "for {:.4} s near {}, between t = {:.4} and {:.4} s",
                place.resolved_seconds,
                domain.describe(&at),
                place.from,
                place.to
            )
        };
        let resolved = (self.places.iter()).filter(|place| place.resolved_seconds > 0.0);
        let places = Vec::from_iter(resolved.take(3).map(describe));
        (!places.is_empty()).then(|| {
            format!(
                "the liquid was at its vapour pressure for {:.4} s in all: {}. It would cavitate \
             there, and the vapour is not modelled; `cavitation` in summary.json lists the places",
                self.resolved_seconds,
                places.join("; ")
            )
        })
    }
}
