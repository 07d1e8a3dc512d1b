//! The options of the model that a case chooses, and the notices for those that are experimental.

use super::Node;
use super::section::EMPTY_TABLE;
use crate::base::diagnostic::Result;
use crate::case::keys::{GIVEN, Table};

/// Each option that takes effect, by choice or by default, with its value.
fn options_in<'a>(root: &Node<'a>) -> Result<Vec<(Node<'a>, String)>> {
    let keys_of = |node: &Node| node.key.table().into_iter().flat_map(Table::keys);
    let mut options = Vec::new();
    for key in keys_of(root) {
        let tables = match root.peek(&key.name) {
            Some(node) if key.kind == "{table}" => node.members("")?,
            Some(node) => node.entries().unwrap_or(vec![node]),
            None if key.kind == "table" => vec![root.child(key, &EMPTY_TABLE)],
            None => Vec::new(),
        };
        for table in tables {
            for key in keys_of(&table).filter(|key| !key.option_values().is_empty()) {
                let node = match key.option_values().contains(&GIVEN) {
                    true => table.peek(&key.name),
                    false => table.given_or_default(key),
                };
                if let Some(node) = node
                    && table.takes_effect()?
                    && node.takes_effect()?
                {
                    let value = node.option_value()?;
                    options.push((node, value));
                }
            }
        }
    }
    Ok(options)
}

pub fn note_experimental_options(root: &Node) -> Result<()> {
    for (node, value) in options_in(root)? {
        if node.key.experimental.contains(&value) {
            let subject = match value.as_str() {
                GIVEN => String::new(),
                "true" | "false" => format!("= {value} "),
                _ => format!("= {value:?} "),
            };
            node.notice(format!("{subject}is experimental: no validation tests it"));
        }
    }
    Ok(())
}

/// The path and the value of each option that a case's text puts into effect. It reads no data
/// files.
#[cfg(test)]
pub fn chosen_options(text: &str, overrides: &[String]) -> Result<Vec<(&'static str, String)>> {
    let (source, tree) = crate::case::Source::new("case", text, overrides, &|path| path.into())?;
    let tree = tree.into();
    let context = super::Context::new(&tree, &source);
    let options = options_in(&context.root())?.into_iter();
    Ok(Vec::from_iter(
        options.map(|(node, value)| (node.key.path.as_str(), value)),
    ))
}

#[cfg(test)]
mod tests {
    use crate::case::keys::{GIVEN, all_keys};
    use crate::case::testing::*;

    #[test]
    fn every_declared_option_is_read_and_has_a_notice_just_if_it_is_experimental() {
        let sill = "[[solid]]\nwhere = 'y < 0.1'\n";
        let turbulent = ["solver.turbulence=k-epsilon", "mixture.packing=0.6"];
        for key in all_keys().filter(|key| !["boundary", "protocol"].contains(&&*key.owner)) {
            let (fluid, settings) = match key.owner.as_str() {
                _ if key.name == "method" => ("", &[][..]),
                "lattice" => (OIL, &[LATTICE][..]),
                "phase_field" => (OIL, &["solver.method=lbm-phase-field"][..]),
                _ => (AIR, &turbulent[..]),
            };
            for value in key.option_values() {
                let path = key.path.replace("solid.", "solid.0.");
                let setting = match (path.replace("tracers.", "tracers.dye."), value) {
                    (path, GIVEN) if key.name == "motion" => format!("{path}.shift=['t', 0]"),
                    (path, GIVEN) if key.name == "yap_length" => format!("{path}=0.1"),
                    _ if key.option_values().contains(&GIVEN) => continue,
                    (path, _) => format!("{path}={value}"),
                };
                let case = read(&format!("{fluid}{sill}"), &[settings, &[&setting]].concat());
                let notices = case.unwrap_or_else(|error| panic!("{error}")).notices;
                let notice = notices.iter().find(|text| text.contains("experimental"));
                let is_marked = key.experimental.iter().any(|marked| marked == value);
                assert_eq!(notice.is_some(), is_marked, "{setting}");
                assert!(notice.is_none_or(|text| text.contains(&key.name)));
            }
        }
    }

    #[test]
    fn an_option_without_effect_is_not_chosen() {
        let chooses = |added: &str, settings: &[&str]| {
            let settings = Vec::from_iter(settings.iter().map(|s| s.to_string()));
            let options = super::chosen_options(&format!("{TANK}{added}"), &settings).unwrap();
            options.contains(&("lattice.wetting", "smooth".into()))
        };
        assert!(chooses(OIL, &[LATTICE]));
        assert!(!chooses("", &[LATTICE]) && !chooses(OIL, &[]));
    }
}
