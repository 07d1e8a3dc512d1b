//! The statistics over a span of time, and the extremes on each wall.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{CellSums, StatisticsSums, WallSums};
use crate::case::walls::{Facet, WallOwner};
use crate::case::{Case, Solid};
use crate::geometry::Lattice;

/// The sums over a span of time, with the cells and facets that they belong to.
pub struct StatisticsMaps<'a> {
    pub case: &'a Case,
    pub span: [f64; 2],
    pub samples: u64,
    pub grid: &'a Lattice,
    /// The grid index of each cell that has sums, in ascending order.
    pub cells: &'a [u32],
    /// The facets, at their positions at the end of the span.
    pub facets: Vec<Facet>,
    pub sums: &'a StatisticsSums,
}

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

impl StatisticsMaps<'_> {
    /// The sums of each grid cell, or `None` for a cell that was always inside a solid.
    pub fn by_cell(&self) -> Vec<Option<&CellSums>> {
        let mut all = vec![None; self.grid.len()];
        for (&cell, sums) in self.cells.iter().zip(&self.sums.cells) {
            all[cell as usize] = Some(sums).filter(|sums| sums.pressure.time > 0.0);
        }
        all
    }

    /// One minus the water's fraction, so that empty space counts as air.
    pub fn air(&self, cell: &CellSums) -> f64 {
        1.0 - cell.fraction(self.case.heaviest_fluid())
    }

    pub fn figures(&self) -> StatisticsFigures {
        let mut by_wall: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        for (index, facet) in self.facets.iter().enumerate() {
            if self.sums.walls[index].wet_share() > 0.0 {
                by_wall
                    .entry(self.wall_name(facet.owner))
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
                    least(&|wall| wall.cavitation_index(self.case)),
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

    fn wall_name(&self, owner: WallOwner) -> String {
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
