//! The case, as it ran.

use maud::{Markup, html};
use toml::Value;

use super::run_folder::RunFolder;
use crate::case::Case;
use crate::output::files::names::CASE;
use crate::output::page::{self, EmbeddedImage};
use crate::output::picture::render_setup;
use crate::solver::Snapshot;

/// These sections are listed first, in this order.
const FIRST_SECTIONS: [&str; 7] = [
    "solver", "domain", "time", "fluids", "fill", "solid", "boundary",
];
/// Longer values, such as polygons, are cut short.
const MAX_CHARACTERS: usize = 160;

pub fn render(run: &RunFolder) -> Markup {
    let mut sections = Vec::from_iter(&run.case);
    // Each probe is described above its plots.
    sections.retain(|(key, _)| !["format", "title", "probes"].contains(&key.as_str()));
    sections.sort_by_key(|(key, _)| FIRST_SECTIONS.iter().take_while(|k| *k != key).count());
    html! {
        @if let Some(picture) = picture(run) { (picture.captioned("Solids, openings and probes")) }
        @if !run.case_text.is_empty() {
            dl { @for (key, section) in sections { @for (name, entry) in entries(key, section) {
                dt { (name) } dd { (describe(entry)) }
            } } }
            details { summary { "The whole case file" } pre { (run.case_text) } }
        }
    }
}

/// The set-up without its fluid, which would take as long to lay out as it did for the run. There
/// is no picture for a lattice, which needs its cells, nor for a case whose files are gone.
fn picture(run: &RunFolder) -> Option<EmbeddedImage> {
    let case = Case::load(&run.folder.join(CASE), &[]).ok();
    let case = case.filter(|case| !case.solver.method.is_lattice())?;
    let empty = Snapshot {
        fractions: vec![Vec::new(); case.fluids.len()],
        ..Snapshot::default()
    };
    run.ok_or_note(EmbeddedImage::drawn(render_setup(&case, &empty)))
}

/// A section's lines, each with its label.
fn entries<'a>(key: &str, section: &'a Value) -> Vec<(String, &'a Value)> {
    let label = page::heading(key);
    let listed = |(index, entry): (usize, &'a Value)| match entry.get("name") {
        Some(Value::String(name)) => (format!("{label} {name}"), entry),
        _ => (format!("{label} {index}"), entry),
    };
    let fluid = |(name, fluid)| (format!("Fluid {name}"), fluid);
    match section {
        Value::Array(list) => list.iter().enumerate().map(listed).collect(),
        Value::Table(fluids) if key == "fluids" => fluids.iter().map(fluid).collect(),
        _ => vec![(label, section)],
    }
}

/// An entry of the case on one line.
pub fn describe(entry: &Value) -> String {
    let Value::Table(keys) = entry else {
        let text = entry.as_str().map_or_else(|| entry.to_string(), Into::into);
        return shorten(text);
    };
    let pair = |(key, value): (&String, &Value)| match value {
        Value::Table(_) => format!("{key} = {{ {} }}", describe(value)),
        _ => format!("{key} = {}", describe(value)),
    };
    let pairs = keys.iter().filter(|(key, _)| *key != "name").map(pair);
    Vec::from_iter(pairs).join("; ")
}

fn shorten(text: String) -> String {
    match text.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
