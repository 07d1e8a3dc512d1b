//! Where and for how long a run's liquid was at its vapour pressure.

use serde::Serialize;

use crate::base::Vector;
use crate::geometry::Domain;

#[derive(Debug, Clone, Serialize)]
pub struct CavitationFigures {
    /// For which any particle was, anywhere.
    pub seconds: f64,
    /// The part of that in which the liquid around the particle was near it too.
    pub resolved_seconds: f64,
    /// Those with the longest times, in order.
    pub places: Vec<CavitationPlace>,
}

#[derive(Debug, Clone, Serialize)]
pub struct CavitationPlace {
    pub at: Vec<f64>,
    pub seconds: f64,
    pub resolved_seconds: f64,
    /// The first time and the last.
    pub from: f64,
    pub to: f64,
}

impl CavitationFigures {
    /// None for lone particles, whose pressure is noise.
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
