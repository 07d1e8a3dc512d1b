//! Writes the manual's tables of keys and rules, and tests that they are up to date.
//!
//! A page asks for the keys of a table with the line `<!-- keys: solver -->`, and for the rules
//! with `<!-- keys: rules -->`. All up to the next `<!-- end -->` is generated.

use std::collections::BTreeSet;
use std::fs;

use super::{ABSENT, GIVEN, Key, METHOD, RULES, Rule, TABLES, Table, key, listed};
use crate::base::readable;

const BEGIN: &str = "<!-- keys: ";
const END: &str = "<!-- end -->";
/// It has a section of its own, and is not repeated in the tables that include it.
const SHAPE: &str = "shape";

/// With several tables, each key follows its table's name.
fn table_of_keys(names: &[&str]) -> String {
    let mut text = String::from("| Key | Unit | Default | Meaning |\n|---|---|---|---|\n");
    for &name in names {
        let table = &TABLES[name];
        for key in table.keys().filter(|k| k.owner != SHAPE || name == SHAPE) {
            let label = if names.len() > 1 {
                &key.path
            } else {
                &key.name
            };
            let formula = match key.formula.as_str() {
                "" => "",
                "t" => " *f* (of `t` alone)",
                "xyz" => " *f* (no `t`)",
                _ => " *f*",
            };
            let (unit, default, meaning) = (key.unit(), default(key), meaning(key, table));
            text += &format!("| `{label}`{formula} | {unit} | {default} | {meaning} |\n");
        }
    }
    text.replace("|  |", "| |").replace("|  |", "| |")
}

fn default(key: &Key) -> String {
    match key.default_text() {
        Some(value) => format!("`{value}`"),
        None if key.from_image => "Required without [an image](pores.md#images)".into(),
        None if key.required => "Required".into(),
        None => key.absent.clone(),
    }
}

fn meaning(key: &Key, table: &'static Table) -> String {
    let mut text = key.about.clone();
    if key.kind.starts_with('[') && key.may_be("choice") {
        text = format!("Any of {}. {text}", listed(&key.choices, "`\"", "and"));
    } else if ["choice", "axis", "side"].contains(&key.kind.as_str()) {
        text = format!("{}. {text}", listed(&key.choices(3), "`\"", "or"));
    }
    text += &match key.range {
        Some([0.0, f64::INFINITY]) => " Zero or more.".into(),
        Some([0.0, most]) if key.positive => format!(" Above 0 and at most {most}."),
        Some([least, most]) if least == most => format!(" Always {least}."),
        Some([least, most]) if key.may_be("integer") => format!(" From {least} to {most}."),
        Some([least, most]) => format!(" From {} to {}.", readable(least), readable(most)),
        None if key.positive => " Above zero.".into(),
        None => String::new(),
    };
    if let Some(all) = table.key("type").map(|key| &key.choices) {
        let types = Vec::from_iter(all.iter().filter(|word| key.types.contains(word)));
        if (1..all.len()).contains(&types.len()) {
            text += &format!(" With `type` {}.", listed(&types, "`\"", "or"));
        }
    }
    text + &key.remarks()
}

/// The keys that several tables include have no table's name in a case.
fn as_written(path: &str) -> &'static str {
    let key = key(path);
    match TABLES.values().any(|t| t.include.contains(&key.owner)) {
        true => &key.name,
        false => &key.path,
    }
}

fn row_of_rule(rule: &Rule) -> String {
    let keys = Vec::from_iter(rule.keys.iter().map(|path| as_written(path)));
    let mut subject = listed(&keys, "`", "and");
    if !rule.values.is_empty() {
        subject += &format!(" with {}", listed(&rule.values, "`\"", "or"));
    }
    subject.extend(rule.when.iter().map(|when| format!(" {when}")));
    let need = |(path, values): (&String, &Vec<String>)| match (path.as_str(), &*values[0]) {
        (METHOD, _) => listed(values, "`", "or"),
        ("fluids", "1") if values.len() == 1 => "1 fluid".into(),
        ("fluids", _) => format!("{} fluids", listed(values, "", "or")),
        (_, GIVEN) => format!("`{path}`"),
        (_, ABSENT) => format!("no `{path}`"),
        _ => format!("`{path}` with {}", listed(values, "`\"", "or")),
    };
    let needs = listed(&Vec::from_iter(rule.needs.iter().map(need)), "", "and");
    let otherwise = match (&rule.refusal, &rule.passed_over) {
        (Some(_), _) => "Refused",
        (_, Some(_)) => "Passed over",
        _ => "No effect",
    };
    format!("| {subject} | {needs} | {otherwise} |\n")
}

/// Adds the names that the page asks for to `shown`.
fn regenerated(page: &str, shown: &mut BTreeSet<String>) -> String {
    let Some((before, rest)) = page.split_once(BEGIN) else {
        return page.into();
    };
    let (names, rest) = rest.split_once(" -->").unwrap();
    let table = match names {
        "rules" => {
            let rows = String::from_iter(RULES.iter().map(row_of_rule));
            format!("| Option | Needs | Otherwise |\n|---|---|---|\n{rows}")
        }
        _ => table_of_keys(&Vec::from_iter(names.split(' '))),
    };
    shown.extend(names.split(' ').map(String::from));
    let rest = regenerated(rest.split_once(END).unwrap().1, shown);
    format!("{before}{BEGIN}{names} -->\n\n{table}\n{END}{rest}")
}

#[test]
fn the_manual_has_the_declared_keys_and_rules() {
    let mut shown = BTreeSet::new();
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "md") {
            continue;
        }
        let page = fs::read_to_string(&path).unwrap();
        let fresh = regenerated(&page, &mut shown);
        if fresh != page {
            assert!(
                std::env::var_os("NAPPE_UPDATE_MANUAL").is_some(),
                "the tables of {} are stale. They come from src/case/keys; rewrite them with\n\
                 NAPPE_UPDATE_MANUAL=1 cargo test --profile checks --lib manual",
                path.display()
            );
            fs::write(&path, fresh).unwrap();
        }
    }
    let included = Vec::from_iter(TABLES.values().flat_map(|table| &table.include));
    let tables = TABLES.keys().filter(|name| !included.contains(name));
    for name in tables.map(String::as_str).chain([SHAPE, "rules"]) {
        assert!(shown.contains(name), "no page has {BEGIN}{name} -->");
    }
}
