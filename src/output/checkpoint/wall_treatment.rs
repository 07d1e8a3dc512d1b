//! A resumed run keeps the wall treatment that it had, even if the default has since changed.

use std::borrow::Cow;

use crate::base::Result;
use crate::case::Case;

pub const GHOSTS: &str = "solver.walls='ghost'";

/// The value of `solver.walls` in a case's text, if it is given.
fn named_walls(text: &str) -> Option<String> {
    let table: toml::Table = text.parse().ok()?;
    Some(table.get("solver")?.get("walls")?.as_str()?.to_lowercase())
}

/// Whether a checkpoint's run had ghost walls, from its case's text and the numbers that it stores.
/// An SPH checkpoint without `relaxations` is from a version whose default was ghost walls.
pub fn has_ghosts(text: &str, has_number: impl Fn(&str) -> bool) -> bool {
    match named_walls(text) {
        Some(walls) => walls == "ghost",
        None => has_number("face_credits") && !has_number("relaxations"),
    }
}

/// The case with ghost walls, unless it names its own.
pub fn with_ghosts(case: &Case) -> Result<Cow<'_, Case>> {
    let text = case.source.effective_text();
    if named_walls(text).is_some() {
        return Ok(Cow::Borrowed(case));
    }
    let mut kept = case.earlier(case.source.name(), text, &[GHOSTS.into()])?;
    let notice = "the run goes on with the ghost walls that it had; a new run would have \
                  semi-analytical ones";
    kept.notices = [&case.notices[..], &[notice.into()]].concat();
    Ok(Cow::Owned(kept))
}
