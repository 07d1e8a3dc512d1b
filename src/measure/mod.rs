//! What is measured of a flow: probes, statistics, aeration, slugs and protocols.

pub mod aeration;
mod columns;
pub mod energy;
pub mod extent;
mod instruments;
mod level;
mod load;
pub mod mean;
mod movers;
pub mod pipe;
mod plot;
pub mod protocol;
mod row;
mod statistics;
mod sums;
mod surface;
mod tap;
mod wall_stress;

pub use columns::Columns;
pub use instruments::{Instruments, Reading};
pub use plot::{Plot, Series, Style};
pub use row::Row;
pub use statistics::{EarlierStatistics, Maps, SamplingState, Statistics};
pub use sums::{CellSums, PressureSums, Sums, WallSums};

use crate::base::Vector;
use crate::case::Case;
use crate::case::walls::{patch_at, solid_at};

/// Whether the point lies neither in a fixed solid nor behind an open patch.
fn is_free(case: &Case, point: &Vector) -> bool {
    solid_at(case, point).is_none() && patch_at(case, point).is_none()
}
