//! A 3D picture of the liquid on the solids, seen from above and from one side.

use nalgebra::Matrix3;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{Png, fit_text, font, render_png};
use super::flow_picture::WIDTH;
use super::margins::text;
use crate::base::{Vector, readable};
use crate::case::walls::{CellMap, Facet, WallOwner, facets, facets_of_moving};
use crate::case::{Case, Fluid};
use crate::geometry::Lattice;
use crate::solver::Snapshot;

/// In pixels.
const MAX_HEIGHT: f64 = 800.0;
const HEADING: i32 = 56;
/// The solids are drawn on a lattice of their own, with at most this many cells along the domain.
const MAX_CELLS_ALONG: f64 = 280.0;
/// A particle with less liquid than this is not drawn.
const LEAST_LIQUID: f64 = 0.2;

type Colour = [f64; 3];
const BACKGROUND: Colour = [255.0; 3];
const SOLID: Colour = [196.0, 188.0, 174.0];
const SLOW_WATER: Colour = [24.0, 84.0, 170.0];
const FAST_WATER: Colour = [70.0, 190.0, 225.0];

/// For each pixel, how near the nearest thing so far is, and its colour.
#[derive(Clone)]
pub struct Scene(Vec<(f32, [u8; 3])>);

pub struct ObliqueView<'a> {
    case: &'a Case,
    /// Turns a vector into pixels to the right, downwards and towards the viewer.
    rotation: Matrix3<f64>,
    scale: f64,
    corner: Vector,
    size: [usize; 2],
    fixed: Scene,
    moving: Vec<Facet>,
    /// The speed of a fall through the domain's height, which has the lightest blue.
    top_speed: f64,
}

impl<'a> ObliqueView<'a> {
    /// `None` unless the case has particles on solids in 3D, under gravity, and one liquid.
    pub fn new(case: &'a Case) -> Option<Self> {
        let domain = &case.domain;
        let heavy = case.fluids[case.heaviest_fluid()].density;
        let liquids = case
            .fluids
            .iter()
            .filter(|fluid: &&Fluid| fluid.density > 0.1 * heavy);
        let applies = domain.dimensions == 3
            && !case.solver.method.is_lattice()
            && !case.solids.is_empty()
            && liquids.count() == 1;
        let (up, extent) = (domain.up().filter(|_| applies)?, domain.max - domain.min);
        // The viewer stands at the far end of the longest level axis, which is mostly downstream.
        let along = Vector::ith((extent - extent.component_mul(&up.abs())).imax(), 1.0);
        let towards = (0.62 * along + 0.45 * along.cross(&up) + 0.64 * up).normalize();
        let right = up.cross(&towards).normalize();
        let rotation = Matrix3::from_rows(
            &[right, right.cross(&towards), towards].map(|axis| axis.transpose()),
        );
        let span = rotation.abs() * extent;
        let scale = (f64::from(WIDTH) / span.x).min(MAX_HEIGHT / span.y);
        let size = [
            WIDTH as usize,
            ((scale * span.y) as usize + 1).next_multiple_of(2),
        ];
        let middle = Vector::new(size[0] as f64, size[1] as f64, 0.0) / 2.0;
        let mut view = Self {
            case,
            corner: (domain.min + domain.max) / 2.0 - rotation.transpose() * middle / scale,
            rotation,
            scale,
            size,
            fixed: Scene(Vec::new()),
            moving: Vec::new(),
            top_speed: (2.0 * domain.gravity.norm() * extent.dot(&up.abs())).sqrt(),
        };
        view.draw_solids();
        Some(view)
    }

    fn draw_solids(&mut self) {
        let (case, domain) = (self.case, &self.case.domain);
        let spacing = case
            .spacing_in(&[domain.min, domain.max])
            .max((domain.max - domain.min).max() / MAX_CELLS_ALONG);
        let lattice = Lattice::new(domain, spacing, spacing);
        let mut scene = Scene(vec![
            (f32::NEG_INFINITY, BACKGROUND.map(|part| part as u8));
            self.size[0] * self.size[1]
        ]);
        for facet in facets(
            case,
            &lattice,
            &CellMap::blocks_at_walls(case, &lattice, |_, _| true),
        ) {
            // Of the sides, only a floor is drawn.
            let is_shown = matches!(facet.owner, WallOwner::Solid(_))
                || facet.normal.dot(&domain.gravity) < 0.0;
            if is_shown && domain.contains(&(facet.centre + 0.01 * spacing * facet.normal)) {
                self.draw_facet(&mut scene, &facet);
            }
        }
        self.fixed = scene;
        self.moving = case
            .moving_solids
            .iter()
            .flat_map(|&solid| facets_of_moving(case, &lattice, solid))
            .collect();
    }

