//! The walls on the device: the fixed pieces within a rank's window, and then the moving ones.

use super::arguments::{Cells, Facing, WallPiece, Walls, components};
use super::frame::Frame;
use super::layout::Setup;
use super::model::wall_support;
use super::moving::Movers;
use super::pieces::{Form, Piece};
use super::territory::Territory;
use crate::base::{Region, Result, Vector};
use crate::case::Case;
use crate::device::{Buffer, Device, Module, Plain, Real};
use crate::parallel::{Entries, HaloExchange, PackedFields};

fn record<R: Real>(case: &Case, frame: &Frame, piece: &Piece, velocity: Vector) -> WallPiece<R> {
    let wall = piece.wall(case);
    let angle = wall.and_then(|wall| wall.contact_angle);
    let support = wall_support(case);
    WallPiece {
        position: frame.encode::<R>(&piece.position),
        weight: R::from_f64(match piece.form {
            Form::Ghost(weight) => weight,
            Form::Facet { area, .. } => area / support.powi(case.domain.dimensions as i32),
        }),
        half_size: components(&piece.half_size),
        grip: R::from_f64(f64::from(wall.is_none_or(|wall| !wall.slip))),
        velocity: components(&velocity),
        roughness: R::from_f64(wall.map_or(0.0, |wall| wall.roughness)),
        own_angle: R::from_f64(angle.is_some().into()),
        own_cosine: R::from_f64(angle.map_or(0.0, |angle| angle.to_radians().cos())),
    }
}

fn facings<'a, R: Real>(pieces: impl Iterator<Item = &'a Piece>) -> Vec<Facing<R>> {
    let facing = |piece: &Piece| match piece.form {
        Form::Ghost(_) => None,
        Form::Facet {
            normal,
            thin,
            behind_opening,
            ..
        } => Some(Facing {
            normal: components(&normal),
            screen_axis: if thin { normal.iamax() as i32 } else { -1 },
            behind_opening: behind_opening.into(),
        }),
    };
    pieces.filter_map(facing).collect()
}

/// For each peer, the indices of the facets that it takes from this rank, and of those it gives.
#[derive(Clone)]
struct SharedFacets([Vec<Vec<i32>>; 2]);

impl SharedFacets {
    fn add<'a, R: Real>(
        &mut self,
        frame: &Frame,
        territory: &Territory,
        first: usize,
        pieces: impl Iterator<Item = &'a Piece>,
    ) {
        let facets = pieces.filter(|piece| matches!(piece.form, Form::Facet { .. }));
        for (index, piece) in (first as i32..).zip(facets) {
            let cell = frame.cell_at::<R>(&piece.position);
            for (peer, (_, theirs)) in territory.peers.iter().enumerate() {
                let ways = [[&territory.region, theirs], [theirs, &territory.region]];
                for (lists, [from, to]) in self.0.iter_mut().zip(ways) {
                    if from.contains(cell) && frame.cells.is_near(to, cell) {
                        lists[peer].push(index);
                    }
                }
            }
        }
    }
}

pub struct WallArrays<R: Real> {
    fixed_count: usize,
    /// With the moving ones.
    count: usize,
    /// Kept only if they must be sent again.
    fixed: Vec<Piece>,
    /// Some wall's velocity changes with time.
    unsteady: bool,
    movers: Movers,
    /// Of all ranks' moving pieces.
    pub fastest: f64,
    pieces: Buffer<WallPiece<R>>,
    facings: Buffer<Facing<R>>,
    drifts: Buffer<[R; 3]>,
    densities: Buffer<R>,
    cell_start: Buffer<i32>,
    moving_cells: Cells,
    moving_cell_start: Buffer<i32>,
    shared_fixed: SharedFacets,
    /// Outgoing and incoming, with the count for each peer.
    shared: Vec<(Buffer<i32>, Vec<usize>)>,
}

impl<R: Real> WallArrays<R> {
    pub fn new(
        case: &Case,
        layout: &Setup,
        territory: &Territory,
        device: &Device,
    ) -> Result<Self> {
        let frame = &layout.frame;
        let fixed = layout.pieces.iter().filter(|p| p.motion(case).is_none());
        let (fixed, cell_start) =
            frame.sort::<R, _>(&territory.window, fixed.cloned(), |p| p.position);
        let mut shared = SharedFacets([0, 1].map(|_| vec![Vec::new(); territory.peers.len()]));
        shared.add::<R>(frame, territory, 0, fixed.iter());
        let mut walls = Self {
            fixed_count: fixed.len(),
            count: fixed.len(),
            unsteady: fixed.iter().any(|piece| piece.is_unsteady(case)),
            fixed,
            movers: Movers::new(case, layout),
            fastest: 0.0,
            pieces: device.zeroed(0)?,
            facings: device.zeroed(0)?,
            drifts: device.zeroed(0)?,
            densities: device.zeroed(0)?,
            cell_start: device.upload(&cell_start)?,
            moving_cells: Cells::zeroed(),
            moving_cell_start: device.zeroed(0)?,
            shared_fixed: shared.clone(),
            shared: Vec::new(),
        };
        walls.allocate(case, layout, device, walls.count, 0.0)?;
        walls.share(device, &shared)?;
        if !walls.unsteady && !layout.structure.moving {
            walls.fixed = Vec::new();
        }
        Ok(walls)
    }

