//! The keys of `[mixture]` that say how the dispersed fluid slips through the carrier.

use crate::base::diagnostic::Result;
use crate::base::units::{LENGTH, SPEED};
use crate::case::node::{Node, Section};
use crate::case::{Drag, DragLaw, Fluid, Slip};

pub const DRAG_KEYS: [&str; 5] = [
    "slip_from",
    "drag",
    "hindering",
    "richardson_zaki",
    "inversion",
];
const DRIVES: [(&str, bool); 2] = [("gravity", false), ("pressure", true)];
const DRAG_LAWS: [(&str, DragLaw); 2] = [
    ("schiller-naumann", DragLaw::SchillerNaumann),
    ("brethour-hirt", DragLaw::BrethourHirt),
];

pub fn read(
    section: &Section,
    [carrier, dispersed]: [&Fluid; 2],
    dimensions: usize,
) -> Result<Slip> {
    let help = "add diameter = \"1 mm\" for slip from drag, or a constant velocity as slip";
    let node = section.exactly_one_of(&["diameter", "slip"], help)?;
    if node.name() == "slip" {
        return match DRAG_KEYS.iter().find_map(|key| section.get(key)) {
            Some(key) => Err(key.error(
                "has no effect on a constant slip",
                "remove it, or give a diameter in place of slip",
            )),
            None => Ok(Slip::Constant(node.vector(dimensions, SPEED)?)),
        };
    }
    if carrier.viscosity == 0.0 {
        let help = format!("give {} a viscosity, or use a constant slip", carrier.name);
        return Err(node.error("needs a viscous carrier to compute drag", help));
    }
    let read_inversion = |node: &Node| match node.flag()? {
        true if dispersed.viscosity == 0.0 => {
            let help = format!("give {} a viscosity", dispersed.name);
            Err(node.error("needs both fluids viscous to compute drag", help))
        }
        inverts => Ok(inverts),
    };
    let law = section.optional("drag", |n| n.choice(&DRAG_LAWS))?;
    Ok(Slip::Drag(Drag {
        diameter: node.positive(LENGTH)?,
        law: law.unwrap_or(DragLaw::SchillerNaumann),
        from_pressure: section
            .optional("slip_from", |n| n.choice(&DRIVES))?
            .unwrap_or(false),
        hindering: section
            .optional("hindering", |n| n.number_in(0.0..=10.0))?
            .unwrap_or(1.0),
        richardson_zaki: section
            .optional("richardson_zaki", Node::flag)?
            .unwrap_or(false),
        inversion: section
            .optional("inversion", read_inversion)?
            .unwrap_or(false),
    }))
}

#[cfg(test)]
mod tests {
    use crate::case::testing::*;

    #[test]
    fn bad_closures_are_refused() {
        for (line, message, help) in [
            ("drag = 'stokes'", "cannot be", "brethour-hirt"),
            ("hindering = -1", "out of range", "0 to 10"),
            ("diffusivity = '1 m/s'", "a diffusivity", "m2/s"),
            ("flux = 'central'", "cannot be", "limited, upwind"),
        ] {
            assert_refused_with_air(line, 0, message, help);
        }
        let constant = ["mixture={ dispersed = 'air', slip = [0, 1], inversion = true }"];
        assert_mentions(
            &read(AIR, &constant).unwrap_err().to_string(),
            &["constant slip"],
        );
        let inviscid = ["fluids.air.viscosity=0", "mixture.inversion=true"];
        assert_mentions(
            &read(AIR, &inviscid).unwrap_err().to_string(),
            &["both fluids viscous"],
        );
    }
}
