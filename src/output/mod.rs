//! Everything a run writes.

mod aeration;
mod arrays;
mod canvas;
mod cavitation;
mod columns;
mod disk;
mod energy;
mod extent;
mod fields;
mod folder;
mod mean;
mod names;
mod picture;
mod plot;
mod probe;
mod protocol;
mod recorder;
mod sections;
mod statistics;
mod summary;
mod table;
mod totals;

pub use aeration::AerationFigures;
pub use arrays::{create_array, without_locks, write_list, write_rows};
pub use cavitation::{CavitationFigures, CavitationPlace};
pub use columns::Columns;
pub use disk::{Draft, make_durable, replace_json, replace_text};
pub use folder::Folder;
pub use names::{
    CASE, CHECKPOINTS, FRAMES, PROBES, PROGRESS, SUMMARY, TOTALS, probe_file, probe_suffix,
};
pub use picture::draw_setup;
pub use plot::{Plot, Series, Style};
pub use recorder::{Bookmark, Recorder};
pub use sections::Histories;
pub use statistics::{Maps, StatisticsFigures};
pub use summary::{Status, Summary};
pub use table::{Row, tidy};

const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];
