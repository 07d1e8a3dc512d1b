//! `nappe bench`. No test here depends on how fast anything is.

mod common;

use common::{Workspace, expect};
use serde_json::Value;

const SMALL: &str = "--backend cpu --size 0.002 --steps 4";

fn figures(output: std::process::Output) -> Value {
    assert!(output.status.success(), "{output:?}");
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn the_figures_are_consistent() {
    let space = Workspace::with("");
    let mut command = space.command(&format!("bench spillway colour-2d --json {SMALL}"));
    let report = figures(command.output().unwrap());
    let [spillway, channel] = [0, 1].map(|index| &report["benchmarks"][index]);
    assert_eq!(channel["elements"], 89 * 89);
    assert_eq!(channel["least_bytes_per_update"], 2 * 4 * (9 + 1));
    assert_eq!(spillway["least_bytes_per_update"], 2 * 4 * 8);

    let number = |key: &str| channel[key].as_f64().unwrap();
    let updates = number("updates_per_second") * number("wall_seconds");
    assert!((updates / (number("steps") * 89.0 * 89.0) - 1.0).abs() < 1e-9);
    let traffic = number("share_of_limit") * report["bandwidth"].as_f64().unwrap();
    assert!((traffic / (80.0 * number("updates_per_second")) - 1.0).abs() < 1e-9);
    // A cell has at least nine populations and a fraction, and none of the spillway's memory
    // counts.
    assert!((40.0..150.0).contains(&number("bytes_per_element")));
    let kernels = channel["kernels"].as_array().unwrap();
    let collide = kernels.iter().find(|kernel| kernel["name"] == "collide");
    assert_eq!(collide.unwrap()["launches_per_step"], 1.0);
}

#[test]
#[cfg(feature = "mpi")]
fn ranks_share_one_benchmark() {
    let space = Workspace::with("");
    let mut command = space.mpirun(2, &format!("bench colour-2d --json --threads 1 {SMALL}"));
    let report = figures(command.output().unwrap());
    assert_eq!(report["ranks"], 2);
    assert_eq!(report["benchmarks"][0]["elements"], 89 * 89);
}

#[test]
fn the_table_names_each_kernel_that_matters() {
    let space = Workspace::with("");
    let output = space.command(&format!("bench colour-2d {SMALL}")).output();
    expect(
        output.unwrap(),
        0,
        &["GB/s", "colour-2d", "collide", "recolour"],
    );
}

#[test]
fn bad_requests_are_refused_before_any_work() {
    let space = Workspace::with("");
    space.expect("bench duct", 2, &["no benchmark `duct`", "colour-duct"]);
    space.expect("bench --size 0", 2, &["from 0.0001"]);
    space.expect("bench spillway --set solver.spaceing=1", 2, &["spaceing"]);
}
