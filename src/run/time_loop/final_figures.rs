//! The figures that a run prints when it ends.

use std::collections::BTreeMap;

use crate::base::readable;
use crate::case::Case;
use crate::output::{Status, Summary, round_to_digits};

/// The tables of aeration, sections and the protocol, each only if there are such figures.
pub fn tables(case: &Case, summary: &Summary) -> String {
    aeration_table(case, summary) + &section_table(case, summary) + &protocol_table(summary)
}

/// Says whether the flow became steady, for a finished run with `time.steady`.
pub fn steadiness(case: &Case, summary: &Summary) -> Option<String> {
    let tolerance = case.steady.filter(|_| summary.status == Status::Finished)?;
    let verdict = match summary.steady {
        true => "became steady",
        false => "was not yet steady",
    };
    let [time, tolerance] = [summary.time, tolerance].map(readable);
    Some(format!(
        "The flow {verdict} at t = {time} s (time.steady = {tolerance})."
    ))
}

/// A table with a row for each probe that has figures, in the case's order. It is empty if none
/// has.
fn table<F, const N: usize>(
    case: &Case,
    figures: &BTreeMap<String, F>,
    headings: [&str; N],
    values: impl Fn(&F) -> [f64; N],
) -> String {
    let Some(longest_name) = figures.keys().map(|name| name.chars().count()).max() else {
        return String::new();
    };
    let width = longest_name.max("probe".len());
    let row = |name: &str, cells: [String; N]| {
        format!(
            "{name:width$}{}\n",
            cells.map(|cell| format!(" {cell:>10}")).concat()
        )
    };
    let cell = |value: f64| match value.is_finite() {
        true => format!("{value:.4}"),
        false => "-".into(),
    };
    let mut table = row("probe", headings.map(String::from));
    for probe in &case.probes {
        if let Some(figures) = figures.get(&probe.name) {
            table += &row(&probe.name, values(figures).map(cell));
        }
    }
    table
}

fn protocol_table(summary: &Summary) -> String {
    let width = summary
        .protocol
        .keys()
        .map(String::len)
        .fold(26, usize::max);
    let line = |(name, &value): (&String, &f64)| {
        let rounded = round_to_digits(value, 5);
        format!("{:width$} {}\n", name.replace('_', " "), readable(rounded))
    };
    summary.protocol.iter().map(line).collect()
}

fn aeration_table(case: &Case, summary: &Summary) -> String {
    let headings = [
        "Y90 (m)",
        "Cmean",
        "Uw (m/s)",
        "V90 (m/s)",
        "q (m²/s)",
        "depth (m)",
        "Y50 (m)",
        "C at bed",
    ];
    let mut table = table(case, &summary.aeration, headings, |figures| {
        figures.values()
    });
    if let Some(inception) = &summary.inception {
        let at = Vec::from_iter(
            inception
                .at
                .iter()
                .map(|&x| readable(round_to_digits(x, 4))),
        );
        let [clear, aerated] = &inception.between;
        table += &format!(
            "The inception point is at ({}) m, between {clear} and {aerated}.\n",
            at.join(", ")
        );
    }
    table
}

fn section_table(case: &Case, summary: &Summary) -> String {
    let headings = ["hold-up", "drop (Pa)", "slugs (Hz)", "speed", "length"];
    let liquid = &case.fluids[case.heaviest_fluid()].name;
    let mut table = table(case, &summary.sections, headings, |at| {
        [
            at.holdup[liquid],
            at.pressure_drop,
            at.slug_frequency,
            at.slug_speed,
            at.slug_length,
        ]
    });
    if let Some(regime) = summary.sections.values().find_map(|at| at.regime) {
        table += &format!("Taitel and Dukler's map gives {regime} flow for these flow rates.\n");
    }
    table
}
