//! Stopping, crashing and resuming. A run that is to be interrupted gets an end that it never
//! reaches, so that nothing here depends on the machine's speed.

mod common;

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::Duration;

use common::running::Running;
use common::{NAPPE, Workspace, expect};

const FLUME: &str = include_str!("data/flume.toml");
const RUN: &str = "run tank.toml --backend cpu --threads 1";
const ENDLESS: &str = "--resume --set time.end=9000";
const ONE_STEP: &str = "--resume --walltime 0s";
const CHECKPOINTS: &str = "out/tank/checkpoints";

impl Workspace {
    /// A stopped run with two checkpoints, a step apart.
    fn stopped_twice() -> Self {
        let space = Self::with(FLUME);
        space.run(
            ONE_STEP,
            75,
            &["notice", "from the beginning", "ahead of --walltime"],
        );
        space.run(ONE_STEP, 75, &["resuming from", "00000.h5"]);
        space
    }

    #[track_caller]
    fn run(&self, options: &str, status: i32, mentions: &[&str]) {
        self.expect(&format!("{RUN} {options}"), status, mentions);
    }

    fn all_files(&self) -> Vec<(String, Vec<u8>)> {
        self.contents(
            "out/tank",
            &[".", "probes", "fields", "frames", "checkpoints"],
        )
    }

    fn damage(&self, checkpoint: &str, corrupt: impl FnOnce(&mut Vec<u8>)) {
        let path = self.0.path().join(CHECKPOINTS).join(checkpoint);
        let mut bytes = fs::read(&path).unwrap();
        corrupt(&mut bytes);
        fs::write(path, bytes).unwrap();
    }

    /// Resumes for a while longer, and compares every file with an unbroken run's.
    #[track_caller]
    fn assert_resumes_exactly(&self, launch: impl Fn(&str) -> Command) {
        let totals = self.read("out/tank/totals.csv");
        let end = format!(
            "--set time.end={:.2}",
            0.1 * totals.lines().count() as f64 + 0.05
        );
        for options in ["--resume", "--overwrite --out unbroken"] {
            expect(
                launch(&format!("{RUN} {end} {options}")).output().unwrap(),
                0,
                &[],
            );
        }
        assert_eq!(
            self.read("out/tank/totals.csv"),
            self.read("unbroken/totals.csv")
        );
        self.assert_same_files("out/tank", "unbroken");
        assert!(self.names(CHECKPOINTS).len() <= 2);
    }

    /// Checks a resumed run that can agree with an unbroken one only to rounding.
    fn assert_finished_like_an_unbroken_run(&self) {
        self.run("--out unbroken", 0, &[]);
        for (file, heading, tolerance) in [
            ("probes/gauge.csv", "time", 0.0),
            ("totals.csv", "volume_water", 0.005),
            ("totals.csv", "inflow_water", 1e-4),
            ("probes/gauge.mean.csv", "velocity_x", 0.02),
        ] {
            let [a, b] =
                ["out/tank", "unbroken"].map(|out| self.column(&format!("{out}/{file}"), heading));
            let close = a.iter().zip(&b).all(|(a, b)| (a - b).abs() <= tolerance);
            assert!(close && a.len() == b.len(), "{heading}: {a:?} and {b:?}");
        }
    }
}

/// The command under `env`, with an option that says what SIGHUP does. The tests may run under nohup.
fn hung_up(command: Command, option: &str) -> Command {
    let mut wrapped = Command::new("env");
    wrapped
        .arg(option)
        .arg(command.get_program())
        .args(command.get_args());
    wrapped.current_dir(command.get_current_dir().unwrap());
    wrapped
}

#[test]
fn a_run_under_nohup_outlives_its_terminal() {
    let space = Workspace::with(FLUME);
    let command = hung_up(
        space.command(&format!("{RUN} {ENDLESS}")),
        "--ignore-signal=HUP",
    );
    // A caught SIGHUP would outrank the SIGTERM.
    let log = Running::until_an_output(command)
        .signal("HUP")
        .signal("TERM")
        .ends_with(75);
    assert!(log.contains("Stopped on SIGTERM"), "{log}");
}

#[test]
fn a_table_that_was_saved_again_is_restored_or_refused() {
    let space = Workspace::stopped_twice();
    let table = "out/tank/probes/gauge.csv";
    let rows = space.read(table);
    space.write(table, &(rows.replace(',', ";") + "\n"));
    space.run(
        "--resume",
        2,
        &["gauge.csv has been changed", "--start-from"],
    );
    space.write(
        table,
        &format!("\u{feff}{}", rows.trim_end().replace('\n', "\r\n")),
    );
    space.write(
        "out/tank/totals.csv",
        &space.read("out/tank/totals.csv").replace('\n', "\r\n"),
    );
    space.assert_resumes_exactly(|arguments| space.command(arguments));
}

