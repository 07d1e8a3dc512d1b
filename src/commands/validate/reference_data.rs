//! Reads a file of measurements: a line of names, with any units in brackets, and rows of numbers.

use std::fs;
use std::path::Path;

use crate::base::{Error, InputError, Result};
use crate::measure::Columns;

pub fn read(path: &Path) -> Result<Columns> {
    let bytes = fs::read(path).map_err(Error::file("read", path))?;
    parse(&String::from_utf8_lossy(&bytes)).map_err(|cause| {
        let problem = format!("{} is not a table of measurements: {cause}", path.display());
        InputError::new(problem, "save the file as its source has it").into()
    })
}

fn parse(text: &str) -> std::result::Result<Columns, Box<dyn std::error::Error>> {
    let with_commas = |line: &str| {
        let cells = line
            .split_whitespace()
            .filter(|cell| !cell.starts_with('('));
        Vec::from_iter(cells).join(",") + "\n"
    };
    let table = Columns::from_reader(String::from_iter(text.lines().map(with_commas)).as_bytes())?;
    match table.0.first() {
        Some((_, times)) if !times.is_empty() => Ok(table),
        _ => Err("it has no rows".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_and_blank_lines_are_ignored_and_a_short_row_is_refused() {
        let table = parse("\u{feff}Time (s)\tP1 (Pa)\r\n0  -4.5\r\n\r\n1 2e3\r\n").unwrap();
        assert_eq!(table.get("Time"), [0.0, 1.0]);
        assert_eq!(table.get("P1"), [-4.5, 2000.0]);
        assert!(parse("Time P1\n0 1\n1").is_err() && parse("Time P1").is_err());
    }
}
