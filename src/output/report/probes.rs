//! Every table and picture in `probes/`. A table's columns decide how it is plotted, not the case.

use std::collections::BTreeMap;
use std::ops::Range;

use maud::{Markup, html};

use super::curves::add_columns;
use super::run_folder::RunFolder;
use super::setup::describe;
use crate::base::Result;
use crate::measure::Columns;
use crate::output::files::names::{PROBES, probe_suffix};
use crate::output::page;

pub fn render(run: &RunFolder) -> Result<Markup> {
    let files = run.names(PROBES);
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
        @if let Some(entry) = run.case.get("probes").and_then(|probes| probes.get(name)) {
            p { (describe(entry)) }
        }
        (probe(run, name, &files)?)
    } })
}

fn probe(run: &RunFolder, name: &str, files: &[&String]) -> Result<Markup> {
    let read = |suffix: &str| {
        let file = format!("{name}{suffix}");
        let path = files.contains(&&file).then(|| format!("{PROBES}/{file}"));
        path.and_then(|path| run.table(&path))
    };
    let samples = read(probe_suffix::SAMPLES).unwrap_or_default();
    let means = read(probe_suffix::MEANS).unwrap_or_default();
    let times = samples.get("time");
    let points = times.iter().take_while(|&&time| time == times[0]).count();

    let mut groups = Vec::new();
    let x_label = if points > 1 {
        // The rows of the very last time may not all be there yet.
        let end = times.len() / points * points;
        let last = row_range(&samples, end - points..end);
        let remark = format!(" at {} s", page::number(times[end - 1]));
        add_columns(&mut groups, &means.distances(), &means, ", time mean", run);
        add_columns(&mut groups, &last.distances(), &last, &remark, run);
        "distance along the line (m)"
    } else {
        add_columns(&mut groups, times, &samples, "", run);
        "time (s)"
    };
    let mut pictures = files.to_vec();
    pictures.retain(|file| file.ends_with(".png"));
    Ok(html! {
        @if points == 1 { (time_means(&means)) }
        @if points == 0 && pictures.is_empty() { p { "There is no sample in time to plot." } }
        div.pictures {
            @for group in groups { (group.draw(name, x_label)?) }
            @for figure in run.pictures(PROBES, &pictures) { (figure) }
        }
    })
}

fn time_means(means: &Columns) -> Markup {
    let (names, cells): (Vec<_>, Vec<_>) = (means.quantities())
        .filter_map(|(name, values)| Some((name, page::number(*values.first()?))))
        .unzip();
    html! { @if !names.is_empty() { (page::table(&names, &vec![("Time mean".into(), cells)])) } }
}

fn row_range(table: &Columns, range: Range<usize>) -> Columns {
    let cut = |(name, values): &(String, Vec<f64>)| (name.clone(), values[range.clone()].to_vec());
    Columns(table.0.iter().map(cut).collect())
}
