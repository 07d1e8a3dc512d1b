//! The `image` shape.

use std::ops::Range;
use std::path::Path;

use crate::base::diagnostic::Result;
use crate::case::reader::{Node, Section};
use crate::geometry::scan::{FormatHints, Scan, Size};
use crate::geometry::{Placement, Selection, Voxels};

pub fn read(node: &Node) -> Result<Voxels> {
    let section = Section::open(node)?;
    let file = section.value("file")?.text()?;
    let origin = |node: &Node| node.vector(node.list("[0, 0, 0]")?.len().clamp(2, 3));
    let placement = Placement {
        voxel: section.number("voxel")?,
        origin: section.optional("origin", origin)?.unwrap_or_default(),
        crop: section.optional("crop", read_crop)?,
        upright: section.flag("upright")?,
    };
    let selection = read_selection(&section)?;
    let scan = Scan::open(Path::new(file), &read_hints(&section)?)?;
    Voxels::new(scan, selection, placement)
}

/// The image of the first solid that is one, which can stand in for the domain and the spacing.
pub fn of_first_solid(file: &Section) -> Result<Option<Voxels>> {
    let solids = file.entries("solid")?;
    let image = solids.iter().find_map(|solid| solid.peek("image"));
    image.as_ref().map(read).transpose()
}

fn read_selection(section: &Section) -> Result<Selection> {
    let help = "add the pores' stored value, as in pore = 0";
    let node = section.exactly_one("selection", help)?;
    let inverted = section.flag("invert")?;
    let value = |node: &Node| Ok(node.number()? as f32);
    if node.name() == "threshold" {
        return Ok(match inverted {
            false => Selection::From(value(&node)?),
            true => Selection::Below(value(&node)?),
        });
    }
    let nodes = node.one_or_more("a stored value")?;
    let values = nodes.iter().map(value).collect::<Result<_>>()?;
    Ok(match (node.name() == "pore") != inverted {
        true => Selection::AllBut(values),
        false => Selection::Only(values),
    })
}

fn read_hints(section: &Section) -> Result<FormatHints> {
    let bits = |node: &Node| match node.whole_number_in(8..=16)? {
        bits @ (8 | 16) => Ok(bits),
        other => Err(node.error(format!("cannot be {other}"), "give 8 or 16")),
    };
    Ok(FormatHints {
        size: section.optional("size", read_size)?,
        bits: section.optional("bits", bits)?,
        big_endian: section.flag("big_endian")?,
        dataset: section.optional("dataset", |node| Ok(node.text()?.to_owned()))?,
    })
}

/// A value for the columns, the rows and the pages; `flat` is the last if that is left out.
fn per_axis<T>(
    node: &Node,
    example: &str,
    flat: T,
    read: impl Fn(&Node) -> Result<T>,
) -> Result<[T; 3]> {
    let mut values = (node.list(example)?.iter().map(read)).collect::<Result<Vec<_>>>()?;
    values.extend((values.len() == 2).then_some(flat));
    let invalid = |_| node.error("must have 2 or 3 entries", format!("write it as {example}"));
    values.try_into().map_err(invalid)
}

fn read_size(node: &Node) -> Result<Size> {
    let count = |node: &Node| Ok(node.whole_number()? as usize);
    per_axis(node, "[columns, rows, pages]", 1, count)
}

fn read_crop(node: &Node) -> Result<[Range<usize>; 3]> {
    let example = "[[0, 128], [0, 128], [0, 128]]";
    let bound = |node: &Node| Ok(node.whole_number()? as usize);
    let range = |node: &Node| match &node.list("[0, 128]")?[..] {
        [first, end] => Ok(bound(first)?..bound(end)?),
        _ => Err(node.error("must have 2 entries", "write it as [0, 128]")),
    };
    per_axis(node, example, 0..1, range)
}
