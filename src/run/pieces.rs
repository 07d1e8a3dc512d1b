//! Brings the ranks' snapshots to the root's files, one at a time.

use super::Snapshot;
use crate::error::Result;
use crate::geometry::Vector;
use crate::output::Recorder;
use crate::parallel::Comm;

/// All ranks call this; the root has the recorder. Whatever fails there, it takes every piece, so
/// that no rank is left waiting.
pub fn write_flow(
    comm: Comm,
    recorder: Option<&mut Recorder>,
    snapshot: Snapshot,
    with_totals: bool,
) -> Result<()> {
    let counts = comm.all_gather(snapshot.positions.len() as u64);
    let elements = counts.iter().sum::<u64>() as usize;
    let mut output = recorder.map(|recorder| recorder.begin_flow(&snapshot, elements));
    let mut add = |piece: &Snapshot| match &mut output {
        Some(Ok(output)) => output.add(piece),
        _ => Ok(()),
    };
    // Unpacking the root's own piece would double the memory that it takes.
    let own = add(&snapshot);
    let (outline, mut values) = pack(snapshot);
    if comm.is_root() {
        values = Vec::new();
    }
    let others = comm.stream_to_root(values, |values| match values.is_empty() {
        true => Ok(()),
        false => add(&unpack(&outline, values)),
    });
    own.and(others)?;
    let Some(mut output) = output.transpose()? else {
        return Ok(());
    };
    if with_totals {
        output.write_totals(&outline)?;
    }
    output.finish(outline.time)
}

fn vector_lists(snapshot: &mut Snapshot) -> [&mut Vec<Vector>; 2] {
    [&mut snapshot.positions, &mut snapshot.velocities]
}

fn scalar_lists(snapshot: &mut Snapshot) -> impl Iterator<Item = &mut Vec<f64>> {
    [&mut snapshot.pressures]
        .into_iter()
        .chain(&mut snapshot.fractions)
        .chain(&mut snapshot.compressions)
        .chain(snapshot.scalars.iter_mut().map(|(_, values)| values))
}

/// The snapshot with its lists emptied, and their values end to end.
fn pack(mut snapshot: Snapshot) -> (Snapshot, Vec<f64>) {
    let mut values =
        Vec::with_capacity(snapshot.positions.len() * values_per_element(&mut snapshot));
    for list in vector_lists(&mut snapshot) {
        values.extend(std::mem::take(list).iter().flatten());
    }
    for list in scalar_lists(&mut snapshot) {
        values.extend(std::mem::take(list));
    }
    (snapshot, values)
}

fn unpack(outline: &Snapshot, values: Vec<f64>) -> Snapshot {
    let mut piece = outline.clone();
    let count = values.len() / values_per_element(&mut piece);
    let mut values = values.into_iter();
    for list in vector_lists(&mut piece) {
        list.extend((0..count).map(|_| Vector::from_iterator(values.by_ref().take(3))));
    }
    for list in scalar_lists(&mut piece) {
        list.extend(values.by_ref().take(count));
    }
    piece
}

fn values_per_element(snapshot: &mut Snapshot) -> usize {
    3 * vector_lists(snapshot).len() + scalar_lists(snapshot).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_piece_survives_its_journey() {
        for compressions in [None, Some(vec![0.9, 1.1])] {
            let piece = Snapshot {
                positions: vec![Vector::x(), Vector::y()],
                velocities: vec![Vector::z(), -Vector::x()],
                pressures: vec![2.0, 3.0],
                fractions: vec![vec![0.1, 0.2], vec![0.3, 0.4], vec![0.6, 0.4]],
                compressions,
                scalars: vec![("dissipation", vec![4.0, 5.0])],
                ..Snapshot::default()
            };
            let (outline, values) = pack(piece.clone());
            assert_eq!(
                format!("{:?}", unpack(&outline, values)),
                format!("{piece:?}")
            );
        }
    }
}
