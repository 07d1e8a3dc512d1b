//! `[[interface]]`.

use super::fluids::names;
use crate::base::diagnostic::Result;
use crate::case::reader::{Node, Section};
use crate::case::{Fluid, Interface};

pub fn read(file: &Section, fluids: &[Fluid]) -> Result<Vec<Interface>> {
    let mut interfaces = Vec::new();
    for entry in file.entries("interface")? {
        let section = Section::open(&entry)?;
        let pair = section.value("between")?;
        let between = read_pair(&pair, fluids)?;
        section.optional("tension", Node::number)?;
        let contact_angle = read_degrees(&section.value("contact_angle")?)?;
        if section.is_passed_over {
            continue;
        }
        if let Some(earlier) = position_of(&interfaces, between) {
            let problem = format!("names the same fluids as `interface.{earlier}`");
            return Err(pair.error(problem, "keep one entry for each pair of fluids"));
        }
        interfaces.push(Interface {
            between,
            tension: section.number("tension")?,
            contact_angle,
        });
    }
    if file.uses("interface")? {
        note_missing_pairs(&file.node, fluids, &interfaces);
    }
    Ok(interfaces)
}

fn read_pair(node: &Node, fluids: &[Fluid]) -> Result<[usize; 2]> {
    let example = node.example();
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

/// A contact angle, which may be followed by its unit.
pub fn read_degrees(node: &Node) -> Result<f64> {
    let degrees = node.value.as_str().and_then(|text| {
        let mut units = ["degrees", "deg", "°"].iter();
        let number = units.find_map(|unit| text.trim().strip_suffix(unit))?;
        number.trim().parse().ok()
    });
    degrees.map_or_else(|| node.number(), |degrees| node.within_bounds(degrees))
}

#[cfg(test)]
mod tests {
    use crate::case::testing::*;

    #[test]
    fn an_interface_keeps_the_order_of_its_fluids() {
        let case = lattice_tank(OIL);
        let interface = &case.interfaces[0];
        assert_eq!(
            (
                interface.between,
                interface.tension,
                interface.contact_angle
            ),
            ([1, 0], 0.03, 90.0)
        );
        assert!(case.notices.is_empty());
        let wetting = lattice_tank(&format!("{OIL}contact_angle = '30 deg'"));
        assert_eq!(wetting.interfaces[0].contact_angle, 30.0);
    }

    #[test]
    fn each_pair_with_no_entry_gets_a_notice() {
        let notices = lattice_tank(&format!("{OIL}{GAS_AND_BRINE}")).notices;
        assert_eq!(notices.len(), 5);
        assert_mentions(
            &notices[0],
            &["between water and gas", "no tension", "right angle"],
        );
    }

    #[test]
    fn bad_interfaces_are_refused() {
        let second = format!("{OIL}[[interface]]\ntension = 1\nbetween = ");
        for (pair, message, help) in [
            (
                "['water', 'oil']",
                "the same fluids as `interface.0`",
                "one entry",
            ),
            ("['oil', 'oil']", "two different fluids", "write it as"),
        ] {
            assert_lattice_refused(&format!("{second}{pair}"), message, help);
        }
        let slack = lattice_text(&[]) + OIL.split_once("tension").unwrap().0;
        assert_refused(&slack, ADDED + 3, "needs `tension`", "mN/m");
    }

    #[test]
    fn the_angle_of_a_wall_needs_an_interface() {
        let solid = "[[solid]]\nwhere = 'y < 0.1'\ncontact_angle = 60";
        let case = lattice_tank(&format!("{OIL}{solid}"));
        assert_eq!(
            (case.solids[0].wall.contact_angle, case.notices.len()),
            (Some(60.0), 0)
        );
        assert_mentions(
            &lattice_tank(solid).notices[0],
            &["`solid.0.contact_angle`", "no [[interface]]"],
        );
    }
}
