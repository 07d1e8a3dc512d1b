//! GeoTIFF (OGC 19-008), or a plain TIFF with a world file.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use nalgebra::{Matrix2, Vector2};
use tiff::TiffError;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::{IN_DEGREES, IN_MERCATOR, MAX_CELLS, TerrainFile, height, sidecar};
use crate::geometry::{HeightGrid, Terrain};

const GDAL_METADATA: Tag = Tag::Unknown(42112);
const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const PROJECTION: u16 = 3072;
const LINEAR_UNIT: u16 = 3076;
const VERTICAL_UNIT: u16 = 4099;
const GEOGRAPHIC: u16 = 2;
const PIXEL_IS_POINT: u16 = 2;
const WEB_MERCATOR: u16 = 3857;
/// The most that deflate or LZW packs into a byte.
const MAX_COMPRESSION: u64 = 4096;

type Image = Decoder<BufReader<File>>;

fn problem(cause: TiffError) -> String {
    match cause {
        TiffError::UnsupportedError(cause) => {
            format!("this kind of TIFF is not supported ({cause}); save it with deflate or LZW")
        }
        _ => format!("it is truncated or damaged ({cause})"),
    }
}

pub fn read(path: &Path) -> Result<TerrainFile, String> {
    let file = File::open(path).map_err(|cause| cause.to_string())?;
    let length = file.metadata().map_or(0, |own| own.len());
    let mut limits = Limits::default();
    limits.decoding_buffer_size =
        (8 * MAX_CELLS).min(length.saturating_mul(MAX_COMPRESSION) as usize);
    let mut image = Decoder::new(BufReader::new(file))
        .map_err(problem)?
        .with_limits(limits);
    let (columns, rows) = image.dimensions().map_err(problem)?;
    let counts = [columns as usize, rows as usize];
    if counts[0] * counts[1] > MAX_CELLS {
        return Err(format!(
            "it has {columns} × {rows} cells, and the limit is {MAX_CELLS}"
        ));
    }
    let directory = image
        .get_tag_u16_vec(Tag::GeoKeyDirectoryTag)
        .unwrap_or_default();
    let key = |id: u16| {
        let mut entries = directory.as_chunks::<4>().0.iter().skip(1);
        entries
            .find(|entry| entry[0] == id && entry[1] == 0)
            .map(|entry| entry[3])
    };
    match (key(MODEL_TYPE), key(PROJECTION)) {
        (Some(GEOGRAPHIC), _) => return Err(IN_DEGREES.into()),
        (_, Some(WEB_MERCATOR)) => return Err(IN_MERCATOR.into()),
        _ => {}
    }
    let unit = |id| match key(id) {
        None => Ok(None),
        Some(9001) => Ok(Some(1.0)),
        Some(9002) => Ok(Some(0.3048)),
        Some(9003) => Ok(Some(1200.0 / 3937.0)),
        Some(code) => Err(format!(
            "it is in the unit with the EPSG code {code}; convert it to metres or feet"
        )),
    };
    let (origin, steps) = georeference(&mut image, key(RASTER_TYPE) == Some(PIXEL_IS_POINT))
        .or_else(|| world_file(path))
        .filter(|(_, steps)| steps.determinant().is_normal())
        .ok_or("it is a TIFF that does not say where it lies; export it as a GeoTIFF, or put its .tfw file beside it")?;
    let heights = heights(&mut image)?;
    if heights.len() != counts[0] * counts[1] {
        return Err("it is a picture with several bands, and not one of heights".into());
    }
    Ok(TerrainFile {
        terrain: Terrain::Grid(HeightGrid {
            origin,
            steps,
            counts,
            heights,
        }),
        units: [unit(LINEAR_UNIT)?, unit(VERTICAL_UNIT)?],
        gaps: 0,
    })
}

/// The centre of the first pixel, and the steps to the next column and the next row.
fn georeference(image: &mut Image, is_point: bool) -> Option<(Vector2<f64>, Matrix2<f64>)> {
    let mut numbers = |tag| image.get_tag_f64_vec(tag).unwrap_or_default();
    let tags = [
        Tag::ModelTransformationTag,
        Tag::ModelPixelScaleTag,
        Tag::ModelTiepointTag,
    ]
    .map(&mut numbers);
    let (corner, steps) = match tags.each_ref().map(Vec::as_slice) {
        [&[a, b, _, x, c, d, _, y, ..], ..] => (Vector2::new(x, y), Matrix2::new(a, b, c, d)),
        [_, &[dx, dy, ..], &[column, row, _, x, y, ..]] => (
            Vector2::new(x - column * dx, y + row * dy),
            Matrix2::new(dx, 0.0, 0.0, -dy),
        ),
        _ => return None,
    };
    Some((
        corner + steps * Vector2::repeat(if is_point { 0.0 } else { 0.5 }),
        steps,
    ))
}

fn world_file(path: &Path) -> Option<(Vector2<f64>, Matrix2<f64>)> {
    let text = sidecar(path, &["tfw", "tifw", "wld"])?.replace(',', ".");
    let numbers: Option<Vec<f64>> = text
        .split_whitespace()
        .map(|word| word.parse().ok())
        .collect();
    let [a, c, b, d, x, y] = numbers?.try_into().ok()?;
    Some((Vector2::new(x, y), Matrix2::new(a, b, c, d)))
}

fn heights(image: &mut Image) -> Result<Vec<f32>, String> {
    let mut text = |tag| image.get_tag_ascii_string(tag).unwrap_or_default();
    let gap = text(Tag::GdalNodata).trim().parse().ok();
    // Whole numbers often stand for centimetres above some level.
    let metadata = text(GDAL_METADATA);
    let item = |role: &str| {
        metadata
            .split_once(&format!("role=\"{role}\">"))?
            .1
            .split('<')
            .next()?
            .trim()
            .parse::<f64>()
            .ok()
    };
    let (scale, offset) = (item("scale").unwrap_or(1.0), item("offset").unwrap_or(0.0));
    if image
        .find_tag_unsigned::<u16>(Tag::PhotometricInterpretation)
        .map_err(problem)?
        == Some(0)
    {
        return Err("it is an inverted picture, and not one of heights".into());
    }
    fn converted<T: Into<f64>>(values: Vec<T>, convert: impl Fn(f64) -> f32) -> Vec<f32> {
        values
            .into_iter()
            .map(|value| convert(value.into()))
            .collect()
    }
    let convert = |value: f64| match height(value, gap).is_nan() {
        true => f32::NAN,
        false => (value * scale + offset) as f32,
    };
    Ok(match image.read_image().map_err(problem)? {
        DecodingResult::U8(values) => converted(values, convert),
        DecodingResult::I8(values) => converted(values, convert),
        DecodingResult::U16(values) => converted(values, convert),
        DecodingResult::I16(values) => converted(values, convert),
        DecodingResult::U32(values) => converted(values, convert),
        DecodingResult::I32(values) => converted(values, convert),
        DecodingResult::F32(values) => converted(values, convert),
        DecodingResult::F64(values) => converted(values, convert),
        _ => return Err("its heights are of an unusual type; save it with 32-bit floats".into()),
    })
}
