use crate::base::{InputError, Vector};
use crate::case::Case;
use crate::case::testing::*;
use crate::geometry::testing::{Stl, ascii, binary, block};

/// A prism on an L, whose ends are faces that are not convex.
const OUTLINE: [[f64; 2]; 6] = [
    [0.75, 0.5],
    [0.5, 0.5],
    [0.5, 1.5],
    [0.25, 1.5],
    [0.25, 0.25],
    [0.75, 0.25],
];
const ENDS: [f64; 2] = [0.5, 2.0];

fn vertices() -> Vec<[f64; 3]> {
    ENDS.iter()
        .flat_map(|&z| OUTLINE.map(|[x, y]| [x, y, z]))
        .collect()
}

fn faces() -> Vec<Vec<usize>> {
    let sides = (0..6).map(|i| vec![i, (i + 1) % 6, (i + 1) % 6 + 6, i + 6]);
    sides
        .chain([(0..6).rev().collect(), (6..12).collect()])
        .collect()
}

fn lines<T>(items: Vec<T>, line: impl Fn(T) -> String) -> String {
    items.into_iter().map(|item| line(item) + "\n").collect()
}

fn obj(index: fn(usize) -> String) -> String {
    let vertices = lines(vertices(), |[x, y, z]| format!("v {x} {y} {z}"));
    let faces = lines(faces(), |face| {
        format!(
            "f {}",
            Vec::from_iter(face.into_iter().map(index)).join(" ")
        )
    });
    format!("# Modèle\nmtllib a.mtl\no Left pier\n{vertices}vn 0 0 1\nusemtl grey\ns off\n{faces}")
}

fn ply_header(format: &str, real: &str) -> String {
    format!(
        "ply\nformat {format} 1.0\ncomment a pier\nelement vertex 12\nproperty uchar red\nproperty {real} x\n\
         property {real} y\nproperty {real} z\nelement face 8\nproperty list uchar int vertex_indices\nend_header\n"
    )
}

fn ascii_ply() -> String {
    let face = |face: Vec<usize>| format!("{} {face:?}", face.len()).replace(['[', ']', ','], "");
    ply_header("ascii", "float")
        + &lines(vertices(), |[x, y, z]| format!("255 {x} {y} {z}"))
        + &lines(faces(), face)
}

fn binary_ply(header: String, real: fn(f64) -> Vec<u8>, whole: fn(i32) -> [u8; 4]) -> Vec<u8> {
    let mut bytes = header.into_bytes();
    for vertex in vertices() {
        bytes.extend([10].into_iter().chain(vertex.into_iter().flat_map(real)));
    }
    for face in faces() {
        bytes.extend(
            [face.len() as u8]
                .into_iter()
                .chain(face.iter().flat_map(|&index| whole(index as i32))),
        );
    }
    bytes
}

fn solid(bytes: impl AsRef<[u8]>, keys: &str, settings: &[&str]) -> Result<Case, InputError> {
    let file = Stl::holding(bytes);
    read(
        &format!("[[solid]]\n{}", file.key(keys).replacen("stl", "mesh", 1)),
        settings,
    )
}

