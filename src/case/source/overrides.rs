//! `--set key=value`: edits to a case from the command line.

use toml_edit::{DocumentMut, Item, Table, Value};

use crate::base::InputError;
use crate::base::diagnostic::{Result, suggest};

/// More than any key of a case has.
const MAX_SEGMENTS: usize = 8;

#[derive(Debug, Clone)]
pub struct Override {
    argument: String,
    /// The key, with entries of lists given by index.
    pub path: Vec<String>,
}

impl Override {
    pub fn apply(argument: &str, document: &mut DocumentMut) -> Result<Self> {
        let mut setting = Self {
            argument: argument.to_owned(),
            path: Vec::new(),
        };
        let (key, value) = argument.split_once('=').unwrap_or_default();
        let segments: Vec<_> = key
            .split('.')
            .map(|segment| segment.trim().trim_matches(['"', '\'']))
            .collect();
        if value.trim().is_empty() || segments.contains(&"") || segments.len() > MAX_SEGMENTS {
            return Err(setting.error(
                "--set needs a key and a value",
                "write --set key=value, such as --set solver.spacing=10mm",
            ));
        }
        let value = setting.parse_value(value.trim())?;
        let mut item = document.as_item_mut();
        for segment in segments {
            item = setting.descend(item, segment)?;
        }
        setting.replace(item, value)?;
        Ok(setting)
    }

    pub fn as_typed(&self) -> String {
        format!("--set {}", self.argument)
    }

    pub fn error(&self, message: impl Into<String>, help: impl Into<String>) -> InputError {
        let text = self.as_typed();
        let span = text.len() - self.argument.len()..text.len();
        InputError::quoting("command line", &text, span, message.into(), help.into())
    }

    /// What is not TOML is a text, unless it was plainly meant as a list, a table or a quotation.
    fn parse_value(&self, text: &str) -> Result<Value> {
        match text.parse::<Value>() {
            Ok(value) => Ok(value),
            Err(error) if text.starts_with(['[', '{', '"', '\'']) => Err(self.error(
                format!("this is not a valid TOML value: {}", error.message()),
                "shells remove quotes, so quote it all: --set 'domain.periodic=[\"x\"]'",
            )),
            Err(_) => Ok(text.into()),
        }
    }

    /// The child of `item` called `segment`; a key that is missing starts as an empty table.
    fn descend<'a>(&mut self, item: &'a mut Item, segment: &str) -> Result<&'a mut Item> {
        let parent = self.path.join(".");
        if item.is_array() || item.is_array_of_tables() {
            let help = list_entries(item, segment);
            let index = entry_index(item, segment);
            self.path.extend(index.map(|index| index.to_string()));
            let entry = index.and_then(|index| item.get_mut(index));
            return entry
                .ok_or_else(|| self.error(format!("`{parent}` has no entry `{segment}`"), help));
        }
        self.path.push(segment.to_owned());
        let mut empty = Table::new();
        empty.set_implicit(true);
        let empty = if item.is_inline_table() {
            empty.into_inline_table().into()
        } else {
            Item::Table(empty)
        };
        match item.as_table_like_mut() {
            Some(table) => Ok(table.entry(segment).or_insert(empty)),
            None => Err(self.error(
                format!("`{parent}` is a single value and has no key `{segment}`"),
                format!("write --set {parent}=VALUE"),
            )),
        }
    }

    /// Keeps the comments around what is replaced, and a table's place in the file.
    fn replace(&self, item: &mut Item, value: Value) -> Result<()> {
        match (item, value) {
            (Item::Table(table), Value::InlineTable(keys)) => {
                table.clear();
                table.set_implicit(false);
                table.set_dotted(table.is_dotted() && !keys.is_empty());
                table.extend(keys);
                table.fmt();
            }
            // An empty implicit table is one that `descend` has just made.
            (Item::Table(table), _) if !(table.is_implicit() && table.is_empty()) => {
                let key = self.path.join(".");
                return Err(self.error(
                    format!("`{key}` is a table"),
                    format!("set one of its keys: --set {key}.KEY=VALUE"),
                ));
            }
            (item, mut value) => {
                let old_decor = item.as_value().map(|old| old.decor().clone());
                *value.decor_mut() = old_decor.unwrap_or_default();
                *item = Item::Value(value);
            }
        }
        Ok(())
    }
}

fn entry_names(list: &Item) -> Vec<Option<&str>> {
    let entries = (0..).map_while(|index: usize| list.get(index));
    entries.map(|entry| entry.get("name")?.as_str()).collect()
}

