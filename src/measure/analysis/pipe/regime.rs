//! The flow regime that Taitel and Dukler's (1976) model predicts for a round pipe.

use std::f64::consts::PI;

use crate::case::Fluid;
use crate::measure::{Plot, PlotSeries};

/// Jeffreys's sheltering coefficient, for the wind's pressure on a wave.
const SHELTERING: f64 = 0.01;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Regime {
    StratifiedSmooth,
    StratifiedWavy,
    Intermittent,
    Annular,
    DispersedBubble,
}

impl Regime {
    const ALL: [Self; 5] = [
        Self::StratifiedSmooth,
        Self::StratifiedWavy,
        Self::Intermittent,
        Self::Annular,
        Self::DispersedBubble,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::StratifiedSmooth => "stratified smooth",
            Self::StratifiedWavy => "stratified wavy",
            Self::Intermittent => "intermittent",
            Self::Annular => "annular",
            Self::DispersedBubble => "dispersed bubble",
        }
    }
}

/// A pipe, its fluids and their superficial velocities.
#[derive(Clone, Copy)]
pub struct OperatingPoint<'a> {
    pub liquid: &'a Fluid,
    pub gas: &'a Fluid,
    pub diameter: f64,
    /// It is positive in a pipe that slopes downward.
    pub gravity_along: f64,
    pub gravity_across: f64,
    pub liquid_speed: f64,
    pub gas_speed: f64,
}

/// One fluid of a stratified flow.
struct Layer {
    area: f64,
    perimeter: f64,
    speed: f64,
    friction: f64,
    shear: f64,
}

