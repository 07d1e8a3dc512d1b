//! Where a run's initial state comes from. The root decides from the disk, and tells the other
//! ranks.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use super::Launch;
use super::resume::{EarlierRun, check_start_from};
use crate::base::{Error, Result};
use crate::case::Case;
use crate::output::OutputFolder;
use crate::output::checkpoint::{Checkpoint, GoodCheckpoint};

pub enum InitialState {
    Case,
    OwnCheckpoint(PathBuf),
    OtherRun(PathBuf),
    NothingToDo,
}

/// The other ranks get only the initial state's source.
pub struct LaunchPlan {
    pub initial_state: InitialState,
    /// The output folder, already locked if a run has written to it.
    pub folder: Option<OutputFolder>,
    pub warnings: Vec<String>,
}

impl LaunchPlan {
    fn of(initial_state: InitialState) -> Self {
        Self {
            initial_state,
            folder: None,
            warnings: Vec::new(),
        }
    }

    fn make(launch: &Launch, case: &Case) -> Result<Self> {
        let out = launch.out;
        let mut plan = Self::of(InitialState::Case);
        if launch.resume {
            match EarlierRun::find(case, out)? {
                EarlierRun::Finished => return Ok(Self::of(InitialState::NothingToDo)),
                EarlierRun::Checkpoint(folder, found) => {
                    return Ok(Self {
                        initial_state: InitialState::OwnCheckpoint(found.path),
                        folder: Some(folder),
                        warnings: found.warnings,
                    });
                }
                EarlierRun::NoCheckpoint(folder) => plan.folder = Some(folder),
                EarlierRun::Nothing => {}
            }
            let out = out.display();
            launch.print(format!(
                "notice: {out} has no checkpoint, so the run starts from the beginning"
            ));
        } else {
            OutputFolder::check(out, launch.overwrite)?;
        }
        if let Some(place) = launch.start_from {
            let found = GoodCheckpoint::at(place)?;
            check_start_from(case, &Checkpoint::open(&found.path)?.case(case)?)?;
            (plan.initial_state, plan.warnings) =
                (InitialState::OtherRun(found.path), found.warnings);
        }
        Ok(plan)
    }

    /// The root makes the plan. If it cannot, the others fail at once too, and it gives the reason.
    pub fn broadcast_from_root(launch: &Launch, case: &Case) -> Result<Self> {
        let comm = launch.comm;
        if comm.is_root() {
            let plan = Self::make(launch, case);
            comm.broadcast(
                plan.as_ref()
                    .map_or(Vec::new(), |plan| plan.initial_state.encode()),
            );
            return plan;
        }
        let initial_state = InitialState::decode(&comm.broadcast(Vec::new()));
        initial_state
            .map(Self::of)
            .ok_or_else(|| Error::Failed("rank 0 could not start".into()))
    }
}

impl InitialState {
    fn encode(&self) -> Vec<u8> {
        let (kind, path) = match self {
            Self::Case => (0, Path::new("")),
            Self::OwnCheckpoint(path) => (1, path.as_path()),
            Self::OtherRun(path) => (2, path.as_path()),
            Self::NothingToDo => (3, Path::new("")),
        };
        [&[kind], path.as_os_str().as_encoded_bytes()].concat()
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        let (kind, path) = bytes.split_first()?;
        let path = OsString::from_vec(path.to_vec()).into();
        Some(match kind {
            0 => Self::Case,
            1 => Self::OwnCheckpoint(path),
            2 => Self::OtherRun(path),
            _ => Self::NothingToDo,
        })
    }
}
