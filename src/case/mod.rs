//! The case file: reading it, checking it, and what it describes.

mod capacity;
mod diagnostic;
mod difference;
mod expression;
mod file;
mod fit;
mod formulas;
mod model;
mod node;
mod overrides;
mod quantity;
mod sections;
mod source;
#[cfg(test)]
mod testing;
mod units;

pub use capacity::{shortfall, too_fine};
pub use diagnostic::{InputError, readable};
pub use difference::Difference;
pub use expression::Expression;
pub use formulas::{Formulas, fill_at};
pub use model::*;
pub use source::Source;

use std::path::Path;

impl Case {
    /// Reads and checks a case file; `overrides` are the `key=value` texts of `--set`.
    pub fn load(path: &Path, overrides: &[String]) -> Result<Self, InputError> {
        let decoded = file::read(path)?;
        let mut case = Self::parse(&path.to_string_lossy(), &decoded.text, overrides)
            .map_err(|error| error.with_note(decoded.notice.as_deref()))?;
        case.notices.extend(decoded.notice);
        Ok(case)
    }

    /// As `load`, for a case built into the program; `name` labels it in messages.
    pub fn parse(name: &str, text: &str, overrides: &[String]) -> Result<Self, InputError> {
        let (source, tree) = Source::new(name, text, overrides)?;
        sections::read_case(&tree.into(), source)
    }

    /// The error for an open boundary of which the spacing leaves no face.
    pub fn shut_boundary(&self, entry: usize) -> InputError {
        self.source.error_at(
            &format!("boundary.{entry}"),
            format!(
                "the boundary `{}` opens no part of its side",
                self.boundaries[entry].name
            ),
            "its shape must meet the side over at least a spacing, where no solid and no later \
             boundary covers it",
        )
    }
}
