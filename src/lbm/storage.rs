//! The lattice's arrays on the device.

use std::ops::Range;

use super::arguments::{BoundaryCell, BoundaryLink, GHOST_SOURCES, Lbm, Report, Setting, WallCell};
use super::boundaries::SpecialLink;
use super::kernels::Structure;
use super::layout::Setup;
use super::links::Links;
use super::numbering::Numbering;
use super::phase::PhaseFields;
use super::settings::absorbs;
use super::sites::{CellMap, Surface};
use super::stencil::{directions, opposite};
use super::units::reals;
use super::walls;
use crate::base::Result;
use crate::case::Case;
use crate::device::{Buffer, Device, Plain, Ptr, Real, Upload};

/// Cells that pass between host and device at once.
pub const WINDOW: usize = 1 << 15;

/// Which of the arrays of one value a cell hold what.
#[derive(Debug, Clone)]
pub struct Fields {
    pub shares: Range<usize>,
    pub next_shares: Range<usize>,
    pub share_remainders: Range<usize>,
    pub fractions: Range<usize>,
    pub normals: Range<usize>,
    areas: Range<usize>,
    pub segregation: Range<usize>,
    gains: Range<usize>,
    pub imposed: Range<usize>,
    pub phase: PhaseFields,
    pub count: usize,
}

impl Fields {
    pub fn of(case: &Case, structure: &Structure) -> Self {
        let (axes, shares) = (structure.dimensions, structure.fluids - 1);
        let passes_colour = |surface: Surface| {
            surface.is_open(case) || surface.wall(case).is_some_and(|wall| wall.slip)
        };
        let (mut count, is_colour) = (0, structure.phase_field.is_none());
        // A phase field has an order parameter even in one fluid.
        let (parameters, pairs) = if is_colour {
            (shares, structure.pairs())
        } else {
            (1, 1)
        };
        let mut take = |arrays: usize, wanted: bool| {
            let first = count;
            count += if wanted { arrays } else { 0 };
            first..count
        };
        Self {
            shares: take(shares, is_colour),
            next_shares: take(shares, is_colour),
            share_remainders: take(shares, is_colour),
            fractions: take(parameters, true),
            normals: take(axes * pairs, true),
            areas: take(pairs, true),
            segregation: take(
                axes * shares + usize::from(structure.density_jump),
                is_colour,
            ),
            gains: take(shares, is_colour && Surface::all(case).any(passes_colour)),
            imposed: take(axes, structure.imposed_flow),
            phase: PhaseFields::new(axes, |arrays| take(arrays, !is_colour)),
            count,
        }
    }
}

pub struct Storage<R: Real> {
    pub fields: Fields,
    pub values: Buffer<R>,
    populations: Buffer<R>,
    pub scratch: Buffer<R>,
    links: Buffer<i32>,
    link_windows: Buffer<i32>,
    link_lists: Buffer<i32>,
    ghost_sources: Buffer<i32>,
    ghost_values: Buffer<R>,
    pub wall_cells: Buffer<WallCell<R>>,
    cosines: Buffer<R>,
    pub boundary_cells: Buffer<BoundaryCell<R>>,
    boundary_links: Buffer<BoundaryLink<R>>,
    pub settings: Upload<Setting<R>>,
    pub swaps: Buffer<[i32; 2]>,
    pub tallies: Buffer<u64>,
    pub report: Buffer<Report>,
    /// Everything but the addresses.
    pub constants: Lbm<R>,
}

/// Arrays that lie an odd number of cache lines apart do not compete for the same sets.
pub fn stride_for(len: usize) -> usize {
    len.next_multiple_of(1024) + 5 * 32
}

fn boundary_lists<R: Real>(
    case: &Case,
    special: &[SpecialLink],
    numbering: &Numbering,
) -> (Vec<BoundaryCell<R>>, Vec<BoundaryLink<R>>) {
    let (mut cells, mut links) = (Vec::new(), Vec::new());
    let is_absorbing = |link: &SpecialLink| matches!(link.surface, Surface::Boundary(entry) if absorbs(case, entry));
    for of_cell in special.chunk_by(|a, b| a.cell == b.cell) {
        cells.push(BoundaryCell {
            cell: of_cell[0].cell as i32,
            first_link: links.len() as i32,
            end_link: (links.len() + of_cell.len()) as i32,
            mirrors_only: of_cell.iter().all(|link| link.sender.is_some()).into(),
            absorbs: of_cell.iter().any(is_absorbing).into(),
            ..BoundaryCell::zeroed()
        });
        for (place, link) in of_cell.iter().enumerate() {
            let next_side = of_cell.get(place + 1).and_then(|next| next.side);
            let sender = link.sender.and_then(|(cell, _)| numbering.index(cell));
            links.push(BoundaryLink {
                axis: reals(&link.side.map_or(link.tangent, |side| -side.inward())),
                offset: R::zeroed(),
                sender: sender.unwrap_or_default() as i32,
                sent_direction: link.sender.map_or(0, |(_, direction)| direction as u8),
                direction: link.direction as u8,
                kind: link.kind as u8,
                ends_face: u8::from(link.side.is_some() && link.side != next_side),
            });
        }
    }
    (cells, links)
}