    /// `surface` gives the height and the colour at an offset from the point, in pixels.
    fn draw(
        &self,
        scene: &mut Scene,
        point: &Vector,
        radius: f64,
        surface: impl Fn(f64, f64) -> Option<(f64, Colour)>,
    ) {
        let at = self.scale * self.rotation * (point - self.corner);
        // The casts saturate, which clips to the picture.
        let pixels = |axis: usize| {
            (at[axis] - radius) as usize..((at[axis] + radius + 1.0) as usize).min(self.size[axis])
        };
        for (row, column) in pixels(1).flat_map(|row| pixels(0).map(move |column| (row, column))) {
            let pixel = &mut scene.0[row * self.size[0] + column];
            if let Some((height, colour)) =
                surface(column as f64 + 0.5 - at.x, row as f64 + 0.5 - at.y)
                && (at.z + height) as f32 > pixel.0
            {
                *pixel = ((at.z + height) as f32, colour.map(|part| part as u8));
            }
        }
    }

    /// As a disc. The back of a solid that a side cuts open is dark.
    fn draw_facet(&self, scene: &mut Scene, facet: &Facet) {
        let (normal, radius) = (
            self.rotation * facet.normal,
            (self.scale * facet.half_size.norm()).max(0.8),
        );
        let colour = lit(
            SOLID,
            &if normal.z > 0.0 {
                normal
            } else {
                Vector::zeros()
            },
            0.4,
        );
        self.draw(scene, &facet.centre, radius, |x, y| {
            let height = -(x * normal.x + y * normal.y) / normal.z;
            (x * x + y * y + height * height <= radius * radius).then_some((height, colour))
        });
    }

    /// The solids at that time.
    pub fn begin(&self, time: f64) -> Scene {
        let mut scene = self.fixed.clone();
        for facet in &self.moving {
            if let WallOwner::Solid(solid) = facet.owner
                && let Some(motion) = &self.case.solids[solid].motion
            {
                let pose = motion.pose(time);
                let (centre, normal) = (
                    pose.transform_point(&facet.centre.into()).coords,
                    pose.transform_vector(&facet.normal),
                );
                self.draw_facet(
                    &mut scene,
                    &Facet {
                        centre,
                        normal,
                        ..facet.clone()
                    },
                );
            }
        }
        scene
    }

    /// Draws each particle that holds liquid as a ball, which its air whitens.
    pub fn add(&self, scene: &mut Scene, chunk: &Snapshot) {
        let liquid = chunk.fractions[self.case.heaviest_fluid()]
            .iter()
            .enumerate();
        for (particle, share) in liquid.filter(|(_, share)| **share >= LEAST_LIQUID) {
            let volume =
                chunk.element_volume * chunk.compressions.as_ref().map_or(1.0, |all| all[particle]);
            let radius = (0.85 * self.scale * volume.cbrt()).max(0.8);
            let water = mixed(
                SLOW_WATER,
                FAST_WATER,
                chunk.velocities[particle].norm() / self.top_speed,
            );
            let colour = mixed(water, BACKGROUND, 2.0 * (1.0 - share));
            self.draw(scene, &chunk.positions[particle], radius, |x, y| {
                let height = Some(radius * radius - x * x - y * y)
                    .filter(|&squared| squared >= 0.0)?
                    .sqrt();
                Some((
                    height,
                    lit(colour, &(Vector::new(x, y, height) / radius), 0.75),
                ))
            });
        }
    }

    pub fn render(&self, scene: &Scene, time: f64) -> Png {
        let (width, height) = (self.size[0] as u32, self.size[1] as u32);
        render_png((width, height + HEADING as u32), |canvas| {
            let pixels = scene.0.iter().flat_map(|(_, colour)| *colour).collect();
            let image = BitMapElement::with_owned_buffer((0, HEADING), (width, height), pixels);
            canvas.draw(&image.ok_or("the picture of the flow has the wrong size")?)?;
            let title = fit_text(canvas, &self.case.title, &font(26), 720);
            text(canvas, &title, 26, HPos::Left, (20, 26))?;
            text(
                canvas,
                &format!("t = {} s", readable(time)),
                22,
                HPos::Right,
                (WIDTH - 20, 20),
            )?;
            text(
                canvas,
                "lighter blue is faster, and white holds air",
                15,
                HPos::Right,
                (WIDTH - 20, 44),
            )
        })
    }
}

fn mixed(from: Colour, to: Colour, share: f64) -> Colour {
    std::array::from_fn(|part| from[part] + share.clamp(0.0, 1.0) * (to[part] - from[part]))
}

/// Under a light from the upper left. `ambient` is the brightness of a face that is turned from it.
fn lit(colour: Colour, normal: &Vector, ambient: f64) -> Colour {
    let light = normal.dot(&Vector::new(-0.35, -0.7, 0.62)).max(0.0);
    colour.map(|part| part * (ambient + (1.0 - ambient) * light))
}
