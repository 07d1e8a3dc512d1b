//! The colour maps, and the range of values that they span.

use nalgebra::Vector3;
use plotters::style::RGBColor;
use plotters::style::colors::colormaps::ViridisRGB;
use serde::{Deserialize, Serialize};

use super::ticks::round_limits;
use crate::case::{Case, MAX_FLUIDS, PictureField};
use crate::solver::Snapshot;

pub const SOLID: RGBColor = RGBColor(166, 160, 149);
pub const EMPTY: RGBColor = RGBColor(243, 238, 226);
const NOT_FINITE: RGBColor = RGBColor(255, 0, 200);

/// Colours by air fraction: clear water, white water, and a sky dark enough for white to stand out.
const WHITE_WATER: [(f64, [f64; 3]); 7] = [
    (0.0, [10.0, 58.0, 140.0]),
    (0.08, [40.0, 120.0, 200.0]),
    (0.18, [160.0, 210.0, 240.0]),
    (0.3, [255.0, 255.0, 255.0]),
    (0.8, [255.0, 255.0, 255.0]),
    (0.96, [96.0, 112.0, 128.0]),
    (1.0, [84.0, 100.0, 117.0]),
];

/// The colours of three or more fluids. They differ in lightness too, so that they read in grey.
pub const FLUID_COLOURS: [RGBColor; MAX_FLUIDS] = [
    RGBColor(16, 62, 146),
    RGBColor(250, 204, 60),
    RGBColor(200, 48, 64),
    RGBColor(205, 236, 250),
];

/// Limits stay within these magnitudes, so that a still or a diverged flow has a usable scale.
const SMALLEST_SPAN: f64 = 1e-9;
const LARGEST_LIMIT: f64 = 1e30;

/// The range of the frames so far. Checkpoints store it under these field names.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct ColourRange {
    label: String,
    extremes: [f64; 2],
    limits: [f64; 2],
}

/// The colour of an element, or the value that decides it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Shade {
    /// A value on the colour bar, whose limits are known only once all elements have been seen.
    Value(f64),
    Blend(RGBColor),
}

/// The range and colours of a colour bar.
#[derive(Clone, Copy)]
pub enum Scale {
    Air,
    /// From the least value to the greatest, widened to include zero.
    Fitted,
    /// From zero to four times the least value, and at least to four.
    Lowest,
}

pub struct Colouring {
    field: PictureField,
    /// Whether each fluid has a colour of its own, in place of a colour bar.
    pub blends_fluids: bool,
    /// The fluid whose fraction is shown, and whether it is the lighter one.
    fluid: usize,
    fluid_is_light: bool,
    /// The name of the tracer's field, if one is shown, and the fluid that carries it.
    tracer: Option<(String, usize)>,
    /// The least and greatest values so far, zero included.
    extremes: [f64; 2],
    limits: [f64; 2],
    pub label: String,
}

impl Colouring {
    pub fn new(case: &Case) -> Self {
        let fluid = case
            .mixture
            .as_ref()
            .map_or(case.lightest_fluid(), |mixture| mixture.dispersed);
        let shown = &case.fluids[fluid];
        Self {
            field: case.output.picture,
            tracer: match case.output.picture {
                PictureField::Tracer(index) => {
                    Some((case.tracers[index].output_name(), case.carrier()))
                }
                _ => None,
            },
            blends_fluids: case.output.picture == PictureField::Fraction && case.fluids.len() > 2,
            fluid,
            fluid_is_light: case
                .fluids
                .iter()
                .all(|other| shown.density <= other.density),
            extremes: [0.0; 2],
            limits: [0.0; 2],
            label: match case.output.picture {
                PictureField::Fraction => format!("volume fraction of {}", shown.name),
                PictureField::Speed => "speed (m/s)".to_owned(),
                PictureField::Pressure => "pressure (Pa)".to_owned(),
                PictureField::Tracer(index) => match &case.tracers[index] {
                    tracer if tracer.is_age => format!("{} (s)", tracer.name),
                    tracer => tracer.name.clone(),
                },
            },
        }
    }

    pub fn of(label: &str, scale: Scale, values: impl Iterator<Item = f64>) -> Self {
        let (field, extremes) = match scale {
            Scale::Air => (PictureField::Fraction, [0.0, 1.0]),
            Scale::Fitted => (PictureField::Pressure, values.fold([0.0; 2], extended)),
            Scale::Lowest => {
                let least = values.reduce(f64::min).unwrap_or(1.0);
                (
                    PictureField::Pressure,
                    [0.0, 4.0 * least.clamp(1.0, LARGEST_LIMIT)],
                )
            }
        };
        Self {
            field,
            blends_fluids: false,
            fluid: 0,
            fluid_is_light: true,
            tracer: None,
            extremes,
            limits: [0.0; 2],
            label: label.into(),
        }
    }

