use encoding_rs::WINDOWS_1252;

use super::testing::*;
use super::*;
use crate::base::InputError;
use crate::case::Case;
use crate::case::testing::{IN_3D, LATTICE, assert_mentions, read};
use crate::case::walls::{CellMap, WallOwner, facets};
use crate::geometry::{Lattice, Shape};
use crate::testing::assert_near;

const FACETS: &str = "solver.walls='semi-analytical'";
const GHOSTS: &str = "solver.walls='ghost'";
const MIN: [f64; 3] = [0.25, 0.25, 0.5];
const MAX: [f64; 3] = [0.75, 1.5, 2.0];

fn solid(stl: &Stl, keys: &str, settings: &[&str]) -> Result<Case, InputError> {
    read(&format!("[[solid]]\n{}", stl.key(keys)), settings)
}

fn in_3d(stl: &Stl, keys: &str) -> Case {
    solid(stl, keys, &[IN_3D[0], FACETS]).unwrap_or_else(|error| panic!("{error}"))
}

fn within(min: [f64; 3], max: [f64; 3]) -> impl Fn(&Vector) -> bool {
    let (min, max) = (min.into(), max.into());
    move |point| Shape::Box { min, max }.contains(point)
}

#[track_caller]
fn assert_fills(case: &Case, expected: impl Fn(&Vector) -> bool) {
    let strides = Vector::new(0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9);
    for sample in 1..3000 {
        let point = (strides * f64::from(sample))
            .map(f64::fract)
            .component_mul(&case.domain.max);
        assert_eq!(
            case.solids[0].shape.contains(&point),
            expected(&point),
            "{point:?}"
        );
    }
}

fn flipped(mut triangles: Vec<Corners>, every: usize) -> Vec<Corners> {
    triangles
        .iter_mut()
        .step_by(every)
        .for_each(|corners| corners.swap(0, 1));
    triangles
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let triangles = block(MIN, MAX);
    let text = ascii("Déversoir 1", &triangles);
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    for bytes in [
        binary("from CAD", &triangles),
        binary("solid but binary", &triangles),
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        WINDOWS_1252.encode(&text).0.into_owned(),
        text.to_uppercase().into_bytes(),
        ascii(&format!("a{}", "с".repeat(600)), &triangles).into_bytes(),
        text.replace('.', ",").replace(' ', "\t").into_bytes(),
        format!("\n{}", text.replace('\n', "\r \r")).into_bytes(),
        text.replace("normal 0 0 0", "normal nan nan nan")
            .into_bytes(),
    ] {
        let case = in_3d(&Stl::holding(bytes), "");
        let mesh = case.solids[0].shape.mesh().unwrap();
        assert_eq!(
            (mesh.triangles.len(), mesh.bounds),
            (16, [MIN.into(), MAX.into()])
        );
        assert_mentions(
            case.source.effective_text(),
            &[&format!("{:08x}", checksum(&triangles))],
        );
    }
}

#[test]
fn a_damaged_file_is_refused_by_name() {
    let mut triangles = block(MIN, MAX);
    let (text, bytes) = (ascii("a", &triangles), binary("solid a", &triangles));
    let mut absurd = bytes.clone();
    absurd[80..84].fill(0xff);
    triangles[2][1].y = f64::NAN;
    for (content, problem) in [
        (&bytes[..500], "truncated"),
        (&[&bytes[..], &bytes[..]].concat(), "damaged"),
        (&absurd, "absurd triangle count of 4294967295"),
        (
            &binary("", &triangles),
            "triangle 3 has a vertex coordinate of NaN",
        ),
        (
            ascii("", &triangles).as_bytes(),
            "line 19 has a vertex coordinate of NaN",
        ),
        (
            text.replacen("vertex", "vortex", 1).as_bytes(),
            "line 4 has vortex",
        ),
        (b"version https://git-lfs", "not STL"),
        (b"solid\nendsolid", "no triangles"),
        (b"", "empty"),
    ] {
        let error = solid(&Stl::holding(content), "", &IN_3D)
            .unwrap_err()
            .to_string();
        assert_mentions(&error, &[problem, "modèle réduit"]);
    }
    for end in (5..text.len() - "endsolid a\n".len()).step_by(97) {
        let error = solid(&Stl::holding(&text[..end]), "", &IN_3D).unwrap_err();
        assert_mentions(&error.to_string(), &["truncated"]);
    }
}

