//! The free energy against what is known exactly. The cases are in lattice units.

use super::*;

const DROP: &str = r#"format = 1
solver = { method = "lbm-colour", spacing = 1, time_step = 1, precision = "f64" }
domain = { min = [0, 0], max = [40, 40] }
lattice.tension = "free-energy"
time.end = 12000
fluids.water = { density = 1, viscosity = 0.05 }
fluids.oil = { density = 1, viscosity = 0.1 }
interface = [{ between = ["water", "oil"], tension = 0.04, contact_angle = 40 }]
fill = [{ fluid = "oil" }, { fluid = "water", sphere = { centre = [20.3, 0], radius = 12 } }]
boundary = [{ side = "y-", type = "slip", contact_angle = 90 }]
"#;

/// The flow at the start and at the end.
fn flows(settings: &[&str]) -> [Snapshot; 2] {
    let case = parse(DROP, settings);
    let mut solver = solver(&case, &cpu());
    [
        solver.snapshot().unwrap(),
        advance(solver.as_mut(), case.end_time),
    ]
}

fn water(flow: &Snapshot) -> f64 {
    let cells = flow.fractions[0]
        .iter()
        .zip(flow.compressions.as_ref().unwrap());
    cells.map(|(fraction, density)| fraction * density).sum()
}

fn top_speed(flow: &Snapshot) -> f64 {
    (flow.velocities.iter()).fold(0.0, |most, u| u.norm().max(most))
}

#[test]
fn half_a_drop_on_a_plane_of_symmetry_obeys_laplace_and_keeps_its_mass() {
    let [start, end] = flows(&[]);
    let radius = (2.0 * end.fractions[0].iter().sum::<f64>() / std::f64::consts::PI).sqrt();
    let jump = end.pressures[20] - end.pressures[40 * 40 - 1];
    assert_near(jump * radius / 0.04, 1.0, 0.02);
    assert_near(water(&end) / water(&start), 1.0, 1e-7);
}

#[test]
fn a_meniscus_between_two_grains_comes_to_rest() {
    let bridge = [
        "solid=[{sphere={centre=[20.3,3.1],radius=13}},{sphere={centre=[22.6,36.4],radius=14}}]",
        "fill.1={fluid='water',where='abs(x - 21) < 7'}",
    ];
    // In units of the tension over the viscosity.
    let left = |tension| top_speed(&flows(&[bridge[0], bridge[1], tension])[1]) * 0.05 / 0.04;
    let [free_energy, continuum] = [
        "lattice.tension=free-energy",
        "lattice.tension=continuum-force",
    ]
    .map(left);
    assert!(
        free_energy < 1e-5 && continuum > 1e-3,
        "{free_energy}, {continuum}"
    );
}

#[test]
fn unequal_densities_are_refused() {
    let case = parse(DROP, &["fluids.oil.density=0.8"]);
    let error = Setup::new(&case, Comm::alone()).err().unwrap().to_string();
    assert!(error.contains("fluids of one density"), "{error}");
}
