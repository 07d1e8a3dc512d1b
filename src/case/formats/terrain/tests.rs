use std::io::Cursor;

use tiff::encoder::colortype::Gray32Float;
use tiff::encoder::{Compression, TiffEncoder};
use tiff::tags::Tag;

use crate::base::{InputError, Vector};
use crate::case::Case;
use crate::case::testing::*;
use crate::testing::assert_near;

const WEST: f64 = 500_000.0;
const SOUTH: f64 = 5_000_000.0;
const COLUMNS: usize = 12;
const ROWS: usize = 8;
const CELL: f64 = 2.0;
const SITE: &str =
    "domain={min = [500002, 5000002, 400], max = [500022, 5000014, 420], gravity = [0, 0, -9.81]}";

/// A plane that slopes unlike along its two axes, so that a grid read the wrong way round shows.
fn ground(x: f64, y: f64) -> f64 {
    404.0 + 0.25 * (x - WEST) + 0.5 * (y - SOUTH)
}

/// The cells' centres from the north-west, with -9999 for the heights in a hole.
fn cells(has_hole: bool) -> Vec<[f64; 3]> {
    let cell = |index: usize| {
        let (column, row) = (index % COLUMNS, index / COLUMNS);
        let [x, y] = [
            WEST + CELL * (column as f64 + 0.5),
            SOUTH + CELL * ((ROWS - row) as f64 - 0.5),
        ];
        let is_hole = has_hole && (3..8).contains(&column) && (2..5).contains(&row);
        [x, y, if is_hole { -9999.0 } else { ground(x, y) }]
    };
    (0..COLUMNS * ROWS).map(cell).collect()
}

fn esri(has_hole: bool) -> String {
    let row = |row: &[[f64; 3]]| {
        Vec::from_iter(row.iter().map(|cell| cell[2].to_string())).join(" ") + "\n"
    };
    let rows = String::from_iter(cells(has_hole).chunks(COLUMNS).map(row));
    format!(
        "ncols {COLUMNS}\nnrows {ROWS}\nxllcorner {WEST}\nyllcorner {SOUTH}\ncellsize {CELL}\nNODATA_value -9999\n{rows}"
    )
}

fn xyz(headings: &str, has_hole: bool, line: fn(usize, [f64; 3]) -> String) -> String {
    let lines = cells(has_hole)
        .into_iter()
        .enumerate()
        .map(|(index, cell)| line(index + 1, cell) + "\n");
    headings.to_owned() + &String::from_iter(lines)
}

/// `keys` are the GeoTIFF's keys and their values, and `unit` is its unit in metres.
fn geotiff(keys: &[[u16; 2]], unit: f64) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes)
        .unwrap()
        .with_compression(Compression::Lzw);
    let mut image = encoder
        .new_image::<Gray32Float>(COLUMNS as u32, ROWS as u32)
        .unwrap();
    let inset = if keys.contains(&[1025, 2]) {
        CELL / 2.0
    } else {
        0.0
    };
    let tie = [
        0.0,
        0.0,
        0.0,
        WEST + inset,
        SOUTH + CELL * ROWS as f64 - inset,
        0.0,
    ]
    .map(|x| x / unit);
    let entries = keys.iter().flat_map(|&[key, value]| [key, 0, 1, value]);
    let directory = Vec::from_iter([1, 1, 0, keys.len() as u16].into_iter().chain(entries));
    let tags = image.encoder();
    tags.write_tag(
        Tag::ModelPixelScaleTag,
        &[CELL / unit, CELL / unit, 0.0][..],
    )
    .unwrap();
    tags.write_tag(Tag::ModelTiepointTag, &tie[..]).unwrap();
    tags.write_tag(Tag::GeoKeyDirectoryTag, &directory[..])
        .unwrap();
    tags.write_tag(Tag::GdalNodata, "-1").unwrap();
    let height = |cell: [f64; 3]| {
        if cell[2] < 0.0 {
            -1.0
        } else {
            (cell[2] / unit) as f32
        }
    };
    image
        .write_data(&Vec::from_iter(cells(true).into_iter().map(height)))
        .unwrap();
    bytes.into_inner()
}

