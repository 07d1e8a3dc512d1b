//! Which pores the flow can reach.

use super::components::{Components, Mesh, Sides};
use crate::base::Cell;
use crate::case::{Case, Condition};
use crate::geometry::Lattice;
use crate::parallel::Comm;
use crate::solver::Porosity;

/// Whether flow can reach a pore that touches these sides.
fn is_reached(case: &Case, sides: Sides) -> bool {
    if let Some(protocol) = &case.protocol {
        return sides.spans(protocol.axis);
    }
    let open = (case.boundaries.iter()).filter(|b| matches!(b.condition, Condition::Open { .. }));
    (open.filter_map(|open| open.side)).any(|side| sides.touches(side.axis, side.upper))
        || (0..3).any(|axis| case.domain.periodic[axis] && sides.spans(axis))
}

pub struct Pores {
    /// Whether each own cell belongs to a pore that flow can reach.
    pub connected: Vec<bool>,
    pub porosity: Porosity,
}

/// The flow axis, and the layers of cells along it that are not a protocol's reservoirs.
pub fn core_layers(case: &Case, lattice: &Lattice) -> (usize, std::ops::Range<i32>) {
    match &case.protocol {
        Some(protocol) if !protocol.mirrored => {
            let start = case.domain.min[protocol.axis];
            let layer = |end: f64| ((end - start) / case.solver.spacing).round() as i32;
            (
                protocol.axis,
                layer(protocol.ends[0])..layer(protocol.ends[1]),
            )
        }
        Some(protocol) => (protocol.axis, 0..lattice.counts[protocol.axis]),
        None => (0, 0..lattice.counts[0]),
    }
}

impl Pores {
    /// In a closed case, the largest pore counts as the connected one. All ranks call this.
    pub fn find(case: &Case, mesh: Mesh, comm: Comm) -> Self {
        let (_, lattice, _) = mesh;
        let (axis, layers) = core_layers(case, lattice);
        let is_in_core = |cell: Cell| layers.contains(&cell[axis]);
        let mut pores = Components::find(mesh, comm, is_in_core, |sides| is_reached(case, sides));
        let count = pores.sizes.len();
        if case.protocol.is_none()
            && !pores.is_wanted.contains(&true)
            && let Some(largest) = (0..count).max_by_key(|&pore| pores.sizes[pore])
        {
            pores.is_wanted[largest] = true;
        }

        let volume = (lattice.len() / lattice.counts[axis] as usize * layers.len()) as f64;
        let kept = (0..count).filter(|&pore| pores.is_wanted[pore]);
        Self {
            connected: pores.wanted_cells().collect(),
            porosity: Porosity {
                total: pores.sizes.iter().sum::<u64>() as f64 / volume,
                connected: kept.clone().map(|pore| pores.sizes[pore]).sum::<u64>() as f64 / volume,
                isolated_pores: count - kept.count(),
            },
        }
    }
}
