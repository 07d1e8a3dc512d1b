//! The lattice's part of a checkpoint. Its names are part of the format.

use super::arguments::Lbm;
use super::engine::Engine;
use super::solver::LbmSolver;
use super::tallies::Tallies;
use crate::case::Precision;
use crate::device::{Kernel, Real};
use crate::error::{Error, Result};
use crate::geometry::Cell;
use crate::run::{Column, SavedState};

/// An array with a value for each own cell.
#[derive(Clone, Copy)]
enum Array {
    /// As they arrive, less their weights.
    Population(usize),
    /// Of the mass, from the lightest fluid.
    Share(usize),
    SlowVelocity(usize),
    /// For `time.steady`.
    Earlier(usize),
}

impl Array {
    fn name(self) -> String {
        match self {
            Self::Population(direction) => format!("population_{direction}"),
            Self::Share(place) => format!("share_{place}"),
            Self::SlowVelocity(axis) => format!("slow_velocity_{axis}"),
            Self::Earlier(array) => format!("earlier_{array}"),
        }
    }
}

fn lacks(name: &str) -> Error {
    Error::Failed(format!(
        "the checkpoint lacks `{name}`, or it does not fit the case"
    ))
}

impl<R: Real> Engine<'_, R> {
    /// Between `scratch` and one direction's arrivals at the cells from `first`.
    fn move_arrivals(
        &self,
        kernel: Kernel<Lbm<R>>,
        direction: usize,
        first: usize,
        count: usize,
    ) -> Result<()> {
        let arguments = Lbm {
            direction: direction as i32,
            first_cluster: (first / self.cluster) as i32,
            ..self.storage.arguments()
        };
        self.module.launch(kernel, count, &arguments)
    }
}

impl<'a, R: Real> LbmSolver<'a, R> {
    fn arrays(&self, earlier: usize) -> Vec<Array> {
        let (case, structure) = (self.engine.case, &self.engine.layout.outline.structure);
        let absorbing =
            (0..case.boundaries.len()).any(|entry| super::settings::absorbs(case, entry));
        let slow = if absorbing { structure.dimensions } else { 0 };
        let populations = (0..structure.directions()).map(Array::Population);
        populations
            .chain((0..structure.fluids - 1).map(Array::Share))
            .chain((0..slow).map(Array::SlowVelocity))
            .chain((0..earlier).map(Array::Earlier))
            .collect()
    }

    fn read(&self, array: Array) -> Result<Column> {
        let engine = &self.engine;
        let (storage, cells) = (&engine.storage, engine.layout.own.len());
        let mut values = Vec::with_capacity(cells);
        match array {
            Array::Earlier(array) => {
                return Ok(Column::F64(self.steadiness.earlier[array].clone()));
            }
            Array::Share(place) => {
                values = storage
                    .values
                    .read(storage.offset(storage.fields.shares.start + place), cells)?;
            }
            Array::Population(direction) => {
                for window in engine.windows() {
                    engine.move_arrivals(
                        engine.kernels.copy_arrivals,
                        direction,
                        window.start,
                        window.len(),
                    )?;
                    values.extend(storage.scratch.read(0, window.len())?);
                }
            }
            Array::SlowVelocity(axis) => {
                values.resize(cells, R::zeroed());
                for edge in storage
                    .boundary_cells
                    .read(0, storage.boundary_cells.len())?
                {
                    values[edge.cell as usize] = edge.slow_velocity[axis];
                }
            }
        }
        let values = values.into_iter().map(Into::into);
        Ok(match engine.case.solver.precision {
            Precision::F32 => Column::F32(values.map(|value: f64| value as f32).collect()),
            Precision::F64 => Column::F64(values.collect()),
        })
    }

    fn write(&mut self, array: Array, values: Vec<f64>) -> Result<()> {
        let engine = &mut self.engine;
        let reals =
            |values: &[f64]| -> Vec<R> { values.iter().map(|&value| R::from_f64(value)).collect() };
        match array {
            Array::Earlier(_) => self.steadiness.earlier.push(values),
            Array::Share(place) => {
                let storage = &mut engine.storage;
                storage.values.write(
                    storage.offset(storage.fields.shares.start + place),
                    &reals(&values),
                )?;
            }
            Array::Population(direction) => {
                for window in engine.windows() {
                    engine
                        .storage
                        .scratch
                        .write(0, &reals(&values[window.clone()]))?;
                    engine.move_arrivals(
                        engine.kernels.place_arrivals,
                        direction,
                        window.start,
                        window.len(),
                    )?;
                }
            }
            Array::SlowVelocity(axis) => {
                let buffer = &mut engine.storage.boundary_cells;
                let mut edges = buffer.read(0, buffer.len())?;
                for edge in &mut edges {
                    edge.slow_velocity[axis] = R::from_f64(values[edge.cell as usize]);
                }
                buffer.write(0, &edges)?;
            }
        }
        Ok(())
    }

