//! What the colours of a picture mean.

use plotters::style::RGBColor;
use plotters::style::colors::colormaps::ViridisRGB;
use serde::{Deserialize, Serialize};

use super::scale::round_limits;
use crate::case::{Case, PictureField};
use crate::run::Snapshot;

pub const SOLID: RGBColor = RGBColor(166, 160, 149);
pub const EMPTY: RGBColor = RGBColor(243, 238, 226);
const NOT_FINITE: RGBColor = RGBColor(255, 0, 200);

/// By air fraction: clear water, white water, and a sky dark enough for white to stand out.
const WHITE_WATER: [(f64, [f64; 3]); 7] = [
    (0.0, [10.0, 58.0, 140.0]),
    (0.08, [40.0, 120.0, 200.0]),
    (0.18, [160.0, 210.0, 240.0]),
    (0.3, [255.0, 255.0, 255.0]),
    (0.8, [255.0, 255.0, 255.0]),
    (0.96, [96.0, 112.0, 128.0]),
    (1.0, [84.0, 100.0, 117.0]),
];

/// Limits stay within these magnitudes, so that a still or a diverged flow has a usable scale.
const SMALLEST_SPAN: f64 = 1e-9;
const LARGEST_LIMIT: f64 = 1e30;

/// What a `Colouring` has learnt from the pictures so far.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct ColourRange {
    label: String,
    extremes: [f64; 2],
    limits: [f64; 2],
}

pub struct Colouring {
    field: PictureField,
    /// The fluid whose fraction is shown, and whether it is the lighter one.
    fluid: usize,
    fluid_is_light: bool,
    /// The least and greatest values so far, zero included.
    extremes: [f64; 2],
    limits: [f64; 2],
    pub label: String,
}

impl Colouring {
    pub fn new(case: &Case) -> Self {
        let fluid = case.mixture.as_ref().map_or(0, |mixture| mixture.dispersed);
        let shown = &case.fluids[fluid];
        Self {
            field: case.output.picture,
            fluid,
            fluid_is_light: case.mixture.is_some()
                && shown.density <= case.fluids[1 - fluid].density,
            extremes: [0.0; 2],
            limits: [0.0; 2],
            label: match case.output.picture {
                PictureField::Fraction => format!("volume fraction of {}", shown.name),
                PictureField::Speed => "speed (m/s)".to_owned(),
                PictureField::Pressure => "pressure (Pa)".to_owned(),
            },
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

    /// Passes over the range of another quantity.
    pub fn restore(&mut self, range: &ColourRange) {
        if range.label == self.label {
            (self.extremes, self.limits) = (range.extremes, range.limits);
        }
    }

    /// The value shown for each element, which the next `widen` takes in.
    pub fn measure(&mut self, snapshot: &Snapshot) -> Vec<f64> {
        let values = match self.field {
            PictureField::Fraction => snapshot
                .fractions
                .get(self.fluid)
                .cloned()
                .unwrap_or_default(),
            PictureField::Speed => snapshot.velocities.iter().map(|v| v.norm()).collect(),
            PictureField::Pressure => snapshot.pressures.clone(),
        };
        if self.field != PictureField::Fraction {
            let [low, high] = &mut self.extremes;
            for &value in values.iter().filter(|value| value.abs() < LARGEST_LIMIT) {
                (*low, *high) = (low.min(value), high.max(value));
            }
        }
        values
    }

    /// The colour a given share of the way along the bar.
    pub fn colour(&self, share: f64) -> RGBColor {
        if !share.is_finite() {
            return NOT_FINITE;
        }
        let share = share.clamp(0.0, 1.0);
        match self.field {
            PictureField::Fraction if self.fluid_is_light => white_water(share),
            PictureField::Fraction => white_water(1.0 - share),
            PictureField::Speed | PictureField::Pressure => ViridisRGB::get_color(share),
        }
    }

    /// The limits widen to take in the values so far, and never narrow.
    pub fn widen(&mut self) {
        let [low, high] = self.extremes;
        if high - low > SMALLEST_SPAN {
            let [low, high] = round_limits(low, high);
            self.limits = [self.limits[0].min(low), self.limits[1].max(high)];
        }
    }
}

fn white_water(air: f64) -> RGBColor {
    let upper = WHITE_WATER.partition_point(|stop| stop.0 < air).max(1);
    let ((from, first), (to, second)) = (WHITE_WATER[upper - 1], WHITE_WATER[upper]);
    let share = (air - from) / (to - from);
    let [red, green, blue] = [0, 1, 2].map(|c| (first[c] + share * (second[c] - first[c])) as u8);
    RGBColor(red, green, blue)
}
