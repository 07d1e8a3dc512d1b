//! What the headings of a series say: which column is which, and in what unit.

use super::Node;
use crate::base::diagnostic::Result;
use crate::base::units::{ACCELERATION, Dimension, TIME, Unit};
use crate::case::formats::csv_table::{CsvTable, is_number};

const STANDARD_GRAVITY: f64 = 9.806_65;
/// Other ways to write a unit, in lower case.
const SPELLINGS: [(&str, &[&str]); 6] = [
    ("s", &["sec", "secs", "second", "seconds"]),
    ("min", &["mins", "minute", "minutes"]),
    ("h", &["hr", "hrs", "hour", "hours"]),
    ("Pa", &["pa"]),
    ("hPa", &["hpa"]),
    ("kPa", &["kpa"]),
];

/// A heading's name, and what it has in brackets or after a slash.
fn split_heading(heading: &str) -> (&str, Option<&str>) {
    let bracketed = heading.strip_suffix([']', ')']);
    let parts = bracketed.and_then(|text| text.split_once(['[', '(']));
    match parts
        .or(heading.split_once(" / "))
        .or(heading.split_once(" in "))
    {
        Some((name, unit)) => (name.trim(), Some(unit.trim())),
        None => (heading, None),
    }
}

pub fn choose_column(table: &CsvTable, series: &Node, wanted: Option<Node>) -> Result<usize> {
    let width = table.width();
    let names = table.headings.iter().find(|row| row.len() >= width);
    let help = match names {
        Some(names) => format!(
            "give `column` as a number or as one of: {}",
            names[1..].join(", ")
        ),
        None => format!("give `column` as a number from 2 to {width}"),
    };
    let Some(wanted) = wanted else {
        let several = || series.error(format!("needs `column`: its file has {width}"), help);
        return (width == 2).then_some(1).ok_or_else(several);
    };
    let Some(name) = wanted.value.as_str() else {
        return Ok(wanted.whole_number_in(2..=width as u32)? as usize - 1);
    };
    let headed = |is_it: &dyn Fn(&str) -> bool| -> Vec<usize> {
        let fits = |heading: &String| is_it(heading) || is_it(split_heading(heading).0);
        let has_it = |&column: &usize| {
            table
                .headings
                .iter()
                .any(|row| row.get(column).is_some_and(fits))
        };
        (1..width).filter(has_it).collect()
    };
    let exact = headed(&|heading| heading == name);
    let loose = headed(&|heading| heading.to_lowercase() == name.trim().to_lowercase());
    match (&exact[..], &loose[..]) {
        (&[column], _) | (_, &[column]) => Ok(column),
        (_, []) => Err(wanted.error("is not a heading in its file", help)),
        _ => Err(wanted.error("heads several columns", "give the column's number")),
    }
}

/// A later column of numbers that is headed as the time, where the first is not.
pub fn misplaced_time(table: &CsvTable) -> Option<usize> {
    let is_named_time = |&column: &usize| {
        let mut names = table.headings.iter().filter_map(|row| row.get(column));
        // A capital T is as often a temperature.
        names.any(|heading| {
            let name = split_heading(heading).0;
            name.eq_ignore_ascii_case("time") || name == "t" || (column == 0 && name == "T")
        })
    };
    let has_time_unit =
        unit_of_column(table, 0, TIME).is_some_and(|unit| factor_of(&unit, TIME).is_some());
    let first_row = &table.rows[0].1;
    let mut named = (0..first_row.len()).filter(is_named_time);
    named
        .next()
        .filter(|&column| column > 0 && !has_time_unit && is_number(&first_row[column]))
}

/// A column's unit, from a row of units below the names or from its heading's brackets.
pub fn unit_of_column(table: &CsvTable, column: usize, dimension: Dimension) -> Option<String> {
    let (last, above) = table.headings.split_last()?;
    let is_units_row = !above.is_empty() && factor_of(&last[0], TIME).is_some();
    let nearest = last.get(column).and_then(|cell| match is_units_row {
        true => Some(cell.as_str()),
        false => split_heading(cell).1,
    });
    // Some brackets hold no unit to convert, as in `Q(t)` or `angle (deg)`.
    let is_no_unit = |unit: &&str| {
        ["t", ""].contains(unit)
            || (dimension.si_unit.is_empty() && ["-", "deg", "°"].contains(unit))
    };
    // Further up there may be titles, whose brackets hold anything.
    let higher = (above.iter().rev())
        .filter_map(|row| split_heading(row.get(column)?).1)
        .find(|unit| factor_of(unit, dimension).is_some());
    match nearest.filter(|unit| !is_no_unit(unit)) {
        None | Some("-") if higher.is_some() => higher,
        nearest => nearest,
    }
    .map(Into::into)
}

pub fn factor_of(symbols: &str, dimension: Dimension) -> Option<f64> {
    // A file in capitals has lost the case of its units too.
    let lower = symbols.to_lowercase();
    if lower == "g" && dimension.noun == ACCELERATION.noun {
        return Some(STANDARD_GRAVITY);
    }
    let spelt = SPELLINGS
        .iter()
        .find(|(_, others)| others.contains(&&*lower));
    let unit = |symbols: &str| Unit::parse(symbols).filter(|unit| unit.measures(dimension));
    let unit = unit(symbols).or_else(|| unit(spelt.map_or(&lower, |known| known.0)))?;
    Some(unit.to_si(1.0))
}
