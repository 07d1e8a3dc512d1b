//! From a scan to a permeability, and protocols on ranks, on CUDA and across checkpoints.

mod common;

use common::{Workspace, assert_within, expect, has_gpu};

const PERMEABILITY: &str = "permeability rock.raw --size 16x14x12 --voxel 2um --threads 1";

/// A drainage in pressure steps, through a pack of overlapping grains.
const DRAINAGE: &str = r#"format = 1
solver = { method = "lbm-colour", spacing = 1, time_step = 1 }
domain = { min = [0, 0, 0], max = [12, 14, 10] }
time.end = 5000
fluids.water = { density = 1, viscosity = 0.1 }
fluids.oil = { density = 1, viscosity = 0.1 }
interface = [{ between = ["water", "oil"], tension = 0.02, contact_angle = 45 }]
protocol = { type = "drainage", pressures = [0.002, 0.008], hold = 600 }
output.every = 300
solid = [{ grains = { radius = 3, porosity = 0.7 } }]
"#;
const RELATIVE_PERMEABILITY: &str = " --set protocol={type='relative-permeability',saturations=[0.3,0.7],pressure_gradient=1e-4,hold=400}";
const SEQUENTIAL: &str = " --set protocol={type='relative-permeability',saturations=[0.3,0.31,0.3],pressure_gradient=1e-4,hold=400,sequential=true} --set time.end=9000";
const RUN: &str = "run tank.toml --backend cpu --threads 1";

impl Workspace {
    fn write_scan(&self, value: impl Fn(usize, usize, usize) -> u8) {
        let voxel = |index: usize| value(index % 16, index / 16 % 14, index / (16 * 14));
        let voxels = Vec::from_iter((0..16 * 14 * 12).map(voxel));
        std::fs::write(self.0.path().join("rock.raw"), voxels).unwrap();
    }

    /// A duct of 10 x 10 voxels along x, and two closed pores of one voxel.
    fn with_duct() -> Self {
        let space = Self::with(DRAINAGE);
        let is_duct = |y, z| (1..11).contains(&y) && (1..11).contains(&z);
        space.write_scan(|x, y, z| {
            7 * u8::from(!(is_duct(y, z) || (y, z) == (12, 5) && x % 8 == 3))
        });
        space
    }

    fn with_reference(options: &str) -> Self {
        let space = Self::with(DRAINAGE);
        space.expect(&format!("{RUN} --out unbroken{options}"), 0, &["Finished"]);
        space
    }

    #[track_caller]
    fn assert_same_as_reference(&self) {
        let [found, expected] =
            ["out/tank", "unbroken"].map(|out| self.contents(out, &["protocol", "fields"]));
        assert!(found == expected && self.has("unbroken/protocol/curve.png"));
    }
}

fn json_output(mut command: std::process::Command) -> serde_json::Value {
    let output = command.output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    serde_json::from_slice(&output.stdout).unwrap()
}

#[track_caller]
fn assert_matches_exact_duct(found: &serde_json::Value) {
    let relative_error =
        |value: &serde_json::Value, exact: f64| (value.as_f64().unwrap() / exact - 1.0).abs();
    let porosity = 100.0 / (14.0 * 12.0);
    assert!(
        relative_error(&found["connected_porosity"], porosity) < 1e-12,
        "{found}"
    );
    assert!(
        relative_error(&found["porosity"], porosity * 1602.0 / 1600.0) < 1e-12,
        "{found}"
    );
    assert!(
        relative_error(&found["permeability"]["x"], porosity * 0.035_144 * 4e-10) < 0.02,
        "{found}"
    );
    assert!(
        relative_error(&found["tortuosity"]["x"], 1.0) < 1e-3,
        "{found}"
    );
    assert!(
        relative_error(&found["formation_factor"]["x"], 1.0 / porosity) < 1e-4,
        "{found}"
    );
    assert_eq!(found["isolated_pores"], 2);
}

