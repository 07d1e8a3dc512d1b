//! The text of a case, and the way back from a key to the place that set it.

mod data_files;
mod overrides;
mod paths;

use std::ops::Range;
use std::path::{Path, PathBuf};

use toml_edit::visit_mut::{self, VisitMut};
use toml_edit::{Array, Document, DocumentMut, InlineTable, Item, KeyMut, TomlError, Value};

pub use data_files::DataFile;
use overrides::{Override, entry_index};
pub use paths::locate;

use crate::base::InputError;
use crate::base::diagnostic::Result;

pub const BACKSLASH_HELP: &str =
    "a backslash in double quotes begins an escape; write a path with / or in 'single quotes'";
/// The keys that name files.
const PATH_KEYS: [&str; 2] = ["file", "rating"];

/// The text a case came from, for errors found after it was read.
#[derive(Debug, Clone)]
pub struct Source {
    name: String,
    original: Document<String>,
    overrides: Vec<Override>,
    effective: String,
    pub(super) data_files: Vec<DataFile>,
}

impl Source {
    /// Parses `text` and applies the `--set` arguments. Also returns the resulting tree.
    pub(super) fn new(
        name: &str,
        text: &str,
        settings: &[String],
        locate: &dyn Fn(&Path) -> PathBuf,
    ) -> Result<(Self, InlineTable)> {
        let original = parse(name, text)?;
        let mut edited = original.clone().into_mut();
        let overrides = settings
            .iter()
            .map(|setting| Override::apply(setting, &mut edited))
            .collect::<Result<_>>()?;
        add_default_title(&mut edited, name);
        FilePaths(locate).visit_document_mut(&mut edited);
        let effective = edited.to_string();
        // What runs is read from the text that is saved, so the two cannot differ.
        let tree = parse(&format!("{name} after --set"), &effective)?.into_table();
        let source = Self {
            name: name.to_owned(),
            original,
            overrides,
            effective,
            data_files: Vec::new(),
        };
        Ok((source, tree.into_inline_table()))
    }

    /// An error pointing at a dotted key such as `solver.spacing` or `boundary.1.discharge`, or at
    /// its nearest enclosing table if the file does not have the key.
    pub fn error_at(
        &self,
        key: &str,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> InputError {
        let path: Vec<String> = key.split('.').map(str::to_owned).collect();
        self.error_at_path(&path, message.into(), help.into())
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The case as it runs: the file with `--set` applied and its comments kept.
    pub fn effective_text(&self) -> &str {
        &self.effective
    }

    pub(super) fn record(&mut self, data_files: Vec<DataFile>) {
        if !data_files.is_empty()
            && let Ok(mut document) = self.effective.parse::<DocumentMut>()
        {
            data_files
                .iter()
                .for_each(|data| data.record_in(&mut document));
            self.effective = document.to_string();
        }
        self.data_files = data_files;
    }

    pub(super) fn error_at_path(
        &self,
        path: &[String],
        message: String,
        mut help: String,
    ) -> InputError {
        let (span, in_file) = self.locate(path);
        let responsible = self.overrides.iter().rev().find(|setting| {
            let created_it = !in_file && setting.path.starts_with(path);
            path.starts_with(&setting.path) || created_it
        });
        if let Some(setting) = responsible {
            return setting.error(message, help);
        }
        // A line of the file can be wrong only because --set changed another.
        if !self.overrides.is_empty() {
            let settings: Vec<_> = self.overrides.iter().map(Override::as_typed).collect();
            help += &format!("\nthe file was read with {}", settings.join(" "));
        }
        InputError::quoting(&self.name, self.original.raw(), span, message, help)
    }

    /// The span of as much of `path` as the file has, and whether that is all of it.
    fn locate(&self, path: &[String]) -> (Range<usize>, bool) {
        let mut item = self.original.as_item();
        let mut span = 0..0;
        for segment in path {
            let (key, child) = match item.as_table_like() {
                Some(table) => (table.key(segment), table.get(segment)),
                None => (None, entry_index(item, segment).and_then(|i| item.get(i))),
            };
            let Some(child) = child else {
                return (span, false);
            };
            let parts = [key.and_then(|key| key.span()), child.span()];
            let joined = parts
                .into_iter()
                .flatten()
                .reduce(|key, value| key.start.min(value.start)..key.end.max(value.end));
            span = joined.unwrap_or(span);
            item = child;
        }
        (span, true)
    }
}

/// Rewrites the paths of the files that a case names, because a saved copy lies in another folder.
struct FilePaths<'a>(&'a dyn Fn(&Path) -> PathBuf);

impl FilePaths<'_> {
    fn rewrite(&self, file: &mut Value) {
        if let Some(path) = file.as_str() {
            let decor = file.decor().clone();
            *file = self.0(Path::new(path)).to_string_lossy().as_ref().into();
            *file.decor_mut() = decor;
        }
    }
}

