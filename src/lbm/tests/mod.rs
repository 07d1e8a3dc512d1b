mod back_ends;
mod physics;
mod pieces;
mod set_up;

use super::{Layout, start};
use crate::case::Case;
use crate::device::Device;
use crate::device::testing::cpu;
use crate::parallel::Comm;
use crate::run::{Snapshot, Solver};
use crate::testing::{advance, assert_near, parse};

const CHANNEL: &str = include_str!("../../../tests/data/lattice/channel.toml");
const SHEAR: &str = include_str!("../../../tests/data/lattice/shear.toml");
const DUCT: &str = include_str!("../../../tests/data/lattice/duct.toml");

fn solver<'a>(case: &'a Case, device: &Device) -> Box<dyn Solver + 'a> {
    Layout::new(case, Comm::alone())
        .and_then(|layout| start(case, layout, device, Comm::alone()))
        .unwrap_or_else(|error| panic!("{error}"))
}
