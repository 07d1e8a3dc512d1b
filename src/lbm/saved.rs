//! The lattice's part of a checkpoint. Its names are part of the format.

use std::ops::Range;
use std::rc::Rc;

use super::arguments::{BoundaryCell, Lbm};
use super::engine::Engine;
use super::kernels::Scheme;
use super::solver::LbmSolver;
use super::storage::WINDOW;
use super::tallies::Tallies;
use crate::base::{Cell, Result};
use crate::case::Precision;
use crate::device::{Kernel, Real};
use crate::solver::{Column, SavedState, StageConditions, unfit};

/// An array with a value for each own cell.
#[derive(Clone, Copy)]
enum Array<R: Real> {
    /// As they arrive, less their weights; with the kernels that copy and place them.
    Population(usize, [Kernel<Lbm<R>>; 2]),
    /// A field's name, a component of it, and the array that holds that.
    Field(&'static str, usize, usize),
    SlowVelocity(usize),
    /// For `time.steady`.
    Earlier(usize),
}

impl<R: Real> Array<R> {
    fn name(self) -> String {
        match self {
            Self::Population(direction, _) => format!("population_{direction}"),
            Self::Field(name, component, _) => format!("{name}_{component}"),
            Self::SlowVelocity(axis) => format!("slow_velocity_{axis}"),
            Self::Earlier(array) => format!("earlier_{array}"),
        }
    }

    fn of_field((name, arrays): (&'static str, Range<usize>)) -> impl Iterator<Item = Self> {
        (0..)
            .zip(arrays)
            .map(move |(component, array)| Self::Field(name, component, array))
    }
}

impl<R: Real> Engine<'_, R> {
    /// Between `scratch` and one direction's arrivals in a window.
    fn move_arrivals(
        &self,
        kernel: Kernel<Lbm<R>>,
        direction: usize,
        window: &Range<usize>,
    ) -> Result<()> {
        let arguments = Lbm {
            direction: direction as i32,
            first_cluster: (window.start / self.cluster) as i32,
            ..self.storage.arguments()
        };
        self.module.launch(kernel, window.len(), &arguments)
    }

    /// In the order of their cells.
    fn edges(&self) -> Result<Vec<BoundaryCell<R>>> {
        let edges = &self.storage.boundary_cells;
        edges.read(0, edges.len())
    }
}

impl<'a, R: Real> LbmSolver<'a, R> {
    fn arrays(&self, earlier: usize) -> Vec<Array<R>> {
        let (case, structure) = (self.engine.case, &self.engine.layout.outline.structure);
        let (fields, earlier) = (
            &self.engine.storage.fields,
            (0..earlier).map(Array::Earlier),
        );
        let Scheme::Colour(kernels) = self.engine.kernels.scheme else {
            let state = fields.phase_state().into_iter().flat_map(Array::of_field);
            return state.chain(earlier).collect();
        };
        let absorbing =
            (0..case.boundaries.len()).any(|entry| super::settings::absorbs(case, entry));
        let slow = if absorbing { structure.dimensions } else { 0 };
        let movers = [kernels.copy_arrivals, kernels.place_arrivals];
        let populations =
            (0..structure.directions()).map(|direction| Array::Population(direction, movers));
        populations
            .chain(Array::of_field(("share", fields.shares.clone())))
            .chain(Array::of_field((
                "share_remainder",
                fields.share_remainders.clone(),
            )))
            .chain((0..slow).map(Array::SlowVelocity))
            .chain(earlier)
            .collect()
    }