impl VisitMut for FilePaths<'_> {
    fn visit_table_like_kv_mut(&mut self, key: KeyMut<'_>, item: &mut Item) {
        // A fluid or a tracer may be called `file`.
        let table = item
            .as_table_like_mut()
            .filter(|_| !["fractions", "tracers"].contains(&key.get()));
        let name = if key.get() == "level"
            && table
                .as_ref()
                .is_some_and(|table| table.contains_key("rating"))
        {
            "rating"
        } else {
            "file"
        };
        match table.and_then(|table| table.get_mut(name)?.as_value_mut()) {
            Some(Value::Array(files)) => files.iter_mut().for_each(|file| self.rewrite(file)),
            Some(file) => self.rewrite(file),
            None => {}
        }
        visit_mut::visit_table_like_kv_mut(self, key, item);
    }

    /// A series may be a component of a vector.
    fn visit_array_mut(&mut self, array: &mut Array) {
        let tables = array.iter_mut().filter_map(Value::as_inline_table_mut);
        (tables.filter_map(|table| table.get_mut("file"))).for_each(|file| self.rewrite(file));
        visit_mut::visit_array_mut(self, array);
    }
}

/// The title is written into the text, because a saved copy has another file name.
fn add_default_title(document: &mut DocumentMut, name: &str) {
    let stem = Path::new(name).file_stem().unwrap_or_default();
    let title = Item::from(stem.to_string_lossy().as_ref());
    document.entry("title").or_insert(title);
}

fn parse(name: &str, text: &str) -> Result<Document<String>> {
    Document::parse(text.to_owned()).map_err(|error| syntax_error(name, text, &error))
}

fn syntax_error(name: &str, text: &str, error: &TomlError) -> InputError {
    let span = error.span().unwrap_or_default();
    let before = text.get(..span.start).unwrap_or_default();
    let line = text.lines().nth(before.matches('\n').count());
    let line = line.unwrap_or_default();
    let help = if line.contains(['“', '”', '‘', '’', '\u{a0}', '−', '–']) {
        "this line has typographic quotes, dashes or spaces; retype them as plain \" - and space"
    } else if line.contains('\\') && PATH_KEYS.iter().any(|key| line.contains(key)) {
        BACKSLASH_HELP
    } else if error.message().contains("duplicate") {
        "give each key and [table] once; repeated entries take double brackets, as in [[fill]]"
    } else {
        "write key = value, with texts and units in quotes (\"10 mm\") and decimals as in 0.5"
    };
    let message = format!("this is not valid TOML: {}", error.message());
    InputError::quoting(name, text, span, message, help.into())
}

#[cfg(test)]
mod tests {
    use crate::case::Case;
    use crate::case::testing::*;

    #[test]
    fn later_errors_point_at_the_key_or_its_table() {
        let source = tank("[[boundary]]\nside = 'x-'\ntype = 'slip'").source;
        let error = |key| source.error_at(key, "too fine", "try 0.1");
        for (key, line) in [
            ("solver.spacing", 4),
            ("solver.sound_speed", 2),
            ("boundary.0.type", ADDED + 2),
            ("boundary.0.discharge", ADDED),
        ] {
            assert_report(error(key), line, "too fine", "try 0.1");
        }
    }

    #[test]
    fn syntax_errors_quote_their_line() {
        for (text, help) in [
            ("a = 10 mm", "units in quotes"),
            ("a = “b”", "typographic"),
            ("[solver]", "once"),
            (r#"a = { file = "cad\weir.stl" }"#, "single quotes"),
            ("a = [1,\n", "key = value"),
        ] {
            assert_added_refused(text, 0, "not valid TOML", help);
        }
    }

    #[test]
    fn a_very_long_line_is_named_and_not_quoted() {
        let text = format!("format = [{}]", "1, ".repeat(40_000));
        let report = Case::parse("a.toml", &text, &[]).unwrap_err().to_string();
        assert!(
            report.contains("a.toml:1") && report.len() < 300,
            "{report}"
        );
    }

    #[test]
    fn a_file_cut_off_anywhere_is_read_or_refused_without_a_panic() {
        let text = format!("{TANK}{AIR}[probes.'é']\npoint = ['1 µm', 1]\n");
        for (end, _) in text.char_indices() {
            if let Err(error) = Case::parse("cut.toml", &text[..end], &[]) {
                assert!(error.to_string().contains("cut.toml:"), "{error}");
            }
        }
    }
}