#[test]
fn signals_and_time_limits_stop_a_run_that_then_resumes_bit_for_bit() {
    let space = Workspace::stopped_twice();
    let endless = || space.command(&format!("{RUN} {ENDLESS}"));
    for signal in ["TERM", "USR1", "INT", "HUP"] {
        let log = Running::until_an_output(hung_up(endless(), "--default-signal=HUP"))
            .signal(signal)
            .ends_with(75);
        assert!(
            log.contains(&format!("Stopped on SIG{signal}")) && !log.contains("error"),
            "{log}"
        );
        assert_eq!(space.summary()["status"], "stopped");
    }
    let steps = space.summary()["steps"].as_u64();
    let late = endless().env("SLURM_JOB_END_TIME", "1").output();
    expect(late.unwrap(), 75, &["SLURM job's end"]);
    assert!(space.summary()["steps"].as_u64() > steps);
    space.run(&format!("{ENDLESS} --walltime 300ms"), 75, &["--walltime"]);
    space.assert_resumes_exactly(|arguments| space.command(arguments));
}

#[test]
fn a_run_survives_being_killed_at_any_moment() {
    let space = Workspace::with(FLUME);
    let is_writing = || {
        space
            .names(CHECKPOINTS)
            .iter()
            .any(|name| name.ends_with(".part"))
    };
    let mut random = 2019_u64;
    for attempt in 0..12 {
        random = random * 48_271 % 2_147_483_647;
        let command = space.command(&format!("{RUN} {ENDLESS} --checkpoint-every 0s"));
        let mut run = Running::start(command).until("back end");
        if attempt % 4 >= 2 {
            run = run.until("% t = ");
        }
        std::thread::sleep(Duration::from_micros(random % 60_000));
        while attempt % 4 == 3 && !is_writing() && run.0.try_wait().unwrap().is_none() {}
        run.0.kill().unwrap();
        assert_eq!(run.0.wait().unwrap().signal(), Some(9));
    }
    space.assert_resumes_exactly(|arguments| space.command(arguments));
}

#[test]
fn a_run_killed_before_its_first_checkpoint_starts_again() {
    let space = Workspace::with(FLUME);
    drop(Running::until_an_output(
        space.command(&format!("{RUN} {ENDLESS}")),
    ));
    space.run("--resume --set solver.spacing=0.04", 2, &["solver.spacing"]);
    space.run(ONE_STEP, 75, &["from the beginning"]);
    space.assert_resumes_exactly(|arguments| space.command(arguments));
}

/// Runs its other arguments on a copy of `out` that has `$0` kB to grow by, and copies that back.
const ON_A_SMALL_DISK: &str = r#"mv out whole && mkdir out && mount -t tmpfs -o size=1m disk out &&
    cp -r whole/. out && head -c $0K /dev/zero > out/room && ! cat /dev/zero > out/filler &&
    rm out/room && { "$@"; status=$?; } ; rm -r whole out/filler && cp -r out whole &&
    umount out && rmdir out && mv whole out && exit $status"#;
const WITH_SMALL_FILES: &str = r#"ulimit -f $0 && exec "$@""#;

#[test]
fn a_full_disk_leaves_the_earlier_checkpoints() {
    let space = Workspace::stopped_twice();
    let before = space.contents(CHECKPOINTS, &["."]);
    let shell = |launcher: &str, script: &str| {
        let mut command = Command::new("env");
        command
            .current_dir(&space.0)
            .args(launcher.split_whitespace())
            .args(["sh", "-c", script]);
        command
    };
    let trial = shell("unshare -rm", "mount -t tmpfs disk out").output();
    let mut limits = vec![("", WITH_SMALL_FILES, "File too large")];
    if trial.is_ok_and(|trial| trial.status.success()) {
        limits.push(("unshare -rm", ON_A_SMALL_DISK, "No space left"));
    }
    for (launcher, script, cause) in limits {
        for room in ["4", "8", "16"] {
            let mut command = shell(launcher, script);
            command
                .args([room, NAPPE])
                .args(format!("{RUN} {ONE_STEP}").split(' '));
            expect(
                command.output().unwrap(),
                1,
                &[&format!("00002.h5: {cause}")],
            );
            assert!(space.contents(CHECKPOINTS, &["."]) == before);
        }
    }
    space.assert_resumes_exactly(|arguments| space.command(arguments));
}

