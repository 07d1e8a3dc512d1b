//! Each term and boundary against what is known exactly. The cases are in lattice units.

use std::f64::consts::PI;

use super::*;
use crate::base::Vector;

const ONE_FLUID: &str = r#"format = 1
solver = { method = "lbm-colour", spacing = 1, time_step = 1, precision = "f64" }
domain = { min = [0, 0], max = [24, 24], periodic = ["x", "y"] }
time = { end = 4000 }
fluids.oil = { density = 1, viscosity = 0.1 }
fill = [{ fluid = "oil" }]
"#;

const TWO_FLUIDS: &str = r#"format = 1
solver = { method = "lbm-colour", spacing = 1, time_step = 1, precision = "f64" }
domain = { min = [0, 0], max = [48, 48], periodic = ["x", "y"] }
time = { end = 3000 }
fluids.heavy = { density = 10, viscosity = 1 }
fluids.light = { density = 1, viscosity = 0.1 }
interface = [{ between = ["heavy", "light"], tension = 0.005 }]
fill = [{ fluid = "light" }, { fluid = "heavy", sphere = { centre = [24, 24], radius = 14 } }]
"#;

fn final_flow(text: &str, settings: &[&str]) -> Snapshot {
    let case = parse(text, settings);
    advance(solver(&case, &cpu()).as_mut(), case.end_time)
}

fn volume(flow: &Snapshot, fluid: usize) -> f64 {
    let cells = flow.fractions[fluid]
        .iter()
        .zip(flow.compressions.as_ref().unwrap());
    cells
        .map(|(fraction, compression)| fraction * compression)
        .sum()
}

fn max_magnitude(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |most, value| {
        assert!(value.is_finite());
        value.abs().max(most)
    })
}

fn pressure_in(flow: &Snapshot, fluid: usize) -> f64 {
    let cells = flow.fractions[fluid].iter().zip(&flow.pressures);
    let pure: Vec<_> = cells.filter(|(fraction, _)| **fraction > 0.999).collect();
    pure.iter().map(|(_, pressure)| **pressure).sum::<f64>() / pure.len() as f64
}

#[test]
fn permeability_does_not_depend_on_viscosity() {
    let permeability = |viscosity: f64, collision: &str| {
        let settings = [
            "solid=[{ sphere = { centre = [12, 12], radius = 7.57 } }]".into(),
            "domain.gravity=[1e-8, 0]".into(),
            format!("fluids.oil.viscosity={viscosity}"),
            format!("time.end={}", 800.0 / viscosity),
            format!("lattice.collision={collision}"),
        ];
        let flow = final_flow(ONE_FLUID, &settings.each_ref().map(String::as_str));
        viscosity * flow.velocities.iter().map(|u| u.x).sum::<f64>() / (24.0 * 24.0 * 1e-8)
    };
    let [thin, thick] = [0.02, 1.0].map(|viscosity| permeability(viscosity, "mrt"));
    assert_near(thin / thick, 1.0, 2e-3);
    // Sangani and Acrivos (1982): a drag of 102.9 and 532.6 at solid fractions of 0.3 and 0.5.
    assert!(
        (24.0 * 24.0 / 130.0..24.0 * 24.0 / 102.9).contains(&thick),
        "{thick}"
    );
    assert!(permeability(1.0, "bgk") > 1.2 * thick);
}

#[test]
fn a_uniform_stream_crosses_a_density_jump_unchanged() {
    let settings = [
        "domain.max=[48, 1]",
        "fluids.heavy={ density = 1000, viscosity = 100 }",
        "fill=[{ fluid = 'light', velocity = [0, 1e-3] }, \
         { fluid = 'heavy', where = 'abs(x - 24.3) < 12', velocity = [0, 1e-3] }]",
        "time.end=20000",
    ];
    let flow = final_flow(TWO_FLUIDS, &settings);
    assert!(max_magnitude(flow.velocities.iter().map(|u| u.y / 1e-3 - 1.0)) < 1e-3);
}

#[test]
fn a_heavy_drop_keeps_its_speed_its_volume_and_its_bounds() {
    let moving = [
        "fill.0.velocity=[0.012, 0.006]",
        "fill.1.velocity=[0.012, 0.006]",
        "time.end=8000",
    ];
    let case = parse(TWO_FLUIDS, &moving);
    let mut solver = solver(&case, &cpu());
    let (start, end) = (
        solver.snapshot().unwrap(),
        advance(solver.as_mut(), case.end_time),
    );
    for fluid in 0..2 {
        assert_near(volume(&end, fluid) / volume(&start, fluid), 1.0, 1e-12);
    }
    let (before, after) = (&start.fractions[0], &end.fractions[0]);
    assert!(
        after
            .iter()
            .all(|fraction| (-1e-6..1.0 + 1e-6).contains(fraction))
    );
    // It has gone round twice and once, and a slip of a cell would change a fraction by 0.3.
    assert!(max_magnitude(before.iter().zip(after).map(|(a, b)| a - b)) < 0.3);
}

