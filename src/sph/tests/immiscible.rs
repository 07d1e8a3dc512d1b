//! The terms of `sph-immiscible` that the validation suite does not isolate.

use super::*;

/// Water under oil in a closed metre square.
const BOX: &str = r#"format = 1
solver = { method = "sph-immiscible", spacing = 0.025 }
domain = { min = [-0.5, -0.5], max = [0.5, 0.5] }
time = { end = 1 }
fluids.water = { density = 1000, viscosity = 20 }
fluids.oil = { density = 800, viscosity = 20 }
fill = [{ fluid = "oil" }, { fluid = "water", where = "y < 0" }]
"#;

fn flow_at(time: f64, settings: &[&str]) -> Snapshot {
    advance(solver(&parse(BOX, settings), &cpu()).as_mut(), time)
}

fn pressure_near(flow: &Snapshot, x: f64, y: f64) -> f64 {
    flow.pressures[nearest(flow, x, y)]
}

#[test]
fn layers_stay_still_and_hydrostatic_while_the_summed_density_takes_over() {
    for density in [800.0, 10.0] {
        let oil = format!("fluids.oil={{ density = {density}, viscosity = 0.1 }}");
        let case = parse(
            BOX,
            &["domain.gravity=[0, -10]", "solver.spacing=0.05", &oil],
        );
        let mut solver = solver(&case, &cpu());
        let mut flow = Snapshot::default();
        for step in 1..=10 {
            flow = advance(solver.as_mut(), 0.1 * f64::from(step));
            assert!(
                top_speed(&flow) < 0.02 * 10_f64.sqrt(),
                "{}",
                top_speed(&flow)
            );
        }
        let weight = pressure_near(&flow, 0.0, -0.375) - pressure_near(&flow, 0.0, 0.375);
        assert_near(weight / (3.75 * (1000.0 + density)), 1.0, 0.02);
    }
}

#[test]
fn a_rising_pressure_packs_the_particles_as_taits_law_says() {
    let case = parse(
        BOX,
        &[
            "solver.sound_speed=10",
            "domain.periodic=['y']",
            "domain.min=[-0.5, 0.25]",
            "boundary=[{ side = 'x-', type = 'pressure', pressure = 'min(t, 1) * 5000', fluid = 'oil' }]",
        ],
    );
    let flow = advance(solver(&case, &cpu()).as_mut(), 4.0);
    // A tent of unit area does not care where the particles' columns fall.
    let tent = |place: &Vector| (1.0 - (place.x - 0.1).abs() / 0.3).max(0.0) / (0.3 * 0.25);
    let concentration = flow.positions.iter().map(tent).sum::<f64>() * flow.element_volume;
    let expected = (1.0 + 7.0 * 5000.0 / 1e5_f64).powf(1.0 / 7.0);
    assert_near(concentration, expected, 0.003);
}

#[test]
fn a_jump_in_viscosity_does_not_resist_a_rigid_rotation() {
    let spin = "velocity = ['-y', 'x']";
    let fills = format!(
        "fill=[{{ fluid = 'oil', {spin} }}, \
         {{ fluid = 'water', sphere = {{ centre = [0, 0], radius = 0.2 }}, {spin} }}]"
    );
    let wall = format!("solid=[{{ where = 'x^2 + y^2 > 0.45^2', {spin} }}]");
    let flow = flow_at(1.0, &[&fills, &wall, "fluids.water.viscosity=200"]);
    let drop = (0..flow.positions.len()).filter(|&i| flow.fractions[0][i] > 0.5);
    let (mut turning, mut inertia) = (0.0, 0.0);
    for (x, v) in drop.map(|i| (flow.positions[i], flow.velocities[i])) {
        turning += x.cross(&v).z;
        inertia += x.norm_squared();
    }
    assert_near(turning / inertia, 1.0, 0.05);
}

#[test]
fn the_jumps_of_three_fluids_add_up_and_each_keeps_its_particles() {
    let flow = flow_at(
        1.2,
        &[
            "solver.spacing=0.0125",
            "fluids.gas={ density = 500, viscosity = 20 }",
            "interface=[{ between = ['gas', 'water'], tension = 30 }, \
                        { between = ['water', 'oil'], tension = 70 }]",
            "fill=[{ fluid = 'oil' }, { fluid = 'water', where = 'x^2 + y^2 < 0.35^2' }, \
                   { fluid = 'gas', where = 'x^2 + y^2 < 0.15^2' }]",
        ],
    );
    let ring = |radius: f64| {
        let places = (0..24).map(|step| (f64::from(step) * 0.2618).sin_cos());
        places
            .map(|(y, x)| pressure_near(&flow, radius * x, radius * y))
            .sum::<f64>()
            / 24.0
    };
    assert_near(ring(0.05) - ring(0.25), 200.0, 10.0);
    assert_near(ring(0.25) - ring(0.45), 200.0, 10.0);
    assert_near(volume(&flow, 2), std::f64::consts::PI * 0.15 * 0.15, 1e-3);
}

#[test]
fn an_angle_counts_through_the_first_fluid_and_a_wall_may_have_its_own() {
    // The water climbs the side walls if it wets them.
    let rise = |settings: &[&str]| {
        let flow = flow_at(1.5, settings);
        let level = |x: f64| {
            let column = flow.positions.iter().zip(&flow.fractions[0]);
            let water = column.filter(|(place, share)| (place.x - x).abs() < 0.04 && **share > 0.5);
            water.map(|(place, _)| place.y).fold(-1.0, f64::max)
        };
        [-0.47, 0.47].map(|x| level(x) - level(0.0))
    };
    let pair =
        |fluids| format!("interface=[{{ between = {fluids}, tension = 200, contact_angle = 45 }}]");
    let wetting = rise(&[&pair("['water', 'oil']")]);
    assert!(wetting.iter().all(|&rise| rise > 0.1), "{wetting:?}");
    let own_wall = "boundary=[{ side = 'x+', type = 'wall', contact_angle = 135 }]";
    let [left, right] = rise(&[&pair("['oil', 'water']"), own_wall]);
    assert!(left < -0.1 && right > 0.1, "{left} {right}");
}

#[test]
fn what_a_particle_cannot_hold_or_do_is_refused() {
    for (setting, cause) in [
        ("fill=[{ fractions = { oil = 0.3 } }]", "holds only one"),
        (
            "solver.turbulence=k-epsilon",
            "sph-immiscible does not have",
        ),
    ] {
        let error = Case::parse("box", BOX, &[setting.into()]).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
