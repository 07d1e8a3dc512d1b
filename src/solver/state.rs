//! A method's part of a checkpoint.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::base::{Error, Result};

/// Reads a range of a column's rows, so that neither saving nor resuming copies the whole flow.
pub type ColumnSource<'a> = Box<dyn Fn(Range<usize>) -> Result<SavedColumn> + 'a>;

#[derive(Default)]
pub struct SavedState<'a> {
    /// Named values that are the same on every rank.
    pub numbers: BTreeMap<String, Vec<f64>>,
    /// The number of this rank's elements. With the rank count that saved them, a rank gets its own
    /// elements back in order; with another, it gets an even share.
    pub elements: usize,
    /// Named arrays with a row for each element.
    pub columns: BTreeMap<String, ColumnSource<'a>>,
}

impl SavedState<'_> {
    /// Adds a column that is in memory already.
    pub fn insert(&mut self, name: &str, column: SavedColumn) {
        let source = move |rows: Range<usize>| {
            Ok(match &column {
                SavedColumn::F32(values) => SavedColumn::F32(Vec::from(&values[rows])),
                SavedColumn::F64(values) => SavedColumn::F64(Vec::from(&values[rows])),
                SavedColumn::U64(values) => SavedColumn::U64(Vec::from(&values[rows])),
            })
        };
        self.columns.insert(name.into(), Box::new(source));
    }

    /// Fails unless the state has exactly `N` values of that name.
    pub fn numbers_of<const N: usize>(&self, name: &str) -> Result<[f64; N]> {
        let values = self.numbers.get(name);
        let fitting = values.and_then(|values| values[..].try_into().ok());
        fitting.ok_or_else(|| checkpoint_mismatch(name))
    }

    /// Reads some rows of a column, or gives `None` if there is no such column.
    pub fn read(&self, name: &str, rows: Range<usize>) -> Result<Option<SavedColumn>> {
        let source = self.columns.get(name);
        source.map(|source| source(rows)).transpose()
    }
}

/// The error for an entry of a checkpoint that is missing or has the wrong size or type.
pub fn checkpoint_mismatch(name: &str) -> Error {
    Error::Failed(format!(
        "the checkpoint's `{name}` is missing or does not fit its case"
    ))
}

#[derive(Debug, Clone, PartialEq)]
pub enum SavedColumn {
    F32(Vec<f32>),
    F64(Vec<f64>),
    U64(Vec<u64>),
}

impl SavedColumn {
    pub fn into_reals(self) -> Option<Vec<f64>> {
        match self {
            Self::F32(values) => Some(values.into_iter().map(f64::from).collect()),
            Self::F64(values) => Some(values),
            Self::U64(_) => None,
        }
    }
}
