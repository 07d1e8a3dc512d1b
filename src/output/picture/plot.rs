//! Draws a plot.

use std::ops::Range;
use std::path::Path;

use plotters::prelude::*;

use super::canvas::{Canvas, DrawResult, INK, Png, fit_text, font, render_png, save_png};
use crate::base::Result;
use crate::measure::{Plot, PlotSeries, Style};
use crate::output::number::{number_text, round_to_digits};

const SIZE: (u32, u32) = (900, 640);
/// These colours are distinct to colour-blind readers too.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    INK,
];

impl PlotSeries {
    /// The finite points. The bound also keeps the width of an axis finite.
    fn drawable_points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.points
            .iter()
            .copied()
            .filter(|(x, y)| x.abs() < 1e100 && y.abs() < 1e100)
    }
}

impl Plot {
    /// Writes a PNG file.
    pub fn save(&self, path: &Path) -> Result<()> {
        save_png(path, self.render())
    }

    pub fn render(&self) -> Png {
        render_png(SIZE, |canvas| self.draw(canvas))
    }

    fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.series.iter().flat_map(PlotSeries::drawable_points)
    }

    fn draw(&self, canvas: &Canvas) -> DrawResult {
        let x_range = padded_range(self.points().map(|point| point.0));
        let y_range = padded_range(self.points().map(|point| point.1));
        let corner = self.emptiest_corner(&x_range, &y_range);
        let mut chart = ChartBuilder::on(canvas)
            .caption(
                fit_text(canvas, &self.title, &font(24), SIZE.0 - 40),
                font(24),
            )
            .margin(20)
            .x_label_area_size(55)
            .y_label_area_size(85)
            .build_cartesian_2d(x_range, y_range)?;
        // Ticks are sums, so a zero may come out as 1e-17.
        let tick_text = |range: Range<f64>| {
            let negligible = 1e-9 * (range.end - range.start);
            move |&value: &f64| {
                let rounded = round_to_digits(value, 10);
                number_text(if value.abs() < negligible {
                    0.0
                } else {
                    rounded
                })
            }
        };
        let (x_text, y_text) = (tick_text(chart.x_range()), tick_text(chart.y_range()));
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(INK.mix(0.12))
            .label_style(font(17))
            .axis_desc_style(font(19))
            .x_label_formatter(&x_text)
            .y_label_formatter(&y_text)
            .x_desc(&self.x_label)
            .y_desc(&self.y_label)
            .draw()?;

        for (series, colour) in self.series.iter().zip(COLOURS.iter().cycle()) {
            let points = series.drawable_points();
            let (stroke, fill) = (colour.stroke_width(2), colour.filled());
            match series.style {
                Style::Line => chart
                    .draw_series(LineSeries::new(points, stroke))?
                    .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], stroke)),
                Style::Dots => chart
                    .draw_series(points.map(|point| Circle::new(point, 4, fill)))?
                    .legend(move |(x, y)| Circle::new((x + 10, y), 4, fill)),
            }
            .label(&series.label);
        }
        chart
            .configure_series_labels()
            .position(corner)
            .label_font(font(17))
            .background_style(WHITE.mix(0.85))
            .border_style(INK.mix(0.4))
            .draw()?;
        Ok(())
    }

    /// The corner in which the legend hides the fewest points.
    fn emptiest_corner(&self, x_range: &Range<f64>, y_range: &Range<f64>) -> SeriesLabelPosition {
        let near = |value: f64, edge: f64, range: &Range<f64>| {
            (value - edge).abs() < (range.end - range.start) / 3.0
        };
        [
            (SeriesLabelPosition::UpperLeft, x_range.start, y_range.end),
            (SeriesLabelPosition::UpperRight, x_range.end, y_range.end),
            (SeriesLabelPosition::LowerRight, x_range.end, y_range.start),
            (SeriesLabelPosition::LowerLeft, x_range.start, y_range.start),
        ]
        .into_iter()
        .min_by_key(|&(_, x_edge, y_edge)| {
            let hidden =
                |&(x, y): &(f64, f64)| near(x, x_edge, x_range) && near(y, y_edge, y_range);
            self.points().filter(hidden).count()
        })
        .map_or(SeriesLabelPosition::UpperLeft, |corner| corner.0)
    }
}

fn padded_range(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (low, high) = values
        .map(|value| (value, value))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or((0.0, 1.0));
    // Constant data still need an axis of some width.
    let padding = (0.04 * (high - low)).max(1e-6 * high.abs());
    let padding = if padding > 1e-100 { padding } else { 1.0 };
    low - padding..high + padding
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn empty_constant_and_non_finite_data_can_be_plotted() {
        let folder = tempfile::tempdir().unwrap();
        let awkward = [
            vec![],
            vec![(0.0, 5.0); 2],
            vec![(f64::NAN, 1.0), (1.0, f64::MAX), (1.0, 2.0)],
        ];
        for points in awkward {
            let series = |style| PlotSeries {
                label: "data".to_owned(),
                points: points.clone(),
                style,
            };
            let plot = Plot {
                title: "A title\nwith no end ".repeat(20),
                x_label: String::new(),
                y_label: "y".to_owned(),
                series: vec![series(Style::Line), series(Style::Dots)],
            };
            plot.save(&folder.path().join("plot.png")).unwrap();
        }
    }
}
