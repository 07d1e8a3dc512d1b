//! A lattice too large for one chunk gives the same output as it would whole.

use std::fs;

use super::*;
use crate::lbm::lattice::CHUNK;
use crate::output::OutputFolder;
use crate::run::{Options, run};

/// The planes hold more than a chunk, and solids leave one chunk empty and shift the others.
const WIDE: [&str; 7] = [
    "domain={min = [-0.1, 0, 0], max = [0.091, 0.173, 0.002], periodic = ['x', 'y', 'z']}",
    "boundary=[]",
    "solid=[{where = '(z < 0.001 and y > 0.17) or (x - 0.02)^2 + y^2 < 0.0004'}]",
    "fill=[{fluid = 'water', velocity = ['x', 'y', '10 * z']}]",
    "lattice.smoothing_steps=0",
    "time.end=1e-4",
    "probes={}",
];

#[test]
fn chunks_put_each_cell_in_its_place_and_change_no_total() {
    let case = parse(SHEAR, &WIDE);
    let mut solver = solver(&case, &cpu());
    let size = |chunk: crate::base::Result<Snapshot>| chunk.unwrap().positions.len();
    let sizes: Vec<_> = solver
        .chunked_snapshot()
        .unwrap()
        .chunks
        .map(size)
        .collect();
    assert!(sizes.len() == 4 && sizes[1] == 0 && sizes.iter().all(|&size| size <= CHUNK));

    let mut last = Snapshot::default();
    let mut keep = |flow: &Snapshot| last = flow.clone();
    let [in_chunks, whole] = [None, Some(&mut keep)].map(|watch| {
        let out = tempfile::tempdir().unwrap();
        let state = solver.save().unwrap();
        let mut copy = crate::run::methods::resume(&case, &cpu(), Comm::alone(), state).unwrap();
        let options = Options {
            quiet: true,
            watch: watch.map(|keep| keep as _),
            ..Options::default()
        };
        let folder = OutputFolder::create(out.path(), false).unwrap();
        run(&case, &mut copy, folder, options).unwrap();
        out
    });
    for name in ["totals.csv", "fields/00001.vtkhdf", "frames/00001.png"] {
        let [a, b] = [&in_chunks, &whole].map(|out| fs::read(out.path().join(name)).unwrap());
        assert!(a == b, "{name} differs");
    }
    assert!(last.velocities == advance(solver.as_mut(), case.end_time).velocities);

    let file = hdf5::File::open(in_chunks.path().join("fields/00001.vtkhdf")).unwrap();
    let image = file.group("VTKHDF").unwrap();
    let attribute = |name| image.attr(name).unwrap().read_raw::<f64>().unwrap();
    assert_eq!(attribute("WholeExtent"), [0.0, 191.0, 0.0, 173.0, 0.0, 2.0]);
    assert_eq!(attribute("Origin"), [-0.1, 0.0, 0.0]);
    let array = |name| image.dataset(&format!("CellData/{name}")).unwrap();
    assert_eq!(array("velocity").shape(), [2, 173, 191, 3]);
    let [hidden, velocities, pressures] =
        ["vtkGhostType", "velocity", "pressure"].map(|name| array(name).read_raw::<f32>().unwrap());
    let mut expected = vec![(32.0, [0.0; 3], 0.0); hidden.len()];
    for (cell, centre) in last.positions.iter().enumerate() {
        let [x, y, z] = ((centre - case.domain.min) * 1e3)
            .map(|at| at as usize)
            .into();
        let (velocity, pressure) = (last.velocities[cell].cast(), last.pressures[cell]);
        expected[(z * 173 + y) * 191 + x] = (0.0, velocity.into(), pressure as f32);
    }
    for (cell, &velocity) in velocities.as_chunks().0.iter().enumerate() {
        assert_eq!((hidden[cell], velocity, pressures[cell]), expected[cell]);
    }
}
