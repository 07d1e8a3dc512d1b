//! Single terms against exact solutions; whole flows are in `validation/`.

use super::*;
use crate::case::Sampling;
use crate::geometry::Vector;

fn with_air(settings: &[&str]) -> Case {
    parse(TANK, &[&AIR, settings].concat())
}

fn centroid(flow: &Snapshot, fluid: usize) -> Vector {
    let weighted = flow
        .positions
        .iter()
        .zip(&flow.fractions[fluid])
        .map(|(x, share)| *share * x);
    weighted.sum::<Vector>() * flow.element_volume / volume(flow, fluid)
}

#[test]
fn bubbles_rise_at_schiller_and_naumanns_speed() {
    // Terminal speeds in water, solved from the drag law; the largest is at its constant limit.
    for (diameter, speed) in [
        (0.5e-3, 0.0552),
        (1e-3, 0.1124),
        (2e-3, 0.2082),
        (1e-2, 0.5449),
    ] {
        let case = with_air(&[
            &format!("mixture.diameter={diameter}"),
            // Only without a limiter does a sharp cloud's centre move at exactly its speed.
            "mixture.flux=upwind",
            "domain.periodic=['x']",
            "fill=[{ fluid = 'water' }, { fractions = { air = 1e-3 }, where = 'abs(y - 0.8) < 0.2' }]",
        ]);
        let mut solver = solver(&case, &cpu());
        let heights = [0.0, 0.5].map(|time| centroid(&advance(solver.as_mut(), time), 1).y);
        assert_near((heights[1] - heights[0]) / 0.5, speed, 0.005 * speed);
    }
}

/// The slip in a mixture that fills a tall column evenly, from how fast its air's centre moves.
fn slip_at(fraction: f64, settings: &[&str]) -> f64 {
    let fill = format!("fill=[{{ fractions = {{ air = {fraction} }} }}]");
    let column = "domain={ min = [0, 0], max = [0.4, 8], gravity = [0, -9.81], periodic = ['x'] }";
    let case = with_air(&[&[column, &fill, "solver.precision=f64"], settings].concat());
    let mut solver = solver(&case, &cpu());
    let heights = [0.0, 2e-4].map(|time| centroid(&advance(solver.as_mut(), time), 1).y);
    (heights[1] - heights[0]) / 2e-4 / (1.0 - fraction)
}

#[test]
fn each_closure_gives_its_own_slip() {
    // Each is solved from its drag law for 1 mm, with 0.7 of the buoyancy where that is hindered.
    for (fraction, setting, speed) in [
        (0.3, "mixture.hindering=0", 0.1124),
        (0.3, "mixture.hindering=1", 0.0891),
        (0.3, "mixture.drag=brethour-hirt", 0.0984),
        (0.3, "mixture.richardson_zaki=true", 0.0331),
        (0.3, "mixture.inversion=true", 0.0896),
        (0.9, "mixture.inversion=true", 3.543),
    ] {
        assert_near(slip_at(fraction, &[setting]) / speed, 1.0, 0.02);
    }
}

#[test]
fn the_limited_flux_keeps_a_cloud_of_bubbles_sharper_and_within_its_bounds() {
    let [limited, upwind] = ["limited", "upwind"].map(|flux| {
        let case = with_air(&[
            &format!("mixture={{ dispersed = 'air', slip = [0, 1], flux = '{flux}' }}"),
            "domain={ min = [0, 0], max = [0.4, 2], periodic = ['x', 'y'] }",
            "solver={ method = 'sph-mixture', spacing = 0.025, precision = 'f64' }",
            "fill=[{ fluid = 'water' }, { fractions = { air = 1e-3 }, where = 'abs(y - 1) < 0.4' }]",
        ]);
        let mut solver = solver(&case, &cpu());
        let [start, end] = [0.0, 2.0].map(|time| advance(solver.as_mut(), time));
        assert_near(volume(&end, 1) / volume(&start, 1), 1.0, 1e-12);
        assert!(end.fractions[1].iter().all(|air| (0.0..1.02e-3).contains(air)));
        // After one round, the cloud should be where it began.
        let particles = end.positions.iter().zip(&end.fractions[1]);
        let misplaced = particles.map(|(place, air)| (air / 1e-3 - f64::from((place.y - 1.0).abs() < 0.4)).abs());
        misplaced.sum::<f64>() / end.positions.len() as f64
    });
    assert!(limited < 0.5 * upwind, "{limited} {upwind}");
}

