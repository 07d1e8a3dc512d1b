//! The `image` shape.

use std::ops::Range;

use crate::base::diagnostic::Result;
use crate::case::reader::{Node, Section};
use crate::geometry::scan::{FormatHints, Scan, Size};
use crate::geometry::{Placement, Selection, Voxels};

/// Also says what has been taken from the file itself.
fn read_with_remarks(node: &Node) -> Result<(Voxels, Vec<String>)> {
    let section = Section::open(node)?;
    let file = section.value("file")?.path()?;
    let origin = |node: &Node| node.vector(node.list("[0, 0, 0]")?.len().clamp(2, 3));
    let given_voxel = section.optional("voxel", Node::number)?;
    let origin = section.optional("origin", origin)?.unwrap_or_default();
    let (crop, upright) = (
        section.optional("crop", read_crop)?,
        section.flag("upright")?,
    );
    let help = "add the pores' stored value, as in pore = 0";
    let selector = section.exactly_one("selection", help)?;

    let scan = Scan::open(file, &read_hints(&section)?)?;
    let (voxel, voxel_remark) = scan.voxel(given_voxel)?;
    let kept = scan.checked_crop(crop.clone())?;
    let (selection, threshold_remark) =
        read_selection(&selector, section.flag("invert")?, &scan, &kept)?;
    let placement = Placement {
        voxel,
        origin,
        crop,
        upright,
    };
    let remarks = voxel_remark.into_iter().chain(threshold_remark).collect();
    Ok((Voxels::new(scan, selection, placement)?, remarks))
}

pub fn read(node: &Node) -> Result<Voxels> {
    let (voxels, remarks) = read_with_remarks(node)?;
    remarks.iter().for_each(|remark| node.notice(remark));
    Ok(voxels)
}

/// The image of the first solid that is one, which can stand in for the domain and the spacing.
pub fn of_first_solid(file: &Section) -> Result<Option<Voxels>> {
    let solids = file.entries("solid")?;
    let image = solids.iter().find_map(|solid| solid.peek("image"));
    image
        .map(|node| Ok(read_with_remarks(&node)?.0))
        .transpose()
}

fn read_selection(
    node: &Node,
    inverted: bool,
    scan: &Scan,
    crop: &[Range<usize>; 3],
) -> Result<(Selection, Option<String>)> {
    let value = |node: &Node| Ok(node.number()? as f32);
    if node.name() == "threshold" {
        let by_otsu = node
            .text()
            .is_ok_and(|text| text.eq_ignore_ascii_case("otsu"));
        let threshold = match by_otsu {
            true => (scan.otsu_threshold(crop)).map_err(|problem| problem.for_file(&scan.path))?,
            false => value(node)?,
        };
        let selection = if inverted {
            Selection::Below
        } else {
            Selection::From
        };
        let remark = by_otsu.then(|| format!("has a threshold of {threshold}, by Otsu's method"));
        return Ok((selection(threshold), remark));
    }
    let nodes = node.one_or_more("a stored value")?;
    let values = nodes.iter().map(value).collect::<Result<_>>()?;
    Ok(match (node.name() == "pore") != inverted {
        true => (Selection::AllBut(values), None),
        false => (Selection::Only(values), None),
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
