//! Whole runs of a flow that is known in closed form.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

use super::*;
use crate::case::{Case, Precision, Sampling};
use crate::checkpoint::{Checkpoint, Record};
use crate::error::{Error, Result};
use crate::geometry::Vector;
use crate::output::{Folder, Summary, draw_setup};

const CASE: &str = r#"
format = 1
title = "A sheet of aerated water"

[solver]
method = "sph-mixture"
spacing = 0.05
turbulence = "k-epsilon"

[domain]
min = [0, 0]
max = [2, 1]
gravity = [0, -9.81]

[time]
end = 0.7

[fluids.water]
density = 1000
viscosity = 1e-3

[fluids.air]
density = 1.2
viscosity = 2e-5

[mixture]
dispersed = "air"
diameter = 0.001

[[fill]]
fluid = "water"

[[solid]]
box = { min = [1.5, 0], max = [2, 0.25] }

[[boundary]]
name = "sky"
side = "y+"
type = "pressure"
pressure = 0
fluid = "air"

[probes.gauge]
point = [1, 0.25]
fields = ["pressure", "velocity", "fraction", "turbulence"]
every = 0.1
mean_from = 0.25

[probes.section]
line = { from = [0.5, 0], to = [0.5, 1], points = 201 }
fields = ["fraction"]
mean_from = 0
aeration = { discharge = 0.5 }

[output]
every = 0.3
picture = "fraction"
"#;

/// Pressure 100 t, velocity (2, 1), and an air fraction that rises from 0 to 1 over `depth`.
struct Sheet {
    progress: Progress,
    depth: f64,
    /// All but the first share the air's place equally.
    fluids: usize,
    diverges_at: f64,
    steady_at: f64,
    /// Of the left half.
    compression: Option<f64>,
    warnings: Vec<String>,
}

impl Sheet {
    const STEP: f64 = 0.04;

    fn new() -> Self {
        Self {
            progress: Progress {
                elements: 40 * 20,
                ..Progress::default()
            },
            depth: 0.5,
            fluids: 2,
            diverges_at: f64::INFINITY,
            steady_at: f64::INFINITY,
            compression: None,
            warnings: vec!["the sheet is made up".to_owned()],
        }
    }

    fn steady_at(time: f64) -> Self {
        Self {
            steady_at: time,
            ..Self::new()
        }
    }

    fn at(&self, point: &Vector) -> Sample {
        let air = (point.y / self.depth).min(1.0);
        let mut fractions = vec![air / (self.fluids - 1) as f64; self.fluids];
        fractions[0] = 1.0 - air;
        Sample {
            pressure: 100.0 * self.progress.time,
            velocity: Vector::new(2.0, 1.0, 0.0),
            fractions,
            turbulent_energy: 3.0,
            dissipation: 4.0,
        }
    }
}

impl Solver for Sheet {
    fn save(&mut self) -> Result<SavedState<'_>> {
        Ok(SavedState::default())
    }

    fn step(&mut self, limit: f64) -> Result<()> {
        assert!(limit - self.progress.time > 1e-6, "a sliver of a step");
        if self.progress.time >= self.diverges_at {
            return Err(Error::Diverged("the sheet tore".to_owned()));
        }
        let time = self.progress.time + Self::STEP;
        self.progress.time = if time > limit - 1e-3 { limit } else { time };
        self.progress.steps += 1;
        self.progress.updates += self.progress.elements as u64;
        Ok(())
    }

    fn progress(&self) -> Progress {
        self.progress
    }

    fn is_steady(&self) -> bool {
        self.progress.time >= self.steady_at
    }

    fn sample(&mut self, points: &[Vector], _: Sampling) -> Result<Vec<Sample>> {
        Ok(points.iter().map(|point| self.at(point)).collect())
    }

    fn snapshot(&mut self) -> Result<Snapshot> {
        let centre = |cell: usize| 0.05 * (cell as f64 + 0.5);
        let positions: Vec<_> = (0..self.progress.elements)
            .map(|index| Vector::new(centre(index % 40), centre(index / 40), 0.0))
            .collect();
        let samples = self.sample(&positions, Sampling::Nearest)?;
        let list = |of: &dyn Fn(&Sample) -> f64| samples.iter().map(of).collect::<Vec<_>>();
        let compressions = self.compression.map(|left| {
            let compression = |point: &Vector| if point.x < 1.0 { left } else { 1.0 };
            positions.iter().map(compression).collect()
        });
        let mut snapshot = Snapshot {
            time: self.progress.time,
            element_volume: 0.05 * 0.05,
            region: None,
            positions,
            velocities: samples.iter().map(|sample| sample.velocity).collect(),
            pressures: list(&|sample| sample.pressure),
            fractions: (0..self.fluids)
                .map(|fluid| list(&|sample| sample.fractions[fluid]))
                .collect(),
            compressions,
            scalars: vec![("dissipation", list(&|sample| sample.dissipation))],
            inflow: vec![0.25, 0.0],
            outflow: vec![0.0, 0.125],
            lost: 2,
        };
        if self.progress.time >= self.diverges_at {
            for (index, bad) in [f64::NAN, f64::INFINITY, f64::MIN].into_iter().enumerate() {
                snapshot.positions[index].x = bad;
                snapshot.velocities[index + 3].x = bad;
                snapshot.pressures[index + 3] = bad;
                snapshot.fractions[1][index + 3] = bad;
            }
        }
        Ok(snapshot)
    }

    fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }
}

