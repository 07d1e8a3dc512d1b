//! From a case to its particles.

use super::*;
use crate::base::Region;

fn refusal(settings: &[&str]) -> String {
    Setup::new(&parse(TANK, settings), Comm::alone())
        .err()
        .expect("a refusal")
        .to_string()
}

#[test]
fn water_under_an_overhang_takes_its_pressure_from_the_open_surface() {
    let case = parse(
        TANK,
        &["solid=[{ box = { min = [0.4, 0.5], max = [1, 1.5] } }]"],
    );
    for particle in setup(&case).particles {
        assert_near(
            particle.pressure,
            9810.0 * (1.0 - particle.position.y),
            1e-6,
        );
    }
}

#[test]
fn a_closed_pocket_takes_its_pressure_from_where_it_joins_the_rest() {
    let hood = "solid=[{ where = 'x > 0.4 and y > 0.3 and (x < 0.6 or y > 0.8)' }]";
    for particle in setup(&parse(TANK, &[hood])).particles {
        assert_near(
            particle.pressure,
            9810.0 * (1.0 - particle.position.y),
            1e-6,
        );
    }
}

#[test]
fn a_full_domain_starts_at_its_boundarys_pressure() {
    let case = parse(
        TANK,
        &[
            "fill=[{}]",
            "boundary=[{ side = 'y+', type = 'pressure', pressure = '1 kPa' }]",
        ],
    );
    for particle in setup(&case).particles {
        assert_near(
            particle.pressure,
            1000.0 + 9810.0 * (2.0 - particle.position.y),
            1e-6,
        );
    }
}

#[test]
fn cut_cells_add_up_to_a_solids_area() {
    let case = parse(
        TANK,
        &["solid=[{ sphere = { centre = [0.51, 0.48], radius = 0.22 } }]"],
    );
    let cell_map = setup(&case).cell_map;
    let lattice = &cell_map.lattice;
    let inside = Region {
        low: [0; 3],
        high: lattice.counts,
    };
    let cells: f64 = inside
        .cells()
        .map(|cell| 1.0 - cell_map.free_share(&case, cell))
        .sum();
    assert_near(
        cells * lattice.cell_volume(),
        std::f64::consts::PI * 0.22 * 0.22,
        2e-4,
    );
}

#[test]
fn what_cannot_run_is_refused_with_a_remedy() {
    let inlet = "{ side = 'x-', type = 'discharge', discharge = 1 }";
    let cases: [(&[&str], &str, &str); 7] = [
        (&["solver.spacing=1e-6"], "of memory", "or more would fit"),
        (&["solver.spacing=0.5"], "less than 4.0 spacings", "or less"),
        (
            &["fill.0.box={ min = [0, 0], max = [1, 0.01] }"],
            "nothing is filled",
            "at least one cell",
        ),
        (
            &["fill.0.velocity=['sqrt(0.5 - x)', 0]"],
            "`velocity` is NaN at (0.5250",
            "roots of negative",
        ),
        (
            &[AIR[0], AIR[1], "fill=[{ fractions = { air = 'y' } }]"],
            "the fractions are",
            "[0, 1]",
        ),
        (
            &["fill=[{}]", &format!("boundary=[{inlet}]")],
            "the domain is full",
            "pressure",
        ),
        (
            &[
                "solid=[{ where = 'x < 0.1' }]",
                &format!("boundary=[{inlet}]"),
            ],
            "opens no part",
            "no solid",
        ),
    ];
    for (settings, problem, remedy) in cases {
        let report = refusal(settings)
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        assert!(
            report.contains(problem) && report.contains(remedy),
            "{report}"
        );
    }
}

#[test]
fn entries_that_the_lattice_misses_are_warned_of() {
    let case = parse(
        TANK,
        &["solid=[{ sphere = { centre = [0.5, 0.5], radius = 0.005 } }]"],
    );
    assert!(setup(&case).warnings()[0].starts_with("solid.0 has no effect"));
}
