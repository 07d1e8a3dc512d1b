//! The prescribed motion of a rigid solid, such as a gate.

use nalgebra::{Isometry3, Translation3};

use crate::base::{Expression, Vector, VectorExpression};

/// A turn, and then a shift. Its formulas depend on time alone.
#[derive(Debug, Clone)]
pub struct Motion {
    pub shift: VectorExpression,
    /// In degrees, right-handed about `axis`.
    pub angle: Expression,
    /// A unit vector.
    pub axis: Vector,
    pub pivot: Vector,
}

impl Motion {
    /// Takes a point of the solid's shape to where it is at that time.
    pub fn pose(&self, time: f64) -> Isometry3<f64> {
        let at = |formula: &Expression| formula.eval(&Vector::zeros(), time);
        let turn = Isometry3::rotation(at(&self.angle).to_radians() * self.axis);
        let shift = Vector::from(self.shift.each_ref().map(at));
        Translation3::from(self.pivot + shift) * turn * Translation3::from(-self.pivot)
    }
}
