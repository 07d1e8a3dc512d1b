//! `nappe report`, as a user meets it.

mod common;

use std::fs;

use common::running::Running;
use common::{TANK, Workspace};

const RUN: &str = "run tank.toml --backend cpu --threads 1";
const PAGE: &str = "out/tank/report.html";

#[track_caller]
fn report(space: &Workspace, mentions: &[&str]) -> String {
    space.expect("report out/tank", 0, &[PAGE]);
    let page = space.read(PAGE);
    for mention in mentions {
        assert!(page.contains(mention), "no {mention:?}");
    }
    page
}

#[test]
fn a_finished_run_gets_every_section_and_its_names_are_escaped() {
    let markup = "title = '</title><img src=x> & Öl'\n";
    let solid = "[[solid]]\nname = '<b>'\nbox = { min = [0.9, 0], max = [1, 0.1] }\n";
    let line = "[probes.up]\nline = { from = [0.1, 0], to = [0.1, 1], points = 5 }\n";
    let space = Workspace::with(&format!("{markup}{TANK}{solid}{line}"));
    space.expect(RUN, 0, &[]);
    let mentions = [
        "<h1>&lt;/title&gt;&lt;img src=x&gt; &amp; Öl</h1>",
        "Solid &lt;b&gt;",
        "The run finished at t = 0.25 s",
        r#"type="range" min="0" max="3""#,
        "t = 0.2 s",
        "floor: pressure (Pa)",
        "up: velocity (m/s)",
        "<th>water</th><td>0.25</td><td>0</td><td>0</td><td>0.25</td>",
        "<th>Particles or cells</th><td>100</td>",
    ];
    let page = report(&space, &mentions);
    assert!(!page.contains("<img src=x") && !page.contains("<b>"));
    assert_eq!(
        page.matches(" src=\"").count(),
        page.matches(" src=\"data:").count()
    );

    space.expect("report out", 2, &["holds no result"]);
    space.expect("report out/tank --out tank.toml", 2, &["is no report"]);
    assert!(space.read("tank.toml").starts_with(markup));
}

#[test]
fn a_run_is_reported_while_it_goes_on() {
    let space = Workspace::with(TANK);
    let endless = format!("{RUN} --set time.end=1e4 --set output.every=1e3");
    let _running = Running::until_an_output(space.command(&endless));
    report(&space, &["has not ended", "t = 0 s", "floor: pressure"]);
}

#[test]
fn folders_of_the_first_format_are_read() {
    for (folder, mentions) in [
        ("format-1", ["<h1>Flume", "gauge: pressure"]),
        ("format-1-lattice", ["slips only partly", "line: velocity"]),
    ] {
        let space = Workspace::with(TANK);
        space.copy_kept_output(folder);
        let page = report(&space, &mentions);
        assert!(page.contains("Stopped ahead") && !page.contains("leaves out"));
    }
}

#[test]
fn half_written_rows_bad_files_and_missing_geometry_spoil_nothing_else() {
    let space = Workspace::with(TANK);
    space.copy_kept_output("format-1");
    fs::remove_file(space.0.path().join("out/tank/summary.json")).unwrap();
    let gone = "[[solid]]\nstl = { file = 'gone.stl' }\n";
    space.write("out/tank/case.toml", &format!("{TANK}{gone}"));
    let totals = "time,volume_oil,inflow_oil,outflow_oil\n0,2,0,0\n1,3.5,3,1\n2,7";
    space.write("out/tank/totals.csv", totals);
    let line = "time,x,y,lift\n0,0,0,1\n0,0,1,2\n1,0,0,3\n1,0,1";
    space.write("out/tank/probes/section.csv", line);
    space.write("out/tank/probes/notes.csv", "time\nsoon\n");
    space.write("out/tank/frames/00001.png", "no picture");
    let balance = "<td>2</td><td>3</td><td>1</td><td>3.5</td><td>-0.5</td><td>-10</td>";
    let mentions = [
        "as far as t = 1 s",
        "gone.stl",
        balance,
        "section: lift",
        "probes/notes.csv: `time` in line 2",
        "frames/00001.png",
    ];
    report(&space, &mentions);
}

#[test]
fn thousands_of_frames_make_a_page_of_a_few_megabytes() {
    let space = Workspace::with(TANK);
    space.copy_kept_output("format-1");
    let frame = |number: usize| (space.0.path()).join(format!("out/tank/frames/{number:05}.png"));
    for number in 1..3000 {
        fs::hard_link(frame(0), frame(number)).unwrap();
    }
    let page = report(&space, &["of the 3000 frames", "Frame 2999"]);
    assert!(page.len() < 4 << 20, "{} bytes", page.len());
}
