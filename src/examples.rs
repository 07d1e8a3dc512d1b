//! The case files of `cases/`, built into the program.

use include_dir::{Dir, File, include_dir};

static CASES: Dir = include_dir!("$CARGO_MANIFEST_DIR/cases");

/// The name and the text of each.
pub fn examples() -> impl Iterator<Item = (&'static str, &'static str)> {
    let named = |file: &'static File| {
        Some((
            file.path().to_str()?.strip_suffix(".toml")?,
            file.contents_utf8()?,
        ))
    };
    CASES.files().filter_map(named)
}
