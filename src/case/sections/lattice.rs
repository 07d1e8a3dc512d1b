//! `[lattice]`.

use crate::base::AXES;
use crate::base::diagnostic::Result;
use crate::base::units::SPEED;
use crate::case::node::Section;
use crate::case::{Collision, LatticeSettings, Method, TensionModel, ViscosityAverage, Wetting};

const KEYS: [&str; 7] = [
    "collision",
    "tension",
    "viscosity_average",
    "wetting",
    "sharpness",
    "smoothing_steps",
    "velocity",
];
const COLLISIONS: [(&str, Collision); 2] = [("mrt", Collision::Mrt), ("bgk", Collision::Bgk)];
const TENSION_MODELS: [(&str, TensionModel); 2] = [
    ("continuum-force", TensionModel::ContinuumForce),
    ("perturbation", TensionModel::Perturbation),
];
const VISCOSITY_AVERAGES: [(&str, ViscosityAverage); 6] = [
    ("bounded-harmonic", ViscosityAverage::BoundedHarmonic),
    ("kinematic-harmonic", ViscosityAverage::KinematicHarmonic),
    ("harmonic", ViscosityAverage::Harmonic),
    ("arithmetic", ViscosityAverage::Arithmetic),
    ("geometric", ViscosityAverage::Geometric),
    ("dominant", ViscosityAverage::Dominant),
];
const WETTINGS: [(&str, Wetting); 2] =
    [("smooth", Wetting::Smooth), ("standard", Wetting::Standard)];

const DEFAULTS: LatticeSettings = LatticeSettings {
    collision: Collision::Mrt,
    tension: TensionModel::ContinuumForce,
    viscosity_average: ViscosityAverage::BoundedHarmonic,
    wetting: Wetting::Smooth,
    sharpness: 0.7,
    smoothing_steps: 100,
    velocity: None,
};

pub fn read(file: &Section, method: Method, dimensions: usize) -> Result<LatticeSettings> {
    let Some(section) = file.optional("lattice", |node| node.section(&KEYS))? else {
        return Ok(DEFAULTS);
    };
    let collision = section.optional("collision", |n| n.choice(&COLLISIONS))?;
    let tension = section.optional("tension", |n| n.choice(&TENSION_MODELS))?;
    let average = section.optional("viscosity_average", |n| n.choice(&VISCOSITY_AVERAGES))?;
    let wetting = section.optional("wetting", |n| n.choice(&WETTINGS))?;
    let sharpness = section.optional("sharpness", |n| n.number_in(0.1..=1.0))?;
    let steps = section.optional("smoothing_steps", |n| n.whole_number_in(0..=100_000))?;
    let velocity = section.optional("velocity", |n| {
        n.vector_formula(dimensions, SPEED, &AXES[..dimensions])
    })?;
    if let (Method::LbmPhaseField, Some(node)) = (method, section.get("velocity")) {
        let problem = format!("is not available in {}", method.name());
        return Err(node.error(problem, "use method = \"lbm-colour\""));
    }
    if method != Method::LbmColour {
        section.node.pass_over(method);
        return Ok(DEFAULTS);
    }
    Ok(LatticeSettings {
        collision: collision.unwrap_or(DEFAULTS.collision),
        tension: tension.unwrap_or(DEFAULTS.tension),
        viscosity_average: average.unwrap_or(DEFAULTS.viscosity_average),
        wetting: wetting.unwrap_or(DEFAULTS.wetting),
        sharpness: sharpness.unwrap_or(DEFAULTS.sharpness),
        smoothing_steps: steps.unwrap_or(DEFAULTS.smoothing_steps),
        velocity,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::case::testing::*;

    const ALL: &str = "[lattice]\ncollision = 'bgk'\ntension = 'perturbation'\nwetting = 'standard'
        viscosity_average = 'dominant'\nsharpness = 1\nsmoothing_steps = 0\nvelocity = ['-y', '2 cm/s']";

    #[test]
    fn every_key_replaces_its_default() {
        let plain = lattice_tank("").lattice;
        assert_eq!(
            (plain.collision, plain.sharpness, plain.smoothing_steps),
            (Collision::Mrt, 0.7, 100)
        );
        let given = lattice_tank(ALL).lattice;
        assert_eq!(
            (given.collision, given.tension),
            (Collision::Bgk, TensionModel::Perturbation)
        );
        assert_eq!(
            (given.viscosity_average, given.wetting),
            (ViscosityAverage::Dominant, Wetting::Standard)
        );
        assert_eq!((given.sharpness, given.smoothing_steps), (1.0, 0));
        assert_eq!(given.velocity.unwrap()[1].as_constant(), Some(0.02));
    }

    #[test]
    fn particles_check_the_section_and_pass_over_it() {
        assert_mentions(&tank(ALL).notices[0], &["`lattice` is passed over"]);
        assert_added_refused("[lattice]\nsharpness = 2", 1, "out of range", "to 1");
    }

    #[test]
    fn bad_settings_are_refused() {
        for (line, message, help) in [
            ("colision = 'bgk'", "unknown key", "`collision`?"),
            ("collision = 'trt'", "cannot be", "mrt, bgk"),
            ("tension = 0.07", "must be a text", "continuum-force"),
            ("sharpness = 0", "out of range", "from 0.1 to 1"),
            ("smoothing_steps = -1", "out of range", "from 0 to 100000"),
            (
                "smoothing_steps = 1.5",
                "a whole number",
                "from 0 to 100000",
            ),
            ("velocity = ['t', 0]", "depend on `t`", "x, y"),
        ] {
            assert_lattice_refused(&format!("[lattice]\n{line}"), message, help);
        }
    }
}
