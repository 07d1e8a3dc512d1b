//! What the solver asks of the colour gradient and of the phase field.

use std::ops::Range;

use super::{Clusters, DeviceLattice};
use crate::base::Result;
use crate::device::Real;
use crate::lbm::fields::Field;
use crate::solver::SavedState;

/// A model of the fluids, which steps a lattice's fields. All ranks make the same calls.
pub trait Model<R: Real> {
    /// Sets the fields to the setup's initial state.
    fn initialise(&mut self, lattice: &mut DeviceLattice<R>) -> Result<()>;

    /// Takes one time step, after `steps` earlier ones.
    fn advance(&mut self, lattice: &mut DeviceLattice<R>, steps: u64) -> Result<()>;

    /// Finds the fields that checkpoints leave out, from the saved ones and their halo.
    fn derive_fields(&self, lattice: &mut DeviceLattice<R>) -> Result<()>;

    /// Puts the compression, the velocity and the fractions of some clusters in the staging buffer.
    fn stage_macroscopic(&self, lattice: &DeviceLattice<R>, clusters: Clusters) -> Result<()>;

    /// Puts the greatest speed and compression in the diagnostics.
    fn find_maxima(&self, lattice: &DeviceLattice<R>) -> Result<()>;

    /// The iterations of the pressure solver in all steps so far, if the model has one.
    fn pressure_iterations(&self) -> Option<u64> {
        None
    }

    /// Adds to a checkpoint whatever the model keeps outside the fields.
    fn save(&self, _: &mut SavedState) {}

    /// The inverse of `save`, after `steps` steps. It comes before any `write_saved`.
    fn restore(&mut self, state: &SavedState, steps: u64) -> Result<()>;

    /// A component in a chunk of own cells, in the form that checkpoints keep.
    fn read_saved(
        &self,
        lattice: &DeviceLattice<R>,
        field: Field,
        component: usize,
        cells: Range<usize>,
    ) -> Result<Vec<R>> {
        lattice.fields.read(field, component, cells)
    }

    /// The inverse of `read_saved`.
    fn write_saved(
        &self,
        lattice: &mut DeviceLattice<R>,
        field: Field,
        component: usize,
        first: usize,
        values: &[R],
    ) -> Result<()> {
        lattice.fields.write(field, component, first, values)
    }
}
