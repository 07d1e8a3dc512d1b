//! Pictures of the mean flow and of the walls.

use std::path::Path;

use crate::base::{Result, Vector};
use crate::measure::{CellSums, Maps, WallSums};
use crate::output::picture::{Chart, Scale};
use crate::output::table::{number_text, round_to_digits};

/// A file's name, the label and scale of its colours, and the value shown.
type Picture<T> = (&'static str, &'static str, Scale, fn(&Maps, &T) -> f64);

const OF_FLOW: [Picture<CellSums>; 2] = [
    (
        "mean-air.png",
        "mean share of air",
        Scale::Air,
        |maps, cell| maps.air(cell),
    ),
    (
        "mean-speed.png",
        "speed of the mean flow (m/s)",
        Scale::Fitted,
        |_, cell| cell.velocity().norm(),
    ),
];
const OF_WALLS: [Picture<WallSums>; 4] = [
    (
        "wall-pressure.png",
        "mean pressure on the wall (Pa)",
        Scale::Fitted,
        |_, wall| wall.pressure.mean(),
    ),
    (
        "wall-shear.png",
        "mean shear on the wall (Pa)",
        Scale::Fitted,
        |_, wall| wall.shear().norm(),
    ),
    (
        "wall-air.png",
        "mean share of air at the wall",
        Scale::Air,
        |_, wall| wall.air(),
    ),
    (
        "wall-cavitation.png",
        "cavitation index (the top of the bar stands for any more)",
        Scale::Lowest,
        |maps, wall| wall.cavitation_index(maps.pressure_margin),
    ),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    (OF_FLOW.map(|picture| picture.0).into_iter()).chain(OF_WALLS.map(|picture| picture.0))
}

impl Maps<'_> {
    pub(super) fn draw(&self, folder: &Path, cells: &[Option<&CellSums>]) -> Result<()> {
        let [from, to] = self.span.map(|time| number_text(round_to_digits(time, 4)));
        let span = format!("t = {from} to {to} s");

        let cell_at = |point: &Vector| {
            let index = self
                .grid
                .index(self.grid.clamped(self.grid.cell_at(point)))?;
            cells[index]
        };
        let mut chart = Chart::of_flow(self.case, &span, cell_at);
        for (name, label, scale, value) in OF_FLOW {
            chart.save(&folder.join(name), label, scale, |cell| value(self, cell))?;
        }

        let walls = self.facets.iter().zip(&self.sums.walls);
        let mut chart = Chart::of_walls(self.case, &span, walls.filter(|(_, at)| at.air() < 0.999));
        for (name, label, scale, value) in OF_WALLS {
            chart.save(&folder.join(name), label, scale, |wall| value(self, wall))?;
        }
        Ok(())
    }
}
