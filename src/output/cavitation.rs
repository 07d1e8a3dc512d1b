//! Where and for how long a run's liquid was at its vapour pressure.

use serde::Serialize;

use crate::case::Domain;
use crate::geometry::Vector;

#[derive(Debug, Clone, Serialize)]
pub struct CavitationFigures {
    /// For which it was anywhere.
    pub seconds: f64,
    /// Those with the longest times, in order.
    pub places: Vec<CavitationPlace>,
}

#[derive(Debug, Clone, Serialize)]
pub struct CavitationPlace {
    pub at: Vec<f64>,
    pub seconds: f64,
    /// The first time and the last.
    pub from: f64,
    pub to: f64,
}

impl CavitationFigures {
    pub fn warning(&self, domain: &Domain) -> String {
        let describe = |place: &CavitationPlace| {
            let at = Vector::from_fn(|axis, _| place.at.get(axis).copied().unwrap_or(0.0));
            format!(
                "for {:.4} s near {}, between t = {:.4} and {:.4} s",
                place.seconds,
                domain.describe(&at),
                place.from,
                place.to
            )
        };
        let places = Vec::from_iter(self.places.iter().take(3).map(describe));
        format!(
            "the liquid was at its vapour pressure for {:.4} s in all: {}. It would cavitate \
             there, and the vapour is not modelled; `cavitation` in summary.json lists the places",
            self.seconds,
            places.join("; ")
        )
    }
}
