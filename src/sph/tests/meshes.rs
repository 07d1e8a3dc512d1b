//! STL walls, floods, patches and tailwaters, against exact solutions.

use super::*;
use crate::case::Sampling;
use crate::geometry::testing::{Stl, fence};

fn sheet(line: &[[f64; 2]]) -> (Stl, String) {
    let file = Stl::of(&fence(line));
    let key = file.key("section = 'z'");
    (file, key)
}

#[test]
fn a_flood_stops_at_its_level_and_at_sheets_through_the_cell_centres() {
    let (_file, weir) = sheet(&[[0.525, -1.0], [0.525, 0.8]]);
    let weir = format!("solid=[{{ {weir} }}]");
    for (level, area) in [(0.7, 0.525 * 0.7), (0.9, 0.9)] {
        let flood = format!("fill=[{{ flood = {{ from = [0.1, 0.1], level = {level} }} }}]");
        let case = parse(TANK, &[TREATMENTS[1], &weir, &flood]);
        let start = setup(&case).snapshot(&case);
        assert_near(volume(&start, 0), area, 0.026 * 0.7);
        for (place, pressure) in start.positions.iter().zip(&start.pressures) {
            assert!(place.y > 0.8 || (place.x - 0.525).abs() > 0.01);
            assert!(level > 0.8 || place.x < 0.525);
            assert_near(*pressure, 9810.0 * (level - place.y), 1.0);
        }
    }
}

#[test]
fn a_flood_stops_at_a_gate_and_needs_room_to_start() {
    let gate = "solid=[{ box = { min = [0, 0], max = [0.2, 2] }, motion.shift = ['0.4 + t', 0] }]";
    let case = parse(
        TANK,
        &[gate, "fill=[{ flood = { from = [0.1, 0.1], level = 1 } }]"],
    );
    assert_near(volume(&setup(&case).snapshot(&case), 0), 0.4, 1e-9);
    for (from, problem) in [
        ("[0.5, 0.1]", "no room"),
        ("[0.1, 1.5]", "above"),
        ("[9, 0]", "outside"),
    ] {
        let settings = [
            gate.into(),
            format!("fill=[{{ flood = {{ from = {from}, level = 1 }} }}]"),
        ];
        let error = Case::parse("case.toml", TANK, &settings)
            .unwrap_err()
            .to_string();
        assert!(error.contains(problem), "{error}");
    }
}

#[test]
fn water_dropped_into_a_trough_of_sheets_stays_there() {
    let (_file, trough) = sheet(&[[-0.1, 1.5], [0.43, 0.3], [0.6, 0.35], [1.1, 1.5]]);
    let (trough, drop) = (
        format!("solid=[{{ {trough} }}]"),
        "fill.0.box={ min = [0.3, 1.2], max = [0.7, 1.8] }",
    );
    for walls in TREATMENTS {
        let case = parse(TANK, &[walls, &trough, drop]);
        let flow = advance(solver(&case, &cpu()).as_mut(), 1.5);
        assert_eq!((flow.positions.len(), flow.lost), (96, 0));
        assert!(flow.positions.iter().all(|place| place.y > 0.3), "{walls}");
    }
}

#[test]
fn a_moving_sheet_pushes_its_water_before_it() {
    let (_file, paddle) = sheet(&[[0.125, -1.0], [0.125, 3.0]]);
    let paddle = format!("solid=[{{ {paddle}, motion.shift = ['0.1 * t * t', 0] }}]");
    let flood = "fill=[{ flood = { from = [0.5, 0.1], level = 0.5 } }]";
    let case = parse(TANK, &[TREATMENTS[0], &paddle, flood]);
    let flow = advance(solver(&case, &cpu()).as_mut(), 1.5);
    assert_eq!((flow.positions.len(), flow.lost), (160, 0));
    assert!(flow.positions.iter().all(|place| place.x > 0.425));
}

#[test]
fn an_inclined_inlet_gives_its_discharge_along_its_normal() {
    let (_file, nozzle) = sheet(&[[0.3, 1.0], [0.7, 1.3]]);
    let slot = "box = { min = [1.2, 0.5], max = [1.2, 1] }, inward = [-1, 0.3]";
    let corner = "polygon = [[0, 0.5], [0, 0], [0.5, 0]]";
    for (patch, normal, length) in [
        (format!("{nozzle}, inward = [0, 1]"), [-0.6, 0.8], 0.5),
        (corner.into(), [0.5_f64.sqrt(); 2], 0.5_f64.sqrt()),
        (slot.into(), [-1.0, 0.0], 0.5),
    ] {
        let inlet = format!("boundary=[{{ type = 'discharge', discharge = 0.5, {patch} }}]");
        let case = parse(
            TANK,
            &[
                TREATMENTS[0],
                &inlet,
                "fill=[]",
                "domain={ min = [0, 0], max = [2, 2] }",
            ],
        );
        let flow = advance(solver(&case, &cpu()).as_mut(), 0.35);
        assert_near(flow.inflow[0], 0.175, 0.006);
        assert_eq!((flow.outflow[0], flow.lost), (0.0, 0));
        let mean = flow.velocities.iter().sum::<Vector>() / flow.velocities.len() as f64;
        let expected = Vector::new(normal[0], normal[1], 0.0) * 0.5 / length;
        assert!((mean - expected).norm() < 0.1 * expected.norm(), "{mean:?}");
    }
}

#[test]
fn a_tank_follows_its_tailwater_up_and_down() {
    let (_file, slant) = sheet(&[[0.6, -0.1], [1.4, 2.1]]);
    for place in ["side = 'x+'".into(), format!("{slant}, inward = [-1, 0]")] {
        let level = "'0.5 + 0.2 * sin(pi * min(t, 9) / 6)'";
        let outlet = format!("boundary=[{{ type = 'pressure', level = {level}, {place} }}]");
        let flood = "fill=[{ flood = { from = [0.1, 0.1], level = 0.5 } }]";
        let case = parse(TANK, &[TREATMENTS[0], &outlet, flood]);
        let mut solver = solver(&case, &cpu());
        for (time, level) in [(3.0, 0.7), (9.0, 0.3)] {
            assert_eq!(advance(solver.as_mut(), time).lost, 0);
            let bed = solver
                .sample(&[Vector::new(0.3, 0.1, 0.0)], Sampling::Kernel)
                .unwrap();
            assert_near(0.1 + bed[0].pressure / 9810.0, level, 0.04);
        }
    }
}

#[test]
fn air_lies_over_a_tailwater() {
    let fills = "fill=[{ fluid = 'air' }]";
    let case = with_air(&[
        fills,
        "boundary=[{ side = 'x+', type = 'pressure', level = 0.5 }]",
    ]);
    let open_boundaries = setup(&case).open_boundaries;
    for (face, values) in open_boundaries.faces.iter().zip(
        open_boundaries
            .values(&case, 0.0, &Default::default())
            .unwrap(),
    ) {
        let y = face.position.y;
        assert_eq!(values.composition, f64::from(y > 0.5));
        assert_near(
            values.pressure,
            9.81 * (1.23 * (2.0 - y.max(0.5)) + 1000.0 * (0.5 - y).max(0.0)),
            1e-6,
        );
    }
}

#[test]
fn the_sound_speed_allows_for_a_late_flood_peak() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "0,0.1\n500,0.1\n600,40\n700,0.1\n").unwrap();
    let inlet = format!(
        "boundary=[{{ side = 'x-', type = 'discharge', discharge.file = {:?} }}]",
        file.path()
    );
    assert!(setup(&parse(TANK, &[&inlet])).reference_speed > 20.0);
}
