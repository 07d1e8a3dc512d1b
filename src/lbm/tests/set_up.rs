//! The time step, and what is refused or warned of.

use std::collections::HashSet;

use super::*;

use crate::base::Cell;
use crate::geometry::testing::{Stl, fence};
use crate::lbm::cells::stencil::{directions, plus};

const TANK: &str = r#"format = 1
solver = { method = "lbm-colour", spacing = "1 mm" }
domain = { min = [0, 0], max = [0.032, 0.032] }
time = { end = 1 }
fluids.oil = { density = 1000, viscosity = 0.01 }
fill = [{ fluid = "oil" }]
boundary = [{ side = "y+", type = "wall", velocity = [0.1, 0] }]
"#;

fn setup(settings: &[&str]) -> Setup {
    Setup::new(&parse(TANK, settings), Comm::alone()).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn assert_refused(settings: &[&str], parts: &[&str]) {
    let error = Setup::new(&parse(TANK, settings), Comm::alone())
        .err()
        .unwrap();
    let words = error.to_string().replace('│', " ");
    let words = words.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(error.exit_status(), 2);
    assert!(parts.iter().all(|part| words.contains(part)), "{words}");
}

#[test]
fn the_step_follows_the_mach_number_or_the_relaxation_time() {
    let step = |settings: &[&str]| setup(settings).units().time;
    let at_mach = 0.15 / 3_f64.sqrt() * 1e-3 / 0.1;
    assert_near(step(&[]), at_mach, 1e-12);
    assert_near(step(&["time.end=77"]), at_mach, 1e-12);
    assert_near(step(&["fluids.oil.viscosity=1"]), 1e-6 / 1e-3 / 6.0, 1e-12);
    assert_near(
        step(&["fluids.air={ density = 10, viscosity = 1e-4 }"]),
        at_mach / 10.0,
        1e-12,
    );
}

#[test]
fn a_coarse_lattice_is_told_the_spacing_that_would_do() {
    let warnings = setup(&["fluids.oil.viscosity=1e-3"]).warnings();
    assert!(
        warnings[0].contains("one cell is 100") && warnings[0].contains("0.0005 m"),
        "{warnings:?}"
    );
    assert!(
        setup(&["fluids.oil.viscosity=1e-3", "solver.spacing=0.0004"])
            .warnings()
            .is_empty()
    );
    assert_refused(
        &["fluids.oil.viscosity=1e-4"],
        &["one cell is 1000", "5e-5 m or less"],
    );
}

#[test]
fn what_the_lattice_cannot_run_is_refused() {
    assert_refused(
        &["solver.time_step=0.01"],
        &["Mach number of 1.73", "at most 0.000866 s"],
    );
    assert_refused(
        &["fill.0.where=y < 0.02"],
        &["nothing fills the cell at", "no shape"],
    );
    assert_refused(
        &["solid=[{ where = 'y < 1' }]"],
        &["solids cover the whole domain"],
    );
    assert_refused(
        &["solver.spacing=1e-7"],
        &["cells, which need", "would fit"],
    );
    assert_refused(
        &["fill.0.velocity=['sqrt(x - 0.01)', 0]"],
        &["`velocity` is NaN"],
    );
    let slit = "boundary=[{ side = 'x-', type = 'pressure', pressure = 0, where = 'y < 1e-4' }]";
    assert_refused(&[slit], &["opens no part of its side"]);
    let pulled = [
        "fluids.water={ density = 1000, viscosity = 0.01 }",
        "interface=[{ between = ['water', 'oil'], tension = 0.01, contact_angle = 60 }]",
        "boundary=[{ side = 'x-', type = 'slip' }]",
        "lattice.tension=perturbation",
    ];
    assert_refused(&pulled, &["cannot hold a contact angle on a slip wall"]);
    let speck = "solid=[{ sphere = { centre = [0.01, 0.01], radius = 1e-4 } }]";
    assert!(setup(&[speck]).warnings()[0].contains("`solid.0` covers no cell"));
}

#[test]
fn samples_fall_on_the_nearest_step() {
    let case = parse(TANK, &["solver.time_step=0.001"]);
    let mut solver = solver(&case, &cpu());
    for (time, steps) in [(0.0004, 0), (0.0106, 11), (0.0114, 11), (0.4, 400)] {
        assert_eq!(advance(solver.as_mut(), time).time, time);
        assert_eq!(solver.progress().steps, steps);
    }
}

#[test]
fn a_run_that_diverges_names_the_time_the_place_and_the_cause() {
    let case = parse(
        TANK,
        &["solver.reference_speed=0.001", "fluids.oil.viscosity=1e-3"],
    );
    let mut solver = solver(&case, &cpu());
    let error = (0..100).find_map(|_| solver.step(1e3).err()).unwrap();
    let message = error.to_string();
    assert_eq!(error.exit_status(), 3);
    assert!(
        ["at t = ", "0.0315) m", "reference_speed"]
            .iter()
            .all(|part| message.contains(part)),
        "{message}"
    );
}

#[test]
fn no_link_passes_through_an_inclined_sheet() {
    let sheet = Stl::of(&fence(&[[-0.01, -0.0065], [0.04, 0.0435]]));
    let wall = format!(
        "boundary=[{{ type = 'wall', {} }}]",
        sheet.key("section = 'z'")
    );
    let own = setup(&[&wall]).own;
    let cells: HashSet<_> = (0..own.len()).map(|index| own.cell(index)).collect();
    let is_over = |cell: &Cell| cell[1] - cell[0] > 3;
    assert!(cells.len() > 950 && cells.iter().any(is_over));
    for cell in &cells {
        let linked = directions(2).iter().map(|&step| plus(*cell, step));
        assert!(
            linked
                .filter(|other| cells.contains(other))
                .all(|other| is_over(&other) == is_over(cell))
        );
    }
}

#[test]
fn a_lattice_opens_a_patch_only_on_a_side() {
    let outlet = |x: f64| {
        let sheet = Stl::of(&fence(&[[x, 0.01], [x, 0.02]]));
        let entry = format!(
            "boundary=[{{ type = 'pressure', pressure = 0, {} }}]",
            sheet.key("section = 'z'")
        );
        Case::parse("case.toml", TANK, &[entry])
    };
    let on_side = Setup::new(&outlet(0.032).unwrap(), Comm::alone()).unwrap();
    assert_near(on_side.open_areas[0], 0.01, 1e-9);
    assert!(
        outlet(0.02)
            .unwrap_err()
            .to_string()
            .contains("lbm-colour cannot do")
    );
}
