//! The lattice's part of a checkpoint. Its names are part of the format.

use std::ops::Range;

use super::boundary_volumes::BoundaryVolumes;
use super::{LatticeSolver, backflow};
use crate::base::{Cell, Result};
use crate::case::Precision;
use crate::device::Real;
use crate::lbm::fields::Field;
use crate::lbm::lattice::CHUNK;
use crate::solver::{SavedColumn, SavedState, StageConditions, checkpoint_mismatch};

/// An array with a value for each own cell.
#[derive(Clone, Copy)]
enum SavedArray {
    /// A component of a field.
    Field(Field, usize),
    /// An array of `SteadyCheck::previous`.
    PreviousFlow(usize),
}

impl<R: Real> LatticeSolver<'_, R> {
    /// Each array with its name.
    fn saved_arrays(&self) -> Vec<(String, SavedArray)> {
        let fields = self.lattice.fields.saved().into_iter();
        let fields =
            fields.map(|(name, field, component)| (name, SavedArray::Field(field, component)));
        let previous = (0..self.steady.previous.len())
            .map(|array| (format!("earlier_{array}"), SavedArray::PreviousFlow(array)));
        fields.chain(previous).collect()
    }

    fn read_chunk(&self, array: SavedArray, chunk: Range<usize>) -> Result<Vec<f64>> {
        match array {
            SavedArray::PreviousFlow(array) => Ok(self.steady.previous[array][chunk].to_vec()),
            SavedArray::Field(field, component) => {
                let values = self
                    .model
                    .read_saved(&self.lattice, field, component, chunk)?;
                Ok(values.into_iter().map(Into::into).collect())
            }
        }
    }

    fn write_chunk(
        &mut self,
        array: SavedArray,
        chunk: Range<usize>,
        values: &[f64],
    ) -> Result<()> {
        match array {
            SavedArray::PreviousFlow(array) => {
                self.steady.previous[array][chunk].copy_from_slice(values)
            }
            SavedArray::Field(field, component) => {
                let values = Vec::from_iter(values.iter().map(|&value| R::from_f64(value)));
                (self.model).write_saved(
                    &mut self.lattice,
                    field,
                    component,
                    chunk.start,
                    &values,
                )?;
            }
        }
        Ok(())
    }

    fn column(&self, array: SavedArray, cells: Range<usize>) -> Result<SavedColumn> {
        let mut values = Vec::with_capacity(cells.len());
        for chunk in self.lattice.chunks_over(cells.clone()) {
            let skipped = cells.start.saturating_sub(chunk.start);
            values.extend_from_slice(&self.read_chunk(array, chunk)?[skipped..]);
        }
        Ok(match (array, self.lattice.case.solver.precision) {
            (SavedArray::PreviousFlow(_), _) | (_, Precision::F64) => SavedColumn::F64(values),
            _ => SavedColumn::F32(values.into_iter().map(|value| value as f32).collect()),
        })
    }

    pub(super) fn saved_state(&mut self) -> Result<SavedState<'_>> {
        // A warning from the check below comes too late for this checkpoint, so a resumed run
        // raises it.
        let has_warned = self.monitor.has_warned;
        // A diverged state must not replace a good checkpoint.
        self.check_diagnostics()?;
        self.volumes.collect(&mut self.lattice)?;
        let (solver, setup, steady) = (&*self, &self.lattice.setup, &self.steady);
        let numbers = [
            ("clock", vec![self.time, self.steps as f64]),
            ("scales", setup.scales().to_vec()),
            ("tallies", self.volumes.digits()),
            (
                "steadiness",
                vec![
                    steady.max_speed,
                    steady.change,
                    steady.previous.len() as f64,
                ],
            ),
            ("tailwaters", self.lattice.tailwaters.0.clone()),
            ("warned", has_warned.map(f64::from).to_vec()),
        ];
        let mut state = SavedState {
            numbers: (numbers.map(|(name, values)| (name.to_owned(), values))).into(),
            elements: setup.own.len(),
            ..SavedState::default()
        };
        self.model.save(&mut state);
        self.save_protocol(&mut state);
        backflow::save(&self.lattice, &mut state)?;
        let global_indices = |cells: Range<usize>| {
            let indices = cells.map(|index| setup.lattice.index(setup.own.cell(index)));
            Ok(SavedColumn::U64(
                indices
                    .map(|index| index.unwrap_or_default() as u64)
                    .collect(),
            ))
        };
        state
            .columns
            .insert("cell".into(), Box::new(global_indices));
        for (name, array) in self.saved_arrays() {
            let source = move |cells| solver.column(array, cells);
            state.columns.insert(name, Box::new(source));
        }
        Ok(state)
    }

    /// `stage` is what a protocol imposes at the checkpoint's time.
    pub fn restore(&mut self, state: &SavedState, stage: Option<StageConditions>) -> Result<()> {
        let cells = self.lattice.setup.own.len();
        let [time, steps] = state.numbers_of("clock")?;
        (self.time, self.steps) = (time, steps as u64);
        let [max_speed, change, previous_arrays] = state.numbers_of("steadiness")?;
        (self.steady.max_speed, self.steady.change) = (max_speed, change);
        self.steady.previous = vec![vec![0.0; cells]; previous_arrays as usize];
        self.monitor.has_warned = state.numbers_of("warned")?.map(|flag| flag != 0.0);
        let digits = state.numbers.get("tallies");
        self.volumes =
            BoundaryVolumes::from_digits(digits.ok_or_else(|| checkpoint_mismatch("tallies"))?);
        self.lattice.tailwaters.0 = state.numbers.get("tailwaters").cloned().unwrap_or_default();
        self.model.restore(state, self.steps)?;
        stage.map_or(Ok(()), |stage| self.resume_protocol(stage, state))?;
        backflow::restore(&mut self.lattice, state)?;

        let row_counts = self.lattice.comm.all_gather(state.elements as u64);
        let mut restored = 0;
        for first in (0..row_counts.into_iter().max().unwrap_or(0) as usize).step_by(CHUNK) {
            let rows = state.elements.min(first)..state.elements.min(first + CHUNK);
            restored += self.distribute_rows(state, rows)?;
        }
        if restored != cells {
            return Err(checkpoint_mismatch("cell"));
        }
        self.lattice.update_saved_halo()?;
        self.model.derive_fields(&mut self.lattice)?;
        self.check_diagnostics()
    }

    /// Sends some saved rows to the ranks that own their cells, and counts those that came to this
    /// one. All ranks call this.
    fn distribute_rows(&mut self, state: &SavedState, rows: Range<usize>) -> Result<usize> {
        let Some(SavedColumn::U64(indices)) = state.read("cell", rows.clone())? else {
            return Err(checkpoint_mismatch("cell"));
        };
        let (setup, comm) = (&self.lattice.setup, self.lattice.comm);
        let cell = |index| setup.lattice.cell(index as usize);
        let cells: Vec<Cell> = indices.into_iter().map(cell).collect();
        let received = setup.partition.distribute(comm, cells.clone(), &cells);
        // Each own cell, with its row among those received.
        let found = received.into_iter().enumerate();
        let found = found.map(|(row, cell)| Some((setup.own.find(cell)?, row)));
        let mut targets: Vec<_> = found
            .collect::<Option<_>>()
            .ok_or_else(|| checkpoint_mismatch("cell"))?;
        targets.sort_unstable();

        for (name, array) in self.saved_arrays() {
            let column = state.read(&name, rows.clone())?;
            let values = (column.and_then(SavedColumn::into_reals))
                .ok_or_else(|| checkpoint_mismatch(&name))?;
            let received = (self.lattice.setup.partition).distribute(comm, values, &cells);
            for group in targets.chunk_by(|a, b| a.0 / CHUNK == b.0 / CHUNK) {
                let chunk = group[0].0..group[group.len() - 1].0 + 1;
                // With another number of ranks, the cells between these come with other rows.
                let mut values = match group.len() == chunk.len() {
                    true => vec![0.0; chunk.len()],
                    false => self.read_chunk(array, chunk.clone())?,
                };
                for &(cell, row) in group {
                    values[cell - chunk.start] = received[row];
                }
                self.write_chunk(array, chunk, &values)?;
            }
        }
        Ok(targets.len())
    }
}
