//! A run goes on with the walls that it had, also if they were a default that has since changed.

use std::borrow::Cow;

use super::file::Checkpoint;
use crate::base::Result;
use crate::case::Case;

pub(super) const GHOSTS: &str = "solver.walls='ghost'";

/// `solver.walls` as the text of a case gives it.
fn named_walls(text: &str) -> Option<String> {
    let table: toml::Table = text.parse().ok()?;
    Some(table.get("solver")?.get("walls")?.as_str()?.to_lowercase())
}

impl Checkpoint {
    /// SPH checkpoints gained `relaxations` when semi-analytical walls became the default.
    pub(super) fn has_ghosts(&self, text: &str) -> bool {
        match named_walls(text) {
            Some(walls) => walls == "ghost",
            None => self.has_number("face_credits") && !self.has_number("relaxations"),
        }
    }

    /// The case, with this checkpoint's walls unless it names its own.
    pub fn keep_walls<'a>(&self, case: &'a Case) -> Result<Cow<'a, Case>> {
        let text = case.source.effective_text();
        if named_walls(text).is_some() || !self.has_ghosts(&self.text()?) {
            return Ok(Cow::Borrowed(case));
        }
        let mut kept = case.earlier(case.source.name(), text, &[GHOSTS.into()])?;
        let notice = "the run goes on with the ghost walls that it had; a new run would have \
                      semi-analytical ones";
        kept.notices = [&case.notices[..], &[notice.into()]].concat();
        Ok(Cow::Owned(kept))
    }
}
