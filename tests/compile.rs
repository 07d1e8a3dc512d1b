//! `nappe compile`, and the kernel cache on machines with and without compilers.

mod common;

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{env, fs};

use common::{Workspace, expect, has_gpu};

/// The case whose kernels compile fastest, as each test here starts from an empty cache. The narrow
/// domain keeps the frames small.
const CHANNEL: &str = r#"format = 1
solver = { method = "lbm-colour", spacing = 0.01, reference_speed = 0.1 }
domain = { min = [0, 0], max = [1, 0.05], periodic = ["x"] }
time.end = 0.001
output.every = 1
fluids.water = { density = 1000, viscosity = 1 }
fill = [{}]
"#;

/// A compiler that records each compilation and reports the version in `VERSION`. It does not
/// optimise, to save time.
const COMPILER: &str = r#"
if [ "$1" = --version ]; then echo "version $VERSION"; exit; fi
case "$*" in *" -E "*) exec c++ "$@" ;; esac
echo compiled >>compilations
exec c++ "$@" -O0
"#;

fn with_own_cache(space: &Workspace, arguments: &str) -> Command {
    let mut command = space.command(arguments);
    command
        .env("NAPPE_CACHE", "cache")
        .env("CXX", "sh compiler");
    command
}

#[track_caller]
fn check(
    space: &Workspace,
    arguments: &str,
    variable: (&str, &str),
    status: i32,
    mentions: &[&str],
) {
    let output = with_own_cache(space, arguments).envs([variable]).output();
    expect(output.unwrap(), status, mentions);
}

fn workspace() -> Workspace {
    let space = Workspace::with(CHANNEL);
    space.write("compiler", COMPILER);
    space
}

/// The folder on `LD_LIBRARY_PATH` that holds NVRTC, and that path without it.
fn library_path() -> (Option<PathBuf>, String) {
    let libraries = env::var_os("LD_LIBRARY_PATH").unwrap_or_default();
    let (nvrtc, others): (Vec<_>, Vec<_>) =
        env::split_paths(&libraries).partition(|folder| folder.join("libnvrtc.so.12").exists());
    let others = env::join_paths(others).unwrap().into_string().unwrap();
    (nvrtc.into_iter().next(), others)
}

fn compilations(space: &Workspace) -> usize {
    space.read("compilations").lines().count()
}

#[test]
fn the_cache_stands_in_for_a_missing_compiler_but_not_for_a_changed_one() {
    let space = workspace();
    let (compile, run) = (
        "compile tank.toml --backend cpu",
        "run tank.toml --backend cpu --overwrite",
    );
    let no_compiler = ("CXX", "no-such-compiler");
    check(&space, compile, no_compiler, 1, &["needs a C++ compiler"]);
    check(&space, compile, ("VERSION", "1"), 0, &["Compiled for"]);
    check(&space, run, no_compiler, 0, &["Finished"]);
    let other_kernels = format!("{run} --set solver.precision=f64");
    check(
        &space,
        &other_kernels,
        no_compiler,
        1,
        &["instruction set", "nappe compile"],
    );
    check(&space, run, ("VERSION", "1"), 0, &[]);
    assert_eq!(compilations(&space), 1);
    check(&space, run, ("VERSION", "2"), 0, &[]);
    assert_eq!(compilations(&space), 2);

    for folder in space.names("cache") {
        let libraries = space.names(&format!("cache/{folder}")).into_iter();
        for name in libraries.filter(|name| name.ends_with(".so")) {
            let path = space.0.path().join("cache").join(&folder).join(name);
            std::fs::File::options()
                .write(true)
                .open(path)
                .unwrap()
                .set_len(3000)
                .unwrap();
        }
    }
    check(&space, run, no_compiler, 1, &["are damaged"]);
    check(&space, run, ("VERSION", "2"), 0, &["Finished"]);
    assert_eq!(compilations(&space), 3);
    check(
        &space,
        compile,
        ("NAPPE_CACHE", "tank.toml/cache"),
        1,
        &["cannot write", "NAPPE_CACHE"],
    );
}