/// Makes `flock` fail, as on a cluster's file system whose lock service is off.
const NO_LOCKS: &str =
    "#include <errno.h>\nextern \"C\" int flock(int, int) { errno = ENOLCK; return -1; }";

#[test]
fn a_run_stops_and_resumes_on_a_file_system_without_locks() {
    let space = Workspace::with(FLUME);
    space.write("no_locks.cpp", NO_LOCKS);
    let mut compiler = Command::new("c++");
    compiler.args("-shared -fPIC no_locks.cpp -o no_locks.so".split(' '));
    expect(compiler.current_dir(&space.0).output().unwrap(), 0, &[]);
    for mention in ["from the beginning", "resuming from"] {
        let mut run = space.command(&format!("{RUN} {ONE_STEP}"));
        run.env("LD_PRELOAD", "./no_locks.so");
        expect(run.output().unwrap(), 75, &[mention]);
    }
}

#[test]
fn a_damaged_checkpoint_is_passed_over_and_never_displaces_a_good_one() {
    let space = Workspace::stopped_twice();
    let corruptions: [fn(&mut Vec<u8>); 4] = [
        |bytes| bytes.clear(),
        |bytes| bytes.truncate(bytes.len() - 1),
        |bytes| bytes[600] ^= 0xff,
        |bytes| *bytes.last_mut().unwrap() ^= 1,
    ];
    for corrupt in corruptions {
        space.damage("00001.h5", corrupt);
        space.run(
            ONE_STEP,
            75,
            &["warning", "00001.h5 is damaged", "00000.h5"],
        );
        assert_eq!(space.names(CHECKPOINTS), ["00000.h5", "00001.h5"]);
    }
    space.run("--resume", 0, &[]);
    space.damage("00002.h5", corruptions[2]);
    space.assert_resumes_exactly(|arguments| space.command(arguments));

    for name in space.names(CHECKPOINTS) {
        space.damage(&name, corruptions[1]);
    }
    let before = space.all_files();
    space.run(ENDLESS, 2, &["every checkpoint", "damaged"]);
    assert!(space.all_files() == before);
    space.run("--overwrite", 0, &[]);
    assert_eq!(space.names(CHECKPOINTS), ["00000.h5"]);
}

#[test]
fn what_cannot_be_resumed_is_refused_by_name_and_left_alone() {
    let space = Workspace::stopped_twice();
    let before = space.all_files();
    for (setting, mention) in [
        (
            "solver.spacing=0.04",
            "`solver.spacing` is 0.04, but was \"50 mm\"",
        ),
        (
            "boundary.0.discharge=0.2",
            "`boundary.0.discharge` is 0.2, but was 0.1",
        ),
        ("probes.gauge.every=0.02", "`probes.gauge.every` is 0.02"),
        ("time.end=0.016", "the checkpoint is already at"),
    ] {
        space.run(&format!("--resume --set {setting}"), 2, &[mention]);
    }
    space.run("--resume --overwrite", 2, &["cannot be used with"]);
    space.run("--resume --walltime 12", 2, &["1:30:00"]);
    assert!(space.all_files() == before);

    let same = "--set solver.spacing=0.05 --set title=Other --set output.picture=pressure";
    let running = Running::until_an_output(space.command(&format!("{RUN} {ENDLESS} {same}")));
    space.run(ENDLESS, 2, &["another run"]);
    drop(running);
    space.write("out/tank/probes/gauge.csv", "");
    space.run("--resume", 2, &["gauge.csv has lost rows"]);
}

#[test]
fn a_finished_run_is_left_alone_or_taken_to_a_later_end() {
    let space = Workspace::with(FLUME);
    space.run("--set time.end=0.125", 0, &[]);
    let before = space.all_files();
    space.run("--set time.end=0.125 --resume", 0, &["already finished"]);
    assert!(space.all_files() == before);

    // As if killed between the last checkpoint and the summary.
    fs::remove_file(space.0.path().join("out/tank/summary.json")).unwrap();
    space.run("--set time.end=0.125 --resume", 0, &["Finished"]);
    space.run("--set time.end=0.3 --resume", 0, &[]);
    space.run(
        "--set time.end=0.5 --set output.every=0.25 --resume",
        0,
        &[],
    );
    assert_eq!(
        space.column("out/tank/totals.csv", "time"),
        [0.0, 0.1, 0.125, 0.2, 0.3, 0.5]
    );
    assert_eq!(space.column("out/tank/probes/gauge.csv", "time").len(), 52);

    fs::remove_dir_all(space.0.path().join(CHECKPOINTS)).unwrap();
    space.run("--resume", 0, &["already finished"]);
    space.run(ENDLESS, 2, &["no checkpoint"]);
}

