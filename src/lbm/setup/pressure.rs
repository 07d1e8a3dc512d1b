//! The level of the pressure at the start, and the one at which the lattice is not compressed.

use rayon::prelude::*;

use super::Setup;
use super::fill::initial_flow_at;
use crate::base::InputError;
use crate::case::walls::face_at;
use crate::case::{Case, FormulaEvaluator, Procedure, Protocol, Tailwaters};
use crate::lbm::discretisation::PORE_COMPRESSION;
use crate::lbm::discretisation::pore_scale::pressures_at_plate;
use crate::lbm::discretisation::reference_pressure::boundary_pressure;
use crate::parallel::Comm;

fn extremes(comm: Comm, values: impl Iterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], [a, b]: [f64; 2]| [low.min(a), high.max(b)];
    let empty = [f64::INFINITY, f64::NEG_INFINITY];
    let own = values.map(|value| [value; 2]).fold(empty, widen);
    comm.all_gather(own).into_iter().fold(empty, widen)
}

impl Setup {
    /// Shifts the initial pressure to match the pressure boundaries, and chooses the datum that
    /// keeps the compression near zero.
    pub(super) fn choose_pressure_datum(
        &mut self,
        case: &Case,
        comm: Comm,
    ) -> Result<(), InputError> {
        let mut imposed = Vec::new();
        for (link, entry) in self.open_faces() {
            let Some(side) = link.side else { continue };
            let (point, _) = face_at(case, &self.lattice, self.own.cell(link.cell), side);
            let formulas = FormulaEvaluator {
                case,
                table: "boundary",
                entry,
                point,
                time: 0.0,
            };
            imposed.extend(
                boundary_pressure(&formulas, &Tailwaters::default())?
                    .map(|pressure| (point, pressure)),
            );
        }
        let middle = |[low, high]: [f64; 2]| if low <= high { (low + high) / 2.0 } else { 0.0 };
        let excess = imposed
            .iter()
            .map(|(point, pressure)| pressure - self.hydrostatic.at(point));
        self.hydrostatic.shift(middle(extremes(comm, excess)));

        let above_reference = |index| {
            let centre = self.centre(index);
            let (_, pressure) = initial_flow_at(case, |point| self.hydrostatic.at(point), &centre)?;
            Ok(pressure - self.reference_pressure.pressure(&centre, 0.0))
        };
        let pressures: Vec<f64> = (0..self.own.len())
            .into_par_iter()
            .map(above_reference)
            .collect::<Result<_, InputError>>()?;
        let initial = extremes(comm, pressures.into_iter());
        self.reference_pressure.datum = match pressures_at_plate(case) {
            None => middle(initial),
            // Compression slows or speeds a meniscus, so the plate's own pressure is kept if it fits.
            Some([low, high]) => {
                let room = PORE_COMPRESSION / 2.0 * self.units().bulk_modulus();
                let room = room.max((high - low) / 2.0);
                (high - room).max(0.0).min(low + room)
            }
        };
        Ok(())
    }

    /// When an imbibition follows a drainage, the outlet holds the fluid that had the higher
    /// pressure. A sudden fall by all of that would ring.
    pub(super) fn lower_inherited_pressure(&mut self, case: &Case, comm: Comm) {
        let is_imbibition =
            |p: &Protocol| p.wets && matches!(p.procedure, Procedure::Injection { .. });
        if case.protocol.as_ref().is_some_and(is_imbibition) {
            let [_, highest] =
                extremes(comm, self.inherited.iter().flatten().map(|at| at.pressure));
            (self.inherited.iter_mut().flatten()).for_each(|at| at.pressure -= highest / 2.0);
        }
    }
}