    pub(super) fn saved_state(&mut self) -> Result<SavedState> {
        // A diverged state must not replace a good checkpoint.
        self.take_report()?;
        self.tallies.collect(&mut self.engine)?;
        let (layout, steadiness) = (&self.engine.layout, &self.steadiness);
        let numbers = [
            ("clock", vec![self.time, self.steps as f64]),
            (
                "scales",
                vec![
                    layout.outline.units.time,
                    layout.outline.units.mean_density,
                    layout.gauge.datum,
                ],
            ),
            ("tallies", self.tallies.digits()),
            (
                "steadiness",
                vec![
                    steadiness.top_speed,
                    steadiness.change,
                    steadiness.earlier.len() as f64,
                ],
            ),
            ("warned", self.warned.map(f64::from).to_vec()),
        ];
        let key = |cell| layout.lattice.index(cell).unwrap_or_default() as u64;
        let mut state = SavedState {
            numbers: numbers
                .map(|(name, values)| (name.to_owned(), values))
                .into(),
            columns: [(
                "cell".into(),
                Column::U64(layout.own.iter().map(key).collect()),
            )]
            .into(),
        };
        for array in self.arrays(steadiness.earlier.len()) {
            state.columns.insert(array.name(), self.read(array)?);
        }
        Ok(state)
    }

    pub fn resume(engine: Engine<'a, R>, mut state: SavedState) -> Result<Self> {
        let mut solver = Self::new(engine)?;
        let [time, steps] = numbers(&state, "clock")?;
        let [top_speed, change, earlier] = numbers(&state, "steadiness")?;
        (solver.time, solver.steps) = (time, steps as u64);
        (solver.steadiness.top_speed, solver.steadiness.change) = (top_speed, change);
        solver.warned = numbers(&state, "warned")?.map(|flag| flag != 0.0);
        solver.tallies = Tallies::from_digits(
            state
                .numbers
                .get("tallies")
                .ok_or_else(|| lacks("tallies"))?,
        );
        solver.engine.storage.constants.odd_step = (solver.steps % 2) as i32;

        let Some(Column::U64(keys)) = state.columns.remove("cell") else {
            return Err(lacks("cell"));
        };
        let (layout, comm) = (&solver.engine.layout, solver.engine.comm);
        let partition = layout.partition.clone();
        let cells: Vec<Cell> = keys
            .into_iter()
            .map(|key| layout.lattice.cell(key as usize))
            .collect();
        let arriving = partition
            .distribute(comm, cells.clone(), &cells)
            .into_iter();
        let places: Option<Vec<u32>> = arriving
            .map(|cell| Some(layout.own.find(cell)? as u32))
            .collect();
        let places = places.filter(|places| places.len() == layout.own.len());
        let places = places.ok_or_else(|| lacks("cell"))?;
        for array in solver.arrays(earlier as usize) {
            let values = match state.columns.remove(&array.name()) {
                Some(Column::F32(values)) => values.into_iter().map(f64::from).collect(),
                Some(Column::F64(values)) => values,
                _ => return Err(lacks(&array.name())),
            };
            let mut placed = vec![0.0; places.len()];
            for (&place, value) in places
                .iter()
                .zip(partition.distribute(comm, values, &cells))
            {
                placed[place as usize] = value;
            }
            solver.write(array, placed)?;
        }
        if let Some(colour) = solver.engine.kernels.colour {
            solver.engine.derive_from_shares(colour)?;
        }
        solver.take_report()?;
        Ok(solver)
    }
}

pub fn numbers<const N: usize>(state: &SavedState, name: &str) -> Result<[f64; N]> {
    let values = state
        .numbers
        .get(name)
        .and_then(|values| values[..].try_into().ok());
    values.ok_or_else(|| lacks(name))
}
