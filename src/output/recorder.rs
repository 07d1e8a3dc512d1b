//! The files that grow during a run, and their rewinding to a checkpoint.

use std::collections::BTreeMap;
use std::fs;

use serde::{Deserialize, Serialize};

use super::disk::{make_durable, remove_files};
use super::fields::{Fields, Grid};
use super::folder::Folder;
use super::names::{CASE, FIELDS, FRAMES, PROBES, SUMMARY, TOTALS, probe_file, probe_suffix};
use super::picture::{ColourRange, Exposure, Frames};
use super::probe::{ProbeBookmark, ProbeFiles};
use super::sections::Histories;
use super::totals::{Sums, Totals};
use crate::base::{InputError, Result};
use crate::case::Case;
use crate::measure::protocol::ProtocolReport;
use crate::solver::Snapshot;

/// How far the output has come; the default is its beginning. Checkpoints store it under these
/// field names.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Bookmark {
    output_times: Vec<f64>,
    totals_bytes: u64,
    colour_range: ColourRange,
    probes: BTreeMap<String, ProbeBookmark>,
}

impl Bookmark {
    /// The last time at which the fields were written, and then that of each probe.
    pub fn last_times(&self, case: &Case) -> Vec<Option<f64>> {
        let probes = case.probes.iter();
        let mut times = vec![self.output_times.last().copied()];
        times.extend(probes.map(|probe| self.probes.get(&probe.name)?.last_time));
        times
    }

    /// Refuses a folder whose tables are shorter than they were at this position.
    pub fn check(&self, folder: &Folder) -> Result<()> {
        let probes = self.probes.iter().map(|(name, probe)| {
            let path = probe_file(folder.path(), name, probe_suffix::SAMPLES);
            (path, probe.bytes)
        });
        for (path, bytes) in probes.chain([(folder.path().join(TOTALS), self.totals_bytes)]) {
            if fs::metadata(&path).map_or(0, |file| file.len()) < bytes {
                return Err(InputError::new(
                    format!("{} has lost rows since the checkpoint", path.display()),
                    "put the file back, or begin a new run from this flow with --start-from",
                )
                .into());
            }
        }
        Ok(())
    }
}

pub struct Recorder<'a> {
    pub folder: Folder,
    pub probes: Vec<ProbeFiles<'a>>,
    totals: Totals<'a>,
    fields: Fields<'a>,
    frames: Frames<'a>,
    /// The number of outputs that have been synced to the disk.
    durable_outputs: usize,
}

/// The fields, frame and totals of one output time, which take the flow chunk by chunk.
pub struct FlowOutput<'r, 'a> {
    recorder: &'r mut Recorder<'a>,
    grid: Grid,
    exposure: Exposure,
    sums: Sums,
}

impl<'a> Recorder<'a> {
    /// Removes whatever was written after the position. It can be repeated if it is interrupted.
    pub fn open(case: &'a Case, folder: Folder, bookmark: &Bookmark) -> Result<Self> {
        remove_files(folder.path(), |name| name == SUMMARY)?;
        super::statistics::remove(folder.path())?;
        let totals = Totals::open(case, &folder, bookmark.totals_bytes)?;
        folder.write_case(case)?;
        let probes = case.probes.iter().map(|probe| {
            let bookmark = bookmark.probes.get(&probe.name).cloned();
            ProbeFiles::open(case, probe, &folder, bookmark.unwrap_or_default())
        });
        let outputs = bookmark.output_times.len();
        Ok(Self {
            totals,
            probes: probes.collect::<Result<_>>()?,
            fields: Fields::open(case, &folder, bookmark.output_times.clone())?,
            frames: Frames::open(case, &folder, outputs, &bookmark.colour_range)?,
            durable_outputs: outputs,
            folder,
        })
    }

    /// `header` has the time and the names of the fields, and `elements` is the count to come.
    pub fn begin_flow(
        &mut self,
        outline: &Snapshot,
        elements: usize,
    ) -> Result<FlowOutput<'_, 'a>> {
        Ok(FlowOutput {
            grid: self.fields.begin(outline, elements)?,
            exposure: self.frames.begin(),
            sums: Sums::default(),
            recorder: self,
        })
    }

    pub fn write_means(&self) -> Result<()> {
        self.probes.iter().try_for_each(ProbeFiles::write_means)
    }

    pub fn write_protocol(&self, report: &ProtocolReport) -> Result<()> {
        super::protocol::write(report, &self.folder)
    }

    /// Writes the means and figures of the sections, regions, levels and loads.
    pub fn write_histories(&self, case: &Case) -> Result<Histories> {
        super::sections::write(case, self.folder.path())
    }

    /// Syncs all output so far to the disk, and returns its position.
    pub fn bookmark(&mut self) -> Result<Bookmark> {
        let root = self.folder.path();
        let probes = self.probes.iter();
        let bookmark = Bookmark {
            output_times: self.fields.times().to_vec(),
            totals_bytes: self.totals.durable_length()?,
            colour_range: self.frames.colour_range(),
            probes: probes
                .map(|files| Ok((files.probe.name.clone(), files.bookmark()?)))
                .collect::<Result<_>>()?,
        };
        for index in self.durable_outputs..bookmark.output_times.len() {
            make_durable(&FIELDS.path(root, index))?;
            make_durable(&FRAMES.path(root, index))?;
        }
        self.durable_outputs = bookmark.output_times.len();
        for name in [CASE, PROBES, FIELDS.folder, FRAMES.folder, "."] {
            make_durable(&root.join(name))?;
        }
        Ok(bookmark)
    }
}

impl FlowOutput<'_, '_> {
    pub fn add(&mut self, piece: &Snapshot) -> Result<()> {
        self.sums.add(self.recorder.totals.case, piece);
        self.recorder.frames.add(&mut self.exposure, piece);
        self.grid.add(piece)
    }

    pub fn write_totals(&mut self, outline: &Snapshot) -> Result<()> {
        self.recorder.totals.write(outline, &self.sums)
    }

    pub fn finish(self, time: f64) -> Result<()> {
        self.recorder.fields.finish(self.grid, time)?;
        self.recorder.frames.finish(&self.exposure, time)
    }
}
