//! Real fluids in a small pack of discs, with default settings.

mod common;

use common::{Workspace, assert_within};

const PACK: &str = r#"format = 1
solver = { method = "lbm-colour", spacing = "5 um" }
domain = { min = [0, 0], max = ["250 um", "200 um"] }
time.end = "10 s"
fluids.brine = { density = 1050, viscosity = "0.6 cP" }
fluids.co2 = { density = 700, viscosity = "0.055 cP" }
interface = [{ between = ["brine", "co2"], tension = "30 mN/m", contact_angle = 30 }]
solid = [{ grains = { radius = "25 um", porosity = 0.6, gap = "20 um" } }]
"#;
const RUN: &str = "run tank.toml --backend cpu --threads 1";
const CURVE: &str = "out/tank/protocol/curve.csv";
const HISTORY: &str = "out/tank/protocol/history.csv";

fn figure(space: &Workspace, name: &str) -> f64 {
    let figure = space.summary()["protocol"][name].as_f64();
    figure.unwrap_or_else(|| panic!("no {name}"))
}

#[test]
fn pressure_steps_go_on_after_breakthrough_and_come_back() {
    let space = Workspace::with(PACK);
    let steps = "--set protocol={type='drainage',pressures=[400,2400,3600,0],tolerance=0.03}";
    let mentions = [
        "numerical density",
        " 50% stage 3 of 4",
        "100% stage 4 of 4",
    ];
    space.expect(&format!("{RUN} {steps}"), 0, &mentions);
    assert_eq!(space.summary()["warnings"], serde_json::json!([]));
    let brine = space.column(CURVE, "saturation_brine");
    assert!(
        brine[0] > 0.9 && brine[1] < 0.4 && brine[2] < brine[1],
        "{brine:?}"
    );
    assert!(brine[3] > brine[2] + 0.1, "{brine:?}");
    assert!(figure(&space, "trapped_saturation") <= 1.0 - brine[3] + 1e-9);
    assert_eq!(figure(&space, "breakthrough_pressure"), 2400.0);

    // The fluids' own pressures differ by the one that is imposed.
    let history = space.read(HISTORY);
    let rows = Vec::from_iter(history.lines().map(|line| Vec::from_iter(line.split(','))));
    let column = rows[0]
        .iter()
        .position(|&name| name == "capillary_pressure");
    let last = rows.iter().rfind(|row| row[1] == "3").unwrap();
    assert_within(last[column.unwrap()].parse().unwrap(), 3600.0, 0.02);
    let morphological = space.column("out/tank/protocol/morphological.csv", "saturation_brine");
    assert!(morphological.is_sorted_by(|a, b| a + 0.03 >= *b) && morphological[0] > 0.85);

    let open = format!(
        "{RUN} {steps} --overwrite --set protocol.porous_plate=false --set protocol.pressures=[2400] --set protocol.hold=1e-3"
    );
    space.expect(&open, 0, &["its pressure is not a capillary one"]);
}

#[test]
fn a_secondary_imbibition_breaks_through_with_the_injected_fluid() {
    let space = Workspace::with(PACK);
    let flood = |kind, rate| {
        format!("{RUN} --set protocol={{type='{kind}',capillary_number={rate},pore_volumes=1}}")
    };
    space.expect(
        &format!("{} --out drained", flood("drainage", 1e-4)),
        0,
        &["numerical density"],
    );
    let imbibition = format!("{} --start-from drained", flood("imbibition", 1e-3));
    space.expect(&imbibition, 0, &["100% stage 1 of 1"]);
    // Until then, all that is injected stays.
    let connate = space.column(HISTORY, "saturation_brine")[0];
    let injected = figure(&space, "breakthrough_pore_volumes");
    assert!(connate > 0.1 && injected > 0.25, "{connate}, {injected}");
    assert_within(
        figure(&space, "breakthrough_saturation") - connate,
        injected,
        0.25,
    );
    let [trapped, left] =
        ["trapped", "residual"].map(|name| figure(&space, &format!("{name}_saturation")));
    assert!(trapped > 0.0 && trapped <= left + 1e-9, "{trapped}, {left}");
}

#[test]
fn stages_that_follow_each_other_give_two_branches_and_their_tables() {
    let space = Workspace::with(PACK);
    // Layers in a slit have no hysteresis, so both branches are the exact curve.
    let slit = "--set solid=[] --set domain={min=[0,0],max=['40um','160um'],periodic=['x']} \
                --set fluids.co2.viscosity=6e-4 --set protocol={type='relative-permeability',\
                saturations=[0.7,0.5,0.3,0.5,0.7],capillary_number=1e-3,sequential=true}";
    space.expect(&format!("{RUN} {slit}"), 0, &[]);
    let brine = space.column(CURVE, "saturation_brine");
    let found = space.column(CURVE, "relative_permeability_brine");
    for ((brine, found), wanted) in brine.into_iter().zip(found).zip([0.7, 0.5, 0.3, 0.5, 0.7]) {
        assert_within(brine, wanted, 0.02);
        assert_within(found, brine * brine * (3.0 - brine) / 2.0, 0.04);
    }
    assert!(
        space
            .column(CURVE, "uncertainty_co2")
            .iter()
            .all(|&u| u > 0.0 && u < 0.02)
    );
    assert_eq!(figure(&space, "trapped_saturation"), 0.0);
    // The exact curve of the core is concave, which no Corey law is.
    for branch in ["drainage", "imbibition"] {
        assert!(figure(&space, &format!("{branch}_corey_error")) < 0.05);
    }
    assert_eq!(
        space
            .read("out/tank/protocol/SWOF.inc")
            .matches("\n/\n")
            .count(),
        2
    );
}

#[test]
fn a_drainage_of_format_1_goes_on_as_it_began() {
    let space = Workspace::with(include_str!("data/format-1-drainage/case.toml"));
    space.copy_kept_output("format-1-drainage");
    for end in [0.0002, 0.0003] {
        let mentions = ["resuming from", "the open outlet that it had"];
        space.expect(
            &format!("{RUN} --resume --set time.end={end}"),
            0,
            &mentions,
        );
    }
    // As far as the version that wrote it comes in that time.
    assert_within(space.last(HISTORY, "saturation_oil"), 0.3852, 0.02);
}