    /// The values at the two ends of the colour bar.
    pub fn limits(&self) -> [f64; 2] {
        if self.limits[0] < self.limits[1] {
            self.limits
        } else {
            [0.0, 1.0]
        }
    }

    pub fn range(&self) -> ColourRange {
        ColourRange {
            label: self.label.clone(),
            extremes: self.extremes,
            limits: self.limits,
        }
    }

    /// Ignores a range that belongs to another quantity.
    pub fn restore(&mut self, range: &ColourRange) {
        if range.label == self.label {
            (self.extremes, self.limits) = (range.extremes, range.limits);
        }
    }

    /// Updates the extremes, which the next `widen` takes into the limits.
    pub fn note_extremes(&mut self, chunk: &Snapshot) {
        if self.field == PictureField::Fraction {
            return;
        }
        let shown = (0..chunk.positions.len()).filter(|&element| self.is_shown(chunk, element));
        let values = shown.map(|element| self.value(chunk, element));
        self.extremes = values.fold(self.extremes, extended);
    }

    pub fn shade(&self, chunk: &Snapshot, element: usize) -> Shade {
        match self.blends_fluids {
            true => Shade::Blend(blend(chunk.fractions.iter().map(|fluid| fluid[element]))),
            false if !self.is_shown(chunk, element) => Shade::Blend(EMPTY),
            false => Shade::Value(self.value(chunk, element)),
        }
    }

    /// A tracer is left out of the air above Y90, which holds only a trace of its carrier.
    fn is_shown(&self, chunk: &Snapshot, element: usize) -> bool {
        (self.tracer.as_ref()).is_none_or(|&(_, carrier)| chunk.fractions[carrier][element] >= 0.1)
    }

    fn value(&self, chunk: &Snapshot, element: usize) -> f64 {
        match self.field {
            PictureField::Fraction => chunk.fractions[self.fluid][element],
            PictureField::Speed => chunk.velocities[element].norm(),
            PictureField::Pressure => chunk.pressures[element],
            PictureField::Tracer(_) => (self.tracer.as_ref())
                .and_then(|(name, _)| chunk.scalar(name))
                .map_or(f64::NAN, |all| all[element]),
        }
    }

    pub fn paint(&self, shade: Shade) -> RGBColor {
        let [low, high] = self.limits();
        match shade {
            Shade::Value(value) => self.colour((value - low) / (high - low)),
            Shade::Blend(colour) => colour,
        }
    }

    /// The colour of the still air outside the air band.
    pub fn still_air(&self) -> RGBColor {
        match self.field {
            PictureField::Fraction => self.colour(1.0),
            _ => EMPTY,
        }
    }

    /// The colour at a position on the bar, from 0 to 1.
    pub fn colour(&self, share: f64) -> RGBColor {
        if !share.is_finite() {
            return NOT_FINITE;
        }
        let share = share.clamp(0.0, 1.0);
        match self.field {
            PictureField::Fraction if self.fluid_is_light => white_water(share),
            PictureField::Fraction => white_water(1.0 - share),
            _ => ViridisRGB::get_color(share),
        }
    }

    /// Widens the limits to include the values so far. They never narrow.
    pub fn widen(&mut self) {
        let [low, high] = self.extremes;
        if high - low > SMALLEST_SPAN {
            let [low, high] = round_limits(low, high);
            self.limits = [self.limits[0].min(low), self.limits[1].max(high)];
        }
    }
}

fn extended([low, high]: [f64; 2], value: f64) -> [f64; 2] {
    match value.abs() < LARGEST_LIMIT {
        true => [low.min(value), high.max(value)],
        false => [low, high],
    }
}

fn blend(fractions: impl Iterator<Item = f64>) -> RGBColor {
    let mut mixed = Vector3::zeros();
    for (fraction, RGBColor(red, green, blue)) in fractions.zip(FLUID_COLOURS) {
        if !fraction.is_finite() {
            return NOT_FINITE;
        }
        mixed += Vector3::new(red, green, blue).map(f64::from) * fraction.clamp(0.0, 1.0);
    }
    let [red, green, blue] = mixed.map(|channel| channel.round() as u8).into();
    RGBColor(red, green, blue)
}

fn white_water(air: f64) -> RGBColor {
    let upper = WHITE_WATER.partition_point(|stop| stop.0 < air).max(1);
    let ((from, first), (to, second)) = (WHITE_WATER[upper - 1], WHITE_WATER[upper]);
    let share = (air - from) / (to - from);
    let [red, green, blue] = [0, 1, 2].map(|c| (first[c] + share * (second[c] - first[c])) as u8);
    RGBColor(red, green, blue)
}
