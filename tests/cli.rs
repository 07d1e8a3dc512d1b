//! The program as a user meets it.

mod common;

use std::path::Path;

use common::{TANK, Workspace, expect};

fn first_column(csv: &str) -> Vec<&str> {
    csv.lines()
        .map(|row| row.split(',').next().unwrap())
        .collect()
}

#[test]
fn a_run_writes_its_results_on_the_requested_times_and_never_over_others() {
    let space = Workspace::with(TANK);
    space.expect(
        "run tank.toml --backend cpu --threads 3",
        0,
        &["back end: cpu", "100%"],
    );
    let summary = space.summary();
    assert_eq!(
        (&summary["status"], &summary["threads"]),
        (&"finished".into(), &3.into())
    );
    assert_eq!(
        (&summary["elements"], &summary["time"]),
        (&100.into(), &0.25.into())
    );
    let totals = space.read("out/tank/totals.csv");
    assert_eq!(first_column(&totals), ["time", "0", "0.1", "0.2", "0.25"]);
    assert_eq!(
        first_column(&space.read("out/tank/probes/floor.csv")).len(),
        7
    );
    for file in [
        "fields/00003.vtkhdf",
        "frames/00003.png",
        "probes/floor.mean.csv",
        "case.toml",
    ] {
        assert!(space.has(Path::new("out/tank").join(file)), "{file}");
    }

    space.expect(
        "run tank.toml --backend cpu --set time.end=0.1",
        2,
        &["--overwrite"],
    );
    assert_eq!(space.read("out/tank/totals.csv"), totals);
    space.expect(
        "run tank.toml --backend cpu --set time.end=0.1 --overwrite",
        0,
        &[],
    );
    assert!(
        totals.starts_with(&space.read("out/tank/totals.csv")),
        "a longer run repeats a shorter"
    );
    assert!(!space.has("out/tank/frames/00003.png"));
}

#[test]
fn bad_input_exits_2_with_its_line_and_writes_nothing() {
    for (good, bad, line, remedy) in [
        ("spacing =", "spaceing =", 4, "spacing"),
        ("\"50 mm\"", "\"50 kg\"", 4, "mm"),
        ("\"50 mm\"", "\"0.001 mm\"", 4, "would fit"),
        ("end = 0.25", "end = true", 10, "number"),
        ("density = 1000", "density = -1000", 12, "help"),
        (
            "min = [0, 0], max = [0.5, 0.5]",
            "min = [0, 0], max = [0.5, 0.001]",
            14,
            "nothing is filled",
        ),
        ("[0.2, 0.1]", "[0.2, 7]", 17, "outside"),
    ] {
        let space = Workspace::with(&TANK.replace(good, bad));
        for command in ["run tank.toml", "check tank.toml"] {
            space.expect(command, 2, &[&format!("tank.toml:{line}:"), remedy]);
        }
        assert!(!space.has("out"));
    }
}

#[test]
fn a_diverged_run_exits_3_and_leaves_readable_output() {
    let space = Workspace::with(TANK);
    let mentions = [
        "diverged at t = 0.",
        " near (",
        "likely cause",
        "solver.sound_speed",
    ];
    space.expect(
        "run tank.toml --backend cpu --set solver.sound_speed=0.5 --set time.end=2",
        3,
        &mentions,
    );
    assert_eq!(space.summary()["status"], "diverged");
    let index = space.json("out/tank/fields/fields.vtkhdf.series");
    for entry in index["files"].as_array().unwrap() {
        let path = space
            .0
            .path()
            .join("out/tank/fields")
            .join(entry["name"].as_str().unwrap());
        assert_eq!(
            hdf5::File::open(path)
                .unwrap()
                .dataset("VTKHDF/Points")
                .unwrap()
                .shape()[1],
            3
        );
    }
}

#[test]
fn a_missing_compiler_or_gpu_gets_a_message() {
    let space = Workspace::with(TANK);
    let without_tools = |arguments| {
        let mut command = space.command(arguments);
        command
            .env("CXX", "no-such-compiler")
            .env("NAPPE_CACHE", space.0.path());
        command
            .env("CUDA_VISIBLE_DEVICES", "")
            .env_remove("LD_LIBRARY_PATH")
            .output()
            .unwrap()
    };
    expect(
        without_tools("run tank.toml"),
        1,
        &["back end: cpu", "no GPU was taken", "needs a C++ compiler"],
    );
    expect(
        without_tools("run tank.toml --backend cuda"),
        1,
        &["CUDA driver"],
    );
    expect(
        without_tools("devices"),
        0,
        &["no-such-compiler", "CUDA driver"],
    );
    assert!(!space.has("out"));
}

#[test]
fn examples_are_listed_and_written_once_and_a_check_gives_figures() {
    let space = Workspace::with(TANK);
    space.expect("new", 0, &["stepped-spillway", "dam-break-3d"]);
    space.expect("new spilway", 2, &["stepped-spillway"]);
    space.expect("new stepped-spillway", 0, &[]);
    space.expect("new stepped-spillway", 2, &["exists already"]);
    space.expect(
        "check tank.toml",
        0,
        &["Reynolds", "Mach", "time step", "particles", "memory"],
    );
}

#[test]
fn validate_writes_a_table_a_plot_and_json() {
    let space = Workspace::with(TANK);
    space.expect("validate nonsense", 2, &["couette"]);
    space.expect("validate dam-* --list", 0, &["dam-break-3d"]);
    assert!(!space.has("out"));
    space.expect("validate kleefsman", 2, &["lacks its measurements"]);
    space.expect("validate couette --set solver.wals=ghost", 2, &["wals"]);
    space.expect(
        "validate colour-walls --quick --backend cpu",
        0,
        &["velocity_error", "1 passed, 0 failed"],
    );
    let report = space.json("out/validation/validation.json");
    assert_eq!(report["cases"][0]["checks"][0]["passed"], true);
    assert!(space.has("out/validation/colour-walls/comparison.png"));
}
