//! ESRI's ASCII grid, whose rows run from north to south.

use nalgebra::{Matrix2, Vector2};

use super::{MAX_CELLS, TerrainFile, height};
use crate::geometry::{HeightGrid, Terrain};

const KEYS: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
];

pub fn read(text: &str) -> Result<TerrainFile, String> {
    // A spreadsheet parts the cells with commas, which are otherwise decimal ones.
    let has_commas = text.lines().take(20).any(|line| {
        line.to_lowercase()
            .replace([' ', '"'], "")
            .starts_with("ncols,")
    });
    let is_break =
        |mark: char| mark.is_whitespace() || ";\"".contains(mark) || (has_commas && mark == ',');
    let lines = text
        .lines()
        .zip(1..)
        .filter(|(line, _)| !line.starts_with('#'));
    let words =
        lines.flat_map(|(line, number)| line.split(is_break).map(move |word| (word, number)));
    let mut words = words.filter(|(word, _)| !word.is_empty()).peekable();
    let number = |(word, line): (&str, usize)| {
        let with_point = || {
            word.trim_end_matches(',')
                .replace(',', ".")
                .replace('\u{2212}', "-")
                .parse()
                .ok()
        };
        let gap = ["*", "null", "na", "-nan"]
            .iter()
            .any(|own| word.eq_ignore_ascii_case(own));
        let value: Option<f64> = word
            .parse()
            .ok()
            .or_else(with_point)
            .or(gap.then_some(f64::NAN));
        value.ok_or_else(|| format!("line {line} has {word:.40} for a number"))
    };
    let key_of = |word: &str| {
        KEYS.iter()
            .position(|key| word.to_lowercase().replace("centre", "center") == *key)
    };
    let mut header = [None; KEYS.len()];
    while let Some(key) = words.peek().and_then(|word| key_of(word.0)) {
        header[key] = Some(number(
            words.nth(1).ok_or("it is truncated within its header")?,
        )?);
    }
    let [
        columns,
        rows,
        corner_x,
        corner_y,
        centre_x,
        centre_y,
        size,
        dx,
        dy,
        gap,
    ] = header;
    let lacks = |key: &str| format!("its header lacks a valid {key}");
    let count = |value: Option<f64>, key| {
        value
            .filter(|count| *count >= 1.0 && count.fract() == 0.0)
            .ok_or(lacks(key))
    };
    let (columns, rows) = (count(columns, "ncols")?, count(rows, "nrows")?);
    if columns * rows > MAX_CELLS as f64 {
        return Err(format!(
            "it has {columns} × {rows} cells, and the limit is {MAX_CELLS}"
        ));
    }
    let step = |own: Option<f64>| {
        own.or(size)
            .filter(|step| (1e-12..1e12).contains(step))
            .ok_or(lacks("cellsize"))
    };
    let (dx, dy) = (step(dx)?, step(dy)?);
    let west = centre_x
        .or(corner_x.map(|x| x + dx / 2.0))
        .ok_or(lacks("xllcorner"))?;
    let south = centre_y
        .or(corner_y.map(|y| y + dy / 2.0))
        .ok_or(lacks("yllcorner"))?;
    let heights: Vec<_> = words
        .map(|word| number(word).map(|value| height(value, gap)))
        .collect::<Result<_, _>>()?;
    let counts = [columns as usize, rows as usize];
    if heights.len() != counts[0] * counts[1] {
        let state = if heights.len() < counts[0] * counts[1] {
            "truncated"
        } else {
            "damaged"
        };
        return Err(format!(
            "it is {state}: it has {} heights, and its header gives {columns} × {rows}",
            heights.len()
        ));
    }
    Ok(TerrainFile {
        terrain: Terrain::Grid(HeightGrid {
            origin: Vector2::new(west, south + (rows - 1.0) * dy),
            steps: Matrix2::new(dx, 0.0, 0.0, -dy),
            counts,
            heights,
        }),
        units: [None; 2],
        gaps: 0,
    })
}
