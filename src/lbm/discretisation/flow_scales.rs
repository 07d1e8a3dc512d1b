//! The speeds and pressures that a case is likely to reach, from a sample of points. Neither the
//! spacing, the ranks nor the end time plays a part.

use super::pore_scale::PoreScale;
use super::reference_pressure::boundary_pressure;
use crate::base::{InputError, Vector};
use crate::case::walls::solid_at;
use crate::case::{Case, Condition, FormulaEvaluator, Imposed, Tailwaters, fill_at};
use crate::lbm::cells::boundary_links::boundaries_depend_on_time;
use crate::solver::scales::{
    self, Interval, bernoulli_speed, channel_width, driving_gravity, greatest_tension,
    poiseuille_speed, sample_point, sample_points,
};

const FACE_SAMPLES: usize = 256;
/// The peak speed of plane Poiseuille flow over its mean.
const PEAK_OVER_MEAN: f64 = 1.5;

pub struct FlowScales {
    /// The reference speed.
    pub speed: f64,
    /// The range of the pressure, less the weight of a fluid of the mean density.
    pub pressure_range: f64,
    pub mean_density: f64,
    /// The domain's narrowest extent between walls, or its narrowest if it has none. In a porous
    /// case it is at most the pores' mean chord.
    pub width: f64,
    pub pores: Option<PoreScale>,
}

/// The fraction of the domain's volume that is not solid.
pub fn fluid_fraction(case: &Case) -> f64 {
    scales::share_of_domain(case, |point| solid_at(case, point).is_none())
}

/// The times at which boundary values are sampled.
fn sample_times(case: &Case, changing: bool) -> Vec<f64> {
    match changing {
        true => scales::sample_times(case, 1e4, 0.7, 64),
        false => vec![0.0],
    }
}

/// What the fills, walls and open sides prescribe.
struct Prescribed {
    speed: f64,
    /// The greatest inflow over the whole area of its side.
    superficial_speed: f64,
    /// The prescribed pressures, less the hydrostatic pressure of the mean density, of the lightest
    /// fluid and of the heaviest.
    pressures: [Interval; 3],
    mean_density: f64,
}

impl Prescribed {
    fn in_fills(case: &Case) -> Result<Self, InputError> {
        let (mut speed, mut mass, mut count) = (0.0_f64, 0.0, 0.0);
        let mut pressures = Vec::new();
        let at = |table, entry, point| FormulaEvaluator {
            case,
            table,
            entry,
            point,
            time: 0.0,
        };
        for point in sample_points(case) {
            if let Some(velocity) = &case.lattice.velocity {
                let parts = velocity.each_ref().map(|part| part.eval(&point, 0.0));
                speed = speed.max(Vector::from(parts).norm());
            }
            if let Some(entry) = solid_at(case, &point) {
                let velocity = &case.solids[entry].wall.velocity;
                for time in sample_times(case, velocity.iter().any(|part| part.depends_on_time())) {
                    let parts = velocity.each_ref().map(|part| part.eval(&point, time));
                    speed = speed.max(Vector::from(parts).norm());
                }
            } else if let Some(entry) = fill_at(case, &point) {
                let (fill, formulas) = (&case.fills[entry], at("fill", entry, point));
                speed = speed.max(formulas.velocity(&fill.velocity)?.norm());
                let parts = case.fluids.iter().zip(formulas.fractions(&fill.fractions)?);
                mass += parts.map(|(fluid, part)| fluid.density * part).sum::<f64>();
                count += 1.0;
                if let Some(pressure) = &fill.pressure {
                    pressures.push((point, formulas.number("pressure", pressure)?));
                }
            }
        }
        // The sample may miss a small shape.
        let velocities = case.fills.iter().map(|fill| &fill.velocity);
        for velocity in velocities.chain(case.solids.iter().map(|solid| &solid.wall.velocity)) {
            let parts = velocity
                .each_ref()
                .map(|part| part.as_constant().unwrap_or(0.0));
            speed = speed.max(Vector::from(parts).norm());
        }
        let first = case.fluids[0].density;
        let uniform = count == 0.0 || case.fluids.iter().all(|fluid| fluid.density == first);
        let mut this = Self {
            speed,
            superficial_speed: 0.0,
            pressures: [Interval::EMPTY; 3],
            mean_density: if uniform { first } else { mass / count },
        };
        for (point, pressure) in pressures {
            this.add_pressure(case, &point, pressure);
        }
        Ok(this)
    }

    fn add_pressure(&mut self, case: &Case, point: &Vector, pressure: f64) {
        let potential_drop = case
            .domain
            .balanced_gravity()
            .dot(&(point - case.domain.highest_corner()));
        let [light, heavy] =
            [case.lightest_fluid(), case.heaviest_fluid()].map(|fluid| case.fluids[fluid].density);
        for (range, density) in self
            .pressures
            .iter_mut()
            .zip([self.mean_density, light, heavy])
        {
            range.add(pressure - density * potential_drop);
        }
    }

