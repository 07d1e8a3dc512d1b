//! The case file: reading it, checking it, and what it describes.

mod diagnostic;
mod expression;
mod model;

pub use diagnostic::{InputError, Source};
pub use expression::Expression;
pub use model::*;

use std::path::Path;

impl Case {
    /// Reads and checks a case file; `overrides` are the `key=value` texts of `--set`.
    pub fn load(_path: &Path, _overrides: &[String]) -> Result<Self, InputError> {
        unimplemented!()
    }

    /// As `load`, for a case built into the program; `name` labels it in messages.
    pub fn parse(_name: &str, _text: &str, _overrides: &[String]) -> Result<Self, InputError> {
        unimplemented!()
    }
}
