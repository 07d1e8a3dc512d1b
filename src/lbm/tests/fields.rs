//! What follows from the table of fields.

use super::*;
use crate::device::COUNTERS;
use crate::lbm::allocate;
use crate::lbm::discretisation::memory::estimate;
use crate::lbm::fields::{Field, values_per_cell};
use crate::lbm::lattice::field_arrays::FieldArrays;
use crate::lbm::options::KernelOptions;
use crate::solver::Solver;

#[test]
fn the_memory_estimate_counts_every_array_of_the_fields() {
    for text in [DUCT, CHANNEL, SHEAR, PHASE] {
        let options = KernelOptions::of(&parse(text, &[]));
        let [small, large] = [1024, 2048].map(|cells| {
            let _arrays = FieldArrays::<f32>::new(&options, &cpu(), cells, cells, vec![0]).unwrap();
            COUNTERS.with_borrow(|meter| meter.bytes)
        });
        assert_eq!(large - small, 1024 * 4 * values_per_cell(&options));
    }
}

#[test]
fn the_memory_estimate_matches_what_is_allocated() {
    // The staging buffer and the padding do not grow with the lattice, so two sizes are compared.
    for (text, domains) in [
        (DUCT, ["[0.2, 0.2]", "[0.4, 0.2]"]),
        (CHANNEL, ["[0.2, 0.2]", "[0.4, 0.2]"]),
        (PHASE, ["[200, 200]", "[400, 200]"]),
    ] {
        let [small, large] = domains.map(|domain| {
            let domain = format!("domain.max={domain}");
            let settings = [
                &domain,
                "solver.precision=f64",
                "solver.reference_speed=0.05",
            ];
            let case = parse(text, &settings);
            let setup = Setup::new(&case, Comm::alone()).unwrap();
            let cells = [setup.cell_count(), setup.lattice.len()].map(|count| count as f64);
            let _solver = allocate::<f64>(&case, setup, &cpu(), Comm::alone()).unwrap();
            let allocated = COUNTERS.with_borrow(|meter| meter.bytes) as f64;
            (estimate(&case, cells[0], cells[1]), allocated)
        });
        let ratio = (large.0 - small.0) / (large.1 - small.1);
        // The allowance for the tables is that of three dimensions, with the host's part.
        assert!((1.0..1.2).contains(&ratio), "{ratio}");
    }
}

#[test]
fn a_field_that_is_declared_as_written_reaches_the_snapshot() {
    let case = parse(PHASE, &[]);
    let setup = Setup::new(&case, Comm::alone()).unwrap();
    let mut solver = allocate::<f64>(&case, setup, &cpu(), Comm::alone()).unwrap();
    solver.lattice.fields.declarations[Field::Velocity as usize].written = &["u", "v"];
    solver.initialise(None).unwrap();
    let flow = solver.snapshot().unwrap();
    // The case is in lattice units.
    let along = |axis: usize| Vec::from_iter(flow.velocities.iter().map(|u| u[axis]));
    assert!(along(0).iter().any(|&u| u > 0.01));
    assert_eq!(
        flow.scalars,
        [("u".into(), along(0)), ("v".into(), along(1))]
    );
}