#[test]
fn a_body_survives_the_flaws_of_its_mesh() {
    let clean = block(MIN, MAX);
    let [a, b, c] = clean[0];
    let on_edge = (a + b) / 2.0;
    let junction = [&clean[1..], &[[a, on_edge, c], [on_edge, b, c]]].concat();
    let mut cracked = clean.clone();
    cracked[0] = cracked[0].map(|corner| corner.add_scalar(1e-7));
    let [p, q, r] = [a, b, c].map(|corner| corner.lerp(&((a + b + c) / 3.0), 0.97));
    let ring = [
        [a, b, q],
        [a, q, p],
        [b, c, r],
        [b, r, q],
        [c, a, p],
        [c, p, r],
    ];
    let fin = [[a, b, Vector::new(0.5, 0.0, 0.1)]];
    let halves = [block(MIN, [0.75, 1.0, 2.0]), block([0.25, 1.0, 0.5], MAX)];
    let overlapping = [
        block(MIN, [0.75, 1.2, 2.0]),
        flipped(block([0.25, 0.8, 0.5], MAX), 1),
    ];
    for triangles in [
        flipped(clean.clone(), 1),
        flipped(clean.clone(), 3),
        [&clean[..], &clean[..5], &[[a, a, b]]].concat(),
        junction,
        cracked,
        [&clean[1..], &ring].concat(),
        [&clean[..], &fin].concat(),
        halves.concat(),
        overlapping.concat(),
    ] {
        assert_fills(&in_3d(&Stl::of(&triangles), ""), within(MIN, MAX));
    }
}

#[test]
fn a_large_hole_makes_a_sheet_unless_it_is_capped() {
    let open = Stl::of(&block(MIN, MAX)[2..]);
    assert_fills(&in_3d(&open, ""), |_| false);
    assert_fills(&in_3d(&open, "cap = true"), within(MIN, MAX));
    let error = solid(&open, "container = true", &IN_3D).unwrap_err();
    assert_mentions(
        &error.to_string(),
        &["is open", "free edge at (0.", "cap = true"],
    );
}

#[test]
fn a_cavity_faces_inward_and_a_container_is_solid_outside() {
    let (low, high) = ([0.4, 0.5, 0.8], [0.6, 1.2, 1.7]);
    let (outer, inner) = (within(MIN, MAX), within(low, high));
    let nested = Stl::of(&[block(MIN, MAX), block(low, high)].concat());
    let hollow = Stl::of(&[block(MIN, MAX), flipped(block(low, high), 1)].concat());
    assert_fills(&in_3d(&nested, ""), &outer);
    assert_fills(&in_3d(&hollow, ""), |x| outer(x) && !inner(x));
    for model in [nested, hollow] {
        assert_fills(&in_3d(&model, "container = true"), |x| {
            !outer(x) || inner(x)
        });
    }
}

#[test]
fn a_model_is_scaled_then_turned_then_cut_then_moved() {
    let model = Stl::of(&block([0.0; 3], [1250.0, 500.0, 1500.0]));
    let placed = "scale = 'mm', rotate = [0, 0, 90], shift = [0.75, 0.25, '50 cm']";
    assert_fills(&in_3d(&model, placed), within(MIN, MAX));
    for plane in ["'x'", "{ x = 0 }", "{ x = 1.25 }"] {
        let keys = format!("scale = 0.001, section = {plane}, shift = [0.25, 0.25]");
        assert_fills(
            &solid(&model, &keys, &[]).unwrap(),
            within([0.25, 0.25, 0.0], [0.75, 1.75, 0.0]),
        );
    }
    for (keys, problem) in [
        ("", "needs `section`"),
        ("section = { z = -1 }", "misses the model"),
    ] {
        assert_mentions(
            &solid(&model, keys, &[]).unwrap_err().to_string(),
            &[problem],
        );
    }
    assert_mentions(
        &in_3d(&model, "").notices[0],
        &["1500 m across", "millimetres"],
    );
    assert!(in_3d(&model, "scale = 1").notices.is_empty());
}

