//! The names of the files in an output folder.

use std::ops::RangeBounds;
use std::path::{Path, PathBuf};

use super::atomic::{create_subfolder, file_names, remove_files};
use crate::base::Result;

pub const SUMMARY: &str = "summary.json";
pub const PROGRESS: &str = "progress.json";
pub const TOTALS: &str = "totals.csv";
pub const SERIES_INDEX: &str = "fields.vtkhdf.series";
pub const CASE: &str = "case.toml";
pub const PROBES: &str = "probes";
pub const PROTOCOL: &str = "protocol";
pub const PROTOCOL_FILES: [&str; 6] = [
    "history.csv",
    "history.png",
    "curve.csv",
    "curve.png",
    "morphological.csv",
    "SWOF.inc",
];
pub const VIEW: &str = "view";
pub const VIEW_FILE: &str = "flow-3d.png";
pub const STATISTICS: &str = "statistics";
pub const STATISTICS_FILES: [&str; 10] = [
    "means.vtkhdf",
    "walls.vtkhdf",
    "air-50.vtkhdf",
    "air-90.vtkhdf",
    "mean-air.png",
    "mean-speed.png",
    "wall-pressure.png",
    "wall-shear.png",
    "wall-air.png",
    "wall-cavitation.png",
];

/// A subfolder of numbered files.
pub struct NumberedFiles {
    pub folder: &'static str,
    extension: &'static str,
}

pub const FIELDS: NumberedFiles = NumberedFiles {
    folder: "fields",
    extension: ".vtkhdf",
};
pub const FRAMES: NumberedFiles = NumberedFiles {
    folder: "frames",
    extension: ".png",
};
pub const CHECKPOINTS: NumberedFiles = NumberedFiles {
    folder: "checkpoints",
    extension: ".h5",
};

impl NumberedFiles {
    pub fn file_name(&self, index: usize) -> String {
        format!("{index:05}{}", self.extension)
    }

    pub fn path(&self, output_folder: &Path, index: usize) -> PathBuf {
        output_folder.join(self.folder).join(self.file_name(index))
    }

    pub fn create_folder(&self, output_folder: &Path) -> Result<PathBuf> {
        create_subfolder(output_folder, self.folder)
    }

    /// The numbers of the files that exist, in ascending order.
    pub fn numbers(&self, output_folder: &Path) -> Result<Vec<usize>> {
        let names = file_names(&output_folder.join(self.folder))?;
        let mut numbers: Vec<_> = names.iter().filter_map(|name| self.number(name)).collect();
        numbers.sort_unstable();
        Ok(numbers)
    }

    pub fn remove(&self, output_folder: &Path, numbers: impl RangeBounds<usize>) -> Result<()> {
        remove_files(&output_folder.join(self.folder), |name| {
            self.number(name)
                .is_some_and(|number| numbers.contains(&number))
        })
    }

    fn number(&self, name: &str) -> Option<usize> {
        let number = name.strip_suffix(self.extension)?.parse().ok();
        number.filter(|&number| self.file_name(number) == name)
    }
}

/// What follows a probe's name in the names of its files.
pub mod probe_suffix {
    pub const SAMPLES: &str = ".csv";
    pub const MEANS: &str = ".mean.csv";
    pub const AERATION: &str = ".aeration.csv";
    pub const AERATION_PLOT: &str = ".aeration.png";
    pub const PERIODOGRAM: &str = ".periodogram.csv";
    pub const PERIODOGRAM_PLOT: &str = ".periodogram.png";
    pub const REGIME_MAP: &str = ".regime.png";
    pub const ENERGY_LINE: &str = ".energy.png";
    pub const ALL: [&str; 8] = [
        SAMPLES,
        MEANS,
        AERATION,
        AERATION_PLOT,
        PERIODOGRAM,
        PERIODOGRAM_PLOT,
        REGIME_MAP,
        ENERGY_LINE,
    ];
    pub const DERIVED: &[&str] = ALL.split_at(1).1;
}

pub fn probe_file(output_folder: &Path, probe_name: &str, suffix: &str) -> PathBuf {
    output_folder
        .join(PROBES)
        .join(format!("{probe_name}{suffix}"))
}
