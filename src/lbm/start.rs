//! Puts the initial state on the device.

use std::ops::Range;

use rayon::prelude::*;

use super::engine::Engine;
use super::kernels::Scheme;
use super::storage::{Storage, WINDOW};
use crate::base::Result;
use crate::device::Real;

impl<R: Real> Engine<'_, R> {
    pub fn windows(&self) -> impl Iterator<Item = Range<usize>> + use<R> {
        let cells = self.layout.own.len();
        (0..cells)
            .step_by(WINDOW)
            .map(move |first| first..cells.min(first + WINDOW))
    }

    fn write_values(
        &mut self,
        array: usize,
        first: usize,
        values: impl Iterator<Item = f64>,
    ) -> Result<()> {
        let values: Vec<_> = values.map(R::from_f64).collect();
        self.storage
            .values
            .write(self.storage.offset(array) + first, &values)
    }

    pub fn impose_flow(&mut self) -> Result<()> {
        let (case, unit) = (self.case, self.layout.outline.units.speed());
        let formulas = case.lattice.velocity.iter().flatten();
        for (array, formula) in self.storage.fields.imposed.clone().zip(formulas) {
            for window in self.windows() {
                let value_at = |index| {
                    let centre = self.layout.centre(index);
                    let value = formula.eval(&centre, 0.0);
                    let problem = || {
                        format!(
                            "the velocity is {value} at {}",
                            case.domain.describe(&centre)
                        )
                    };
                    match value.is_finite() {
                        true => Ok(value / unit),
                        false => Err(case
                            .source
                            .error_at("lattice.velocity", problem(), "guard the formula")
                            .into()),
                    }
                };
                let values: Vec<f64> = window.clone().map(value_at).collect::<Result<_>>()?;
                self.write_values(array, window.start, values.into_iter())?;
            }
        }
        Ok(())
    }

    pub fn start(&mut self) -> Result<()> {
        match self.kernels.scheme {
            Scheme::Colour(kernels) => self.start_colours(&kernels)?,
            Scheme::Phase(kernels) => self.start_phase(&kernels)?,
        }
        (self.layout.inherited, self.layout.placed) = Default::default();
        Ok(())
    }

    /// Each array gets the fraction of the fluid at a place in the lattice's order.
    pub fn write_fractions(
        &mut self,
        arrays: impl Iterator<Item = (usize, usize)> + Clone,
    ) -> Result<()> {
        for window in self.windows() {
            let cells = window.clone().into_par_iter();
            let fractions = cells.map(|index| self.layout.fractions_at_start(self.case, index));
            let fractions: Vec<_> = fractions.collect::<Result<_>>()?;
            for (array, place) in arrays.clone() {
                let fluid = self.layout.outline.units.order[place];
                self.write_values(
                    array,
                    window.start,
                    fractions.iter().map(|of_cell| of_cell[fluid]),
                )?;
            }
        }
        Ok(())
    }

    /// `write` is given a number, a first cell and values. Number 0 is the compression, and the
    /// velocity's components follow.
    pub fn write_motion(
        &mut self,
        write: impl Fn(&mut Storage<R>, usize, usize, &[R]) -> Result<()>,
    ) -> Result<()> {
        for window in self.windows() {
            let layout = &self.layout;
            let lattice_values = |index| {
                let (velocity, pressure) = layout.motion_at_start(self.case, index)?;
                let u = velocity / layout.outline.units.speed();
                Ok([
                    layout.gauge.compression(&layout.centre(index), pressure),
                    u.x,
                    u.y,
                    u.z,
                ])
            };
            let values = window.clone().into_par_iter().map(lattice_values);
            let values: Vec<_> = values.collect::<Result<_>>()?;
            for number in 0..=self.case.domain.dimensions {
                let values = values.iter().map(|of_cell| R::from_f64(of_cell[number]));
                write(
                    &mut self.storage,
                    number,
                    window.start,
                    &Vec::from_iter(values),
                )?;
            }
        }
        Ok(())
    }
}
