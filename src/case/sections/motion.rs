//! A solid's `motion`.

use crate::base::diagnostic::Result;
use crate::base::{Expression, Vector};
use crate::case::Motion;
use crate::case::reader::{Node, Section, zero_vector};

pub fn read(node: &Node, dimensions: usize) -> Result<Motion> {
    let section = Section::open_in(node, dimensions)?;
    let shift = section.optional("shift", |n| n.vector_formula(dimensions))?;
    let mut motion = Motion {
        shift: shift.unwrap_or_else(zero_vector),
        angle: Expression::constant(0.0),
        axis: Vector::z(),
        pivot: Vector::zeros(),
    };
    let Some(angle) = section.get("angle") else {
        return section.value("shift").map(|_| motion);
    };
    motion.angle = angle.formula(dimensions)?;
    (_, motion.pivot) = section.vector("pivot", dimensions)?;
    if dimensions == 3 {
        motion.axis = section.value("axis")?.direction(3)?;
    }
    Ok(motion)
}
