//! `nappe submit` and its job script, against mocks of SLURM's commands.
//! `scripts/test-slurm` tries the real ones.

mod common;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Output};

use common::{TANK, Workspace, expect};

const SCRIPT: &str = "out/tank/nappe-job.sbatch";

fn write(space: &Workspace, file: &str, text: &str) {
    space.write(file, text);
    let path = space.0.path().join(file);
    fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
}

fn cluster() -> Workspace {
    let space = Workspace::with(TANK);
    for (name, body) in [
        ("sbatch", "echo '42;cluster'"),
        (
            "srun",
            r#"printf '%s\0' "$@" >launched; env >environment; exit "$STATUS""#,
        ),
        (
            "squeue",
            r#"case $* in *%L) echo "$LEFT" ;; *) echo "$STATE" ;; esac"#,
        ),
        ("scontrol", r#"echo "scontrol $*""#),
    ] {
        write(
            &space,
            &format!("bin/{name}"),
            &format!("#!/bin/sh\n{body}\n"),
        );
    }
    space
}

fn with_mocks(space: &Workspace, command: &mut Command) -> Output {
    let path = format!("{}/bin:/usr/bin:/bin", space.0.path().display());
    command
        .current_dir(&space.0)
        .env("PATH", path)
        .output()
        .unwrap()
}

fn submit(space: &Workspace, flags: &[&str]) -> Output {
    with_mocks(space, space.command("submit tank.toml").args(flags))
}

/// Runs a job script as SLURM would; returns what it printed and the arguments that srun got.
fn run_job(space: &Workspace, script: &str, environment: &[(&str, &str)]) -> (Output, Vec<String>) {
    let mut bash = Command::new("bash");
    bash.arg(script).envs([
        ("SLURM_JOB_ID", "42"),
        ("SLURM_CPUS_ON_NODE", "2"),
        ("STATUS", "0"),
        ("LEFT", "UNLIMITED"),
    ]);
    let output = with_mocks(space, bash.envs(environment.iter().copied()));
    (
        output,
        space
            .read("launched")
            .split_terminator('\0')
            .map(String::from)
            .collect(),
    )
}

#[cfg(feature = "mpi")]
#[test]
fn a_dry_run_prints_the_requests_and_writes_nothing() {
    let space = cluster();
    space.expect(
        "submit tank.toml --nodes 2 --gpus-per-node 4 --threads 8 --time 1-12 --partition gpu \
         --account dams --dry-run",
        0,
        &[
            "#SBATCH --nodes=2\n",
            "#SBATCH --ntasks=8\n",
            "#SBATCH --gpus-per-node=4\n",
            "#SBATCH --cpus-per-task=8\n",
            "#SBATCH --time=36:00:00\n",
            "#SBATCH --partition=gpu\n",
            "#SBATCH --account=dams\n",
            "--backend cuda",
        ],
    );
    let whole_nodes = ["--ntasks=3\n", "--exclusive", "--backend cpu"];
    space.expect("submit tank.toml --nodes 3 --dry-run", 0, &whole_nodes);
    assert!(!space.has("out"));
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_refuses_several_tasks() {
    let space = cluster();
    expect(
        submit(&space, &["--ranks", "2"]),
        2,
        &["no MPI", "--features mpi"],
    );
    for count in ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"] {
        let output = space.command("run tank.toml").env(count, "2").output();
        expect(output.unwrap(), 2, &["one of 2 tasks", "no MPI"]);
    }
    assert!(!space.has("out"));
}

#[test]
fn bad_requests_are_refused_before_anything_is_written() {
    let space = cluster();
    for (flags, mention) in [
        ("--nodes 2 --ranks 3", "multiple of --nodes"),
        ("--gpus-per-node 4 --ranks 2", "one GPU"),
        ("--nodes 0", "--nodes"),
        ("--time soon", "1:30:00"),
        ("--set solver.spacing=0", "spacing"),
        ("--start-from nowhere", "nowhere"),
        ("--template nowhere", "template nowhere"),
        ("--account a\nb", "account"),
        ("--out out/a\nb", "line breaks"),
        ("--out out/a\\b", "backslashes"),
    ] {
        let flags: Vec<_> = flags.split(' ').collect();
        expect(submit(&space, &flags), 2, &[mention]);
        assert!(!space.has("out"), "{flags:?}");
    }
}

#[test]
fn a_result_is_continued_only_on_request() {
    let space = cluster();
    space.expect("run tank.toml --backend cpu --set time.end=0.1", 0, &[]);
    expect(
        submit(&space, &[]),
        2,
        &["already holds a result", "--resume"],
    );
    let resume_with = |setting| submit(&space, &["--resume", "--set", setting]);
    expect(resume_with("time.end=0.1"), 0, &["already finished"]);
    expect(
        resume_with("fluids.water.density=900"),
        2,
        &["fluids.water.density"],
    );
    assert!(!space.has(SCRIPT));
    expect(submit(&space, &["--resume"]), 0, &["Submitted job 42\n"]);
}

#[test]
fn a_missing_or_refusing_sbatch_gets_a_message() {
    let space = cluster();
    let output = space
        .command("submit tank.toml")
        .env("PATH", "nowhere")
        .output();
    expect(output.unwrap(), 1, &["sbatch was not found", SCRIPT]);
    write(
        &space,
        "bin/sbatch",
        "#!/bin/sh\necho no such partition >&2; exit 1",
    );
    expect(submit(&space, &[]), 1, &["no such partition", "refused"]);
}

#[test]
fn slurms_variables_neither_override_a_flag_nor_hinder_the_job() {
    let space = cluster();
    write(&space, "bin/sbatch", "#!/bin/sh\nenv >environment; echo 42");
    let mut command = space.command("submit tank.toml --account dams");
    command.envs([("SBATCH_ACCOUNT", "mine"), ("SBATCH_PARTITION", "usual")]);
    expect(with_mocks(&space, &mut command), 0, &[]);
    let seen = space.read("environment");
    assert!(!seen.contains("SBATCH_ACCOUNT") && seen.contains("SBATCH_PARTITION=usual"));

    let environment = [("SQUEUE_STATES", "PENDING"), ("SLURM_EXPORT_ENV", "NONE")];
    expect(run_job(&space, SCRIPT, &environment).0, 0, &[]);
    let seen = space.read("environment");
    assert!(!seen.contains("SQUEUE_") && seen.contains("SLURM_EXPORT_ENV=ALL"));
}

#[test]
fn the_job_requeues_only_after_a_stop_that_no_user_asked_for() {
    let space = cluster();
    expect(submit(&space, &[]), 0, &[]);
    for (status, state, exit, requeues) in [
        ("75", "RUNNING None", 0, true),
        ("75", "COMPLETING TimeLimit", 0, true),
        ("75", "COMPLETING None", 75, false),
        ("0", "RUNNING None", 0, false),
        ("1", "RUNNING None", 1, false),
        ("3", "RUNNING None", 3, false),
    ] {
        let (output, _) = run_job(&space, SCRIPT, &[("STATUS", status), ("STATE", state)]);
        let requeued = String::from_utf8_lossy(&output.stdout).contains("scontrol requeue 42");
        assert_eq!(requeued, requeues, "{status} {state}");
        expect(output, exit, &[]);
    }
}

#[test]
fn a_verbose_submission_logs_its_command_and_makes_the_job_verbose() {
    let space = cluster();
    let mentions = ["running: sbatch --parsable", "sbatch answered: 42;cluster"];
    expect(submit(&space, &["-vv"]), 0, &mentions);
    assert_eq!(run_job(&space, SCRIPT, &[]).1.last().unwrap(), "-vv");
}

#[test]
fn the_job_passes_on_the_time_it_has_left() {
    let space = cluster();
    expect(submit(&space, &[]), 0, &[]);
    for (left, last_argument) in [
        ("1-08:09:08", "115728s"),
        ("2:00:00", "7180s"),
        ("9:59", "579s"),
        ("0:00", "1s"),
        ("UNLIMITED", "cpu"),
    ] {
        let (_, arguments) = run_job(&space, SCRIPT, &[("LEFT", left)]);
        assert_eq!(arguments.last().unwrap(), last_argument);
    }
}

#[test]
fn names_and_the_case_reach_the_job_without_shell_expansion() {
    let space = cluster();
    let name = "it's \"a\" $(touch ran) `touch ran` 5%j {{job}}";
    let source = format!("{name}\n\\");
    let case = format!("title = '''\nEND_OF_CASE\n{{{{job}}}}\n$(touch ran)'''\n{TANK}");
    write(&space, "tank.toml", &case);
    space.expect(
        "run tank.toml --backend cpu --out coarse --set time.end=0.001",
        0,
        &[],
    );
    fs::rename(space.0.path().join("coarse"), space.0.path().join(&source)).unwrap();
    let flags = [
        "--out",
        name,
        "--start-from",
        &source,
        "--set",
        "time.end=9",
    ];
    expect(submit(&space, &flags), 0, &[]);
    write(&space, "tank.toml", "edited since");

    let script = format!("{name}/nappe-job.sbatch");
    let (output, arguments) = run_job(&space, &script, &[]);
    expect(output, 0, &[]);
    assert_eq!(
        space.read(&arguments[2]),
        case.replace("end = 0.25", "end = 9")
    );
    assert!(arguments[4].ends_with(name) && arguments[9].ends_with(&source));
    assert!(!space.has("ran"));
    let log = r#"/it's \"a\" $(touch ran) `touch ran` 5%%j {{job}}/slurm-%j.log""#;
    assert!(space.read(&script).contains(log));
}

#[test]
fn a_site_template_wraps_the_job() {
    let space = cluster();
    let site = "#!/bin/bash\n{{directives}}\necho modules\nlauncher=(srun --mpi=pmi2)\n{{job}}\n";
    let submit_with = |template: &str| {
        write(&space, "site", template);
        with_mocks(
            &space,
            space
                .command("submit tank.toml")
                .env("NAPPE_SLURM_TEMPLATE", "site"),
        )
    };
    expect(submit_with(site), 0, &[]);
    let (output, arguments) = run_job(&space, SCRIPT, &[]);
    expect(output, 0, &["modules"]);
    assert_eq!(arguments[0], "--mpi=pmi2");
    let script = space.read(SCRIPT);
    let from_windows = format!("\u{feff}{}", site.replace('\n', "\r\n"));
    expect(submit_with(&from_windows), 0, &[]);
    assert_eq!(space.read(SCRIPT), script);

    for (good, bad, mention) in [
        ("bash", "sh", "first line"),
        ("{{job}}", "{{jobs}}", "placeholders"),
        ("bash\n", "bash\nmodule purge\n", "before the first command"),
    ] {
        expect(submit_with(&site.replace(good, bad)), 2, &[mention]);
    }
}
