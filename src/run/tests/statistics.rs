//! The time statistics of the analytic flow.

use super::*;

const FROM_A_FIFTH: &str = "output.statistics={ from = 0.2, every = 0.1 }";

fn array(folder: &Path, file: &str, name: &str) -> Vec<f64> {
    let file = hdf5::File::open(folder.join(format!("statistics/{file}.vtkhdf"))).unwrap();
    let array = file.dataset(&format!("VTKHDF/{name}")).unwrap();
    array.read_raw().unwrap()
}

#[test]
fn cells_walls_and_surfaces_have_their_closed_forms() {
    let outcome = Outcome::of(&case(&[FROM_A_FIFTH]), AnalyticFlow::new());
    let array = |file, name: &str| array(outcome.folder.path(), file, name);
    let cell = |name| array("means", &format!("CellData/{name}"))[0];
    // The pressures sampled are 30, 40, 50, 60 and 70.
    for (name, exact) in [
        ("pressure_mean", 50.0),
        ("pressure_deviation", 200_f64.sqrt()),
        ("pressure_min", 30.0),
        ("pressure_max", 70.0),
        ("velocity_mean", 2.0),
        ("speed_max", 5_f64.sqrt()),
        ("fraction_air_mean", 0.05),
        ("turbulent_energy_mean", 3.0),
        ("dissipated_power_mean", 4.0 * 950.06),
    ] {
        assert_near(cell(name), exact, 1e-6 * exact);
    }
    assert_near(cell("velocity_deviation"), 0.0, 1e-6);
    let hidden = array("means", "CellData/vtkGhostType");
    assert_eq!(hidden.iter().filter(|&&flag| flag != 0.0).count(), 10 * 5);

    for (file, height) in [("air-50", 0.25), ("air-90", 0.45)] {
        let points = array(file, "Points");
        assert!(points.len() > 3 * 30);
        points
            .chunks(3)
            .for_each(|point| assert_near(point[1], height, 1e-9));
    }

    let floor = array("walls", "Points")
        .chunks(6)
        .position(|ends| ends[1].max(ends[4]) < 1e-3);
    let wall = |name| array("walls", &format!("CellData/{name}"))[floor.unwrap()];
    let pressure = 50.0 + 950.06 * 9.81 * 0.025;
    assert_near(wall("pressure_mean"), pressure, 1e-3);
    assert_near(wall("air_mean"), 0.05, 1e-4);
    let index = |pressure: f64| (pressure + 101_325.0 - 2340.0) / 2500.0;
    assert_near(wall("cavitation_index"), index(pressure), 1e-4);
    assert_near(wall("cavitation_index_min"), index(pressure - 20.0), 1e-4);

    let figures = &outcome.json("summary.json")["statistics"];
    assert!(figures["samples"] == 5 && figures["to"] == 0.7);
    let highest = &figures["walls"]["sides"]["pressure_max"];
    assert_near(highest["value"].as_f64().unwrap(), pressure + 20.0, 1e-3);
    assert_near(highest["at"][1].as_f64().unwrap(), 0.0, 1e-5);
}

#[test]
fn a_resumed_run_keeps_its_sums_unless_their_settings_change() {
    let folder = tempfile::tempdir().unwrap();
    let resume = |settings: &[&str]| {
        assert!(resume_in(
            folder.path(),
            &case(settings),
            AnalyticFlow::new()
        ));
        fs::read_to_string(folder.path().join("summary.json")).unwrap()
    };
    let mean = || array(folder.path(), "means", "CellData/pressure_mean")[0];
    resume(&[FROM_A_FIFTH, "time.end=0.4"]);
    assert_eq!(mean(), 35.0);
    assert!(!resume(&[FROM_A_FIFTH]).contains("statistics begin"));
    assert_eq!(mean(), 50.0);
    let summary = resume(&[
        FROM_A_FIFTH,
        "output.statistics.spacing=0.1",
        "time.end=0.9",
    ]);
    assert!(summary.contains("the statistics begin at t = 0.7"));
    assert_eq!(mean(), 85.0);
    resume(&["time.end=1"]);
    assert!(!folder.path().join("statistics").exists());
}

#[test]
fn a_short_run_is_sampled_at_its_outputs_and_says_that_those_are_few() {
    let summary = Outcome::of(
        &case(&["output.statistics={ from = 0.29 }"]),
        AnalyticFlow::new(),
    )
    .summary;
    let warnings = summary.unwrap().warnings;
    assert!(warnings[1].contains("few samples (3)"), "{warnings:?}");
}
