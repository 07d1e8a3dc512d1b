//! Every example is written out, passes its check and takes steps.

mod common;

use std::fs;
use std::path::Path;

use common::{TANK, Workspace, expect};

/// Each example, with a coarse spacing and an end some ten steps away.
const EXAMPLES: [(&str, &str, &str); 28] = [
    ("boycott", "4mm", "15ms"),
    ("breaking-wave", "0.02", "20ms"),
    ("contact-tank", "0.1", "0.5"),
    (
        "dam-3d",
        "1 --set refine.0.spacing=0.5 --set refine.1.spacing=0.5",
        "20ms",
    ),
    ("dam-break", "5.715mm", "5ms"),
    ("dam-break-3d", "0.1", "30ms"),
    ("emptying-bottle", "12mm", "1ms"),
    ("falling-drop", "0.4mm", "0.3ms"),
    ("gated-ogee", "1.2", "60ms"),
    ("grain-pack", "16um", "12us"),
    ("grain-pack-3d", "10um", "8us"),
    ("inclined-channel", "1", "10"),
    ("oil-water", "30mm", "40ms"),
    ("periodic-pipe", "10mm", "6ms"),
    ("plunge-pool", "80mm", "10ms"),
    ("plunging-jet", "6mm", "3ms"),
    ("prototype-spillway", "0.6", "20ms"),
    ("rayleigh-taylor", "50mm", "40ms"),
    ("rising-bubble", "50mm", "12ms"),
    ("rising-bubble-3d", "1.25mm", "2ms"),
    ("round-pipe", "12.5mm", "5ms"),
    ("sand-dumping", "25mm", "15ms"),
    ("serpentine", "2", "10"),
    ("sloshing", "50mm", "30ms"),
    ("slug-channel", "0.1", "8ms"),
    ("stepped-spillway", "50mm", "12ms"),
    ("stepped-spillway-3d", "0.1", "18ms"),
    ("t-junction", "10um", "12us"),
];

fn with_example(name: &str) -> Workspace {
    let space = Workspace::with(TANK);
    space.expect(&format!("new {name}"), 0, &[]);
    space
}

#[test]
fn every_example_passes_its_check_without_warnings() {
    let listing = Workspace::with(TANK).command("new").output().unwrap();
    let listing = String::from_utf8(listing.stdout).unwrap();
    let mut names = Vec::from_iter(listing.lines().filter_map(|line| line.split(' ').next()));
    names.sort_unstable();
    assert_eq!(names, EXAMPLES.map(|example| example.0));

    for name in names {
        let space = with_example(name);
        let output = space
            .command(&format!("check {name}.toml"))
            .output()
            .unwrap();
        let remarks = String::from_utf8_lossy(&output.stderr);
        assert!(!remarks.contains("warning:"), "{name}: {remarks}");
        expect(output, 0, &["time step", "memory", "The case is valid"]);
        assert!(space.has(format!("out/{name}.setup.png")));
    }
}

/// Most examples have kernels of their own, which take far longer to optimise than to run here.
#[test]
fn every_example_takes_steps() {
    let compiler = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/unoptimised-cxx");
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("unoptimised-kernels");
    for (name, spacing, end) in EXAMPLES {
        let space = with_example(name);
        let mut run = space.command(&format!(
            "run {name}.toml --backend cpu --threads 1 --out out/tank --set solver.spacing={spacing} --set time.end={end}"
        ));
        run.envs(std::env::var_os("CXX").map(|own| ("REAL_CXX", own)));
        run.env("CXX", &compiler).env("NAPPE_CACHE", &cache);
        expect(run.output().unwrap(), 0, &["Finished"]);

        let steps = space.summary()["steps"].as_u64().unwrap();
        let last = |heading| space.last("out/tank/totals.csv", heading);
        assert!(steps >= 5, "{name} took {steps} steps");
        assert!(
            last("max_speed").is_normal() && last("lost") == 0.0,
            "{name}"
        );
    }
}

#[test]
fn an_example_is_written_with_its_files_and_replaces_none() {
    let space = Workspace::with(TANK);
    space.expect("new gated-ogee --out dam/a.toml", 0, &["piers.stl"]);
    let files = ["gates", "piers", "weir"].map(|part| format!("gated-ogee-{part}.stl"));
    assert_eq!(space.names("dam")[1..], files);

    space.expect("new sloshing", 0, &["sloshing-gravity.csv"]);
    space.expect("new sloshing --out twin.toml", 0, &["Wrote twin.toml."]);
    space.expect("check twin.toml", 0, &["127 rows"]);
    fs::write(space.0.path().join("sloshing-gravity.csv"), "mine").unwrap();
    space.expect("new sloshing --out third.toml", 2, &["exists already"]);
    assert!(!space.has("third.toml"));
    assert_eq!(space.read("sloshing-gravity.csv"), "mine");
}
