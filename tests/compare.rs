//! Sections, regions and `nappe compare`, as a user meets them.

mod common;

use common::Workspace;
use serde_json::Value;

/// Plugs of two fluids that drift along a frictionless channel: 4 slugs a second, 0.15 m long.
const PLUGS: &str = r#"format = 1
title = "Plugs <script>&"
solver = { method = "sph-immiscible", spacing = 0.0125 }
domain = { min = [0, 0], max = [0.25, 0.1], periodic = ["x"] }
time = { end = 1 }
fluids.water = { density = 1000, viscosity = 5 }
fluids."Öl" = { density = 900, viscosity = 5 }
interface = [{ between = ["water", "Öl"], tension = 1 }]
fill = [{ fluid = "water", velocity = [1, 0] }, { fluid = "Öl", where = "x < 0.1", velocity = [1, 0] }]
boundary = [{ side = "y-", type = "slip" }, { side = "y+", type = "slip" }]
probes.first = { section = { x = 0.05 }, every = 0.005 }
probes.second = { section = { x = 0.15 }, every = 0.005 }
probes.all = { region = {} }
probes.across = { line = { from = [0.1, 0], to = [0.1, 0.1], points = 5 } }
output = { every = 0.5 }
"#;
const COMPARE: &str = "compare tank.toml --backend cpu --threads 1";
const BOTH: &str = "--methods sph-immiscible,lbm-colour";
const PAGE: &str = "out/tank.compare/compare.html";

#[track_caller]
fn assert_near(found: &Value, expected: f64, share: f64) {
    common::assert_within(found.as_f64().unwrap(), expected, share);
}

#[test]
fn both_methods_measure_a_known_train_of_slugs_and_share_a_page() {
    let space = Workspace::with(PLUGS);
    space.expect(
        &format!("{COMPARE} {BOTH}"),
        0,
        &["slugs (Hz)", "compare.html"],
    );
    for method in ["sph-immiscible", "lbm-colour"] {
        let out = format!("out/tank.compare/{method}-0.0125");
        let summary = space.json(&format!("{out}/summary.json"));
        let first = &summary["sections"]["first"];
        assert_near(&first["holdup"]["water"], 0.6, 0.02);
        assert_near(&first["flow"]["Öl"], 0.04, 0.03);
        assert_near(&first["slug_frequency"], 4.0, 0.02);
        assert_near(&first["peak_frequency"], 4.0, 0.02);
        assert_near(&first["slug_speed"], 1.0, 0.02);
        // The top quarter of a smoothed hold-up is a little shorter.
        assert_near(&first["slug_length"], 0.135, 0.12);
        assert!(
            first["regime"].is_null() && summary["sections"]["second"]["pressure_drop"].is_null()
        );
        let means = space.read(&format!("{out}/probes/all.mean.csv"));
        assert!(
            means.starts_with("pressure,holdup_water,velocity_water_x,"),
            "{means}"
        );
    }
    let page = space.read(PAGE);
    assert!(page.contains("Plugs &lt;script&gt;&amp;") && !page.contains("<script>"));
    for part in [
        "lbm-colour at 0.0125 m",
        "first, slug_frequency",
        "Probe first: flow_Öl",
        "base64,",
    ] {
        assert!(page.contains(part), "{part}");
    }

    space.expect(&format!("{COMPARE} {BOTH}"), 2, &["already holds"]);
    space.expect(
        &format!("{COMPARE} {BOTH} --resume"),
        0,
        &["already finished"],
    );
    let folders = "out/tank.compare/sph-immiscible-0.0125 out/tank.compare/lbm-colour-0.0125";
    space.expect(&format!("compare {folders}"), 0, &[]);
    assert!(space.read("out/compare/compare.html") == page);

    space.write(
        "out/tank.compare/lbm-colour-0.0125/totals.csv",
        "time\nsoon\n",
    );
    space.expect(
        &format!("compare {folders} --overwrite"),
        1,
        &["totals.csv", "`soon`"],
    );
}

#[test]
fn a_stratified_channel_gets_its_pressure_drop_regime_and_convergence() {
    let channel = r#"format = 1
solver = { method = "lbm-colour", spacing = 0.01 }
domain = { min = [0, 0], max = [0.4, 0.1], gravity = [0, -0.1] }
time = { end = 3 }
fluids.water = { density = 1000, viscosity = 5 }
fluids.oil = { density = 900, viscosity = 5 }
fill = [{ fluid = "oil" }, { fluid = "water", where = "y < 0.05" }]
boundary = [
    { side = "x-", type = "velocity", velocity = ["6 * y * (0.1 - y)", 0], fractions = { water = "y < 0.05" } },
    { side = "x+", type = "pressure", pressure = 0, hydrostatic = true, fluid = "water", absorbing = false },
]
probes.first = { section = { x = 0.1 }, every = 0.05, mean_from = 2 }
probes.second = { section = { x = 0.2 }, every = 0.05, mean_from = 2 }
"#;
    let space = Workspace::with(channel);
    space.expect(
        &format!("{COMPARE} --spacings 12.5mm,0.01,5mm"),
        0,
        &["stratified smooth"],
    );
    let out = "out/tank.compare/lbm-colour-0.005";
    let summary = space.json(&format!("{out}/summary.json"));
    let first = &summary["sections"]["first"];
    // Poiseuille's 12 μ U L / H².
    assert_near(&first["pressure_drop"], 6.0, 0.05);
    assert_eq!(first["slugs"], 0);
    assert!(space.has(format!("{out}/probes/first.regime.png")));
    assert!(
        space
            .read(PAGE)
            .contains("<th>0.01 to 0.005 m</th><th>Order</th>")
    );
}

#[test]
fn a_comparison_that_cannot_finish_is_refused_before_any_run() {
    let space = Workspace::with(PLUGS);
    for (arguments, cause) in [
        ("", "no comparison"),
        (" --methods sph-immiscible,lbm-color", "`lbm-colour`?"),
        (" --methods lbm-colour,sph-mixture", "needs [mixture]"),
        (" --spacings 12.5mm,0.0125", "twice"),
        (" . --methods lbm-colour", "need one case file"),
        (" .", "no finished run"),
    ] {
        space.expect(&format!("{COMPARE}{arguments}"), 2, &[cause]);
    }
    assert!(!space.has("out"));
}
