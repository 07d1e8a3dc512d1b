//! Runs that become steady, diverge or resume.

use super::*;
use crate::base::Error;
use crate::run::time_loop::final_figures::steadiness;

#[test]
fn a_steady_flow_ends_the_run_with_every_output() {
    // Between outputs, on a probe's time, and on the time of both.
    for (steady_at, flow, gauge) in [
        (0.33, &["0", "0.3", "0.34"][..], 5),
        (0.4, &["0", "0.3", "0.4"], 5),
        (0.3, &["0", "0.3"], 4),
    ] {
        let case = lattice_case(&[]);
        let outcome = Outcome::of(&case, AnalyticFlow::steady_at(steady_at));
        assert_eq!(outcome.column("totals.csv", "time"), flow);
        assert_eq!(outcome.series_times().len(), flow.len());
        let (samples, last) = (
            outcome.column("probes/gauge.csv", "time"),
            flow[flow.len() - 1],
        );
        assert_eq!((samples.len(), &*samples[samples.len() - 1]), (gauge, last));
        let written = outcome.json("summary.json");
        assert!(written["status"] == "finished" && written["steady"] == true);
        let summary = outcome.summary.unwrap();
        assert!((summary.aeration["section"].y90 - 0.45).abs() < 1e-9);
        let verdict = steadiness(&case, &summary).unwrap();
        assert!(verdict.contains(&format!("became steady at t = {last} s")));
    }
}

#[test]
fn a_flow_that_never_settles_runs_to_the_end_and_says_so() {
    let case = lattice_case(&[]);
    let summary = Outcome::of(&case, AnalyticFlow::new()).summary.unwrap();
    assert!(!summary.steady && summary.time == 0.7);
    assert!(
        steadiness(&case, &summary)
            .unwrap()
            .contains("not yet steady")
    );
}

#[test]
fn a_flow_that_is_steady_before_its_means_begin_warns() {
    let case = lattice_case(&["probes.section.mean_from=0.5"]);
    let outcome = Outcome::of(&case, AnalyticFlow::steady_at(0.1));
    assert!(!outcome.path("probes/gauge.mean.csv").exists());
    let warnings = outcome.summary.unwrap().warnings;
    assert_eq!(warnings.len(), 3);
    assert!(warnings[1].contains("section has no aeration figures"));
    assert!(warnings[2].contains("gauge has no time means"));
}

#[test]
fn a_steady_run_goes_on_only_under_another_tolerance() {
    let folder = tempfile::tempdir().unwrap();
    let resume = |settings: &[&str], steady_at| {
        resume_in(
            folder.path(),
            &lattice_case(settings),
            AnalyticFlow::steady_at(steady_at),
        )
    };
    let times = || {
        let totals = fs::read_to_string(folder.path().join("totals.csv")).unwrap();
        let cells = totals.lines().filter_map(|line| line.split(',').next());
        cells.skip(1).collect::<Vec<_>>().join(" ")
    };
    assert!(resume(&[], 0.33));
    assert!(!resume(&[], 0.33) && !resume(&["time.end=2"], 0.33));
    assert!(EarlierRun::find(&lattice_case(&["time.end=0.3"]), folder.path()).is_err());
    assert!(resume(&["time.steady=1e-3"], 0.2));
    assert_eq!(times(), "0 0.3 0.34");
    assert!(resume(&["time.steady=1e-5"], 0.63));
    assert_eq!(times(), "0 0.3 0.34 0.6 0.64");
    assert!(!resume(&["time.steady=1e-5"], 0.63));
}

#[test]
fn a_run_can_start_from_another_method_with_the_same_fluids() {
    let (particles, drops) = (case(&[]), "mixture.dispersed=water");
    let lattice = lattice_case(&[drops]);
    assert!(
        check_start_from(&lattice, &particles).is_ok()
            && check_start_from(&particles, &lattice).is_ok()
    );
    assert!(check_start_from(&case(&[drops]), &particles).is_err());
    let oily = lattice_case(&["fluids.oil={density = 800, viscosity = 1}", "probes={}"]);
    assert!(check_start_from(&oily, &particles).is_err());
}

#[test]
fn a_diverged_run_leaves_readable_output() {
    for (picture, diverges_at) in [("fraction", 0.45), ("speed", 0.45), ("pressure", 0.3)] {
        let case = case(&[&format!("output.picture=\"{picture}\"")]);
        let outcome = Outcome::of(
            &case,
            AnalyticFlow {
                diverges_at,
                ..AnalyticFlow::new()
            },
        );
        assert!(matches!(outcome.summary, Err(Error::Diverged(_))));
        let summary = outcome.json("summary.json");
        assert_eq!(summary["status"], "diverged");
        assert_eq!(summary["message"], "the sheet tore");
        let times = outcome.series_times();
        assert!(times.len() == 3 && times.is_sorted_by(|a, b| a <= b));
        assert!(outcome.path("frames/00002.png").exists());
        assert!(outcome.path("probes/gauge.mean.csv").exists());
        let totals = outcome.lines("totals.csv")[1..].concat();
        assert!(!totals.contains("NaN") && !totals.contains("inf"));
    }
}
