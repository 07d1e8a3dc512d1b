//! Both wall treatments, moving solids and changing gravity, against exact solutions.

use std::f64::consts::PI;

use super::*;
use crate::case::Sampling;
use crate::solver::{Solver, WallFlow};

fn pressure_at(solver: &mut dyn Solver, x: f64, y: f64) -> f64 {
    let point = [Vector::new(x, y, 0.0)];
    solver.sample(&point, Sampling::Kernel).unwrap()[0].pressure
}

#[test]
fn water_rests_on_a_slope_between_facets() {
    let wedge = "solid=[{ polygon = [[0.3, 0], [1, 0], [1, 0.53]] }]";
    let case = parse(TANK, &[TREATMENTS[1], wedge]);
    let mut solver = solver(&case, &cpu());
    let flow = advance(solver.as_mut(), 3.0);
    assert!(
        top_speed(&flow) < 0.03 * 9.81_f64.sqrt(),
        "{}",
        top_speed(&flow)
    );
    assert_near(pressure_at(solver.as_mut(), 0.1, 0.0), 9810.0, 49.0);
    assert_near(
        pressure_at(solver.as_mut(), 0.65, 0.265),
        9810.0 * 0.735,
        150.0,
    );
}

#[test]
fn a_plate_thinner_than_a_spacing_holds_two_levels_apart() {
    let case = parse(
        TANK,
        &[
            TREATMENTS[1],
            "solid=[{ polygon = [[0.4, 0], [0.42, 0], [0.67, 1.5], [0.65, 1.5]] }]",
            "fill=[{ where = 'y < 0.3 or (y < 1 and x < 0.4 + y / 6)' }]",
        ],
    );
    let mut solver = solver(&case, &cpu());
    let behind = |flow: &Snapshot| {
        flow.positions
            .iter()
            .filter(|x| x.x > 0.41 + x.y / 6.0)
            .count()
    };
    let [start, end] = [0.0, 3.0].map(|time| advance(solver.as_mut(), time));
    assert_eq!((behind(&end), end.lost), (behind(&start), 0));
    assert_near(pressure_at(solver.as_mut(), 0.41, 0.1), 9810.0 * 0.9, 300.0);
    assert_near(
        pressure_at(solver.as_mut(), 0.445, 0.1),
        9810.0 * 0.2,
        300.0,
    );
}

#[test]
fn both_fluids_keep_their_volumes_beside_the_edge_of_a_thin_plate() {
    let case = with_air(&[
        "solid=[{ polygon = [[0.2, 0.5], [0.8, 0.7], [0.8, 0.72], [0.2, 0.52]] }]",
        "fill=[{ fractions = { air = '0.1 + 0.8 * x' } }]",
        "mixture.diameter=5e-3",
    ]);
    let mut solver = solver(&case, &cpu());
    let [start, end] = [0.0, 0.5].map(|time| advance(solver.as_mut(), time));
    for fluid in 0..2 {
        assert_near(volume(&end, fluid) / volume(&start, fluid), 1.0, 1e-5);
    }
}

#[test]
fn a_piston_raises_the_water_that_it_displaces() {
    for walls in TREATMENTS {
        let piston = "solid=[{ box = { min = [-0.5, -0.2], max = [0.1, 2] }, motion.shift = \
                      ['if(t < 4, 0.15 * (1 - cos(pi * t / 4)), 0.3)', 0] }]";
        let case = parse(TANK, &[walls, piston]);
        let flow = advance(solver(&case, &cpu()).as_mut(), 4.5);
        assert_eq!(flow.lost, 0);
        assert!(flow.positions.iter().all(|x| x.x > 0.4), "{walls}");
        assert_near(2.0 * centroid(&flow, 0).y, 0.9 / 0.6, 0.025);
    }
}

#[test]
fn a_turning_flap_carries_its_water_along() {
    let flap = "solid=[{ box = { min = [0.4, -0.3], max = [0.6, 1.9] }, motion = { pivot = [0.5, 0], \
                angle = '5 * (1 - cos(pi * t / 3))' } }]";
    let case = parse(TANK, &[flap, "fill.0.box.max=[0.4, 0.5]"]);
    let flow = advance(solver(&case, &cpu()).as_mut(), 3.0);
    let (slope, foot) = (
        10_f64.to_radians().tan(),
        0.5 - 0.1 / 10_f64.to_radians().cos(),
    );
    assert!(flow.positions.iter().all(|x| x.x < foot - slope * x.y));
    // The trapezium keeps its area of 0.2.
    let depth = (foot - (foot * foot - 0.4 * slope).sqrt()) / slope;
    let height = (foot * depth.powi(2) / 2.0 - slope * depth.powi(3) / 3.0) / 0.2;
    assert_near(centroid(&flow, 0).y, height, 0.008);
}

#[test]
fn a_drop_follows_a_changing_gravity() {
    let drop = "fill=[{ sphere = { centre = [0.5, 1], radius = 0.2 }, pressure = 0 }]";
    let gravity = "domain.gravity=['sin(2 * pi * t)', '-3 * t']";
    let case = parse(TANK, &[drop, gravity, "solver.reference_speed=2"]);
    let centre = centroid(&advance(solver(&case, &cpu()).as_mut(), 1.0), 0);
    assert_near(centre.x, 0.5 + 1.0 / (2.0 * PI), 0.002);
    assert_near(centre.y, 0.5, 0.003);
}

#[test]
fn the_wall_law_gives_back_the_friction_of_its_three_profiles() {
    let (friction, y): (f64, f64) = (0.2, 0.01);
    let profiles = [
        (1e-3, 0.0, y * friction / 1e-3),
        (1e-6, 0.0, (y * friction / 1e-6).ln() / 0.41 + 5.2),
        (1e-8, 2e-3, (y / 2e-3).ln() / 0.41 + 8.5),
    ];
    let flows = profiles.map(|(kinematic_viscosity, roughness, profile)| WallFlow {
        speed: friction * profile,
        distance: y,
        kinematic_viscosity,
        roughness,
    });
    let found = solver(&parse(TANK, &[]), &cpu()).friction_velocities(&flows);
    for found in <[f64; 3]>::try_from(found.unwrap()).unwrap() {
        assert_near(found / friction, 1.0, 2e-3);
    }
}
