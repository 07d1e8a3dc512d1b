//! The parts that the pages of `report` and `compare` share. maud escapes every text in them.

mod pictures;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use serde_json::Value;

pub use pictures::Picture;

use crate::base::readable;

/// The tag that tells Nappe's pages from the user's files.
pub const SIGNATURE: &str = r#"<meta name="generator" content="Nappe">"#;
/// A page fetches nothing, so it can be sent on.
const POLICY: &str =
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
const COST: [(&str, &str); 10] = [
    ("status", "Status"),
    ("time", "Simulated time (s)"),
    ("elements", "Particles or cells"),
    ("steps", "Steps"),
    ("wall_seconds", "Wall time (s)"),
    ("updates_per_second", "Updates a second"),
    ("backend", "Back end"),
    ("device", "Device"),
    ("ranks", "Ranks"),
    ("threads", "Threads"),
];

/// The columns of a table that say when and where.
pub const COORDINATES: [&str; 4] = ["time", "x", "y", "z"];

/// The rows of a table, each with its name and its cells.
pub type Rows = Vec<(String, Vec<String>)>;

pub fn document(title: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                (PreEscaped(SIGNATURE))
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body { h1 { (title) } (body) }
        }
    };
    page.into_string()
}

pub fn table(headings: &[impl AsRef<str>], rows: &Rows) -> Markup {
    html! { div.wide { table {
        @if !headings.is_empty() {
            tr { th {} @for heading in headings { th { (heading.as_ref()) } } }
        }
        @for (name, cells) in rows { tr { th { (name) } @for cell in cells { td { (cell) } } } }
    } } }
}

/// A number to four significant digits, or a dash if it is not finite.
pub fn number(value: f64) -> String {
    match format!("{value:.3e}").parse() {
        Ok(rounded) if value.is_finite() => readable(rounded),
        _ => "–".into(),
    }
}

/// The rows of the table of costs, with a cell for each summary.
pub fn cost(summaries: &[&Value]) -> Rows {
    let row = |(key, name): (&str, &str)| (name.into(), cells(summaries, &[key]));
    COST.map(row).into()
}

/// Every figure that any summary has in a group, such as `sections`, with a cell for each summary.
pub fn figures(summaries: &[&Value], group: &str) -> Rows {
    fn leaves<'a>(value: &'a Value, path: Vec<&'a str>, found: &mut Vec<Vec<&'a str>>) {
        match value.as_object() {
            Some(members) => (members.iter())
                .for_each(|(name, value)| leaves(value, [&path[..], &[name]].concat(), found)),
            None if !value.is_null() && !found.contains(&path) => found.push(path),
            None => {}
        }
    }
    let mut paths = Vec::new();
    for summary in summaries {
        leaves(&summary[group], vec![group], &mut paths);
    }
    let row = |path: &Vec<&str>| (path[1..].join(", "), cells(summaries, path));
    paths.iter().map(row).collect()
}

/// The names of the groups of figures, in the order in which the summaries first have them.
pub fn figure_groups<'a>(summaries: &[&'a Value]) -> Vec<&'a str> {
    let mut groups = Vec::new();
    for (name, value) in summaries.iter().filter_map(|s| s.as_object()).flatten() {
        let has_figures = value.as_object().is_some_and(|group| !group.is_empty());
        if has_figures && !groups.contains(&name.as_str()) {
            groups.push(name.as_str());
        }
    }
    groups
}

/// A key such as `wall_loads` as a heading.
pub fn heading(key: &str) -> String {
    let mut letters = key.chars();
    let initial = letters.next().into_iter().flat_map(char::to_uppercase);
    String::from_iter(initial.chain(letters)).replace('_', " ")
}

/// The texts in a summary's list, such as `warnings`.
pub fn texts(list: &Value) -> impl Iterator<Item = &str> {
    let entries = list.as_array().into_iter().flatten();
    entries.filter_map(Value::as_str)
}

fn cells(summaries: &[&Value], path: &[&str]) -> Vec<String> {
    let find = |&summary: &&Value| cell(path.iter().fold(summary, |value, key| &value[key]));
    summaries.iter().map(find).collect()
}

pub fn cell(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Bool(truth) => truth.to_string(),
        Value::Number(whole) if whole.is_u64() => whole.to_string(),
        Value::Array(parts) => format!("({})", Vec::from_iter(parts.iter().map(cell)).join(", ")),
        other => number(other.as_f64().unwrap_or(f64::NAN)),
    }
}
