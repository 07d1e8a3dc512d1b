//! Levels, loads and discharges, against exact solutions.

mod common;

use common::{Workspace, assert_within};

const RUN: &str = "run tank.toml --backend cpu --threads 1";
const WEIGHT: f64 = 1000.0 * 9.81;

/// Still water, 0.6 m deep, against a dam whose face rises 4 in 3 from (0.4, 0).
const RESERVOIR: &str = r#"format = 1
solver = { method = "sph-mixture", spacing = 0.02 }
domain = { min = [0, 0], max = [1, 0.8], gravity = [0, -9.81] }
time.end = 1.2
output.every = 2
fluids.water = { density = 1000, viscosity = 1 }
fill = [{ where = "y < 0.6" }]
solid = [{ name = "dam", polygon = [[0.4, 0], [1, 0], [1, 0.8]] }]
probes.deep = { level = { at = [0.2, 0] }, every = 0.025, mean_from = 0.4 }
probes.shallow = { level = { at = [0.7, 0] } }
probes.dam = { solid = "dam", about = [0.4, 0], every = 0.025, mean_from = 0.4 }
probes.face = { point = [0.55, 0.2], every = 0.025, mean_from = 0.4 }
"#;

/// Poiseuille flow between plates 0.2 m apart, with a peak velocity of 0.1 m/s.
const CHANNEL: &str = r#"format = 1
solver = { method = "lbm-colour", spacing = 0.0125, reference_speed = 0.2 }
domain = { min = [0, -0.05], max = [0.2, 0.2], gravity = [0.2, 0], periodic = ["x"] }
time.end = 1
output.every = 1
fluids.water = { density = 1000, viscosity = 10 }
fill = [{ velocity = ["10 * y * (0.2 - y)", 0] }]
solid = [{ name = "bed", box = { min = [-1, -1], max = [1, 0] } }]
boundary = [{ name = "lid", side = "y+", type = "wall" }]
probes.bed.solid = "bed"
probes.lid.solid = "lid"
probes.slanted.section = { at = [0.1, 0.1], normal = [2, 1] }
"#;

const AIR: &str = "fluids.air = { density = 1.2, viscosity = 0.01 }\n\
                   interface = [{ between = ['water', 'air'], tension = 0 }]\n";

fn finished_run(case: &str, options: &str) -> Workspace {
    let workspace = Workspace::with(case);
    workspace.expect(format!("{RUN} {options}").trim(), 0, &[]);
    workspace
}

fn mean(workspace: &Workspace, probe: &str, column: &str) -> f64 {
    workspace.last(&format!("out/tank/probes/{probe}.mean.csv"), column)
}

const WALL_TREATMENTS: [&str; 2] = [
    "--set solver.walls=ghost",
    "--set solver.walls=semi-analytical",
];

/// `RESERVOIR` with other solids, fills and probes.
fn tank_with(lines: &str) -> String {
    format!("{}{lines}", RESERVOIR.split("fill =").next().unwrap())
}

#[test]
fn still_water_has_its_level_and_presses_on_an_inclined_wall() {
    let under_air = RESERVOIR.replace(
        r#"{ where = "y < 0.6" }"#,
        "{ fluid = 'air' }, { fluid = 'water', where = 'y < 0.6' }",
    ) + AIR
        + "boundary = [{ side = 'y+', type = 'pressure', pressure = 0, fluid = 'air' }]";
    for (case, options) in [
        (RESERVOIR, WALL_TREATMENTS[0]),
        (RESERVOIR, WALL_TREATMENTS[1]),
        (
            &under_air,
            "--set solver.method=lbm-phase-field --set time.end=0.5",
        ),
    ] {
        let workspace = finished_run(case, options);
        for (probe, column, exact) in [
            ("deep", "level", 0.6),
            ("deep", "depth", 0.6),
            ("shallow", "level", 0.6),
            ("shallow", "depth", 0.2),
        ] {
            let error = mean(&workspace, probe, column) - exact;
            assert!(
                error.abs() < 0.25 * 0.02,
                "{options}: {probe} {column} {error}"
            );
        }
        // The thrust acts a third of the way up the 0.75 m of wetted face.
        let thrust = WEIGHT * 0.3 * 0.75;
        assert_within(mean(&workspace, "dam", "force_x"), 0.8 * thrust, 0.02);
        assert_within(mean(&workspace, "dam", "force_y"), -0.6 * thrust, 0.02);
        assert_within(mean(&workspace, "dam", "moment_z"), -0.25 * thrust, 0.03);
        let head = mean(&workspace, "face", "pressure") / WEIGHT;
        assert!((head - 0.4).abs() < 0.5 * 0.02, "{options}: {head}");
    }
}

