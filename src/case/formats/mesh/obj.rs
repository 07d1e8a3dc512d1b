//! Wavefront OBJ files. Normals, textures and materials are passed over.

use std::borrow::Cow;

use super::precision::TextVertices;
use super::{Model, Part, add_face};
use crate::base::Vector;

const PASSED_OVER: &str = "vt vn vp s l p mtllib usemtl usemap maplib mg lod bevel c_interp d_interp \
                           shadow_obj trace_obj cstype deg curv curv2 parm end";

pub fn is_statement(word: &str) -> bool {
    ["v", "f", "o", "g"].contains(&word) || PASSED_OVER.split_whitespace().any(|own| own == word)
}

#[derive(Default)]
struct Parser {
    reader: TextVertices,
    vertices: Vec<Vector>,
    object: String,
    parts: Vec<Part>,
    face: Vec<Vector>,
}

pub fn read(text: &str) -> Result<Model, String> {
    let mut parser = Parser::default();
    parser.parts.push(Part::default());
    let mut lines = text.lines().zip(1..);
    while let Some((line, number)) = lines.next() {
        let mut line = Cow::from(
            line.trim_start_matches('\u{feff}')
                .split('#')
                .next()
                .unwrap_or_default()
                .trim_end(),
        );
        while line.ends_with('\\') {
            line.to_mut().pop();
            line.to_mut()
                .extend([" ", lines.next().map_or("", |next| next.0.trim_end())]);
        }
        parser
            .read_line(&line)
            .map_err(|problem| format!("line {number} {problem}"))?;
    }
    if parser.parts.iter().all(|part| part.triangles.is_empty()) && !parser.vertices.is_empty() {
        return Err(
            "it has vertices and no faces, so it is truncated or is a cloud of points".into(),
        );
    }
    Ok(Model {
        precision: parser.reader.precision(),
        parts: parser.parts,
    })
}

impl Parser {
    fn read_line(&mut self, line: &str) -> Result<(), String> {
        let mut words = line.split_whitespace();
        let statement = words.next().unwrap_or("s").to_ascii_lowercase();
        match &*statement {
            "v" => self.vertices.push(self.reader.read(words)?),
            "f" => self.read_face(words)?,
            "o" | "g" => {
                let mut names = Vec::from_iter(words.map(str::to_owned));
                // A group's name may have spaces in it, or be several names.
                let whole = names.join(" ");
                if statement == "o" {
                    (self.object, names) = (whole.clone(), Vec::new());
                }
                names.extend([whole, self.object.clone()]);
                names.dedup();
                self.parts.push(Part {
                    names,
                    triangles: Vec::new(),
                });
            }
            "surf" => return Err("has a free-form surface; export the model as polygons".into()),
            other if is_statement(other) => {}
            other => return Err(format!("has {other:.40}, which is no statement of OBJ")),
        }
        Ok(())
    }

    fn read_face<'a>(&mut self, words: impl Iterator<Item = &'a str>) -> Result<(), String> {
        self.face.clear();
        let count = self.vertices.len();
        for word in words {
            let index = match word.split('/').next().unwrap_or_default().parse::<isize>() {
                Ok(back @ ..0) => count.checked_add_signed(back),
                Ok(number) => (number as usize).checked_sub(1),
                Err(_) => None,
            };
            let vertex = index.and_then(|index| self.vertices.get(index));
            self.face.push(*vertex.ok_or_else(|| {
                format!("names the vertex {word:.40}, and there are {count} before it")
            })?);
        }
        if self.face.len() < 3 {
            return Err(format!("has a face of {} vertices", self.face.len()));
        }
        if let Some(part) = self.parts.last_mut() {
            add_face(&self.face, &mut part.triangles);
        }
        Ok(())
    }
}