/// The entry of a list that `segment` stands for: its index or its `name`.
pub fn entry_index(list: &Item, segment: &str) -> Option<usize> {
    let names = entry_names(list);
    let index = segment.parse().ok().filter(|&index| index < names.len());
    index.or_else(|| names.iter().position(|name| *name == Some(segment)))
}

fn list_entries(list: &Item, segment: &str) -> String {
    let names = entry_names(list);
    let indices: Vec<_> = (0..names.len()).map(|index| index.to_string()).collect();
    let mut known: Vec<_> = indices.iter().map(String::as_str).collect();
    known.extend(names.into_iter().flatten());
    if known.is_empty() {
        return "the list is empty; set it as a whole".into();
    }
    suggest(segment, "entries", &known)
}

#[cfg(test)]
mod tests {
    use crate::case::testing::*;
    use crate::case::{Case, Precision};

    const INLET: &str =
        "[[boundary]]\nname = 'inlet'\nside = 'x-'\ntype = 'discharge'\ndischarge = 1 # gauged\n";

    #[test]
    fn settings_reach_the_case_and_its_saved_text() {
        let case = read(
            INLET,
            &[
                "solver.spacing=10mm",
                "solver.precision = f64",
                "domain.max.1=3",
                "boundary.0.discharge=0.1",
                "boundary.inlet.discharge=min(t, 1)",
                "output.every=0.25",
                "probes.gauge.line.from=[0, 0]",
                "probes.gauge.line.to=[0, 1]",
                "probes.gauge.line.points=3",
                "fluids.air={density = 1, viscosity = 2e-5}",
                "fluids.water={density = 998, viscosity = 1e-3}",
                "mixture={dispersed = 'air', slip = [0, 1]}",
                "boundary.inlet.fluid=water",
                "fill.0={fractions = {air = 0.5}}",
                "fill.0.box.min=[0, 0]",
                "fill.0.box.max=[1, 1]",
            ],
        )
        .unwrap();
        let text = case.source.effective_text();
        assert!(
            text.contains("discharge = \"min(t, 1)\" # gauged"),
            "{text}"
        );
        let again = Case::parse("case.toml", text, &[]).unwrap();
        assert_eq!(again.source.effective_text(), text);
        for case in [&case, &again] {
            assert_eq!((case.title.as_str(), case.solver.spacing), ("tank", 0.01));
            assert_eq!(case.solver.precision, Precision::F64);
            assert_eq!((case.domain.max.y, case.output.every), (3.0, 0.25));
            assert_eq!(case.fluids[0].density, 998.0);
            assert_eq!(case.probes[0].points.len(), 3);
        }
    }

    #[test]
    fn a_new_table_stays_with_its_entry() {
        let settings = ["fill.0.sphere.centre=[0, 0]", "fill.0.sphere.radius=1"];
        let fills = read("[[fill]]", &settings).unwrap().fills;
        let far = [1.0, 2.0, 0.0].into();
        assert!(!fills[0].shape.contains(&far) && fills[1].shape.contains(&far));
    }

    #[test]
    fn a_bad_setting_is_blamed_on_the_command_line() {
        for (setting, message, help) in [
            ("solver.spacing", "a key and a value", "key=value"),
            ("solver.spacing=", "a key and a value", "key=value"),
            ("solver..spacing=1", "a key and a value", "key=value"),
            ("solver.spacing=-1", "above zero", "10 mm"),
            ("solver.spaceing=1", "unknown key", "`spacing`?"),
            ("outptu.every=1", "unknown key `outptu`", "`output`?"),
            ("solver.spacing.x=1", "single value", "solver.spacing=VALUE"),
            ("domain.periodic=[x]", "not a valid TOML value", "shells"),
            ("domain.max=[1, true]", "`domain.max.1`", "a number in m"),
            ("boundary.1.side=x+", "no entry `1`", "0, inlet"),
            ("boundary.inlte.side=x+", "no entry", "`inlet`?"),
            ("boundary.inlet.side=up", "`boundary.0.side`", "x-, x+"),
            ("boundary.0=3", "is a table", "boundary.0.KEY"),
            ("solid.0.type=slip", "must be a list", "[[solid]]"),
        ] {
            let report = read(INLET, &[setting]).unwrap_err().to_string();
            let quoted = format!("--set {setting}");
            assert_mentions(&report, &["command line", &quoted, message, help]);
        }
    }

    #[test]
    fn an_error_in_the_file_keeps_its_line_and_lists_the_settings() {
        let settings = ["solver.courant=0.5", "domain.max=[1, 1]"];
        let error = read("[probes.top]\npoint = [1, 2]", &settings).unwrap_err();
        assert_report(error, ADDED + 1, "outside", "--set domain.max=[1, 1]");
    }
}
