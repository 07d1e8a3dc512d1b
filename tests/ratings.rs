//! A tailwater that follows its rating, in every kind of method.

mod common;

use common::{Workspace, assert_within, expect, has_gpu};

/// A steady 0.1 m²/s leaves at the rating's level of 0.3 m.
const FLUME: &str = r#"format = 1
solver = { method = "sph-mixture", spacing = 0.025 }
domain = { min = [0, 0], max = [0.75, 0.5], gravity = [0, -9.81] }
time.end = 8
output.every = 8
fluids.water = { density = 1000, viscosity = 1 }
fill = [{ where = "y < 0.2" }]
probes.gauge = { level.at = [0.65, 0.1], every = 0.1, mean_from = 6 }
[[boundary]]
side = "y-"
type = "slip"
[[boundary]]
side = "x-"
where = "y < 0.2"
type = "discharge"
discharge = "0.1*min(t, 1)"
fluid = "water"
[[boundary]]
side = "x+"
type = "pressure"
level = { rating = "tailwater.csv" }
"#;
const RUN: &str = "run tank.toml --backend cpu --threads 1";
const SHORT: &str = "--set time.end=1 --set output.every=0.5";

fn workspace(case: &str) -> Workspace {
    let space = Workspace::with(case);
    space.write("tailwater.csv", "stage_cm,Q [L/s/m]\n20,0\n25,40\n35,160\n");
    space
}

/// Under a light gas, which leaves and enters over the tailwater without counting.
fn on_a_lattice(method: &str) -> String {
    let gas = "fluids.gas = { density = 100, viscosity = 0.5 }\n\
               interface = [{ between = ['water', 'gas'], tension = 1 }]\n\
               fill = [{ fluid = 'gas' }, { fluid = 'water', where = 'y < 0.2' }]";
    let case = FLUME
        .replace("sph-mixture", method)
        .replace("viscosity = 1 ", "viscosity = 5 ");
    case.replace("fill = [{ where = \"y < 0.2\" }]", gas)
        .replace("0.025", "0.0125")
}

fn assert_resumes_exactly(space: &Workspace) {
    space.expect(&format!("{RUN} {SHORT} --out whole"), 0, &[]);
    space.expect(
        &format!("{RUN} {SHORT} --out parts --set time.end=0.5"),
        0,
        &[],
    );
    space.expect(&format!("{RUN} {SHORT} --out parts --resume"), 0, &[]);
    assert_eq!(
        space.read("parts/totals.csv"),
        space.read("whole/totals.csv")
    );
}

#[test]
fn a_steady_flow_leaves_at_the_level_of_its_rating() {
    for case in [
        FLUME.into(),
        on_a_lattice("lbm-colour"),
        on_a_lattice("lbm-phase-field"),
    ] {
        let space = workspace(&case);
        space.expect(
            RUN,
            0,
            &["from a level of 0.2 m at 0 m2/s to 0.35 m at 0.16 m2/s"],
        );
        assert_within(
            space.last("out/tank/probes/gauge.mean.csv", "level"),
            0.3,
            0.04,
        );
        assert_resumes_exactly(&space);
    }
}

#[test]
fn a_flow_beyond_the_table_gets_a_warning_and_a_changed_table_stops_a_resume() {
    let space = workspace(FLUME);
    space.write("tailwater.csv", "Q,level\n0,0.2\n0.01,0.21\n");
    space.expect(
        &format!("{RUN} --set time.end=2"),
        0,
        &["passed the end of its rating"],
    );
    space.write("tailwater.csv", "Q,level\n0,0.2\n0.2,0.4\n");
    space.expect(&format!("{RUN} --resume"), 2, &["checksum"]);
}

#[cfg(feature = "mpi")]
#[test]
fn ranks_share_one_tailwater() {
    for case in [FLUME.into(), on_a_lattice("lbm-colour")] {
        let space = workspace(&case);
        space.expect(&format!("{RUN} {SHORT} --out alone"), 0, &[]);
        expect(
            space.mpirun(2, &format!("{RUN} {SHORT}")).output().unwrap(),
            0,
            &[],
        );
        let volumes = ["out/tank", "alone"]
            .map(|out| space.last(&format!("{out}/totals.csv"), "volume_water"));
        assert_within(volumes[0], volumes[1], 0.01);
    }
}

#[test]
fn cuda_runs_a_rating_as_the_cpu_does() {
    if !has_gpu() {
        return;
    }
    let space = workspace(
        &FLUME
            .replace("0.025", "0.05")
            .replace("0.2\" }]", "0.3\", velocity = [1, 0] }]"),
    );
    let outflows = ["cpu", "cuda"].map(|backend| {
        let run = format!("run tank.toml --backend {backend} --out {backend} --set time.end=0.15");
        expect(space.command(&run).output().unwrap(), 0, &[]);
        space.last(&format!("{backend}/totals.csv"), "outflow_water")
    });
    assert_within(outflows[1], outflows[0], 0.1);
}
