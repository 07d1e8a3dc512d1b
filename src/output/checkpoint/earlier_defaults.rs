//! A resumed run keeps the defaults that it had, even if they have since changed.

use std::borrow::Cow;

use crate::base::Result;
use crate::case::Case;

/// Defaults that a checkpoint's version had, and what to tell the user about them.
pub struct EarlierDefaults {
    /// Each table, key and value.
    values: &'static [[&'static str; 3]],
    notice: &'static str,
}

const GHOST_WALLS: EarlierDefaults = EarlierDefaults {
    values: &[["solver", "walls", "'ghost'"]],
    notice: "the run goes on with the ghost walls that it had; a new run would have \
             semi-analytical ones",
};
const CONTINUUM_FORCE: EarlierDefaults = EarlierDefaults {
    values: &[
        ["lattice", "tension", "'continuum-force'"],
        ["protocol", "inertia", "true"],
    ],
    notice: "the run goes on with the tension, the densities and the open outlet that it had; a \
             new run would have the free energy, a numerical density and a porous plate",
};

impl EarlierDefaults {
    /// `None` if a checkpoint has today's. An earlier version's is told by the numbers that it
    /// lacks, and one that has gone on from that names the values in its case's text.
    pub fn of(text: &str, has_number: impl Fn(&str) -> bool) -> Option<Self> {
        let case: toml::Table = text.parse().ok()?;
        let named = |table: &str, key: &str| case.get(table)?.get(key);
        let has_ghosts = match named("solver", "walls") {
            Some(walls) => walls.as_str()?.eq_ignore_ascii_case("ghost"),
            None => has_number("face_credits") && !has_number("relaxations"),
        };
        let has_recolouring = match has_number("stage_approach") {
            true => {
                named("lattice", "tension").and(named("protocol", "inertia")) == Some(&true.into())
            }
            false => has_number("protocol_stages") && case.get("fluids")?.as_table()?.len() == 2,
        };
        (has_ghosts.then_some(GHOST_WALLS)).or(has_recolouring.then_some(CONTINUUM_FORCE))
    }

    /// The settings that put them into a case's text, where that does not name its own.
    pub fn settings(&self, text: &str) -> Vec<String> {
        let case: toml::Table = text.parse().unwrap_or_default();
        let is_named = |table, key| case.get(table).is_some_and(|own| own.get(key).is_some());
        let missing = (self.values.iter()).filter(|[table, key, _]| !is_named(*table, *key));
        (missing.map(|[table, key, value]| format!("{table}.{key}={value}"))).collect()
    }

    pub fn apply<'a>(&self, case: &'a Case) -> Result<Cow<'a, Case>> {
        let text = case.source.effective_text();
        let settings = self.settings(text);
        if settings.is_empty() {
            return Ok(Cow::Borrowed(case));
        }
        let mut kept = case.earlier(case.source.name(), text, &settings)?;
        kept.notices = [&case.notices[..], &[self.notice.into()]].concat();
        Ok(Cow::Owned(kept))
    }
}
