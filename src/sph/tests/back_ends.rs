//! One source, the same flow: on every vector width, thread count and back end.

use super::*;
use crate::case::Sampling;
use crate::device::testing::{
    USAGE, assert_assemble, assert_compiles_cleanly, assert_header_is_current, gpu_or_skip,
    with_threads,
};
use crate::device::{Cpu, Device, Simd};
use crate::solver::{Sample, WallFlow};
use crate::sph::kernels::{KernelOptions, program};

/// Every model, with particles entering and leaving within a few steps.
const CHANNEL: &str = r#"format = 1
solver = { method = "sph-mixture", spacing = 0.05, turbulence = "k-epsilon" }
domain = { min = [0, 0], max = [1, 0.7], gravity = [0, -9.81] }
time = { end = 0.06 }
fluids.water = { density = 1000, viscosity = 1e-3 }
fluids.air = { density = 1.23, viscosity = 1.9e-5 }
mixture = { dispersed = "air", diameter = 1e-3 }
fill = [
    { fluid = "air", velocity = [1.1, 0] },
    { fractions = { air = "0.2 * y" }, where = "y < 0.4", velocity = [1.1, 0], tracers.dye = "2 - x" },
]
tracers.dye.diffusivity = 1e-3
solid = [{ sphere = { centre = [0.52, -0.05], radius = 0.13 }, roughness = 1e-3 }]
boundary = [
    { side = "x-", type = "velocity", velocity = ["1.1 + t", 0], turbulence_intensity = 0.05, fractions = { air = "y > 0.4" }, tracers.dye = "1 + t" },
    { side = "x+", type = "pressure", pressure = "max(0, 9810 * (0.4 - y))", fluid = "air" },
    { side = "y+", type = "pressure", pressure = 0, fluid = "air" },
]
"#;

/// The optional terms, in water that drains and so opens gaps in its band of air.
const DRAIN: &str = r#"format = 1
solver = { method = "sph-mixture", spacing = 0.05, turbulence = "k-epsilon", precision = "f64" }
domain = { min = [0, 0], max = [0.6, 1.4], gravity = [0, -9.81] }
time = { end = 0.06 }
fluids.water = { density = 1000, viscosity = 1e-3 }
fluids.air = { density = 1.23, viscosity = 1.9e-5 }
turbulence = { closure = "realizable", yap_length = 1e-3 }
fill = [{ fluid = "air" }, { fractions = { air = "0.2 * y" }, where = "y < 0.9 and x < 0.4", velocity = [0, -1], tracers.dye = "1 + x" }]
tracers = { dye.diffusivity = 1e-3, age.type = "age" }
boundary = [
    { side = "y-", type = "velocity", velocity = [0, -1], fluid = "water" },
    { side = "y+", type = "pressure", pressure = 0, fluid = "air" },
]
[mixture]
dispersed = "air"
diameter = 1e-3
slip_from = "pressure"
momentum_transfer = true
wall_fraction = "robin"
air_band = true
"#;

/// Grains that settle to their packing limit.
const SAND: &str = r#"format = 1
solver = { method = "sph-mixture", spacing = 0.05, precision = "f64" }
domain = { min = [0, 0], max = [0.5, 0.5], gravity = [0, -9.81] }
time = { end = 0.04 }
fluids.water = { density = 1000, viscosity = 1e-3 }
fluids.sand = { density = 2650, viscosity = 1e-3 }
mixture = { dispersed = "sand", diameter = 5e-3, packing = 0.607, viscosity = "sediment" }
fill = [{ fractions = { sand = "0.1 + 0.9 * x" } }]
"#;

