//! Copies the setup's initial state to the device, a chunk at a time.

use rayon::prelude::*;

use super::DeviceLattice;
use crate::base::Result;
use crate::device::Real;
use crate::lbm::fields::Field;
use crate::lbm::setup::Setup;

impl<R: Real> DeviceLattice<'_, R> {
    /// Evaluates `values_of` in each own cell, and writes its values to one component each.
    pub fn upload<const N: usize>(
        &mut self,
        components: &[(Field, usize)],
        values_of: impl Fn(&Setup, usize) -> Result<[f64; N]> + Sync,
    ) -> Result<()> {
        for chunk in self.chunks() {
            let (setup, cells) = (&self.setup, chunk.clone().into_par_iter());
            let rows: Vec<_> = cells
                .map(|cell| values_of(setup, cell))
                .collect::<Result<_>>()?;
            for (column, &(field, component)) in components.iter().enumerate() {
                let values = Vec::from_iter(rows.iter().map(|row| R::from_f64(row[column])));
                self.fields.write(field, component, chunk.start, &values)?;
            }
        }
        Ok(())
    }

    /// Writes the initial compression times `scale` to one component, and the velocity to the
    /// components of a field from another on.
    pub fn upload_initial_flow(
        &mut self,
        compression: (Field, usize),
        scale: f64,
        (velocity, first): (Field, usize),
    ) -> Result<()> {
        let case = self.case;
        let mut components = vec![compression];
        components.extend((0..case.domain.dimensions).map(|axis| (velocity, first + axis)));
        self.upload(&components, |setup, cell| {
            let (velocity, pressure) = setup.initial_flow(case, cell)?;
            let u = velocity / setup.units().speed();
            let compression = (setup.reference_pressure).compression(&setup.centre(cell), pressure);
            Ok([scale * R::from_f64(compression).into(), u.x, u.y, u.z])
        })
    }
}
