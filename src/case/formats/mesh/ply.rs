//! PLY files, in ASCII or in binary of either byte order.

use std::path::Path;

use super::precision::{TextVertices, of_f32};
use super::{MAX_TEXT_MIB, Model, Part, add_face, checked, number};
use crate::base::{AXES, Vector, encoding_of};
use crate::case::formats::text::{read_bytes, read_text};

const TRUNCATED: &str = "it is truncated";

#[derive(Clone, Copy, PartialEq)]
enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

struct Property {
    name: String,
    /// For a list, the type of its length.
    length: Option<Scalar>,
    scalar: Scalar,
}

struct Element {
    name: String,
    count: usize,
    properties: Vec<Property>,
}

enum Body<'a> {
    Text(std::str::SplitWhitespace<'a>),
    Binary {
        bytes: &'a [u8],
        is_big_endian: bool,
    },
}

pub fn read(path: &Path) -> Result<Model, String> {
    let bytes = read_bytes(path, MAX_TEXT_MIB)?;
    let start = &bytes[..bytes.len().min(1 << 16)];
    let start = encoding_of(start).decode(start).0.to_lowercase();
    let mut words = start
        .split_whitespace()
        .skip_while(|&word| word != "format");
    let format = words.nth(1).unwrap_or_default();
    let no_end = || "it is truncated within its header".to_owned();
    if format == "ascii" {
        let text = read_text(path, MAX_TEXT_MIB)?.text;
        let end = end_of_header(text.as_bytes()).ok_or_else(no_end)?;
        return read_body(&text[..end], Body::Text(text[end..].split_whitespace()));
    }
    if !["binary_little_endian", "binary_big_endian"].contains(&format) {
        return Err(format!("it is PLY in the unknown format {format:.40?}"));
    }
    let (header, rest) = bytes.split_at(end_of_header(&bytes).ok_or_else(no_end)?);
    let line_end = if header.contains(&b'\r') && rest.starts_with(b"\r\n") {
        2
    } else {
        1
    };
    let body = Body::Binary {
        bytes: rest.get(line_end..).unwrap_or_default(),
        is_big_endian: format == "binary_big_endian",
    };
    read_body(&String::from_utf8_lossy(header), body)
}

fn end_of_header(bytes: &[u8]) -> Option<usize> {
    let mark = b"end_header";
    let at = bytes
        .windows(mark.len())
        .position(|own| own.eq_ignore_ascii_case(mark))?;
    Some(at + mark.len())
}

fn read_header(header: &str) -> Result<Vec<Element>, String> {
    let mut elements = Vec::<Element>::new();
    for line in header.to_lowercase().split(['\n', '\r']) {
        let bad_line = || format!("its header has the line {:.60?}", line.trim());
        let (name, length, scalar) = match Vec::from_iter(line.split_whitespace())[..] {
            ["element", name, count] => {
                let count = count.parse().map_err(|_| bad_line())?;
                elements.push(Element {
                    name: name.into(),
                    count,
                    properties: Vec::new(),
                });
                continue;
            }
            ["property", "list", length, scalar, name] => (
                name,
                Some(Scalar::named(length).ok_or_else(bad_line)?),
                scalar,
            ),
            ["property", scalar, name] => (name, None, scalar),
            ["element" | "property", ..] => return Err(bad_line()),
            _ => continue,
        };
        let scalar = Scalar::named(scalar).ok_or_else(bad_line)?;
        let element = elements.last_mut().ok_or_else(bad_line)?;
        element.properties.push(Property {
            name: name.into(),
            length,
            scalar,
        });
    }
    Ok(elements)
}

