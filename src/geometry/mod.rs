//! Shapes and the space they describe.

mod shape;

pub use shape::Shape;

/// A point or a direction; z is zero in a 2D case.
pub type Vector = nalgebra::Vector3<f64>;
