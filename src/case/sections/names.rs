//! The names that users give to fluids, probes, solids and boundaries.

use std::collections::{HashMap, HashSet};

use crate::base::diagnostic::Result;
use crate::case::reader::{Node, Section};

/// Leaves room for a suffix within the 255 bytes of a file name.
const MAX_NAME_LENGTH: usize = 60;

/// The keys of these tables become column, dataset and file names, so they must be plain, and
/// distinct on a file system that ignores case.
pub fn check_output_names(members: &[Node]) -> Result<()> {
    // Some systems type an accent as a mark after its letter.
    let is_accent = |c| ('\u{300}'..='\u{36f}').contains(&c);
    let is_plain = |c: char| c.is_alphanumeric() || is_accent(c) || " _-".contains(c);
    let mut seen = HashMap::new();
    for member in members {
        let name = member.name();
        let fits = (1..=MAX_NAME_LENGTH).contains(&name.chars().count());
        if !(fits && name.chars().all(is_plain) && name.trim() == name) {
            return Err(member.error(
                "has a name that cannot be used for files and columns",
                format!("use 1 to {MAX_NAME_LENGTH} letters, digits, _, - and inner spaces"),
            ));
        }
        if let Some(twin) = seen.insert(name.to_lowercase(), name) {
            let problem = format!("differs from `{twin}` only by case");
            return Err(member.error(problem, "rename one of them"));
        }
    }
    Ok(())
}

/// The optional `name` of an entry in a list; `taken` collects those of the entries before it.
pub fn read_entry_name<'a>(
    entry: &Section<'a>,
    taken: &mut HashSet<&'a str>,
) -> Result<Option<&'a str>> {
    entry.optional("name", |node| {
        let name = node.text()?;
        if name.trim().is_empty() || name.contains(char::is_control) {
            let help = "give a name such as \"inlet\", or remove the key";
            return Err(node.error("must be one line of visible text", help));
        }
        if !taken.insert(name) {
            let help = "give each entry a name of its own";
            return Err(node.error(format!("repeats the name {name:?}"), help));
        }
        Ok(name)
    })
}

#[cfg(test)]
mod tests {
    use crate::case::testing::*;

    fn probe(name: &str) -> String {
        format!("[probes.\"{name}\"]\npoint = [0, 0]\n")
    }

    #[test]
    fn ordinary_names_are_accepted() {
        for name in ["edge-8", "Überfall 2", "cre\u{302}te_1", "水"] {
            assert_eq!(tank(&probe(name)).probes[0].name, name);
        }
    }

    #[test]
    fn names_that_would_break_the_output_are_refused() {
        let long = "a".repeat(61);
        for name in [
            "", " a", "a/b", "a\\\\b", "..", "a.mean", "a,b", "a\\tb", &long,
        ] {
            assert_added_refused(&probe(name), 0, "cannot be used", "letters, digits");
        }
        assert_line_refused(11, "[fluids.'a/b']", "cannot be used", "letters");
        assert_added_refused(&(probe("Toe") + &probe("toe")), 2, "only by case", "rename");
    }

    #[test]
    fn entries_have_names_of_their_own() {
        let solid = "[[solid]]\nname = 'sill'\nwhere = 'y < 0.1'\n";
        assert_added_refused(&solid.repeat(2), 4, "repeats the name", "of its own");
        assert_added_refused(&solid.replace("sill", ""), 1, "visible text", "inlet");
    }
}
