//! The shapes that fills, solids and boundaries take.

use super::Vector;

#[derive(Debug, Clone)]
pub enum Shape {
    Everywhere,
}

impl Shape {
    /// Points on the surface of a box, sphere or cylinder count as inside.
    pub fn contains(&self, _point: &Vector) -> bool {
        true
    }
}