#[test]
fn solids_are_chosen_by_name_from_several_files() {
    let (pier, sill) = (block(MIN, MAX), block([-1.0; 3], [2.0, 0.3, 4.0]));
    let first = Stl::holding(ascii("sill", &sill) + &ascii("Left pier", &pier[..7]));
    let second = Stl::holding(ascii("rest", &pier[7..]));
    let files = format!("solid.0.stl.file={:?}", [first.0.path(), second.0.path()]);
    let choose = |names| solid(&first, &format!("solids = {names}"), &[IN_3D[0], &files]);
    assert_fills(&choose("['left pier', 'rest']").unwrap(), within(MIN, MAX));
    assert_mentions(
        &choose("'sil'").unwrap_err().to_string(),
        &["did you mean `sill`"],
    );
}

#[test]
fn sheets_and_plates_get_the_thickness_that_each_method_needs() {
    let sheet = Stl::of(&fence(&[[0.5, -1.0], [0.5, 3.0]]));
    let plate = Stl::of(&block([0.49, -1.0, -1.0], [0.51, 3.0, 1.0]));
    let entries = [
        sheet.key("section = 'z'"),
        plate.key("section = 'z'"),
        "box = { min = [0.49, -1], max = [0.51, 3] }".into(),
    ];
    for (entry, own) in entries.iter().zip([0.0, 0.02, 0.02]) {
        for (setting, thickness) in [(GHOSTS, 0.3), (LATTICE, 0.15), (FACETS, own)] {
            let case = read(&format!("[[solid]]\n{entry}"), &[setting]).unwrap();
            assert_fills(&case, |point| (point.x - 0.5).abs() < thickness / 2.0);
            assert_eq!(
                case.notices.concat().contains("thickened"),
                setting != FACETS
            );
        }
    }
    let lining = read(
        "[[solid]]\nbox = { min = [0, 0], max = [1, 0.05] }",
        &[GHOSTS],
    )
    .unwrap();
    assert_fills(&lining, |point| point.y < 0.05);
}

#[test]
fn a_saved_case_shows_that_its_model_has_changed() {
    let model = Stl::of(&block(MIN, MAX));
    let saved = in_3d(&model, "").source.effective_text().to_owned();
    let changes = || {
        let now = Case::parse("case.toml", &saved, &[]).unwrap();
        now.differences_from(&now.earlier("checkpoint", &saved, &[]).unwrap())
    };
    std::fs::write(&model.0, binary("", &block(MIN, MAX))).unwrap();
    assert!(changes().is_empty());
    std::fs::write(&model.0, binary("", &block(MIN, [0.8, 1.5, 2.0]))).unwrap();
    assert_eq!(changes()[0].key, "solid.0.stl.file");
}

#[test]
fn sheets_that_nearly_coincide_make_one_wall() {
    let sheets = Stl::of(
        &[0.49, 0.495, 0.51]
            .map(|x| fence(&[[x, -1.0], [x, 3.0]]))
            .concat(),
    );
    let case = solid(&sheets, "section = 'z'", &[FACETS]).unwrap();
    let lattice = Lattice::new(&case.domain, 0.1, 0.4);
    let facets = facets(
        &case,
        &lattice,
        &CellMap::blocks_at_walls(&case, &lattice, |_, _| true),
    );
    for side in [-1.0, 1.0] {
        let facing = facets
            .iter()
            .filter(|f| f.owner == WallOwner::Solid(0) && f.normal.x == side);
        assert_near(facing.map(|facet| facet.area).sum(), 2.0, 1e-9);
    }
}