/// The pairs of own slots that mirrors join.
fn swaps(special: &[SpecialLink], numbering: &Numbering) -> Vec<[i32; 2]> {
    let slot =
        |cell: usize, direction: usize| (direction * stride_for(numbering.owned) + cell) as i32;
    let pair = |link: &SpecialLink| {
        let (sender, sent) = link.sender?;
        let other = slot(numbering.own_index(sender)?, opposite(sent));
        Some([slot(link.cell, link.direction), other]).filter(|[a, b]| a < b)
    };
    special.iter().filter_map(pair).collect()
}

impl<R: Real> Storage<R> {
    /// Takes what it is made from, and frees that before the large arrays are allocated.
    pub fn new(
        layout: &Setup,
        sites: CellMap,
        numbering: Numbering,
        device: &Device,
        cluster: usize,
    ) -> Result<Self> {
        let (case, structure, units) =
            (sites.case, &layout.outline.structure, &layout.outline.units);
        let links = Links::new(
            &layout.own,
            &numbering,
            directions(structure.dimensions),
            cluster,
        );
        let [link_entries, link_windows, link_lists] =
            [links.clusters, links.windows, links.lists].map(|table| device.upload(&table));
        let cosines = walls::cosines(case, units);
        let ghosts = walls::Ghosts::new(&sites, &numbering, &cosines, cluster);
        let (ghost_sources, ghost_values) = (
            device.upload(&ghosts.sources)?,
            device.upload(&ghosts.values)?,
        );
        let wall_cells =
            device.upload(&match structure.fluids > 1 && !structure.smooth_wetting {
                false => Vec::new(),
                true => walls::wall_cells(&sites, &layout.own, &numbering),
            })?;
        let (boundary_cells, boundary_links) = boundary_lists(case, &layout.special, &numbering);
        let swaps = device.upload(&swaps(&layout.special, &numbering))?;

        let (stride, slot_stride) = (
            stride_for(numbering.first_blank() + cluster),
            stride_for(numbering.owned),
        );
        let window = WINDOW.min(numbering.owned);
        let [least_time, least_bulk_time] = layout.outline.least_times(case).map(R::from_f64);
        let constants = Lbm {
            least_time,
            least_bulk_time,
            cell_count: layout.own.len() as i32,
            owned: numbering.owned as i32,
            first_ghost: numbering.first_ghost() as i32,
            stride: stride as i32,
            slot_stride: slot_stride as i32,
            scratch_stride: window as i32,
            ..units.constants(case)
        };
        drop((ghosts, numbering, sites));
        let fields = Fields::of(case, structure);
        Ok(Self {
            values: device.zeroed(fields.count * stride)?,
            populations: device.zeroed(structure.populations() * slot_stride)?,
            scratch: device.zeroed((1 + structure.dimensions + structure.fluids) * window)?,
            links: link_entries?,
            link_windows: link_windows?,
            link_lists: link_lists?,
            ghost_sources,
            ghost_values,
            wall_cells,
            cosines: device.upload(&cosines)?,
            tallies: device.zeroed(2 * structure.fluids * boundary_cells.len())?,
            settings: Upload::new(device, boundary_links.len())?,
            boundary_cells: device.upload(&boundary_cells)?,
            boundary_links: device.upload(&boundary_links)?,
            swaps,
            report: device.zeroed(1)?,
            fields,
            constants,
        })
    }

    /// In whole clusters.
    pub fn ghost_count(&self) -> usize {
        self.ghost_sources.len() / GHOST_SOURCES
    }

    pub fn clear_populations(&mut self) -> Result<()> {
        self.populations.clear()
    }

    /// Where an array begins in `values`.
    pub fn offset(&self, array: usize) -> usize {
        array * self.constants.stride as usize
    }

    pub fn array<W>(&self, array: usize) -> Ptr<W> {
        self.values.ptr().words(self.offset(array))
    }

    pub fn slots<W>(&self) -> Ptr<W> {
        self.populations.ptr().words(0)
    }

    pub fn write_slots(&mut self, direction: usize, first: usize, values: &[R]) -> Result<()> {
        self.populations.write(
            direction * self.constants.slot_stride as usize + first,
            values,
        )
    }

    pub fn arguments(&self) -> Lbm<R> {
        let fields = &self.fields;
        let first = |arrays: &Range<usize>| match arrays.is_empty() {
            true => Ptr::zeroed(),
            false => self.array(arrays.start),
        };
        Lbm {
            phase: fields.phase.addresses(first, self.constants.phase),
            populations: self.populations.ptr(),
            shares: first(&fields.shares),
            next_shares: first(&fields.next_shares),
            share_remainders: first(&fields.share_remainders),
            fractions: first(&fields.fractions),
            normals: first(&fields.normals),
            areas: first(&fields.areas),
            segregation: first(&fields.segregation),
            gains: first(&fields.gains),
            imposed: first(&fields.imposed),
            scratch: self.scratch.ptr(),
            links: self.links.ptr(),
            link_lists: self.link_lists.ptr(),
            link_windows: self.link_windows.ptr(),
            ghost_sources: self.ghost_sources.ptr(),
            ghost_values: self.ghost_values.ptr(),
            wall_cells: self.wall_cells.ptr(),
            cosines: self.cosines.ptr(),
            boundary_cells: self.boundary_cells.ptr(),
            boundary_links: self.boundary_links.ptr(),
            settings: self.settings.ptr(),
            swaps: self.swaps.ptr(),
            tallies: self.tallies.ptr(),
            report: self.report.ptr(),
            ..self.constants
        }
    }
}
