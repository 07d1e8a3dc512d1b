//! Everything a run writes.

mod aeration;
mod arrays;
mod canvas;
mod disk;
mod fields;
mod folder;
mod mean;
mod picture;
mod plot;
mod probe;
mod recorder;
mod summary;
mod table;
mod totals;

pub use aeration::AerationFigures;
pub use arrays::{create_array, write_list, write_rows};
pub use disk::{Draft, make_durable, replace_json};
pub use folder::{CHECKPOINTS, Folder};
pub use picture::draw_setup;
pub use plot::{Plot, Series, Style};
pub use recorder::{Bookmark, Recorder};
pub use summary::{Status, Summary};
pub use table::tidy;

const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];
