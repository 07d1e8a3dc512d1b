//! The same flow on any number of ranks.
//!
//! Compiling kernels costs more than these runs do, so the tests that are not ignored use only
//! kernel options that the SPH unit tests compile too.
#![cfg(feature = "mpi")]

mod common;

use common::{Workspace, expect, has_gpu};

/// A case, the settings that make it small, and the length of a short run.
#[derive(Clone, Copy)]
struct TestCase(&'static str, &'static str, f64);

const STEPS: TestCase = TestCase(include_str!("data/ranks/steps.toml"), "", 0.06);
const TORUS: TestCase = TestCase(include_str!("data/ranks/torus.toml"), "", 0.08);
const DROP: TestCase = TestCase(include_str!("data/ranks/drop.toml"), "", 0.04);
const GATE: TestCase = TestCase(include_str!("data/ranks/gate.toml"), "", 0.08);
const STEPS_3D: TestCase = TestCase(include_str!("data/ranks/steps-3d.toml"), "", 0.04);
const SHEET: TestCase = TestCase(include_str!("data/ranks/sheet.toml"), "", 0.02);
const BUBBLE: TestCase = TestCase(include_str!("data/ranks/bubble.toml"), "", 0.01);
const SPILLWAY: TestCase = TestCase(
    include_str!("../cases/stepped-spillway.toml"),
    " --set solver.spacing=0.05",
    0.06,
);
const IN_F64: &str = " --set solver.precision=f64";

impl TestCase {
    fn until(self, end: f64) -> Self {
        Self(self.0, self.1, end)
    }

    fn workspace(self) -> Workspace {
        let space = Workspace::with(self.0);
        space.write("ramp.stl", include_str!("data/ranks/ramp.stl"));
        space
    }

    fn arguments(self, backend: &str, more: &str) -> String {
        let Self(_, settings, end) = self;
        format!(
            "run tank.toml --backend {backend} --threads 1 --set time.end={end} \
             --set output.every={end}{settings}{more}"
        )
    }

    fn run(self, ranks: usize, backend: &str, more: &str) -> Outcome {
        self.run_in(self.workspace(), ranks, backend, more)
    }

    fn run_in(self, space: Workspace, ranks: usize, backend: &str, more: &str) -> Outcome {
        let arguments = self.arguments(backend, more);
        if ranks == 1 {
            space.expect(&arguments, 0, &[]);
        } else {
            let last = format!("rank {}: back end: {backend}", ranks - 1);
            let output = space.mpirun(ranks, &arguments).output().unwrap();
            expect(output, 0, &[&last]);
        }
        let outcome = Outcome(space);
        let summary = outcome.0.summary();
        assert_eq!(summary["ranks"], ranks);
        assert_eq!(summary["elements"], outcome.particles().len());
        outcome
    }

    fn assert_agrees_to_rounding(self, launches: &[(usize, &str)]) {
        let alone = self.run(1, "cpu", IN_F64);
        for &(ranks, backend) in launches {
            alone.assert_same_as(&self.run(ranks, backend, IN_F64));
        }
    }

    fn assert_agrees_in_the_mean(self, fluid: &str, rank_counts: &[usize]) {
        let alone = self.run(1, "cpu", "");
        for &ranks in rank_counts {
            let shared = self.run(ranks, "cpu", "");
            assert_eq!(shared.total("lost"), 0.0);
            for (column, tolerance) in [
                (format!("volume_{fluid}"), 0.04),
                (format!("velocity_{fluid}_x"), 0.08),
                (format!("centroid_{fluid}_y"), 0.04),
            ] {
                let ratio = shared.total(&column) / alone.total(&column);
                assert!(
                    (ratio - 1.0).abs() < tolerance,
                    "{column} on {ranks} ranks: {ratio}"
                );
            }
            let start = |outcome: &Outcome| {
                let total = |name: &str| outcome.total(&format!("{name}_{fluid}"));
                total("volume") - total("inflow") + total("outflow")
            };
            assert!(
                (start(&shared) - start(&alone)).abs() < 1e-5,
                "a particle was lost or doubled"
            );
        }
    }
}

struct Outcome(Workspace);

impl Outcome {
    /// The position and velocity of each particle.
    fn particles(&self) -> Vec<[f64; 6]> {
        let [x, v] = ["Points", "PointData/velocity"]
            .map(|name| self.0.array("out/tank/fields/00001.vtkhdf", name));
        let pairs = x.chunks(3).zip(v.chunks(3));
        Vec::from_iter(pairs.map(|(x, v)| [x[0], x[1], x[2], v[0], v[1], v[2]]))
    }

    fn total(&self, column: &str) -> f64 {
        self.0.last("out/tank/totals.csv", column)
    }

    /// Every sample of every probe.
    fn probe_values(&self) -> Vec<f64> {
        let mut values = Vec::new();
        for name in self.0.names("out/tank/probes") {
            if name.ends_with(".csv") && name.matches('.').count() == 1 {
                let table = self.0.read(&format!("out/tank/probes/{name}"));
                let cells = table.lines().skip(1).flat_map(|row| row.split(','));
                values.extend(cells.filter_map(|cell| cell.parse::<f64>().ok()));
            }
        }
        values
    }

