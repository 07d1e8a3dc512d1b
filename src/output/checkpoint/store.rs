//! `checkpoints/`: numbered files, of which the last two are kept.

use std::path::{Path, PathBuf};

use super::writer::{CheckpointWriter, write_columns};
use super::{RunState, checksum};
use crate::base::{Error, InputError, Result};
use crate::case::Case;
use crate::measure::statistics::StatisticsSums;
use crate::output::OutputFolder;
use crate::output::files::atomic::sync_to_disk;
use crate::output::files::names::CHECKPOINTS;
use crate::parallel::Comm;
use crate::solver::SavedState;

/// The newest checkpoint whose checksum is right.
pub struct GoodCheckpoint {
    pub path: PathBuf,
    /// A warning for each newer checkpoint that is damaged.
    pub warnings: Vec<String>,
}

impl GoodCheckpoint {
    /// Returns `None` if the output folder has no checkpoints, and fails if all of them are
    /// damaged.
    pub fn in_output(folder: &Path) -> Result<Option<Self>> {
        let mut warnings = Vec::new();
        for number in CHECKPOINTS.numbers(folder)?.into_iter().rev() {
            let path = CHECKPOINTS.path(folder, number);
            if is_intact(&path)? {
                return Ok(Some(Self { path, warnings }));
            }
            warnings.push(format!(
                "{} is damaged, and was passed over",
                path.display()
            ));
        }
        if warnings.is_empty() {
            return Ok(None);
        }
        let folder = folder.join(CHECKPOINTS.folder);
        Err(InputError::new(
            format!("every checkpoint in {} is damaged", folder.display()),
            "put back a good copy, or run that case again from its beginning with --overwrite",
        )
        .into())
    }

    /// `place` is a checkpoint, an output folder, or its folder of checkpoints.
    pub fn at(place: &Path) -> Result<Self> {
        let refusal = |problem: &str| {
            let help = "name the output folder of a run, or a file in its checkpoints/";
            InputError::new(format!("{} {problem}", place.display()), help).into()
        };
        if place.is_file() {
            let found = Self {
                path: place.to_owned(),
                warnings: Vec::new(),
            };
            return (is_intact(place)?.then_some(found))
                .ok_or_else(|| refusal("is damaged, or is not a checkpoint"));
        }
        let parent = place
            .parent()
            .filter(|_| place.ends_with(CHECKPOINTS.folder));
        match (Self::in_output(place)?, parent) {
            (None, Some(parent)) => Self::in_output(parent)?,
            (found, _) => found,
        }
        .ok_or_else(|| refusal("holds no checkpoint"))
    }
}

fn is_intact(path: &Path) -> Result<bool> {
    checksum::is_intact(path).map_err(Error::file("read", path))
}

/// The checkpoints of a run, which only the root writes.
pub struct CheckpointStore {
    output_folder: PathBuf,
    next: usize,
}

impl CheckpointStore {
    /// Removes the checkpoints numbered `next` and higher. The run has found them damaged, and they
    /// must not count among the two that are kept.
    pub fn open(folder: &OutputFolder, next: usize) -> Result<Self> {
        CHECKPOINTS.remove(folder.path(), next..)?;
        Ok(Self {
            output_folder: folder.path().to_owned(),
            next,
        })
    }

    pub fn written(&self) -> usize {
        self.next
    }

    /// All ranks call this. Only the root passes the store, the run's state and any sums.
    pub fn write(
        comm: Comm,
        root: Option<(&mut Self, RunState)>,
        sums: Option<&StatisticsSums>,
        case: &Case,
        state: &SavedState,
    ) -> Result<()> {
        let counts = comm.all_gather(state.elements as u64);
        let total = counts.iter().sum::<u64>() as usize;
        let Some((store, run_state)) = root else {
            return write_columns(comm, None, state, total);
        };
        let folder = CHECKPOINTS.create_folder(&store.output_folder)?;
        let path = CHECKPOINTS.path(&store.output_folder, store.next);
        let writer = CheckpointWriter::create(path, case, &run_state, state, &counts)?;
        write_columns(comm, Some(&writer), state, total)?;
        sums.map(|sums| writer.add_sums(sums)).transpose()?;
        writer.finish()?;
        sync_to_disk(&folder)?;
        sync_to_disk(&store.output_folder)?;
        CHECKPOINTS.remove(&store.output_folder, ..store.next.saturating_sub(1))?;
        store.next += 1;
        Ok(())
    }
}
