//! The groups of figures in a summary, whatever their names.

use maud::{Markup, html};
use serde_json::{Map, Value};

use crate::output::page::{self, Rows};

/// A table's headings, and the rows that have exactly those.
type Table = (Vec<String>, Rows);

pub fn render(summary: &Value) -> Markup {
    html! { @for group in page::figure_groups(&[summary]) {
        h3 { (page::heading(group)) }
        @for (headings, rows) in tables(&summary[group]) { (page::table(&headings, &rows)) }
    } }
}

fn tables(group: &Value) -> Vec<Table> {
    let mut tables = Vec::new();
    if let Some(members) = group.as_object() {
        add_rows(&mut tables, &[], members);
    }
    tables
}

/// Adds a row for the values of a JSON object, named by its path, and then rows for its
/// sub-objects.
fn add_rows(tables: &mut Vec<Table>, path: &[&str], members: &Map<String, Value>) {
    let figures = members.iter().filter(|(_, value)| !value.is_object());
    if figures.clone().any(|(_, value)| !value.is_null()) {
        let (headings, cells): (Vec<_>, Vec<_>) = figures
            .map(|(name, value)| (name.clone(), page::cell(value)))
            .unzip();
        let row = (path.join(", "), cells);
        match tables.iter_mut().find(|table| table.0 == headings) {
            Some(table) => table.1.push(row),
            None => tables.push((headings, vec![row])),
        }
    }
    for (name, value) in members {
        if let Some(inner) = value.as_object() {
            add_rows(tables, &[path, &[name.as_str()]].concat(), inner);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_with_the_same_figures_share_a_table() {
        let group = serde_json::json!({
            "from": 2,
            "walls": {
                "chute": { "low": { "at": [1, 2], "value": -0.5 }, "shear": null },
                "sill": { "low": { "at": [3, 4], "value": null } },
            },
        });
        let expected = r#"[(["from"], [("", ["2"])]), (["at", "value"], [("walls, chute, low", ["(1, 2)", "-0.5"]), ("walls, sill, low", ["(3, 4)", "–"])])]"#;
        assert_eq!(format!("{:?}", tables(&group)), expected);
    }
}
