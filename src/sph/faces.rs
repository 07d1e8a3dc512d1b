//! The open faces that one rank works on: its own, then copies of its peers' nearby.

use std::collections::HashMap;

use super::arguments::{Adjustment, BufferParticle, Face, FaceState, Imposed, Open, components};
use super::layout::Setup;
use super::open::{Member, OpenFace, Values};
use super::outlets;
use super::territory::Territory;
use crate::base::Result;
use crate::case::Case;
use crate::device::{Buffer, Device, Module, Plain, Real, Upload};
use crate::parallel::{Comm, Entries, HaloExchange, PackedFields};

pub struct Faces<R: Real> {
    /// Indices into the layout's faces.
    own: Vec<usize>,
    unsteady: bool,
    /// Over all ranks.
    pub fastest_imposed: f64,
    /// Which of its own each peer has copies of, and how many of each peer's it has.
    shared: Buffer<i32>,
    shared_counts: Vec<usize>,
    copy_counts: Vec<usize>,
    faces: Buffer<Face<R>>,
    imposed: Buffer<Imposed<R>>,
    states: Buffer<FaceState<R>>,
    particles: Buffer<BufferParticle<R>>,
    weights: Buffer<R>,
    cell_start: Buffer<i32>,
    pub adjustments: Upload<Adjustment<R>>,
    pub drawn: Buffer<u64>,
}

impl<R: Real> Faces<R> {
    pub fn new(
        case: &Case,
        layout: &Setup,
        territory: &Territory,
        credits: &[f64],
        device: &Device,
    ) -> Result<Self> {
        let (frame, all) = (&layout.frame, &layout.openings.faces);
        let cells: Vec<_> = all
            .iter()
            .map(|face| frame.cell_at::<R>(&face.position))
            .collect();
        let own: Vec<_> = (0..all.len())
            .filter(|&face| territory.region.contains(cells[face]))
            .collect();
        let (mut local, mut shared) = (own.clone(), Vec::new());
        let (mut shared_counts, mut copy_counts) = (Vec::new(), Vec::new());
        for (_, peer) in &territory.peers {
            let before = (shared.len(), local.len());
            shared.extend(
                (0..)
                    .zip(&own)
                    .filter(|(_, face)| frame.cells.is_near(peer, cells[**face]))
                    .map(|(i, _)| i),
            );
            let is_copied = |&face: &usize| {
                peer.contains(cells[face]) && frame.cells.is_near(&territory.region, cells[face])
            };
            local.extend((0..all.len()).filter(is_copied));
            shared_counts.push(shared.len() - before.0);
            copy_counts.push(local.len() - before.1);
        }

        let local_index: HashMap<usize, i32> = local.iter().copied().zip(0..).collect();
        let members = layout
            .openings
            .buffers
            .iter()
            .copied()
            .filter(|member| local_index.contains_key(&member.face));
        let (members, cell_start) =
            frame.sort::<R, _>(&territory.window, members, |member| member.position);
        let particle = |member: &Member| BufferParticle {
            position: frame.encode::<R>(&member.position),
            face: local_index[&member.face],
            on_face: member.on_face.into(),
            imposes_pressure: all[member.face].imposes_pressure(case).into(),
        };
        let face = |face: &OpenFace| Face {
            position: frame.encode::<R>(&face.position),
            normal: components(&face.normal),
            depth: R::from_f64(face.depth),
            imposes_pressure: face.imposes_pressure(case).into(),
            still_outside: face.is_still_outside(case).into(),
            shares_discharge: outlets::discharge(case, layout, face.entry)
                .is_some()
                .into(),
            boundary: face.entry as i32,
            share: R::from_f64(face.area / layout.openings.area(face.entry)),
        };
        let state = |&face: &usize| FaceState {
            credit: R::from_f64(credits[face]),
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
            particles: device.upload(&members.iter().map(particle).collect::<Vec<_>>())?,
            weights: device.zeroed(members.len())?,
            cell_start: device.upload(&cell_start)?,
            adjustments: Upload::new(device, case.boundaries.len())?,
            drawn: device.zeroed(case.boundaries.len())?,
            own,
        };
        faces.update(case, layout, 0.0)?;
        faces.unsteady = layout.openings.is_unsteady(case);
        Ok(faces)
    }

    pub fn own_count(&self) -> usize {
        self.own.len()
    }

    pub fn buffer_count(&self) -> usize {
        self.particles.len()
    }

    pub fn update(&mut self, case: &Case, layout: &Setup, time: f64) -> Result<()> {
        if !self.unsteady {
            return Ok(());
        }
        let values = layout.openings.values(case, time)?;
        self.fastest_imposed = values
            .iter()
            .map(|values| values.velocity.norm())
            .fold(0.0, f64::max);
        let record = |values: &Values| Imposed {
            velocity: components(&values.velocity),
            pressure: R::from_f64(values.pressure),
            fraction: R::from_f64(values.fraction),
        };
        self.imposed.write(
            0,
            &self
                .own
                .iter()
                .map(|&face| record(&values[face]))
                .collect::<Vec<_>>(),
        )
    }

    /// Brings the copies up to date.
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

    /// Of all ranks' faces; they remember nothing else from one step to the next.
    pub fn credits(&self, layout: &Setup, comm: Comm) -> Result<Vec<f64>> {
        let mut credits = vec![0.0; layout.openings.faces.len()];
        for (&face, state) in self.own.iter().zip(self.states.read(0, self.own.len())?) {
            credits[face] = state.credit.into();
        }
        comm.sum(&mut credits);
        Ok(credits)
    }

    /// Fills in the addresses.
    pub fn view(&self, constants: Open<R>) -> Open<R> {
        Open {
            faces: self.faces.ptr(),
            imposed: self.imposed.ptr(),
            states: self.states.ptr(),
            adjustments: self.adjustments.ptr(),
            drawn: self.drawn.ptr(),
            particles: self.particles.ptr(),
            weights: self.weights.ptr(),
            cell_start: self.cell_start.ptr(),
            ..constants
        }
    }
}