    /// Formulas that fail are passed over here, and reported where the lattice meets them.
    fn add_boundary(&mut self, case: &Case, entry: usize, changing: bool) {
        let (boundary, domain) = (&case.boundaries[entry], &case.domain);
        let Some(side) = boundary.side else { return };
        let on_side = (0..FACE_SAMPLES).map(|index| {
            let mut point = sample_point(case, index);
            point[side.axis] = domain.coordinate_of(side);
            point
        });
        let mut points: Vec<_> = on_side.clone().collect();
        points.retain(|point| boundary.shape.contains(point) && solid_at(case, point).is_none());
        let open_fraction = points.len().max(1) as f64 / FACE_SAMPLES as f64;
        if points.is_empty() {
            points.extend(on_side.take(1));
        }
        let extent = domain.max - domain.min;
        let across = (0..domain.dimensions).filter(|&axis| axis != side.axis);
        let area = open_fraction * across.map(|axis| extent[axis]).product::<f64>();

        for time in sample_times(case, changing) {
            for &point in &points {
                let formulas = FormulaEvaluator {
                    case,
                    table: "boundary",
                    entry,
                    point,
                    time,
                };
                let speed_of = |velocity| formulas.velocity(velocity).map_or(0.0, |v| v.norm());
                let inlet_speed = match &boundary.condition {
                    Condition::Wall(wall) => {
                        self.speed = self.speed.max(speed_of(&wall.velocity));
                        0.0
                    }
                    Condition::Open { drive, .. } => match drive {
                        Imposed::Velocity(velocity) => speed_of(velocity),
                        Imposed::Discharge(value) => value.eval(&point, time).abs() / area,
                        Imposed::Pressure { .. } => 0.0,
                    },
                };
                self.speed = self.speed.max(PEAK_OVER_MEAN * inlet_speed);
                self.superficial_speed = self.superficial_speed.max(inlet_speed * open_fraction);
                for tailwaters in [Tailwaters::default(), Tailwaters::highest(case)] {
                    if let Ok(Some(pressure)) = boundary_pressure(&formulas, &tailwaters) {
                        self.add_pressure(case, &point, pressure);
                    }
                }
            }
        }
    }
}

impl FlowScales {
    pub fn of(case: &Case) -> Result<Self, InputError> {
        let mut given = Prescribed::in_fills(case)?;
        for entry in 0..case.boundaries.len() {
            given.add_boundary(case, entry, boundaries_depend_on_time(case));
        }
        let (domain, extent) = (&case.domain, case.domain.max - case.domain.min);
        let width = channel_width(domain).unwrap_or(extent.rows(0, domain.dimensions).min());
        let length = extent.max();
        let pores = case.is_porous().then(|| PoreScale::of(case));
        let width = pores.map_or(width, |pores| width.min(pores.chord));
        // A projection drives no flow with a pressure that is hydrostatic in any one fluid.
        let ranges = given.pressures.map(Interval::width);
        let least = ranges.into_iter().fold(f64::INFINITY, f64::min);
        let mut driving_pressure = case.phase_field.map_or(ranges[0], |_| least);
        let mut permeability = width.powi(2) / 12.0;
        if let Some(pores) = pores {
            let (pressure, speed) = pores.protocol_scales(case);
            given.speed = (given.speed.max(speed)).max(pores.peak_speed(given.superficial_speed));
            (driving_pressure, permeability) =
                (driving_pressure.max(pressure), pores.min_permeability());
        }
        let (mut densities, mut viscosities) = (Interval::EMPTY, Interval::EMPTY);
        for fluid in &case.fluids {
            densities.add(fluid.density);
            viscosities.add(fluid.viscosity);
        }
        let (Interval(light, heavy), Interval(min_viscosity, max_viscosity)) =
            (densities, viscosities);

        // Each driving force is held back by inertia or by viscosity, whichever gives the lesser
        // speed.
        let balanced = domain.balanced_gravity();
        let buoyancy = (heavy - light) * balanced.abs().dot(&extent);
        let stokes_speed =
            (heavy - light) * balanced.norm() * width.powi(2) / (50.0 * min_viscosity);
        let tension = greatest_tension(case);
        let body_force = driving_gravity(domain) * given.mean_density;
        let driven_speeds = [
            (buoyancy / (heavy + light)).sqrt().min(stokes_speed),
            poiseuille_speed(body_force, 1.0, width, min_viscosity),
            bernoulli_speed(driving_pressure, light).min(poiseuille_speed(
                driving_pressure,
                length,
                width,
                min_viscosity,
            )),
            (tension / (min_viscosity + max_viscosity) / 4.0)
                .min((8.0 * tension / (heavy + light) / width).sqrt()),
        ];
        let estimate = match case.lattice.velocity {
            Some(_) => given.speed,
            None => driven_speeds.into_iter().fold(given.speed, f64::max),
        };
        let capillary_pressure = pores.map_or(0.0, |pores| pores.capillary_pressure(case));
        let viscous_pressure_drop = max_viscosity * given.superficial_speed * length / permeability;
        Ok(Self {
            speed: case.solver.reference_speed.unwrap_or(estimate),
            pressure_range: driving_pressure
                .max(buoyancy / 2.0)
                .max(viscous_pressure_drop)
                .max(capillary_pressure),
            mean_density: given.mean_density,
            width,
            pores,
        })
    }
}
