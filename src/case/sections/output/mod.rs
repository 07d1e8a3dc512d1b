//! `[output]`.

mod statistics;

use super::tracers::undeclared;
use crate::base::diagnostic::Result;
use crate::base::readable;
use crate::case::reader::{Node, Section};
use crate::case::{Fluid, OutputSettings, PictureField, SolverSettings, Tracer};
use crate::geometry::Domain;

/// Each output writes files, so more than this is a mistake in the unit.
const MAX_OUTPUTS: f64 = 1e5;

pub fn read(
    file: &Section,
    end_time: f64,
    fluids: &[Fluid],
    tracers: &[Tracer],
    domain: &Domain,
    solver: &SolverSettings,
) -> Result<OutputSettings> {
    let section = file.table("output")?;
    let every = section.optional("every", |n| read_interval(n, end_time, MAX_OUTPUTS))?;
    let default_picture = match fluids.len() {
        1 => PictureField::Speed,
        _ => PictureField::Fraction,
    };
    let read_tracer = |node: &Node| match tracers {
        [] => Err(undeclared(node)),
        _ => node.position_in(&Vec::from_iter(tracers.iter().map(|t| t.name.as_str()))),
    };
    let tracer = section.if_used("tracer", read_tracer)?;
    if let (Some(node), Some(_)) = (section.get("tracer"), tracer.and(section.get("picture"))) {
        node.notice("is passed over, as `picture` is given");
    }
    let default_picture = tracer.map_or(default_picture, PictureField::Tracer);
    let read_statistics = |node: &Node| statistics::read(node, end_time, domain, solver);
    Ok(OutputSettings {
        every: every.unwrap_or(end_time / 10.0),
        picture: (section.optional("picture", Node::choice)?).unwrap_or(default_picture),
        statistics: section.optional("statistics", read_statistics)?,
    })
}

/// An `every` that fits at `most` so many times into the run.
pub fn read_interval(node: &Node, end_time: f64, most: f64) -> Result<f64> {
    let every = node.number()?;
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