#[test]
fn a_scanned_duct_has_its_exact_permeability() {
    let space = Workspace::with_duct();
    let found = json_output(space.command(&format!(
        "{PERMEABILITY} --backend cpu --pore 0 --axis all --json"
    )));
    assert_matches_exact_duct(&found);
    assert_eq!(found["permeability"]["y"], 0.0);
    assert_matches_exact_duct(&json_output(space.command(&format!(
        "{PERMEABILITY} --backend cpu --threshold 3 --refine 2 --json"
    ))));
    let cropped = format!("{PERMEABILITY} --backend cpu --pore 0 --crop 0:16,1:11,1:11");
    space.expect(&cropped, 0, &["porosity 1.0000", " mD"]);
}

#[test]
fn nothing_flows_between_voxels_that_touch_at_an_edge() {
    let space = Workspace::with(DRAINAGE);
    let is_tube = |y, z| y >= 12 && (5..7).contains(&z);
    let permeability = |has_sealed_duct: bool| {
        let is_duct = |x, y| has_sealed_duct && y < 10 && x != y + 3;
        space.write_scan(|x, y, z| u8::from(!(is_tube(y, z) || is_duct(x, y))));
        let command = format!("{PERMEABILITY} --backend cpu --pore 0 --extrapolate --json");
        let found = json_output(space.command(&command));
        ["permeability", "extrapolated_permeability"].map(|name| found[name]["x"].as_f64().unwrap())
    };
    let (alone, beside_duct) = (permeability(false), permeability(true));
    assert_within(beside_duct[0], alone[0], 0.01);
    assert_within(
        beside_duct[1],
        0.035_144 * 16.0 * 4e-12 / (14.0 * 12.0),
        0.02,
    );
}

#[test]
fn blocks_of_a_grey_scan_with_a_header_are_measured_one_by_one() {
    let space = Workspace::with(DRAINAGE);
    // Slits 4 and 2 voxels wide, with some noise.
    let is_pore = |y| (1..5).contains(&y) || (9..11).contains(&y);
    space.write_scan(|x, y, z| (x * 7 + z * 3) as u8 % 40 + if is_pore(y) { 30 } else { 150 });
    space.write("rock.mhd", "DimSize = 16 14 12\nElementType = MET_UCHAR\nElementSpacing = 0.002 0.002 0.002\nElementDataFile = rock.raw\n");
    let command = "permeability rock.mhd --threshold otsu --threads 1 --backend cpu --crop 0:16,0:14,0:1 --blocks";
    space.expect(
        &format!("{command} 7"),
        0,
        &[
            "0.002 mm, from the header",
            "by Otsu's method",
            "blocks of 7 voxels (4)",
        ],
    );
    space.expect(&format!("{command} 15"), 2, &["does not fit"]);
    let blocks = &json_output(space.command(&format!("{command} 7 --json")))["blocks"][0];
    for (block, width) in [4.0_f64, 4.0, 2.0, 2.0].into_iter().enumerate() {
        let found = blocks["permeability"]["x"][block].as_f64().unwrap();
        assert_within(found, width.powi(3) / 12.0 / 7.0 * 4e-12, 0.01);
    }
    let scan = "{file='rock.mhd',threshold='otsu'}";
    let check = format!(
        "check tank.toml --set solid=[{{image={scan}}}] --set solver={{method='lbm-colour'}} --set domain={{}}"
    );
    space.expect(
        &check,
        0,
        &["has a voxel of 0.002 mm", "porosity         0.4286"],
    );
}

#[test]
fn a_scan_that_cannot_be_measured_says_why() {
    let space = Workspace::with_duct();
    let refused =
        |options: &str, cause| space.expect(&format!("{PERMEABILITY} {options}"), 2, &[cause]);
    refused("--pore 0 --axis z", "no connected path");
    refused("--pore 1", "its stored values are 0, 7");
    refused("--pore 0 --bits 16", "takes 5376");
    refused("--pore 0 --crop 0:17,0:5,0:5", "the crop does not fit");
    space.write_scan(|x, y, _| (x * y) as u8);
    refused("--pore 0", "not segmented");
}

