//! The contents of a checkpoint, and how each rank reads its own share.

use std::borrow::Cow;
use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5::{Dataset, H5Type};
use serde::{Deserialize, Serialize};

use super::earlier_defaults::EarlierDefaults;
use crate::base::{Error, InputError, Result};
use crate::case::Case;
use crate::measure::statistics::{SamplingState, StatisticsSums};
use crate::output::files::hdf::unlocked_file_options;
use crate::output::recorder::OutputPosition;
use crate::parallel::Comm;
use crate::solver::{ColumnSource, SavedColumn, SavedState};

pub const FORMAT: u32 = 1;
pub const CELL_SUMS: &str = "cell_statistics";
pub const WALL_SUMS: &str = "wall_statistics";

/// The time loop's part of a checkpoint, stored as JSON under these field names. The default is a
/// run that has not begun.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct RunState {
    /// The number of checkpoints that the run has written, including this one.
    pub checkpoints: usize,
    pub time: f64,
    pub wall_seconds: f64,
    pub warnings: Vec<String>,
    pub output: OutputPosition,
    #[serde(default)]
    pub output_seconds: f64,
    #[serde(default)]
    pub statistics: Option<SamplingState>,
    /// The checkpoint that it was read from.
    #[serde(skip)]
    pub path: PathBuf,
}

impl RunState {
    /// Reads the statistics' sums, which must cover the given numbers of cells and facets.
    pub fn sums(&self, counts: [usize; 2]) -> Result<StatisticsSums> {
        let sums = Checkpoint::open(&self.path)?.read(|file| {
            Ok(StatisticsSums {
                cells: file.dataset(CELL_SUMS)?.read_raw()?,
                walls: file.dataset(WALL_SUMS)?.read_raw()?,
            })
        })?;
        if [sums.cells.len(), sums.walls.len()] == counts {
            return Ok(sums);
        }
        Err(InputError::new(
            format!(
                "the statistics in {} are of other walls",
                self.path.display()
            ),
            "put back the geometry's files, or begin the statistics anew with a later \
             output.statistics.from",
        )
        .into())
    }
}

pub struct Checkpoint {
    path: PathBuf,
    file: hdf5::File,
}

impl Checkpoint {
    /// The path must come from a `GoodCheckpoint` on some rank, as a damaged file can crash
    /// libhdf5.
    pub fn open(path: &Path) -> Result<Self> {
        let file = unlocked_file_options()
            .open(path)
            .map_err(Error::file("read", path))?;
        let checkpoint = Self {
            path: path.to_owned(),
            file,
        };
        let format: u32 = checkpoint.read(|file| file.attr("format")?.read_scalar())?;
        if format > FORMAT {
            let path = path.display();
            return Err(InputError::new(
                format!("{path} has checkpoint format {format}, which is newer than this version of nappe"),
                format!("update nappe; this version reads format {FORMAT}"),
            )
            .into());
        }
        Ok(checkpoint)
    }

    pub fn text(&self) -> Result<String> {
        let text = self.read(|file| file.dataset("case")?.read_raw())?;
        Ok(String::from_utf8_lossy(&text).into())
    }

    pub fn has_number(&self, name: &str) -> bool {
        self.file.link_exists(&format!("numbers/{name}"))
    }

    /// The case that wrote this checkpoint. `later` is the case that is about to use it.
    pub fn case(&self, later: &Case) -> Result<Case> {
        let (text, name) = (self.text()?, format!("the case in {}", self.path.display()));
        let defaults = self.earlier_defaults()?;
        let settings = defaults.map_or_else(Vec::new, |defaults| defaults.settings(&text));
        Ok(later.earlier(&name, &text, &settings)?)
    }

    fn earlier_defaults(&self) -> Result<Option<EarlierDefaults>> {
        Ok(EarlierDefaults::of(&self.text()?, |name| {
            self.has_number(name)
        }))
    }