#[test]
fn both_tension_models_obey_laplace_and_the_continuum_force_has_weaker_spurious_currents() {
    let [force, perturbation] = ["continuum-force", "perturbation"].map(|model| {
        let flow = final_flow(
            TWO_FLUIDS,
            &[&format!("lattice.tension={model}"), "time.end=6000"],
        );
        let radius = (volume(&flow, 0) / PI).sqrt();
        assert_near(
            (pressure_in(&flow, 0) - pressure_in(&flow, 1)) * radius / 0.005,
            1.0,
            0.03,
        );
        max_magnitude(flow.velocities.iter().map(Vector::norm))
    });
    assert!(force < 0.1 * perturbation, "{force} {perturbation}");
}

#[test]
fn four_fluids_each_hold_their_own_pressure() {
    let settings = [
        "fluids.oil={ density = 3, viscosity = 0.3 }",
        "fluids.gas={ density = 0.5, viscosity = 0.05 }",
        "domain.max=[132, 44]",
        "interface=[{ between = ['heavy', 'light'], tension = 0.004 }, \
         { between = ['light', 'oil'], tension = 0.002 }, { between = ['gas', 'light'], tension = 0.001 }, \
         { between = ['gas', 'oil'], tension = 0.002 }, { between = ['heavy', 'oil'], tension = 0.004 }, \
         { between = ['gas', 'heavy'], tension = 0.004 }]",
        "fill=[{ fluid = 'light' }, { fluid = 'heavy', sphere = { centre = [22, 22], radius = 14 } }, \
         { fluid = 'oil', sphere = { centre = [66, 22], radius = 14 } }, \
         { fluid = 'gas', sphere = { centre = [110, 22], radius = 14 } }]",
        "time.end=10000",
    ];
    let flow = final_flow(TWO_FLUIDS, &settings);
    for (fluid, tension) in [(0, 0.004), (2, 0.002), (3, 0.001)] {
        let radius = (volume(&flow, fluid) / PI).sqrt();
        assert_near(radius, 14.0, 0.05);
        let jump = pressure_in(&flow, fluid) - pressure_in(&flow, 1);
        assert_near(jump * radius / tension, 1.0, 0.04);
    }
}

#[test]
#[ignore = "compiles many programs"]
fn each_viscosity_average_gives_its_own_resistance_to_shear() {
    let (densities, viscosities) = ([10.0, 1.0], [0.5_f64, 0.05]);
    type Average = fn([f64; 2], [f64; 2], [f64; 2]) -> f64;
    let averages: [(&str, Average); 6] = [
        ("bounded-harmonic", |_, f, nu| {
            (1.0 / (f[0] / (10.0 * nu[0]) + f[1] / nu[1]) / (10.0 * f[0] + f[1])).max(nu[1])
        }),
        ("kinematic-harmonic", |m, _, nu| {
            1.0 / (m[0] / nu[0] + m[1] / nu[1])
        }),
        ("harmonic", |_, f, nu| {
            1.0 / (f[0] / (10.0 * nu[0]) + f[1] / nu[1]) / (10.0 * f[0] + f[1])
        }),
        ("arithmetic", |m, _, nu| m[0] * nu[0] + m[1] * nu[1]),
        ("geometric", |m, _, nu| nu[0].powf(m[0]) * nu[1].powf(m[1])),
        ("dominant", |m, _, nu| nu[usize::from(m[1] > m[0])]),
    ];
    for (name, average) in averages {
        let settings = [
            "domain={ min = [0, 0], max = [24, 1], periodic = ['y'] }",
            "fluids={ heavy = { density = 10, viscosity = 5 }, light = { density = 1, viscosity = 0.05 } }",
            "interface.0.tension=0",
            "fill=[{ fluid = 'light' }, { fluid = 'heavy', where = 'x < 12' }]",
            "boundary=[{ side = 'x+', type = 'wall', velocity = [0, 1e-3] }]",
            "time.end=8000",
            &format!("lattice.viscosity_average={name}"),
        ];
        let flow = final_flow(TWO_FLUIDS, &settings);
        let compliance = |&heavy: &f64| {
            let masses = [heavy * densities[0], (1.0 - heavy) * densities[1]];
            let density = masses[0] + masses[1];
            1.0 / (density
                * average(
                    masses.map(|m| m / density),
                    [heavy, 1.0 - heavy],
                    viscosities,
                ))
        };
        let stress = viscosities[1] * (flow.velocities[23].y - flow.velocities[22].y);
        let expected = 1e-3 / flow.fractions[0].iter().map(compliance).sum::<f64>();
        assert_near(stress / expected, 1.0, 0.025);
    }
}

#[test]
fn layers_under_a_pressure_boundary_stay_still_at_their_hydrostatic_pressure() {
    let settings = [
        "domain={ min = [0, 0], max = [8, 48], gravity = [0, -1e-5] }",
        "fill=[{ fluid = 'light' }, { fluid = 'heavy', where = 'y < 24' }]",
        "boundary=[{ side = 'y+', type = 'pressure', pressure = 0.5, fluid = 'light' }]",
        "time.end=6000",
    ];
    let flow = final_flow(TWO_FLUIDS, &settings);
    assert!(max_magnitude(flow.velocities.iter().map(Vector::norm)) < 1e-6);
    let bottom = 1e-5 * (24.0 + 10.0 * 23.5);
    assert_near(flow.pressures[0] - 0.5, bottom, 0.005 * bottom);
}

