//! The open faces that one rank works on: its own, then copies of its peers' nearby.

use std::collections::HashMap;

use super::outlets;
use crate::base::Result;
use crate::case::{Case, Tailwaters};
use crate::device::{Buffer, Device, Module, Plain, Real, Upload};
use crate::parallel::{Comm, Entries, HaloExchange, PackedFields};
use crate::sph::kernels::arguments::{
    BoundaryResponse, BufferParticle, Face, FaceState, ImposedValues, OpenBoundaryArrays,
};
use crate::sph::kernels::transported::{self, Ambient};
use crate::sph::model::components;
use crate::sph::setup::open_boundaries::{BufferPoint, FaceValues, OpenFace};
use crate::sph::setup::{Setup, Subdomain};

pub struct Faces<R: Real> {
    /// Indices into the set-up's faces.
    own: Vec<usize>,
    unsteady: bool,
    /// The greatest speed that any rank's faces impose.
    pub fastest_imposed: f64,
    /// The faces that each peer has copies of, and how many of each peer's this rank has.
    shared: Buffer<i32>,
    shared_counts: Vec<usize>,
    copy_counts: Vec<usize>,
    faces: Buffer<Face<R>>,
    imposed: Buffer<ImposedValues<R>>,
    states: Buffer<FaceState<R>>,
    particles: Buffer<BufferParticle<R>>,
    weights: Buffer<R>,
    cell_start: Buffer<i32>,
    pub responses: Upload<BoundaryResponse<R>>,
    pub drawn: Buffer<u64>,
    pub tailwaters: Tailwaters,
}

impl<R: Real> Faces<R> {
    pub fn new(
        case: &Case,
        setup: &Setup,
        subdomain: &Subdomain,
        pending_volumes: &[f64],
        device: &Device,
    ) -> Result<Self> {
        let (coordinates, all) = (&setup.coordinates, &setup.open_boundaries.faces);
        let cells: Vec<_> = all
            .iter()
            .map(|face| coordinates.cell_at::<R>(&face.position))
            .collect();
        let own: Vec<_> = (0..all.len())
            .filter(|&face| subdomain.owned.contains(cells[face]))
            .collect();
        let (mut local, mut shared) = (own.clone(), Vec::new());
        let (mut shared_counts, mut copy_counts) = (Vec::new(), Vec::new());
        for (_, peer) in &subdomain.peers {
            let before = (shared.len(), local.len());
            shared.extend(
                (0..)
                    .zip(&own)
                    .filter(|(_, face)| coordinates.cells.is_near(peer, cells[**face]))
                    .map(|(i, _)| i),
            );
            let is_copied = |&face: &usize| {
                peer.contains(cells[face])
                    && coordinates.cells.is_near(&subdomain.owned, cells[face])
            };
            local.extend((0..all.len()).filter(is_copied));
            shared_counts.push(shared.len() - before.0);
            copy_counts.push(local.len() - before.1);
        }

        let local_index: HashMap<usize, i32> = local.iter().copied().zip(0..).collect();
        let points = setup
            .open_boundaries
            .buffers
            .iter()
            .copied()
            .filter(|point| local_index.contains_key(&point.face));
        let (points, cell_start) =
            coordinates.sort::<R, _>(&subdomain.cells, points, |point| point.position);
        let particle = |point: &BufferPoint| BufferParticle {
            position: coordinates.encode::<R>(&point.position),
            face: local_index[&point.face],
            on_face: point.on_face.into(),
            imposes_pressure: all[point.face].imposes_pressure(case).into(),
        };
        let face = |face: &OpenFace| Face {
            position: coordinates.encode::<R>(&face.position),
            normal: components(&face.normal),
            depth: R::from_f64(face.depth),
            imposes_pressure: face.imposes_pressure(case).into(),
            ambient_at_rest: face.is_ambient_at_rest(case).into(),
            draws_when_wet: outlets::discharge(case, setup, face.entry).is_some().into(),
            is_rated: case.ratings().any(|(entry, ..)| entry == face.entry).into(),
            boundary: face.entry as i32,
            share: R::from_f64(
                f64::from(face.is_on_level(case)) * face.area
                    / setup.open_boundaries.area(face.entry),
            ),
        };
        let state = |&face: &usize| FaceState {
            pending_volume: R::from_f64(pending_volumes[face]),
            ..FaceState::zeroed()
        };
        let mut faces = Self {
            unsteady: true,
            fastest_imposed: 0.0,
            shared: device.upload(&shared)?,
            shared_counts,
            copy_counts,
            faces: device.upload(
                &local
                    .iter()
                    .map(|&index| face(&all[index]))
                    .collect::<Vec<_>>(),
            )?,
            imposed: device.zeroed(own.len())?,
            states: device.upload(&local.iter().map(state).collect::<Vec<_>>())?,
            particles: device.upload(&points.iter().map(particle).collect::<Vec<_>>())?,
            weights: device.zeroed(points.len())?,
            cell_start: device.upload(&cell_start)?,
            responses: Upload::new(device, case.boundaries.len())?,
            drawn: device.zeroed(case.boundaries.len())?,
            tailwaters: Tailwaters::default(),
            own,
        };
        faces.update(case, setup, 0.0)?;
        faces.unsteady = setup.open_boundaries.is_unsteady(case)
            || (0..case.boundaries.len()).any(|entry| transported::is_unsteady(case, entry));
        Ok(faces)
    }

