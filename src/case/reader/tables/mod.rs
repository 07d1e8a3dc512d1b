//! Reads the tables that a case names: series of time, and ratings.

mod columns;
pub mod rating;
pub mod series;
#[cfg(test)]
mod tests;
mod times;

use super::{Node, Section};
use crate::base::InputError;
use crate::base::diagnostic::Result;
use crate::case::formats::kind::foreign_kind;
use crate::case::formats::table::Table;
use crate::case::formats::text::read_text;

const MAX_FILE_MIB: usize = 64;

/// A table, with the keys that say how to read it.
struct TableFile<'a> {
    section: &'a Section<'a>,
    /// The key that names the file.
    file: &'a Node<'a>,
    table: Table<'a>,
}

fn file_error(file: &Node, problem: String, help: &str) -> InputError {
    let path = file.value.as_str().unwrap_or_default();
    file.error(format!("names {path}, which {problem}"), help)
}

/// Calls `read` with the table that `file` names. `layout` says what such a table looks like.
fn with_table<T>(
    section: &Section,
    file: &Node,
    layout: &str,
    read: impl FnOnce(&TableFile) -> Result<T>,
) -> Result<T> {
    let path = file.path()?;
    let unreadable = |problem| match foreign_kind(path) {
        Some(kind) => file_error(file, format!("is {kind}"), "save the table as CSV"),
        None => file_error(file, problem, layout),
    };
    let text = read_text(path, MAX_FILE_MIB)
        .map_err(|problem| unreadable(format!("cannot be read: {problem}")))?;
    let mut table = Table::parse(&text.text).map_err(unreadable)?;
    table.decimal = section
        .optional("decimal", Node::word)?
        .and_then(|mark| mark.chars().next());
    read(&TableFile {
        section,
        file,
        table,
    })
}

impl TableFile<'_> {
    /// `problem` follows "which".
    fn error(&self, problem: String, help: &str) -> InputError {
        file_error(self.file, problem, help)
    }
}