#[test]
fn a_discharge_enters_exactly_through_any_side() {
    for (inlet, outlet) in [("x-", "x+"), ("y+", "y-")] {
        let boundaries = format!(
            "boundary=[{{ side = '{inlet}', type = 'discharge', discharge = 0.1, where = 'x + y > 30 || x + y < 18', \
             fractions = {{ heavy = 0.25 }} }}, {{ side = '{outlet}', type = 'pressure', pressure = 0, fluid = 'light' }}]"
        );
        let case = parse(TWO_FLUIDS, &["domain.periodic=[]", &boundaries]);
        let mut solver = solver(&case, &cpu());
        let (start, end) = (
            solver.snapshot().unwrap(),
            advance(solver.as_mut(), case.end_time),
        );
        assert_near(end.inflow[0], 0.025 * case.end_time, 0.02);
        for fluid in 0..2 {
            let gained = volume(&end, fluid) - volume(&start, fluid);
            assert_near(gained, end.inflow[fluid] - end.outflow[fluid], 1e-6);
        }
    }
}

#[test]
fn two_pressures_drive_the_exact_parabola() {
    let settings = [
        "domain.periodic=[]",
        "boundary=[{ side = 'y+', type = 'pressure', pressure = 1e-4 }, { side = 'y-', type = 'pressure', pressure = 0 }]",
        "time.end=10000",
    ];
    let flow = final_flow(ONE_FLUID, &settings);
    let exact = |x: f64| -1e-4 / 24.0 / 0.2 * x * (24.0 - x);
    let cells = flow.positions.iter().zip(&flow.velocities);
    let errors = cells.map(|(place, u)| (u - exact(place.x) * Vector::y()).norm());
    assert!(max_magnitude(errors) < 2e-3 * exact(12.0).abs());
}

#[test]
fn a_staircase_slip_wall_drags_far_less_than_a_no_slip_wall() {
    let speed_left = |kind: &str| {
        let solid =
            format!("solid=[{{ where = 'sin(2*pi*(2*y - x)/48) > 0.5', type = '{kind}' }}]");
        let settings = [
            &solid,
            "domain.max=[48, 24]",
            "fill.0.velocity=[0.02, 0.01]",
            "time.end=1000",
        ];
        let flow = final_flow(ONE_FLUID, &settings);
        flow.velocities.iter().map(|u| u.x).sum::<f64>() / flow.velocities.len() as f64 / 0.02
    };
    let (slip, wall) = (speed_left("slip"), speed_left("wall"));
    assert!((0.25..1.0).contains(&slip) && wall < 0.02, "{slip} {wall}");
}

#[test]
fn a_lid_and_a_spinning_disc_keep_the_mass_at_their_corners() {
    let settings = [
        "domain.periodic=[]",
        "boundary=[{ side = 'y+', type = 'wall', velocity = ['0.002*x', 0] }]",
        "solid=[{ sphere = { centre = [10.3, 9.1], radius = 5 }, velocity = ['0.005*(9.1 - y)', '0.005*(x - 10.3)'] }]",
    ];
    let flow = final_flow(ONE_FLUID, &settings);
    assert!(max_magnitude(flow.velocities.iter().map(Vector::norm)) > 0.02);
    assert_near(volume(&flow, 0) / flow.positions.len() as f64, 1.0, 1e-13);
}

#[test]
fn slip_sides_are_planes_of_symmetry_even_where_a_contact_line_crosses_them() {
    let on_floor = |floor: &str, domain: &str, sides: &str| {
        let settings = [
            &format!("domain={{ max = [12, 14, 12], {domain} }}"),
            "fill.1.sphere={ centre = [0, 4, 0], radius = 7 }",
            "interface.0.contact_angle=140",
            &format!("boundary=[{sides}]"),
            floor,
            "time.end=300",
        ];
        let flow = final_flow(TWO_FLUIDS, &settings);
        let cells = flow.positions.iter().zip(&flow.fractions[0]);
        let quarter = cells.filter(|(place, _)| place.x > 0.0 && place.z > 0.0);
        quarter.map(|(_, fraction)| *fraction).collect::<Vec<_>>()
    };
    let mirrors = "{ side = 'x-', type = 'slip', contact_angle = 90 }, \
                   { side = 'z-', type = 'slip', contact_angle = 90 }";
    for floor in ["solid=[]", "solid=[{ where = 'y < 2' }]"] {
        let whole = on_floor(floor, "min = [-12, 0, -12]", "");
        let quarter = on_floor(floor, "min = [0, 0, 0]", mirrors);
        assert!(max_magnitude(whole.iter().zip(quarter).map(|(a, b)| a - b)) < 0.01);
    }
}
