//! Zones of refinement, through checkpoints, statistics and ranks.

mod common;

use common::{Workspace, assert_within};

/// Dyed water under a band of air runs over a sill, through two nested levels and out of them.
const SILL: &str = r#"format = 1
solver = { method = "sph-mixture", spacing = 0.04, turbulence = "k-epsilon" }
domain = { min = [0, 0], max = [2, 1], gravity = [0, -9.81] }
refine = [{ box = { min = [0.8, 0], max = [1.1, 0.2] }, spacing = 0.01 }]
time.end = 0.6
fluids.water = { density = 1000, viscosity = 1e-3 }
fluids.air = { density = 1.2, viscosity = 1.8e-5 }
mixture = { dispersed = "air", air_band = true }
tracers.dye = {}
solid = [{ polygon = [[0.85, 0], [1, 0.04], [1, 0]] }]
fill = [{ fluid = "air" }, { fluid = "water", box = { min = [0, 0], max = [0.6, 0.4] }, tracers.dye = "x" }]
boundary = [
    { side = "y+", type = "pressure", pressure = 0, fluid = "air" },
    { side = "x-", box = { min = [0, 0], max = [0, 0.2] }, type = "discharge", discharge = 0.1, fluid = "water" },
]
probes.sill = { section.x = 0.95, every = 0.05 }
output = { every = 0.3, statistics.every = 0.05 }
"#;
const RUN: &str = "run tank.toml --backend cpu";

fn assert_conserved(space: &Workspace, out: &str) {
    let last = |heading| space.last(&format!("{out}/totals.csv"), heading);
    assert_within(
        last("volume_water") + last("outflow_water") - last("inflow_water"),
        0.24,
        1e-5,
    );
    assert_within(
        last("volume_water") * last("tracer_dye_mean"),
        0.24 * 0.3,
        2e-3,
    );
    assert_eq!(last("lost"), 0.0);
}

#[test]
fn a_run_with_zones_keeps_its_fluids_and_resumes_bit_for_bit() {
    let space = Workspace::with(SILL);
    space.expect("check tank.toml", 0, &["at 0.02 m", "at 0.01 m"]);
    space.expect(&format!("{RUN} --threads 2 --out whole"), 0, &[]);
    assert_conserved(&space, "whole");
    let array = |name| space.array("whole/fields/00002.vtkhdf", name);
    let (points, volumes, water) = (
        array("Points"),
        array("PointData/volume"),
        array("PointData/fraction_water"),
    );
    let water_in = |reach: std::ops::Range<f64>, sizes: std::ops::Range<f64>| -> f64 {
        let is_counted = |&i: &usize| reach.contains(&points[3 * i]) && sizes.contains(&volumes[i]);
        (0..volumes.len())
            .filter(is_counted)
            .map(|i| volumes[i] * water[i])
            .sum()
    };
    assert_within(
        water_in(0.0..2.0, 0.0..1.0),
        space.last("whole/totals.csv", "volume_water"),
        1e-5,
    );
    assert!(
        water_in(0.8..1.1, 0.0..1.1e-4) > 0.02,
        "it is split in the zone"
    );
    assert!(
        water_in(1.4..2.0, 1.5e-3..1.0) > 0.7 * water_in(1.4..2.0, 0.0..1.0),
        "and merged beyond it"
    );
    let areas = space.array("whole/statistics/walls.vtkhdf", "CellData/area");
    assert!(
        areas
            .iter()
            .filter(|&&area| (area - 0.01).abs() < 1e-6)
            .count()
            >= 15
    );

    space.expect(&format!("{RUN} --threads 1 --set time.end=0.3"), 0, &[]);
    space.expect(&format!("{RUN} --threads 1 --resume"), 0, &[]);
    space.assert_same_files("out/tank", "whole");

    let moved = "--set refine.0.box={min=[0.2,0],max=[0.6,0.4]} --set time.end=0.01";
    space.expect(
        &format!("{RUN} --out moved --start-from whole {moved}"),
        0,
        &[],
    );
    let volume = |out| space.last(&format!("{out}/totals.csv"), "volume_water");
    assert_within(volume("moved"), volume("whole"), 0.05);
}

#[test]
fn an_inlet_across_a_border_brings_its_discharge() {
    let space = Workspace::with(SILL);
    let zone = "--set refine.0={box={min=[0,0],max=[0.3,0.12]},spacing=0.02}";
    space.expect(&format!("{RUN} {zone} --threads 1"), 0, &[]);
    assert_within(
        space.last("out/tank/totals.csv", "inflow_water"),
        0.06,
        0.05,
    );
    assert_conserved(&space, "out/tank");
}

#[cfg(feature = "mpi")]
#[test]
fn ranks_share_the_zones_by_their_work() {
    let space = Workspace::with(SILL);
    space.expect(&format!("{RUN} --threads 1 --out alone"), 0, &[]);
    for (ranks, end) in [(3, 0.3), (2, 0.6)] {
        let run = format!("{RUN} --threads 1 --resume --set time.end={end}");
        common::expect(space.mpirun(ranks, &run).output().unwrap(), 0, &[]);
    }
    assert_conserved(&space, "out/tank");
    for heading in ["centroid_water_x", "velocity_water_x"] {
        let [found, expected] =
            ["out/tank", "alone"].map(|out| space.last(&format!("{out}/totals.csv"), heading));
        assert_within(found, expected, 0.02);
    }

    // The rank that has the zone gets fewer particles.
    let corner =
        "--set solver.spacing=0.01 --set refine.0={box={min=[0,0],max=[0.1,0.15]},spacing=0.0025}";
    let run = format!("{RUN} --threads 1 --overwrite {corner} --set time.end=1e-4");
    common::expect(space.mpirun(2, &run).output().unwrap(), 0, &[]);
    assert!(space.summary()["load_excess"].as_f64().unwrap() < 0.06);
    let file = hdf5::File::open(space.0.path().join("out/tank/checkpoints/00000.h5")).unwrap();
    let counts = file.dataset("elements").unwrap().read_raw::<f64>().unwrap();
    assert!(counts[0] < 0.9 * counts[1], "{counts:?}");
}
