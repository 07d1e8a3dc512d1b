//! Cases at the limits of the machine and of the arithmetic.

mod common;

use std::process::Command;

use common::{NAPPE, TANK, Workspace, expect};

const RUN: &str = "run tank.toml --backend cpu --threads 1";

fn under_limit(space: &Workspace, limit: &str, arguments: &str) -> std::process::Output {
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        &format!("ulimit {limit} && exec \"$0\" {arguments}"),
        NAPPE,
    ]);
    shell.current_dir(&space.0).output().unwrap()
}

#[test]
fn a_limit_on_address_space_is_explained() {
    let space = Workspace::with(TANK);
    let fine = format!("{RUN} --set solver.spacing=0.0002");
    expect(
        under_limit(&space, "-v 1000000", &fine),
        2,
        &["of memory", "would fit"],
    );
    // Nothing estimates what the points of a probe take.
    let line = "line = { from = [0, 0], to = [1, 1], points = 100000 }";
    let probes = String::from_iter((0..1000).map(|index| format!("[probes.p{index}]\n{line}\n")));
    space.write("tank.toml", &format!("{TANK}{probes}"));
    expect(
        under_limit(&space, "-v 1000000", RUN),
        1,
        &["out of memory", "ulimit -v"],
    );
}

#[test]
fn a_run_may_have_more_probes_than_open_files() {
    let probes =
        String::from_iter((0..300).map(|index| format!("[probes.p{index}]\npoint = [0.1, 0.1]\n")));
    let space = Workspace::with(&format!("{TANK}{probes}"));
    expect(under_limit(&space, "-n 64", RUN), 0, &[]);
    assert_eq!(
        space.column("out/tank/probes/p299.csv", "time"),
        [0.0, 0.1, 0.2, 0.25]
    );
}

#[test]
fn check_refuses_numbers_that_no_run_could_use() {
    let space = Workspace::with(TANK);
    for (setting, cause) in [
        ("fluids.water.density=1e300", "beyond the arithmetic"),
        ("fluids.water.density=1e-300", "beyond the arithmetic"),
        ("fill.0.velocity=[1e300,0]", "beyond the arithmetic"),
        ("fill.0.pressure='1e300*y'", "beyond the arithmetic"),
        ("domain.gravity=[0,-1e300]", "beyond the arithmetic"),
        ("solver.sound_speed=1e-9", "Mach number of 3.1e9"),
        ("solver.sound_speed=1e15", "steps"),
        ("fluids.water.viscosity=1e15", "steps"),
    ] {
        space.expect(&format!("check tank.toml --set {setting}"), 2, &[cause]);
    }
    space.expect(
        "check tank.toml --set solver.sound_speed=1",
        0,
        &["warning: the sound speed"],
    );
}

#[test]
fn an_inlet_of_two_spacings_gets_a_warning_in_any_method() {
    let inlet = "[[boundary]]\nname = 'slot'\nside = 'x-'\nwhere = 'y < 0.1'\ntype = 'velocity'\nvelocity = [0.1, 0]\n\
                 [[boundary]]\nside = 'x+'\ntype = 'pressure'\npressure = 0\n[[fill]]\n";
    let space = Workspace::with(&(TANK.replace("1e-3", "1") + inlet));
    for method in ["sph-mixture", "lbm-colour"] {
        let check =
            format!("check tank.toml --set solver.method={method} --set domain.gravity=[0,0]");
        space.expect(
            &check,
            0,
            &["`slot` is only 2 spacings wide", "0.025 m or less"],
        );
        let finer = space
            .command(&format!("{check} --set solver.spacing=0.025"))
            .output()
            .unwrap();
        assert!(
            finer.status.success()
                && !String::from_utf8_lossy(&finer.stderr).contains("spacings wide")
        );
    }
}

#[test]
fn text_reaches_the_terminal_as_text() {
    let space = Workspace::with(&format!("title = \"a\\u001b[31m\\nb\"\n{TANK}"));
    space.expect("check tank.toml", 0, &["a\u{fffd}[31m b: sph-mixture"]);
    space.write(
        "tank.toml",
        &format!("{TANK}[[solid]]\nstl = {{ file = \"geo\\rod.stl\" }}"),
    );
    space.expect("check tank.toml", 2, &["control character", "backslash"]);
}

#[test]
fn progress_lines_round_their_times() {
    let space = Workspace::with(TANK);
    let run = format!("{RUN} --set time.end=0.030000000000000002 --set output.every=0.0123456789");
    space.expect(&run, 0, &["t = 0.01235 of 0.03 s"]);
}