/// Three immiscible fluids that wet the walls, enter and leave.
const LAYERS: &str = r#"format = 1
solver = { method = "sph-immiscible", spacing = 0.05 }
domain = { min = [0, 0], max = [1, 0.7], gravity = [0, -9.81] }
time = { end = 0.06 }
fluids.water = { density = 1000, viscosity = 1 }
fluids.oil = { density = 800, viscosity = 5 }
fluids.gas = { density = 50, viscosity = 0.1 }
interface = [
    { between = ["water", "oil"], tension = 30, contact_angle = 60 },
    { between = ["gas", "oil"], tension = 20 },
    { between = ["gas", "water"], tension = 40 },
]
fill = [
    { fluid = "water", velocity = [1.1, 0] },
    { fluid = "oil", where = "y > 0.45", velocity = [1.1, 0] },
    { fluid = "gas", sphere = { centre = [0.6, 0.55], radius = 0.17 }, velocity = [1.1, 0] },
]
boundary = [
    { side = "x-", type = "velocity", velocity = ["1.1 + t", 0], fractions = { water = "y < 0.45", oil = "y > 0.45" } },
    { side = "x+", type = "pressure", pressure = 0, hydrostatic = true, fluid = "water" },
    { side = "y+", type = "slip", contact_angle = 120 },
]
"#;

/// A drop on a floor, in 3D.
const DROP: &str = r#"format = 1
solver = { method = "sph-immiscible", spacing = 0.05, precision = "f64" }
domain = { min = [0, 0, 0], max = [0.4, 0.4, 0.4] }
time = { end = 0.04 }
fluids.water = { density = 1000, viscosity = 1 }
fluids.oil = { density = 800, viscosity = 5 }
interface = [{ between = ["water", "oil"], tension = 100, contact_angle = 60 }]
fill = [{ fluid = "oil" }, { fluid = "water", box = { min = [0, 0, 0], max = [0.3, 0.25, 0.2] } }]
"#;

/// One fluid with a free surface, periodic sides and a moving floor.
const SLAB: &str = r#"format = 1
solver = { method = "sph-mixture", spacing = 0.05 }
domain = { min = [0, 0, 0], max = [0.5, 0.3, 0.4], gravity = [0, 0, -9.81], periodic = ["y"] }
time = { end = 0.04 }
fluids.water = { density = 1000, viscosity = 1 }
fill = [{ box = { min = [0, 0, 0], max = [0.3, 0.3, 0.25] }, velocity = [0, "0.9 + x", 0] }]
boundary = [{ side = "z-", type = "wall", velocity = [0, 0.5, 0] }]
"#;

/// Facets, a thin plate, a gate that rises and a gravity that turns, in 3D.
const GATE: &str = r#"format = 1
solver = { method = "sph-mixture", spacing = 0.05, precision = "f64", walls = "semi-analytical" }
domain = { min = [0, 0, 0], max = [0.6, 0.2, 0.3], gravity = ["40 * t", 0, -9.81] }
time = { end = 0.03 }
fluids.water = { density = 1000, viscosity = 1 }
fill = [{ where = "z < 0.2 - x / 6", velocity = [0.3, 0, 0] }]
solid = [
    { polygon = [[0.14, 0], [0.16, 0], [0.18, 0.3], [0.16, 0.3]], extrude = "y" },
    { box = { min = [0.35, 0, 0], max = [0.5, 0.2, 0.4] }, motion.shift = [0, 0, "t"] },
]
"#;

fn outcome(case: &Case, device: &Device) -> (Snapshot, Vec<Sample>) {
    let mut solver = solver(case, device);
    let flow = advance(solver.as_mut(), case.end_time);
    let points = [0.13, 0.31].map(|share| share * case.domain.max);
    let samples =
        [Sampling::Kernel, Sampling::Nearest].map(|how| solver.sample(&points, how).unwrap());
    let wall = WallFlow {
        speed: 2.0,
        distance: 0.01,
        kinematic_viscosity: 1e-6,
        roughness: 2e-3,
    };
    let friction = solver.friction_velocities(&[wall]).unwrap()[0];
    assert_near(friction * (5_f64.ln() / 0.41 + 8.5), 2.0, 0.01);
    (flow, samples.concat())
}

