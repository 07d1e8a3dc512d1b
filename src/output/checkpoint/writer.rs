//! The root writes a checkpoint from the chunks that the ranks send it.

use std::path::PathBuf;

use hdf5::H5Type;

use super::file::{CELL_SUMS, FORMAT, Record, WALL_SUMS};
use super::seal;
use crate::base::Result;
use crate::case::Case;
use crate::device::Plain;
use crate::measure::Sums;
use crate::output::{Draft, create_array, without_locks, write_list, write_rows};
use crate::parallel::Comm;
use crate::solver::{Column, SavedState};

/// The number of a column's rows that are in memory at once.
const PIECE: usize = 1 << 16;

pub(super) struct Writer {
    file: hdf5::File,
    draft: Draft,
}

impl Writer {
    /// Writes everything but the columns. `counts` has the number of elements on each rank.
    pub fn create(
        path: PathBuf,
        case: &Case,
        record: &Record,
        state: &SavedState,
        counts: &[u64],
    ) -> Result<Self> {
        let draft = Draft::of(path);
        let record = draft.check(serde_json::to_vec(record))?;
        let write = || -> hdf5::Result<_> {
            let file = without_locks()
                .with_fcpl(|options| options.userblock(seal::BYTES))
                .create(draft.path())?;
            file.new_attr::<u32>()
                .create("format")?
                .write_scalar(&FORMAT)?;
            write_list(&file, "case", case.source.effective_text().as_bytes())?;
            write_list(&file, "run", &record)?;
            write_list(&file, "elements", counts)?;
            let numbers = file.create_group("numbers")?;
            for (name, values) in &state.numbers {
                write_list(&numbers, name, values)?;
            }
            file.create_group("columns")?;
            Ok(file)
        };
        let file = draft.check(write())?;
        Ok(Self { file, draft })
    }

    pub fn add_sums(&self, sums: &Sums) -> Result<()> {
        self.draft
            .check(write_list(&self.file, CELL_SUMS, &sums.cells))?;
        self.draft
            .check(write_list(&self.file, WALL_SUMS, &sums.walls))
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
        let (array, mut written) = (self.draft.check(array)?, 0);
        comm.stream_to_root(own, |values| {
            self.draft.check(write_rows(&array, written, &values))?;
            written += values.len();
            Ok(())
        })?;
        let incomplete = || format!("the column {name} has {written} of {total} values");
        self.draft
            .check((written == total).then_some(()).ok_or_else(incomplete))
    }

    pub fn finish(self) -> Result<()> {
        let closed = self.file.flush().and_then(|()| self.file.close());
        self.draft.check(closed)?;
        self.draft.check(seal::apply(self.draft.path()))?;
        self.draft.publish()
    }
}

/// All ranks call this, and only the root passes a writer.
pub(super) fn write_columns(
    comm: Comm,
    writer: Option<&Writer>,
    state: &SavedState,
    total: usize,
) -> Result<()> {
    fn send<T: Plain + H5Type>(
        (comm, writer, total): (Comm, Option<&Writer>, usize),
        name: &str,
        pieces: impl Iterator<Item = Result<Column>>,
        values_of: fn(Column) -> Vec<T>,
    ) -> Result<()> {
        let lists = pieces.map(|piece| piece.map(values_of));
        match writer {
            Some(writer) => writer.receive_column(comm, name, lists, total),
            None => comm.stream_to_root(lists, |_| Ok(())),
        }
    }
    for (name, source) in &state.columns {
        let firsts = (0..state.elements).step_by(PIECE);
        let pieces = firsts.map(|first| source(first..state.elements.min(first + PIECE)));
        // A chunk of another type than the first counts as missing, which the root refuses.
        macro_rules! send_as {
            ($kind:path) => {
                send((comm, writer, total), name, pieces, |piece| match piece {
                    $kind(values) => values,
                    _ => Vec::new(),
                })
            };
        }
        match source(0..0)? {
            Column::F32(_) => send_as!(Column::F32),
            Column::F64(_) => send_as!(Column::F64),
            Column::U64(_) => send_as!(Column::U64),
        }?;
    }
    Ok(())
}
