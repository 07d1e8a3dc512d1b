//! Sends the ranks' snapshots to the root's files, one chunk at a time.

use crate::base::{Region, Result, Vector};
use crate::output::Recorder;
use crate::parallel::Comm;
use crate::solver::{ChunkedSnapshot, Snapshot};

/// All ranks call this, and only the root passes a recorder. The root receives every chunk even
/// after a failure, so that no rank is left waiting.
pub fn write_snapshot(
    comm: Comm,
    recorder: Option<&mut Recorder>,
    mut snapshot: ChunkedSnapshot,
    with_totals: bool,
) -> Result<()> {
    let elements = comm
        .all_gather(snapshot.elements as u64)
        .iter()
        .sum::<u64>() as usize;
    let header = snapshot.header;
    let mut output = recorder.map(|recorder| recorder.begin_snapshot(&header, elements));
    let mut add = |chunk: &Snapshot| match &mut output {
        Some(Ok(output)) => output.add(chunk),
        _ => Ok(()),
    };
    // The root's own chunks need no packing.
    let (own, outgoing) = match comm.is_root() {
        true => (snapshot.chunks.try_for_each(|chunk| add(&chunk?)), None),
        false => (Ok(()), Some(snapshot.chunks.map(|chunk| chunk.map(pack)))),
    };
    let others = comm.stream_to_root(outgoing.into_iter().flatten(), |values| {
        add(&unpack(&header, values))
    });
    own.and(others)?;
    let Some(mut output) = output.transpose()? else {
        return Ok(());
    };
    if with_totals {
        output.write_totals(&header)?;
    }
    output.finish(header.time)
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

/// Packs the region's corners, if there is a region, and then the lists end to end.
fn pack(mut snapshot: Snapshot) -> Vec<f64> {
    let corners = snapshot.region.iter().flat_map(|r| [r.low, r.high]);
    let mut values: Vec<_> = corners.flatten().map(f64::from).collect();
    values.reserve_exact(snapshot.positions.len() * values_per_element(&mut snapshot));
    for list in vector_lists(&mut snapshot) {
        values.extend(std::mem::take(list).iter().flatten());
    }
    for list in scalar_lists(&mut snapshot) {
        values.extend(std::mem::take(list));
    }
    values
}

fn unpack(header: &Snapshot, values: Vec<f64>) -> Snapshot {
    let mut chunk = header.clone();
    let mut values = values.into_iter();
    let mut corner = || std::array::from_fn(|_| values.next().unwrap_or_default() as i32);
    chunk.region = header.region.map(|_| Region {
        low: corner(),
        high: corner(),
    });
    let count = values.len() / values_per_element(&mut chunk);
    for list in vector_lists(&mut chunk) {
        list.extend((0..count).map(|_| Vector::from_iterator(values.by_ref().take(3))));
    }
    for list in scalar_lists(&mut chunk) {
        list.extend(values.by_ref().take(count));
    }
    chunk
}

fn values_per_element(snapshot: &mut Snapshot) -> usize {
    3 * vector_lists(snapshot).len() + scalar_lists(snapshot).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chunk_is_unpacked_as_it_was_packed() {
        let (low, high) = ([1, 2, 3], [4, 5, 6]);
        for (region, compressions) in [
            (None, None),
            (Some(Region { low, high }), Some(vec![0.9, 1.1])),
        ] {
            let chunk = Snapshot {
                positions: vec![Vector::x(), Vector::y()],
                velocities: vec![Vector::z(), -Vector::x()],
                pressures: vec![2.0, 3.0],
                fractions: vec![vec![0.1, 0.2], vec![0.3, 0.4], vec![0.6, 0.4]],
                region,
                compressions,
                scalars: vec![("dissipation".into(), vec![4.0, 5.0])],
                ..Snapshot::default()
            };
            let (header, values) = (
                ChunkedSnapshot::from(chunk.clone()).header,
                pack(chunk.clone()),
            );
            assert_eq!(
                format!("{:?}", unpack(&header, values)),
                format!("{chunk:?}")
            );
        }
    }
}