#[test]
fn one_process_compiles_for_all_that_start_together() {
    let space = workspace();
    let runs = [1, 2, 3, 4].map(|number| {
        let mut run = with_own_cache(
            &space,
            &format!("run tank.toml --backend cpu --out {number}"),
        );
        run.stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    });
    for run in runs {
        expect(run.wait_with_output().unwrap(), 0, &["Finished"]);
    }
    assert_eq!(compilations(&space), 1);
}

#[test]
fn a_gpu_without_nvrtc_runs_what_was_compiled_without_a_gpu() {
    let space = workspace();
    let others = library_path().1;
    let no_nvrtc = ("LD_LIBRARY_PATH", others.as_str());
    if !has_gpu() {
        return;
    }
    let devices = space.command("devices").envs([no_nvrtc]).output().unwrap();
    if !String::from_utf8_lossy(&devices.stdout).contains("libnvrtc.so) was not found") {
        return eprintln!("skipped: NVRTC is installed for the whole system");
    }

    let run = "run tank.toml --backend cuda";
    check(&space, run, no_nvrtc, 1, &["NVRTC", "--gpu-architecture"]);
    let compile = "compile tank.toml --backend cuda --gpu-architecture 70";
    check(&space, compile, ("CUDA_VISIBLE_DEVICES", ""), 0, &["sm_70"]);
    check(&space, run, no_nvrtc, 0, &["back end: cuda", "Finished"]);
}

#[test]
fn nvrtc_is_found_in_a_toolkit_and_in_the_wheel() {
    let (nvrtc, others) = library_path();
    let (Some(nvrtc), true) = (nvrtc, has_gpu()) else {
        return eprintln!("skipped: NVRTC is not on LD_LIBRARY_PATH");
    };
    for (variable, place) in [
        ("CUDA_HOME", "lib64"),
        ("PYTHONPATH", "nvidia/cuda_nvrtc/lib"),
    ] {
        let space = workspace();
        let link = space.0.path().join(place);
        fs::create_dir_all(link.parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(&nvrtc, link).unwrap();
        let mut devices = space.command("devices");
        devices.env("LD_LIBRARY_PATH", &others);
        devices
            .env("NAPPE_CACHE", "cache")
            .env(variable, space.0.path());
        expect(
            devices.output().unwrap(),
            0,
            &[", sm_", "NVRTC         12."],
        );
    }
}

#[test]
fn an_old_driver_is_offered_a_cubin_and_then_told_what_to_install() {
    if env::var_os("NAPPE_CUDA_RUNNER").is_none() {
        return eprintln!("skipped: only the simulator can pose as an old driver");
    }
    // The simulated driver refuses every cubin, and says so.
    for (driver, mentions) in [
        (
            "12020",
            ["not a cubin", "CUDA 12.2", "'nvidia-cuda-nvrtc-cu12<12.3'"],
        ),
        (
            "11080",
            ["older than NVRTC", "CUDA 11.8", "version 525 or later"],
        ),
    ] {
        let old = ("SOFTCUDA_DRIVER_VERSION", driver);
        check(
            &workspace(),
            "run tank.toml --backend cuda",
            old,
            1,
            &mentions,
        );
    }
}

#[test]
fn kernels_are_read_from_a_named_folder() {
    let space = workspace();
    let mut copy = Command::new("cp");
    let kernels = concat!(env!("CARGO_MANIFEST_DIR"), "/kernels");
    copy.args(["-r", kernels, "trial"]).current_dir(&space.0);
    assert!(copy.status().unwrap().success());
    let (run, trial) = (
        "run tank.toml --backend cpu --overwrite",
        ("NAPPE_KERNELS", "trial"),
    );
    check(&space, run, trial, 0, &["kernels come from trial"]);
    space.write("trial/lbm/colour/step.cuh", "#error an edited kernel");
    check(&space, run, trial, 1, &["an edited kernel"]);
    space.write("trial/lbm/colour/new.cuh", "#error a new kernel file");
    check(&space, run, trial, 1, &["a new kernel file"]);
    let missing = ("NAPPE_KERNELS", "nowhere");
    check(&space, run, missing, 1, &["nowhere/", "NAPPE_KERNELS"]);
}
