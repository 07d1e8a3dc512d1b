//! What every other layer needs: errors, units, formulas, vectors and boxes of cells.

pub mod diagnostic;
mod error;
pub mod expression;
mod region;
mod say;
mod text;
pub mod units;

pub use diagnostic::InputError;
pub use error::{Error, Result};
pub use expression::{Expression, VectorExpression};
pub use region::{Cell, Region, stepped};
pub(crate) use say::say;
pub use text::{encoding_of, is_comment, printable, readable, rounded};

/// A point or a direction; z is zero in a 2D case.
pub type Vector = nalgebra::Vector3<f64>;

pub const AXES: [&str; 3] = ["x", "y", "z"];
