//! The time integrals and extremes of each cell and each facet. Checkpoints store them under these
//! field names. An extreme is NaN until it has a value.

use hdf5::H5Type;

use crate::base::Vector;
use crate::case::{Case, MAX_FLUIDS};
use crate::measure::sampling::wall_stress::WallValues;
use crate::solver::Sample;

pub struct StatisticsSums {
    pub cells: Vec<CellSums>,
    pub walls: Vec<WallSums>,
}

impl StatisticsSums {
    pub fn empty([cells, walls]: [usize; 2]) -> Self {
        let pressure = PressureSums {
            least: f64::NAN,
            greatest: f64::NAN,
            ..Default::default()
        };
        let cell = CellSums {
            pressure,
            ..Default::default()
        };
        let wall = WallSums {
            pressure,
            least_index: f64::NAN,
            ..Default::default()
        };
        Self {
            cells: vec![cell; cells],
            walls: vec![wall; walls],
        }
    }
}

#[derive(Clone, Copy, Default, H5Type)]
#[repr(C)]
pub struct PressureSums {
    pub time: f64,
    sum: f64,
    squares: f64,
    pub least: f64,
    pub greatest: f64,
}

impl PressureSums {
    fn add(&mut self, dt: f64, pressure: f64) {
        self.time += dt;
        self.sum += dt * pressure;
        self.squares += dt * pressure * pressure;
        self.least = self.least.min(pressure);
        self.greatest = self.greatest.max(pressure);
    }

    pub fn mean(&self) -> f64 {
        self.sum / self.time
    }

    pub fn deviation(&self) -> f64 {
        deviation(self.squares / self.time, self.mean())
    }
}

#[derive(Clone, Copy, Default, H5Type)]
#[repr(C)]
pub struct CellSums {
    pub pressure: PressureSums,
    fractions: [f64; MAX_FLUIDS],
    density: f64,
    momentum: [f64; 3],
    /// The integral of the density times the squared speed.
    squares: f64,
    /// These two are weighted by the density.
    turbulent_energy: f64,
    dissipation: f64,
    pub greatest_speed: f64,
}

impl CellSums {
    pub fn add(&mut self, case: &Case, dt: f64, sample: &Sample) {
        self.pressure.add(dt, sample.pressure);
        for (sum, fraction) in self.fractions.iter_mut().zip(&sample.fractions) {
            *sum += dt * fraction;
        }
        let mass = dt * sample.weighted_property(case, |fluid| fluid.density);
        self.density += mass;
        self.momentum = (Vector::from(self.momentum) + mass * sample.velocity).into();
        self.squares += mass * sample.velocity.norm_squared();
        self.turbulent_energy += mass * sample.turbulent_energy;
        self.dissipation += mass * sample.dissipation;
        self.greatest_speed = self.greatest_speed.max(sample.velocity.norm());
    }

    pub fn fraction(&self, fluid: usize) -> f64 {
        self.fractions[fluid] / self.pressure.time
    }

    pub fn density(&self) -> f64 {
        self.density / self.pressure.time
    }

    /// A density-weighted (Favre) mean, so that spells of air or void do not dilute the water's
    /// motion.
    fn per_mass(&self, sum: f64) -> f64 {
        if self.density == 0.0 {
            0.0
        } else {
            sum / self.density
        }
    }

    pub fn velocity(&self) -> Vector {
        self.momentum.map(|sum| self.per_mass(sum)).into()
    }

    pub fn velocity_deviation(&self) -> f64 {
        deviation(self.per_mass(self.squares), self.velocity().norm())
    }

    pub fn turbulent_energy(&self) -> f64 {
        self.per_mass(self.turbulent_energy)
    }

    /// The mean of ρε, in W/m³.
    pub fn dissipated_power(&self) -> f64 {
        self.dissipation / self.pressure.time
    }
}

#[derive(Clone, Copy, Default, H5Type)]
#[repr(C)]
pub struct WallSums {
    pub pressure: PressureSums,
    shear: [f64; 3],
    pub greatest_shear: f64,
    water: f64,
    /// These three cover the time for which the facet is in water.
    wet_time: f64,
    wet_pressure: f64,
    dynamic_pressure: f64,
    pub least_index: f64,
}

impl WallSums {
    /// Those of a facet that no fluid has been near for this long.
    pub fn dry(elapsed: f64) -> Self {
        let mut sums = StatisticsSums::empty([0, 1]).walls[0];
        if elapsed > 0.0 {
            sums.pressure.add(elapsed, 0.0);
        }
        sums
    }

    pub fn add(&mut self, case: &Case, dt: f64, wall: &WallValues) {
        let water = case.heaviest_fluid();
        self.pressure.add(dt, wall.pressure);
        self.shear = (Vector::from(self.shear) + dt * wall.shear).into();
        self.greatest_shear = self.greatest_shear.max(wall.shear.norm());
        self.water += dt * wall.nearest.fraction(water);
        if let Some(speed) = wall.water_speed {
            let dynamic = case.fluids[water].density * speed * speed / 2.0;
            self.wet_time += dt;
            self.wet_pressure += dt * wall.pressure;
            self.dynamic_pressure += dt * dynamic;
            self.least_index = self.least_index.min(cavitation_index(
                wall.pressure + case.pressure_margin(),
                dynamic,
            ));
        }
    }

    pub fn shear(&self) -> Vector {
        Vector::from(self.shear) / self.pressure.time
    }

    pub fn air(&self) -> f64 {
        1.0 - self.water / self.pressure.time
    }

    pub fn wet_share(&self) -> f64 {
        self.wet_time / self.pressure.time
    }

    pub fn cavitation_index(&self, case: &Case) -> f64 {
        cavitation_index(
            self.wet_pressure + case.pressure_margin() * self.wet_time,
            self.dynamic_pressure,
        )
    }
}

/// The cavitation index, which is NaN for water at rest.
fn cavitation_index(above_vapour: f64, dynamic: f64) -> f64 {
    if dynamic > 0.0 {
        above_vapour / dynamic
    } else {
        f64::NAN
    }
}

/// The standard deviation. Rounding may leave a constant's variance below zero.
fn deviation(mean_square: f64, mean: f64) -> f64 {
    (mean_square - mean * mean).max(0.0).sqrt()
}
