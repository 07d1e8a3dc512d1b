//! A picture of the flow: its raster, its solids and its place on the canvas.

use std::ops::Range;

use plotters::prelude::*;

use super::canvas::{Canvas, DrawResult, Png, render_png};
use super::colouring::{Colouring, EMPTY, SOLID, Shade};
use super::view::View;
use crate::base::{AXES, Vector};
use crate::case::Case;
use crate::case::walls::solid_at;
use crate::output::number::{number_text, round_to_digits};
use crate::solver::Snapshot;

// These sizes are in pixels.
pub const WIDTH: i32 = 1200;
const LEFT_OF_FLOW: i32 = 90;
const ABOVE_FLOW: i32 = 76;
const BELOW_FLOW: i32 = 140;

/// For each pixel, the squared distance to the nearest element so far, and that element's shade.
pub struct Raster {
    least_squared: Vec<f32>,
    shades: Vec<Option<Shade>>,
}

pub struct FlowPicture<'a> {
    pub case: &'a Case,
    pub view: View,
    pub colouring: Colouring,
    /// Whether a solid hides each pixel of the view.
    pub solid: Vec<bool>,
    /// The colour where there is no element.
    background: RGBColor,
    /// The top left and bottom right corners of the flow on the canvas.
    pub frame: [(i32, i32); 2],
}

impl<'a> FlowPicture<'a> {
    pub fn new(case: &'a Case) -> Self {
        // On a lattice the solids are the cells that hold no fluid, and not their exact shapes.
        let is_lattice = case.solver.method.is_lattice();
        let colouring = Colouring::new(case);
        let has_band = case.mixture.as_ref().is_some_and(|m| m.air_band.is_some());
        let (view, background) = match is_lattice {
            true => (View::of_lattice(&case.domain, case.solver.spacing), SOLID),
            false if has_band => (View::new(&case.domain), colouring.still_air()),
            false => (View::new(&case.domain), EMPTY),
        };
        let picture = Self::on(case, view, background);
        if is_lattice {
            picture
        } else {
            picture.with_solids()
        }
    }

    pub fn on(case: &'a Case, view: View, background: RGBColor) -> Self {
        let [width, height] = view.size.map(|pixels| pixels as i32);
        let left = LEFT_OF_FLOW.max((WIDTH - width) / 2);
        Self {
            case,
            colouring: Colouring::new(case),
            solid: vec![false; view.size[0] * view.size[1]],
            background,
            frame: [(left, ABOVE_FLOW), (left + width, ABOVE_FLOW + height)],
            view,
        }
    }

    /// Marks the pixels that fixed solids cover.
    pub fn with_solids(mut self) -> Self {
        if self.case.solids.is_empty() {
            return self;
        }
        let pixels = self.view.pixel_centres();
        self.solid = pixels
            .map(|point| solid_at(self.case, &point).is_some())
            .collect();
        self
    }

    /// For each pixel, whether a fixed or a moving solid covers it at that time.
    fn hidden_at(&self, time: f64) -> Vec<bool> {
        let mut hidden = self.solid.clone();
        for solid in &self.case.solids {
            let Some(motion) = &solid.motion else {
                continue;
            };
            let back = motion.pose(time).inverse();
            for (hidden, point) in hidden.iter_mut().zip(self.view.pixel_centres()) {
                *hidden = *hidden
                    || solid
                        .shape
                        .contains(&back.transform_point(&point.into()).coords);
            }
        }
        hidden
    }

    pub fn blank_raster(&self) -> Raster {
        Raster {
            least_squared: vec![f32::INFINITY; self.solid.len()],
            shades: vec![None; self.solid.len()],
        }
    }