/// The tolerance is on speeds near 1 m/s and pressures near 10 kPa.
fn assert_agree(case: &Case, one: &Device, other: &Device, tolerance: f64) {
    let ((a, a_samples), (b, b_samples)) = (outcome(case, one), outcome(case, other));
    assert_eq!(a.positions.len(), b.positions.len());
    for (i, position) in a.positions.iter().enumerate() {
        // Rounding may put a particle in another cell, and so elsewhere in the order.
        let distance = |j: &usize| (b.positions[*j] - position).norm();
        let j = (0..b.positions.len())
            .min_by(|j, k| distance(j).total_cmp(&distance(k)))
            .unwrap();
        assert_near(distance(&j), 0.0, tolerance * case.end_time);
        assert_near((a.velocities[i] - b.velocities[j]).norm(), 0.0, tolerance);
        assert_near(a.pressures[i], b.pressures[j], 1e4 * tolerance);
        assert_near(a.fractions[0][i], b.fractions[0][j], tolerance);
        for ((name, a), (_, b)) in a.scalars.iter().zip(&b.scalars) {
            // k and epsilon are compared by their ratio, and tracers are of order one.
            let scale = name.starts_with("tracer_").then_some(0.01);
            assert_near(a[i], b[j], 100.0 * tolerance * scale.unwrap_or(b[j].abs()));
        }
    }
    for (a, b) in a_samples.iter().zip(&b_samples) {
        assert!(a.fractions[0] > 0.5);
        assert_near((a.velocity - b.velocity).norm(), 0.0, tolerance);
        assert_near(a.pressure, b.pressure, 1e4 * tolerance);
    }
    if !case.boundaries.iter().any(|boundary| boundary.name == "x+") {
        return;
    }
    for (a, b) in [(&a.inflow, &b.inflow), (&a.outflow, &b.outflow)] {
        assert!(a[0] > 0.01, "water passes the open sides");
        assert_near(a[0], b[0], tolerance.max(1e-9));
    }
}

fn assert_agrees_in_both_precisions(device: &Device) {
    for text in [CHANNEL, SLAB, LAYERS] {
        assert_agree(&parse(text, &[]), &cpu(), device, 5e-4);
        let double = parse(text, &["solver.precision=f64"]);
        assert_agree(&double, &cpu(), device, 1e-10);
    }
}

fn other_widths() -> impl Iterator<Item = Device> {
    let others = Simd::ALL.into_iter().filter(|&simd| simd != Simd::widest());
    others.map(|simd| Device::Cpu(Cpu::new(simd)))
}

#[test]
fn every_vector_width_gives_the_same_flow() {
    for device in other_widths() {
        assert_agree(&parse(CHANNEL, &[]), &cpu(), &device, 5e-4);
    }
}

#[test]
#[ignore = "compiles many programs"]
fn every_vector_width_agrees_in_every_option_set_and_precision() {
    other_widths().for_each(|device| assert_agrees_in_both_precisions(&device));
}

#[test]
fn the_thread_count_changes_no_bit() {
    let case = example("stepped-spillway", &["solver.spacing=0.05", "time.end=1"]);
    let with = |threads| with_threads(threads, || format!("{:?}", outcome(&case, &cpu())));
    let alone = with(1);
    assert!(alone == with(2) && alone == with(5));
}

#[test]
fn a_saved_state_goes_on_bit_for_bit() {
    for (text, precision) in [
        (CHANNEL, "f32"),
        (SLAB, "f64"),
        (DRAIN, "f64"),
        (LAYERS, "f32"),
        (GATE, "f64"),
    ] {
        let case = parse(text, &[&format!("solver.precision={precision}")]);
        let mut unbroken = solver(&case, &cpu());
        advance(unbroken.as_mut(), 0.05);
        let mut resumed =
            crate::run::methods::resume(&case, &cpu(), Comm::alone(), unbroken.save().unwrap())
                .unwrap();
        let [a, b] = [&mut unbroken, &mut resumed]
            .map(|solver| format!("{:?}", advance(solver.as_mut(), 0.2)));
        assert!(a == b);
    }
}

#[test]
fn cuda_runs_every_kernel_and_agrees_with_the_cpu() {
    let Some(gpu) = gpu_or_skip() else { return };
    USAGE.take();
    assert_agree(&parse(CHANNEL, &[]), &cpu(), &gpu, 5e-4);
    assert_agree(&parse(DRAIN, &["time.end=0.2"]), &cpu(), &gpu, 1e-9);
    let zone = "refine=[{ box = { min = [0.3, 0], max = [0.6, 0.45] }, spacing = 0.025 }]";
    assert_agree(
        &parse(CHANNEL, &[zone, "solver.precision=f64"]),
        &cpu(),
        &gpu,
        1e-9,
    );
    assert_agree(&parse(DROP, &[]), &cpu(), &gpu, 1e-9);
    assert_agree(&parse(GATE, &[]), &cpu(), &gpu, 1e-9);
    let launched = USAGE.take().kernels;
    let (program, _) = program::<f32>(option_sets().next().unwrap(), 1);
    // These need a second rank, which tests/ranks.rs gives them.
    let between_ranks = ["pack", "unpack", "measure_runs", "list_runs"];
    let kernels = program.kernels().iter().copied();
    assert_eq!(
        launched,
        kernels
            .filter(|name| !between_ranks.contains(name))
            .collect()
    );
}

