//! The tables that describe a rank's neighbours, walls and boundaries to the kernels.

use super::arguments::{BoundaryCell, BoundaryLink, Lattice, WallCell};
use super::wetting::{Ghosts, contact_cosines, wall_cells};
use crate::base::Result;
use crate::case::Case;
use crate::device::{Buffer, Device, Real};
use crate::lbm::cells::boundary_links::{HostBoundaryLink, is_absorbing_boundary};
use crate::lbm::cells::ghosts::GHOST_SOURCES;
use crate::lbm::cells::map::{CellMap, Surface};
use crate::lbm::cells::neighbours::NeighbourTables;
use crate::lbm::cells::numbering::Numbering;
use crate::lbm::discretisation::reals;
use crate::lbm::setup::Setup;

pub struct Tables<R: Real> {
    neighbours: Buffer<i32>,
    neighbour_windows: Buffer<i32>,
    neighbour_lists: Buffer<i32>,
    ghost_sources: Buffer<i32>,
    ghost_values: Buffer<R>,
    pub wall_cells: Buffer<WallCell<R>>,
    contact_cosines: Buffer<R>,
    pub boundary_cells: Buffer<BoundaryCell>,
    boundary_links: Buffer<BoundaryLink<R>>,
}

fn boundary_lists<R: Real>(
    case: &Case,
    host_links: &[HostBoundaryLink],
    numbering: &Numbering,
) -> (Vec<BoundaryCell>, Vec<BoundaryLink<R>>) {
    let (mut cells, mut links) = (Vec::new(), Vec::new());
    let is_absorbing = |link: &HostBoundaryLink| match link.surface {
        Surface::Boundary(entry) => is_absorbing_boundary(case, entry),
        _ => false,
    };
    for of_cell in host_links.chunk_by(|a, b| a.cell == b.cell) {
        cells.push(BoundaryCell {
            cell: of_cell[0].cell as i32,
            first_link: links.len() as i32,
            end_link: (links.len() + of_cell.len()) as i32,
            is_all_specular: of_cell.iter().all(|link| link.source.is_some()).into(),
            is_absorbing: of_cell.iter().any(is_absorbing).into(),
        });
        for (index, link) in of_cell.iter().enumerate() {
            let next_side = of_cell.get(index + 1).and_then(|next| next.side);
            let source = match (link.side, link.surface) {
                (Some(_), Surface::Boundary(entry)) => Some(entry),
                _ => link.source.and_then(|(cell, _)| numbering.index(cell)),
            };
            links.push(BoundaryLink {
                axis: reals(&link.side.map_or(link.tangent, |side| -side.inward())),
                offset: R::zeroed(),
                source: source.unwrap_or_default() as i32,
                source_direction: link.source.map_or(0, |(_, direction)| direction as u8),
                direction: link.direction as u8,
                kind: link.kind as u8,
                ends_face: u8::from(link.side.is_some() && link.side != next_side),
            });
        }
    }
    (cells, links)
}

impl<R: Real> Tables<R> {
    pub fn new(
        setup: &Setup,
        map: &CellMap,
        numbering: &Numbering,
        device: &Device,
        cluster: usize,
    ) -> Result<Self> {
        let (case, options) = (map.case, setup.options());
        let tables = NeighbourTables::new(map, &setup.own, numbering, cluster);
        // The host's copies are freed one by one.
        let [neighbours, neighbour_windows, neighbour_lists] =
            [tables.clusters, tables.windows, tables.lists].map(|table| device.upload(&table));
        let cosines = contact_cosines(case, setup.units());
        let ghosts = match options.free_energy {
            true => Ghosts::NONE,
            false => Ghosts::new(map, numbering, &cosines, cluster),
        };
        let wall_cells = match options.has_normals() && !options.smooth_wetting {
            true => wall_cells(map, &setup.own, numbering),
            false => Vec::new(),
        };
        let (boundary_cells, boundary_links) =
            boundary_lists(case, &setup.boundary_links, numbering);
        Ok(Self {
            neighbours: neighbours?,
            neighbour_windows: neighbour_windows?,
            neighbour_lists: neighbour_lists?,
            ghost_sources: device.upload(&ghosts.sources)?,
            ghost_values: device.upload(&ghosts.values)?,
            wall_cells: device.upload(&wall_cells)?,
            contact_cosines: device.upload(&cosines)?,
            boundary_cells: device.upload(&boundary_cells)?,
            boundary_links: device.upload(&boundary_links)?,
        })
    }

    /// Rounded up to whole clusters.
    pub fn ghost_count(&self) -> usize {
        self.ghost_sources.len() / GHOST_SOURCES
    }

    /// The arguments with the tables' addresses filled in.
    pub fn bind(&self, arguments: Lattice<R>) -> Lattice<R> {
        Lattice {
            neighbours: self.neighbours.ptr(),
            neighbour_windows: self.neighbour_windows.ptr(),
            neighbour_lists: self.neighbour_lists.ptr(),
            ghost_sources: self.ghost_sources.ptr(),
            ghost_values: self.ghost_values.ptr(),
            wall_cells: self.wall_cells.ptr(),
            contact_cosines: self.contact_cosines.ptr(),
            boundary_cells: self.boundary_cells.ptr(),
            boundary_links: self.boundary_links.ptr(),
            ..arguments
        }
    }
}
