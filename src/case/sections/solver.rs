//! `[solver]`.

use crate::base::diagnostic::Result;
use crate::base::units::{LENGTH, NUMBER, SPEED, TIME};
use crate::base::{AXES, readable};
use crate::case::fit::{self, FIT_TOLERANCE};
use crate::case::node::{Node, Section};
use crate::case::{Method, Precision, SolverSettings, Turbulence, WallTreatment};
use crate::geometry::Domain;

const KEYS: [&str; 10] = [
    "method",
    "spacing",
    "precision",
    "turbulence",
    "reference_speed",
    "sound_speed",
    "time_step",
    "smoothing",
    "courant",
    "walls",
];
const WALLS: [(&str, WallTreatment); 2] = [
    ("ghost", WallTreatment::Ghost),
    ("semi-analytical", WallTreatment::SemiAnalytical),
];
const PRECISIONS: [(&str, Precision); 2] = [("f32", Precision::F32), ("f64", Precision::F64)];
const TURBULENCE_MODELS: [(&str, Turbulence); 2] = [
    ("none", Turbulence::None),
    ("k-epsilon", Turbulence::KEpsilon),
];

/// `voxel` is that of the case's scan, if it has one.
pub fn read(node: &Node, domain: &Domain, voxel: Option<f64>) -> Result<SolverSettings> {
    let section = node.section(&KEYS)?;
    let method = section.require("method", "\"sph-mixture\"")?;
    let method = method.choice(&Method::ALL.map(|method| (method.name(), method)))?;
    let precision = section.optional("precision", |n| n.choice(&PRECISIONS))?;
    let turbulence = section.optional("turbulence", |n| read_turbulence(n, method))?;
    let smoothing = section.optional("smoothing", |n| n.number_in(1.2..=3.0))?;
    let courant = section.optional("courant", |n| n.check_range(n.positive(NUMBER)?, 0.0..=1.0))?;
    let sound_speed = section.optional("sound_speed", |n| n.positive(SPEED))?;
    let time_step = section.optional("time_step", |n| n.positive(TIME))?;
    let walls = section.optional("walls", |n| n.choice(&WALLS))?;
    pass_over_other_methods(&section, method);
    let extent = domain.max - domain.min;
    let fits = |voxel: &f64| (0..domain.dimensions).all(|axis| fit::divides(*voxel, extent[axis]));
    let spacing = match (section.get("spacing"), voxel.filter(fits)) {
        (None, Some(voxel)) => voxel,
        _ => read_spacing(&section.require("spacing", "\"10 mm\"")?, domain, method)?,
    };
    Ok(SolverSettings {
        method,
        spacing,
        precision: precision.unwrap_or(Precision::F32),
        turbulence: turbulence.unwrap_or(Turbulence::None),
        reference_speed: section.optional("reference_speed", |n| n.positive(SPEED))?,
        sound_speed: sound_speed.filter(|_| !method.is_lattice()),
        time_step: time_step.filter(|_| method.is_lattice()),
        smoothing: smoothing.unwrap_or(if domain.dimensions == 2 { 2.0 } else { 1.3 }),
        courant: courant.unwrap_or(0.6),
        walls: (walls.filter(|_| !method.is_lattice())).unwrap_or(WallTreatment::SemiAnalytical),
    })
}

fn read_turbulence(node: &Node, method: Method) -> Result<Turbulence> {
    match node.choice(&TURBULENCE_MODELS)? {
        Turbulence::KEpsilon if method != Method::SphMixture => Err(node.error(
            format!("asks for k-epsilon, which {} does not have", method.name()),
            "use turbulence = \"none\", or method = \"sph-mixture\"",
        )),
        turbulence => Ok(turbulence),
    }
}

fn pass_over_other_methods(section: &Section, method: Method) {
    let keys: &[&str] = if method.is_lattice() {
        &["sound_speed", "smoothing", "courant", "walls"]
    } else {
        &["time_step"]
    };
    for node in keys.iter().filter_map(|key| section.get(key)) {
        node.pass_over(method);
    }
}

fn read_spacing(node: &Node, domain: &Domain, method: Method) -> Result<f64> {
    let spacing = node.positive(LENGTH)?;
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
    use super::*;
    use crate::case::testing::{self, *};

    #[test]
    fn defaults_follow_the_dimension() {
        let solver = tank("").solver;
        assert_eq!((solver.smoothing, solver.courant), (2.0, 0.6));
        assert_eq!(solver.precision, Precision::F32);
        assert_eq!(solver.turbulence, Turbulence::None);
        assert_eq!(testing::read("", &IN_3D).unwrap().solver.smoothing, 1.3);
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
