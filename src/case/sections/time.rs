//! `[time]`.

use crate::base::diagnostic::Result;
use crate::base::readable;
use crate::base::units::{NUMBER, TIME};
use crate::case::Method;
use crate::case::node::Node;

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

#[cfg(test)]
mod tests {
    use crate::case::testing::*;

    #[test]
    fn only_a_lattice_can_stop_at_a_steady_flow() {
        assert_eq!(
            read("", &[LATTICE, "time.steady=1e-6"]).unwrap().steady,
            Some(1e-6)
        );
        assert_line_refused(
            10,
            "end = 5\nsteady = 1e-6",
            "sph-mixture cannot detect",
            "remove it",
        );
        for tolerance in ["0", "1", "-1e-6"] {
            let text = lattice_text(&[("end = 5", &format!("end = 5\nsteady = {tolerance}"))]);
            assert_refused(&text, 11, "above 0 and below 1", "1e-6");
        }
    }
}
