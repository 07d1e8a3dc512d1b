//! The library as another program uses it. This is a single test, as it checks process-wide state.

mod common;

use common::{TANK, Workspace};
use nappe::{Backend, Case, ErrorKind, RunOptions};

/// Which of SIGINT, SIGUSR1, SIGTERM and SIGXFSZ have handlers, on a system that shows it.
fn caught_signals() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status
        .lines()
        .find_map(|line| line.strip_prefix("SigCgt:"))?;
    let watched: u64 = [2, 10, 15, 25].iter().map(|number| 1 << (number - 1)).sum();
    Some(u64::from_str_radix(mask.trim(), 16).unwrap() & watched)
}

#[test]
fn runs_give_the_programs_results_and_leave_the_process_alone() {
    let (space, signals) = (Workspace::with(TANK), caught_signals());
    let path = |name: &str| space.0.path().join(name);
    let options = RunOptions::default().backend(Backend::Cpu).threads(2);
    let short = ["time.end=0.02"];

    let case = Case::load(path("tank.toml"), &short).unwrap();
    let check = case.check().unwrap();
    assert!(check.figures[0].1.starts_with("100 fluid"), "{check:?}");
    let from_text = Case::from_toml(TANK, &[short[0], "title=tank"]).unwrap();
    let summary = std::thread::scope(|scope| {
        scope.spawn(|| from_text.run(path("text"), &options).unwrap());
        case.run(path("out/tank"), &options).unwrap()
    });
    assert_eq!((summary.time, summary.elements), (0.02, 100));
    assert_eq!(space.summary()["steps"], summary.steps);
    assert_eq!(summary.figure(&["threads"]), Some(2.0));
    assert_eq!(summary.figure(&["protocol", "permeability"]), None);

    space.expect(
        "run tank.toml --backend cpu --set time.end=0.02 --out program",
        0,
        &[],
    );
    space.assert_same_files("out/tank", "program");
    space.assert_same_files("text", "program");
    let resume = "run text/case.toml --backend cpu --set time.end=0.03 --out text --resume";
    space.expect(resume, 0, &["resuming from"]);

    let unstable = ["solver.sound_speed=0.5", "time.end=2", "output.every=2"];
    let unstable = Case::from_toml(TANK, &unstable).unwrap();
    let too_fine = Case::from_toml(TANK, &["solver.spacing=1um"]).unwrap();
    let replacing = options.clone().overwrite(true);
    for (error, kind, status, cause) in [
        (
            Case::from_toml(TANK, &["time.ned=1"]).err(),
            ErrorKind::Input,
            2,
            "unknown key",
        ),
        (too_fine.check().err(), ErrorKind::Input, 2, "would fit"),
        (
            case.run(path("text"), &options).err(),
            ErrorKind::Input,
            2,
            "overwrite",
        ),
        (
            unstable.run(path("text"), &replacing).err(),
            ErrorKind::Diverged,
            3,
            "diverged at",
        ),
    ] {
        let error = error.expect(cause);
        assert_eq!((error.kind(), error.exit_status()), (kind, status));
        assert!(error.to_string().contains(cause), "{error}");
    }

    assert_eq!(caught_signals(), signals);
    assert_eq!(log::max_level(), log::LevelFilter::Off);
    rayon::ThreadPoolBuilder::new().build_global().unwrap();
}
