//! The root writes a checkpoint from the chunks that the ranks send it.

use std::path::PathBuf;

use hdf5::H5Type;

use super::checksum;
use super::file::{CELL_SUMS, FORMAT, RunState, WALL_SUMS};
use crate::base::Result;
use crate::case::Case;
use crate::device::Plain;
use crate::measure::statistics::StatisticsSums;
use crate::output::files::atomic::AtomicFile;
use crate::output::files::hdf::{
    close, create_array, unlocked_file_options, write_list, write_rows,
};
use crate::parallel::Comm;
use crate::solver::{SavedColumn, SavedState};

/// The number of a column's rows that are in memory at once.
const CHUNK: usize = 1 << 16;

pub struct CheckpointWriter {
    file: hdf5::File,
    atomic: AtomicFile,
}

impl CheckpointWriter {
    /// Writes everything but the columns. `counts` has the number of elements on each rank.
    pub fn create(
        path: PathBuf,
        case: &Case,
        run_state: &RunState,
        state: &SavedState,
        counts: &[u64],
    ) -> Result<Self> {
        let atomic = AtomicFile::new(path);
        let run_state = atomic.context(serde_json::to_vec(run_state))?;
        let write = || -> hdf5::Result<_> {
            let file = unlocked_file_options()
                .with_fcpl(|options| options.userblock(checksum::HEADER_BYTES))
                .create(atomic.path())?;
            file.new_attr::<u32>()
                .create("format")?
                .write_scalar(&FORMAT)?;
            write_list(&file, "case", case.source.effective_text().as_bytes())?;
            write_list(&file, "run", &run_state)?;
            write_list(&file, "elements", counts)?;
            let numbers = file.create_group("numbers")?;
            for (name, values) in &state.numbers {
                write_list(&numbers, name, values)?;
            }
            file.create_group("columns")?;
            Ok(file)
        };
        let file = atomic.context(write())?;
        Ok(Self { file, atomic })
    }

    pub fn add_sums(&self, sums: &StatisticsSums) -> Result<()> {
        self.atomic
            .context(write_list(&self.file, CELL_SUMS, &sums.cells))?;
        self.atomic
            .context(write_list(&self.file, WALL_SUMS, &sums.walls))
    }

    /// Takes each rank's values in turn, in the order of the ranks.
    fn receive_column<T: Plain + H5Type>(
        &self,
        comm: Comm,
        name: &str,
        own: impl Iterator<Item = Result<Vec<T>>>,
        total: usize,
    ) -> Result<()> {
        let array = create_array::<T>(&self.file, &format!("columns/{name}"), &[total]);
        let (array, mut written) = (self.atomic.context(array)?, 0);
        comm.stream_to_root(own, |values| {
            self.atomic.context(write_rows(&array, written, &values))?;
            written += values.len();
            Ok(())
        })?;
        let incomplete = || format!("the column {name} has {written} of {total} values");
        self.atomic
            .context((written == total).then_some(()).ok_or_else(incomplete))
    }

    pub fn finish(self) -> Result<()> {
        self.atomic.context(close(self.file))?;
        self.atomic
            .context(checksum::write_header(self.atomic.path()))?;
        self.atomic.commit()
    }
}

/// All ranks call this, and only the root passes a writer.
pub fn write_columns(
    comm: Comm,
    writer: Option<&CheckpointWriter>,
    state: &SavedState,
    total: usize,
) -> Result<()> {
    fn send<T: Plain + H5Type>(
        (comm, writer, total): (Comm, Option<&CheckpointWriter>, usize),
        name: &str,
        chunks: impl Iterator<Item = Result<SavedColumn>>,
        values_of: fn(SavedColumn) -> Vec<T>,
    ) -> Result<()> {
        let lists = chunks.map(|chunk| chunk.map(values_of));
        match writer {
            Some(writer) => writer.receive_column(comm, name, lists, total),
            None => comm.stream_to_root(lists, |_| Ok(())),
        }
    }
    for (name, source) in &state.columns {
        let firsts = (0..state.elements).step_by(CHUNK);
        let chunks = firsts.map(|first| source(first..state.elements.min(first + CHUNK)));
        // A chunk of another type than the first counts as missing, which the root refuses.
        macro_rules! send_as {
            ($kind:path) => {
                send((comm, writer, total), name, chunks, |chunk| match chunk {
                    $kind(values) => values,
                    _ => Vec::new(),
                })
            };
        }
        match source(0..0)? {
            SavedColumn::F32(_) => send_as!(SavedColumn::F32),
            SavedColumn::F64(_) => send_as!(SavedColumn::F64),
            SavedColumn::U64(_) => send_as!(SavedColumn::U64),
        }?;
    }
    Ok(())
}
