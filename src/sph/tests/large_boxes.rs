//! A lattice that exists only near the fluid, against the whole one.

use super::*;
use crate::device::Device;
use crate::device::testing::gpu_or_skip;
use crate::solver::Solver;

/// A jet and a block of water cross a periodic side, and fall on a ramp and on a moving gate.
const YARD: &str = r#"format = 1
solver = { method = "sph-mixture", spacing = 0.1 }
domain = { min = [0, 0], max = [61, 50], gravity = [0, -9.81], periodic = ["x"] }
time.end = 2
fluids.water = { density = 1000, viscosity = 1e-3 }
fill = [{ where = "(x - 58)^2 + (y - 6)^2 < 1", velocity = [6, 0] }]
solid = [
    { polygon = [[1, 0], [4, 3], [9, 0]] },
    { box = { min = [10, 0], max = [11, 2] }, motion = { shift = ["-t", 0] } },
]
[[boundary]]
side = "y+"
where = "abs(x - 30) < 0.3"
type = "velocity"
velocity = [3, -3]
"#;

/// A block of water in the corner of a box of 10¹¹ cells.
const HALL: &str = r#"format = 1
solver = { method = "sph-mixture", spacing = 0.1 }
domain = { min = [0, 0, 0], max = [1000, 500, 200], gravity = [0, 0, -9.81] }
time.end = 1
fluids.water = { density = 1000, viscosity = 1e-3 }
fill = [{ box = { min = [0, 0, 0], max = [0.5, 0.5, 0.4] } }]
"#;

fn started<'a>(case: &'a Case, setup: Setup, device: &Device) -> Box<dyn Solver + 'a> {
    crate::sph::start::<f32>(case, setup, device, Comm::alone()).unwrap()
}

fn flow_at(solver: &mut dyn Solver, time: f64) -> Snapshot {
    while solver.progress().time < time {
        solver.step(time).unwrap();
    }
    solver.snapshot().unwrap()
}

#[test]
fn a_flow_is_the_same_bit_for_bit_with_only_the_blocks_near_it() {
    let case = parse(YARD, &[TREATMENTS[0]]);
    let sparse = setup(&case);
    assert!(10 * sparse.cell_map.len() < sparse.cell_map.lattice.len());
    let [found, expected] = [sparse, Setup::whole(&case)]
        .map(|setup| flow_at(started(&case, setup, &cpu()).as_mut(), 1.8));
    assert!(found.positions.iter().any(|x| x.x > 7.0 && x.x < 12.0) && found.lost == expected.lost);
    assert_eq!(
        (found.positions, found.pressures),
        (expected.positions, expected.pressures)
    );
}

#[test]
fn a_huge_box_has_no_more_lattice_than_a_small_one() {
    let fills = [
        "where = 'max(x, y) < 0.5 and z < 0.4'",
        "flood = { from = [0.2, 0.2, 0.2], level = 0.4 }",
    ];
    let pen = "solid = [{ where = 'max(x, y) > 0.5 and max(x, y) < 1 and z < 1' }]";
    let vent = "boundary = [{ side = 'z+', type = 'pressure', pressure = 0 }]";
    for fill in fills {
        let setup = setup(&parse(
            HALL,
            &[&format!("fill = [{{ {fill} }}]"), pen, vent],
        ));
        assert_eq!(setup.fill_summary.count, 100);
        assert!(setup.cell_map.len() <= 48 * 48 * 48 && setup.open_boundaries.faces.is_empty());
        assert_near(setup.open_boundaries.area(0), 5e5, 1e-3);
    }
}

#[test]
fn a_band_of_air_starts_only_near_the_water_and_at_rest() {
    let case = parse(
        TANK,
        &[
            AIR[0],
            "mixture = { dispersed = 'air', diameter = 1e-3, air_band = true }",
            "domain.max = [40, 50]",
            "solid = [{ box = { min = [1, 0], max = [40, 1.5] } }]",
            "fill = [{ fluid = 'air' }, { fluid = 'water', box = { min = [0, 0], max = [1, 1] } }]",
            "boundary = [{ side = 'y+', type = 'pressure', pressure = 0, fluid = 'air' }]",
        ],
    );
    let setup = setup(&case);
    assert!(setup.fill_summary.count < 2500);
    let mut solver = started(&case, setup, &cpu());
    let flow = flow_at(solver.as_mut(), 0.5);
    assert_near(volume(&flow, 0), 1.0, 1e-3);
    let points = [[0.5, 0.5], [30.0, 30.0], [30.0, 1.0]].map(|[x, y]| Vector::new(x, y, 0.0));
    let samples = solver
        .sample(&points, crate::case::Sampling::Kernel)
        .unwrap();
    assert_near(
        samples[0].pressure,
        9.81 * (1000.0 * 0.5 + 1.23 * 49.0),
        100.0,
    );
    assert_near(samples[1].pressure, 9.81 * 1.23 * 20.0, 0.1);
    assert!(samples[0].velocity.norm() < 0.03 && !samples[2].holds_fluid());
}

#[test]
fn cuda_runs_blocks_that_follow_the_fluid() {
    let Some(gpu) = gpu_or_skip() else { return };
    let thrown = "fill = [{ box = { min = [60, 0], max = [60.4, 0.4] }, velocity = [9, 0] }]";
    let band = [
        AIR[0],
        "mixture = { dispersed = 'air', diameter = 1e-3, air_band = true }",
        "fill = [{ fluid = 'air' }, { fluid = 'water', box = { min = [0.8, 0], max = [1.2, 0.3] } }]",
        "boundary = [{ side = 'y+', type = 'pressure', pressure = 0, fluid = 'air' }]",
        "solid = []",
    ];
    for (case, time) in [
        (parse(YARD, &[thrown, "solid = []", "boundary = []"]), 0.4),
        (parse(YARD, &band), 0.02),
        (parse(HALL, &[]), 0.01),
    ] {
        let [found, expected] = [&gpu, &cpu()]
            .map(|device| flow_at(started(&case, setup(&case), device).as_mut(), time));
        assert_eq!(found.lost, 0);
        assert_near(volume(&found, 0), volume(&expected, 0), 1e-6);
        assert!((centroid(&found, 0) - centroid(&expected, 0)).norm() < 0.01);
    }
}
