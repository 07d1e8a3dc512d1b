//! The summary, the fields, the pictures and their removal.

use super::*;
use crate::case::Precision;
use crate::output::draw_setup;
use crate::solver::{Snapshot, Solver};

#[test]
fn the_summary_and_the_watcher_see_the_whole_run() {
    let folder = tempfile::tempdir().unwrap();
    let mut times = Vec::new();
    let mut watch = |snapshot: &Snapshot| times.push(snapshot.time);
    let options = Options {
        quiet: true,
        watch: Some(&mut watch),
        ..Options::default()
    };
    let locked = OutputFolder::create(folder.path(), false).unwrap();
    let summary = run(
        &case(&[]),
        &mut AnalyticFlow::new().simulation(),
        locked,
        options,
    );
    let outcome = Outcome { folder, summary };
    assert_eq!(times, [0.0, 0.3, 0.6, 0.7]);
    let summary = outcome.json("summary.json");
    assert_eq!(summary["status"], "finished");
    assert_eq!(summary["steady"], false);
    assert_eq!(summary["steps"], 21);
    assert_eq!(summary["warnings"][0], "the sheet is made up");
    assert_eq!(fs::read_to_string(outcome.path("case.toml")).unwrap(), CASE);
}

#[test]
fn fields_take_the_precision_of_the_case_unless_coordinates_would_suffer() {
    let mut case = case(&[]);
    let bytes = |case: &Case| {
        let outcome = Outcome::of(case, AnalyticFlow::new());
        let pressures = outcome
            .dataset("PointData/pressure")
            .read_raw::<f64>()
            .unwrap();
        assert_eq!(pressures, [30.0; 800]);
        ["Points", "PointData/fraction_air"]
            .map(|name| outcome.dataset(name).dtype().unwrap().size())
    };
    assert_eq!(bytes(&case), [4, 4]);
    case.domain.min.x += 5e5;
    case.domain.max.x += 5e5;
    assert_eq!(bytes(&case), [8, 4]);
    case.solver.precision = Precision::F64;
    assert_eq!(bytes(&case), [8, 8]);
}

#[test]
fn overwriting_leaves_nothing_of_a_longer_run() {
    let outcome = Outcome::of(&case(&[]), AnalyticFlow::new());
    assert!(OutputFolder::check(outcome.folder.path(), false).is_err());
    let mut shorter = case(&["time.end=0.3"]);
    shorter.probes.clear();
    run_into(outcome.folder.path(), &shorter, AnalyticFlow::new()).unwrap();
    assert_eq!(outcome.series_times(), [0.0, 0.3]);
    assert!(!outcome.path("frames/00002.png").exists());
    assert!(!outcome.path("probes").exists());
}

#[test]
fn the_set_up_can_be_drawn() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("setup.png");
    draw_setup(&case(&[]), &AnalyticFlow::new().snapshot().unwrap(), &path).unwrap();
    assert!(fs::read(path).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn a_run_shows_its_progress_until_it_has_a_summary() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut seen) = (folder.path().join("progress.json"), Vec::new());
    let mut watch = |_: &Snapshot| seen.extend(fs::read(&path));
    let options = Options {
        quiet: true,
        watch: Some(&mut watch),
        ..Options::default()
    };
    let locked = OutputFolder::create(folder.path(), false).unwrap();
    run(
        &case(&["probes.gauge.mean_from=9"]),
        &mut AnalyticFlow::new().simulation(),
        locked,
        options,
    )
    .unwrap();
    let last: Value = serde_json::from_slice(&seen[2]).unwrap();
    assert!(last["status"] == "running" && last["time"] == 0.6 && !path.exists());
    assert!(last["notices"][0].as_str().unwrap().contains("mean_from"));
}
