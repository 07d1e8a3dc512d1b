//! The case file's JSON schema, with which editors complete and explain keys.

use serde_json::{Map, Value, json};

use super::{Key, RULES, TABLES, TOP_LEVEL, Table, all_keys};

/// Its `x-nappe` holds the model's options and the rules on which combine, for scripts.
pub fn schema() -> Value {
    let definitions = (TABLES.iter()).map(|(name, table)| (name.clone(), of_table(table)));
    let options = all_keys().filter(|key| !key.option_values().is_empty());
    let options = options.map(|key| (key.path.clone(), json!(key.option_values())));
    json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A Nappe case",
        "allOf": [reference(TOP_LEVEL)],
        "if": {
            "required": ["solid"],
            "properties": { "solid": { "contains": { "required": ["image"] } } },
        },
        "else": required_without_image(&TABLES[TOP_LEVEL]),
        "definitions": Map::from_iter(definitions),
        "x-nappe": { "options": Map::from_iter(options), "rules": *RULES },
    })
}

fn reference(table: &str) -> Value {
    json!({ "$ref": format!("#/definitions/{table}") })
}

fn of_table(table: &'static Table) -> Value {
    let required = table.keys().filter(|key| key.required && !key.from_image);
    json!({
        "type": "object",
        "properties": Map::from_iter(table.keys().map(|key| (key.name.clone(), of_key(key)))),
        "required": Vec::from_iter(required.map(|key| &key.name)),
        "additionalProperties": false,
    })
}

fn required_without_image(table: &'static Table) -> Value {
    let required = table.keys().filter(|key| key.from_image);
    let inner = (table.keys().filter(|key| key.required))
        .filter_map(|key| Some((key, key.table()?)))
        .filter(|(_, inner)| inner.keys().any(|key| key.from_image))
        .map(|(key, inner)| (key.name.clone(), required_without_image(inner)));
    json!({
        "required": Vec::from_iter(required.map(|key| &key.name)),
        "properties": Map::from_iter(inner),
    })
}

fn of_key(key: &Key) -> Value {
    let mut description = without_links(&key.about);
    if !key.unit().is_empty() {
        description += &format!(" Unit: {}.", key.unit());
    }
    let kinds = Vec::from_iter(key.kind.split('|').map(|kind| of_kind(key, kind)));
    let mut schema = json!({ "description": description + &key.remarks(), "anyOf": kinds });
    // The declaration's defaults are written alike in TOML and in JSON.
    if let Some(Ok(default)) = key.default_text().map(|text| text.parse()) {
        schema["default"] = default;
    }
    schema
}

fn of_kind(key: &Key, kind: &str) -> Value {
    let inner = || of_kind(key, &kind[1..kind.len() - 1]);
    let table = key.table_name().map(reference);
    match kind {
        _ if kind.starts_with('(') => {
            json!({ "type": "array", "items": inner(), "minItems": 2, "maxItems": 3 })
        }
        _ if kind.starts_with('[') => json!({ "type": "array", "items": inner() }),
        _ if kind.starts_with('{') => json!({ "type": "object", "additionalProperties": inner() }),
        "text" => json!({ "type": "string" }),
        "flag" => json!({ "type": "boolean" }),
        "choice" | "axis" | "side" => json!({ "enum": key.choices(3) }),
        "table" => json!(table),
        "integer" => bounded(key, json!({ "type": "integer" })),
        _ => {
            let quantity = bounded(key, json!({ "type": ["number", "string"] }));
            match table {
                Some(series) => json!({ "anyOf": [quantity, series] }),
                None => quantity,
            }
        }
    }
}

fn bounded(key: &Key, mut schema: Value) -> Value {
    if key.positive {
        schema["exclusiveMinimum"] = json!(0);
    }
    let bounds = key.range.into_iter().flatten().zip(["minimum", "maximum"]);
    for (bound, name) in bounds.filter(|(bound, _)| bound.is_finite()) {
        schema[name] = json!(bound);
    }
    schema
}

/// Keeps the words of each Markdown link.
fn without_links(markdown: &str) -> String {
    let Some((before, after)) = markdown.split_once("](") else {
        return markdown.into();
    };
    let rest = after.split_once(')').unwrap_or_default().1;
    before.replacen('[', "", 1) + &without_links(rest)
}