fn case(overrides: &[&str]) -> Case {
    let overrides: Vec<_> = overrides.iter().map(|&text| text.to_owned()).collect();
    Case::parse("sheet.toml", CASE, &overrides).unwrap()
}

/// `CASE` on a lattice, with no mixture and a tolerance for a steady flow.
fn lattice_case(overrides: &[&str]) -> Case {
    let lattice = [
        "solver={method = 'lbm-colour', spacing = 0.05}",
        "probes.gauge.fields=['pressure']",
        "time.steady=1e-4",
    ];
    case(&[&lattice, overrides].concat())
}

/// As `--resume` does. Whether there was anything left to do.
fn resume_in(path: &Path, case: &Case, mut sheet: Sheet) -> bool {
    let (folder, record) = match Remains::find(case, path).unwrap() {
        Remains::Finished => return false,
        Remains::Checkpoint(folder, found) => (
            folder,
            Checkpoint::open(&found.path).unwrap().record().unwrap(),
        ),
        _ => (Folder::create(path, false).unwrap(), Record::default()),
    };
    sheet.progress.time = record.time;
    let options = Options {
        quiet: true,
        alarm: Some(Alarm::set(Instant::now(), Duration::from_secs(3600), None).unwrap()),
        record,
        ..Options::default()
    };
    run(case, &mut sheet, folder, options).unwrap();
    true
}

fn run_into(path: &Path, case: &Case, mut sheet: Sheet) -> Result<Summary> {
    let options = Options {
        quiet: true,
        ..Options::default()
    };
    run(case, &mut sheet, Folder::create(path, true)?, options)
}

struct Outcome {
    folder: TempDir,
    summary: Result<Summary>,
}

impl Outcome {
    fn of(case: &Case, sheet: Sheet) -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self {
            summary: run_into(folder.path(), case, sheet),
            folder,
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn lines(&self, name: &str) -> Vec<String> {
        let text = fs::read_to_string(self.path(name)).unwrap();
        text.lines().map(String::from).collect()
    }

    fn column(&self, name: &str, heading: &str) -> Vec<String> {
        let lines = self.lines(name);
        let index = lines[0]
            .split(',')
            .position(|cell| cell == heading)
            .unwrap();
        let cell = |line: &String| line.split(',').nth(index).unwrap().to_owned();
        lines[1..].iter().map(cell).collect()
    }

    fn assert_first(&self, name: &str, heading: &str, expected: f64) {
        let found: f64 = self.column(name, heading)[0].parse().unwrap();
        assert!(
            (found - expected).abs() < 1e-9,
            "{heading} is {found}, not {expected}"
        );
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.lines(name).concat()).unwrap()
    }

    fn series_times(&self) -> Vec<f64> {
        let index = self.json("fields/fields.vtkhdf.series");
        let time = |entry: &Value| {
            assert!(
                self.path("fields")
                    .join(entry["name"].as_str().unwrap())
                    .exists()
            );
            entry["time"].as_f64().unwrap()
        };
        index["files"]
            .as_array()
            .unwrap()
            .iter()
            .map(time)
            .collect()
    }

    fn dataset(&self, name: &str) -> hdf5::Dataset {
        let file = hdf5::File::open(self.path("fields/00001.vtkhdf")).unwrap();
        file.dataset(&format!("VTKHDF/{name}")).unwrap()
    }
}