#[test]
fn turbulence_decays_and_diffuses_air_as_the_model_says() {
    let case = with_air(&[
        "solver = { method = 'sph-mixture', spacing = 0.05, turbulence = 'k-epsilon', reference_speed = 10, sound_speed = 20, precision = 'f64' }",
        "domain = { min = [0, 0], max = [0.4, 2], periodic = ['x', 'y'] }",
        "mixture.schmidt_number=0.1",
        "fill=[{ fractions = { air = '0.5 + 0.1 * sin(pi * y)' } }]",
    ]);
    let mut solver = solver(&case, &cpu());
    let [start, end] = [0.0, 20.0].map(|time| advance(solver.as_mut(), time));
    let (k, epsilon) = (start.scalars[0].1[0], start.scalars[1].1[0]);
    let (n, scale) = (1.0 / 0.92, k / epsilon / 0.92);
    let age = 1.0 + 20.0 / scale;
    assert_near(end.scalars[0].1[0] / (k * age.powf(-n)), 1.0, 0.01);

    let amplitude = |flow: &Snapshot| flow.fractions[1].iter().copied().fold(0.0, f64::max) - 0.5;
    let spread = 0.09 * k * k / epsilon * scale * (age.powf(2.0 - n) - 1.0) / (2.0 - n) / 0.1;
    let decay = (amplitude(&start) / amplitude(&end)).ln();
    assert_near(decay / (std::f64::consts::PI.powi(2) * spread), 1.0, 0.02);
}

#[test]
fn a_drop_falls_freely() {
    let case = parse(
        TANK,
        &["fill=[{ sphere = { centre = [0.5, 1.6], radius = 0.2 }, pressure = 0 }]"],
    );
    let flow = advance(solver(&case, &cpu()).as_mut(), 0.4);
    assert_near(1.6 - centroid(&flow, 0).y, 9.81 * 0.4 * 0.4 / 2.0, 0.004);
}

#[test]
fn water_keeps_its_volume_through_a_violent_splash() {
    let case = parse(
        TANK,
        &[
            "solver.spacing=0.025",
            "fill.0.box.max=[0.4, 1]",
            "fluids.water.viscosity=2",
        ],
    );
    let flow = advance(solver(&case, &cpu()).as_mut(), 12.0);
    assert_eq!(flow.lost, 0);
    assert_near(2.0 * centroid(&flow, 0).y, 0.4, 0.012);
}

#[test]
fn probes_read_hydrostatics_up_to_the_wall_and_nothing_in_empty_space() {
    let case = parse(TANK, &[]);
    let mut solver = solver(&case, &cpu());
    advance(solver.as_mut(), 1.0);
    let heights = [0.0, 0.33, 0.97, 1.03, 1.5];
    for sampling in [Sampling::Kernel, Sampling::Nearest] {
        let samples = solver
            .sample(&heights.map(|y| Vector::new(0.0, y, 0.0)), sampling)
            .unwrap();
        for (y, sample) in heights.into_iter().zip(samples) {
            assert_eq!(sample.fractions, [f64::from(y < 1.0)], "at {y}");
            assert_near(sample.pressure, 9810.0 * (1.0 - y).max(0.0), 300.0);
        }
    }
}

#[test]
fn a_discharge_fills_an_empty_tank() {
    let case = parse(
        TANK,
        &[
            "fill=[]",
            "boundary=[{ side = 'x-', type = 'discharge', discharge = 0.2, where = 'y < 0.3' }]",
        ],
    );
    let flow = advance(solver(&case, &cpu()).as_mut(), 3.0);
    assert_near(volume(&flow, 0), 0.6, 0.01);
    assert_near(centroid(&flow, 0).y, 0.3, 0.02);
}

#[test]
fn a_mixture_flows_in_and_back_out_and_the_books_balance() {
    let case = with_air(&[
        "domain = { min = [0, 0], max = [1, 0.4], periodic = ['y'] }",
        "fill=[{ fluid = 'water' }]",
        "boundary = [
            { side = 'x-', type = 'velocity', velocity = ['sin(pi * t)', 0], fractions = { air = 0.25 } },
            { side = 'x+', type = 'pressure', pressure = 0, fluid = 'water' },
        ]",
    ]);
    let mut solver = solver(&case, &cpu());
    let [start, full, end] = [0.0, 1.0, 2.0].map(|time| advance(solver.as_mut(), time));
    assert_near(
        volume(&full, 1),
        0.25 * 0.4 * 2.0 / std::f64::consts::PI,
        0.002,
    );
    assert_near(volume(&end, 1), 0.0, 0.004);
    // Each end may hold half a layer of particles more or less.
    assert_near(volume(&end, 0), 0.4, 0.05 * 0.4);
    for (flow, fluid) in [(&full, 0), (&full, 1), (&end, 0), (&end, 1)] {
        let expected = volume(&start, fluid) + flow.inflow[fluid] - flow.outflow[fluid];
        assert_near(volume(flow, fluid), expected, 1e-7);
    }
}