    fn read_window(
        &self,
        array: Array<R>,
        window: &Range<usize>,
        edges: &[BoundaryCell<R>],
    ) -> Result<Vec<f64>> {
        let (engine, storage) = (&self.engine, &self.engine.storage);
        let values = match array {
            Array::Earlier(array) => {
                return Ok(self.steadiness.earlier[array][window.clone()].to_vec());
            }
            Array::Field(.., array) => {
                let first = storage.offset(array) + window.start;
                storage.values.read(first, window.len())?
            }
            Array::Population(direction, [copy, _]) => {
                engine.move_arrivals(copy, direction, window)?;
                storage.scratch.read(0, window.len())?
            }
            Array::SlowVelocity(axis) => {
                let mut values = vec![R::zeroed(); window.len()];
                for edge in &edges[edges_in(edges, window)] {
                    values[edge.cell as usize - window.start] = edge.slow_velocity[axis];
                }
                values
            }
        };
        Ok(values.into_iter().map(Into::into).collect())
    }

    fn write_window(
        &mut self,
        array: Array<R>,
        window: &Range<usize>,
        values: &[f64],
        edges: &mut [BoundaryCell<R>],
    ) -> Result<()> {
        let engine = &mut self.engine;
        let reals = || -> Vec<R> { values.iter().map(|&value| R::from_f64(value)).collect() };
        match array {
            Array::Earlier(array) => {
                self.steadiness.earlier[array][window.clone()].copy_from_slice(values);
            }
            Array::Field(.., array) => {
                let storage = &mut engine.storage;
                let first = storage.offset(array) + window.start;
                storage.values.write(first, &reals())?;
            }
            Array::Population(direction, [_, place]) => {
                engine.storage.scratch.write(0, &reals())?;
                engine.move_arrivals(place, direction, window)?;
            }
            Array::SlowVelocity(axis) => {
                let within = edges_in(edges, window);
                for edge in &mut edges[within] {
                    let value = values[edge.cell as usize - window.start];
                    edge.slow_velocity[axis] = R::from_f64(value);
                }
            }
        }
        Ok(())
    }

    fn column(
        &self,
        array: Array<R>,
        cells: Range<usize>,
        edges: &[BoundaryCell<R>],
    ) -> Result<Column> {
        let mut values = Vec::with_capacity(cells.len());
        for window in self.engine.windows_over(cells.clone()) {
            let early = cells.start.saturating_sub(window.start);
            values.extend_from_slice(&self.read_window(array, &window, edges)?[early..]);
        }
        Ok(match (array, self.engine.case.solver.precision) {
            (Array::Earlier(_), _) | (_, Precision::F64) => Column::F64(values),
            _ => Column::F32(values.into_iter().map(|value| value as f32).collect()),
        })
    }

