//! The walls on the device: the fixed elements within a rank's reach, and then the moving ones.

use super::moving_solids::MovingSolids;
use crate::base::{Region, Result, Vector};
use crate::case::Case;
use crate::device::{Buffer, Device, Module, Plain, Real};
use crate::geometry::Block;
use crate::parallel::{Entries, HaloExchange, PackedFields};
use crate::sph::kernels::arguments::{FacetData, WallElementData, Walls};
use crate::sph::model::components;
use crate::sph::model::coordinates::{Cells, Coordinates};
use crate::sph::model::smoothing::wall_support;
use crate::sph::model::tiles::CellNumbering;
use crate::sph::setup::wall_elements::{ElementKind, WallElement, WallElements};
use crate::sph::setup::{Setup, Subdomain};

fn element_data<R: Real>(
    case: &Case,
    coordinates: &Coordinates,
    element: &WallElement,
    velocity: Vector,
) -> WallElementData<R> {
    let wall = element.wall(case);
    let angle = wall.and_then(|wall| wall.contact_angle);
    let support = wall_support(case);
    WallElementData {
        position: coordinates.encode::<R>(&element.position),
        weight: R::from_f64(match element.kind {
            ElementKind::Ghost(weight) => weight,
            ElementKind::Facet { area, .. } => area / support.powi(case.domain.dimensions as i32),
        }),
        half_size: components(&element.half_size),
        no_slip_weight: R::from_f64(f64::from(wall.is_none_or(|wall| !wall.slip))),
        velocity: components(&velocity),
        roughness: R::from_f64(wall.map_or(0.0, |wall| wall.roughness)),
        has_contact_angle: R::from_f64(angle.is_some().into()),
        contact_cosine: R::from_f64(angle.map_or(0.0, |angle| angle.to_radians().cos())),
    }
}

fn facets<'a, R: Real>(elements: impl Iterator<Item = &'a WallElement>) -> Vec<FacetData<R>> {
    let facet_data = |element: &WallElement| match element.kind {
        ElementKind::Ghost(_) => None,
        ElementKind::Facet {
            normal,
            thin,
            behind_opening,
            ..
        } => Some(FacetData {
            normal: components(&normal),
            thin_axis: if thin { normal.iamax() as i32 } else { -1 },
            behind_opening: behind_opening.into(),
        }),
    };
    elements.filter_map(facet_data).collect()
}

/// For each peer, the indices of the facets that it takes from this rank, and of those it gives.
#[derive(Clone)]
struct SharedFacets([Vec<Vec<i32>>; 2]);

impl SharedFacets {
    fn add<'a, R: Real>(
        &mut self,
        coordinates: &Coordinates,
        subdomain: &Subdomain,
        first: usize,
        elements: impl Iterator<Item = &'a WallElement>,
    ) {
        let facets = elements.filter(|element| matches!(element.kind, ElementKind::Facet { .. }));
        for (index, element) in (first as i32..).zip(facets) {
            let cell = coordinates.cell_at::<R>(&element.position);
            for (peer, (_, theirs)) in subdomain.peers.iter().enumerate() {
                let ways = [[&subdomain.owned, theirs], [theirs, &subdomain.owned]];
                for (lists, [from, to]) in self.0.iter_mut().zip(ways) {
                    if from.contains(cell) && coordinates.cells.is_near(to, cell) {
                        lists[peer].push(index);
                    }
                }
            }
        }
    }
}

pub struct WallArrays<R: Real> {
    fixed_count: usize,
    /// Of the fixed and the moving elements together.
    count: usize,
    pub found: WallElements,
    /// Kept only if they must be sent again.
    fixed: Vec<WallElement>,
    /// Some wall's velocity changes with time.
    unsteady: bool,
    moving_solids: MovingSolids,
    /// The greatest speed of any moving element, on any rank.
    pub fastest: f64,
    elements: Buffer<WallElementData<R>>,
    facets: Buffer<FacetData<R>>,
    motions: Buffer<[R; 3]>,
    densities: Buffer<R>,
    cell_start: Buffer<i32>,
    moving_cells: Cells,
    moving_cell_start: Buffer<i32>,
    shared_fixed: SharedFacets,
    /// The facets whose densities are sent, and those received, with the count for each peer.
    shared: Vec<(Buffer<i32>, Vec<usize>)>,
}

