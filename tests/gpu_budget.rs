//! Holds the hot CUDA kernels to `benchmarks/gpu-budget.toml`. Registers and spills come from
//! ptxas; the other counts come from the simulator in `tests/softcuda`.

mod common;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use common::{Workspace, has_gpu};
use serde::Deserialize;
use serde_json::Value;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Budget {
    arguments: String,
    launches: f64,
    waits: f64,
    kernels: BTreeMap<String, BTreeMap<String, f64>>,
}

fn files(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    entries.map(|entry| entry.unwrap().path())
}

/// Returns the registers, and the bytes of stack and spills, on the worse of two architectures.
fn registers_and_spills(ptx: &Path, kernel: &str) -> [f64; 2] {
    let mut worst = [0.0_f64; 2];
    for architecture in ["sm_80", "sm_90"] {
        let mut ptxas = Command::new("ptxas");
        ptxas.args(["-v", "-arch", architecture, "--entry", kernel, "-o"]);
        let output = ptxas.arg(ptx.with_extension("cubin")).arg(ptx).output();
        let log = String::from_utf8(output.expect("ptxas is on PATH").stderr).unwrap();
        let before = |words: &str| -> f64 {
            let (text, _) = log.split_once(words).unwrap_or_else(|| panic!("{log}"));
            text.split_whitespace().last().unwrap().parse().unwrap()
        };
        worst[0] = worst[0].max(before(" registers"));
        worst[1] = worst[1].max(before(" bytes stack frame") + before(" bytes spill stores"));
    }
    worst
}

fn assert_within_budget(name: &str) {
    if !has_gpu() {
        return;
    }
    let budgets: BTreeMap<String, Budget> =
        toml::from_str(include_str!("../benchmarks/gpu-budget.toml")).unwrap();
    let (budget, workspace) = (&budgets[name], Workspace::with(""));
    fs::create_dir(workspace.0.path().join("counts")).unwrap();
    let output = workspace
        .command(&format!(
            "bench {name} --backend cuda --json {}",
            budget.arguments
        ))
        .envs([("NAPPE_CACHE", "cache"), ("SOFTCUDA_REPORT", "counts")])
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    let bench = &serde_json::from_slice::<Value>(&output.stdout).unwrap()["benchmarks"][0];
    let number = |of: &Value, key: &str| of[key].as_f64().unwrap();
    let timed = bench["kernels"].as_array().unwrap().iter();
    let launches = timed
        .map(|kernel| number(kernel, "launches_per_step"))
        .sum();
    let mut figures = vec![
        ("launches".to_owned(), launches, budget.launches),
        (
            "waits".to_owned(),
            number(bench, "waits_per_step"),
            budget.waits,
        ),
    ];

    let counts = files(&workspace.0.path().join("counts")).next();
    let counts =
        counts.map(|file| serde_json::from_slice::<Value>(&fs::read(file).unwrap()).unwrap());
    if counts.is_none() {
        assert!(
            std::env::var_os("NAPPE_CUDA_RUNNER").is_none(),
            "the simulator counted nothing"
        );
        eprintln!("skipped: this driver counts no instructions and no traffic");
    }
    let modules = files(&workspace.0.path().join("cache")).flat_map(|folder| files(&folder));
    let ptx = modules
        .max_by_key(|file| file.metadata().unwrap().len())
        .unwrap();
    for (kernel, limits) in &budget.kernels {
        let [registers, spills] = registers_and_spills(&ptx, kernel);
        figures.push((
            format!("{kernel} registers"),
            registers,
            limits["registers"],
        ));
        figures.push((format!("{kernel} spills"), spills, 0.0));
        let Some(counts) = &counts else { continue };
        let mut all = counts["kernels"].as_array().unwrap().iter();
        let counted = all.find(|counted| counted["name"] == **kernel).unwrap();
        let updates = number(bench, "all_updates");
        assert!(number(counted, "instructions") > 0.0, "{kernel} never ran");
        figures.push((
            format!("{kernel} f64"),
            number(counted, "f64_instructions"),
            0.0,
        ));
        for key in ["instructions", "sector_bytes"] {
            figures.push((
                format!("{kernel} {key}"),
                number(counted, key) / updates,
                limits[key],
            ));
        }
    }
    for (what, value, limit) in &figures {
        println!("{name}: {what} {value:.1}, of {limit}");
    }
    figures.retain(|(_, value, limit)| value > limit);
    assert!(figures.is_empty(), "over the budget: {figures:?}");
}

#[test]
fn one_fluid_lbm() {
    assert_within_budget("one-fluid-3d");
}

#[test]
fn single_phase_sph() {
    assert_within_budget("dam-break-3d");
}

#[test]
#[ignore = "slow on a simulator"]
fn mixture_sph() {
    assert_within_budget("spillway");
}

#[test]
#[ignore = "slow on a simulator"]
fn immiscible_sph() {
    assert_within_budget("immiscible-3d");
}

#[test]
#[ignore = "slow on a simulator"]
fn colour_gradient_lbm() {
    assert_within_budget("colour-duct");
}

#[test]
#[ignore = "slow on a simulator"]
fn free_energy_in_pores() {
    assert_within_budget("colour-pack");
}

#[test]
#[ignore = "slow on a simulator"]
fn phase_field_lbm() {
    assert_within_budget("phase-field-3d");
}
