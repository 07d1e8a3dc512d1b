//! Converts between SI and lattice units, in which the spacing, the time step and the lightest
//! fluid's density are all one.

use crate::base::Vector;
use crate::case::{Case, MAX_FLUIDS};
use crate::device::Real;

#[derive(Debug, Clone)]
pub struct Units {
    pub length: f64,
    pub time: f64,
    pub density: f64,
    /// The density whose hydrostatic pressure is left out of the lattice.
    pub mean_density: f64,
    /// The lattice numbers the fluids from the lightest; these are their indices in the case.
    pub order: Vec<usize>,
    /// The heaviest fluid's density over the lightest's.
    pub density_ratio: f64,
}

pub fn reals<R: Real>(vector: &Vector) -> [R; 3] {
    [vector.x, vector.y, vector.z].map(R::from_f64)
}

impl Units {
    pub fn new(case: &Case, time: f64, mean_density: f64) -> Self {
        let mut order: Vec<_> = (0..case.fluids.len()).collect();
        order.sort_by(|&a, &b| case.fluids[a].density.total_cmp(&case.fluids[b].density));
        let [light, heavy] =
            [0, order.len() - 1].map(|fluid_number| case.fluids[order[fluid_number]].density);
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

    /// The lowest speed of sound, which is the heaviest fluid's, in lattice units.
    pub fn sound_speed(&self) -> f64 {
        (3.0 * self.density_ratio).sqrt().recip()
    }

    /// Density times the speed of sound squared, in Pa. It is the same for all fluids.
    pub fn bulk_modulus(&self) -> f64 {
        self.density * self.speed().powi(2) / 3.0
    }

    pub fn viscosity(&self, kinematic: f64) -> f64 {
        kinematic / (self.length * self.speed())
    }

    pub fn tension(&self, tension: f64) -> f64 {
        tension / (self.density * self.length * self.speed().powi(2))
    }

    /// Values in the case's order of fluids, put in the lattice's.
    pub fn in_lattice_order(&self, values: [f64; MAX_FLUIDS]) -> [f64; MAX_FLUIDS] {
        std::array::from_fn(|fluid_number| {
            self.order
                .get(fluid_number)
                .map_or(0.0, |&fluid| values[fluid])
        })
    }

    /// The lattice's number for a fluid of the case.
    pub fn fluid_number(&self, fluid: usize) -> usize {
        self.order
            .iter()
            .take_while(|&&other| other != fluid)
            .count()
    }

    /// The kernels' number for a pair of the case's fluids, and -1 if they have it the other way
    /// round.
    pub fn pair(&self, between: [usize; 2]) -> (usize, f64) {
        let [first, second] = between.map(|fluid| self.fluid_number(fluid));
        let (lighter, heavier) = (first.min(second), first.max(second));
        let sign = if first < second { 1.0 } else { -1.0 };
        (heavier * (heavier - 1) / 2 + lighter, sign)
    }

    pub fn acceleration<R: Real>(&self, in_si: Vector) -> [R; 3] {
        reals(&(in_si / (self.speed() / self.time)))
    }
}