impl<R: Real> WallArrays<R> {
    /// The elements of the blocks that are `known` need not be found again.
    pub fn new(
        case: &Case,
        setup: &Setup,
        subdomain: &Subdomain,
        known: &WallElements,
        device: &Device,
    ) -> Result<Self> {
        let coordinates = &setup.coordinates;
        // A block's elements may lie just outside its tile.
        let window = subdomain.cells.window.grown(2);
        let is_near = |block: &Block| coordinates.tile_of(*block).intersection(window).len() > 0;
        let is_own = |block: &Block| is_near(block) || case.domain.periodic.contains(&true);
        let found = known.covering(case, &setup.cell_map, is_own);
        let fixed = found.fixed_in_order(|point| {
            subdomain
                .cells
                .window
                .contains(coordinates.cell_at::<R>(point))
        });
        let fixed = fixed.into_iter();
        let (fixed, cell_start) =
            coordinates.sort::<R, _>(&subdomain.cells, fixed.cloned(), |p| p.position);
        let mut shared = SharedFacets([0, 1].map(|_| vec![Vec::new(); subdomain.peers.len()]));
        shared.add::<R>(coordinates, subdomain, 0, fixed.iter());
        let mut walls = Self {
            fixed_count: fixed.len(),
            count: fixed.len(),
            unsteady: fixed.iter().any(|element| element.is_unsteady(case)),
            fixed,
            found,
            moving_solids: MovingSolids::new(case, setup),
            fastest: 0.0,
            elements: device.zeroed(0)?,
            facets: device.zeroed(0)?,
            motions: device.zeroed(0)?,
            densities: device.zeroed(0)?,
            cell_start: device.upload(&cell_start)?,
            moving_cells: Cells::zeroed(),
            moving_cell_start: device.zeroed(0)?,
            shared_fixed: shared.clone(),
            shared: Vec::new(),
        };
        walls.allocate(case, setup, device, walls.count, 0.0)?;
        walls.share(device, &shared)?;
        if !walls.unsteady && !setup.options.moving_walls {
            walls.fixed = Vec::new();
        }
        Ok(walls)
    }

    /// Makes room for `len` elements, and sends the fixed ones.
    fn allocate(
        &mut self,
        case: &Case,
        setup: &Setup,
        device: &Device,
        len: usize,
        time: f64,
    ) -> Result<()> {
        let len_if = |used: bool| if used { len } else { 0 };
        self.elements = device.zeroed(len)?;
        self.facets = device.zeroed(len_if(setup.options.facets))?;
        self.densities = device.zeroed(len_if(setup.options.facets))?;
        self.motions = device.zeroed(len_if(setup.options.moving_walls))?;
        self.facets.write(0, &facets(self.fixed.iter()))?;
        self.send_fixed(case, &setup.coordinates, time)
    }

    fn send_fixed(&mut self, case: &Case, coordinates: &Coordinates, time: f64) -> Result<()> {
        let of_element = |element| {
            Ok(element_data(
                case,
                coordinates,
                element,
                element.velocity(case, time)?,
            ))
        };
        let data: Result<Vec<_>> = self.fixed.iter().map(of_element).collect();
        self.elements.write(0, &data?)
    }

    fn share(&mut self, device: &Device, facets: &SharedFacets) -> Result<()> {
        let upload = |lists: &Vec<Vec<i32>>| {
            let counts = lists.iter().map(Vec::len).collect();
            Ok((device.upload(&lists.concat())?, counts))
        };
        self.shared = facets.0.iter().map(upload).collect::<Result<_>>()?;
        Ok(())
    }