impl OperatingPoint<'_> {
    /// The liquid layer, the gas layer and the width of their interface, for a liquid level h/D.
    fn layers(&self, level: f64) -> (Layer, Layer, f64) {
        let diameter = self.diameter;
        let (pipe_area, dry_angle) = (PI * diameter * diameter / 4.0, (2.0 * level - 1.0).acos());
        let width = diameter * dry_angle.sin();
        // `interface` is the width of interface that counts in the layer's hydraulic diameter.
        let layer = |fluid: &Fluid, superficial: f64, angle: f64, interface: f64| {
            let area = pipe_area * (angle - angle.sin() * angle.cos()) / PI;
            let (perimeter, speed) = (diameter * angle, superficial * pipe_area / area);
            let reynolds =
                fluid.density * speed * 4.0 * area / (perimeter + interface) / fluid.viscosity;
            let friction = (16.0 / reynolds).max(0.046 * reynolds.powf(-0.2));
            Layer {
                area,
                perimeter,
                speed,
                friction,
                shear: friction * fluid.density * speed * speed / 2.0,
            }
        };
        let liquid = layer(self.liquid, self.liquid_speed, PI - dry_angle, 0.0);
        let gas = layer(self.gas, self.gas_speed, dry_angle, width);
        (liquid, gas, width)
    }

    /// The equilibrium level h/D: the lowest at which both layers have the same pressure gradient.
    fn level(&self) -> f64 {
        let weight = (self.liquid.density - self.gas.density) * self.gravity_along;
        let is_balanced = |level: &f64| {
            let (liquid, gas, width) = self.layers(*level);
            let drag = gas.shear * ((gas.perimeter + width) / gas.area + width / liquid.area);
            drag + weight >= liquid.shear * liquid.perimeter / liquid.area
        };
        let mut levels = (1..1000).map(|step| f64::from(step) / 1000.0);
        levels.find(is_balanced).unwrap_or(0.999)
    }

    pub fn regime(&self) -> Regime {
        let level = self.level();
        let (liquid, gas, width) = self.layers(level);
        let buoyancy = (self.liquid.density - self.gas.density) * self.gravity_across;
        let (gas_inertia, gap) = (self.gas.density * gas.speed.powi(2), gas.area / width);
        if gas_inertia < (1.0 - level).powi(2) * buoyancy * gap {
            let damping = 4.0 * self.liquid.viscosity / self.liquid.density * buoyancy;
            return match SHELTERING * gas_inertia * liquid.speed < damping {
                true => Regime::StratifiedSmooth,
                false => Regime::StratifiedWavy,
            };
        }
        let turbulence = liquid.friction * self.liquid.density * liquid.speed.powi(2);
        if level < 0.5 {
            Regime::Annular
        } else if turbulence >= 4.0 * buoyancy * gap {
            Regime::DispersedBubble
        } else {
            Regime::Intermittent
        }
    }

    /// The regime map within a factor of 300 of both velocities, with a cross on this point.
    pub fn map(&self, title: String) -> Plot {
        let (x, y) = (self.gas_speed.log10(), self.liquid_speed.log10());
        let offsets =
            |count: i32| (-count..=count).map(move |i| 2.5 * f64::from(i) / f64::from(count));
        let places = offsets(30).flat_map(|dx| offsets(20).map(move |dy| (x + dx, y + dy)));
        let regime_at = |(x, y): (f64, f64)| {
            let mut point = *self;
            (point.gas_speed, point.liquid_speed) = (10_f64.powf(x), 10_f64.powf(y));
            ((x, y), point.regime())
        };
        let places: Vec<_> = places.map(regime_at).collect();
        let dots = Regime::ALL.map(|regime| {
            let own = places.iter().filter(|place| place.1 == regime);
            PlotSeries::dots(regime.name(), own.map(|place| place.0).collect())
        });
        let arms = [(-2.5, 0.0), (2.5, 0.0), (0.0, 0.0), (0.0, -2.5), (0.0, 2.5)];
        let cross = PlotSeries::line("this flow", arms.map(|(dx, dy)| (x + dx, y + dy)).into());
        Plot {
            title,
            x_label: format!("log₁₀ of the superficial speed of {} (m/s)", self.gas.name),
            y_label: format!("the same for {}", self.liquid.name),
            series: dots.into_iter().chain([cross]).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    fn fluid(density: f64, viscosity: f64) -> Fluid {
        Fluid {
            name: String::new(),
            density,
            viscosity,
        }
    }

    fn horizontal_pipe<'a>(fluids: &'a [Fluid; 2], liquid: f64, gas: f64) -> OperatingPoint<'a> {
        OperatingPoint {
            liquid: &fluids[0],
            gas: &fluids[1],
            diameter: 0.025,
            gravity_along: 0.0,
            gravity_across: 9.81,
            liquid_speed: liquid,
            gas_speed: gas,
        }
    }

    /// For a half-full, turbulent pipe, the balance gives the Martinelli parameter in closed form.
    #[test]
    fn the_pipe_is_half_full_where_the_balance_says() {
        let fluids = [fluid(1000.0, 1e-5), fluid(1000.0, 1e-5)];
        let squared = (PI / (PI + 2.0)).powf(-0.2) * (PI + 4.0) / PI;
        let point = horizontal_pipe(&fluids, squared.powf(1.0 / 1.8), 1.0);
        assert_near(point.level(), 0.5, 0.0011);
    }

    #[test]
    fn air_and_water_fall_into_the_five_regimes_of_their_known_map() {
        let fluids = [fluid(1000.0, 1e-3), fluid(1.2, 1.8e-5)];
        let speeds = [
            (0.02, 0.5),
            (0.02, 8.0),
            (1.0, 1.0),
            (0.1, 50.0),
            (8.0, 0.3),
        ];
        let regimes = speeds.map(|(liquid, gas)| horizontal_pipe(&fluids, liquid, gas).regime());
        assert_eq!(regimes, Regime::ALL);

        let mut rising = horizontal_pipe(&fluids, 0.02, 0.5);
        rising.gravity_along = -0.17;
        assert_eq!(rising.regime(), Regime::Intermittent);
    }
}
