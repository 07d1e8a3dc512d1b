//! What surrounds the flow in a picture: heading, axes, and colour bar or legend.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::canvas::{Canvas, DrawResult, INK, fit_text, font};
use super::colouring::FLUID_COLOURS;
use super::flow_picture::{FlowPicture, WIDTH};
use super::ticks::ticks;
use crate::base::AXES;
use crate::output::number::number_text;

// These sizes are in pixels.
const MARGIN: i32 = 30;
const BAR_SIZE: (i32, i32) = (560, 16);
const TICK: i32 = 5;

impl FlowPicture<'_> {
    pub fn draw_margins(&self, canvas: &Canvas, caption: &str) -> DrawResult {
        self.draw_heading(canvas, caption)?;
        self.draw_axes(canvas)?;
        match self.colouring.blends_fluids {
            true => self.draw_legend(canvas),
            false => self.draw_colour_bar(canvas),
        }
    }

    fn draw_heading(&self, canvas: &Canvas, place: &str) -> DrawResult {
        let place_width = canvas.estimate_text_size(place, &font(22))?.0;
        let max_width = ((WIDTH - 3 * MARGIN) as u32).saturating_sub(place_width);
        let title = fit_text(canvas, &self.case.title, &font(26), max_width);
        text(canvas, &title, 26, HPos::Left, (MARGIN, 26))?;
        text(canvas, place, 22, HPos::Right, (WIDTH - MARGIN, 26))
    }

    fn draw_axes(&self, canvas: &Canvas) -> DrawResult {
        let [(left, top), (right, bottom)] = self.frame;
        canvas.draw(&Rectangle::new([(left - 1, top - 1), (right, bottom)], INK))?;
        let axis_ticks = |side: usize, least_gap: usize| {
            let (axis, domain) = (self.view.axes[side], &self.case.domain);
            ticks(
                domain.min[axis],
                domain.max[axis],
                self.view.size[side] / least_gap,
            )
        };
        for value in axis_ticks(0, 80) {
            tick_below(canvas, value, (left + self.offset(0, value), bottom))?;
        }
        for value in axis_ticks(1, 45) {
            let y = top + self.offset(1, value);
            canvas.draw(&PathElement::new(
                [(left - 1 - TICK, y), (left - 1, y)],
                INK,
            ))?;
            text(
                canvas,
                &number_text(value),
                16,
                HPos::Right,
                (left - 2 * TICK, y),
            )?;
        }
        let [across, up] = self.view.axes.map(|axis| format!("{} (m)", AXES[axis]));
        text(
            canvas,
            &across,
            18,
            HPos::Center,
            ((left + right) / 2, bottom + 40),
        )?;
        text(canvas, &up, 18, HPos::Right, (left - 2 * TICK, top - 20))
    }

    fn draw_colour_bar(&self, canvas: &Canvas) -> DrawResult {
        let (length, thickness) = BAR_SIZE;
        let (left, top) = ((WIDTH - length) / 2, self.frame[1].1 + 66);
        let bottom = top + thickness;
        for step in 0..length {
            let colour = self
                .colouring
                .colour(f64::from(step) / f64::from(length - 1));
            canvas.draw(&PathElement::new(
                [(left + step, top), (left + step, bottom)],
                colour,
            ))?;
        }
        canvas.draw(&Rectangle::new(
            [(left - 1, top), (left + length, bottom)],
            INK,
        ))?;
        let [low, high] = self.colouring.limits();
        for value in ticks(low, high, 7) {
            let step = ((value - low) / (high - low) * f64::from(length)).round() as i32;
            tick_below(canvas, value, (left + step, bottom))?;
        }
        text(
            canvas,
            &self.colouring.label,
            18,
            HPos::Center,
            (WIDTH / 2, bottom + 40),
        )
    }

    fn draw_legend(&self, canvas: &Canvas) -> DrawResult {
        const NAME_SIZE: u32 = 18;
        const SWATCH: i32 = 22;
        const BEFORE_NAME: i32 = SWATCH + 8;
        const GAP: i32 = 36;
        let max_width = (WIDTH - 2 * MARGIN) / self.case.fluids.len() as i32 - BEFORE_NAME - GAP;
        let mut entries = Vec::new();
        for fluid in &self.case.fluids {
            let name = fit_text(canvas, &fluid.name, &font(NAME_SIZE), max_width as u32);
            let width = canvas.estimate_text_size(&name, &font(NAME_SIZE))?.0 as i32;
            entries.push((name, BEFORE_NAME + width + GAP));
        }
        let width = entries.iter().map(|(_, width)| width).sum::<i32>() - GAP;
        let (mut left, middle) = ((WIDTH - width) / 2, self.frame[1].1 + 88);
        for ((name, width), colour) in entries.into_iter().zip(FLUID_COLOURS) {
            let corners = [
                (left, middle - SWATCH / 2),
                (left + SWATCH, middle + SWATCH / 2),
            ];
            canvas.draw(&Rectangle::new(corners, colour.filled()))?;
            canvas.draw(&Rectangle::new(corners, INK))?;
            text(
                canvas,
                &name,
                NAME_SIZE,
                HPos::Left,
                (left + BEFORE_NAME, middle),
            )?;
            left += width;
        }
        Ok(())
    }
}

fn tick_below(canvas: &Canvas, value: f64, (x, y): (i32, i32)) -> DrawResult {
    canvas.draw(&PathElement::new([(x, y), (x, y + TICK)], INK))?;
    text(canvas, &number_text(value), 16, HPos::Center, (x, y + 17))
}

/// Draws a line of text, centred vertically on `at`.
pub fn text(canvas: &Canvas, text: &str, size: u32, align: HPos, at: (i32, i32)) -> DrawResult {
    // plotters centres with room for descenders, which sets digits too high.
    let at = (at.0, at.1 + size as i32 / 8);
    Ok(canvas.draw_text(text, &font(size).pos(Pos::new(align, VPos::Center)), at)?)
}