    /// Places the moving elements. They depend on the time alone, so a resumed run finds the same.
    pub fn set_time(
        &mut self,
        case: &Case,
        setup: &Setup,
        subdomain: &Subdomain,
        device: &Device,
        time: f64,
    ) -> Result<()> {
        let coordinates = &setup.coordinates;
        if self.unsteady {
            self.send_fixed(case, coordinates, time)?;
        }
        if !setup.options.moving_walls {
            return Ok(());
        }
        let moving = self.moving_solids.place(case, setup, &self.found, time)?;
        self.fastest = moving.iter().map(|p| p.motion.norm()).fold(0.0, f64::max);
        let cells = moving
            .iter()
            .map(|p| coordinates.cell_at::<R>(&p.element.position));
        let around = box_around(cells, coordinates.cells.count, coordinates.cells.periodic);
        let (moving, mut starts) =
            coordinates.sort::<R, _>(&CellNumbering::whole(around), moving.into_iter(), |p| {
                p.element.position
            });

        let first = self.fixed_count;
        self.count = first + moving.len();
        if self.count > self.elements.len() {
            self.allocate(case, setup, device, self.count + moving.len() / 2, time)?;
        }
        let (mut data, mut motions) = (Vec::new(), Vec::new());
        for moving in &moving {
            let velocity = moving.motion
                + moving
                    .element
                    .sliding(case, &moving.element.position, time)?;
            data.push(element_data(case, coordinates, &moving.element, velocity));
            motions.push(components(&moving.motion));
        }
        self.elements.write(first, &data)?;
        self.motions.write(first, &motions)?;
        starts.iter_mut().for_each(|start| *start += first as i32);
        if starts.len() > self.moving_cell_start.len() {
            self.moving_cell_start = device.zeroed(2 * starts.len())?;
        }
        self.moving_cells = coordinates.cells_of(&around);
        self.moving_cell_start.write(0, &starts)?;
        if !setup.options.facets {
            return Ok(());
        }
        let elements = || moving.iter().map(|moving| &moving.element);
        self.facets.write(first, &facets(elements()))?;
        let mut shared = self.shared_fixed.clone();
        shared.add::<R>(coordinates, subdomain, first, elements());
        self.share(device, &shared)
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Sends each facet's density to the peers, as only its owner has all the particles in front of
    /// it.
    pub fn share_densities(
        &self,
        module: &Module,
        halo_exchange: &mut HaloExchange<R>,
    ) -> Result<()> {
        let words = [self.densities.ptr().words(0)];
        let [outgoing, incoming] = [0, 1].map(|way| Entries {
            counts: &self.shared[way].1,
            first: 0,
            indices: Some(&self.shared[way].0),
        });
        let packed = PackedFields {
            from: &words,
            to: &words,
            stride: 1,
        };
        halo_exchange.exchange(module, &packed, outgoing, incoming, || Ok(()))
    }

    pub fn arguments(&self) -> Walls<R> {
        Walls {
            elements: self.elements.ptr(),
            facets: self.facets.ptr(),
            motions: self.motions.ptr(),
            densities: self.densities.ptr(),
            cell_start: self.cell_start.ptr(),
            moving_cells: self.moving_cells,
            moving_cell_start: self.moving_cell_start.ptr(),
        }
    }
}

/// The box spans the periodic axes whole, so that searches wrap around them.
fn box_around(
    cells: impl Iterator<Item = [i32; 3]>,
    count: [i32; 3],
    periodic: [bool; 3],
) -> Region {
    let (mut low, mut high) = (count.map(|count| count - 1), [0; 3]);
    for cell in cells {
        for axis in 0..3 {
            low[axis] = low[axis].min(cell[axis]);
            high[axis] = high[axis].max(cell[axis] + 1).min(count[axis]);
        }
    }
    Region {
        low: [0, 1, 2].map(|i| if periodic[i] { 0 } else { low[i] }),
        high: [0, 1, 2].map(|i| {
            if periodic[i] {
                count[i]
            } else {
                high[i].max(low[i] + 1)
            }
        }),
    }
}
