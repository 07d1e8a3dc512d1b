//! The files of a protocol. They are written whole each time, from readings that checkpoints keep.

use super::folder::Folder;
use super::names::{PROTOCOL, PROTOCOL_FILES};
use super::table::Table;
use crate::base::Result;
use crate::measure::protocol::ProtocolReport;
use crate::measure::{Columns, Row};

fn rows(table: &Columns) -> impl ExactSizeIterator<Item = Row> {
    let count = table.0.first().map_or(0, |(_, values)| values.len());
    (0..count).map(|index| {
        let mut row = Row::default();
        for (name, values) in &table.0 {
            row.push(name, values[index]);
        }
        row
    })
}

pub(super) fn write(report: &ProtocolReport, folder: &Folder) -> Result<()> {
    let folder = folder.subfolder(PROTOCOL)?;
    let [history, history_plot, curve, curve_plot] = PROTOCOL_FILES.map(|name| folder.join(name));
    for (table, path) in [(&report.history, history), (&report.curve, curve)] {
        if rows(table).len() > 0 {
            Table::replace(&path, rows(table))?;
        }
    }
    for (plot, path) in [
        (&report.history_plot, history_plot),
        (&report.curve_plot, curve_plot),
    ] {
        plot.iter().try_for_each(|plot| plot.save(&path))?;
    }
    Ok(())
}
