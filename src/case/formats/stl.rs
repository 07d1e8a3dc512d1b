//! Reads an STL file, ASCII or binary. Its normals are passed over, as they are often wrong.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use super::text::read_text;
use crate::base::{Vector, encoding_of};
use crate::geometry::Corners;

const HEADER_BYTES: usize = 84;
const TRIANGLE_BYTES: usize = 50;
const MAX_TRIANGLES: usize = 50_000_000;
const MAX_TEXT_MIB: usize = 4096;
/// Products of three coordinates must not overflow.
const MAX_COORDINATE: f64 = 1e30;

/// One `solid` of an ASCII file. A binary file is a single part without a name.
pub struct Part {
    pub name: String,
    pub triangles: Vec<Corners>,
}

/// An error is a clause that follows "cannot be read: ".
pub fn read(path: &Path) -> Result<Vec<Part>, String> {
    let metadata = path.metadata().map_err(|cause| cause.to_string())?;
    if !metadata.is_file() {
        return Err(format!(
            "it is {}",
            if metadata.is_dir() {
                "a folder"
            } else {
                "not a file"
            }
        ));
    }
    let open = || File::open(path).map(BufReader::new);
    let mut start = Vec::new();
    (open().and_then(|file| file.take(1024).read_to_end(&mut start))).map_err(|e| e.to_string())?;
    let count = (start.get(HEADER_BYTES - 4..HEADER_BYTES))
        .map(|bytes| u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]) as usize);
    let data = (metadata.len() as usize).saturating_sub(HEADER_BYTES);

    // Many binary files begin with "solid" too, so the length decides first.
    let text = encoding_of(&start).decode(&start).0;
    // Only ASCII control characters mark a file as binary, since UTF-8 that is cut within a letter
    // reads as Windows-1252.
    let is_text = !text.contains(|c: char| c.is_ascii_control() && !c.is_whitespace());
    let parts = match count {
        _ if start.is_empty() => return Err("it is empty".into()),
        Some(count) if count * TRIANGLE_BYTES == data || !is_text => {
            check_count(count, data)?;
            let triangles = read_binary(open().map_err(|cause| cause.to_string())?, count)?;
            vec![Part {
                name: String::new(),
                triangles,
            }]
        }
        None if !is_text => return Err("it is truncated within its header".into()),
        _ => read_ascii(&read_text(path, MAX_TEXT_MIB)?.text)?,
    };
    match parts.iter().all(|part| part.triangles.is_empty()) {
        true => Err("it holds no triangles".into()),
        false => Ok(parts),
    }
}

fn check_count(count: usize, bytes: usize) -> Result<(), String> {
    let held = bytes / TRIANGLE_BYTES;
    let problem = match count {
        _ if count > MAX_TRIANGLES && count != held => {
            "it is damaged or is not STL: its header gives an absurd"
        }
        _ if count > held => "it is truncated: its header gives a",
        _ if count < held => "it is damaged: its header gives a",
        _ if count > MAX_TRIANGLES => {
            return Err(format!(
                "it has {count} triangles, and the limit is {MAX_TRIANGLES}"
            ));
        }
        _ => return Ok(()),
    };
    Err(format!(
        "{problem} triangle count of {count}, and it has room for {held}"
    ))
}

fn checked(vertex: Vector) -> Result<Vector, String> {
    match vertex
        .iter()
        .find(|x| x.is_nan() || x.abs() > MAX_COORDINATE)
    {
        Some(bad) => Err(format!("has a vertex coordinate of {bad:e}")),
        None => Ok(vertex),
    }
}

fn read_binary(mut file: impl Read, count: usize) -> Result<Vec<Corners>, String> {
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

fn read_ascii(text: &str) -> Result<Vec<Part>, String> {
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
        false => Ok(reader.parts),
    }
}

#[derive(Default)]
struct AsciiParser {
    parts: Vec<Part>,
    /// Whether the last `solid` has not ended yet.
    is_open: bool,
    vertices: Vec<Vector>,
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
                        name,
                        triangles: Vec::new(),
                    });
                    self.is_open = true;
                    break;
                }
                Some(_) if is("vertex") => {
                    let [x, y, z] = [(); 3].map(|()| coordinate(words.next()));
                    self.vertices.push(checked(Vector::new(x?, y?, z?))?);
                }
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

fn coordinate(word: Option<&str>) -> Result<f64, String> {
    let word = word.ok_or("has a vertex without three coordinates")?;
    let number = word
        .parse()
        .or_else(|_| word.trim_end_matches(',').replace(',', ".").parse());
    number.map_err(|_| format!("has {word:.40} for a vertex coordinate"))
}
