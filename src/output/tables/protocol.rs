//! The files of a protocol. They are written whole each time, from readings that checkpoints keep.

use super::csv_file::CsvFile;
use crate::base::Result;
use crate::measure::protocol::ProtocolReport;
use crate::output::files::atomic::replace_text;
use crate::output::files::folder::OutputFolder;
use crate::output::files::names::{PROTOCOL, PROTOCOL_FILES};

pub fn write(report: &ProtocolReport, folder: &OutputFolder) -> Result<()> {
    let folder = folder.subfolder(PROTOCOL)?;
    let [
        history,
        history_plot,
        curve,
        curve_plot,
        morphological,
        swof,
    ] = PROTOCOL_FILES.map(|name| folder.join(name));
    for (table, path) in [
        (&report.history, history),
        (&report.curve, curve),
        (&report.morphological, morphological),
    ] {
        if table.rows().len() > 0 {
            CsvFile::replace(&path, table.rows())?;
        }
    }
    for (plot, path) in [
        (&report.history_plot, history_plot),
        (&report.curve_plot, curve_plot),
    ] {
        plot.iter().try_for_each(|plot| plot.save(&path))?;
    }
    (report.swof.iter()).try_for_each(|text| replace_text(&swof, text))
}
