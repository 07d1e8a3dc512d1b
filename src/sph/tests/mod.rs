mod aeration;
mod air_band;
mod back_ends;
mod immiscible;
mod initial_pressure;
mod large_boxes;
mod meshes;
mod momentum;
mod physics;
mod properties;
mod setup;
mod slip;
mod sound;
mod tracers;
mod turbulence;
mod two_fluid_boundaries;
mod walls;

use super::Setup;
use crate::base::Vector;
use crate::case::Case;
use crate::commands::examples::Example;
use crate::device::testing::cpu;
use crate::parallel::Comm;
use crate::solver::Snapshot;
use crate::testing::{advance, assert_near, parse, solver};

/// A metre of water in 2D, under a metre of empty space.
const TANK: &str = r#"format = 1
solver = { method = "sph-mixture", spacing = 0.05 }
domain = { min = [0, 0], max = [1, 2], gravity = [0, -9.81] }
time = { end = 1 }
fluids.water = { density = 1000, viscosity = 1e-3 }
[[fill]]
fluid = "water"
box = { min = [0, 0], max = [1, 1] }
"#;

/// Settings that add air to `TANK` as 1 mm bubbles.
const AIR: [&str; 2] = [
    "fluids.air = { density = 1.23, viscosity = 1.9e-5 }",
    "mixture = { dispersed = 'air', diameter = 1e-3 }",
];

const TREATMENTS: [&str; 2] = ["solver.walls='ghost'", "solver.walls='semi-analytical'"];

fn top_speed(flow: &Snapshot) -> f64 {
    flow.velocities.iter().map(Vector::norm).fold(0.0, f64::max)
}

fn example(name: &str, settings: &[&str]) -> Case {
    Example::named(name).unwrap().case(settings)
}

fn setup(case: &Case) -> Setup {
    Setup::new(case, Comm::alone()).unwrap_or_else(|error| panic!("{error}"))
}

fn volume(flow: &Snapshot, fluid: usize) -> f64 {
    flow.element_volume * flow.fractions[fluid].iter().sum::<f64>()
}

fn with_air(settings: &[&str]) -> Case {
    parse(TANK, &[&AIR, settings].concat())
}

fn centroid(flow: &Snapshot, fluid: usize) -> Vector {
    let weighted = flow
        .positions
        .iter()
        .zip(&flow.fractions[fluid])
        .map(|(x, share)| *share * x);
    weighted.sum::<Vector>() * flow.element_volume / volume(flow, fluid)
}

/// The index of the particle closest to a point of the plane.
fn nearest(flow: &Snapshot, x: f64, y: f64) -> usize {
    let distance = |index: &usize| (flow.positions[*index] - Vector::new(x, y, 0.0)).norm();
    let indices = 0..flow.positions.len();
    indices
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .unwrap()
}
