//! STL files, in ASCII or binary. Their normals are passed over, as they are often wrong.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use super::precision::{TextVertices, of_f32};
use super::{MAX_TRIANGLES, Model, Part, checked, too_many};
use crate::base::Vector;
use crate::geometry::Corners;

const HEADER_BYTES: usize = 84;
const TRIANGLE_BYTES: usize = 50;

/// The count of triangles in a binary file's header, and the bytes that follow it.
fn binary_sizes(path: &Path, start: &[u8]) -> Option<(usize, usize)> {
    let count = u32::from_le_bytes(*start.get(HEADER_BYTES - 4..)?.first_chunk()?);
    let length = path.metadata().ok()?.len() as usize;
    Some((count as usize, length.checked_sub(HEADER_BYTES)?))
}

pub fn has_binary_length(path: &Path, start: &[u8]) -> bool {
    binary_sizes(path, start).is_some_and(|(count, bytes)| count * TRIANGLE_BYTES == bytes)
}

pub fn read_binary(path: &Path, start: &[u8]) -> Result<Model, String> {
    let (count, bytes) = binary_sizes(path, start).ok_or("it is truncated within its header")?;
    check_count(count, bytes)?;
    let file = File::open(path).map_err(|cause| cause.to_string())?;
    let triangles = read_records(BufReader::new(file), count)?;
    Ok(Model {
        precision: of_f32(triangles.iter().flatten()),
        parts: vec![Part {
            names: Vec::new(),
            triangles,
        }],
    })
}

fn check_count(count: usize, bytes: usize) -> Result<(), String> {
    let held = bytes / TRIANGLE_BYTES;
    let problem = match count {
        _ if count > MAX_TRIANGLES && count != held => {
            "it is damaged or is not STL: its header gives an absurd"
        }
        _ if count > held => "it is truncated: its header gives a",
        _ if count < held => "it is damaged: its header gives a",
        _ if count > MAX_TRIANGLES => return Err(too_many(count)),
        _ => return Ok(()),
    };
    Err(format!(
        "{problem} triangle count of {count}, and it has room for {held}"
    ))
}

fn read_records(mut file: impl Read, count: usize) -> Result<Vec<Corners>, String> {
    let mut fill = |bytes: &mut [u8]| file.read_exact(bytes).map_err(|cause| cause.to_string());
    fill(&mut [0; HEADER_BYTES])?;
    let triangle = |number: usize| {
        let mut record = [0; TRIANGLE_BYTES];
        fill(&mut record)?;
        let words = record.as_chunks::<4>().0;
        let [a, b, c] = [3, 6, 9].map(|first| {
            let vertex = Vector::from_fn(|axis, _| f32::from_le_bytes(words[first + axis]).into());
            checked(vertex).map_err(|problem| format!("triangle {number} {problem}"))
        });
        Ok([a?, b?, c?])
    };
    (1..=count).map(triangle).collect()
}

pub fn read_ascii(text: &str) -> Result<Model, String> {
    let mut reader = AsciiParser::default();
    let mut lines = text
        .lines()
        .zip(1..)
        .filter(|(line, _)| !line.trim().is_empty())
        .peekable();
    while let Some((line, number)) = lines.next() {
        match reader.read_line(line.trim_start_matches('\u{feff}')) {
            Err(_) if reader.parts.is_empty() => {
                return Err("it is not STL, whose text begins with \"solid\"".into());
            }
            Err(_)
                if reader.is_open
                    && lines.peek().is_none()
                    && !line.to_lowercase().contains("endsolid") =>
            {
                break;
            }
            Err(problem) => return Err(format!("line {number} {problem}")),
            Ok(()) => {}
        }
    }
    match reader.is_open {
        true => Err("it is truncated: it ends without \"endsolid\"".into()),
        false => Ok(Model {
            precision: reader.reader.precision(),
            parts: reader.parts,
        }),
    }
}

#[derive(Default)]
struct AsciiParser {
    parts: Vec<Part>,
    /// Whether the last `solid` has not ended yet.
    is_open: bool,
    vertices: Vec<Vector>,
    reader: TextVertices,
}

impl AsciiParser {
    fn read_line(&mut self, line: &str) -> Result<(), String> {
        let mut words = line.split_whitespace();
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            let part = self.parts.last_mut().filter(|_| self.is_open);
            match part {
                None if is("solid") => {
                    let name = words.collect::<Vec<_>>().join(" ");
                    self.parts.push(Part {
                        names: vec![name],
                        triangles: Vec::new(),
                    });
                    self.is_open = true;
                    break;
                }
                Some(_) if is("vertex") => self.vertices.push(self.reader.read(words.by_ref())?),
                Some(part) if is("endfacet") => {
                    let count = self.vertices.len();
                    let corners = Corners::try_from(&self.vertices[..]);
                    part.triangles.push(
                        corners.map_err(|_| format!("ends a facet of {count} vertices, not 3"))?,
                    );
                    self.vertices.clear();
                }
                Some(_) if is("endsolid") && self.vertices.is_empty() => {
                    self.is_open = false;
                    break;
                }
                Some(_) if is("normal") => words.by_ref().take(3).for_each(drop),
                Some(_) if is("color") => break,
                Some(_) if ["facet", "outer", "loop", "endloop"].into_iter().any(is) => {}
                _ => return Err(format!("has {word:.40} out of place")),
            }
        }
        Ok(())
    }
}
