//! Plots and fits across the runs of a folder.

use super::analysis::{COMPUTED, Findings, Measures, slope};
use super::plan::{PublishedValue, Run, Series, Trend};
use crate::measure;
use crate::measure::{Plot, Style};

/// The runs of a series that finished without an error.
pub struct FinishedSeries<'a> {
    pub series: &'a Series<'a>,
    pub runs: Vec<(&'a Run<'a>, Findings)>,
}

impl Trend {
    /// The fitted slopes. There are none unless every run finished, because a subset of the runs
    /// would give a different slope.
    pub fn measures(&self, finished: &FinishedSeries) -> Measures {
        let complete = finished.runs.len() == finished.series.runs.len();
        let first = self.slope.iter().map(|name| (&self.y, name));
        let fits = first.chain(&self.also).filter(|_| complete);
        fits.map(|(y, name)| (name.clone(), slope(&self.points(finished, y))))
            .collect()
    }

    pub fn plot(&self, title: String, all: &[FinishedSeries]) -> Plot {
        let ys: Vec<_> = [&self.y].into_iter().chain(self.also.keys()).collect();
        let curve = |finished: &FinishedSeries, y: &str| measure::PlotSeries {
            label: match self.also.is_empty() {
                true => format!("{COMPUTED} {}", finished.series.label),
                false => format!(
                    "{COMPUTED} {} {}",
                    finished.series.label,
                    y.replace('_', " ")
                ),
            },
            points: self.points(finished, y),
            style: match finished.runs.len() {
                1 => Style::Dots,
                _ => Style::Line,
            },
        };
        let computed = (all.iter()).flat_map(|finished| ys.iter().map(|y| curve(finished, y)));
        let runs = all.iter().flat_map(|finished| &finished.runs);
        let published = runs.filter_map(|(run, findings)| {
            let check = run.checks.iter().find(|check| check.measure == self.y)?;
            match check.source {
                Some(PublishedValue::Number(y)) => {
                    Some(self.plot_point(findings.measure(&self.x), y))
                }
                _ => None,
            }
        });
        let published = measure::PlotSeries {
            label: "source".into(),
            points: published.collect(),
            style: Style::Dots,
        };
        let prefix = if self.logarithmic { "log10 " } else { "" };
        let axis = |measure: &str| format!("{prefix}{}", measure.replace('_', " "));
        let curves = computed.chain([published]);
        Plot {
            title,
            x_label: axis(&self.x),
            y_label: Vec::from_iter(ys.iter().map(|y| axis(y))).join(", "),
            series: curves.filter(|curve| !curve.points.is_empty()).collect(),
        }
    }

    fn points(&self, finished: &FinishedSeries, y: &str) -> Vec<(f64, f64)> {
        let runs = finished.runs.iter();
        runs.map(|(_, found)| self.plot_point(found.measure(&self.x), found.measure(y)))
            .collect()
    }

    fn plot_point(&self, x: f64, y: f64) -> (f64, f64) {
        match self.logarithmic {
            true => (x.log10(), y.log10()),
            false => (x, y),
        }
    }
}

/// The runs' own plots on one pair of axes. References with the same label are merged, to keep
/// the legend short.
pub fn overlay(mut plot: Plot, all: &[FinishedSeries]) -> Plot {
    let (mut references, mut computed) = (Vec::<measure::PlotSeries>::new(), Vec::new());
    for (run, findings) in all.iter().flat_map(|finished| &finished.runs) {
        for mut curve in findings.plot.series.iter().cloned() {
            if curve.label.starts_with(COMPUTED) {
                curve.label = format!("{} {}", curve.label, run.label);
                computed.push(curve);
            } else if let Some(merged) = references.iter_mut().find(|old| old.label == curve.label)
            {
                merged.points.append(&mut curve.points);
            } else {
                curve.style = Style::Dots;
                references.push(curve);
            }
        }
    }
    plot.series = [references, computed].concat();
    plot
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::validate::plan::{Plan, Tier};

    const PLAN: &str = "
        reference = 'exact'
        study.kind = 'still-tank'
        trend = { x = 'spacing', y = 'error', logarithmic = true, slope = 'order' }
        run = [
            { label = 'a', check = [{ measure = 'error', source = 0.001 }] },
            { label = 'b' },
            { label = 'c' },
        ]
    ";

    fn finish<'a>(series: &'a Series, spacings: &[f64]) -> FinishedSeries<'a> {
        let findings = |&spacing: &f64| {
            let curve = |label: &str| measure::PlotSeries {
                label: label.into(),
                points: vec![(spacing, 0.0)],
                style: Style::Line,
            };
            let measures = [("spacing", spacing), ("error", 3.0 * spacing * spacing)];
            Findings {
                measures: measures.map(|(name, value)| (name.into(), value)).into(),
                plot: Plot {
                    title: String::new(),
                    x_label: String::new(),
                    y_label: String::new(),
                    series: vec![curve(COMPUTED), curve("exact")],
                },
            }
        };
        let runs = series.runs.iter().zip(spacings.iter().map(findings));
        FinishedSeries {
            series,
            runs: runs.collect(),
        }
    }

    #[test]
    fn a_power_law_gives_its_exponent_only_if_every_run_finished() {
        let plan = Plan::parse(PLAN).unwrap();
        let (trend, series) = (plan.trend.as_ref().unwrap(), plan.series(Tier::Full));
        let finished = finish(&series[0], &[0.1, 0.05, 0.02]);
        assert!((trend.measures(&finished)["order"] - 2.0).abs() < 1e-12);
        assert!(trend.measures(&finish(&series[0], &[0.1, 0.05])).is_empty());
        let plot = trend.plot(String::new(), &[finished]);
        assert_eq!(plot.series[1].points, [(-1.0, -3.0)]);
    }

    #[test]
    fn each_further_measure_has_its_own_slope_and_curve() {
        let text = PLAN.replace("'order' }", "'order', also.spacing = 'one' }");
        let plan = Plan::parse(&text).unwrap();
        let (trend, series) = (plan.trend.as_ref().unwrap(), plan.series(Tier::Full));
        let finished = finish(&series[0], &[0.1, 0.05, 0.02]);
        let slopes = trend.measures(&finished);
        assert!((slopes["order"] - 2.0).abs() + (slopes["one"] - 1.0).abs() < 1e-12);
        let plot = trend.plot(String::new(), &[finished]);
        assert_eq!(plot.series[1].points[0], (-1.0, -1.0));
    }

    #[test]
    fn an_overlay_names_each_run_and_merges_the_references() {
        let plan = Plan::parse(PLAN).unwrap();
        let series = plan.series(Tier::Full);
        let finished = finish(&series[0], &[0.1, 0.05]);
        let plot = overlay(finished.runs[0].1.plot.clone(), &[finished]);
        let curves: Vec<_> = (plot.series.iter())
            .map(|curve| (curve.label.as_str(), curve.points.len()))
            .collect();
        assert_eq!(curves, [("exact", 2), ("Nappe a", 1), ("Nappe b", 1)]);
    }
}
