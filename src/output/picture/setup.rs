//! The picture of a case before it runs, with its zones, open boundaries and probes marked.

use std::path::Path;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, DrawResult, Png, fit_text, font, save_png};
use super::flow_picture::FlowPicture;
use super::margins::text;
use crate::base::{Result, Vector, readable};
use crate::case::walls::solid_at;
use crate::case::{Boundary, Case, Condition, Gauge, Imposed};
use crate::solver::Snapshot;

const OPENING: RGBColor = RGBColor(0, 190, 110);
const PROBE: RGBColor = RGBColor(240, 110, 0);
const ZONE: RGBColor = RGBColor(170, 40, 190);
const STAFF_DOTS: u32 = 40;
const LABEL_SIZE: u32 = 15;

pub fn draw_setup(case: &Case, snapshot: &Snapshot, path: &Path) -> Result<()> {
    save_png(path, render_setup(case, snapshot))
}

pub fn render_setup(case: &Case, snapshot: &Snapshot) -> Png {
    let mut picture = FlowPicture::new(case);
    let mut raster = picture.blank_raster();
    picture.rasterise(&mut raster, snapshot);
    picture.render(&raster, snapshot.time, |picture, canvas| {
        // Labels come last, so that no mark covers one.
        let mut labels = Vec::new();
        for zone in &case.refinement.zones {
            let corners = [
                zone.min.sup(&case.domain.min),
                zone.max.inf(&case.domain.max),
            ];
            let [a, b] = corners.map(|corner| picture.locate(&corner));
            canvas.draw(&Rectangle::new([a, b], ZONE.stroke_width(2)))?;
            let spacing = readable(case.solver.spacing / (1 << zone.level) as f64);
            labels.push((
                format!("{spacing} m"),
                (a.0.min(b.0) + 35, a.1.max(b.1) - 12),
                ZONE,
            ));
        }
        for (index, boundary) in case.boundaries.iter().enumerate() {
            let Condition::Open { drive, .. } = &boundary.condition else {
                continue;
            };
            let marks = opening_marks(picture, boundary, &case.boundaries[index + 1..]);
            for &(x, y) in &marks {
                canvas.draw(&Rectangle::new(
                    [(x - 3, y - 3), (x + 3, y + 3)],
                    OPENING.filled(),
                ))?;
            }
            if let Some(&middle) = marks.get(marks.len() / 2) {
                labels.push((
                    format!("{} ({})", boundary.name, drive_name(drive)),
                    middle,
                    OPENING,
                ));
            }
        }
        for probe in &case.probes {
            let points = match &probe.gauge {
                Some(Gauge::Load(_)) => continue,
                Some(Gauge::Level(staff)) => &(0..=STAFF_DOTS)
                    .map(|mark| f64::from(mark) / f64::from(STAFF_DOTS))
                    .map(|share| staff.foot + share * staff.length * staff.up)
                    .collect(),
                None => &probe.points,
            };
            // A region is stippled, so that the fluids show through.
            let is_region = probe.extent.is_some_and(|extent| extent.normal.is_none());
            let stride = if is_region {
                (points.len() / 200) | 1
            } else {
                1
            };
            let marks = points.iter().step_by(stride);
            let marks: Vec<_> = marks.map(|point| picture.locate(point)).collect();
            let radius = if marks.len() == 1 { 5 } else { 2 };
            for &mark in &marks {
                canvas.draw(&Circle::new(mark, radius, PROBE.filled()))?;
            }
            if let Some(&(x, y)) = marks.last() {
                labels.push((probe.name.clone(), (x, y - 18), PROBE));
            }
        }
        labels
            .iter()
            .try_for_each(|(name, near, colour)| draw_label(picture, canvas, name, *near, *colour))
    })
}

fn drive_name(drive: &Imposed) -> &'static str {
    match drive {
        Imposed::Velocity(_) => "velocity",
        Imposed::Discharge(_) => "discharge",
        Imposed::Pressure { .. } => "pressure",
    }
}

/// The pixels that mark the part of a side that `boundary` governs: a line, or a sparse grid if the
/// side faces the viewer. For a patch, they fill the space behind it.
fn opening_marks(
    picture: &FlowPicture,
    boundary: &Boundary,
    later: &[Boundary],
) -> Vec<(i32, i32)> {
    let (domain, view, side) = (&picture.case.domain, &picture.view, boundary.side);
    let pixels_apart = match side {
        Some(side) if side.axis == view.depth_axis => 24,
        Some(_) => 2,
        None => 9,
    };
    let mut counts = [if domain.dimensions == 3 { 64 } else { 1 }; 3];
    for (axis, pixels) in view.axes.into_iter().zip(view.size) {
        counts[axis] = pixels.div_ceil(pixels_apart);
    }
    if let Some(side) = side {
        counts[side.axis] = 1;
    }
    let sample_point = |index: usize| {
        let cell = [
            index % counts[0],
            index / counts[0] % counts[1],
            index / (counts[0] * counts[1]),
        ];
        let share = Vector::from_fn(|axis, _| (cell[axis] as f64 + 0.5) / counts[axis] as f64);
        let mut point = domain.min + (domain.max - domain.min).component_mul(&share);
        if let Some(side) = side {
            point[side.axis] = domain.coordinate_of(side);
        }
        point
    };
    let is_open = |point: &Vector| {
        let covers = |entry: &Boundary| entry.side == side && entry.shape.contains(point);
        covers(boundary) && !later.iter().any(covers) && solid_at(picture.case, point).is_none()
    };
    let mut marks: Vec<_> = (0..counts.iter().product())
        .map(sample_point)
        .filter(is_open)
        .map(|point| picture.locate(&point))
        .collect();
    marks.sort_unstable();
    marks.dedup();
    marks
}

/// Draws a name in a box, moved just enough to stay inside the picture of the flow.
fn draw_label(
    picture: &FlowPicture,
    canvas: &Canvas,
    name: &str,
    near: (i32, i32),
    colour: RGBColor,
) -> DrawResult {
    const INSET: i32 = 7;
    let name = fit_text(canvas, name, &font(LABEL_SIZE), 300);
    let half_width = canvas.estimate_text_size(&name, &font(LABEL_SIZE))?.0 as i32 / 2 + 4;
    let half_height = 10;
    let [(left, top), (right, bottom)] = picture.frame;
    let x = near
        .0
        .min(right - half_width - INSET)
        .max(left + half_width + INSET);
    let y = near
        .1
        .min(bottom - half_height - INSET)
        .max(top + half_height + INSET);
    let corners = [
        (x - half_width, y - half_height),
        (x + half_width, y + half_height),
    ];
    canvas.draw(&Rectangle::new(corners, WHITE.filled()))?;
    canvas.draw(&Rectangle::new(corners, colour))?;
    text(canvas, &name, LABEL_SIZE, HPos::Center, (x, y))
}
