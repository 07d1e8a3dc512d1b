//! A drainage from the pores' shape alone (Hilpert and Miller 2001): the invader reaches whatever a
//! ball with the meniscus's radius can reach from the inlet. Nothing is trapped.

use super::cells::components::connected_members;
use super::cells::distances::WallDistances;
use super::cells::map::CellMap;
use super::cells::numbering::OwnCells;
use super::cells::pores::{Pores, core_layers};
use super::setup::Setup;
use crate::base::Region;
use crate::case::{Case, Procedure};
use crate::parallel::{Comm, Partition};

/// One process holds the whole sample, at some 20 bytes a cell, so a larger one gets no curve.
const MAX_CELLS: usize = 1 << 28;
/// The radius of the largest ball, in cells.
const MAX_RADIUS: usize = 64;
/// The ratio of successive pressures.
const RATIO: f64 = 1.15;

/// Capillary pressures in rising order, which include the protocol's own, each with the wetting
/// fluid's saturation. It is empty unless the protocol is a drainage of a fluid that wets.
pub fn morphological_drainage(case: &Case, setup: &Setup) -> Vec<(f64, f64)> {
    let (Some(protocol), Some(interface)) = (&case.protocol, case.interfaces.first()) else {
        return Vec::new();
    };
    let sign = if interface.between[0] == protocol.fluid {
        -1.0
    } else {
        1.0
    };
    let adhesion = sign * interface.tension * (90.0 - interface.contact_angle).to_radians().sin();
    if protocol.wets || adhesion <= 0.0 || setup.lattice.len() > MAX_CELLS {
        return Vec::new();
    }
    let region = Region {
        low: [0; 3],
        high: setup.lattice.counts,
    };
    let map = CellMap::around(case, &region);
    let (own, lattice) = (OwnCells::new(&map, region), map.lattice.clone());
    drop(map);
    let mesh = (&own, &lattice, &Partition(vec![region]));
    let (connected, (axis, layers)) = (
        Pores::find(case, mesh, Comm::alone()).connected,
        core_layers(case, &lattice),
    );
    let is_periodic = lattice.periodic.contains(&true);
    let margin = if is_periodic { MAX_RADIUS / 2 } else { 1 };
    let distances = WallDistances::around(case, region, margin, MAX_RADIUS);
    let places = Vec::from_iter(own.iter().map(|cell| distances.bounds.index(cell)));
    let counts = |&index: &usize| connected[index] && layers.contains(&own.cell(index)[axis]);
    let sample = Vec::from_iter((0..own.len()).filter(counts).map(|index| places[index]));

    // The pressure that enters a ball whose radius is one cell.
    let highest = (lattice.dimensions - 1) as f64 * adhesion / case.solver.spacing;
    let saturation_at = |pressure: f64| {
        let square = (highest / pressure).powi(2).ceil().max(1.0) as u32;
        let fits = |index: usize| distances.squares[places[index]] >= square;
        let reached = connected_members(mesh, Comm::alone(), fits, |s| s.touches(axis, false));
        if !reached.contains(&true) {
            return 1.0;
        }
        let mut centres = vec![false; distances.bounds.len()];
        (places.iter().zip(reached)).for_each(|(&at, reached)| centres[at] = reached);
        let covered = distances.covered(square, |index| centres[index]);
        sample.iter().filter(|&&at| !covered[at]).count() as f64 / sample.len() as f64
    };
    let widest = sample.iter().map(|&at| distances.squares[at]).max();
    let lowest = highest / f64::from(widest.unwrap_or(1)).sqrt() / RATIO;
    let falling = std::iter::successors(Some(highest), |pressure| Some(pressure / RATIO));
    let mut pressures = Vec::from_iter(falling.take_while(|&pressure| pressure >= lowest));
    if let Procedure::PressureSteps { pressures: steps } = &protocol.procedure {
        pressures.extend(steps.iter().filter(|&&pressure| pressure > 0.0));
    }
    pressures.sort_by(f64::total_cmp);
    pressures.dedup();
    // On a lattice a smaller ball need not cover all that a larger one does, but the invader stays.
    let mut least = 1.0_f64;
    let point = |pressure| {
        least = least.min(saturation_at(pressure));
        (pressure, least)
    };
    pressures.into_iter().map(point).collect()
}
