//! The box that holds the flow, and its gravity.

use super::Shape;
use crate::base::{Expression, Vector, VectorExpression, rounded};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Side {
    pub axis: usize,
    pub upper: bool,
}

impl Side {
    pub fn inward(self) -> Vector {
        Vector::ith(self.axis, if self.upper { -1.0 } else { 1.0 })
    }
}

#[derive(Debug, Clone, Default)]
pub struct Domain {
    pub dimensions: usize,
    pub min: Vector,
    pub max: Vector,
    /// The gravity at the start.
    pub gravity: Vector,
    /// Present if gravity changes with time.
    pub changing_gravity: Option<VectorExpression>,
    pub periodic: [bool; 3],
}

impl Domain {
    pub fn gravity_at(&self, time: f64) -> Vector {
        let at = |formula: &Expression| formula.eval(&Vector::zeros(), time);
        (self.changing_gravity.as_ref()).map_or(self.gravity, |g| g.each_ref().map(at).into())
    }

    /// Points on its sides count as inside.
    pub fn contains(&self, point: &Vector) -> bool {
        let (min, max) = (self.min, self.max);
        Shape::Box { min, max }.contains(point)
    }

    /// A point as messages show it.
    pub fn describe(&self, point: &Vector) -> String {
        let coordinates = point
            .iter()
            .take(self.dimensions)
            .map(|x| format!("{x:.4}"));
        format!("({}) m", coordinates.collect::<Vec<_>>().join(", "))
    }

    /// A box as messages show it, after "reaches".
    pub fn describe_box(&self, bounds: &[Vector; 2]) -> String {
        let [low, high] = bounds.map(|corner| {
            let coordinates = corner.iter().take(self.dimensions);
            Vec::from_iter(
                coordinates.map(|&x| rounded(x + 0.0, if x.abs() < 1e4 { 6 } else { 9 })),
            )
            .join(", ")
        });
        format!("from ({low}) to ({high}) m")
    }

    /// The coordinate of a side along its axis.
    pub fn coordinate_of(&self, side: Side) -> f64 {
        (if side.upper { self.max } else { self.min })[side.axis]
    }

    /// The direction in which levels are measured.
    pub fn up(&self) -> Option<Vector> {
        (-self.balanced_gravity()).try_normalize(0.0)
    }

    /// The lowest and the highest level in it.
    pub fn height_range(&self) -> [f64; 2] {
        let (up, top) = (self.up().unwrap_or_default(), self.highest_corner());
        [up.dot(&(self.min + self.max - top)), up.dot(&top)]
    }

    /// The point's image inside the domain along the periodic axes.
    pub fn wrapped(&self, mut point: Vector) -> Vector {
        for axis in (0..3).filter(|&axis| self.periodic[axis]) {
            let (min, max) = (self.min[axis], self.max[axis]);
            point[axis] = min + (point[axis] - min).rem_euclid(max - min);
        }
        point
    }

    pub fn highest_corner(&self) -> Vector {
        let gravity = self.balanced_gravity();
        Vector::from_fn(|axis, _| if gravity[axis] < 0.0 { self.max } else { self.min }[axis])
    }

    /// The part of gravity that a hydrostatic pressure can balance. Along a periodic axis, gravity
    /// drives a flow instead.
    pub fn balanced_gravity(&self) -> Vector {
        Vector::from_fn(|axis, _| {
            if self.periodic[axis] {
                0.0
            } else {
                self.gravity[axis]
            }
        })
    }
}
