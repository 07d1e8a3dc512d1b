//! `[output.statistics]`.

use super::read_interval;
use crate::base::diagnostic::Result;
use crate::base::readable;
use crate::case::reader::{Node, Section};
use crate::case::{SolverSettings, StatisticsSettings};
use crate::geometry::Domain;

const MAX_SAMPLES: f64 = 1e7;
/// One rank holds the whole grid.
const MAX_DEFAULT_CELLS: f64 = 4e6;
const MAX_CELLS: f64 = 5e7;

pub fn read(
    node: &Node,
    end_time: f64,
    domain: &Domain,
    solver: &SolverSettings,
) -> Result<StatisticsSettings> {
    let section = Section::open(node)?;
    let from = section.number("from")?;
    if from >= end_time {
        let remark = "is not before time.end, so this run gets no statistics";
        section.value("from")?.notice(remark);
    }
    let spacing = section.optional("spacing", |n| read_spacing(n, domain))?;
    Ok(StatisticsSettings {
        from,
        every: section.optional("every", |n| read_interval(n, end_time, MAX_SAMPLES))?,
        spacing: spacing.unwrap_or_else(|| default_spacing(domain, solver)),
        pressure_margin: section.number("atmospheric_pressure")?
            - section.number("vapour_pressure")?,
    })
}

fn cells(domain: &Domain, spacing: f64) -> f64 {
    let along = |axis: usize| ((domain.max - domain.min)[axis] / spacing).round().max(1.0);
    (0..domain.dimensions).map(along).product()
}

fn read_spacing(node: &Node, domain: &Domain) -> Result<f64> {
    let spacing = node.number()?;
    match cells(domain, spacing) {
        count if count > MAX_CELLS => Err(node.error(
            format!("would make a grid of {} cells", readable(count)),
            format!("the limit is {MAX_CELLS}: give a larger spacing"),
        )),
        _ => Ok(spacing),
    }
}

/// In 3D a kernel average is so costly, and so wide, that every second spacing is enough.
fn default_spacing(domain: &Domain, solver: &SolverSettings) -> f64 {
    let finest = if domain.dimensions == 3 && !solver.method.is_lattice() {
        2.0
    } else {
        1.0
    };
    let fitting =
        (cells(domain, solver.spacing) / MAX_DEFAULT_CELLS).powf(1.0 / domain.dimensions as f64);
    solver.spacing * fitting.ceil().max(finest)
}

#[cfg(test)]
mod tests {
    use crate::case::testing::*;

    #[test]
    fn the_grid_of_a_large_case_is_coarser_than_its_particles() {
        let spacing = |settings| {
            let case = read("[output.statistics]", settings).unwrap();
            (case.output.statistics.unwrap().spacing / case.solver.spacing).round()
        };
        assert_eq!(
            [spacing(&[]), spacing(&["solver.spacing=1e-4"])],
            [1.0, 8.0]
        );
    }

    #[test]
    fn bad_statistics_are_refused() {
        for (line, message, help) in [
            ("spacing = '1 um'", "would make a grid", "larger spacing"),
            ("vapour_pressure = '2 m'", "pressure", "kPa"),
            ("form = 1", "unknown key", "from"),
        ] {
            assert_added_refused(&format!("[output.statistics]\n{line}"), 1, message, help);
        }
    }
}
