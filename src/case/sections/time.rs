//! `[time]`.

use crate::case::Method;
use crate::case::diagnostic::{Result, readable};
use crate::case::node::Node;
use crate::case::units::{NUMBER, TIME};

/// The end time, and the tolerance for a steady flow.
pub fn read(node: &Node, method: Method) -> Result<(f64, Option<f64>)> {
    let section = node.section(&["end", "steady"])?;
    let end = section.require("end", "5")?.positive(TIME)?;
    Ok((end, section.optional("steady", |n| read_steady(n, method))?))
}

fn read_steady(node: &Node, method: Method) -> Result<f64> {
    if !method.is_lattice() {
        return Err(node.error(
            format!(
                "asks to stop at a steady flow, which {} cannot detect",
                method.name()
            ),
            "remove it, and the run goes on to time.end",
        ));
    }
    match node.quantity(NUMBER)? {
        tolerance if tolerance > 0.0 && tolerance < 1.0 => Ok(tolerance),
        other => Err(node.error(
            format!("must be above 0 and below 1, not {}", readable(other)),
            "give the relative change at which the flow counts as steady, such as 1e-6",
        )),
    }
}
