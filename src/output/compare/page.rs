//! The HTML of the comparison.

use maud::{Markup, html};

use super::curves::Quantity;
use super::finished_run::{FinishedRun, refinements};
use crate::base::{Result, readable};
use crate::measure::convergence::{observed_order, rms_difference};
use crate::measure::{Plot, PlotSeries};
use crate::output::page::{self, EmbeddedImage, Rows, number, table};

/// Frames are shown at these fractions of the shortest run's duration.
const FRAME_TIMES: [f64; 3] = [1.0 / 3.0, 2.0 / 3.0, 1.0];

pub fn render(runs: &[FinishedRun], quantities: &[Quantity]) -> Result<String> {
    let labels: Vec<_> = runs.iter().map(|run| run.label.clone()).collect();
    let summaries: Vec<_> = runs.iter().map(|run| &run.summary).collect();
    let body = html! {
        h2 { "Cost" }
        (table(&labels, &page::cost(&summaries)))
        (remarks(runs))
        h2 { "Frames" }
        (frames(runs)?)
        @for group in page::figure_groups(&summaries) {
            h2 { (page::heading(group)) }
            (table(&labels, &page::figures(&summaries, group)))
        }
        h2 { "Differences" }
        (differences(runs, quantities))
        h2 { "Convergence" }
        (convergence(runs, quantities))
        @for group in quantities.chunk_by(|a, b| a.source == b.source) {
            h2 { (group[0].source) }
            div.pictures { @for quantity in group { (overlay(&labels, quantity)?) } }
        }
    };
    Ok(page::document(&runs[0].case.title, body))
}

/// Warnings, and how the cases differ in more than method and spacing.
fn remarks(runs: &[FinishedRun]) -> Markup {
    let is_intended = |key: &str| ["solver.method", "solver.spacing"].contains(&key);
    html! { ul { @for run in runs {
        @for remark in page::texts(&run.summary["warnings"]).chain(run.summary["message"].as_str()) {
            li { (run.label) ": " (remark) }
        }
        @for difference in run.case.differences_from(&runs[0].case) {
            @let [first, own] = &difference.values;
            @if !is_intended(&difference.key) {
                li { (run.label) ": " code { (difference.key) } " is " (own)
                    " here, and " (first) " in the first run" }
            }
        }
    } } }
}

fn frames(runs: &[FinishedRun]) -> Result<Markup> {
    let ends = runs.iter().filter_map(|run| run.totals.get("time").last());
    let end = ends.copied().fold(f64::INFINITY, f64::min);
    let rows =
        FRAME_TIMES.map(|share| Vec::from_iter(runs.iter().map(|run| run.frame_near(share * end))));
    let mut rows = Vec::from(rows);
    rows.dedup();
    Ok(
        html! { @for row in rows { div.frames { @for (run, frame) in runs.iter().zip(row) {
            @if let Some((time, path)) = frame {
                @let caption = format!("{}, t = {} s", run.label, readable(time));
                (EmbeddedImage::read(&path)?.captioned(&caption))
            } @else {
                p { (run.label) " has no frame" }
            }
        } } } },
    )
}

fn overlay(labels: &[String], quantity: &Quantity) -> Result<Markup> {
    let series = |(label, curve): (&String, &Vec<_>)| PlotSeries::line(label, curve.clone());
    let plot = Plot {
        title: quantity.source.clone(),
        x_label: quantity.x_label.into(),
        y_label: quantity.column.clone(),
        series: labels.iter().zip(&quantity.curves).map(series).collect(),
    };
    Ok(EmbeddedImage::of(&plot)?.captioned(&quantity.column))
}

fn rows(quantities: &[Quantity], cells: impl Fn(&Quantity) -> Vec<String>) -> Rows {
    let name = |quantity: &Quantity| format!("{}: {}", quantity.source, quantity.column);
    let row = |quantity| (name(quantity), cells(quantity));
    quantities.iter().map(row).collect()
}

fn differences(runs: &[FinishedRun], quantities: &[Quantity]) -> Markup {
    let spacing = |run: &usize| runs[*run].case.solver.spacing;
    let finest = (0..runs.len()).min_by(|a, b| spacing(a).total_cmp(&spacing(b)));
    let reference = finest.unwrap_or(0);
    let others = || (0..runs.len()).filter(move |&run| run != reference);
    let rows = rows(quantities, |Quantity { curves, .. }| {
        let cell = |run: usize| {
            let (gap, size) = rms_difference(&curves[run], &curves[reference]);
            format!("{} ({} %)", number(gap), number(100.0 * gap / size))
        };
        others().map(cell).collect()
    });
    html! {
        p {
            "The root mean square of each curve's difference from that of " (runs[reference].label)
            ", in SI units and as a share of that curve's own. In a closed domain, the level of the \
             pressure is arbitrary."
        }
        (table(&Vec::from_iter(others().map(|run| runs[run].label.clone())), &rows))
    }
}

fn convergence(runs: &[FinishedRun], quantities: &[Quantity]) -> Markup {
    let spacing = |run: usize| runs[run].case.solver.spacing;
    let of_method = |steps: &[usize]| {
        let heading = |pair: &[usize]| {
            format!(
                "{} to {} m",
                readable(spacing(pair[0])),
                readable(spacing(pair[1]))
            )
        };
        let mut headings: Vec<_> = steps.windows(2).map(heading).collect();
        headings.extend((steps.len() > 2).then(|| "Order".into()));
        let rows = rows(quantities, |Quantity { curves, .. }| {
            let change = |pair: &[usize]| rms_difference(&curves[pair[0]], &curves[pair[1]]).0;
            let mut values: Vec<_> = steps.windows(2).map(change).collect();
            if let (Some(finest), Some(&changes)) = (steps.last_chunk(), values.last_chunk()) {
                values.push(observed_order(finest.map(spacing), changes));
            }
            values.into_iter().map(number).collect()
        });
        html! { h3 { (runs[steps[0]].case.solver.method.name()) } (table(&headings, &rows)) }
    };
    html! {
        p {
            "The root mean square of each curve's change from one spacing to the next. It needs two \
             spacings of a method, and the order needs three: see " code { "--spacings" } "."
        }
        @for steps in refinements(runs) { (of_method(&steps)) }
    }
}
