//! The flow is the same on every vector width, thread count and back end.

use super::*;
use crate::base::Vector;
use crate::case::{Precision, Sampling, ViscosityAverage};
use crate::device::testing::{
    USAGE, assert_assemble, assert_compiles_cleanly, assert_header_is_current, gpu_or_skip,
    with_threads,
};
use crate::device::{Cpu, Device, Simd};
use crate::lbm::options::KernelOptions;
use crate::lbm::phase::PhaseKernels;
use crate::lbm::program;
use crate::run::methods::resume;
use crate::solver::Sample;

/// Runs 40 steps, with a save and a resume after an odd number of them.
fn flow_and_samples(case: &Case, device: &Device) -> (Snapshot, Vec<Sample>) {
    let step = case.solver.time_step.unwrap();
    let mut first = solver(case, device);
    advance(first.as_mut(), 7.0 * step);
    let mut solver = resume(case, device, Comm::alone(), first.save().unwrap()).unwrap();
    let flow = advance(solver.as_mut(), 40.0 * step);
    let points = [0.13, 0.81].map(|share| share * case.domain.max);
    let samples =
        [Sampling::Kernel, Sampling::Nearest].map(|how| solver.sample(&points, how).unwrap());
    (flow, samples.concat())
}

/// The cases have speeds near 0.3 m/s and pressures near 1 kPa.
fn assert_agrees_with_cpu(text: &str, device: &Device) {
    let case = parse(text, &[]);
    let tolerance = match case.solver.precision {
        Precision::F32 => 2e-5,
        Precision::F64 => 1e-11,
    };
    let assert_close = |a: (Vector, f64), b: (Vector, f64)| {
        assert_near((a.0 - b.0).norm(), 0.0, tolerance);
        assert_near(a.1, b.1, 1e4 * tolerance);
    };
    let ((a, a_samples), (b, b_samples)) = (
        flow_and_samples(&case, &cpu()),
        flow_and_samples(&case, device),
    );
    assert_eq!(a.positions, b.positions);
    for cell in 0..a.positions.len() {
        let motion = |flow: &Snapshot| (flow.velocities[cell], flow.pressures[cell]);
        assert_close(motion(&a), motion(&b));
        for (a, b) in a.fractions.iter().zip(&b.fractions) {
            assert_near(a[cell], b[cell], tolerance);
        }
    }
    for (a, b) in a_samples.iter().zip(&b_samples) {
        assert!(a.velocity.norm() > 1e-3);
        assert_close((a.velocity, a.pressure), (b.velocity, b.pressure));
    }
    for (a, b) in [(&a.inflow, &b.inflow), (&a.outflow, &b.outflow)] {
        assert_eq!(a.iter().sum::<f64>() > 1e-7, text != SHEAR);
        for (a, b) in a.iter().zip(b) {
            assert_near(*a, *b, 1e-4 * tolerance);
        }
    }
}

#[test]
fn every_vector_width_gives_the_same_flow() {
    let narrower = Simd::ALL.into_iter().filter(|&simd| simd != Simd::widest());
    for (simd, text) in narrower.zip([SHEAR, CHANNEL].into_iter().cycle()) {
        assert_agrees_with_cpu(text, &Device::Cpu(Cpu::new(simd)));
    }
}

#[test]
fn the_thread_count_changes_no_bit() {
    for text in [CHANNEL, SHEAR] {
        let case = parse(text, &[]);
        let with =
            |threads| with_threads(threads, || format!("{:?}", flow_and_samples(&case, &cpu())));
        let alone = with(1);
        assert!(alone == with(2) && alone == with(5));
    }
}

#[test]
fn cuda_runs_every_kernel_and_agrees_with_the_cpu() {
    let Some(gpu) = gpu_or_skip() else { return };
    USAGE.take();
    // The perturbation holds no angle on a slip wall.
    let no_slip = CHANNEL.replace("\"slip\"", "\"wall\"");
    for text in [
        CHANNEL,
        SHEAR,
        DUCT,
        PLATE,
        &format!("{no_slip}{OTHER_MODELS}"),
    ] {
        assert_agrees_with_cpu(text, &gpu);
    }
    // The CPU launches the same ones.
    let launched = USAGE.take().kernels;
    let [channel, .., plate] = option_sets().map(|options| program::<f64>(options, 1).0);
    // tests/lattice.rs gives the first two a second rank. Only particles need the others.
    let between_ranks = ["pack", "unpack", "measure_runs", "list_runs"];
    let kernels = channel.kernels().iter().chain(plate.kernels()).copied();
    assert_eq!(
        launched,
        kernels
            .filter(|name| !between_ranks.contains(name))
            .collect()
    );
}

const OTHER_MODELS: &str = r#"[lattice]
collision = "bgk"
tension = "perturbation"
wetting = "standard"
viscosity_average = "geometric"
"#;

/// Between them, these have each switch on and off, and each number of fluids.
fn option_sets() -> [KernelOptions; 6] {
    let [channel, shear, duct, plate] =
        [CHANNEL, SHEAR, DUCT, PLATE].map(|text| KernelOptions::of(&parse(text, &[])));
    let others = KernelOptions {
        fluids: 4,
        ..KernelOptions::of(&parse(&format!("{CHANNEL}{OTHER_MODELS}"), &[]))
    };
    let imposed = KernelOptions {
        density_jump: true,
        imposed_flow: true,
        continuum_force: false,
        viscosity_average: ViscosityAverage::Dominant,
        ..shear
    };
    [channel, shear, duct, others, imposed, plate]
}

/// The two models share the lattice's files, so one header declares both.
#[test]
fn the_generated_header_is_current() {
    let (mut both, ..) = program(KernelOptions::of(&parse(SHEAR, &[])), 8);
    PhaseKernels::add_to(&mut both, parse(PHASE, &[]).phase_field.unwrap());
    assert_header_is_current("lbm", &both);
}

#[test]
fn kernels_compile_without_warnings_for_every_instruction_set() {
    for (options, simd) in option_sets().into_iter().zip(Simd::ALL.into_iter().cycle()) {
        assert_compiles_cleanly(simd, |lanes| program::<f32>(options, lanes).0);
        assert_compiles_cleanly(simd, |lanes| program::<f64>(options, lanes).0);
    }
}

#[test]
fn phase_field_kernels_compile_cleanly_for_both_back_ends() {
    let in_2d = KernelOptions::of(&parse(PHASE, &[]));
    let other = KernelOptions::of(&parse(PHASE, &["phase_field.equation=cahn-hilliard"]));
    let in_3d = KernelOptions {
        dimensions: 3,
        ..in_2d
    };
    for (options, simd) in [in_3d, other, KernelOptions { fluids: 1, ..in_2d }]
        .into_iter()
        .zip(Simd::ALL)
    {
        assert_compiles_cleanly(simd, |lanes| program::<f32>(options, lanes).0);
    }
    assert_assemble([program::<f32>(in_3d, 1).0.cuda_source().unwrap()].into_iter());
}

#[test]
#[ignore = "compiles many programs"]
fn cuda_kernels_assemble_for_three_architectures() {
    let [channel, shear, .., imposed, plate] = option_sets();
    let single =
        [shear, imposed, plate].map(|options| program::<f32>(options, 1).0.cuda_source().unwrap());
    let double = program::<f64>(channel, 1).0.cuda_source().unwrap();
    assert_assemble(single.into_iter().chain([double]));
}
