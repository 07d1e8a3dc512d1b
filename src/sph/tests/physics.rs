//! Single terms against exact solutions; whole flows are in `validation/`.

use super::*;
use crate::case::Sampling;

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
fn slow_flow_in_a_deep_full_tank_keeps_its_particles_evenly_spread() {
    // The lid sets a sound speed of 5 m/s, at which the weight is 0.8 of the bulk modulus.
    let lid = "boundary=[{ side = 'y+', type = 'wall', velocity = [0.5, 0] }]";
    let case = parse(TANK, &["fill=[{}]", "fluids.water.viscosity=20", lid]);
    let flow = advance(solver(&case, &cpu()).as_mut(), 10.0);
    // Particles that followed that pressure would lower the centre by two spacings.
    assert_near(centroid(&flow, 0).y, 1.0, 0.01);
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
fn a_mixture_flows_in_and_back_out_and_the_volumes_balance() {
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
