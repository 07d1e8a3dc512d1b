//! Pictures of the mean flow and of the walls.

use std::path::PathBuf;

use crate::base::{Result, Vector};
use crate::measure::statistics::{CellSums, StatisticsMaps, WallSums};
use crate::output::number::{number_text, round_to_digits};
use crate::output::picture::{MapPicture, Scale};

/// The paths are in the order of `STATISTICS_FILES`.
pub fn draw(maps: &StatisticsMaps, cells: &[Option<&CellSums>], paths: [PathBuf; 6]) -> Result<()> {
    let [air, speed, pressure, shear, wall_air, cavitation] = &paths;
    let [from, to] = maps.span.map(|time| number_text(round_to_digits(time, 4)));
    let (span, grid) = (format!("t = {from} to {to} s"), maps.grid);

    let cell_at = |point: &Vector| cells[grid.index(grid.clamped(grid.cell_at(point)))?];
    let mut flow = MapPicture::of_flow(maps.case, &span, cell_at);
    flow.save(air, "mean share of air", Scale::Air, |cell| maps.air(cell))?;
    let label = "speed of the mean flow (m/s)";
    flow.save(speed, label, Scale::Fitted, |cell| cell.velocity().norm())?;

    let facets = maps.facets.iter().zip(&maps.sums.walls);
    let wetted = facets.filter(|(_, wall)| wall.air() < 0.999);
    let mut walls = MapPicture::of_walls(maps.case, &span, wetted);
    let label = "mean pressure on the wall (Pa)";
    walls.save(pressure, label, Scale::Fitted, |wall| wall.pressure.mean())?;
    let label = "mean shear on the wall (Pa)";
    walls.save(shear, label, Scale::Fitted, |wall| wall.shear().norm())?;
    let label = "mean share of air at the wall";
    walls.save(wall_air, label, Scale::Air, WallSums::air)?;
    let label = "cavitation index (the top of the bar stands for any more)";
    let index = |wall: &WallSums| wall.cavitation_index(maps.case);
    walls.save(cavitation, label, Scale::Lowest, index)
}
