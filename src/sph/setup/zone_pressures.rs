//! The starting pressures in the zones. A zone lacks the fluid above and beside it, so its particles
//! take their pressures from those that the first level would have in their place.

use rustc_hash::FxHashMap;

use super::fill::Particle;
use crate::base::{Cell, Vector};
use crate::case::Case;
use crate::geometry::Lattice;
use crate::sph::model::air_band;
use crate::sph::model::composition::density;
use crate::sph::model::fluids::is_gas;

struct Known {
    position: Vector,
    density: f64,
    pressure: f64,
    body: Option<usize>,
}

pub struct ZonePressures {
    lattice: Lattice,
    known: FxHashMap<Cell, Known>,
    /// What each body of fluid adds to its pressures.
    pub offsets: Vec<f64>,
}

impl ZonePressures {
    pub fn new(lattice: &Lattice) -> Self {
        Self {
            lattice: lattice.clone(),
            known: FxHashMap::default(),
            offsets: Vec::new(),
        }
    }

    /// Notes a particle of the first level, if it is in a zone or beside one.
    pub fn add(&mut self, case: &Case, particle: &Particle) {
        let position = particle.position;
        if case.depth_in_zones(1, &position, &position) > -2.0 * case.solver.spacing {
            let known = Known {
                position,
                density: density(case, particle.composition),
                pressure: particle.pressure,
                body: particle.body,
            };
            self.known.insert(self.lattice.cell_at(&position), known);
        }
    }

    /// Gives a particle its pressure, unless its fill has. It comes from the nearest of its own phase,
    /// as a gas could not bear the liquid's.
    pub fn at_rest(&self, case: &Case, mut particle: Particle, datum: f64) -> Particle {
        if particle.body.take().is_none() {
            return particle;
        }
        let (position, own) = (particle.position, density(case, particle.composition));
        let is_alike = |known: &&Known| is_gas(case, known.density) == is_gas(case, own);
        let alike = |cell: Cell| self.known.get(&cell).filter(is_alike);
        let distance = |known: &Known| (known.position - position).norm_squared();
        let cell = self.lattice.cell_at(&position);
        let nearest = alike(cell).or_else(|| {
            self.lattice
                .around(cell, [1; 3])
                .filter_map(alike)
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        });
        particle.pressure = match nearest {
            Some(known) => {
                let fall = case
                    .domain
                    .balanced_gravity()
                    .dot(&(position - known.position));
                known.pressure + known.body.map_or(0.0, |body| self.offsets[body]) + own * fall
            }
            None if air_band::outer_width(case) > 0.0 => {
                air_band::atmospheric_pressure(case, &position)
            }
            None => datum,
        };
        particle
    }
}
