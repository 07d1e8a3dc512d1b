use std::fs;

use tempfile::TempDir;
use tiff::encoder::{Compression, TiffEncoder, colortype};
use tiff::tags::Tag;

use super::*;
use crate::base::Vector;
use crate::geometry::{Placement, Selection, Voxels};

pub const SIZE: Size = [5, 4, 11];
const AREA: usize = SIZE[0] * SIZE[1];

/// Each voxel has its own value.
pub fn bytes() -> Vec<u8> {
    (0..(AREA * SIZE[2]) as u8).collect()
}

pub fn words() -> Vec<u16> {
    bytes()
        .into_iter()
        .map(|byte| 257 * u16::from(byte) + 1)
        .collect()
}

pub fn sized(bits: u32, big_endian: bool) -> FormatHints {
    FormatHints {
        size: Some(SIZE),
        bits: Some(bits),
        big_endian,
        dataset: None,
    }
}

pub fn read(path: &Path, hints: &FormatHints) -> std::result::Result<(Size, Vec<f32>), InputError> {
    let scan = Scan::open(path, hints)?;
    let pages = (0..scan.size()[2]).map(|page| scan.page(page));
    let pages = pages
        .collect::<Result<Vec<_>>>()
        .map_err(|problem| problem.for_file(path))?;
    Ok((scan.size(), pages.concat()))
}

pub fn read_bytes(
    content: &[u8],
    hints: &FormatHints,
) -> std::result::Result<(Size, Vec<f32>), InputError> {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("scan é"), content).unwrap();
    read(&folder.path().join("scan é"), hints)
}

pub fn whole<T: Into<f32>>(values: Vec<T>) -> (Size, Vec<f32>) {
    (SIZE, values.into_iter().map(T::into).collect())
}

#[track_caller]
pub fn assert_refused<T>(outcome: std::result::Result<T, InputError>, cause: &str) {
    let message = outcome.err().expect("it is refused").to_string();
    assert!(message.contains(cause), "{message}");
}

fn stack(compression: Compression, interpretation: u16) -> Vec<u8> {
    let mut file = std::io::Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file)
        .unwrap()
        .with_compression(compression);
    for page in words().chunks(AREA) {
        let mut image = encoder.new_image::<colortype::Gray16>(5, 4).unwrap();
        image
            .encoder()
            .write_tag(Tag::PhotometricInterpretation, interpretation)
            .unwrap();
        image.write_data(page).unwrap();
    }
    file.into_inner()
}

fn picture(page: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut writer = png::Encoder::new(&mut file, 5, 4).write_header().unwrap();
    writer.write_image_data(page).unwrap();
    drop(writer);
    file
}

pub fn npy(order: &str, values: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '|u1', 'fortran_order': {order}, 'shape': (11, 4, 5), }}");
    [
        b"\x93NUMPY\x01\x00\x76\x00",
        format!("{header:117}\n").as_bytes(),
        values,
    ]
    .concat()
}

#[test]
fn a_tiff_gives_its_stored_values_even_if_white_is_zero() {
    for (compression, interpretation) in [
        (Compression::Uncompressed, 0),
        (Compression::Lzw, 0),
        (Compression::Lzw, 1),
    ] {
        let found = read_bytes(&stack(compression, interpretation), &FormatHints::default());
        assert_eq!(found.unwrap(), whole(words()));
    }
}

