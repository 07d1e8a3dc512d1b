//! A lattice gives the same bits on any number of ranks, and however often it is resumed.

mod common;

use std::process::Command;

use common::{Workspace, expect};

const CHANNEL: &str = include_str!("data/lattice/channel.toml");
const SHEAR: &str = include_str!("data/lattice/shear.toml");
const DUCT: &str = include_str!("data/lattice/duct.toml");
const RUN: &str = "run tank.toml --backend cpu --threads 1";
/// Runs only to the probe's next time, or to the solver's next check of its diagnostics.
const ONE_STRETCH: &str = "--resume --walltime 0s";

#[track_caller]
fn assert_finishes(mut command: Command) {
    expect(command.output().unwrap(), 0, &["Finished"]);
}

impl Workspace {
    #[track_caller]
    fn run(&self, options: &str, status: i32, mentions: &[&str]) {
        self.expect(&format!("{RUN} {options}"), status, mentions);
    }

    /// A workspace with an uninterrupted run on one rank, in the folder `unbroken`.
    fn with_reference(case: &str) -> Self {
        let space = Self::with(case);
        assert_finishes(space.command(&format!("{RUN} --out unbroken")));
        space
    }

    /// Only the totals may differ, as they are summed in another order.
    #[track_caller]
    fn assert_same_as_reference(&self, tolerance: f64) {
        self.assert_same_files("out/tank", "unbroken");
        for heading in self
            .read("unbroken/totals.csv")
            .lines()
            .next()
            .unwrap()
            .split(',')
        {
            let [a, b] = ["out/tank", "unbroken"]
                .map(|out| self.column(&format!("{out}/totals.csv"), heading));
            let scale = match heading.split('_').next().unwrap() {
                "volume" => b[0],
                "centroid" | "velocity" => 1.0,
                _ => 0.0,
            };
            let close = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * scale;
            assert!(
                a.len() == b.len() && a.iter().zip(&b).all(close),
                "{heading}"
            );
        }
    }

    #[track_caller]
    fn assert_starts_as_source_ended(&self, out: &str, source_run: &str, tolerance: f64) {
        for heading in ["volume_water", "centroid_water_x", "velocity_water_x"] {
            let ended = self.last(&format!("{source_run}/totals.csv"), heading);
            let began = self.column(&format!("{out}/totals.csv"), heading)[0];
            assert!(
                (began / ended - 1.0).abs() < tolerance,
                "{heading}: {began} and {ended}"
            );
        }
    }
}

#[test]
fn a_run_resumes_bit_for_bit_from_odd_and_even_steps() {
    for case in [CHANNEL, SHEAR] {
        let space = Workspace::with_reference(case);
        for steps in [7, 14] {
            space.run(ONE_STRETCH, 75, &[]);
            assert_eq!(space.summary()["steps"], steps);
        }
        space.run("--resume", 0, &["resuming from"]);
        space.assert_same_as_reference(0.0);
    }
}

#[test]
fn a_resumed_run_becomes_steady_at_the_same_step() {
    let space = Workspace::with_reference(DUCT);
    // This stops between the first two comparisons of the flow.
    space.run("--set time.end=0.15", 0, &["not yet steady"]);
    space.run(ONE_STRETCH, 75, &[]);
    space.run("--resume", 0, &["became steady at t = 0.2 s"]);
    space.assert_same_as_reference(0.0);
    space.run("--resume", 0, &["already finished"]);
}

#[test]
fn a_fine_lattice_starts_from_a_coarse_one() {
    let space = Workspace::with_reference(CHANNEL);
    let fine = "--set solver.spacing=0.5mm --set solver.time_step=2.5e-5 --start-from unbroken";
    space.run(&format!("{ONE_STRETCH} {fine}"), 75, &["starting from"]);
    space.assert_starts_as_source_ended("out/tank", "unbroken", 0.05);
}

#[test]
fn a_flow_passes_from_a_lattice_to_particles_and_back() {
    let space = Workspace::with_reference(DUCT);
    let particles = "--set solver.method=sph-mixture --set time={end=0.001} --out particles";
    space.run(&format!("{particles} --start-from unbroken"), 0, &[]);
    space.assert_starts_as_source_ended("particles", "unbroken", 0.02);
    space.run(&format!("{ONE_STRETCH} --start-from particles"), 75, &[]);
    space.assert_starts_as_source_ended("out/tank", "particles", 0.05);
}

#[test]
fn a_case_is_checked_and_compiled_ahead_of_its_run() {
    let space = Workspace::with(DUCT);
    let figures = ["198 fluid, of 21 x 10", "relaxation time 0.8", "is valid"];
    space.expect("check tank.toml", 0, &figures);
    assert!(space.has("out/tank.setup.png"));

    let with_own_cache = |arguments| {
        let mut command = space.command(arguments);
        command.env("NAPPE_CACHE", "cache");
        command
    };
    let compiled = with_own_cache("compile tank.toml --backend cpu").output();
    expect(compiled.unwrap(), 0, &["Compiled for"]);
    let mut run = with_own_cache(RUN);
    run.env("CXX", "no-such-compiler");
    assert_finishes(run);
}

