//! Where a run's initial state comes from. The root decides from the disk, and tells the other
//! ranks.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use super::Launch;
use crate::base::{Error, Result};
use crate::case::Case;
use crate::output::Folder;
use crate::output::checkpoint::{Checkpoint, Search};
use crate::run::{self, Remains};

pub enum Origin {
    Case,
    OwnCheckpoint(PathBuf),
    OtherRun(PathBuf),
    NothingToDo,
}

/// The other ranks get only the initial state's source.
pub struct Plan {
    pub origin: Origin,
    /// The output folder, already locked if a run has written to it.
    pub folder: Option<Folder>,
    pub warnings: Vec<String>,
}

impl Plan {
    fn of(origin: Origin) -> Self {
        Self {
            origin,
            folder: None,
            warnings: Vec::new(),
        }
    }

    fn make(launch: &Launch, case: &Case) -> Result<Self> {
        let out = launch.out;
        let mut plan = Self::of(Origin::Case);
        if launch.resume {
            match Remains::find(case, out)? {
                Remains::Finished => return Ok(Self::of(Origin::NothingToDo)),
                Remains::Checkpoint(folder, found) => {
                    return Ok(Self {
                        origin: Origin::OwnCheckpoint(found.path),
                        folder: Some(folder),
                        warnings: found.warnings,
                    });
                }
                Remains::FalseStart(folder) => plan.folder = Some(folder),
                Remains::Nothing => {}
            }
            let out = out.display();
            launch.tell(format!(
                "notice: {out} has no checkpoint, so the run starts from the beginning"
            ));
        } else {
            Folder::check(out, launch.overwrite)?;
        }
        if let Some(place) = launch.start_from {
            let found = Search::at(place)?;
            run::check_donor(case, &Checkpoint::open(&found.path)?.case(case)?)?;
            (plan.origin, plan.warnings) = (Origin::OtherRun(found.path), found.warnings);
        }
        Ok(plan)
    }

    /// The root makes the plan. If it cannot, the others fail at once too, and it gives the reason.
    pub fn agree(launch: &Launch, case: &Case) -> Result<Self> {
        let comm = launch.comm;
        if comm.is_root() {
            let plan = Self::make(launch, case);
            comm.broadcast(
                plan.as_ref()
                    .map_or(Vec::new(), |plan| plan.origin.encode()),
            );
            return plan;
        }
        let origin = Origin::decode(&comm.broadcast(Vec::new()));
        origin
            .map(Self::of)
            .ok_or_else(|| Error::Failed("rank 0 could not start".into()))
    }
}

impl Origin {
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
