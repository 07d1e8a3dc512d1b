//! Every table and picture in `probes/`. A table's columns decide how it is plotted, not the case.

use std::collections::BTreeMap;
use std::ops::Range;

use maud::{Markup, html};

use super::curves::add_columns;
use super::results::Results;
use super::set_up::describe;
use crate::base::Result;
use crate::measure::Columns;
use crate::output::page::{self, COORDINATES};
use crate::output::{PROBES, probe_suffix};

pub fn render(results: &Results) -> Result<Markup> {
    let files = results.names(PROBES);
    let mut by_probe = BTreeMap::<_, Vec<_>>::new();
    for file in &files {
        if let Some((name, _)) = file.split_once('.')
            && (file.ends_with(".csv") || file.ends_with(".png"))
        {
            by_probe.entry(name).or_default().push(file);
        }
    }
    Ok(html! { @for (name, files) in by_probe {
        h3 { (name) }
        @if let Some(entry) = results.case.get("probes").and_then(|probes| probes.get(name)) {
            p { (describe(entry)) }
        }
        (probe(results, name, &files)?)
    } })
}

fn probe(results: &Results, name: &str, files: &[&String]) -> Result<Markup> {
    let read = |suffix: &str| {
        let file = format!("{name}{suffix}");
        let path = files.contains(&&file).then(|| format!("{PROBES}/{file}"));
        path.and_then(|path| results.table(&path))
    };
    let samples = read(probe_suffix::SAMPLES).unwrap_or_default();
    let means = read(probe_suffix::MEANS).unwrap_or_default();
    let times = samples.get("time");
    let points = times.iter().take_while(|&&time| time == times[0]).count();

    let mut charts = Vec::new();
    let x_label = if points > 1 {
        // The rows of the very last time may not all be there yet.
        let end = times.len() / points * points;
        let last = rows(&samples, end - points..end);
        let remark = format!(" at {} s", page::number(times[end - 1]));
        add_columns(
            &mut charts,
            &distances(&means),
            &means,
            ", time mean",
            results,
        );
        add_columns(&mut charts, &distances(&last), &last, &remark, results);
        "distance along the line (m)"
    } else {
        add_columns(&mut charts, times, &samples, "", results);
        "time (s)"
    };
    let mut pictures = files.to_vec();
    pictures.retain(|file| file.ends_with(".png"));
    Ok(html! {
        @if points == 1 { (time_means(&means)) }
        @if points == 0 && pictures.is_empty() { p { "There is no sample in time to plot." } }
        div.pictures {
            @for chart in charts { (chart.draw(name, x_label)?) }
            @for figure in results.pictures(PROBES, &pictures) { (figure) }
        }
    })
}

fn time_means(means: &Columns) -> Markup {
    let columns = (means.0.iter()).filter(|(name, _)| !COORDINATES.contains(&name.as_str()));
    let (names, cells): (Vec<_>, Vec<_>) = columns
        .filter_map(|(name, values)| Some((name, page::number(*values.first()?))))
        .unzip();
    html! { @if !names.is_empty() { (page::table(&names, &vec![("Time mean".into(), cells)])) } }
}

fn rows(table: &Columns, range: Range<usize>) -> Columns {
    let cut = |(name, values): &(String, Vec<f64>)| (name.clone(), values[range.clone()].to_vec());
    Columns(table.0.iter().map(cut).collect())
}

/// Of each row's point from the first.
fn distances(table: &Columns) -> Vec<f64> {
    let axes = ["x", "y", "z"].map(|axis| table.get(axis));
    let distance = |row: usize| {
        let offsets = axes.iter().filter_map(|at| Some(at.get(row)? - at[0]));
        offsets.fold(0.0, f64::hypot)
    };
    (0..axes[0].len()).map(distance).collect()
}
