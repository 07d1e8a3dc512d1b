//! The files of one probe.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::disk::remove_files;
use super::folder::Folder;
use super::names::{PROBES, probe_file, probe_suffix};
use super::table::Table;
use crate::base::Result;
use crate::case::{Case, Probe, ProbeField};
use crate::measure::aeration::{AerationFigures, Profile};
use crate::measure::mean::TimeMean;
use crate::measure::{Row, extent};
use crate::solver::Sample;

pub struct ProbeFiles<'a> {
    case: &'a Case,
    pub probe: &'a Probe,
    folder: PathBuf,
    samples: Table,
    last_time: Option<f64>,
    mean: TimeMean,
}

/// How far a probe's output has come. Checkpoints store it under these field names.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct ProbeBookmark {
    /// The length of the CSV file of samples.
    pub bytes: u64,
    pub last_time: Option<f64>,
    mean: Option<TimeMean>,
}

impl<'a> ProbeFiles<'a> {
    pub(super) fn open(
        case: &'a Case,
        probe: &'a Probe,
        folder: &Folder,
        bookmark: ProbeBookmark,
    ) -> Result<Self> {
        remove_files(&folder.subfolder(PROBES)?, |name| {
            let suffix = name.strip_prefix(&probe.name);
            suffix.is_some_and(|suffix| probe_suffix::DERIVED.contains(&suffix))
        })?;
        // The means of an integrating probe are computed from its table when the run ends.
        let averaged = if probe.is_summed() {
            0
        } else {
            probe.points.len()
        };
        let no_mean = || TimeMean::new(probe.mean_from, averaged);
        let files = Self {
            case,
            probe,
            samples: Table::open(
                &probe_file(folder.path(), &probe.name, probe_suffix::SAMPLES),
                bookmark.bytes,
            )?,
            last_time: bookmark.last_time,
            mean: bookmark.mean.unwrap_or_else(no_mean),
            folder: folder.path().to_owned(),
        };
        files.write_means()?;
        Ok(files)
    }

    pub(super) fn bookmark(&self) -> Result<ProbeBookmark> {
        Ok(ProbeBookmark {
            bytes: self.samples.durable_length()?,
            last_time: self.last_time,
            mean: Some(self.mean.clone()),
        })
    }

    /// Takes a sample for each of the probe's points.
    pub fn write(&mut self, time: f64, samples: Vec<Sample>) -> Result<()> {
        if let Some(extent) = self.probe.extent {
            let gravity = self.case.gravity_at(time)?;
            let sums = extent::row(self.case, extent, &gravity, &self.probe.points, &samples);
            return self.write_sums(time, sums);
        }
        self.last_time = Some(time);
        self.samples.append(self.rows(Some(time), &samples))?;
        self.mean.add(time, samples);
        Ok(())
    }

    pub fn write_sums(&mut self, time: f64, sums: Row) -> Result<()> {
        self.last_time = Some(time);
        self.samples.append([sums.at(time)])
    }

    /// Writes the time means so far, if there are any.
    pub fn write_means(&self) -> Result<()> {
        match self.mean.means() {
            Some(means) => Table::replace(&self.file(probe_suffix::MEANS), self.rows(None, &means)),
            None => Ok(()),
        }
    }

    /// Writes the aeration table and plot if the probe asks for them. Where the means give no
    /// figures, `warn` is told why.
    pub fn write_aeration(&self, warn: impl FnOnce(String)) -> Result<Option<AerationFigures>> {
        let Some(aeration) = &self.probe.aeration else {
            return Ok(None);
        };
        // The case reader has already given a notice of this.
        if self.probe.mean_from > self.case.end_time {
            return Ok(None);
        }
        let name = &self.probe.name;
        let figures = match self.mean.means() {
            Some(means) => {
                let profile = Profile::new(self.case, &self.probe.points, &means);
                profile
                    .plot(name)
                    .save(&self.file(probe_suffix::AERATION_PLOT))?;
                profile.figures(aeration.discharge)
            }
            None => Err("the run ended before its time means began; lower mean_from"),
        };
        let figures = figures
            .map_err(|reason| warn(format!("probe {name} has no aeration figures: {reason}")))
            .ok();
        Table::replace(
            &self.file(probe_suffix::AERATION),
            [AerationFigures::row(figures)],
        )?;
        Ok(figures)
    }

    fn file(&self, suffix: &str) -> PathBuf {
        probe_file(&self.folder, &self.probe.name, suffix)
    }

    fn rows(&self, time: Option<f64>, samples: &[Sample]) -> Vec<Row> {
        let row = |(point, sample)| {
            let mut row = Row::default();
            if let Some(time) = time {
                row.push("time", time);
            }
            row.push_vector("", point, self.case.domain.dimensions);
            self.push_fields(&mut row, sample);
            row
        };
        self.probe.points.iter().zip(samples).map(row).collect()
    }

    /// The order of the columns is fixed, whatever the order of `fields` in the case.
    fn push_fields(&self, row: &mut Row, sample: &Sample) {
        let wants = |field| self.probe.fields.contains(&field);
        if wants(ProbeField::Pressure) {
            row.push("pressure", sample.pressure);
        }
        if wants(ProbeField::Velocity) {
            row.push_vector("velocity_", &sample.velocity, self.case.domain.dimensions);
        }
        if wants(ProbeField::Fraction) {
            for (index, fluid) in self.case.fluids.iter().enumerate() {
                row.push(format!("fraction_{}", fluid.name), sample.fraction(index));
            }
        }
        if wants(ProbeField::Turbulence) {
            row.push("turbulent_energy", sample.turbulent_energy);
            row.push("dissipation", sample.dissipation);
        }
        for (index, name) in self.case.scalar_names().into_iter().enumerate() {
            if wants(ProbeField::Scalar(index)) {
                row.push(name, sample.scalar(index));
            }
        }
    }
}
