//! The data of a plot, which `output` draws.

#[derive(Debug, Clone)]
pub struct Plot {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    pub series: Vec<PlotSeries>,
}

#[derive(Debug, Clone)]
pub struct PlotSeries {
    pub label: String,
    /// Points that are not finite are left out.
    pub points: Vec<(f64, f64)>,
    pub style: Style,
}

impl PlotSeries {
    pub fn line(label: impl Into<String>, points: Vec<(f64, f64)>) -> Self {
        Self {
            label: label.into(),
            points,
            style: Style::Line,
        }
    }

    pub fn dots(label: impl Into<String>, points: Vec<(f64, f64)>) -> Self {
        Self {
            style: Style::Dots,
            ..Self::line(label, points)
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Line,
    Dots,
}