    /// Draws a chunk of the flow's elements into the raster.
    pub fn rasterise(&mut self, raster: &mut Raster, chunk: &Snapshot) {
        self.colouring.note_extremes(chunk);
        let Raster {
            least_squared,
            shades,
        } = raster;
        let shade = |element| Some(self.colouring.shade(chunk, element));
        let spacing = self.case.solver.spacing;
        if self.case.solver.method.is_lattice() {
            let take = |pixels: Range<usize>, cell| shades[pixels].fill(shade(cell));
            self.view.find_cells(&chunk.positions, spacing, take);
        } else {
            // Disordered particles leave gaps up to about this far from any of them.
            let root = 1.0 / self.case.domain.dimensions as f64;
            let radius = |particle: usize| {
                1.25 * spacing
                    * chunk
                        .compressions
                        .as_ref()
                        .map_or(1.0, |shares| shares[particle].powf(root))
            };
            let take = |pixel: usize, particle| shades[pixel] = shade(particle);
            self.view
                .find_nearer(&chunk.positions, radius, least_squared, take);
        }
    }

    /// Draws the flow, and then whatever `annotate` adds.
    pub fn render(
        &mut self,
        raster: &Raster,
        time: f64,
        annotate: impl FnOnce(&Self, &Canvas) -> DrawResult,
    ) -> Png {
        let caption = self.caption(&format!("t = {} s", rounded(time)));
        let now = self.hidden_at(time);
        let fixed = std::mem::replace(&mut self.solid, now);
        let png = self.render_shades(&raster.shades, &caption, annotate);
        self.solid = fixed;
        png
    }

    pub fn render_shades(
        &mut self,
        shades: &[Option<Shade>],
        caption: &str,
        annotate: impl FnOnce(&Self, &Canvas) -> DrawResult,
    ) -> Png {
        self.colouring.widen();
        // Video encoders want an even height.
        let height = ((self.frame[1].1 + BELOW_FLOW) as u32).next_multiple_of(2);
        render_png((WIDTH as u32, height), |canvas| {
            self.draw_flow(canvas, shades)?;
            self.draw_margins(canvas, caption)?;
            annotate(self, canvas)
        })
    }

    /// Where a point appears on the canvas, whatever its depth.
    pub fn locate(&self, point: &Vector) -> (i32, i32) {
        let [across, down] = [0, 1].map(|side| self.offset(side, point[self.view.axes[side]]));
        (self.frame[0].0 + across, self.frame[0].1 + down)
    }

    pub fn offset(&self, side: usize, coordinate: f64) -> i32 {
        self.view.offset(side, coordinate).round() as i32
    }

    /// The time, preceded in 3D by the position of the plane.
    pub fn caption(&self, time: &str) -> String {
        let axis = self.view.depth_axis;
        match self.case.domain.dimensions {
            2 => time.to_owned(),
            _ => {
                // Map coordinates need more digits, for those that the whole domain shares.
                let (at, domain) = (self.view.corner[axis], &self.case.domain);
                let widths = at.abs() / (domain.max[axis] - domain.min[axis]);
                let digits = 6 + widths.log10().clamp(0.0, 9.0) as usize;
                let position = number_text(round_to_digits(at, digits));
                format!("{} = {position} m,  {time}", AXES[axis])
            }
        }
    }

    fn draw_flow(&self, canvas: &Canvas, shades: &[Option<Shade>]) -> DrawResult {
        let mut pixels = Vec::with_capacity(3 * shades.len());
        // Neighbouring pixels mostly show the same element, whose colour is worked out once.
        for pixel_run in shades.chunk_by(|a, b| a == b) {
            let fluid = pixel_run[0].map_or(self.background, |shade| self.colouring.paint(shade));
            for &solid in &self.solid[pixels.len() / 3..][..pixel_run.len()] {
                let RGBColor(red, green, blue) = if solid { SOLID } else { fluid };
                pixels.extend([red, green, blue]);
            }
        }
        let size = (self.view.size[0] as u32, self.view.size[1] as u32);
        let image = BitMapElement::with_owned_buffer(self.frame[0], size, pixels)
            .ok_or("the picture of the flow has the wrong size")?;
        Ok(canvas.draw(&image)?)
    }
}

fn rounded(value: f64) -> String {
    number_text(round_to_digits(value, 6))
}
