//! Open boundaries at a low viscosity. The cases are in lattice units.

use super::*;

/// A slot in a plate near the inlet, at a cell Reynolds number of 28.
const SLOT: &str = r#"format = 1
solver = { method = "lbm-colour", spacing = 1, time_step = 1, precision = "f64" }
domain = { min = [0, 0], max = [24, 40] }
time.end = 3000
fluids.water = { density = 1, viscosity = 0.003 }
fill = [{ fluid = "water" }]
solid = [{ where = "x > 8 and x < 16 and abs(y - 29) > 4" }]
boundary = [{ side = "x-", type = "pressure", pressure = 0.0036 }, { side = "x+", type = "pressure", pressure = 0 }]
"#;

fn top_speed(settings: &[&str]) -> f64 {
    let case = parse(SLOT, settings);
    let flow = advance(solver(&case, &cpu()).as_mut(), case.end_time);
    (flow.velocities.iter()).fold(0.0, |most, u| u.norm().max(most))
}

#[test]
fn a_jet_between_two_pressures_has_bernoullis_speed() {
    let in_3d = [
        "solver.precision=f32",
        "domain={min=[0,0,0],max=[24,40,40]}",
        "solid.0.where=x > 8 and x < 16 and (y - 30)^2 + (z - 26)^2 > 81",
    ];
    for settings in [&[][..], &in_3d, &["solver.method=lbm-phase-field"]] {
        // The static pressure holds in the inflow, whose speed adds a little.
        assert_near(top_speed(settings) / 0.0072_f64.sqrt(), 1.1, 0.1);
    }
}

#[test]
fn a_jet_can_be_drawn_out_at_a_given_velocity() {
    let ends = "boundary=[{side='x-',type='pressure',pressure=0},{side='x+',type='velocity',velocity=[0.014,0]}]";
    let speed = top_speed(&[
        ends,
        "time.end=12000",
        "domain.max.0=40",
        "solver.reference_speed=0.09",
    ]);
    // The slot is a fifth of the width, and the jet contracts.
    assert_near(speed / 0.07, 1.3, 0.3);
}

#[test]
fn a_developed_inflow_keeps_its_static_pressure() {
    // The dynamic pressure on the axis is 1.5 times the whole drop.
    let settings = [
        "solid=[]",
        "domain.max=[16,16]",
        "fluids.water.viscosity=0.02",
        "boundary.0.pressure=0.0003",
        "time.end=14000",
    ];
    assert_near(
        top_speed(&settings) / (0.03 * (1.0 - 1.0 / 256.0)),
        1.0,
        0.01,
    );
}