    /// Matches the particles one to one, so none can be lost or doubled.
    fn assert_same_as(&self, other: &Self) {
        let mut unmatched = other.particles();
        for a in self.particles() {
            let same = |b: &[f64; 6]| a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-9);
            let partner = unmatched.iter().position(same);
            unmatched.remove(partner.unwrap_or_else(|| panic!("{a:?} has no match")));
        }
        assert!(unmatched.is_empty());
        let (ours, theirs) = (self.probe_values(), other.probe_values());
        assert!(ours.len() == theirs.len() && !ours.is_empty());
        for (a, b) in ours.iter().zip(theirs) {
            assert!((a - b).abs() < 1e-6, "{a} and {b}");
        }
    }
}

#[test]
fn ranks_agree_on_a_turbulent_mixture_between_open_boundaries() {
    STEPS.assert_agrees_to_rounding(&[(2, "cpu"), (3, "cpu"), (4, "cpu")]);
}

#[test]
fn ranks_agree_across_periodic_sides_and_corners() {
    TORUS.assert_agrees_to_rounding(&[(4, "cpu")]);
}

#[test]
fn ranks_agree_on_tension_and_wetting() {
    DROP.assert_agrees_to_rounding(&[(3, "cpu")]);
}

#[test]
fn ranks_agree_beside_stl_facets_and_a_moving_solid() {
    GATE.assert_agrees_to_rounding(&[(3, "cpu")]);
}

#[test]
fn cuda_runs_on_several_ranks_and_shares_checkpoints_with_the_cpu() {
    if !has_gpu() {
        return;
    }
    let (alone, resumed) = (STEPS.run(1, "cpu", IN_F64), format!("{IN_F64} --resume"));
    for (first, second) in [("cpu", "cuda"), ("cuda", "cpu")] {
        let space = STEPS.workspace();
        let one_step = STEPS.arguments(first, &resumed) + " --walltime 0s";
        expect(space.mpirun(2, &one_step).output().unwrap(), 75, &[]);
        alone.assert_same_as(&STEPS.run_in(space, 3, second, &resumed));
    }
}

#[test]
#[ignore = "compiles four more structures for each back end"]
fn every_flow_agrees_on_every_rank_count_and_back_end() {
    let mut launches = vec![(2, "cpu"), (3, "cpu"), (4, "cpu")];
    launches.extend(has_gpu().then_some((4, "cuda")));
    for case in [TORUS, DROP, GATE, STEPS_3D, SHEET, BUBBLE, SPILLWAY] {
        case.assert_agrees_to_rounding(&launches);
    }
}

#[test]
fn ranks_agree_on_the_mean_flow_once_the_water_has_passed_through() {
    STEPS.until(2.0).assert_agrees_in_the_mean("water", &[3]);
}

#[test]
#[ignore = "takes thousands of steps in 3D"]
fn ranks_agree_on_the_mean_flow_over_long_runs() {
    for (case, fluid, rank_counts) in [
        (SPILLWAY, "water", &[2, 3, 4][..]),
        (SHEET, "water", &[2, 3, 4]),
        (STEPS_3D, "water", &[4]),
        (TORUS, "oil", &[3]),
    ] {
        case.until(3.0)
            .assert_agrees_in_the_mean(fluid, rank_counts);
    }
}

#[test]
fn the_load_stays_even_through_a_dam_break() {
    let outcome = TestCase(include_str!("../cases/dam-break.toml"), "", 0.15).run(3, "cpu", "");
    let summary = outcome.0.summary();
    assert_eq!(summary["elements"], 3200);
    // The initial subdomains would by this time leave one rank with most of the water.
    assert!(outcome.total("centroid_water_x") > 0.05715);
    let excess = summary["load_excess"].as_f64().unwrap();
    assert!(0.0 < excess && excess < 0.1, "{excess}");
}

#[test]
fn ranks_may_start_empty() {
    let settings = " --set fill=[] --set domain.gravity=[0,-9.81] --set domain.periodic=[] \
                    --set boundary=[{side='y+',where='x<0.2',type='discharge',discharge=0.2}]";
    let outcome = SHEET.until(0.5).run(4, "cpu", settings);
    assert!((outcome.total("volume_water") - 0.1).abs() < 0.003);
}

#[test]
fn bad_input_and_divergence_end_all_ranks_with_one_message() {
    let space = SHEET.workspace();
    for (setting, status, message) in [
        ("solver.spacing=-1", 2, "×"),
        ("solver.sound_speed=1.2", 3, "diverged at"),
    ] {
        let arguments = format!("run tank.toml --backend cpu --set {setting}");
        let output = space.mpirun(3, &arguments).output().unwrap();
        let log = String::from_utf8_lossy(&output.stderr);
        assert_eq!(log.matches(message).count(), 1, "{log}");
        expect(output, status, &[]);
    }
}
