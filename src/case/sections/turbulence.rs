//! `[turbulence]`.

use crate::base::diagnostic::Result;
use crate::base::units::LENGTH;
use crate::case::node::{Node, Section};
use crate::case::{Closure, SolverSettings, Turbulence, TurbulenceSettings};

const KEYS: [&str; 3] = ["closure", "yap_length", "buoyancy"];
const CLOSURES: [(&str, Closure); 2] = [
    ("standard", Closure::Standard),
    ("realizable", Closure::Realizable),
];

const DEFAULTS: TurbulenceSettings = TurbulenceSettings {
    closure: Closure::Standard,
    yap_length: None,
    buoyancy: true,
};

pub fn read(file: &Section, solver: &SolverSettings) -> Result<TurbulenceSettings> {
    let Some(section) = file.optional("turbulence", |node| node.section(&KEYS))? else {
        return Ok(DEFAULTS);
    };
    let closure = section.optional("closure", |n| n.choice(&CLOSURES))?;
    let yap_length = section.optional("yap_length", |n| n.positive(LENGTH))?;
    let buoyancy = section.optional("buoyancy", Node::flag)?;
    if solver.turbulence == Turbulence::None {
        let reason = "is passed over: solver.turbulence is not \"k-epsilon\"";
        section.node.notice(reason);
        return Ok(DEFAULTS);
    }
    Ok(TurbulenceSettings {
        closure: closure.unwrap_or(DEFAULTS.closure),
        yap_length,
        buoyancy: buoyancy.unwrap_or(DEFAULTS.buoyancy),
    })
}

#[cfg(test)]
mod tests {
    use crate::case::testing::*;

    #[test]
    fn settings_are_checked_even_where_they_are_passed_over() {
        let notices = tank("[turbulence]\nbuoyancy = true").notices;
        assert_mentions(&notices[0], &["`turbulence` is passed over", "k-epsilon"]);
        for (line, message, help) in [
            ("closure = 'realisable'", "cannot be", "`realizable`?"),
            ("yap_length = 0", "above zero", "m"),
            ("buoyancy = 'yes'", "true or false", "true"),
        ] {
            assert_added_refused(&format!("[turbulence]\n{line}"), 1, message, help);
        }
    }
}
