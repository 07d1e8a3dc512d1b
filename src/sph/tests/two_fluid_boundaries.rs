//! Where two fluids meet an open side or a wall.

use super::*;

#[test]
fn air_drawn_in_beside_a_jet_of_water_stays_slow() {
    let settings = [
        "solver={ method = 'sph-mixture', spacing = 0.002, reference_speed = 2.6 }",
        "domain={ min = [0, 0], max = [0.04, 0.04], gravity = [0, -9.81] }",
        "fill=[{ fluid = 'air' }, { fluid = 'water', where = 'x < 0.012', velocity = [0, -2] }]",
        "boundary=[
            { side = 'y-', type = 'pressure', pressure = 0, fluid = 'air' },
            { side = 'y+', type = 'pressure', pressure = 0, fluid = 'air' },
            { side = 'y+', where = 'x < 0.012', type = 'discharge', discharge = 0.024, fluid = 'water' },
        ]",
    ];
    let case = parse(TANK, &[&AIR[..], &settings].concat());
    let mut solver = solver(&case, &cpu());
    for millisecond in 1..=100 {
        let speed = top_speed(&advance(solver.as_mut(), 1e-3 * f64::from(millisecond)));
        assert!(speed < 4.0, "{speed} m/s after {millisecond} ms");
    }
}

#[test]
fn air_that_enters_over_still_water_does_not_squeeze_it() {
    let settings = [
        "solver.sound_speed=10",
        "domain={ min = [0, 0], max = [1, 1] }",
        "fill=[{ fluid = 'water' }, { fluid = 'air', where = 'y > 0.5', velocity = [1, 0] }]",
        "boundary=[
            { side = 'x-', type = 'velocity', velocity = ['y > 0.5', 0], fractions = { air = 'y > 0.5' } },
            { side = 'x+', type = 'pressure', pressure = 0, fractions = { air = 'y > 0.5' } },
        ]",
    ];
    let case = parse(TANK, &[&AIR[..], &settings].concat());
    let flow = advance(solver(&case, &cpu()).as_mut(), 0.01);
    let particles = flow.pressures.iter().zip(&flow.fractions[0]);
    let highest = particles.map(|(p, water)| water * p).fold(0.0, f64::max);
    // Water as fast as the air would bring rho c u = 10 kPa.
    assert!(highest < 100.0, "{highest} Pa");
}

/// How fast the rows along the floor and the ceiling of a uniform stream begin to lose speed.
fn wall_drag(wall_fraction: &str, diffusivity: f64) -> [f64; 2] {
    let mixture = format!(
        "mixture={{ dispersed = 'air', slip = [0, 1], diffusivity = {diffusivity}, \
         wall_fraction = '{wall_fraction}' }}"
    );
    let settings = [
        "solver.precision=f64",
        "domain={ min = [0, 0], max = [0.5, 1], periodic = ['x'] }",
        "fluids.water.viscosity=100",
        "fill=[{ fractions = { air = 0.2 }, velocity = [1, 0] }]",
        &mixture,
    ];
    let case = parse(TANK, &[&AIR[..], &settings].concat());
    let flow = advance(solver(&case, &cpu()).as_mut(), 1e-6);
    [0.025, 0.975].map(|y| {
        let in_row = flow.positions.iter().position(|x| (x.y - y).abs() < 0.01);
        1.0 - flow.velocities[in_row.unwrap()].x
    })
}

/// Compares the drag with that of the exact mean fractions between those rows and their walls.
fn assert_robin_drag(diffusivity: f64, fractions: [f64; 2]) {
    let [plain, robin] = ["particle", "robin"].map(|rule| wall_drag(rule, diffusivity));
    for wall in 0..2 {
        let viscosity_ratio = (1.0 - fractions[wall]) / 0.8;
        assert_near(robin[wall] / plain[wall], viscosity_ratio, 1e-3);
    }
}

#[test]
fn air_that_gathers_under_a_ceiling_eases_its_drag_and_leaves_the_floor_more() {
    // With no flux, the fraction is 0.2 exp(slip s / diffusivity) at a height s above the particle.
    let mean = |exponent: f64| 0.2 * exponent.exp_m1() / exponent;
    assert_robin_drag(0.25, [mean(-0.1), mean(0.1)]);
}

#[test]
fn without_diffusion_a_wall_has_at_most_twice_the_particles_air_and_at_least_none() {
    assert_robin_drag(0.0, [0.1, 0.3]);
}
