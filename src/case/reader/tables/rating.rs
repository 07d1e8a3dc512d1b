//! Reads `{ rating = "tailwater.csv" }`, a level against the discharge.

use super::{TableFile, with_table};
use crate::base::diagnostic::Result;
use crate::base::rounded;
use crate::base::units::{DISCHARGE, DISCHARGE_PER_WIDTH, Dimension, LENGTH, TIME};
use crate::case::Rating;
use crate::case::formats::table::headings::Quantity;
use crate::case::formats::table::units::Found;
use crate::case::reader::{Node, Section};
use crate::geometry::Domain;

const LAYOUT: &str =
    "give a table with a column of discharges and one of levels, headed as in Q [m3/s],level [m]";

pub fn read(node: &Node, domain: &Domain) -> Result<Rating> {
    let section = Section::open(node)?;
    let file = section.exactly_one("source", "keep only `rating`")?;
    let dimension = match (domain.dimensions, section.get("width")) {
        (2, _) => DISCHARGE_PER_WIDTH,
        (_, Some(width)) => return Err(width.error("applies only to a 2D case", "remove it")),
        _ => DISCHARGE,
    };
    if let Some(key) = ["time_column", "time_unit", "date_order"]
        .into_iter()
        .find_map(|key| section.get(key))
    {
        return Err(key.error(
            "does not apply to a rating, which has no times",
            "remove it",
        ));
    }
    with_table(&section, &file, LAYOUT, |source| {
        from_table(source, dimension, domain)
    })
}

/// The columns of the discharge and of the level. Without headings, they are in that order.
fn choose_columns(source: &TableFile) -> Result<[usize; 2]> {
    let table = &source.table;
    let valued = Vec::from_iter((0..table.width).filter(|&column| source.has_values(column)));
    let measures =
        |column: usize, dimension| matches!(table.unit(column, dimension), Some(Found::Known(..)));
    let headed = |quantity, dimensions: &[Dimension]| {
        let is_it = |&column: &usize| match table.quantity(column) {
            Some(own @ (Quantity::Discharge | Quantity::Level)) => own == quantity,
            _ => dimensions
                .iter()
                .any(|&dimension| measures(column, dimension)),
        };
        let mut found = valued.iter().copied().filter(is_it);
        found.next().filter(|_| found.next().is_none())
    };
    let discharge = source.given_column("discharge_column")?;
    let discharge =
        discharge.or_else(|| headed(Quantity::Discharge, &[DISCHARGE, DISCHARGE_PER_WIDTH]));
    let level = source
        .given_column("column")?
        .or_else(|| headed(Quantity::Level, &[LENGTH]));
    let is_time = |column: usize| {
        matches!(
            table.quantity(column),
            Some(Quantity::Time | Quantity::Date)
        ) || (table.quantity(column).is_none() && measures(column, TIME))
    };
    match (discharge, level, &valued[..]) {
        (Some(discharge), Some(level), _) if discharge != level => Ok([discharge, level]),
        _ if is_time(0) => Err(source.error(
            format!("begins with {}, which is a time", table.label(0)),
            "a level against time is given as { file = \"...\" }",
        )),
        (Some(discharge), None, &[a, b]) if valued.contains(&discharge) => {
            Ok([discharge, a + b - discharge])
        }
        (None, Some(level), &[a, b]) if valued.contains(&level) => Ok([a + b - level, level]),
        (None, None, &[a, b]) if table.name(a).is_none() => Ok([a, b]),
        _ => Err(source.error(
            "does not show which column is the discharge and which the level".into(),
            &source.choices("discharge_column` and `column", valued),
        )),
    }
}

fn from_table(source: &TableFile, dimension: Dimension, domain: &Domain) -> Result<Rating> {
    let [discharge, level] = choose_columns(source)?;
    let discharges = source.quantities(discharge, "discharge_unit", dimension)?;
    let levels = source.quantities(level, "unit", LENGTH)?;
    let datum = source
        .section
        .optional("datum", Node::number)?
        .unwrap_or(0.0);
    let rows = levels.values.iter().zip(&discharges.values);
    let mut rows = Vec::from_iter(rows.map(|(level, &discharge)| [level + datum, discharge]));
    let is_reversed = rows[0][1] > rows[rows.len() - 1][1];
    let falls = |pair: &[[f64; 2]]| {
        (0..2).any(|i| pair[usize::from(!is_reversed)][i] < pair[usize::from(is_reversed)][i])
    };
    if let Some(row) = rows.windows(2).position(falls) {
        return Err(source.error(
            format!(
                "has a level or a discharge out of order on line {}",
                source.table.line_of(row + 1)
            ),
            "in a rating, the level rises with the discharge; keep one branch of a loop",
        ));
    }
    if is_reversed {
        rows.reverse();
    }
    let (count, ends) = (rows.len(), [rows[0], rows[rows.len() - 1]]);
    if ends[0][1] == ends[1][1] {
        return Err(source.error(
            "has only one discharge".into(),
            "add rows, or give the level as a number",
        ));
    }
    let [[lowest, least], [highest, most]] = ends.map(|row| row.map(|value| rounded(value, 6)));
    let [bottom, top] = domain.height_range();
    if ends[1][0] <= bottom || ends[0][0] >= top {
        let [bottom, top] = [bottom, top].map(|height| rounded(height, 6));
        source.section.node.warning(format!(
            "has levels from {lowest} to {highest} m, and the domain reaches from {bottom} to {top} m; `datum` gives the height of the gauge's zero"
        ));
    }
    source.section.node.notice(format!(
        "has {count} rows, from a level of {lowest} m at {least} {unit} to {highest} m at {most} {unit}. \
         Discharges are from {}; levels are from {}",
        discharges.description,
        levels.description,
        unit = dimension.si_unit,
    ));
    let rating = Rating::new(rows);
    (source.section).note_data(vec![source.file.path()?.into()], rating.checksum())?;
    Ok(rating)
}
