//! `[lattice]`.

use crate::case::diagnostic::Result;
use crate::case::node::Section;
use crate::case::quantity::AXES;
use crate::case::units::SPEED;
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
const VISCOSITY_AVERAGES: [(&str, ViscosityAverage); 5] = [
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
    viscosity_average: ViscosityAverage::KinematicHarmonic,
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
    if !method.is_lattice() {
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
