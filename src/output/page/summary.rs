//! The entries of `summary.json` as table cells. It is read as plain JSON, so any version's will
//! do.

use serde_json::Value;

use super::{Rows, number};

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
