//! Properties of the neighbour search, of the table of fields and of conservation.

use std::collections::BTreeSet;
use std::rc::Rc;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::device::COUNTERS;
use crate::parallel::Partition;
use crate::sph::kernels::{KernelOptions, cluster_size};
use crate::sph::particles::Levels;
use crate::sph::particles::host::{HostParticles, from_word};
use crate::sph::particles::{Context, HostState, ParticleArrays, Particles};
use crate::sph::setup::{Particle, memory};
use crate::sph::stepping::passes;

const SPACING: f64 = 0.05;

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 50,
        ..ProptestConfig::default()
    }
}

/// The setting for a domain of 8 to 30 spacings along each axis, periodic or not.
fn domain(dimensions: std::ops::RangeInclusive<usize>) -> impl Strategy<Value = String> {
    vec((8..30_u8, any::<bool>()), dimensions).prop_map(|axes| {
        let lengths = Vec::from_iter(axes.iter().map(|axis| SPACING * f64::from(axis.0)));
        let names = ["x", "y", "z"].into_iter().zip(&axes);
        let periodic = Vec::from_iter(names.filter(|(_, axis)| axis.1).map(|(name, _)| name));
        let origin = vec![0; axes.len()];
        format!("domain = {{ min = {origin:?}, max = {lengths:?}, periodic = {periodic:?} }}")
    })
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn lists_hold_each_neighbour_once_as_brute_force_finds_them(
        domain in domain(2..=3),
        shares in vec([0.0..1.0, 0.0..1.0, 0.0..1.0], 1..700),
        radius in 2.0 * SPACING..3.6 * SPACING,
    ) {
        let settings = [&domain, "fill=[{ where = 'x < 0.2' }]", "solver.reference_speed=1"];
        let case = parse(TANK, &settings);
        let context = Context::<f32>::of_levels(&case, setup(&case), &cpu(), Comm::alone()).unwrap().remove(0);
        // Crowded into one corner, and sparse far from it.
        let point = |shares: &[f64; 3]| {
            Vector::from(shares.map(|x| 1e-6 + 0.999 * x * x)).component_mul(&case.domain.max)
        };
        let points = Vec::from_iter(shares.iter().map(point));
        // The pressure tells the particles apart after the sort.
        let particle = |(&position, index): (&Vector, u16)| Particle {
            position,
            pressure: index.into(),
            ..Particle::default()
        };
        let particles = Vec::from_iter(points.iter().zip(0..).map(particle));
        let host = HostState {
            particles: HostParticles::initial(&context, &particles),
            pending_volumes: Vec::new(),
        };
        let partition = Partition::balanced(Comm::alone(), &context.setup.coordinates.cells, &[]);
        let mut particles = Particles::new(Rc::new(context), &partition, host, &Default::default(), 0.0).unwrap();
        let step = &mut particles.constants.step;
        [step.list_radius, step.search_radius] = [radius as f32; 2];
        let mut levels = Levels::new(vec![particles]).unwrap();
        passes::find_slow_terms(&mut levels).unwrap();
        let particles = &levels[0];

        let indices = particles.read().unwrap().0.pressure.remove(0);
        let sorted = Vec::from_iter(indices.iter().map(|&i| points[from_word::<f32>(i) as usize]));
        prop_assert_eq!(sorted.len(), points.len());
        let distance = |a: &Vector, b: &Vector| {
            let around = |axis: usize, gap: f64| match case.domain.periodic[axis] {
                true => gap.min(case.domain.max[axis] - gap),
                false => gap,
            };
            Vector::from_fn(|axis, _| around(axis, (a - b)[axis].abs())).norm()
        };
        for (cluster, members) in sorted.chunks(cluster_size(cpu().lanes::<f32>())).enumerate() {
            let list = particles.arrays.fluid_list(cluster);
            let listed = BTreeSet::from_iter(list.iter().map(|&index| index as usize));
            prop_assert_eq!(listed.len(), list.len());
            for (index, other) in sorted.iter().enumerate() {
                let nearest = members.iter().map(|x| distance(x, other)).fold(f64::MAX, f64::min);
                if (nearest / radius - 1.0).abs() > 1e-5 {
                    prop_assert_eq!(listed.contains(&index), nearest < radius);
                }
            }
        }
    }

    #[test]
    fn the_memory_estimate_counts_every_array(
        dimensions in 2..=3_usize,
        [free_surface, open_boundaries, thin_walls, turbulent, air_band] in any::<[bool; 5]>(),
    ) {
        const PARTICLES: usize = 1024;
        let case = with_air(&[]);
        let options = KernelOptions {
            dimensions,
            free_surface,
            open_boundaries,
            thin_walls,
            turbulent,
            air_band,
            ..KernelOptions::of(&case)
        };
        let before = COUNTERS.with_borrow(|counters| counters.bytes);
        let _arrays = ParticleArrays::<f32>::new(&cpu(), options, PARTICLES).unwrap();
        let allocated = (COUNTERS.with_borrow(|counters| counters.bytes) - before) / PARTICLES;
        // The rest is the ends of the empty neighbour lists, which is less than any array.
        let estimate = memory::field_bytes_per_particle(&case, &options);
        prop_assert!((estimate..estimate + 4).contains(&allocated), "{allocated} for {estimate}");
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn any_stirred_mixture_keeps_both_volumes_and_its_bounds(
        domain in domain(2..=2),
        [a, b, c] in [1.0..20.0, 1.0..20.0, 1.0..20.0],
    ) {
        let fill = format!(
            "fill=[{{ fractions = {{ air = 'sin({a} * x) * cos({b} * y) > 0.2' }}, \
             velocity = ['sin({c} * y) / 2', 'sin({a} * x) / 2'] }}]"
        );
        let case = with_air(&[&domain, &fill, "mixture={ dispersed = 'air', slip = [0.1, 0.3] }"]);
        let mut solver = solver(&case, &cpu());
        let [start, end] = [0.0, 0.3].map(|time| advance(solver.as_mut(), time));
        prop_assert_ne!(&start.fractions, &end.fractions);
        for fluid in 0..2 {
            assert_near(volume(&end, fluid) / volume(&start, fluid), 1.0, 1e-5);
            let is_bounded = |fraction| (-1e-6..=1.0 + 1e-6).contains(fraction);
            prop_assert!(end.fractions[fluid].iter().all(is_bounded));
        }
    }
}
