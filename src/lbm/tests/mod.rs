mod back_ends;
mod chunks;
mod fields;
mod free_energy;
mod open_sides;
mod physics;
mod set_up;

use super::Setup;
use crate::case::Case;
use crate::device::testing::cpu;
use crate::parallel::Comm;
use crate::solver::Snapshot;
use crate::testing::{advance, assert_near, parse, solver};

const CHANNEL: &str = include_str!("../../../tests/data/lattice/channel.toml");
const SHEAR: &str = include_str!("../../../tests/data/lattice/shear.toml");
const DUCT: &str = include_str!("../../../tests/data/lattice/duct.toml");
const PLATE: &str = include_str!("../../../tests/data/lattice/plate.toml");
const PHASE: &str = include_str!("../../../tests/data/lattice/phase.toml");
