use super::Controller;
use crate::case::Case;
use crate::solver::{CoreProperties, CoreReading, Porosity, SavedState};
use crate::testing::{assert_near, parse};

const CORE: &str = r#"format = 1
solver = { method = "lbm-colour", spacing = 1 }
domain = { min = [0, 0], max = [20, 10] }
time.end = 1e6
fluids.water = { density = 1, viscosity = 0.1 }
fluids.oil = { density = 1, viscosity = 0.4 }
interface = [{ between = ["water", "oil"], tension = 0.02, contact_angle = 40 }]
"#;

fn controller(case: &Case, creeping_gradient: f64) -> Controller<'_> {
    let porosity = Porosity {
        total: 0.5,
        connected: 0.4,
        isolated_pores: 3,
    };
    let core = CoreProperties {
        porosity,
        creeping_gradient,
        ..CoreProperties::default()
    };
    Controller::new(case, core).unwrap()
}

fn sample(protocol: &str) -> Case {
    parse(&format!("{CORE}protocol = {{ {protocol} }}"), &[])
}

/// Takes readings a second apart until the stage ends. `reading` is given the time within the
/// stage.
fn finish_stage(
    controller: &mut Controller,
    reading: impl Fn(f64) -> CoreReading,
) -> Option<String> {
    let start = controller.readings.len() as f64;
    for time in (1..10_000).map(f64::from) {
        let warning = controller.add_reading(CoreReading {
            time: start + time,
            ..reading(time)
        });
        if controller.is_between_stages() {
            return (!warning.is_empty()).then(|| warning.join("\n"));
        }
    }
    panic!("the stage does not end");
}

fn filled(saturation: f64, outlet_fraction: f64) -> CoreReading {
    CoreReading {
        saturation,
        outlet_fraction,
        ..CoreReading::default()
    }
}

fn flowing(fluxes: [f64; 2]) -> CoreReading {
    CoreReading {
        fluxes,
        speed: 1.0,
        ..filled(0.5, 0.0)
    }
}

#[test]
fn an_injection_gives_its_breakthrough_and_its_residual() {
    let case = sample("type = 'drainage', capillary_number = 0.4");
    let mut controller = controller(&case, 0.0);
    // The oil enters at 0.4 x 0.02 / 0.4 m/s, so a pore volume takes 400 s.
    finish_stage(&mut controller, |t| {
        filled((t / 400.0).min(0.7), f64::from(t >= 200.0))
    });
    let figures = controller.report().figures;
    assert_near(figures["breakthrough_pore_volumes"], 0.5, 1e-12);
    assert_near(figures["breakthrough_saturation"], 0.5, 1e-12);
    assert_near(figures["residual_saturation"], 0.3, 1e-12);
}

#[test]
fn a_slow_steady_drift_never_counts_as_settled() {
    let case = sample("type = 'imbibition', pressures = [3, 1], hold = 500");
    let mut controller = controller(&case, 0.0);
    assert_eq!(controller.conditions().inlet_pressure, -3.0);
    let warning = finish_stage(&mut controller, |t| filled(1e-4 * t, 0.0));
    assert!(warning.unwrap().contains("stage 1 had not settled"));
    assert_eq!(controller.conditions().inlet_pressure, -1.0);
    let settling = |t: f64| filled(0.6 - 0.5 * (-t / 20.0).exp(), 1.0);
    assert_eq!(finish_stage(&mut controller, settling), None);

    let report = controller.report();
    assert!(controller.is_over() && report.curve.get("settled") == [0.0, 1.0]);
    assert_near(report.curve.get("saturation_water")[1], 0.6, 0.002);
    assert_eq!(report.figures["breakthrough_pressure"], 1.0);
}

#[test]
fn relative_permeabilities_follow_darcy_and_survive_a_checkpoint() {
    let case = sample("type = 'relative-permeability', saturations = [0.5], pressure_gradient = 2");
    let mut first = controller(&case, 0.01);
    finish_stage(&mut first, |_| flowing([0.3, 0.0]));
    let mut saved = SavedState::default();
    first.save(&mut saved);
    let mut controller = controller(&case, 7.0);
    controller.restore(&saved).unwrap();
    assert_eq!(controller.conditions().saturation, Some(0.5));
    finish_stage(&mut controller, |_| flowing([12.0, 6.0]));

    let report = controller.report();
    assert_near(report.figures["permeability"], 3.0, 1e-12);
    for (column, value) in [
        ("relative_permeability_water", 0.2),
        ("relative_permeability_oil", 0.4),
        ("mobility_oil", 3.0),
    ] {
        assert_near(report.curve.get(column)[0], value, 1e-12);
    }
}

/// One stage at a saturation of a half, in which each fluid alone would have a flux of one.
fn relative_stage(fluxes: impl Fn(f64) -> [f64; 2]) -> (Option<String>, super::ProtocolReport) {
    let text = format!(
        "{CORE}protocol = {{ type = 'relative-permeability', saturations = [0.5], pressure_gradient = 1 }}"
    );
    let case = parse(&text, &["fluids.oil.viscosity=0.1"]);
    let mut controller = controller(&case, 1.0);
    finish_stage(&mut controller, |_| flowing([1.0, 0.0]));
    let warning = finish_stage(&mut controller, |time| flowing(fluxes(time)));
    (warning, controller.report())
}

#[test]
fn a_swinging_stage_settles_only_once_its_mean_is_known() {
    let (warning, report) = relative_stage(|t| [0.2, 0.4].map(|mean| mean + 0.5 * (t / 3.0).sin()));
    let [found, uncertainty] =
        ["relative_permeability_water", "uncertainty_water"].map(|name| report.curve.get(name)[0]);
    assert_eq!(warning, None);
    assert!(
        (found - 0.2).abs() < 0.01 && uncertainty < 0.005,
        "{found} ± {uncertainty}"
    );
}

#[test]
fn an_impossible_point_is_a_warning_and_is_not_settled() {
    for (fluxes, problem) in [
        ([-0.27, -0.2], "against the force"),
        ([0.02, 1.23], "more freely"),
    ] {
        let (warning, report) = relative_stage(|_| fluxes);
        assert!(warning.unwrap().contains(problem) && report.curve.get("settled") == [0.0]);
    }
}