#[test]
fn each_label_has_its_own_contact_angle() {
    let space = Workspace::with(DRAINAGE);
    // Two slits, between walls of labels 1 and of labels 2.
    space.write_scan(|_, y, _| [1, 0, 0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 0, 2][y]);
    let solid = |label, angle| {
        let image = "file='rock.raw',size=[16,14,12],crop=[[0,16],[0,14]],voxel=1";
        format!("{{image={{{image},label={label}}},contact_angle={angle}}}")
    };
    let settings = format!(
        "--set domain={{min=[0,0],max=[16,14]}} --set solid=[{},{}] --set protocol.pressures=[0] \
         --set probes.slits={{line={{from=[8,3.5],to=[8,10.5],points=2}}}}",
        solid(1, 30),
        solid(2, 150)
    );
    space.expect(
        &format!("{RUN} --set protocol.hold=3000 {settings}"),
        0,
        &[],
    );
    let oil = space.column("out/tank/probes/slits.csv", "fraction_oil");
    assert!(
        oil[oil.len() - 2] < 0.1 && oil[oil.len() - 1] > 0.9,
        "{oil:?}"
    );
}

#[test]
fn protocols_resume_bit_for_bit_within_stages_and_between_them() {
    for options in ["", RELATIVE_PERMEABILITY, SEQUENTIAL] {
        let space = Workspace::with_reference(options);
        let briefly = format!("{RUN} --resume --walltime 0s{options}");
        let mut stops = 0;
        while space.command(&briefly).output().unwrap().status.code() == Some(75) {
            stops += 1;
        }
        assert!(
            stops > 5
                && space.summary()["protocol"]["stages_finished"]
                    == space.summary()["protocol"]["stages"]
        );
        space.assert_same_as_reference();
    }
}

#[cfg(feature = "mpi")]
#[test]
fn ranks_change_no_bit_of_a_protocol() {
    for (options, ranks) in [("", 3), (RELATIVE_PERMEABILITY, 2), (SEQUENTIAL, 3)] {
        let space = Workspace::with_reference(options);
        expect(
            space
                .mpirun(ranks, &format!("{RUN}{options}"))
                .output()
                .unwrap(),
            0,
            &[],
        );
        space.assert_same_as_reference();
    }
    let space = Workspace::with_duct();
    assert_matches_exact_duct(&json_output(
        space.mpirun(4, &format!("{PERMEABILITY} --backend cpu --pore 0 --json")),
    ));
}

#[test]
fn cuda_runs_pores_as_the_cpu_does() {
    if !has_gpu() {
        return;
    }
    let space = Workspace::with_duct();
    let command = format!("{PERMEABILITY} --backend cuda --pore 0 --crop 0:4,0:14,0:1 --json");
    space.write_scan(|_, y, _| u8::from(y > 3));
    let found = json_output(space.command(&command));
    assert_within(
        found["formation_factor"]["x"].as_f64().unwrap(),
        14.0 / 4.0,
        1e-4,
    );

    let options = " --set time.end=30 --set output.every=30 --set protocol.pressures=[0.03]";
    let space = Workspace::with_reference(options);
    let on_gpu = space
        .command(&format!("run tank.toml --backend cuda{options}"))
        .output();
    expect(on_gpu.unwrap(), 0, &["back end: cuda"]);
    for heading in [
        "max_speed",
        "velocity_water_x",
        "velocity_oil_y",
        "inflow_oil",
    ] {
        let [gpu, cpu] =
            ["out/tank", "unbroken"].map(|out| space.last(&format!("{out}/totals.csv"), heading));
        assert!((gpu / cpu - 1.0).abs() < 1e-3, "{heading}: {gpu} and {cpu}");
    }
}
