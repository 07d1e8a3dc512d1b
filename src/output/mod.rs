//! Everything a run writes.

mod arrays;
mod canvas;
pub mod checkpoint;
pub mod compare;
mod disk;
mod fields;
mod folder;
mod names;
mod page;
mod picture;
mod plot;
mod probe;
mod protocol;
mod recorder;
pub mod report;
mod sections;
mod statistics;
mod summary;
mod table;
mod totals;

pub use arrays::{create_array, without_locks, write_list, write_rows};
pub use disk::{Draft, make_durable, replace_json, replace_text};
pub use folder::Folder;
pub use names::{
    CASE, CHECKPOINTS, FRAMES, PROBES, PROGRESS, SUMMARY, TOTALS, probe_file, probe_suffix,
};
pub use picture::draw_setup;
pub use recorder::{Bookmark, Recorder};
pub use sections::Histories;
pub use statistics::StatisticsFigures;
pub use summary::{Status, Summary};
pub use table::tidy;
