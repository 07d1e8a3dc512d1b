//! Archives, bitmaps, the formats with a header of text, and Otsu's threshold.

use std::fs;
use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};
use tempfile::TempDir;
use zip::write::{SimpleFileOptions, ZipWriter};

use super::tests::{assert_refused, bytes, npy, read, read_bytes, sized, whole, words};
use super::*;

const METAIMAGE: &str =
    "ObjectType = Image\r\nNDims = 3\r\nDimSize = 5 4 11\r\nElementType = MET_UCHAR\r\n";
const NRRD: &str = "NRRD0004\n# A remark: here\ndimension: 3\nsizes: 5 4 11\n";
const AMIRA: &str = "# Avizo BINARY-LITTLE-ENDIAN 2.1\n\ndefine Lattice 5 4 11\n\nParameters {\n  Units {\n    Coordinates \"µm\"\n  }\n  BoundingBox 1 9 0 6 -4 16,\n  CoordType \"uniform\"\n}\n\n";

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

fn zlib(content: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        writer
            .start_file(name, SimpleFileOptions::default())
            .unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn file(header: &str, more: &str, data: &[u8]) -> Vec<u8> {
    [header.as_bytes(), more.as_bytes(), data].concat()
}

fn open_bytes(content: &[u8]) -> Scan {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, content).unwrap();
    Scan::open(file.path(), &FormatHints::default()).unwrap()
}

#[test]
fn every_format_gives_the_same_voxels_and_names_a_truncated_file() {
    let data = bytes();
    let runs = [
        &[1, 0, 0x80 + 127],
        &data[1..128],
        &[0x80 + 92],
        &data[128..],
        b"\n",
    ]
    .concat();
    let plain = FormatHints::default();
    for content in [
        gzip(&npy("False", &data)),
        zip(&[
            ("rock.npy", &npy("False", &data)),
            ("__MACOSX/._rock", b"x"),
        ]),
        file(METAIMAGE, "ElementDataFile = LOCAL\r\n", &data),
        file(
            METAIMAGE,
            "CompressedData = True\nElementDataFile = LOCAL\n",
            &zlib(&data),
        ),
        file(NRRD, "type: unsigned char\nencoding: raw\n\n", &data),
        file(NRRD, "type: uint8\nencoding: gzip\n\n", &gzip(&data)),
        file(
            AMIRA,
            "Lattice { byte Data } @1\n\n# Data section follows\n@1\n",
            &data,
        ),
        file(
            AMIRA,
            "Lattice { byte Labels } @1(HxByteRLE,223)\n@1\n",
            &runs,
        ),
        file(
            AMIRA,
            "Lattice { byte Data } @1(HxZip,99)\n@1\n",
            &zlib(&data),
        ),
    ] {
        assert_eq!(read_bytes(&content, &plain).unwrap(), whole(bytes()));
        assert_refused(
            read_bytes(&content[..content.len() - 40], &plain),
            "truncated",
        );
    }
    assert_eq!(
        read_bytes(&gzip(&data), &sized(8, false)).unwrap(),
        whole(bytes())
    );
    let high_first = Vec::from_iter(words().into_iter().flat_map(u16::to_be_bytes));
    let nrrd = file(
        NRRD,
        "type: ushort\nendian: big\nencoding: raw\n\n",
        &high_first,
    );
    assert_eq!(read_bytes(&nrrd, &plain).unwrap(), whole(words()));
}

#[test]
fn data_beside_a_header_must_be_there_and_be_as_long_as_it_says() {
    let (folder, plain) = (TempDir::new().unwrap(), FormatHints::default());
    let [header, data] = ["a rock.mhd", "a rock.raw.gz"].map(|name| folder.path().join(name));
    fs::write(
        &header,
        file(METAIMAGE, "ElementDataFile = a rock.raw.gz\n", &[]),
    )
    .unwrap();
    assert_refused(read(&header, &plain), "its data file");
    fs::write(&data, gzip(&bytes())).unwrap();
    assert_eq!(read(&header, &plain).unwrap(), whole(bytes()));
    fs::write(&data, bytes().repeat(2)).unwrap();
    assert_refused(read(&header, &plain), "220 bytes more");
}

#[test]
fn an_archive_with_several_arrays_needs_a_name() {
    let archive = zip(&[
        ("a.npy", &npy("False", &[0; 220])),
        ("b.npy", &npy("False", &bytes())),
    ]);
    let mut hints = FormatHints::default();
    assert_refused(read_bytes(&archive, &hints), "2 entries");
    hints.dataset = Some("b".into());
    assert_eq!(read_bytes(&archive, &hints).unwrap(), whole(bytes()));
}

#[test]
fn the_voxel_comes_from_the_header_unless_its_unit_is_in_doubt() {
    let metaimage = |edges: &str| {
        let more = format!("ElementSpacing = {edges}\nElementDataFile = LOCAL\n");
        open_bytes(&file(METAIMAGE, &more, &bytes()))
    };
    let directions = "type: uint8\nencoding: raw\nspace directions: (0,-2,0) (2,0,0) (0,0,2)\nspace units: \"microns\" \"microns\" \"microns\"\n\n";
    for scan in [
        metaimage("2e-6 2e-6 2e-6"),
        metaimage("0.002 0.002 0.002"),
        metaimage("2 2 2"),
        open_bytes(&file(NRRD, directions, &bytes())),
        open_bytes(&file(AMIRA, "Lattice { byte Data } @1\n@1\n", &bytes())),
    ] {
        assert!((scan.voxel(None).unwrap().0 / 2e-6 - 1.0).abs() < 1e-12);
        assert_eq!(scan.voxel(Some(2e-6)).unwrap().1, None);
        assert!(
            scan.voxel(Some(3e-6))
                .unwrap()
                .1
                .unwrap()
                .contains("and not")
        );
    }
    assert_refused(metaimage("1 1 1").voxel(None), "no unit");
    assert_refused(metaimage("0.5 0.5 0.5").voxel(None), "no unit");
    assert_refused(metaimage("2 2 4").voxel(None), "no cubes");
    assert_refused(
        open_bytes(&npy("False", &bytes())).voxel(None),
        "does not record",
    );
}

#[test]
fn a_bitmap_is_read_from_its_top_row_and_through_its_greys() {
    let words = [
        70_u32,
        0,
        62,
        40,
        3,
        2,
        0x0008_0001,
        0,
        8,
        0,
        0,
        2,
        0,
        0x00ff_ffff,
        0x0007_0707,
    ];
    let header = Vec::from_iter(words.into_iter().flat_map(u32::to_le_bytes));
    let bitmap = [b"BM", &header[..], &[0, 0, 1, 0, 1, 0, 0, 0]].concat();
    let found = read_bytes(&bitmap, &FormatHints::default()).unwrap();
    assert_eq!(
        found,
        ([3, 2, 1], vec![7.0, 255.0, 255.0, 255.0, 255.0, 7.0])
    );
    assert_refused(
        read_bytes(&bitmap[..65], &FormatHints::default()),
        "truncated",
    );
}

#[test]
fn otsu_parts_two_classes_of_any_size_and_refuses_one() {
    let grey = |at: u8| {
        if at.is_multiple_of(5) {
            20 + at % 31
        } else {
            140 + at % 53
        }
    };
    let scan = open_bytes(&npy(
        "False",
        &Vec::from_iter(bytes().into_iter().map(grey)),
    ));
    assert_eq!(scan.otsu_threshold(&[0..5, 0..4, 0..11]).unwrap(), 95.0);
    assert!(scan.otsu_threshold(&[0..1, 0..1, 0..1]).is_err());
}
