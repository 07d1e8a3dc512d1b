//! A transported scalar reaches every output by its name alone.

use super::*;
use crate::output::report;

/// The height of the water's centroid, with the midpoint rule's error over ten rows.
const CENTROID: f64 = 0.5 / 3.0 * (1.0 + 0.5 / 100.0);

fn case_with_scalar(overrides: &[&str]) -> Case {
    let settings = [
        "tracers.age.type=age",
        "output={ every = 0.3, tracer = 'age' }",
        "probes.gauge.fields=['tracers']",
        "probes.section.fields=['velocity']",
        "probes.cut.section.x=0.5",
        "probes.left.region.where='x < 1'",
    ];
    case(&[&settings, overrides].concat())
}

fn flow_with_scalar() -> AnalyticFlow {
    AnalyticFlow {
        has_scalar: true,
        ..AnalyticFlow::new()
    }
}

#[test]
fn probes_totals_fields_and_the_report_carry_a_scalar() {
    let outcome = Outcome::of(&case_with_scalar(&[]), flow_with_scalar());
    assert_eq!(outcome.column("probes/gauge.csv", "tracer_age")[3], "3.25");
    assert!(!outcome.lines("probes/section.csv")[0].contains("tracer_age"));
    outcome.assert_first("probes/gauge.mean.csv", "tracer_age", 4.75 + 0.25);
    outcome.assert_first("probes/left.csv", "tracer_age", CENTROID);
    outcome.assert_first("probes/cut.csv", "tracer_age", CENTROID);
    outcome.assert_first("probes/cut.csv", "flux_tracer_age", 0.5 * CENTROID);
    outcome.assert_first("probes/cut.mean.csv", "tracer_age", 3.5 + CENTROID);
    outcome.assert_first("totals.csv", "tracer_age_mean", CENTROID);
    assert_eq!(outcome.dataset("PointData/tracer_age").shape(), [800]);

    report::write_page(outcome.folder.path(), &outcome.path("report.html")).unwrap();
    let page = fs::read_to_string(outcome.path("report.html")).unwrap();
    for caption in [
        "gauge: tracer_age",
        "cut: flux_tracer_age",
        "carrier: tracer_age",
    ] {
        assert!(page.contains(caption), "{caption}");
    }
}

#[test]
fn a_resumed_run_keeps_the_time_mean_and_colour_range_of_a_scalar() {
    let folder = tempfile::tempdir().unwrap();
    for end in ["time.end=0.4", "time.end=0.7"] {
        let case = case_with_scalar(&[end]);
        assert!(resume_in(folder.path(), &case, flow_with_scalar()));
    }
    let means = crate::measure::Columns::read(&folder.path().join("probes/gauge.mean.csv"));
    assert_near(means.unwrap().get("tracer_age")[0], 4.75 + 0.25, 1e-9);
    let checkpoint = Checkpoint::open(&folder.path().join("checkpoints/00001.h5")).unwrap();
    let run_state = serde_json::to_value(checkpoint.run_state().unwrap()).unwrap();
    let colours = &run_state["output"]["colour_range"];
    assert_eq!(colours["label"], "age (s)");
    // The frames leave out the air above y = 0.45.
    assert_near(colours["extremes"][1].as_f64().unwrap(), 7.425, 1e-9);
}
