//! The files that follow from the histories of sections, regions, levels and loads when a run ends.

use std::path::Path;

use super::csv_file::CsvFile;
use crate::base::Result;
use crate::case::{Case, Probe};
use crate::measure::Columns;
use crate::measure::histories::{Histories, HistoryFigures};
use crate::output::files::names::{probe_file, probe_suffix};

pub fn write(case: &Case, folder: &Path) -> Result<HistoryFigures> {
    let file = |probe: &Probe, suffix| probe_file(folder, &probe.name, suffix);
    let read = |probe: &Probe| Columns::read(&file(probe, probe_suffix::SAMPLES));
    let mut histories = Histories::new(case, read)?;
    for (probe, means) in histories.means.drain(..) {
        CsvFile::replace(&file(probe, probe_suffix::MEANS), [means])?;
    }
    let energy_line = histories.energy_line();
    if let [(first, _), _, ..] = energy_line.sections[..] {
        let path = file(first.probe, probe_suffix::ENERGY_LINE);
        energy_line.plot().save(&path)?;
    }
    for section in &histories.sections {
        let probe = section.probe;
        let (table, plot) = section.periodogram(case);
        CsvFile::replace(&file(probe, probe_suffix::PERIODOGRAM), table.rows())?;
        plot.save(&file(probe, probe_suffix::PERIODOGRAM_PLOT))?;
        if let Some(point) = section.operating_point(case) {
            let map = point.map(format!("Taitel and Dukler's map at {}", probe.name));
            map.save(&file(probe, probe_suffix::REGIME_MAP))?;
        }
    }
    Ok(histories.figures())
}
