//! The data files that a case has read. Its saved copy records what they held, so that a run does
//! not go on with other data.

use std::path::PathBuf;

use toml_edit::{DocumentMut, Item};

/// The data behind one table with a `file` key.
#[derive(Debug, Clone)]
pub struct DataFile {
    pub key: Vec<String>,
    pub files: Vec<PathBuf>,
    /// The checksum of the numbers read, so that it does not matter how the files were saved.
    pub checksum: String,
    /// The checksum that the table gives, as it does in a saved case.
    pub recorded: Option<String>,
}

impl DataFile {
    pub fn record_in(&self, document: &mut DocumentMut) {
        let table = self
            .key
            .iter()
            .try_fold(document.as_item_mut(), |item, part| {
                match item.is_table_like() {
                    true => item.get_mut(part),
                    false => item.get_mut(part.parse::<usize>().ok()?),
                }
            });
        let is_inline = table.as_ref().is_some_and(|table| table.is_inline_table());
        if let Some(table) = table.and_then(Item::as_table_like_mut) {
            table.insert("checksum", self.checksum.as_str().into());
            // Tidying a table under a heading would drop its comments.
            if is_inline {
                table.fmt();
            }
        }
    }
}
