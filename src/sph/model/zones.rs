//! The zones of refinement, as `kernels/sph/zones` takes them.

use super::components;
use super::coordinates::Coordinates;
use crate::base::Vector;
use crate::case::{Case, Zone};
use crate::device::{Buffer, Ptr, Real, kernel_struct};
use crate::geometry::Lattice;

kernel_struct! {
    struct ZoneBox<R> {
        centre: [R::Fixed; 3],
        /// Its corners, from the centre.
        low: [R; 3],
        high: [R; 3],
        level: i32,
    }

    struct Zones<R> {
        boxes: Ptr<ZoneBox<R>>,
        count: i32,
        /// The level that the kernel works on, and the size of its lattice's cells.
        level: i32,
        cell_size: [R; 3],
    }
}

/// All levels have the same coordinates.
pub fn boxes<R: Real>(case: &Case, coordinates: &Coordinates) -> Vec<ZoneBox<R>> {
    let of_zone = |zone: &Zone| {
        let centre = zone.centre(&case.domain);
        let from_centre =
            |corner: Vector| components(&(corner - centre).map(|along| along.clamp(-1e30, 1e30)));
        ZoneBox {
            centre: coordinates.encode::<R>(&centre),
            low: from_centre(zone.min),
            high: from_centre(zone.max),
            level: zone.level as i32,
        }
    };
    case.refinement.zones.iter().map(of_zone).collect()
}

pub fn constants<R: Real>(case: &Case, lattice: &Lattice, boxes: &Buffer<ZoneBox<R>>) -> Zones<R> {
    Zones {
        boxes: boxes.ptr(),
        count: boxes.len() as i32,
        level: case.refinement.level as i32,
        cell_size: components(&lattice.cell_size),
    }
}
