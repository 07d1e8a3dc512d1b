//! Sample cases and assertions shared by the tests of this module.

use super::Case;
use crate::base::InputError;

/// One fluid in 2D. Tests refer to its lines by number.
pub const TANK: &str = r#"format = 1
[solver]
method = "sph-mixture"
spacing = 0.1
[domain]
min = [0, 0]
max = [1, 2]
gravity = [0, -9.81]
[time]
end = 5
[fluids.water]
density = 1000
viscosity = 1e-3
[[fill]]
fluid = "water"
"#;

/// The number of the first line after `TANK`.
pub const ADDED: usize = 16;

/// Follows `TANK` to give it a second fluid.
pub const AIR: &str = r#"[fluids.air]
density = 1.2
viscosity = 2e-5
[mixture]
dispersed = "air"
diameter = "1 mm"
"#;

/// Follows `TANK` on a lattice to give it a second fluid.
pub const OIL: &str = r#"[fluids.oil]
density = 800
viscosity = 0.1
[[interface]]
between = ["oil", "water"]
tension = "30 mN/m"
"#;

/// Follows `OIL` with a third fluid and a fourth.
pub const GAS_AND_BRINE: &str = r#"[fluids.gas]
density = 100
viscosity = 1e-4
[fluids.brine]
density = 1100
viscosity = 1e-3
"#;

/// The setting that puts `TANK` on a lattice.
pub const LATTICE: &str = "solver.method=lbm-colour";

/// The settings that make `TANK` a 3D case.
pub const IN_3D: [&str; 1] = ["domain={min = [0, 0, 0], max = [1, 2, 3]}"];

pub fn read(added: &str, settings: &[&str]) -> Result<Case, InputError> {
    let settings: Vec<_> = settings.iter().map(|s| s.to_string()).collect();
    Case::parse("tank.toml", &format!("{TANK}{added}"), &settings)
}

#[track_caller]
pub fn tank(added: &str) -> Case {
    read(added, &[]).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
pub fn lattice_tank(added: &str) -> Case {
    read(added, &[LATTICE]).unwrap_or_else(|error| panic!("{error}"))
}

/// `TANK` on a lattice, with each text replaced by the one after it.
pub fn lattice_text(replacements: &[(&str, &str)]) -> String {
    let text = TANK.replace("sph-mixture", "lbm-colour");
    replacements
        .iter()
        .fold(text, |text, (old, new)| text.replace(old, new))
}

#[track_caller]
pub fn assert_mentions(report: &str, parts: &[&str]) {
    for part in parts {
        assert!(report.contains(part), "no {part:?} in\n{report}");
    }
}

#[track_caller]
pub fn assert_report(error: InputError, line: usize, message: &str, help: &str) {
    let report = error.to_string();
    assert_mentions(&report, &[&format!("tank.toml:{line}:"), "help:"]);
    assert_mentions(report.lines().next().unwrap(), &[message]);
    assert_mentions(report.split_once("help:").unwrap().1, &[help]);
}

#[track_caller]
pub fn assert_refused(text: &str, line: usize, message: &str, help: &str) {
    let error = Case::parse("tank.toml", text, &[]).expect_err(text);
    assert_report(error, line, message, help);
}

/// The error lies `offset` lines into the text added to `TANK`.
#[track_caller]
pub fn assert_added_refused(added: &str, offset: usize, message: &str, help: &str) {
    assert_refused(&format!("{TANK}{added}"), ADDED + offset, message, help);
}

/// As `assert_added_refused`, in a case with two fluids.
#[track_caller]
pub fn assert_refused_with_air(added: &str, offset: usize, message: &str, help: &str) {
    let offset = AIR.lines().count() + offset;
    assert_added_refused(&format!("{AIR}{added}"), offset, message, help);
}

/// The error lies on the last line of the text added to `TANK` on a lattice.
#[track_caller]
pub fn assert_lattice_refused(added: &str, message: &str, help: &str) {
    let text = lattice_text(&[]) + added;
    assert_refused(&text, text.lines().count(), message, help);
}

/// Replaces a line of `TANK`; the error lies on the last line of the replacement.
#[track_caller]
pub fn assert_line_refused(line: usize, replacement: &str, message: &str, help: &str) {
    let mut lines: Vec<_> = TANK.lines().collect();
    lines[line - 1] = replacement;
    let line = line + replacement.matches('\n').count();
    assert_refused(&lines.join("\n"), line, message, help);
}