#[test]
fn outputs_and_samples_fall_on_their_own_times() {
    let outcome = Outcome::of(&case(&[]), Sheet::new());
    assert_eq!(
        outcome.column("totals.csv", "time"),
        ["0", "0.3", "0.6", "0.7"]
    );
    assert_eq!(outcome.series_times(), [0.0, 0.3, 0.6, 0.7]);
    assert_eq!(fs::read_dir(outcome.path("frames")).unwrap().count(), 4);
    let gauge = outcome.lines("probes/gauge.csv");
    assert_eq!(gauge.len(), 1 + 8);
    assert_eq!(
        gauge[0],
        "time,x,y,pressure,velocity_x,velocity_y,fraction_water,fraction_air,turbulent_energy,dissipation"
    );
    assert_eq!(gauge[4], "0.3,1,0.25,30,2,1,0.5,0.5,3,4");
    assert_eq!(outcome.lines("probes/section.csv").len(), 1 + 4 * 201);
    outcome.assert_first(
        "probes/gauge.mean.csv",
        "pressure",
        100.0 * (0.25 + 0.7) / 2.0,
    );
}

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
    let claimed = Folder::create(folder.path(), false).unwrap();
    let summary = run(&case(&[]), &mut Sheet::new(), claimed, options);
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
fn totals_are_weighted_by_volume() {
    let outcome = Outcome::of(&case(&[]), Sheet::new());
    // A triangle's centroid, with the midpoint rule's error over ten rows.
    let centroid = 0.5 / 3.0 * (1.0 + 0.5 / 100.0);
    let expected = [
        ("max_speed", 5_f64.sqrt()),
        ("lost", 2.0),
        ("volume_water", 0.5),
        ("volume_air", 1.5),
        ("inflow_water", 0.25),
        ("outflow_air", 0.125),
        ("centroid_water_y", centroid),
        ("velocity_air_x", 2.0),
    ];
    for (heading, value) in expected {
        outcome.assert_first("totals.csv", heading, value);
    }
}

#[test]
fn totals_count_compressed_elements_for_more() {
    let sheet = Sheet {
        compression: Some(1.5),
        ..Sheet::new()
    };
    let outcome = Outcome::of(&case(&[]), sheet);
    outcome.assert_first("totals.csv", "volume_water", 0.5 * 1.25);
    outcome.assert_first("totals.csv", "centroid_water_x", (1.5 * 0.5 + 1.5) / 2.5);
    outcome.assert_first("totals.csv", "velocity_air_x", 2.0);
}

#[test]
fn a_steady_flow_ends_the_run_with_every_output() {
    // Between outputs, on a probe's time, and on the time of both.
    for (steady_at, flow, gauge) in [
        (0.33, &["0", "0.3", "0.34"][..], 5),
        (0.4, &["0", "0.3", "0.4"], 5),
        (0.3, &["0", "0.3"], 4),
    ] {
        let case = lattice_case(&[]);
        let outcome = Outcome::of(&case, Sheet::steady_at(steady_at));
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
        let verdict = console::steadiness(&case, &summary).unwrap();
        assert!(verdict.contains(&format!("became steady at t = {last} s")));
    }
}

#[test]
fn a_flow_that_never_settles_runs_to_the_end_and_says_so() {
    let case = lattice_case(&[]);
    let summary = Outcome::of(&case, Sheet::new()).summary.unwrap();
    assert!(!summary.steady && summary.time == 0.7);
    assert!(
        console::steadiness(&case, &summary)
            .unwrap()
            .contains("not yet steady")
    );
}

#[test]
fn a_flow_that_is_steady_before_its_means_begin_warns() {
    let case = lattice_case(&["probes.section.mean_from=0.5"]);
    let outcome = Outcome::of(&case, Sheet::steady_at(0.1));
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
            Sheet::steady_at(steady_at),
        )
    };
    let times = || {
        let totals = fs::read_to_string(folder.path().join("totals.csv")).unwrap();
        let cells = totals.lines().filter_map(|line| line.split(',').next());
        cells.skip(1).collect::<Vec<_>>().join(" ")
    };
    assert!(resume(&[], 0.33));
    assert!(!resume(&[], 0.33) && !resume(&["time.end=2"], 0.33));
    assert!(Remains::find(&lattice_case(&["time.end=0.3"]), folder.path()).is_err());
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
    assert!(check_donor(&lattice, &particles).is_ok() && check_donor(&particles, &lattice).is_ok());
    assert!(check_donor(&case(&[drops]), &particles).is_err());
    let oily = lattice_case(&["fluids.oil={density = 800, viscosity = 1}", "probes={}"]);
    assert!(check_donor(&oily, &particles).is_err());
}

