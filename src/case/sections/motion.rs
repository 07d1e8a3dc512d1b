//! A solid's `motion`.

use crate::base::diagnostic::Result;
use crate::base::units::{ANGLE, LENGTH, NUMBER};
use crate::base::{Expression, Vector};
use crate::case::node::Node;
use crate::case::quantity::{at_rest, vector_example};
use crate::case::{Method, Motion};

pub fn read(node: &Node, dimensions: usize, method: Method) -> Result<Motion> {
    if method.is_lattice() {
        return Err(node.error(
            format!("moves a solid, which {} cannot do", method.name()),
            "use method = \"sph-mixture\" or \"sph-immiscible\"",
        ));
    }
    let keys = ["shift", "angle", "pivot", "axis"];
    let section = node.section(&keys[..dimensions + 1])?;
    let shift = section.optional("shift", |n| n.vector_formula(dimensions, LENGTH, &["t"]))?;
    let mut motion = Motion {
        shift: shift.unwrap_or_else(at_rest),
        angle: Expression::constant(0.0),
        axis: Vector::z(),
        pivot: Vector::zeros(),
    };
    let Some(angle) = section.get("angle") else {
        section.require("shift", "[0, \"0.1*t\"]")?;
        section.restrict_to(&["shift"], "a motion without an `angle`")?;
        return Ok(motion);
    };
    motion.angle = angle.formula(ANGLE, &["t"])?;
    let pivot = section.require("pivot", &vector_example(dimensions))?;
    motion.pivot = pivot.vector(dimensions, LENGTH)?;
    if dimensions == 3 {
        let axis = section.require("axis", "[0, 1, 0]")?;
        let no_direction = || axis.error("has no direction", "give one, such as [0, 1, 0]");
        motion.axis = (axis.vector(3, NUMBER)?.try_normalize(0.0)).ok_or_else(no_direction)?;
    }
    Ok(motion)
}
