//! A method's part of a checkpoint.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::base::{Error, Result};

/// Gives some rows of a column, so that neither saving nor resuming holds a copy of the whole flow.
pub type ColumnSource<'a> = Box<dyn Fn(Range<usize>) -> Result<Column> + 'a>;

#[derive(Default)]
pub struct SavedState<'a> {
    /// The same on every rank.
    pub numbers: BTreeMap<String, Vec<f64>>,
    /// Of this rank. On the rank count that saved them, a rank gets its own elements back in their
    /// order; on another, it gets an even share.
    pub elements: usize,
    /// Each has a row for each element.
    pub columns: BTreeMap<String, ColumnSource<'a>>,
}

impl SavedState<'_> {
    /// Adds a column that is in memory already.
    pub fn insert(&mut self, name: &str, column: Column) {
        let source = move |rows: Range<usize>| {
            Ok(match &column {
                Column::F32(values) => Column::F32(Vec::from(&values[rows])),
                Column::F64(values) => Column::F64(Vec::from(&values[rows])),
                Column::U64(values) => Column::U64(Vec::from(&values[rows])),
            })
        };
        self.columns.insert(name.into(), Box::new(source));
    }

    pub fn numbers_of<const N: usize>(&self, name: &str) -> Result<[f64; N]> {
        let values = self.numbers.get(name);
        let fitting = values.and_then(|values| values[..].try_into().ok());
        fitting.ok_or_else(|| unfit(name))
    }

    /// `None` if there is no such column.
    pub fn read(&self, name: &str, rows: Range<usize>) -> Result<Option<Column>> {
        let source = self.columns.get(name);
        source.map(|source| source(rows)).transpose()
    }
}

pub fn unfit(name: &str) -> Error {
    Error::Failed(format!(
        "the checkpoint's `{name}` is missing or does not fit its case"
    ))
}

#[derive(Debug, Clone, PartialEq)]
pub enum Column {
    F32(Vec<f32>),
    F64(Vec<f64>),
    U64(Vec<u64>),
}

impl Column {
    pub fn into_reals(self) -> Option<Vec<f64>> {
        match self {
            Self::F32(values) => Some(values.into_iter().map(f64::from).collect()),
            Self::F64(values) => Some(values),
            Self::U64(_) => None,
        }
    }
}