    pub(super) fn saved_state(&mut self) -> Result<SavedState<'_>> {
        // A warning of the next report comes too late for this checkpoint, so a resumed run raises it.
        let warned = self.warned;
        // A diverged state must not replace a good checkpoint.
        self.take_report()?;
        self.tallies.collect(&mut self.engine)?;
        let solver = &*self;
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
            ("warned", warned.map(f64::from).to_vec()),
        ];
        let keys = |cells: Range<usize>| {
            let key = |index| layout.lattice.index(layout.own.cell(index));
            let keys = cells.map(|index| key(index).unwrap_or_default() as u64);
            Ok(Column::U64(keys.collect()))
        };
        let mut state = SavedState {
            numbers: numbers
                .map(|(name, values)| (name.to_owned(), values))
                .into(),
            elements: layout.own.len(),
            ..SavedState::default()
        };
        if let Some(projection) = &self.engine.projection {
            let iterations = vec![projection.iterations as f64];
            state
                .numbers
                .insert("pressure_iterations".into(), iterations);
        }
        state.columns.insert("cell".into(), Box::new(keys));
        let edges = Rc::new(self.engine.edges()?);
        for array in self.arrays(steadiness.earlier.len()) {
            let edges = edges.clone();
            let source = move |cells| solver.column(array, cells, &edges);
            state.columns.insert(array.name(), Box::new(source));
        }
        Ok(state)
    }

    pub fn resume(
        engine: Engine<'a, R>,
        stage: Option<StageConditions>,
        state: SavedState,
    ) -> Result<Self> {
        let mut solver = Self::new(engine)?;
        let [time, steps] = state.numbers_of("clock")?;
        let [top_speed, change, earlier] = state.numbers_of("steadiness")?;
        (solver.time, solver.steps) = (time, steps as u64);
        (solver.steadiness.top_speed, solver.steadiness.change) = (top_speed, change);
        solver.warned = state.numbers_of("warned")?.map(|flag| flag != 0.0);
        solver.tallies = Tallies::from_digits(
            state
                .numbers
                .get("tallies")
                .ok_or_else(|| unfit("tallies"))?,
        );
        if let Some(projection) = &mut solver.engine.projection {
            let [iterations] = state.numbers_of("pressure_iterations")?;
            projection.iterations = iterations as u64;
        }
        solver.impose_stage(stage)?;
        solver.engine.storage.constants.odd_step = (solver.steps % 2) as i32;

        let cells = solver.engine.layout.own.len();
        solver.steadiness.earlier = vec![vec![0.0; cells]; earlier as usize];
        let mut edges = solver.engine.edges()?;
        let most = solver.engine.comm.all_gather(state.elements as u64);
        let mut placed = 0;
        for first in (0..most.into_iter().max().unwrap_or(0) as usize).step_by(WINDOW) {
            let rows = state.elements.min(first)..state.elements.min(first + WINDOW);
            placed += solver.deal_out(&state, rows, &mut edges)?;
        }
        if placed != cells {
            return Err(unfit("cell"));
        }
        solver.engine.storage.boundary_cells.write(0, &edges)?;
        solver.engine.derive_from_state()?;
        solver.take_report()?;
        Ok(solver)
    }

    /// Sends some saved rows to their cells' ranks, and counts those that came to this one. All
    /// ranks call this.
    fn deal_out(
        &mut self,
        state: &SavedState,
        rows: Range<usize>,
        edges: &mut [BoundaryCell<R>],
    ) -> Result<usize> {
        let Some(Column::U64(keys)) = state.read("cell", rows.clone())? else {
            return Err(unfit("cell"));
        };
        let (layout, comm) = (&self.engine.layout, self.engine.comm);
        let cell = |key| layout.lattice.cell(key as usize);
        let cells: Vec<Cell> = keys.into_iter().map(cell).collect();
        let arriving = layout.partition.distribute(comm, cells.clone(), &cells);
        // Each own cell, with its place among the arrivals.
        let found = arriving.into_iter().enumerate();
        let found = found.map(|(place, cell)| Some((layout.own.find(cell)?, place)));
        let mut targets: Vec<_> = found.collect::<Option<_>>().ok_or_else(|| unfit("cell"))?;
        targets.sort_unstable();

        for array in self.arrays(self.steadiness.earlier.len()) {
            let name = array.name();
            let values = state
                .read(&name, rows.clone())?
                .and_then(Column::into_reals);
            let values = values.ok_or_else(|| unfit(&name))?;
            let arrivals = (self.engine.layout.partition).distribute(comm, values, &cells);
            for group in targets.chunk_by(|a, b| a.0 / WINDOW == b.0 / WINDOW) {
                let (first, last) = (group[0].0, group[group.len() - 1].0);
                let window = first - first % self.engine.cluster..last + 1;
                // From another rank count, the cells between these come with other rows.
                let mut values = match group.len() == window.len() {
                    true => vec![0.0; window.len()],
                    false => self.read_window(array, &window, edges)?,
                };
                for &(cell, place) in group {
                    values[cell - window.start] = arrivals[place];
                }
                self.write_window(array, &window, &values, edges)?;
            }
        }
        Ok(targets.len())
    }
}

fn edges_in<R: Real>(edges: &[BoundaryCell<R>], cells: &Range<usize>) -> Range<usize> {
    let before = |bound: usize| edges.partition_point(|edge| (edge.cell as usize) < bound);
    before(cells.start)..before(cells.end)
}