    /// The case, with this checkpoint's defaults wherever it leaves a key out.
    pub fn keep_defaults<'a>(&self, case: &'a Case) -> Result<Cow<'a, Case>> {
        let defaults = self.earlier_defaults()?;
        defaults.map_or(Ok(Cow::Borrowed(case)), |defaults| defaults.apply(case))
    }

    pub fn run_state(&self) -> Result<RunState> {
        let text = self.read(|file| file.dataset("run")?.read_raw())?;
        let run_state = serde_json::from_slice(&text).map_err(Error::file("read", &self.path))?;
        Ok(RunState {
            path: self.path.clone(),
            ..run_state
        })
    }

    /// This rank's share of the solver's state. Its columns keep the file open.
    pub fn state(&self, comm: Comm) -> Result<SavedState<'static>> {
        log::info!("reading the flow in {}", self.path.display());
        self.read(|file| {
            let counts = file.dataset("elements")?.read_raw()?;
            let share = share(&counts, comm.rank(), comm.size());
            let (numbers, columns) = (file.group("numbers")?, file.group("columns")?);
            let mut state = SavedState {
                elements: share.len(),
                ..SavedState::default()
            };
            for name in numbers.member_names()? {
                let values = numbers.dataset(&name)?.read_raw()?;
                state.numbers.insert(name, values);
            }
            for name in columns.member_names()? {
                let source = self.column(columns.dataset(&name)?, share.start);
                state.columns.insert(name, source);
            }
            Ok(state)
        })
    }

    fn column(&self, array: Dataset, first: usize) -> ColumnSource<'static> {
        let path = self.path.clone();
        Box::new(move |rows| {
            read_column(&array, first + rows.start..first + rows.end)
                .map_err(Error::file("read", &path))
        })
    }

    fn read<T>(&self, read: impl FnOnce(&hdf5::File) -> hdf5::Result<T>) -> Result<T> {
        read(&self.file).map_err(Error::file("read", &self.path))
    }
}

/// The rows that a rank reads: its own if the rank count is unchanged, and otherwise an even share.
fn share(counts: &[u64], rank: usize, ranks: usize) -> Range<usize> {
    let start = |rank: usize| match counts.len() == ranks {
        true => counts[..rank].iter().sum::<u64>() as usize,
        false => counts.iter().sum::<u64>() as usize * rank / ranks,
    };
    start(rank)..start(rank + 1)
}

fn read_column(array: &Dataset, rows: Range<usize>) -> hdf5::Result<SavedColumn> {
    fn read<T: H5Type>(array: &Dataset, rows: Range<usize>) -> hdf5::Result<Vec<T>> {
        if rows.is_empty() {
            return Ok(Vec::new());
        }
        Ok(array.read_slice_1d(rows)?.into_raw_vec_and_offset().0)
    }
    let kind = array.dtype()?;
    if kind.is::<f32>() {
        read(array, rows).map(SavedColumn::F32)
    } else if kind.is::<f64>() {
        read(array, rows).map(SavedColumn::F64)
    } else {
        read(array, rows).map(SavedColumn::U64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_cover_every_element_once() {
        let shares = |ranks| {
            (0..ranks)
                .map(|rank| share(&[7, 0, 3], rank, ranks))
                .collect::<Vec<_>>()
        };
        assert_eq!(shares(3), [0..7, 7..7, 7..10]);
        assert_eq!(shares(4), [0..2, 2..5, 5..7, 7..10]);
    }

    #[test]
    fn a_newer_format_is_refused_by_name() {
        let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
        {
            let file = hdf5::File::create(&path).unwrap();
            let format = file.new_attr::<u32>().create("format").unwrap();
            format.write_scalar(&(FORMAT + 1)).unwrap();
        }
        let error = Checkpoint::open(&path).err().unwrap();
        assert_eq!(error.exit_status(), 2);
        assert!(error.to_string().contains("checkpoint format 2"));
    }
}
