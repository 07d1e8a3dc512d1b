//! What the host does for the open boundaries in each step.

use super::absorption::{Relaxation, Sums};
use super::arguments::{Adjustment, TALLY_UNIT};
use super::outlets::{Outlet, demand};
use super::solver::SphSolver;
use crate::base::Result;
use crate::device::Real;

impl<R: Real> SphSolver<'_, R> {
    pub(super) fn send_adjustments(&mut self) -> Result<()> {
        if !self.engine.layout.structure.open {
            return Ok(());
        }
        let adjustment = |(state, outlet): (&Relaxation, &Outlet)| Adjustment {
            impedance: R::from_f64(state.impedance),
            velocity: R::from_f64(state.excess[0]),
            pressure: R::from_f64(state.excess[1]),
            released_share: R::from_f64(state.released_share),
            drawing_factor: R::from_f64(outlet.factor),
        };
        let states = self.books.relaxations.iter().zip(&self.books.outlets);
        let adjustments = Vec::from_iter(states.map(adjustment));
        self.particles.faces.adjustments.send(&adjustments)
    }

    /// Before the acoustic steps, with the sums over all ranks' faces.
    pub(super) fn adjust_boundaries(&mut self, sums: &[Sums]) -> Result<()> {
        let (case, layout, books) = (self.engine.case, &self.engine.layout, &mut self.books);
        let (time, elapsed) = (books.progress.time, books.last_duration);
        let states = &mut books.relaxations;
        (self.engine.absorption).update(case, layout.sound_speed, states, sums, elapsed);
        let mut unmet = Vec::new();
        for (entry, (outlet, &[.., wet])) in books.outlets.iter_mut().zip(sums).enumerate() {
            match demand(case, layout, entry, time) {
                Some(demand) if !outlet.adjust(case, layout, entry, demand, wet) => {
                    unmet.push(entry)
                }
                Some(_) => {}
                None => *outlet = Outlet::default(),
            }
        }
        for entry in unmet {
            let subject = format!(
                "the boundary `{}` could not draw its discharge",
                case.boundaries[entry].name
            );
            self.warn_once(
                &subject,
                ", as too little water reached it; totals.csv has what left",
            );
        }
        self.send_adjustments()
    }

    /// After a step of this duration.
    pub(super) fn count_drawn(&mut self, duration: f64) -> Result<()> {
        let (case, layout) = (self.engine.case, &self.engine.layout);
        let demand = |entry| demand(case, layout, entry, self.books.progress.time);
        let demands = Vec::from_iter((0..case.boundaries.len()).map(demand));
        if demands.iter().all(Option::is_none) {
            return Ok(());
        }
        let tallies = &mut self.particles.faces.drawn;
        let mut drawn = Vec::from_iter(
            tallies
                .read(0, tallies.len())?
                .into_iter()
                .map(|n| n as f64),
        );
        self.engine.comm.sum(&mut drawn);
        let unit = layout.sites.lattice.cell_volume() / f64::from(TALLY_UNIT);
        for ((outlet, demand), drawn) in self.books.outlets.iter_mut().zip(demands).zip(drawn) {
            outlet.overdue += demand.map_or(0.0, |demand| demand * duration - drawn * unit);
        }
        Ok(())
    }
}