#[test]
fn obj_and_ply_give_the_same_body_however_they_were_saved() {
    let (plain, ply) = (obj(|index| (index + 1).to_string()), ascii_ply());
    let windows = |text: &str| format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let wide = |text: &str| Vec::from_iter(windows(text).encode_utf16().flat_map(u16::to_le_bytes));
    let little = |header| {
        binary_ply(
            header,
            |x| (x as f32).to_le_bytes().into(),
            i32::to_le_bytes,
        )
    };
    for bytes in [
        plain.clone().into_bytes(),
        obj(|index| format!("{}//1", index + 1)).into_bytes(),
        obj(|index| format!("{}/1/1 \\\n", index as i32 - 12))
            .replace("\\\n\n", "\n")
            .into_bytes(),
        windows(&plain).into_bytes(),
        plain
            .replace("0.", "0,")
            .replace(' ', "\t")
            .replace('\n', "\r")
            .into_bytes(),
        wide(&plain),
        ply.clone().into_bytes(),
        windows(&ply).into_bytes(),
        wide(&ply),
        little(ply_header("binary_little_endian", "float")),
        little(ply_header("binary_little_endian", "float").replace('\n', "\r\n")),
        binary_ply(
            ply_header("binary_big_endian", "double"),
            |x| x.to_be_bytes().into(),
            i32::to_be_bytes,
        ),
    ] {
        let case = solid(&bytes, "", &IN_3D).unwrap_or_else(|error| panic!("{error}"));
        let shape = &case.solids[0].shape;
        let has = |x, y, z| shape.contains(&Vector::new(x, y, z));
        assert!(
            has(0.4, 1.4, 1.0) && has(0.7, 0.4, 1.9) && !has(0.6, 0.6, 1.0) && !has(0.4, 1.4, 2.1)
        );
        // A fan across the notch would be a wall there.
        assert!(
            shape
                .crossings(&Vector::new(0.55, 0.6, 0.0), &Vector::new(0.55, 0.6, 3.0))
                .is_empty()
        );
        assert!(case.notices.is_empty() && case.warnings.is_empty());
    }
    assert!(solid(&plain, "solids = 'left pier'", &IN_3D).is_ok());
}

#[test]
fn a_damaged_or_foreign_file_is_named() {
    let (plain, ply) = (obj(|index| (index + 1).to_string()), ascii_ply());
    for (content, problem) in [
        (plain.replace("f 1 2", "f 1 13"), "names the vertex 13"),
        (plain.replace("s off", "surf 0 1"), "free-form"),
        (plain.split("vn").next().unwrap().into(), "no faces"),
        (ply[..ply.len() - 9].into(), "truncated"),
        (ply.replace("face 8", "face 7"), "more data"),
        (ply.replace("4 0 1 7", "4 0 12 7"), "face 0"),
        ("ISO-10303-21;\nHEADER;".into(), "a STEP or IFC model"),
        ("PK\u{3}\u{4}\0".repeat(30), "a ZIP archive"),
        ("ncols 3".into(), "`terrain`"),
        ("Dear all,".into(), "unknown kind of file"),
    ] {
        assert_mentions(
            &solid(content, "", &IN_3D).unwrap_err().to_string(),
            &[problem],
        );
    }
}

#[test]
fn a_model_turns_about_its_pivot() {
    let model = ascii("", &block([100.0, 200.0, 0.0], [101.0, 200.5, 1.0]));
    let keys = "rotate = [0, 0, 90], pivot = [100, 200, 0], shift = [-99.25, -200, 0]";
    let case = solid(model, keys, &IN_3D).unwrap();
    let [low, high] = case.solids[0].shape.bounds();
    assert!(
        (low - Vector::new(0.25, 0.0, 0.0)).amax() + (high - Vector::new(0.75, 1.0, 1.0)).amax()
            < 1e-12
    );
}

#[test]
fn a_model_on_a_map_is_said_to_be_where_it_is_and_to_be_coarse() {
    let triangles = block([0.0, 5e6, 412.0], [1.0, 5e6 + 2.0, 414.0]);
    let far = solid(ascii("", &triangles), "", &IN_3D).unwrap();
    assert_mentions(
        &far.notices.concat(),
        &[
            "from (0, 5000000, 412) to (1, 5000002, 414) m",
            "to (1, 2, 3) m",
        ],
    );
    assert!(far.warnings.is_empty());
    let near = "shift = [0, -5e6, -412]";
    let coarse = solid(binary("", &triangles), near, &IN_3D).unwrap();
    assert_mentions(&coarse.warnings[0], &["steps of 0.5 m, or 5 spacings"]);
    // A section across the northings does not show their steps.
    assert!(
        solid(
            binary("", &triangles),
            "section = 'y', shift = [0, -412]",
            &[]
        )
        .unwrap()
        .warnings
        .is_empty()
    );
    let rounded = "v 0.000000e+00 5.000000e+06 4.120000e+02\nv 1.000000e+00 5.000000e+06 4.120000e+02\n\
                   v 0.000000e+00 5.000002e+06 4.130000e+02\nf 1 2 3";
    assert_mentions(
        &solid(rounded, near, &IN_3D).unwrap().warnings[0],
        &["steps of 1 m"],
    );
}
