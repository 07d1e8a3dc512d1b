//! Momentum is kept where nothing outside acts, and a stream leaves a sharp edge.

use super::*;
use crate::case::Sampling;

/// The change of momentum up to a time, over the sum of its magnitudes at the start.
fn motion(case: &Case, time: f64) -> f64 {
    let momenta = |flow: &Snapshot| -> Vec<Vector> {
        let density = |a: usize| -> f64 {
            let shares = case.fluids.iter().zip(&flow.fractions);
            shares.map(|(fluid, share)| fluid.density * share[a]).sum()
        };
        let particles = flow.velocities.iter().enumerate();
        particles
            .map(|(a, velocity)| density(a) * velocity)
            .collect()
    };
    let mut solver = solver(case, &cpu());
    let [start, end] = [0.0, time].map(|time| momenta(&advance(solver.as_mut(), time)));
    let change = end.iter().sum::<Vector>() - start.iter().sum::<Vector>();
    change.norm() / start.iter().map(Vector::norm).sum::<f64>()
}

#[test]
fn two_unequal_drops_that_collide_off_centre_keep_their_momentum() {
    let domain = "domain={ min = [-2, -2], max = [2, 2], periodic = ['x', 'y'] }";
    let drops = "{ fluid = 'water', sphere = { centre = [-0.6, 0], radius = 0.5 }, velocity = [1, 0] },
                 { fluid = 'water', sphere = { centre = [0.4, 0.3], radius = 0.3 }, velocity = [-1.5, 0] }";
    for case in [
        parse(TANK, &[domain, &format!("fill=[{drops}]")]),
        with_air(&[domain, &format!("fill=[{{ fluid = 'air' }}, {drops}]")]),
    ] {
        let motion = motion(&case, 0.8);
        assert!(motion < 0.005, "{motion} with {} fluids", case.fluids.len());
    }
}

#[test]
fn a_disordered_periodic_flow_keeps_its_momentum() {
    let domain = "domain={ min = [0, 0], max = [2, 2], periodic = ['x', 'y'] }";
    // Waves across their own directions, of unrelated sizes and phases.
    let velocity = "velocity = [
        '0.3 + sin(pi * y + 0.7) + 0.5 * sin(pi * (2 * x + 3 * y) + 2.1) + 0.4 * sin(pi * (x - 2 * y))',
        '0.8 * sin(2 * pi * x + 4) - sin(pi * (2 * x + 3 * y) + 2.1) / 3 + 0.2 * sin(pi * (x - 2 * y))']";
    let bubbly = "fractions = { air = '0.5 + 0.45 * sin(pi * x + 1) * sin(pi * y)' }";
    for case in [
        parse(TANK, &[domain, &format!("fill=[{{ {velocity} }}]")]),
        with_air(&[domain, &format!("fill=[{{ {bubbly}, {velocity} }}]")]),
    ] {
        let motion = motion(&case, 2.0);
        assert!(motion < 0.005, "{motion} with {} fluids", case.fluids.len());
    }
}

#[test]
fn a_stream_skims_over_a_notch_in_its_bed() {
    let case = parse(
        TANK,
        &[
            "domain={ min = [0, -0.3], max = [2, 1], gravity = [0, -9.81] }",
            "solid=[{ polygon = [[0, -1], [0, 0], [1, 0], [1.31, -0.25], [1.51, 0], [2, 0], [2, -1]] }]",
            "fill=[{ where = 'y < 0.4', velocity = ['6 * (y > 0)', 0] }]",
            "boundary=[
                { side = 'x-', where = 'y < 0.4', type = 'velocity', velocity = [6, 0] },
                { side = 'x+', type = 'pressure', pressure = 0 },
            ]",
        ],
    );
    let mut solver = solver(&case, &cpu());
    advance(solver.as_mut(), 1.5);
    let corner = solver.sample(&[Vector::new(1.3, -0.2, 0.0)], Sampling::Kernel);
    // A stream that followed the bed would stagnate there, with a coefficient of one.
    let coefficient = (corner.unwrap()[0].pressure - 9810.0 * 0.6) / 18e3;
    assert!(coefficient.abs() < 0.35, "{coefficient}");
}
