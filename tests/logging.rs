//! The log that `-v` and `-vv` write to stderr.

mod common;

use std::process::Command;

use common::{TANK, Workspace, expect};

const RUN: &str = "run tank.toml --backend cpu --threads 1 --set time.end=0.01";

/// The log's records as (rank, seconds, text), and the other lines of stderr.
fn log_of(mut command: Command) -> (Vec<(usize, f64, String)>, Vec<String>) {
    let output = command.env("RUST_LOG", "trace").output().unwrap();
    assert!(!String::from_utf8_lossy(&output.stdout).contains("[rank "));
    let (mut records, mut others) = (Vec::new(), Vec::new());
    for line in String::from_utf8_lossy(&output.stderr).lines() {
        let Some(record) = line.strip_prefix("[rank ") else {
            others.push(line.to_owned());
            continue;
        };
        let (head, text) = record.split_once(" s] ").unwrap();
        let (rank, seconds) = head.split_once(' ').unwrap();
        let seconds = seconds.trim().parse().unwrap();
        records.push((rank.parse().unwrap(), seconds, text.to_owned()));
    }
    expect(output, 0, &[]);
    (records, others)
}

#[test]
fn each_level_adds_records_and_changes_nothing_else() {
    let space = Workspace::with(TANK);
    let (none, plain) = log_of(space.command(&format!("{RUN} --out plain")));
    let (stages, others) = log_of(space.command(&format!("--verbose {RUN}")));
    let (steps, _) = log_of(space.command(&format!("{RUN} -vv --out steps")));
    assert!(none.is_empty());
    assert_eq!(plain, others);
    space.assert_same_files("plain", "steps");

    assert!(stages.is_sorted_by(|a, b| a.0 == 0 && a.1 <= b.1));
    let mut texts = stages.iter().map(|record| &record.2);
    for start in [
        "reading tank.toml took",
        "laying out the elements took",
        "loading the kernels and starting the solver took",
        "wrote out/tank/fields/00001.vtkhdf",
        "wrote out/tank/checkpoints/00000.h5",
        "wrote out/tank/summary.json",
    ] {
        assert!(texts.any(|text| text.starts_with(start)), "{start}");
    }
    let is_step = |record: &&(_, _, String)| record.2.starts_with("step ");
    assert_eq!(stages.iter().filter(is_step).count(), 0);
    let last = &steps.iter().rfind(is_step).unwrap().2;
    let count = &space.summary()["steps"];
    let expected = format!("step {count}: t = 1.000000e-2 s, 100 elements, took ");
    assert!(last.starts_with(&expected), "{last}");
}

#[test]
fn the_log_says_why_a_checkpoint_was_passed_over() {
    let space = Workspace::with(TANK);
    space.expect(RUN, 0, &[]);
    space.write("out/tank/checkpoints/00001.h5", "cut short");
    let mentions = [
        "00001.h5 is damaged: its header is \"cut short\"",
        "reading the flow in out/tank/checkpoints/00000.h5",
        "the run stops ahead of --walltime",
    ];
    let resume = format!("{RUN} --set time.end=0.02 --resume --walltime 1h -v");
    space.expect(&resume, 0, &mentions);
}

#[cfg(feature = "mpi")]
#[test]
fn each_rank_logs_under_its_own_number() {
    let space = Workspace::with(TANK);
    let (records, _) = log_of(space.mpirun(2, &format!("{RUN} -v")));
    let ranks = |start: &str| {
        let matching = records.iter().filter(|record| record.2.starts_with(start));
        std::collections::BTreeSet::from_iter(matching.map(|record| record.0))
    };
    assert_eq!(ranks("laying out the elements took"), [0, 1].into());
    assert_eq!(ranks("wrote "), [0].into());
}
