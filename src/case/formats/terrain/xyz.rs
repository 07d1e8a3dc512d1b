//! A table of points, on a grid or scattered.

use super::{IN_DEGREES, TerrainFile, height};
use crate::base::Vector;
use crate::base::units::LENGTH;
use crate::case::formats::table::headings::{Quantity, words};
use crate::case::formats::table::units::Found;
use crate::case::formats::table::{Table, is_number};
use crate::geometry::Terrain;

pub fn read(text: &str) -> Result<TerrainFile, String> {
    let table = Table::parse(text).map_err(|problem| match problem.starts_with("has no row") {
        true => {
            "it is an unknown kind of file, and not an ESRI ASCII grid, a GeoTIFF or XYZ points"
                .into()
        }
        false => format!("it {problem}"),
    })?;
    let columns = choose_columns(&table)?;
    let unit = |column| match table.unit(column, LENGTH) {
        _ if table.change_of_unit(column, LENGTH).is_some() => {
            Err("it has rows in different units".into())
        }
        Some(Found::Known(_, factor)) => Ok(Some(factor)),
        None => Ok(None),
        Some(Found::Other(symbols, _) | Found::Unknown(symbols)) => Err(format!(
            "it has {} in `{symbols}`, which is no unit of a length",
            table.label(column)
        )),
    };
    let [x, y] = [columns[0], columns[1]].map(|column| table.numbers(column));
    let read = || Ok::<_, String>((x?, y?, table.numbers_or_gaps(columns[2])?));
    let (x, y, z) = read().map_err(|problem| format!("it {problem}"))?;
    let has_height = |&row: &usize| !height(z[row], None).is_nan();
    let points = Vec::from_iter(
        (0..z.len())
            .filter(has_height)
            .map(|row| Vector::new(x[row], y[row], z[row])),
    );
    Ok(TerrainFile {
        gaps: z.len() - points.len(),
        terrain: Terrain::Points(points),
        units: [unit(columns[0])?.or(unit(columns[1])?), unit(columns[2])?],
    })
}

/// Those of the easting, the northing and the height.
fn choose_columns(table: &Table) -> Result<[usize; 3], String> {
    let numeric = Vec::from_iter(
        (0..table.width).filter(|&column| table.sample(column).iter().any(|cell| is_number(cell))),
    );
    let has_word = |column: usize, list: &[&str]| {
        table
            .name(column)
            .is_some_and(|name| words(name).iter().any(|word| list.contains(&&**word)))
    };
    let headed = |quantity, letters: &[&str]| {
        let mut columns = numeric.iter().copied();
        columns
            .find(|&column| table.quantity(column) == Some(quantity) || has_word(column, letters))
    };
    if numeric.iter().any(|&column| has_word(column, &["depth"]))
        && headed(Quantity::Level, &[]).is_some_and(|column| has_word(column, &["depth"]))
    {
        return Err("it has depths, which count downward; give heights".into());
    }
    let north = headed(Quantity::Northing, &["y"]).or_else(|| headed(Quantity::Northing, &["n"]));
    match (headed(Quantity::Easting, &["x"]), north, headed(Quantity::Level, &["z"]), &numeric[..]) {
        (Some(x), Some(y), Some(z), _) => Ok([x, y, z]),
        (Some(x), Some(y), None, &[a, b, c]) if x != y => Ok([x, y, a + b + c - x - y]),
        _ if headed(Quantity::Degrees, &[]).is_some() => Err(IN_DEGREES.into()),
        (.., &[x, y, z]) => Ok([x, y, z]),
        // Surveyors number their points, and put the northing first as often as not.
        (.., &[first, _, _, _, ..]) if table.numbers(first).is_ok_and(|own| own.is_sorted_by(|a, b| a < b && a.fract() == 0.0)) => {
            Err("it begins with a point's number, so the order of easting and northing is in doubt; head its columns, as in point,northing,easting,elevation".into())
        }
        (.., &[x, y, z, ..]) => Ok([x, y, z]),
        _ => Err("it has fewer than three columns of numbers; a profile in 2D is given as a `polygon`".into()),
    }
}
