//! The case file: reading it, checking it, and what it describes.

mod capacity;
mod difference;
mod fit;
mod formats;
pub mod keys;
mod model;
#[cfg(test)]
mod properties;
mod reader;
mod sections;
mod source;
#[cfg(test)]
pub mod testing;
pub mod walls;

pub use capacity::{check_gpu_memory, memory_shortfall_message, spacing_too_fine};
pub use difference::Difference;
pub use keys::schema;
pub use model::*;
#[cfg(test)]
pub use reader::chosen_options;
pub use source::Source;

use std::path::{Path, PathBuf};

use crate::base::InputError;
use crate::geometry::Voxels;

impl Case {
    /// Reads and checks a case file; `overrides` are the `key=value` texts of `--set`.
    pub fn load(path: &Path, overrides: &[String]) -> Result<Self, InputError> {
        let decoded = formats::text::read_case(path)?;
        let mut case = Self::parse_at(path, &decoded.text, overrides)
            .map_err(|error| error.with_note(decoded.notice.as_deref()))?;
        case.notices.extend(decoded.notice);
        Ok(case)
    }

    /// As `load`, for a file that would hold `text`.
    pub fn parse_at(path: &Path, text: &str, overrides: &[String]) -> Result<Self, InputError> {
        let locate = |file: &Path| source::locate(&path.with_file_name(""), file);
        Self::read(&path.to_string_lossy(), text, overrides, &locate)
    }

    /// As `load`, for a case built into the program; `name` labels it in messages.
    pub fn parse(name: &str, text: &str, overrides: &[String]) -> Result<Self, InputError> {
        Self::read(name, text, overrides, &Path::to_owned)
    }

    /// The case that an earlier run saved. A data file that has moved since is taken from this one.
    pub fn earlier(
        &self,
        name: &str,
        text: &str,
        overrides: &[String],
    ) -> Result<Self, InputError> {
        let locate = |file: &Path| {
            let others = self.source.data_files.iter().flat_map(|data| &data.files);
            let mut own = self
                .images()
                .map(Voxels::path)
                .chain(others.map(PathBuf::as_path));
            let moved = own.find(|own| !file.exists() && own.file_name() == file.file_name());
            moved.unwrap_or(file).to_owned()
        };
        Self::read(name, text, overrides, &locate)
    }

    fn read(
        name: &str,
        text: &str,
        overrides: &[String],
        locate: &dyn Fn(&Path) -> PathBuf,
    ) -> Result<Self, InputError> {
        let (source, tree) = Source::new(name, text, overrides, locate)?;
        let case = sections::read_case(&tree.into(), source)?;
        case.check_images()?;
        Ok(case)
    }
}
