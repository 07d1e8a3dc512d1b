//! The files of one probe.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::csv_file::{CsvFile, Extent};
use crate::base::Result;
use crate::case::{Case, Probe};
use crate::measure::ProbeReading;
use crate::measure::aeration::{AerationFigures, AerationProfile};
use crate::measure::probes::points;
use crate::measure::probes::time_mean::TimeMean;
use crate::output::files::folder::OutputFolder;
use crate::output::files::names::{probe_file, probe_suffix};

pub struct ProbeFiles<'a> {
    case: &'a Case,
    pub probe: &'a Probe,
    /// The names of each sample's scalars.
    scalars: Vec<String>,
    folder: PathBuf,
    samples: CsvFile,
    last_time: Option<f64>,
    mean: TimeMean,
}

/// How far a probe's output has come. Checkpoints store it under these field names.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct ProbePosition {
    /// The length of the CSV file of samples.
    bytes: u64,
    checksum: Option<u32>,
    pub last_time: Option<f64>,
    mean: Option<TimeMean>,
}

impl ProbePosition {
    pub fn extent(&self) -> Extent {
        Extent {
            bytes: self.bytes,
            checksum: self.checksum,
        }
    }
}

impl<'a> ProbeFiles<'a> {
    pub fn open(
        case: &'a Case,
        probe: &'a Probe,
        scalars: &[String],
        folder: &OutputFolder,
        position: ProbePosition,
    ) -> Result<Self> {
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
            scalars: scalars.into(),
            samples: CsvFile::open(
                &probe_file(folder.path(), &probe.name, probe_suffix::SAMPLES),
                position.extent(),
            )?,
            last_time: position.last_time,
            mean: position.mean.unwrap_or_else(no_mean),
            folder: folder.path().to_owned(),
        };
        files.write_means()?;
        Ok(files)
    }

    pub fn synced_position(&self) -> Result<ProbePosition> {
        self.samples.sync()?;
        let Extent { bytes, checksum } = self.samples.extent();
        Ok(ProbePosition {
            bytes,
            checksum,
            last_time: self.last_time,
            mean: Some(self.mean.clone()),
        })
    }

    pub fn write(&mut self, time: f64, reading: ProbeReading) -> Result<()> {
        self.last_time = Some(time);
        match reading {
            ProbeReading::Integrals(row) => self.samples.append([row.at(time)]),
            ProbeReading::Samples(samples) => {
                let rows = points::rows(self.case, self.probe, &samples, &self.scalars);
                self.samples.append(rows.map(|row| row.at(time)))?;
                self.mean.add(time, samples);
                Ok(())
            }
        }
    }

    /// Writes the time means so far, if there are any.
    pub fn write_means(&self) -> Result<()> {
        match self.mean.means() {
            Some(means) => CsvFile::replace(
                &self.file(probe_suffix::MEANS),
                points::rows(self.case, self.probe, &means, &self.scalars),
            ),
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
                let profile = AerationProfile::new(self.case, self.probe, &means);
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
        CsvFile::replace(
            &self.file(probe_suffix::AERATION),
            [AerationFigures::row(figures)],
        )?;
        Ok(figures)
    }

    fn file(&self, suffix: &str) -> PathBuf {
        probe_file(&self.folder, &self.probe.name, suffix)
    }
}