fn site(bytes: impl AsRef<[u8]>, keys: &str, settings: &[&str]) -> Result<Case, InputError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let entry = format!(
        "[[solid]]\nterrain = {{ file = '{}', {keys} }}",
        file.path().display()
    );
    read(&entry, &[&["solver.spacing=1"], settings].concat())
}

/// Checks both the surface's crossing and the inside, on a vertical of the case.
#[track_caller]
fn assert_height(case: &Case, foot: Vector, height: f64) {
    let (shape, up) = (&case.solids[0].shape, case.domain.up().unwrap());
    let at = |level: f64| foot + level * up;
    let crossings = shape.crossings(&at(height - 1.0), &at(height + 1.0));
    assert_eq!(crossings.len(), 1, "{foot:?}");
    assert_near(crossings[0].0, 0.5, 1e-4);
    assert!(
        crossings[0].1.dot(&up) > 0.0
            && shape.contains(&at(height - 0.01))
            && !shape.contains(&at(height + 0.01))
    );
}

#[test]
fn every_format_gives_the_same_ground_across_its_holes() {
    let (grid, plain) = (esri(true), |_, [x, y, z]: [f64; 3]| format!("{x} {y} {z}"));
    let centred = grid
        .replace("llcorner 500000\n", "llcenter 500001\n")
        .replace("llcorner 5000000", "LLCENTER 5000001");
    let windows = format!("\u{feff}{}", grid.replace('\n', "\r\n"));
    for bytes in [
        esri(false).into_bytes(),
        grid.clone().into_bytes(),
        centred.into_bytes(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        grid.replace(' ', ";").replace('.', ",").into_bytes(),
        grid.replace(' ', ",").replace('\n', ",,\r\n").into_bytes(),
        grid.replace("NODATA_value -9999\n", "").into_bytes(),
        geotiff(&[[1024, 1]], 1.0),
        geotiff(&[[1024, 1], [1025, 2]], 1.0),
        geotiff(&[[1024, 1], [3076, 9003]], 1200.0 / 3937.0),
        xyz("", true, plain).into_bytes(),
        xyz("X;Y;Z\r\n", false, |_, [x, y, z]| {
            format!("{x};{y};{z}\r").replace('.', ",")
        })
        .into_bytes(),
        xyz(
            "Point,Northing,Easting,Elevation,Code\n",
            false,
            |i, [x, y, z]| format!("{i},{y},{x},{z},GND"),
        )
        .into_bytes(),
        xyz("E [m],N [m],Z [cm]\n", false, |_, [x, y, z]| {
            format!("{x},{y},{}", 100.0 * z)
        })
        .into_bytes(),
        // Scattered.
        xyz("", false, |i, [x, y, _]| {
            let [x, y] = [x + (i as f64).sin() / 2.0, y + (i as f64).cos() / 2.0];
            format!("{x} {y} {} 255", ground(x, y))
        })
        .into_bytes(),
    ] {
        let case = site(bytes, "", &[SITE]).unwrap_or_else(|error| panic!("{error}"));
        for [x, y] in [[2.3, 2.1], [11.2, 9.3], [21.9, 3.7], [4.4, 13.8]] {
            assert_height(
                &case,
                Vector::new(WEST + x, SOUTH + y, 0.0),
                ground(WEST + x, SOUTH + y),
            );
        }
        assert_eq!(case.warnings, [""; 0]);
    }
    let notices = site(&grid, "", &[SITE]).unwrap().notices.concat();
    assert_mentions(
        &notices,
        &[
            "12 × 8 cells of 2 m",
            "15 cells without a height",
            "6 m wide",
        ],
    );
}

#[test]
fn terrain_is_turned_cut_and_shifted() {
    let plane = "domain={min = [0, 0], max = [12, 20], gravity = [0, -9.81]}";
    for (keys, [x, y]) in [
        (
            "section = { y = 5000005 }, shift = [-500002, -400]",
            [7.0, 5.0],
        ),
        (
            "section = { x = 500004 }, shift = [-5000002, -400]",
            [4.0, 7.0],
        ),
        (
            "rotate = [0, 0, -90], pivot = [500004, 5000002, 0], section = { y = 5000002 }, shift = [-500004, -400]",
            [4.0, 7.0],
        ),
    ] {
        let case = site(esri(true), keys, &[plane]).unwrap_or_else(|error| panic!("{error}"));
        assert_height(
            &case,
            Vector::new(5.0, 0.0, 0.0),
            ground(WEST + x, SOUTH + y) - 400.0,
        );
    }
}

#[test]
fn the_edge_goes_on_where_the_data_ends() {
    let points = xyz("", false, |_, [x, y, z]| format!("{x} {y} {z}"));
    for text in [esri(false), points] {
        let case = site(text, "", &[SITE, "domain.max=[500060, 5000014, 420]"]).unwrap();
        assert_mentions(&case.warnings[0], &["does not cover about 6"]);
        assert_height(
            &case,
            Vector::new(WEST + 55.0, SOUTH + 8.0, 0.0),
            ground(WEST + 23.0, SOUTH + 8.0),
        );
    }
    let sunken = site(esri(false), "shift = [0, 0, -400]", &[SITE]).unwrap();
    assert_mentions(&sunken.warnings[0], &["wholly below the domain"]);
}

#[test]
fn terrain_that_would_be_misplaced_is_refused() {
    let grid = esri(false);
    let degrees = "ncols 2\nnrows 2\nxllcorner 8\nyllcorner 47\ncellsize 0.001\n400 410 420 430";
    for (bytes, keys, problem) in [
        (
            grid.clone().into_bytes(),
            "shift = [-500000, -5000000, 0]",
            "reaches from (0, 0, 404.75) to (24, 16, 417.25) m",
        ),
        (
            grid.clone().into_bytes(),
            "rotate = [90, 0, 0]",
            "against gravity",
        ),
        (grid.as_bytes()[..300].into(), "", "truncated"),
        (
            grid.replace("cellsize", "size").into_bytes(),
            "",
            "cellsize",
        ),
        (degrees.into(), "", "longitudes and latitudes"),
        (geotiff(&[[1024, 2]], 1.0), "", "longitudes and latitudes"),
        (geotiff(&[[1024, 1], [3072, 3857]], 1.0), "", "Web Mercator"),
        (geotiff(&[], 1.0)[..200].into(), "", "truncated"),
        (
            xyz("", false, |i, [x, y, z]| format!("{i},{y},{x},{z}")).into_bytes(),
            "",
            "easting and northing is in doubt",
        ),
        (
            b"500002 5000002 1\n500003 5000003 1\n500004 5000004 2".into(),
            "",
            "one line",
        ),
        (b"0 1\n2 3".into(), "", "`polygon`"),
        (b"LASF\0\0".into(), "", "a LAS point cloud"),
        (b"Dear all,".into(), "", "unknown kind of file"),
    ] {
        assert_mentions(
            &site(bytes, keys, &[SITE]).expect_err(problem).to_string(),
            &[problem],
        );
    }
}

#[test]
fn a_projection_file_gives_the_unit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("valley.asc");
    std::fs::write(&path, esri(false)).unwrap();
    let globe = "GEOGCS[\"GCS\",UNIT[\"Degree\",0.0174532925199433]]";
    let read_with = |projection: &str| {
        std::fs::write(path.with_extension("prj"), projection).unwrap();
        super::read(&path).map(|file| file.units)
    };
    assert_eq!(
        read_with(&format!("PROJCS[\"Zone\",{globe},UNIT[\"Foot\",0.3048]]")),
        Ok([Some(0.3048), None])
    );
    assert_mentions(&read_with(globe).unwrap_err(), &["longitudes"]);
}