#[test]
fn four_fluids_each_get_their_columns() {
    let case = lattice_case(&[
        "fluids.oil={density = 800, viscosity = 1}",
        "fluids.tar={density = 1100, viscosity = 9}",
        "probes={gauge = {point = [1, 0.25]}}",
    ]);
    let outcome = Outcome::of(
        &case,
        Sheet {
            fluids: 4,
            ..Sheet::new()
        },
    );
    outcome.assert_first("totals.csv", "volume_air", 0.5);
    outcome.assert_first("totals.csv", "volume_tar", 0.5);
    outcome.assert_first("probes/gauge.mean.csv", "fraction_tar", 0.5 / 3.0);
    assert_eq!(outcome.dataset("CellData/fraction_tar").shape(), [20, 40]);
}

#[test]
fn a_domain_with_no_fluid_leaves_empty_cells() {
    let mut sheet = Sheet::new();
    sheet.progress.elements = 0;
    let outcome = Outcome::of(&case(&[]), sheet);
    assert_eq!(outcome.column("totals.csv", "volume_water")[0], "0");
    assert_eq!(outcome.column("totals.csv", "centroid_water_x")[0], "");
    assert_eq!(outcome.dataset("Points").shape(), [0, 3]);
}

#[test]
fn a_linear_air_profile_gives_its_closed_forms() {
    let outcome = Outcome::of(&case(&[]), Sheet::new());
    let water_depth = 0.45 * (1.0 - 0.45);
    let expected = [
        ("y90", 0.45),
        ("c_mean", 0.45),
        ("u_w", 0.5 / water_depth),
        ("v90", 2.0),
        ("discharge", 2.0 * water_depth),
    ];
    for (heading, value) in expected {
        outcome.assert_first("probes/section.aeration.csv", heading, value);
    }
    assert!(outcome.path("probes/section.aeration.png").exists());
    assert!((outcome.summary.unwrap().aeration["section"].c_mean - 0.45).abs() < 1e-9);
}

#[test]
fn a_line_that_stays_under_water_warns() {
    let outcome = Outcome::of(
        &case(&[]),
        Sheet {
            depth: 2.0,
            ..Sheet::new()
        },
    );
    assert_eq!(outcome.lines("probes/section.aeration.csv")[1], ",,,,");
    let summary = outcome.summary.unwrap();
    assert!(summary.aeration.is_empty());
    assert!(summary.warnings[1].contains("never reaches 0.9"));
}

#[test]
fn fields_take_the_precision_of_the_case_unless_coordinates_would_suffer() {
    let mut case = case(&[]);
    let bytes = |case: &Case| {
        let outcome = Outcome::of(case, Sheet::new());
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
fn a_diverged_run_leaves_readable_output() {
    for (picture, diverges_at) in [("fraction", 0.45), ("speed", 0.45), ("pressure", 0.3)] {
        let case = case(&[&format!("output.picture=\"{picture}\"")]);
        let outcome = Outcome::of(
            &case,
            Sheet {
                diverges_at,
                ..Sheet::new()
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

#[test]
fn overwriting_leaves_nothing_of_a_longer_run() {
    let outcome = Outcome::of(&case(&[]), Sheet::new());
    assert!(Folder::check(outcome.folder.path(), false).is_err());
    let mut shorter = case(&["time.end=0.3"]);
    shorter.probes.clear();
    run_into(outcome.folder.path(), &shorter, Sheet::new()).unwrap();
    assert_eq!(outcome.series_times(), [0.0, 0.3]);
    assert!(!outcome.path("frames/00002.png").exists());
    assert!(!outcome.path("probes").exists());
}

#[test]
fn the_set_up_can_be_drawn() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("setup.png");
    draw_setup(&case(&[]), &Sheet::new().snapshot().unwrap(), &path).unwrap();
    assert!(fs::read(path).unwrap().starts_with(b"\x89PNG"));
}
