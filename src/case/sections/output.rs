//! `[output]`.

mod statistics;

use crate::base::diagnostic::Result;
use crate::base::readable;
use crate::base::units::TIME;
use crate::case::node::{Node, Section};
use crate::case::{Fluid, OutputSettings, PictureField, SolverSettings};
use crate::geometry::Domain;

/// Each output writes files, so more than this is a slip of the unit.
const MAX_OUTPUTS: f64 = 1e5;

const KEYS: [&str; 3] = ["every", "picture", "statistics"];
const PICTURES: [(&str, PictureField); 3] = [
    ("fraction", PictureField::Fraction),
    ("speed", PictureField::Speed),
    ("pressure", PictureField::Pressure),
];

pub fn read(
    file: &Section,
    end_time: f64,
    fluids: &[Fluid],
    domain: &Domain,
    solver: &SolverSettings,
) -> Result<OutputSettings> {
    let has_fractions = fluids.len() > 1;
    let mut output = OutputSettings {
        every: end_time / 10.0,
        picture: if has_fractions {
            PictureField::Fraction
        } else {
            PictureField::Speed
        },
        statistics: None,
    };
    let Some(section) = file.optional("output", |n| n.section(&KEYS))? else {
        return Ok(output);
    };
    if let Some(node) = section.get("every") {
        output.every = read_interval(&node, end_time, MAX_OUTPUTS)?;
    }
    if let Some(node) = section.get("picture") {
        output.picture = node.choice(&PICTURES)?;
        if output.picture == PictureField::Fraction && !has_fractions {
            let help = "use \"speed\" or \"pressure\"";
            return Err(node.error("cannot show a fraction with only one fluid", help));
        }
    }
    output.statistics = section.optional("statistics", |n| {
        statistics::read(n, end_time, domain, solver)
    })?;
    Ok(output)
}

/// The index of the fluid that is to count as the water.
pub fn read_liquid(node: &Node, fluids: &[Fluid]) -> Result<usize> {
    node.position_in(&super::fluids::names(fluids))
}

/// An `every` that comes round at `most` so many times in the run.
pub fn read_interval(node: &Node, end_time: f64, most: f64) -> Result<f64> {
    let every = node.positive(TIME)?;
    let count = (end_time / every).round();
    if count > most {
        return Err(node.error(
            format!("would make {} outputs by time.end", readable(count)),
            format!(
                "the limit is {most}: give at least {} s",
                readable(end_time / most)
            ),
        ));
    }
    Ok(every)
}

#[cfg(test)]
mod tests {
    use crate::case::PictureField;
    use crate::case::testing::*;

    #[test]
    fn defaults_follow_the_end_time_and_the_fluids() {
        let output = tank("").output;
        assert_eq!((output.every, output.picture), (0.5, PictureField::Speed));
        assert_eq!(tank(AIR).output.picture, PictureField::Fraction);
        let four = lattice_tank(&format!("{OIL}{GAS_AND_BRINE}"));
        assert_eq!(four.output.picture, PictureField::Fraction);
    }

    #[test]
    fn bad_output_settings_are_refused() {
        for (line, message, help) in [
            ("every = 0", "above zero", "50 ms"),
            ("every = '1 us'", "5000000 outputs", "at least 5e-5 s"),
            ("picture = 'fraction'", "only one fluid", "speed"),
        ] {
            assert_added_refused(&format!("[output]\n{line}"), 1, message, help);
        }
    }
}
