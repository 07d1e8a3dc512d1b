//! `[[interface]]`, and the contact angle of a wall.

use super::fluids::names;
use crate::case::diagnostic::Result;
use crate::case::node::{Node, Section};
use crate::case::units::{NUMBER, TENSION};
use crate::case::{Fluid, Interface, Method};

const NOT_RESOLVED: &str = "is passed over: sph-mixture does not resolve interfaces";
const RIGHT_ANGLE: f64 = 90.0;

pub fn read(file: &Section, fluids: &[Fluid], method: Method) -> Result<Vec<Interface>> {
    let mut interfaces = Vec::new();
    for entry in file.entries("interface")? {
        let section = entry.section(&["between", "tension", "contact_angle"])?;
        let pair = section.require("between", "[\"water\", \"air\"]")?;
        let between = read_pair(&pair, fluids)?;
        section.optional("tension", |n| n.non_negative(TENSION))?;
        let contact_angle = section.optional("contact_angle", read_degrees)?;
        if !method.is_lattice() {
            entry.notice(NOT_RESOLVED);
            continue;
        }
        if let Some(earlier) = position_of(&interfaces, between) {
            let problem = format!("names the same fluids as `interface.{earlier}`");
            return Err(pair.error(problem, "keep one entry for each pair of fluids"));
        }
        interfaces.push(Interface {
            between,
            tension: section
                .require("tension", "\"72 mN/m\"")?
                .non_negative(TENSION)?,
            contact_angle: contact_angle.unwrap_or(RIGHT_ANGLE),
        });
    }
    if method.is_lattice() {
        note_missing_pairs(&file.node, fluids, &interfaces);
    }
    Ok(interfaces)
}

pub fn read_wall_angle(
    node: &Node,
    method: Method,
    interfaces: &[Interface],
) -> Result<Option<f64>> {
    let degrees = read_degrees(node)?;
    if !method.is_lattice() {
        node.notice(NOT_RESOLVED);
    } else if interfaces.is_empty() {
        node.notice("is passed over: the case has no [[interface]] for it to apply to");
    }
    Ok((!interfaces.is_empty()).then_some(degrees))
}

fn read_pair(node: &Node, fluids: &[Fluid]) -> Result<[usize; 2]> {
    let example = "[\"water\", \"air\"]";
    let pair = node.list(example)?;
    let indices = pair.iter().map(|name| name.position_in(&names(fluids)));
    match indices.collect::<Result<Vec<_>>>()?[..] {
        [first, second] if first != second => Ok([first, second]),
        _ => Err(node.error(
            "must name two different fluids",
            format!("write it as {example}"),
        )),
    }
}

fn position_of(interfaces: &[Interface], [a, b]: [usize; 2]) -> Option<usize> {
    let joins_them = |interface: &Interface| [[a, b], [b, a]].contains(&interface.between);
    interfaces.iter().position(joins_them)
}

fn note_missing_pairs(root: &Node, fluids: &[Fluid], interfaces: &[Interface]) {
    for (a, first) in fluids.iter().enumerate() {
        for (b, second) in fluids.iter().enumerate().skip(a + 1) {
            if position_of(interfaces, [a, b]).is_none() {
                root.notice(format!(
                    "has no [[interface]] between {} and {}, so they have no tension and meet \
                     walls at a right angle",
                    first.name, second.name
                ));
            }
        }
    }
}

fn read_degrees(node: &Node) -> Result<f64> {
    let degrees = node.value.as_str().and_then(|text| {
        let mut units = ["degrees", "deg", "°"].iter();
        let number = units.find_map(|unit| text.trim().strip_suffix(unit))?;
        number.trim().parse().ok()
    });
    let degrees = degrees.map_or_else(|| node.quantity(NUMBER), Ok)?;
    node.check_range(degrees, 0.0..=180.0)
}
