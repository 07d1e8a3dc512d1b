//! `[domain]`.

use super::shapes::read_corners;
use crate::base::diagnostic::Result;
use crate::base::units::ACCELERATION;
use crate::base::{Expression, Vector};
use crate::case::reader::Section;
use crate::geometry::{Domain, Voxels};

/// Without corners of its own, the domain is that of the `scan`.
pub fn read(file: &Section, scan: Option<&Voxels>) -> Result<Domain> {
    if let (None, Some(scan)) = (file.get("domain"), scan) {
        return Ok(around(scan));
    }
    let section = file.table("domain")?;
    let mut domain = match (scan, section.get("min").or(section.get("max"))) {
        (Some(scan), None) => around(scan),
        _ => read_box(&section)?,
    };
    let dimensions = domain.dimensions;
    if let Some(node) = section.get("gravity") {
        domain.changing_gravity = Some(node.vector_formula(dimensions)?);
        domain.gravity = domain.gravity_at(0.0);
        if !domain.gravity.norm().is_finite() {
            return Err(node.error("is not finite at t = 0", ACCELERATION.help()));
        }
        (domain.changing_gravity).take_if(|g| !g.iter().any(Expression::depends_on_time));
    }
    for axis in section.value("periodic")?.list("[\"x\"]")? {
        let periodic = &mut domain.periodic[axis.index(dimensions)?];
        if std::mem::replace(periodic, true) {
            return Err(axis.error("repeats an axis", "name each axis once"));
        }
    }
    Ok(domain)
}

fn around(scan: &Voxels) -> Domain {
    let (dimensions, (min, mut max)) = (scan.dimensions(), scan.corners());
    if dimensions == 2 {
        max.z = min.z;
    }
    closed_box(dimensions, (min, max))
}

fn closed_box(dimensions: usize, (min, max): (Vector, Vector)) -> Domain {
    Domain {
        dimensions,
        min,
        max,
        gravity: Vector::zeros(),
        changing_gravity: None,
        periodic: [false; 3],
    }
}

fn read_box(section: &Section) -> Result<Domain> {
    let corner = section.value("min")?;
    let forms = "[x, y] for a 2D case or [x, y, z] for a 3D one";
    let dimensions = corner.list(forms)?.len();
    if !(2..=3).contains(&dimensions) {
        let problem = format!("must have 2 or 3 components, not {dimensions}");
        return Err(corner.error(problem, format!("write it as {forms}")));
    }
    Ok(closed_box(
        dimensions,
        read_corners(section, dimensions, false)?,
    ))
}

#[cfg(test)]
mod tests {
    use crate::base::Vector;
    use crate::case::testing::*;

    #[test]
    fn three_components_make_a_3d_case() {
        let settings = [IN_3D[0], "domain.periodic=['z']", "domain.max.0=50 cm"];
        let domain = read("", &settings).unwrap().domain;
        assert_eq!((domain.dimensions, domain.gravity), (3, Vector::zeros()));
        assert_eq!(domain.max, Vector::new(0.5, 2.0, 3.0));
        assert_eq!(domain.periodic, [false, false, true]);
    }

    #[test]
    fn bad_domains_are_refused() {
        for (line, text, message, help) in [
            (6, "min = [0]", "2 or 3 components", "[x, y, z]"),
            (7, "max = [1, 2, 3]", "2 components, not 3", "[x, y]"),
            (7, "max = [1, 0]", "above `min` along y", "above 0"),
            (8, "gravity = [0, '1 m/s']", "an acceleration", "m/s2"),
            (8, "periodic = ['z']", "cannot be \"z\"", "x, y"),
            (8, "periodic = ['x', 'x']", "repeats", "once"),
            (8, "periodic = 'x'", "must be a list", "[\"x\"]"),
        ] {
            assert_line_refused(line, text, message, help);
        }
    }
}
