//! Test helpers of the device layer.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io::Write;
use std::process::{Command, Stdio};

use super::cpu::compiler;
use super::nvrtc::Code;
use super::{Cpu, Device, Gpu, Program, Real, Simd, nvrtc_version};

/// The kernels that the calling thread has launched, and the bytes that it has read back.
#[derive(Default)]
pub struct Usage {
    pub kernels: BTreeSet<&'static str>,
    pub bytes_read: usize,
}

thread_local!(pub static USAGE: RefCell<Usage> = RefCell::default());

/// Reports a skipped test, bypassing the harness's capture, or fails if CUDA is required.
pub fn skip(reason: &str) {
    let required = std::env::var("NAPPE_REQUIRE_CUDA").is_ok_and(|value| value == "1");
    assert!(!required, "NAPPE_REQUIRE_CUDA=1, but {reason}");
    let thread = std::thread::current();
    writeln!(
        std::io::stderr(),
        "skipped: {}: {reason}",
        thread.name().unwrap_or("test")
    )
    .unwrap();
}

pub fn gpu_or_skip() -> Option<Device> {
    Gpu::open(0)
        .map(Device::Cuda)
        .map_err(|error| skip(&error.to_string()))
        .ok()
}

pub fn nvrtc_or_skip() -> bool {
    nvrtc_version()
        .map_err(|error| skip(&error.to_string()))
        .is_ok()
}

pub fn cpu() -> Device {
    Device::Cpu(Cpu::new(Simd::widest()))
}

pub fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.unwrap().install(work)
}

fn assert_accepts(command: &mut Command, input: &str) {
    let mut child = command
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input.as_bytes()));
        child.wait_with_output().unwrap()
    });
    assert!(
        output.status.success(),
        "{command:?}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
}

/// Checks that a program compiles without warnings. `program` takes the number of lanes.
pub fn assert_compiles_cleanly<R: Real>(simd: Simd, program: impl Fn(usize) -> Program<R>) {
    let target = match simd.bytes() {
        64 => "-march=x86-64-v4",
        32 => "-march=x86-64-v3",
        _ => "-march=x86-64",
    };
    let mut command = compiler();
    command
        .args("-std=c++17 -Wall -Wextra -Wdouble-promotion -Werror -fsyntax-only".split(' '))
        .args(cfg!(target_arch = "x86_64").then_some(target))
        .args(["-xc++", "-"]);
    let lanes = simd.bytes() / size_of::<R>();
    assert_accepts(&mut command, &program(lanes).cpu_source(lanes).unwrap());
}

/// Checks that ptxas assembles each CUDA source for three architectures without warnings.
pub fn assert_assemble(sources: impl Iterator<Item = String>) {
    if !nvrtc_or_skip() {
        return;
    }
    if Command::new("ptxas").arg("--version").output().is_err() {
        return skip("ptxas is not on PATH");
    }
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("kernels.ptx");
    for source in sources {
        std::fs::write(&file, Code::Ptx(70).compile(&source).unwrap()).unwrap();
        for architecture in ["sm_70", "sm_80", "sm_90"] {
            let mut ptxas = Command::new("ptxas");
            ptxas.args(["-Werror", "-arch", architecture]).arg(&file);
            assert_accepts(ptxas.arg("-o").arg(file.with_extension("cubin")), "");
        }
    }
}

/// Checks a header in `kernels/generated/`, or rewrites it if `NAPPE_UPDATE_HEADERS=1`.
fn assert_generated_file_is_current(name: &str, code: &str) {
    let path = format!(
        "{}/kernels/generated/{name}.cuh",
        env!("CARGO_MANIFEST_DIR")
    );
    let update = "NAPPE_UPDATE_HEADERS=1 cargo test --lib generated";
    let text = format!(
        "// For editors only: an example of what Rust declares to the kernels. To regenerate it, run\n\
         // {update}\n// clang-format off\n\n#pragma once\n\n{code}"
    );
    if std::env::var("NAPPE_UPDATE_HEADERS").is_ok_and(|value| value == "1") {
        std::fs::write(&path, &text).unwrap();
    }
    let is_current = std::fs::read_to_string(&path).is_ok_and(|found| found == text);
    assert!(is_current, "{path} is out of date; run `{update}`");
}

/// Checks that `kernels/generated/{name}.cuh` holds the constants and structs of `program`.
pub fn assert_header_is_current(name: &str, program: &Program<f32>) {
    let declared = program.constants_and_structs();
    let code = format!("#include \"primitives/vector.cuh\"\n\n{declared}");
    assert_generated_file_is_current(name, &code);
}

#[test]
fn the_generated_types_are_current() {
    assert_generated_file_is_current("types", &Program::<f32>::new(3).types(4));
}