#[test]
#[ignore = "compiles many programs"]
fn cuda_runs_every_option_set_in_both_precisions() {
    let Some(gpu) = gpu_or_skip() else { return };
    assert_agree(&parse(SAND, &[]), &cpu(), &gpu, 1e-9);
    assert_agrees_in_both_precisions(&gpu);
}

#[test]
fn cuda_copies_under_a_kilobyte_to_the_host_in_a_step() {
    let Some(gpu) = gpu_or_skip() else { return };
    let case = parse(CHANNEL, &[]);
    let mut solver = solver(&case, &gpu);
    for _ in 0..3 {
        USAGE.take();
        solver.step(1.0).unwrap();
        assert!((1..1000).contains(&USAGE.take().bytes_read));
    }
}

/// Each switch both ways in each dimension.
fn option_sets() -> impl Iterator<Item = KernelOptions> {
    [(2, true), (3, false), (3, true), (2, false)]
        .into_iter()
        .map(|(dimensions, on)| KernelOptions {
            dimensions,
            phases: if on { 2 } else { dimensions + 1 },
            tracers: if on || dimensions == 3 { dimensions } else { 0 },
            immiscible: !on,
            surface_tension: !on,
            mixture: on,
            drag_slip: on,
            pressure_slip: on,
            limited_flux: on,
            momentum_transfer: on,
            robin_walls: on,
            packing_limit: on,
            sediment_viscosity: on,
            air_band: on && dimensions == 2,
            turbulent: on,
            realizable: dimensions == 3,
            buoyant_turbulence: on,
            aeration: on,
            free_surface: on == (dimensions == 3),
            open_boundaries: on,
            facets: on,
            thin_walls: on && dimensions == 3,
            moving_walls: dimensions == 3,
            refined: on,
        })
}

#[test]
fn the_generated_header_is_current() {
    let mixture_in_3d = option_sets().nth(2).unwrap();
    assert_header_is_current("sph", &program(mixture_in_3d, 8).0);
}

#[test]
fn kernels_compile_without_warnings_for_every_instruction_set() {
    for (options, simd) in option_sets().zip(Simd::ALL.into_iter().cycle()) {
        assert_compiles_cleanly(simd, |lanes| program::<f32>(options, lanes).0);
        assert_compiles_cleanly(simd, |lanes| program::<f64>(options, lanes).0);
    }
}

#[test]
#[ignore = "compiles many programs"]
fn cuda_kernels_assemble_for_three_architectures() {
    assert_assemble(
        option_sets()
            .enumerate()
            .map(|(index, options)| match index {
                0..3 => program::<f32>(options, 1).0.cuda_source().unwrap(),
                _ => program::<f64>(options, 1).0.cuda_source().unwrap(),
            }),
    );
}

#[test]
fn a_case_far_from_the_origin_flows_as_it_does_near_it() {
    let near = parse(TANK, &["fill.0.box.max=[0.5, 1]"]);
    let far = parse(
        TANK,
        &[
            "domain = { min = [500000, 2000], max = [500001, 2002], gravity = [0, -9.81] }",
            "fill.0.box = { min = [500000, 2000], max = [500000.5, 2001] }",
        ],
    );
    let [near, far] = [&near, &far].map(|case| {
        let flow = advance(solver(case, &cpu()).as_mut(), 0.2);
        flow.positions
            .iter()
            .map(|x| x - case.domain.min)
            .sum::<Vector>()
            / flow.positions.len() as f64
    });
    assert!(near.x > 0.27, "the column has begun to fall");
    assert_near((near - far).norm(), 0.0, 1e-6);
}
