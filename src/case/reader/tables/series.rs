//! Reads `{ file = "q.csv" }`, which may stand for any formula of time.

use super::{TableFile, with_table};
use crate::base::diagnostic::Result;
use crate::base::expression::Series;
use crate::base::units::{DISCHARGE_PER_WIDTH, Dimension};
use crate::base::{Expression, rounded};
use crate::case::reader::{Node, Section};

const LAYOUT: &str = "give a table with a row for each time, which has the time and then a value";

pub fn read(node: &Node, dimension: Dimension) -> Result<Expression> {
    let section = Section::open(node)?;
    let file = section.require("file", "\"hydrograph.csv\"")?;
    if let Some(width) = section
        .get("width")
        .filter(|_| dimension != DISCHARGE_PER_WIDTH)
    {
        return Err(width.error("applies only to a discharge in a 2D case", "remove it"));
    }
    with_table(&section, &file, LAYOUT, |source| {
        from_table(source, dimension)
    })
}

fn from_table(source: &TableFile, dimension: Dimension) -> Result<Expression> {
    let (times, taken) = source.times()?;
    // Before the time there is usually a gauge's number or a row's.
    let has_later = (taken.end..source.table.width).any(|column| source.has_values(column));
    let free = Vec::from_iter(if has_later || taken.start == 0 {
        taken.end..source.table.width
    } else {
        0..taken.start
    });
    let column = source.value_column(&free, dimension)?;
    if taken.contains(&column) {
        return Err(source
            .section
            .value("column")?
            .error("is the column of the times", source.choices("column", free)));
    }
    let values = source.quantities(column, "unit", dimension)?;
    let datum = source
        .section
        .node
        .peek("datum")
        .map(|datum| datum.number())
        .transpose()?;
    let mut rows = Vec::from_iter(
        times
            .values
            .iter()
            .zip(values.values)
            .map(|(&time, value)| [time, datum.map_or(value, |datum| value + datum)]),
    );
    // Gauging services often list the newest reading first.
    if source.has_stamps(taken.start) && times.values.is_sorted_by(|a, b| a > b) {
        rows.reverse();
        let start = rows[0][0];
        rows.iter_mut().for_each(|row| row[0] -= start);
    }
    if let Some(row) = rows.windows(2).position(|pair| pair[1][0] < pair[0][0]) {
        return Err(source.error(
            format!("goes back in time on line {}", source.table.line_of(row + 1)),
            "sort its rows by time; a record across the end of summer time needs its zone in each row",
        ));
    }

    let (count, [first, last]) = (
        rows.len(),
        [0, rows.len() - 1].map(|row| rounded(rows[row][0], 6)),
    );
    let series = Series::new(rows);
    (source.section).note_data(vec![source.file.path()?.into()], series.checksum())?;
    let [[_, least], [peak_time, most]] = series
        .extremes()
        .map(|row| row.map(|value| rounded(value, 6)));
    source.section.node.notice(format!(
        "has {count} rows from {first} to {last} s, between {least} and {}, with its peak at {peak_time} s. \
         Times are from {}; values are from {}. It keeps its end values beyond them",
        format!("{most} {}", dimension.si_unit).trim_end(),
        times.description,
        values.description,
    ));
    Ok(Expression::series(series))
}