#[test]
fn a_thin_plate_has_the_hydrostatic_load_of_its_wet_side() {
    let case = tank_with(
        "fill = [{ where = 'y < 0.6 and x < 0.4 + y / 4' }]\n\
         solid = [{ name = 'plate', polygon = [[0.4, 0], [0.41, 0], [0.61, 0.8], [0.6, 0.8]] }]\n\
         probes.plate = { solid = 'plate', every = 0.025, mean_from = 0.4 }",
    );
    // Ghost walls thicken the plate, which does not change the thrust.
    for treatment in WALL_TREATMENTS {
        let workspace = finished_run(&case, treatment);
        assert_within(mean(&workspace, "plate", "force_x"), WEIGHT * 0.18, 0.02);
        assert_within(mean(&workspace, "plate", "force_y"), -WEIGHT * 0.045, 0.02);
        assert_within(
            mean(&workspace, "plate", "wetted_area"),
            0.6_f64.hypot(0.15),
            0.04,
        );
    }
}

/// A piston that slowly pushes 0.24 m² of water from 0.6 m of length into 0.5 m.
const PISTON: &str = "fill = [{ where = 'y < 0.4' }]\n\
    solid = [{ name = 'piston', box = { min = [-0.5, -0.2], max = [0.4, 1] }, \
               motion.shift = ['0.05 * (1 - cos(pi * t / 2))', 0] }]\n\
    probes.piston = { solid = 'piston', every = 0.05, mean_from = 1.7 }\n\
    probes.level = { level = { at = [0.75, 0] }, every = 0.05, mean_from = 1.7 }\n\
    probes.passed = { section = { x = 0.75 }, every = 0.05 }\n\
    probes.overrun = { point = [0.48, 0.1] }\n";

#[test]
fn a_piston_has_its_exact_load_level_and_discharge() {
    let options = "--set time.end=2 --set solver.spacing=0.025";
    let workspace = finished_run(&tank_with(PISTON), options);
    assert_within(mean(&workspace, "level", "level"), 0.479, 0.015);
    assert_within(
        mean(&workspace, "piston", "force_x"),
        -WEIGHT * 0.479 * 0.479 / 2.0,
        0.03,
    );
    assert_within(
        2.0 * mean(&workspace, "passed", "flow_water"),
        0.25 * 0.08,
        0.1,
    );
    let overrun = workspace.column("out/tank/probes/overrun.csv", "fraction_water");
    assert_eq!(overrun, [1.0, 0.0]);
}

#[test]
fn a_channel_has_its_exact_wall_shear_and_discharge_through_a_slanted_section() {
    for method in ["lbm-colour", "lbm-phase-field", "sph-mixture"] {
        let workspace = finished_run(CHANNEL, &format!("--set solver.method={method}"));
        let last = |probe, column| workspace.last(&format!("out/tank/probes/{probe}.csv"), column);
        let half_weight = 1000.0 * 0.2 * 0.2 * 0.1;
        // SPH takes the wall shear from a straight line to the first particle.
        let share = if method == "sph-mixture" { 0.1 } else { 0.02 };
        assert_within(last("bed", "shear_x"), half_weight, share);
        assert_within(last("lid", "force_x"), half_weight, share);
        assert_within(last("slanted", "flow_water"), 0.2 * 0.1 * 2.0 / 3.0, 0.03);
    }
}

#[test]
fn the_drag_on_a_row_of_cylinders_balances_the_body_force() {
    let case = format!(
        "{}fill = [{{}}]\nsolid = [{{ name = 'rod', sphere = {{ centre = [0.1, 0.1], radius = 0.05 }} }}]\n\
         probes.rod.solid = 'rod'",
        CHANNEL.split("fill =").next().unwrap()
    );
    let options = "--set domain.min=[0,0] --set domain.periodic=['x','y'] --set solver.spacing=0.002 \
                   --set time.end=0.8";
    let workspace = finished_run(&case, options);
    let weight = 1000.0 * 0.2 * (0.04 - std::f64::consts::PI * 0.0025);
    assert_within(
        workspace.last("out/tank/probes/rod.csv", "force_x"),
        weight,
        0.02,
    );
}

#[cfg(feature = "mpi")]
#[test]
fn a_resumed_run_on_two_ranks_measures_what_an_unbroken_one_does() {
    let statistics = "--set output.statistics={} --set output.every=0.1";
    let piston = tank_with(PISTON).replace(", mean_from = 1.7", "");
    for (case, probe) in [(CHANNEL, "bed"), (&piston, "piston")] {
        let workspace = finished_run(
            case,
            &format!("{statistics} --set time.end=0.2 --out alone"),
        );
        for options in ["0.2 --out whole", "0.1", "0.2 --resume"] {
            let arguments = format!("{RUN} {statistics} --set time.end={options}");
            common::expect(workspace.mpirun(2, &arguments).output().unwrap(), 0, &[]);
        }
        let [whole, resumed] =
            ["whole", "out/tank"].map(|out| workspace.contents(out, &["probes", "statistics"]));
        assert!(whole == resumed && workspace.has("whole/statistics/walls.vtkhdf"));

        let force = |out| workspace.last(&format!("{out}/probes/{probe}.csv"), "force_x");
        assert_within(force("whole"), force("alone"), 1e-3);
        let water = |out| -> f64 {
            let means = format!("{out}/statistics/means.vtkhdf");
            workspace
                .array(&means, "CellData/fraction_water_mean")
                .iter()
                .sum()
        };
        assert_within(water("whole"), water("alone"), 1e-3);
    }
}
