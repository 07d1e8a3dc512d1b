//! Between SI and the lattice, whose cell, step and lightest density are all one.

use super::arguments::{Lbm, Species};
use crate::base::Vector;
use crate::case::{Case, MAX_FLUIDS};
use crate::device::{Plain, Real};

/// An absorbing boundary acts as a pipe this many times as long as the domain.
const ABSORBING_LENGTHS: f64 = 2.0;

#[derive(Debug, Clone)]
pub struct Units {
    pub length: f64,
    pub time: f64,
    pub density: f64,
    pub mean_density: f64,
    /// The case's fluids, from the lightest.
    pub order: Vec<usize>,
    /// Of the heaviest fluid to the lightest.
    pub density_ratio: f64,
}

pub fn reals<R: Real>(vector: &Vector) -> [R; 3] {
    [vector.x, vector.y, vector.z].map(R::from_f64)
}

impl Units {
    pub fn new(case: &Case, time: f64, mean_density: f64) -> Self {
        let mut order: Vec<_> = (0..case.fluids.len()).collect();
        order.sort_by(|&a, &b| case.fluids[a].density.total_cmp(&case.fluids[b].density));
        let [light, heavy] = [0, order.len() - 1].map(|place| case.fluids[order[place]].density);
        Self {
            length: case.solver.spacing,
            time,
            density: light,
            mean_density,
            order,
            density_ratio: heavy / light,
        }
    }

    pub fn speed(&self) -> f64 {
        self.length / self.time
    }

    /// The heaviest fluid's, which is the lowest, in cells a step.
    pub fn sound_speed(&self) -> f64 {
        (3.0 * self.density_ratio).sqrt().recip()
    }

    /// The pressure that would double any fluid's density.
    pub fn stiffness(&self) -> f64 {
        self.density * self.speed().powi(2) / 3.0
    }

    pub fn viscosity(&self, kinematic: f64) -> f64 {
        kinematic / (self.length * self.speed())
    }

    pub fn tension(&self, tension: f64) -> f64 {
        tension / (self.density * self.length * self.speed().powi(2))
    }

    /// Values in the case's order of fluids, put in the lattice's.
    pub fn sorted(&self, values: [f64; MAX_FLUIDS]) -> [f64; MAX_FLUIDS] {
        std::array::from_fn(|place| self.order.get(place).map_or(0.0, |&fluid| values[fluid]))
    }

    /// Where a fluid of the case stands in the lattice's order.
    pub fn place(&self, fluid: usize) -> usize {
        self.order
            .iter()
            .take_while(|&&other| other != fluid)
            .count()
    }

    /// The kernels' number for a pair of the case's fluids, and -1 if they have it the other way round.
    pub fn pair(&self, between: [usize; 2]) -> (usize, f64) {
        let [first, second] = between.map(|fluid| self.place(fluid));
        let (lighter, heavier) = (first.min(second), first.max(second));
        let sign = if first < second { 1.0 } else { -1.0 };
        (heavier * (heavier - 1) / 2 + lighter, sign)
    }

    pub fn acceleration<R: Real>(&self, in_si: Vector) -> [R; 3] {
        reals(&(in_si / (self.speed() / self.time)))
    }

    /// The arguments' physical constants.
    pub fn constants<R: Real>(&self, case: &Case) -> Lbm<R> {
        let lift = self.mean_density / self.density * case.domain.balanced_gravity();
        let cells = (case.domain.max - case.domain.min).max() / self.length;
        let mut constants = Lbm::<R> {
            gravity: self.acceleration(case.domain.gravity),
            lift: self.acceleration(lift),
            sharpness: R::from_f64(case.lattice.sharpness),
            absorbing_rate: R::from_f64(self.sound_speed() / (ABSORBING_LENGTHS * cells)),
            ..Lbm::zeroed()
        };
        for (species, &fluid) in constants.fluids.iter_mut().zip(&self.order) {
            let fluid = &case.fluids[fluid];
            let viscosity = self.viscosity(fluid.viscosity / fluid.density);
            *species = Species::of(fluid.density / self.density, viscosity);
        }
        for interface in &case.interfaces {
            let (pair, _) = self.pair(interface.between);
            constants.tensions[pair] = R::from_f64(self.tension(interface.tension));
        }
        constants
    }
}

impl<R: Real> Species<R> {
    pub fn of(density: f64, viscosity: f64) -> Self {
        Self {
            density: R::from_f64(density),
            volume_per_mass: R::from_f64(density.recip()),
            viscosity: R::from_f64(viscosity),
            fluidity: R::from_f64(viscosity.recip()),
        }
    }
}
