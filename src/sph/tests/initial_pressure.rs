//! Each body of fluid starts at its own hydrostatic pressure, and a bad start is named as one.

use super::*;

const SKY: &str = "{ side = 'y+', type = 'pressure', pressure = 0, fluid = 'air' }";

fn start(case: &Case) -> Snapshot {
    setup(case).snapshot(case)
}

#[test]
fn the_air_behind_a_gate_starts_as_air() {
    let case = with_air(&[
        "solid=[{ box = { min = [0.5, 0.2], max = [0.6, 2] } }]",
        "fill=[{ fluid = 'air' }, { fluid = 'water', where = 'x < 0.5 and y < 1.5' }]",
        &format!("boundary=[{SKY}]"),
    ]);
    let flow = start(&case);
    for (index, place) in flow.positions.iter().enumerate() {
        let depth = flow.fractions[0][index] * (1.5 - place.y);
        let exact = 9.81 * (1000.0 * depth + 1.23 * (2.0 - place.y - depth));
        assert_near(flow.pressures[index], exact, 1.0);
    }
}

#[test]
fn a_sheet_under_a_tilted_gravity_bears_only_its_weight_across_the_bed() {
    let domain = "domain={ min = [0, 0], max = [8, 1], gravity = [7.66, -6.128] }";
    let sheet = "{ fluid = 'water', where = 'y < 0.5', velocity = [5, 0] }";
    for case in [
        parse(TANK, &[domain, &format!("fill=[{sheet}]")]),
        with_air(&[
            domain,
            &format!("fill=[{{ fluid = 'air' }}, {sheet}]"),
            &format!("boundary=[{SKY}]"),
        ]),
    ] {
        let flow = start(&case);
        for (place, pressure) in flow.positions.iter().zip(&flow.pressures) {
            // A column of air along the whole chute weighs 75 Pa.
            assert_near(*pressure, 6128.0 * (0.5 - place.y).max(0.0), 80.0);
        }
    }
}

#[test]
fn two_pools_start_at_their_own_depths_whichever_way_gravity_points() {
    for (gravity, x) in [("[-9.81, 0]", "x"), ("[9.81, 0]", "(1 - x)")] {
        let case = parse(
            TANK,
            &[
                &format!("domain.gravity={gravity}"),
                "solid=[{ box = { min = [0, 0.9], max = [1, 1.1] } }]",
                &format!("fill=[{{ where = '{x} < if(y < 1, 0.8, 0.3)' }}]"),
            ],
        );
        let flow = start(&case);
        for (place, pressure) in flow.positions.iter().zip(&flow.pressures) {
            let height = if x == "x" { place.x } else { 1.0 - place.x };
            let level = if place.y < 1.0 { 0.8 } else { 0.3 };
            assert_near(*pressure, 9810.0 * (level - height), 1.0);
        }
    }
}

#[test]
fn a_tailwater_runs_into_a_basin_of_air_as_a_dam_break_does() {
    let case = with_air(&[
        "solver.spacing=0.025",
        "domain.max=[1.2, 0.6]",
        "fill=[{ fluid = 'air' }]",
        &format!("boundary=[{SKY}, {{ side = 'x+', type = 'pressure', level = 0.1 }}]"),
    ]);
    let flow = advance(solver(&case, &cpu()).as_mut(), 1.0);
    // Between Ritter's (1892) discharge and that of an orifice without contraction.
    let share = volume(&flow, 0) / (0.1 * (9.81_f64 * 0.1).sqrt());
    assert!((8.0 / 27.0..0.95).contains(&share), "{share}");
}

#[test]
fn a_divergence_is_traced_to_where_it_began() {
    let case = with_air(&[
        "solver.reference_speed=2",
        "fill=[{ fluid = 'air', pressure = 0 }, { fluid = 'air', where = 'y < 0.5', pressure = 5e4 }]",
    ]);
    let mut solver = solver(&case, &cpu());
    let error = (0..20).find_map(|_| solver.step(1.0).err());
    let message = error.map(|error| error.to_string()).unwrap_or_default();
    assert!(message.contains("`pressure` of the fills"), "{message}");
}
