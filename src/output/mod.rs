//! Everything that is written or drawn: a run's files, its checkpoints, and the pages about it.

pub mod checkpoint;
pub mod compare;
mod fields;
mod files;
mod number;
mod page;
mod picture;
mod recorder;
pub mod report;
mod statistics;
mod summary;
mod tables;

pub use files::atomic::{create_folder, replace_json, replace_text};
pub use files::folder::OutputFolder;
pub use number::{remove_round_off, round_to_digits};
pub use picture::draw_setup;
pub use recorder::Recorder;
pub use statistics::write_statistics;
pub use summary::{Status, Summary};
