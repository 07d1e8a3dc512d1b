//! The files that grow during a run, and their rewinding to a checkpoint.

use std::collections::{BTreeMap, HashSet};

use serde::{Deserialize, Serialize};

use super::fields::{FieldFile, FieldSeries};
use super::files::atomic::{remove_files, sync_to_disk};
use super::files::folder::OutputFolder;
use super::files::names::{
    CASE, FIELDS, FRAMES, PROBES, SUMMARY, TOTALS, probe_file, probe_suffix,
};
use super::picture::{ColourRange, Frame, Frames};
use super::tables::csv_file::{CsvFile, Extent};
use super::tables::probe::{ProbeFiles, ProbePosition};
use crate::base::Result;
use crate::case::Case;
use crate::measure::Totals;
use crate::measure::histories::HistoryFigures;
use crate::measure::protocol::ProtocolReport;
use crate::output::tables::{histories, protocol};
use crate::solver::Snapshot;

/// How far the output has come; the default is its beginning. Checkpoints store it under these
/// field names.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct OutputPosition {
    output_times: Vec<f64>,
    totals_bytes: u64,
    totals_checksum: Option<u32>,
    colour_range: ColourRange,
    probes: BTreeMap<String, ProbePosition>,
}

impl OutputPosition {
    /// The last time at which the fields were written, and then that of each probe.
    pub fn last_times(&self, case: &Case) -> Vec<Option<f64>> {
        let probes = case.probes.iter();
        let mut times = vec![self.output_times.last().copied()];
        times.extend(probes.map(|probe| self.probes.get(&probe.name)?.last_time));
        times
    }

    fn totals_extent(&self) -> Extent {
        Extent {
            bytes: self.totals_bytes,
            checksum: self.totals_checksum,
        }
    }

    /// Refuses a folder whose tables do not begin as they did at this position.
    pub fn check(&self, folder: &OutputFolder) -> Result<()> {
        for (name, probe) in &self.probes {
            (probe.extent()).find(&probe_file(folder.path(), name, probe_suffix::SAMPLES))?;
        }
        self.totals_extent()
            .find(&folder.path().join(TOTALS))
            .map(drop)
    }
}

pub struct Recorder<'a> {
    case: &'a Case,
    /// The names of the scalars that the method transports.
    scalars: Vec<String>,
    pub folder: OutputFolder,
    pub probes: Vec<ProbeFiles<'a>>,
    totals: CsvFile,
    fields: FieldSeries<'a>,
    frames: Frames<'a>,
    /// The number of outputs that have been synced to the disk.
    synced_outputs: usize,
}

/// The fields, frame and totals of one output time, which take the flow chunk by chunk.
pub struct SnapshotOutput<'r, 'a> {
    recorder: &'r mut Recorder<'a>,
    field_file: FieldFile,
    frame: Frame,
    totals: Totals<'a>,
}

impl<'a> Recorder<'a> {
    /// Removes whatever was written after the position. It can be repeated if it is interrupted.
    pub fn open(
        case: &'a Case,
        scalars: Vec<String>,
        folder: OutputFolder,
        position: &OutputPosition,
    ) -> Result<Self> {
        remove_files(folder.path(), |name| name == SUMMARY)?;
        folder.remove_statistics()?;
        let totals = CsvFile::open(&folder.path().join(TOTALS), position.totals_extent())?;
        folder.write_case(case)?;
        if !case.probes.is_empty() {
            let names = HashSet::<_>::from_iter(case.probes.iter().map(|probe| &*probe.name));
            remove_files(&folder.subfolder(PROBES)?, |name| {
                let mut stems = probe_suffix::DERIVED
                    .iter()
                    .filter_map(|suffix| name.strip_suffix(suffix));
                stems.any(|stem| names.contains(stem))
            })?;
        }
        let probes = case.probes.iter().map(|probe| {
            let position = position.probes.get(&probe.name).cloned();
            ProbeFiles::open(case, probe, &scalars, &folder, position.unwrap_or_default())
        });
        let outputs = position.output_times.len();
        Ok(Self {
            case,
            totals,
            probes: probes.collect::<Result<_>>()?,
            fields: FieldSeries::open(case, &folder, position.output_times.clone())?,
            frames: Frames::open(case, &folder, outputs, &position.colour_range)?,
            synced_outputs: outputs,
            folder,
            scalars,
        })
    }

    /// `header` has the time and the names of the fields, and `elements` is the count to come.
    pub fn begin_snapshot(
        &mut self,
        header: &Snapshot,
        elements: usize,
    ) -> Result<SnapshotOutput<'_, 'a>> {
        Ok(SnapshotOutput {
            field_file: self.fields.begin(header, elements)?,
            frame: self.frames.begin(header.time),
            totals: Totals::new(self.case, &self.scalars),
            recorder: self,
        })
    }

    pub fn write_means(&self) -> Result<()> {
        self.probes.iter().try_for_each(ProbeFiles::write_means)
    }

    pub fn write_protocol(&self, report: &ProtocolReport) -> Result<()> {
        protocol::write(report, &self.folder)
    }

    /// Writes the means and figures of the sections, regions, levels and loads.
    pub fn write_histories(&self) -> Result<HistoryFigures> {
        histories::write(self.case, self.folder.path())
    }

    /// Syncs all output so far to the disk, and returns its position.
    pub fn synced_position(&mut self) -> Result<OutputPosition> {
        let root = self.folder.path();
        self.totals.sync()?;
        let (probes, totals) = (self.probes.iter(), self.totals.extent());
        let position = OutputPosition {
            output_times: self.fields.times().to_vec(),
            totals_bytes: totals.bytes,
            totals_checksum: totals.checksum,
            colour_range: self.frames.colour_range(),
            probes: probes
                .map(|files| Ok((files.probe.name.clone(), files.synced_position()?)))
                .collect::<Result<_>>()?,
        };
        for index in self.synced_outputs..position.output_times.len() {
            sync_to_disk(&FIELDS.path(root, index))?;
            sync_to_disk(&FRAMES.path(root, index))?;
        }
        self.synced_outputs = position.output_times.len();
        for name in [CASE, PROBES, FIELDS.folder, FRAMES.folder, "."] {
            sync_to_disk(&root.join(name))?;
        }
        Ok(position)
    }
}

impl SnapshotOutput<'_, '_> {
    pub fn add(&mut self, chunk: &Snapshot) -> Result<()> {
        self.totals.add(chunk);
        self.recorder.frames.add(&mut self.frame, chunk);
        self.field_file.add(chunk)
    }

    pub fn write_totals(&mut self, header: &Snapshot) -> Result<()> {
        self.recorder.totals.append([self.totals.row(header)])
    }

    pub fn finish(self, time: f64) -> Result<()> {
        self.recorder.fields.finish(self.field_file, time)?;
        self.recorder.frames.finish(&self.frame, time)
    }
}