    pub fn own_count(&self) -> usize {
        self.own.len()
    }

    pub fn buffer_count(&self) -> usize {
        self.particles.len()
    }

    pub fn update(&mut self, case: &Case, setup: &Setup, time: f64) -> Result<()> {
        if !self.unsteady {
            return Ok(());
        }
        let values = setup.open_boundaries.values(case, time, &self.tailwaters)?;
        self.fastest_imposed = values
            .iter()
            .map(|values| values.velocity.norm())
            .fold(0.0, f64::max);
        let ambient = Ambient::new(case, setup.reference_speed);
        let imposed = |values: &FaceValues| ImposedValues {
            velocity: components(&values.velocity),
            pressure: R::from_f64(values.pressure),
            composition: R::from_f64(values.composition),
            transported: ambient.complete(&values.transported).map(R::from_f64),
        };
        self.imposed.write(
            0,
            &self
                .own
                .iter()
                .map(|&face| imposed(&values[face]))
                .collect::<Vec<_>>(),
        )
    }

    /// Brings the copies of other ranks' faces up to date.
    pub fn share_states(&self, module: &Module, halo_exchange: &mut HaloExchange<R>) -> Result<()> {
        let stride = size_of::<FaceState<R>>() / size_of::<R>();
        let words: Vec<_> = (0..stride)
            .map(|word| self.states.ptr().words(word))
            .collect();
        let outgoing = Entries {
            counts: &self.shared_counts,
            first: 0,
            indices: Some(&self.shared),
        };
        let incoming = Entries {
            counts: &self.copy_counts,
            first: self.own.len(),
            indices: None,
        };
        halo_exchange.exchange(
            module,
            &PackedFields {
                from: &words,
                to: &words,
                stride,
            },
            outgoing,
            incoming,
            || Ok(()),
        )
    }

    /// Those of all ranks' faces, which remember nothing else from one step to the next.
    pub fn pending_volumes(&self, setup: &Setup, comm: Comm) -> Result<Vec<f64>> {
        let mut pending_volumes = vec![0.0; setup.open_boundaries.faces.len()];
        for (&face, state) in self.own.iter().zip(self.states.read(0, self.own.len())?) {
            pending_volumes[face] = state.pending_volume.into();
        }
        comm.sum(&mut pending_volumes);
        Ok(pending_volumes)
    }

    /// All but the address of the sums.
    pub fn arguments(&self) -> OpenBoundaryArrays<R> {
        OpenBoundaryArrays {
            count: self.own.len() as i32,
            faces: self.faces.ptr(),
            imposed: self.imposed.ptr(),
            states: self.states.ptr(),
            responses: self.responses.ptr(),
            drawn: self.drawn.ptr(),
            particles: self.particles.ptr(),
            weights: self.weights.ptr(),
            cell_start: self.cell_start.ptr(),
            ..OpenBoundaryArrays::zeroed()
        }
    }
}