#[test]
fn a_checkpoint_of_format_1_still_resumes() {
    let space = Workspace::with_reference(include_str!("data/format-1-lattice/case.toml"));
    space.copy_kept_output("format-1-lattice");
    let total = |out: &str, heading| space.last(&format!("{out}/totals.csv"), heading);
    // These are the values in the version that saved them. Velocities include half a step's force,
    // which may change.
    let saved = [
        ("volume_water", 2.529794647e-4, 1e-8),
        ("inflow_oil", 6.779242506e-6, 1e-8),
        ("outflow_brine", 5.715868605e-6, 1e-8),
        ("centroid_brine_y", 3.313368465e-3, 1e-8),
        ("velocity_oil_x", 1.992302445e-1, 0.02),
    ];
    space.run("--resume --set time.end=0.0049", 0, &["00006.h5"]);
    for (heading, value, tolerance) in saved {
        let ratio = total("out/tank", heading) / value;
        assert!((ratio - 1.0).abs() < tolerance, "{heading}: {ratio}");
    }
    space.run("--resume", 0, &["Finished 123 steps"]);
    for heading in ["volume_water", "inflow_oil", "centroid_brine_x"] {
        let ratio = total("out/tank", heading) / total("unbroken", heading);
        assert!((ratio - 1.0).abs() < 0.05, "{heading}: {ratio}");
    }
}

#[cfg(feature = "mpi")]
mod ranks {
    use super::common::has_gpu;
    use super::*;

    const ROUNDING: f64 = 1e-12;

    #[test]
    fn two_three_and_four_ranks_give_the_bits_of_one() {
        for case in [CHANNEL, SHEAR, DUCT] {
            let space = Workspace::with_reference(case);
            for ranks in 2..=4 {
                assert_finishes(space.mpirun(ranks, &format!("{RUN} --overwrite")));
                assert_eq!(space.summary()["ranks"], ranks);
                space.assert_same_as_reference(ROUNDING);
            }
        }
    }

    #[test]
    fn a_run_moves_between_rank_counts_bit_for_bit() {
        // The last has more cells on each of two ranks than are read or written at once.
        let wide = CHANNEL
            .replace("max = [0.029, 0.018]", "max = [0.029, 4.7]")
            .replace(", gravity = [0, -9.81]", "")
            .replace(
                "time.end = 0.0123",
                "time.end = 0.0028\nlattice.smoothing_steps = 2",
            );
        for case in [CHANNEL, SHEAR, &wide] {
            let space = Workspace::with_reference(case);
            for ranks in [2, 3] {
                let stopped = space
                    .mpirun(ranks, &format!("{RUN} {ONE_STRETCH}"))
                    .output();
                expect(stopped.unwrap(), 75, &[]);
            }
            space.run("--resume", 0, &["resuming from"]);
            space.assert_same_as_reference(ROUNDING);
        }
    }

    #[test]
    fn a_rank_may_be_empty() {
        let three_cells = DUCT
            .replace("[0.021, 0.01]", "[0.003, 0.001]")
            .replace("discharge = 0.001", "discharge = 1e-4");
        let space = Workspace::with_reference(&three_cells);
        assert_finishes(space.mpirun(4, &format!("{RUN} --set time.end=0.15")));
        assert_finishes(space.mpirun(4, &format!("{RUN} --resume")));
        assert_eq!(space.summary()["elements"], 3);
        space.assert_same_as_reference(ROUNDING);
    }

    #[test]
    fn cuda_runs_on_several_ranks_as_on_one() {
        if !has_gpu() {
            return;
        }
        let run = RUN.replace("cpu", "cuda");
        for (case, ranks) in [(CHANNEL, 4), (SHEAR, 3)] {
            let space = Workspace::with(case);
            assert_finishes(space.command(&format!("{run} --out unbroken")));
            let stopped = space.mpirun(2, &format!("{run} {ONE_STRETCH}")).output();
            expect(stopped.unwrap(), 75, &["rank 1: back end: cuda"]);
            assert_finishes(space.mpirun(ranks, &format!("{run} --resume")));
            space.assert_same_as_reference(ROUNDING);
        }
    }

    #[test]
    fn all_ranks_diverge_at_the_step_that_one_does() {
        let space = Workspace::with(&DUCT.replace("0.001 }", "'0.001 + (t > 0.01)' }"));
        let options = format!("{RUN} --overwrite --set solver.reference_speed=0.2");
        let messages = [space.command(&options), space.mpirun(3, &options)].map(|mut command| {
            expect(command.output().unwrap(), 3, &["diverged at"]);
            assert!(
                space.has("out/tank/fields/00001.vtkhdf") && !space.has("out/tank/checkpoints")
            );
            let message = space.summary()["message"].to_string();
            // Many cells fail at once, and any of them may be named.
            message.split_once(" near ").unwrap().0.to_owned()
        });
        assert_eq!(messages[0], messages[1]);
    }
}