    /// Makes room for `len` pieces, and sends the fixed ones.
    fn allocate(
        &mut self,
        case: &Case,
        layout: &Setup,
        device: &Device,
        len: usize,
        time: f64,
    ) -> Result<()> {
        let len_if = |used: bool| if used { len } else { 0 };
        self.pieces = device.zeroed(len)?;
        self.facings = device.zeroed(len_if(layout.structure.facets))?;
        self.densities = device.zeroed(len_if(layout.structure.facets))?;
        self.drifts = device.zeroed(len_if(layout.structure.moving))?;
        self.facings.write(0, &facings(self.fixed.iter()))?;
        self.send_fixed(case, &layout.frame, time)
    }

    fn send_fixed(&mut self, case: &Case, frame: &Frame, time: f64) -> Result<()> {
        let record = |piece| Ok(record(case, frame, piece, piece.velocity(case, time)?));
        let records: Result<Vec<_>> = self.fixed.iter().map(record).collect();
        self.pieces.write(0, &records?)
    }

    fn share(&mut self, device: &Device, facets: &SharedFacets) -> Result<()> {
        let upload = |lists: &Vec<Vec<i32>>| {
            let counts = lists.iter().map(Vec::len).collect();
            Ok((device.upload(&lists.concat())?, counts))
        };
        self.shared = facets.0.iter().map(upload).collect::<Result<_>>()?;
        Ok(())
    }

    /// All follows from the time alone, so a resumed run finds the same.
    pub fn set_time(
        &mut self,
        case: &Case,
        layout: &Setup,
        territory: &Territory,
        device: &Device,
        time: f64,
    ) -> Result<()> {
        let frame = &layout.frame;
        if self.unsteady {
            self.send_fixed(case, frame, time)?;
        }
        if !layout.structure.moving {
            return Ok(());
        }
        let placed = self.movers.place(case, layout, time)?;
        self.fastest = placed.iter().map(|p| p.drift.norm()).fold(0.0, f64::max);
        let cells = placed.iter().map(|p| frame.cell_at::<R>(&p.piece.position));
        let around = box_around(cells, frame.cells.count, frame.cells.periodic);
        let (placed, mut starts) =
            frame.sort::<R, _>(&around, placed.into_iter(), |p| p.piece.position);

        let first = self.fixed_count;
        self.count = first + placed.len();
        if self.count > self.pieces.len() {
            self.allocate(case, layout, device, self.count + placed.len() / 2, time)?;
        }
        let (mut records, mut drifts) = (Vec::new(), Vec::new());
        for placed in &placed {
            let velocity =
                placed.drift + placed.piece.sliding(case, &placed.piece.position, time)?;
            records.push(record(case, frame, &placed.piece, velocity));
            drifts.push(components(&placed.drift));
        }
        self.pieces.write(first, &records)?;
        self.drifts.write(first, &drifts)?;
        starts.iter_mut().for_each(|start| *start += first as i32);
        if starts.len() > self.moving_cell_start.len() {
            self.moving_cell_start = device.zeroed(2 * starts.len())?;
        }
        self.moving_cells = frame.cells_of(&around);
        self.moving_cell_start.write(0, &starts)?;
        if !layout.structure.facets {
            return Ok(());
        }
        let pieces = || placed.iter().map(|placed| &placed.piece);
        self.facings.write(first, &facings(pieces()))?;
        let mut shared = self.shared_fixed.clone();
        shared.add::<R>(frame, territory, first, pieces());
        self.share(device, &shared)
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Only the rank that owns a facet has all the particles before it.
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

    pub fn view(&self) -> Walls<R> {
        Walls {
            pieces: self.pieces.ptr(),
            facings: self.facings.ptr(),
            drifts: self.drifts.ptr(),
            densities: self.densities.ptr(),
            cell_start: self.cell_start.ptr(),
            moving_cells: self.moving_cells,
            moving_cell_start: self.moving_cell_start.ptr(),
        }
    }
}

/// It spans the periodic axes whole, so that searches wrap around them.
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
