//! The host's feedback on the open boundaries: it lets sound out, and meets the set discharges.

use super::Faces;
use super::absorption::{Absorption, BoundarySums, Relaxation};
use super::outlets::{Outlet, demand};
use crate::base::Result;
use crate::case::{Case, Tailwaters};
use crate::device::Real;
use crate::parallel::Comm;
use crate::sph::kernels::arguments::{BoundaryResponse, VOLUME_UNIT};
use crate::sph::setup::Setup;

/// What the boundaries remember from step to step, in the case's order. It is the same on all
/// ranks.
#[derive(Default)]
pub struct BoundaryState {
    pub relaxations: Vec<Relaxation>,
    pub outlets: Vec<Outlet>,
    pub tailwaters: Tailwaters,
}

pub struct BoundaryControl {
    absorption: Absorption,
    pub state: BoundaryState,
}

impl BoundaryControl {
    /// A boundary that `state` does not cover starts afresh.
    pub fn new(case: &Case, setup: &Setup, mut state: BoundaryState) -> Self {
        let count = case.boundaries.len();
        state.relaxations.resize(count, Relaxation::default());
        state.outlets.resize(count, Outlet::default());
        Self {
            absorption: Absorption::new(case, setup),
            state,
        }
    }

    pub fn send<R: Real>(&self, setup: &Setup, faces: &mut Faces<R>) -> Result<()> {
        if !setup.options.open_boundaries {
            return Ok(());
        }
        let response = |(relaxation, outlet): (&Relaxation, &Outlet)| BoundaryResponse {
            impedance: R::from_f64(relaxation.impedance),
            velocity: R::from_f64(relaxation.excess[0]),
            pressure: R::from_f64(relaxation.excess[1]),
            released_share: R::from_f64(relaxation.released_share),
            outflow_factor: R::from_f64(outlet.factor),
        };
        faces.tailwaters.clone_from(&self.state.tailwaters);
        let states = self.state.relaxations.iter().zip(&self.state.outlets);
        faces.responses.send(&Vec::from_iter(states.map(response)))
    }

    /// Takes in the sums over all ranks' faces, `elapsed` after the last ones. Returns the
    /// boundaries that cannot draw their discharge.
    pub fn update(
        &mut self,
        case: &Case,
        setup: &Setup,
        sums: &[BoundarySums],
        time: f64,
        elapsed: f64,
    ) -> Vec<usize> {
        let relaxations = &mut self.state.relaxations;
        (self.absorption).update(case, setup.sound_speed, relaxations, sums, elapsed);
        let mut unmet = Vec::new();
        for (entry, (outlet, &[.., wet])) in self.state.outlets.iter_mut().zip(sums).enumerate() {
            match demand(case, setup, entry, time) {
                Some(demand) if !outlet.adjust(case, setup, entry, demand, wet) => {
                    unmet.push(entry)
                }
                Some(_) => {}
                None => *outlet = Outlet::default(),
            }
        }
        unmet
    }

    /// Sets what the outlets have drawn against their discharge, in a step that began at `time`,
    /// and moves the tailwaters. Returns their warnings.
    pub fn count_drawn<'a, R: Real>(
        &mut self,
        case: &Case,
        setup: &Setup,
        levels: impl Iterator<Item = (&'a Setup, &'a Faces<R>)>,
        comm: Comm,
        time: f64,
        duration: f64,
    ) -> Result<Vec<String>> {
        let entries = 0..case.boundaries.len();
        let demands = Vec::from_iter(entries.map(|entry| demand(case, setup, entry, time)));
        if demands.iter().all(Option::is_none) && !case.has_rating() {
            return Ok(Vec::new());
        }
        let mut drawn = vec![0.0; demands.len()];
        for (level, faces) in levels {
            let size = level.cell_map.lattice.cell_volume() / setup.cell_map.lattice.cell_volume();
            for (sum, count) in drawn
                .iter_mut()
                .zip(faces.drawn.read(0, faces.drawn.len())?)
            {
                *sum += size * count as i64 as f64;
            }
        }
        comm.sum(&mut drawn);
        let unit = setup.cell_map.lattice.cell_volume() / f64::from(VOLUME_UNIT);
        for ((outlet, demand), drawn) in self.state.outlets.iter_mut().zip(demands).zip(&drawn) {
            outlet.shortfall += demand.map_or(0.0, |demand| demand * duration - drawn * unit);
        }
        let outflow = |entry| [setup.open_boundaries.area(entry), drawn[entry] * unit];
        Ok(self.state.tailwaters.route(case, duration, outflow))
    }
}
