//! The worst places on each wall, for the summary.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::case::Solid;
use crate::case::walls::WallOwner;
use crate::measure::{Maps, WallSums};

#[derive(Debug, Clone, Serialize)]
pub struct StatisticsFigures {
    pub from: f64,
    pub to: f64,
    pub samples: u64,
    /// The extremes on the walls that water has reached, by wall and quantity.
    pub walls: BTreeMap<String, BTreeMap<&'static str, Option<Extreme>>>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Extreme {
    pub value: f64,
    pub at: Vec<f64>,
}

impl Maps<'_> {
    pub(super) fn figures(&self) -> StatisticsFigures {
        let mut by_wall: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        for (index, facet) in self.facets.iter().enumerate() {
            if self.sums.walls[index].wet_share() > 0.0 {
                by_wall
                    .entry(self.name(facet.owner))
                    .or_default()
                    .push(index);
            }
        }
        let worst = |facets: &[usize]| {
            let least = |of: &dyn Fn(&WallSums) -> f64| self.extreme(facets, -1.0, of);
            let greatest = |of: &dyn Fn(&WallSums) -> f64| self.extreme(facets, 1.0, of);
            BTreeMap::from([
                ("pressure_min", least(&|wall| wall.pressure.least)),
                ("pressure_max", greatest(&|wall| wall.pressure.greatest)),
                ("shear_max", greatest(&|wall| wall.greatest_shear)),
                (
                    "cavitation_index",
                    least(&|wall| wall.cavitation_index(self.pressure_margin)),
                ),
                ("cavitation_index_min", least(&|wall| wall.least_index)),
            ])
        };
        StatisticsFigures {
            from: self.span[0],
            to: self.span[1],
            samples: self.samples,
            walls: (by_wall
                .into_iter()
                .map(|(name, facets)| (name, worst(&facets))))
            .collect(),
        }
    }

    fn extreme(
        &self,
        facets: &[usize],
        sign: f64,
        of: &dyn Fn(&WallSums) -> f64,
    ) -> Option<Extreme> {
        let values = facets
            .iter()
            .map(|&index| (index, of(&self.sums.walls[index])));
        let (index, value) = (values.filter(|(_, value)| value.is_finite()))
            .max_by(|a, b| (sign * a.1).total_cmp(&(sign * b.1)))?;
        let at = self.facets[index].centre.as_slice()[..self.case.domain.dimensions].to_vec();
        Some(Extreme { value, at })
    }

    fn name(&self, owner: WallOwner) -> String {
        match owner {
            WallOwner::Solid(entry) => {
                let Solid { name, key, .. } = &self.case.solids[entry];
                name.clone()
                    .unwrap_or_else(|| format!("{}.{}", key.0, key.1))
            }
            WallOwner::Boundary(entry) => self.case.boundaries[entry].name.clone(),
            WallOwner::PlainSide => "sides".into(),
        }
    }
}
