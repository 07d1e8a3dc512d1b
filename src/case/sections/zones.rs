//! `[[refine]]`.

use super::shapes::read_corners;
use crate::base::diagnostic::Result;
use crate::base::readable;
use crate::case::reader::{Node, Section};
use crate::case::{SolverSettings, Zone};
use crate::geometry::Domain;

/// A particle's volume is counted in parts of 2^-30, which leaves 15 bits for the finest in 3D.
const MAX_LEVEL: i32 = 5;

pub fn read(file: &Section, domain: &Domain, solver: &SolverSettings) -> Result<Vec<Zone>> {
    let entries = file.entries("refine")?;
    entries
        .iter()
        .map(|entry| read_zone(entry, domain, solver))
        .collect()
}

fn read_zone(entry: &Node, domain: &Domain, solver: &SolverSettings) -> Result<Zone> {
    let section = Section::open(entry)?;
    let (corners, spacing) = (section.value("box")?, section.value("spacing")?);
    let (min, max) = read_corners(&Section::open(&corners)?, domain.dimensions, false)?;
    if (0..domain.dimensions)
        .any(|axis| max[axis] <= domain.min[axis] || min[axis] >= domain.max[axis])
    {
        let whole = domain.describe_box(&[domain.min, domain.max]);
        return Err(corners.error(
            "lies outside the domain",
            format!("the domain reaches {whole}"),
        ));
    }
    let halvings = (solver.spacing / spacing.number()?).log2();
    let level = (halvings.round() as i32).clamp(1, MAX_LEVEL);
    if (halvings - f64::from(level)).abs() > 1e-3 {
        let allowed = (1..=MAX_LEVEL).map(|level| readable(solver.spacing / f64::from(1 << level)));
        return Err(spacing.error(
            format!(
                "must be solver.spacing over a power of two, from 2 to {}",
                1 << MAX_LEVEL
            ),
            format!(
                "use one of {} m, or change solver.spacing with it",
                Vec::from_iter(allowed).join(", ")
            ),
        ));
    }
    Ok(Zone {
        level: level as usize,
        min: min.sup(&domain.min),
        max: max.inf(&domain.max),
    })
}

#[cfg(test)]
mod tests {
    use crate::base::Vector;
    use crate::case::testing::*;

    const SPACING: &str = "solver.spacing=0.02";

    fn zone(corners: &str, spacing: &str) -> String {
        format!("[[refine]]\nbox = {{ {corners} }}\nspacing = {spacing}")
    }

    #[test]
    fn a_zone_is_snapped_and_wrapped_in_the_levels_between() {
        let case = read(
            &zone("min = [0.403, -1], max = [0.6, 0.2]", "'5 mm'"),
            &[SPACING],
        )
        .unwrap();
        let spacing = |x, y| case.spacing_at(&Vector::new(x, y, 0.0));
        assert_eq!(
            [0.29, 0.31, 0.399, 0.401].map(|x| spacing(x, 0.0)),
            [0.02, 0.01, 0.01, 0.005]
        );
        assert_eq!(
            [0.19, 0.29, 0.31].map(|y| spacing(0.5, y)),
            [0.005, 0.01, 0.02]
        );
        assert!(
            case.levels()
                .map(|level| level.solver.spacing)
                .eq([0.02, 0.01, 0.005])
        );
    }

    #[test]
    fn bad_zones_are_refused() {
        let inside = "min = [0, 0], max = [0.5, 0.5]";
        for (text, message) in [
            (zone(inside, "0.007"), "power of two"),
            (zone(inside, "0.02"), "power of two"),
            (zone(inside, "0.04"), "power of two"),
            (zone(inside, "0.0003125"), "from 2 to 32"),
            (zone(inside, "0"), "above zero"),
            (
                zone("min = [50, 0], max = [60, 1]", "0.01"),
                "outside the domain",
            ),
            (zone("min = [0, 0], max = [0, 1]", "0.01"), "must be above"),
            ("[[refine]]\nspacing = 0.01".into(), "needs `box`"),
        ] {
            let error = read(&text, &[SPACING]).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }
}