fn read_body(header: &str, mut body: Body) -> Result<Model, String> {
    let (mut vertices, mut faces, mut face_ends) = (Vec::new(), Vec::new(), Vec::new());
    let (mut text_vertices, mut is_f32) = (TextVertices::default(), false);
    for element in read_header(header)?
        .iter()
        .filter(|element| !element.properties.is_empty())
    {
        let axis_of = |property: &Property| {
            AXES.iter()
                .position(|&axis| axis == property.name)
                .filter(|_| element.name == "vertex" && property.length.is_none())
        };
        let axes = Vec::from_iter(element.properties.iter().map(axis_of));
        if element.name == "vertex" && !(0..3).all(|axis| axes.contains(&Some(axis))) {
            return Err("its vertices lack one of x, y and z".into());
        }
        for index in 0..element.count {
            let (mut vertex, mut words) = (Vector::zeros(), [""; 3]);
            for (property, axis) in element.properties.iter().zip(&axes) {
                let is_face = element.name == "face" && property.name.starts_with("vertex_ind");
                let length = property
                    .length
                    .map_or(Ok(1.0), |scalar| body.next(scalar).map(|next| next.0))?;
                for _ in 0..length as usize {
                    let (value, word) = body.next(property.scalar)?;
                    faces.extend(is_face.then_some(value));
                    if let Some(axis) = *axis {
                        (vertex[axis], words[axis]) = (value, word);
                        is_f32 |= property.scalar == Scalar::Float(4) && word.is_empty();
                    }
                }
                face_ends.extend(is_face.then_some(faces.len()));
            }
            if element.name == "vertex" {
                let vertex = if words[0].is_empty() {
                    checked(vertex)
                } else {
                    text_vertices.read(words.into_iter())
                };
                vertices.push(vertex.map_err(|problem| format!("vertex {index} {problem}"))?);
            }
        }
    }
    if body.has_more() {
        return Err("it is damaged: it has more data than its header describes".into());
    }
    if faces.is_empty() {
        return Err("it has no faces, as a cloud of points has none".into());
    }
    let (mut triangles, mut start) = (Vec::new(), 0);
    for (number, end) in face_ends.into_iter().enumerate() {
        let corner = |&index: &f64| {
            vertices
                .get(index as usize)
                .copied()
                .filter(|_| index >= 0.0 && index.fract() == 0.0)
        };
        let face: Option<Vec<_>> = faces[start..end].iter().map(corner).collect();
        let face = face.filter(|face| face.len() >= 3);
        add_face(
            &face.ok_or_else(|| {
                format!(
                    "face {number} does not name three or more of its {} vertices",
                    vertices.len()
                )
            })?,
            &mut triangles,
        );
        start = end;
    }
    Ok(Model {
        precision: if is_f32 {
            of_f32(&vertices)
        } else {
            text_vertices.precision()
        },
        parts: vec![Part {
            names: Vec::new(),
            triangles,
        }],
    })
}

impl Scalar {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "char" | "int8" => Self::Signed(1),
            "uchar" | "uint8" => Self::Unsigned(1),
            "short" | "int16" => Self::Signed(2),
            "ushort" | "uint16" => Self::Unsigned(2),
            "int" | "int32" => Self::Signed(4),
            "uint" | "uint32" => Self::Unsigned(4),
            "int64" => Self::Signed(8),
            "uint64" => Self::Unsigned(8),
            "float" | "float32" => Self::Float(4),
            "double" | "float64" => Self::Float(8),
            _ => return None,
        })
    }
}

impl<'a> Body<'a> {
    /// The next number, and in ASCII its text.
    fn next(&mut self, scalar: Scalar) -> Result<(f64, &'a str), String> {
        match self {
            Self::Text(words) => {
                let word = words.next().ok_or(TRUNCATED)?;
                Ok((
                    number(word).ok_or_else(|| format!("it has {word:.40} for a number"))?,
                    word,
                ))
            }
            Self::Binary {
                bytes,
                is_big_endian,
            } => {
                let (Scalar::Signed(size) | Scalar::Unsigned(size) | Scalar::Float(size)) = scalar;
                let own = bytes.split_off(..size).ok_or(TRUNCATED)?;
                let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
                let bits = if *is_big_endian {
                    own.iter().fold(0, append)
                } else {
                    own.iter().rfold(0, append)
                };
                let unused = 64 - 8 * size;
                let value = match scalar {
                    Scalar::Signed(_) => ((bits << unused) as i64 >> unused) as f64,
                    Scalar::Unsigned(_) => bits as f64,
                    Scalar::Float(4) => f32::from_bits(bits as u32).into(),
                    Scalar::Float(_) => f64::from_bits(bits),
                };
                Ok((value, ""))
            }
        }
    }

    fn has_more(&mut self) -> bool {
        match self {
            Self::Text(words) => words.next().is_some(),
            Self::Binary { bytes, .. } => !bytes.trim_ascii().is_empty(),
        }
    }
}