#[test]
fn raw_files_and_arrays_give_the_same_voxels() {
    let plain = FormatHints::default();
    assert_eq!(
        read_bytes(&bytes(), &sized(8, false)).unwrap(),
        whole(bytes())
    );
    let big = Vec::from_iter(words().into_iter().flat_map(u16::to_be_bytes));
    assert_eq!(read_bytes(&big, &sized(16, true)).unwrap(), whole(words()));
    assert_eq!(
        read_bytes(&npy("False", &bytes()), &plain).unwrap(),
        whole(bytes())
    );
    let array = ndarray::Array3::from_shape_vec([11, 4, 5], bytes()).unwrap();
    let by_columns = Vec::from_iter(array.t().iter().copied());
    assert_eq!(
        read_bytes(&npy("True", &by_columns), &plain).unwrap(),
        whole(bytes())
    );

    let folder = TempDir::new().unwrap();
    let path = folder.path().join("scan.h5");
    let file = hdf5::File::create(&path).unwrap();
    let add = |name| {
        file.new_dataset_builder()
            .with_data(&array)
            .create(name)
            .unwrap()
    };
    add("rock");
    assert_eq!(read(&path, &plain).unwrap(), whole(bytes()));
    add("other");
    assert_refused(read(&path, &plain), "2 datasets");
}

#[test]
fn slices_are_taken_in_the_order_of_their_numbers() {
    let folder = TempDir::new().unwrap();
    for (page, values) in bytes().chunks(AREA).enumerate() {
        fs::write(
            folder.path().join(format!("slice{page}.PNG")),
            picture(values),
        )
        .unwrap();
    }
    fs::write(folder.path().join("notes.txt"), "scanned dry").unwrap();
    assert_eq!(
        read(folder.path(), &FormatHints::default()).unwrap(),
        whole(bytes())
    );
    fs::write(folder.path().join("slice7.PNG"), &picture(&[0; AREA])[..50]).unwrap();
    assert_refused(
        read(folder.path(), &FormatHints::default()),
        "slice7.PNG, it is truncated",
    );
}

#[test]
fn text_reads_alike_however_it_was_saved() {
    let expected = ([3, 2, 2], Vec::from_iter((0..12_u8).map(f32::from)));
    let clean = "0 1 2\n3 4 5\n\n6 7 8\n9 10 11\n";
    let windows = format!("\u{feff}# rock\n{}", clean.replace(' ', ";")).replace('\n', "\r\n");
    let wide = Vec::from_iter(windows.encode_utf16().flat_map(u16::to_le_bytes));
    for content in [clean.as_bytes(), windows.as_bytes(), &wide] {
        assert_eq!(
            read_bytes(content, &FormatHints::default()).unwrap(),
            expected
        );
    }
}

#[test]
fn a_wrong_size_or_a_truncated_file_is_named() {
    let plain = FormatHints::default();
    assert_refused(
        read_bytes(&bytes(), &sized(16, false)),
        "220 bytes, but a raw size",
    );
    assert_refused(read_bytes(&bytes(), &plain), "are not TIFF");
    assert_refused(read_bytes(b"0 1\n1 0\n1", &plain), "equal length");
    assert_refused(read_bytes(b"#N/A,1\n1,0\n1,0", &plain), "line 1");
    let stack = stack(Compression::Uncompressed, 1);
    for content in [stack, picture(&bytes()[..AREA]), npy("False", &bytes())] {
        for kept in [0, 12, content.len() / 2, content.len() * 3 / 4] {
            assert_refused(read_bytes(&content[..kept], &plain), "truncated");
        }
    }
}

#[test]
fn a_shape_reads_only_the_pages_that_it_is_asked_about() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("scan.raw");
    fs::write(&path, bytes()).unwrap();
    let shape = |selection| {
        let crop = Some([1..5, 2..4, 3..11]);
        let placement = Placement {
            voxel: 0.5,
            origin: Vector::zeros(),
            crop,
            upright: false,
        };
        Voxels::new(
            Scan::open(&path, &sized(8, false)).unwrap(),
            selection,
            placement,
        )
    };
    // Column 2, row 3, page 4.
    let voxels = shape(Selection::Only(vec![97.0])).unwrap();
    assert!(voxels.contains(&Vector::new(0.75, 0.75, 0.75)));
    assert!(!voxels.contains(&Vector::new(0.75, 0.25, 0.75)));
    assert_eq!(voxels.pages_read(), 1);
    assert_refused(
        shape(Selection::AllBut(vec![255.0])),
        "no voxel has the value 255",
    );
}