#[test]
fn a_fine_run_starts_from_a_coarse_one() {
    let space = Workspace::with(FLUME);
    space.run("--out coarse", 0, &[]);
    let fine = format!("{ONE_STEP} --set solver.spacing=25mm --start-from");
    space.run(&format!("{fine} nowhere"), 2, &["holds no checkpoint"]);
    space.run(&format!("{fine} tank.toml"), 2, &["not a checkpoint"]);
    for (setting, key) in [
        ("domain.max=[2,0.5]", "`domain.max`"),
        ("mixture.dispersed=water", "`mixture.dispersed`"),
    ] {
        space.run(&format!("{fine} coarse --set {setting}"), 2, &[key]);
    }
    space.write("renamed.toml", &FLUME.replace("air", "gas"));
    space.expect("run renamed.toml --start-from coarse", 2, &["`fluids`"]);
    assert!(!space.has("out"));

    space.run(
        &format!("{fine} coarse/checkpoints/00000.h5"),
        75,
        &["starting from"],
    );
    space.run(&format!("{fine} nowhere"), 75, &["resuming from"]);
    assert_eq!(space.column("out/tank/totals.csv", "time"), [0.0]);
    for heading in ["volume_water", "centroid_water_x", "velocity_water_x"] {
        let coarse = space.last("coarse/totals.csv", heading);
        let fine = space.column("out/tank/totals.csv", heading)[0];
        assert!(
            (fine / coarse - 1.0).abs() < 0.1,
            "{heading}: {fine} and {coarse}"
        );
    }
}

#[test]
fn a_checkpoint_of_format_1_still_resumes() {
    let space = Workspace::with(FLUME);
    space.copy_kept_output("format-1");
    let mentions = [
        "resuming from",
        "00001.h5, at t = 0.02",
        "the ghost walls that it had",
        "the air will settle anew",
    ];
    space.run("--resume", 0, &mentions);
    space.assert_finished_like_an_unbroken_run();
}

#[cfg(feature = "mpi")]
mod ranks {
    use super::common::running::send;
    use super::*;

    #[test]
    fn a_signal_to_one_of_two_ranks_stops_both_and_they_resume_bit_for_bit() {
        let space = Workspace::with(FLUME);
        let run = Running::until_an_output(space.mpirun(2, &format!("{RUN} {ENDLESS}")));
        let launcher = run.0.id();
        let ranks = fs::read_to_string(format!("/proc/{launcher}/task/{launcher}/children"));
        send("TERM", ranks.unwrap().split_whitespace().last().unwrap());
        assert_eq!(run.ends_with(75).matches("Stopped on SIGTERM").count(), 1);
        assert_eq!(space.summary()["ranks"], 2);
        space.assert_resumes_exactly(|arguments| space.mpirun(2, arguments));
    }

    #[test]
    fn a_run_moves_from_two_ranks_to_three_and_to_one() {
        let space = Workspace::with(FLUME);
        for (ranks, end) in [(2, 0.1), (3, 0.3)] {
            let arguments = format!("{RUN} --resume --set time.end={end}");
            expect(space.mpirun(ranks, &arguments).output().unwrap(), 0, &[]);
            let name = space
                .names("out/tank/fields")
                .into_iter()
                .nth_back(1)
                .unwrap();
            let points = space
                .array(&format!("out/tank/fields/{name}"), "Points")
                .len()
                / 3;
            assert_eq!(space.summary()["elements"], points);
        }
        space.run("--resume", 0, &[]);
        space.assert_finished_like_an_unbroken_run();
    }

    #[test]
    fn a_failure_on_the_root_ends_all_ranks_with_one_message() {
        let space = Workspace::with(FLUME);
        let run = Running::until_an_output(space.mpirun(2, &format!("{RUN} {ENDLESS}")));
        let out = space.0.path().join("out/tank");
        fs::rename(out.join("fields"), out.join("moved")).unwrap();
        let log = run.ends_with(1);
        assert!(
            log.matches("error:").count() == 1 && log.contains("cannot write"),
            "{log}"
        );

        let log = Running::start(space.mpirun(2, RUN)).ends_with(2);
        assert_eq!(log.matches("already holds a result").count(), 1, "{log}");
    }
}
