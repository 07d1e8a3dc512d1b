//! A flow that is small in its domain, through checkpoints, statistics and ranks.

mod common;

use common::{Workspace, assert_within};

/// A block of water slides along the floor, far beyond the blocks of lattice that it starts with.
const SLIDE: &str = r#"format = 1
solver = { method = "sph-mixture", spacing = 0.05 }
domain = { min = [0, 0], max = [400, 100], gravity = [0, -9.81] }
time.end = 1
fluids.water = { density = 1000, viscosity = 1e-3 }
fill = [{ box = { min = [1, 0], max = [2, 0.5] }, velocity = [5, 0] }]
boundary = [{ side = "y-", type = "slip" }]
probes.gauge = { level.at = [4, 1], every = 0.05 }
output = { every = 0.5, statistics = { every = 0.05, spacing = 2 } }
"#;
const RUN: &str = "run tank.toml --backend cpu --threads 1";

#[test]
fn a_run_whose_lattice_follows_the_fluid_resumes_bit_for_bit() {
    let space = Workspace::with(SLIDE);
    space.expect(
        &format!("{RUN} --out whole -v"),
        0,
        &["the lattice follows the fluid"],
    );
    space.expect(&format!("{RUN} --set time.end=0.5"), 0, &[]);
    space.expect(&format!("{RUN} --resume"), 0, &[]);
    space.assert_same_files("out/tank", "whole");
    assert!(
        space.contents("out/tank", &["statistics"]) == space.contents("whole", &["statistics"])
    );
    assert_eq!(space.last("whole/totals.csv", "lost"), 0.0);

    // The floor bears the water's weight all the time, on the facets that have been added too.
    let walls = |name| space.array("whole/statistics/walls.vtkhdf", name);
    let pressures = walls("CellData/pressure_mean");
    assert!((100..400).contains(&pressures.len()), "{}", pressures.len());
    assert_within(
        0.05 * pressures.iter().sum::<f64>(),
        1000.0 * 9.81 * 0.5,
        0.15,
    );

    // Later, the water is a film that is too thin to sample.
    space.expect(&format!("{RUN} --out early --set time.end=0.25"), 0, &[]);
    let finer = format!(
        "{RUN} --out finer --start-from early --set solver.spacing=0.04 --set time.end=0.01"
    );
    space.expect(&finer, 0, &[]);
    assert_within(space.last("finer/totals.csv", "volume_water"), 0.5, 0.1);
}

#[cfg(feature = "mpi")]
#[test]
fn ranks_follow_the_fluid_together() {
    let space = Workspace::with(SLIDE);
    space.expect(&format!("{RUN} --out alone"), 0, &[]);
    for (ranks, end) in [(3, 0.5), (2, 1.0)] {
        let run = format!("{RUN} --resume --set time.end={end}");
        common::expect(space.mpirun(ranks, &run).output().unwrap(), 0, &[]);
    }
    for heading in ["volume_water", "centroid_water_x", "velocity_water_x"] {
        let [found, expected] =
            ["out/tank", "alone"].map(|out| space.last(&format!("{out}/totals.csv"), heading));
        assert_within(found, expected, 0.005);
    }
}
