//! Plots of a table's columns.

use maud::Markup;

use super::run_folder::RunFolder;
use crate::base::Result;
use crate::measure::{Columns, Plot, PlotSeries};
use crate::output::page::EmbeddedImage;

/// The first word of a column's name, its quantity, and the units of that in 2D and in 3D.
const QUANTITIES: [(&str, &str, [&str; 2]); 12] = [
    ("pressure", "pressure", ["Pa"; 2]),
    ("velocity", "velocity", ["m/s"; 2]),
    ("level", "level", ["m"; 2]),
    ("depth", "depth", ["m"; 2]),
    ("turbulent", "turbulent energy", ["m²/s²"; 2]),
    ("dissipation", "dissipation", ["m²/s³"; 2]),
    ("flow", "discharge", ["m²/s", "m³/s"]),
    ("force", "force", ["N/m", "N"]),
    ("shear", "friction", ["N/m", "N"]),
    ("moment", "moment", ["N m/m", "N m"]),
    ("wetted", "wetted area", ["m²/m", "m²"]),
    ("energy", "energy flux", ["W/m", "W"]),
];

/// Curves that share a pair of axes.
pub struct CurveGroup {
    pub quantity: String,
    pub series: Vec<PlotSeries>,
}

impl CurveGroup {
    /// Draws nothing if there is no point to show.
    pub fn draw(self, title: &str, x_label: &str) -> Result<Markup> {
        if self.series.iter().all(|series| series.points.is_empty()) {
            return Ok(Markup::default());
        }
        let plot = Plot {
            title: title.into(),
            x_label: x_label.into(),
            y_label: self.quantity,
            series: self.series,
        };
        Ok(EmbeddedImage::of(&plot)?.captioned(&format!("{title}: {}", plot.y_label)))
    }
}

pub fn series(label: &str, xs: &[f64], ys: impl IntoIterator<Item = f64>) -> PlotSeries {
    let mut points = Vec::from_iter(xs.iter().copied().zip(ys));
    points.retain(|point| point.1.is_finite());
    match points.len() {
        1 => PlotSeries::dots(label, points),
        _ => PlotSeries::line(label, points),
    }
}

/// Adds each column to the plot for its first word, so `velocity_x` joins `velocity_y`. A
/// transported scalar and its flux each have a plot of their own.
pub fn add_columns(
    groups: &mut Vec<CurveGroup>,
    xs: &[f64],
    table: &Columns,
    remark: &str,
    run: &RunFolder,
) {
    let (is_3d, scalars) = (run.is_3d(), run.scalar_names());
    for (name, values) in table.quantities() {
        let word = name.split('_').next().unwrap_or(name);
        let quantity = match QUANTITIES.iter().find(|known| known.0 == word) {
            _ if scalars.contains(&name.strip_prefix("flux_").unwrap_or(name)) => name.clone(),
            Some((_, quantity, units)) => format!("{quantity} ({})", units[usize::from(is_3d)]),
            None => word.to_owned(),
        };
        let curve = series(&format!("{name}{remark}"), xs, values.iter().copied());
        match groups.iter_mut().find(|group| group.quantity == quantity) {
            Some(group) => group.series.push(curve),
            None => groups.push(CurveGroup {
                quantity,
                series: vec![curve],
            }),
        }
    }
}
