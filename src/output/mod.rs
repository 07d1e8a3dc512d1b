//! Everything a run writes.

mod aeration;
mod canvas;
mod fields;
mod folder;
mod mean;
mod picture;
mod plot;
mod probe;
mod summary;
mod table;
mod totals;

pub use aeration::AerationFigures;
pub use fields::Fields;
pub use folder::{Folder, replace_json};
pub use picture::{Frames, draw_setup};
pub use plot::{Plot, Series, Style};
pub use probe::ProbeFiles;
pub use summary::{Status, Summary};
pub use table::tidy;
pub use totals::Totals;

const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];
