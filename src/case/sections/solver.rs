//! `[solver]`.

use crate::base::diagnostic::Result;
use crate::base::{AXES, readable};
use crate::case::fit::{self, FIT_TOLERANCE};
use crate::case::reader::{Node, Section};
use crate::case::{Method, SolverSettings};
use crate::geometry::Domain;

/// `voxel` is that of the case's scan, if it has one.
pub fn read(section: &Section, domain: &Domain, voxel: Option<f64>) -> Result<SolverSettings> {
    let method = section.choice("method")?;
    let fits = |voxel: &f64| fit::lengths(domain).all(|length| fit::divides(*voxel, length));
    let spacing = match (section.get("spacing"), voxel.filter(fits)) {
        (None, Some(voxel)) => voxel,
        _ => read_spacing(&section.value("spacing")?, domain, method)?,
    };
    let number = |name| section.optional(name, Node::number);
    let default_smoothing = if domain.dimensions == 2 { 2.0 } else { 1.3 };
    Ok(SolverSettings {
        method,
        spacing,
        precision: section.choice("precision")?,
        turbulence: section.choice("turbulence")?,
        reference_speed: number("reference_speed")?,
        sound_speed: section.if_used("sound_speed", Node::number)?,
        time_step: section.if_used("time_step", Node::number)?,
        smoothing: number("smoothing")?.unwrap_or(default_smoothing),
        courant: section.number("courant")?,
        walls: match section.if_used("walls", Node::choice)? {
            Some(walls) => walls,
            None => section.emptied().choice("walls")?,
        },
    })
}

fn read_spacing(node: &Node, domain: &Domain, method: Method) -> Result<f64> {
    let spacing = node.number()?;
    for (axis, name) in AXES[..domain.dimensions].iter().enumerate() {
        let length = domain.max[axis] - domain.min[axis];
        let count = length / spacing;
        let extent = format!("{} m along {name}", readable(length));
        if count < 1.0 - FIT_TOLERANCE {
            return Err(node.error(
                format!("is wider than the domain, which measures {extent}"),
                "a plain number is in metres; for millimetres, write a text such as \"10 mm\"",
            ));
        }
        if fit::divides(spacing, length) {
            continue;
        }
        if method.is_lattice() {
            return Err(node.error(
                format!(
                    "must fit a whole number of times into the {extent}, as lattice cells are cubes"
                ),
                ways_to_fit(domain, spacing),
            ));
        }
        if domain.periodic[axis] {
            let [finer, coarser] = [count.ceil(), count.floor()].map(|n| readable(length / n));
            return Err(node.error(
                format!("must fit a whole number of times into the periodic {extent}"),
                format!("the nearest spacings that fit are {finer} and {coarser}"),
            ));
        }
    }
    Ok(spacing)
}

