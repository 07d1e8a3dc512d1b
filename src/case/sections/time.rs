//! `[time]`.

use crate::base::diagnostic::Result;
use crate::base::readable;
use crate::case::reader::{Node, Section};

/// The end time, and the tolerance for a steady flow.
pub fn read(section: &Section) -> Result<(f64, Option<f64>)> {
    Ok((
        section.number("end")?,
        section.optional("steady", read_steady)?,
    ))
}

fn read_steady(node: &Node) -> Result<f64> {
    match node.number()? {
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