fn ways_to_fit(domain: &Domain, spacing: f64) -> String {
    match fit::near_spacings(domain, spacing)[..] {
        [finer, coarser] => format!(
            "the nearest spacings that fit every axis are {} and {}",
            readable(finer),
            readable(coarser)
        ),
        [only] => format!(
            "the nearest spacing that fits every axis is {}",
            readable(only)
        ),
        _ => {
            let misfits = fit::lengths(domain)
                .zip(AXES)
                .filter(|&(length, _)| !fit::divides(spacing, length));
            let remedies = misfits.map(|(length, name)| {
                let below = (length / spacing).floor().max(1.0);
                let [shorter, longer] = [below, below + 1.0].map(|n| readable(n * spacing));
                format!("{shorter} or {longer} m along {name}")
            });
            format!(
                "no spacing near this one fits every axis; make the domain measure {}",
                remedies.collect::<Vec<_>>().join(", and ")
            )
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::case::testing::{self, *};
    use crate::case::{Precision, Turbulence, keys};

    #[test]
    fn defaults_follow_the_dimension() {
        let solver = tank("").solver;
        assert_eq!((solver.smoothing, solver.courant), (2.0, 0.6));
        assert_eq!(solver.precision, Precision::F32);
        assert_eq!(solver.turbulence, Turbulence::None);
        assert_eq!(testing::read("", &IN_3D).unwrap().solver.smoothing, 1.3);
    }

    #[test]
    fn each_method_has_the_name_that_chooses_it() {
        for name in keys::key(keys::METHOD).choices(3) {
            let case = testing::read("", &[&format!("solver.method={name}")]).unwrap();
            assert_eq!(case.solver.method.name(), name);
        }
    }

    #[test]
    fn bad_settings_are_refused() {
        assert_line_refused(
            3,
            "method = 'lbm-phasefield'",
            "cannot be",
            "`lbm-phase-field`?",
        );
        assert_line_refused(4, "spacing = 10", "wider than the domain", "metres");
        for (line, message, help) in [
            ("precision = 64", "must be a text", "f32, f64"),
            ("turbulence = 'k-eps'", "cannot be", "`k-epsilon`?"),
            ("smoothing = 1", "out of range", "from 1.2 to 3"),
            ("courant = 0", "above zero", "0.5"),
            ("courant = 1.5", "out of range", "to 1"),
            ("sound_speed = -1", "above zero", "m/s"),
        ] {
            assert_line_refused(4, &format!("spacing = 0.1\n{line}"), message, help);
        }
    }

    #[test]
    fn the_spacings_offered_for_a_periodic_axis_work() {
        let periodic = TANK.replace("gravity = [0, -9.81]", "periodic = ['x']");
        let help = "0.0294117647 and 0.0303030303";
        assert_refused(&periodic.replace("0.1", "0.03"), 4, "1 m along x", help);
        let settings = ["domain.periodic=['x']", "solver.spacing=0.0294117647"];
        assert!(testing::read("", &settings).is_ok());
    }

    #[test]
    fn keys_of_another_method_are_passed_over() {
        let step = "solver.time_step=2 ms";
        let particles = testing::read("", &[step]).unwrap();
        assert_eq!(particles.solver.time_step, None);
        assert_mentions(
            &particles.notices[0],
            &["`solver.time_step` is passed over"],
        );

        let settings = [
            LATTICE,
            step,
            "solver.sound_speed=9",
            "solver.smoothing=2",
            "solver.courant=1",
        ];
        let lattice = testing::read("", &settings).unwrap();
        assert_eq!(
            (lattice.solver.time_step, lattice.solver.sound_speed),
            (Some(0.002), None)
        );
        assert_eq!(lattice.notices.len(), 3);
        assert_mentions(
            &lattice.notices.concat(),
            &["sound_speed", "smoothing", "courant", "lbm-colour"],
        );
    }

    #[test]
    fn a_lattice_has_no_turbulence_model() {
        let text = lattice_text(&[("[domain]", "turbulence = 'k-epsilon'\n[domain]")]);
        assert_refused(
            &text,
            5,
            "k-epsilon, which lbm-colour does not have",
            "\"none\"",
        );
    }

    #[test]
    fn lattice_cells_must_fit_every_axis() {
        for (max, spacing, help) in [
            (
                "[1, 2]",
                "0.03",
                "every axis are 0.0294117647 and 0.0303030303",
            ),
            ("[1, 1.25]", "0.1", "every axis are 0.0833333333 and 0.125"),
            ("[1, 2]", "0.6", "every axis is 0.5"),
            ("[1, 2.013]", "0.1", "measure 2 or 2.1 m along y"),
            (
                "[1.05, 2.013]",
                "0.1",
                "1 or 1.1 m along x, and 2 or 2.1 m along y",
            ),
        ] {
            let text = lattice_text(&[("0.1", spacing), ("[1, 2]", max)]);
            assert_refused(&text, 4, "lattice cells are cubes", help);
        }
        assert!(testing::read("", &[LATTICE, "solver.spacing=0.0294117647"]).is_ok());
    }
}
