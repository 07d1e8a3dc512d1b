//! The folders of `src/` form layers: each imports only from those before it.

use std::fs;
use std::path::{Path, PathBuf};

/// Folders in one row may not import each other.
const LAYERS: [&[&str]; 11] = [
    &["base"],
    &["device"],
    &["parallel"],
    &["geometry"],
    &["case"],
    &["solver"],
    &["sph", "lbm"],
    &["measure"],
    &["output"],
    &["run"],
    &["commands"],
];

fn level(folder: &str) -> Option<usize> {
    LAYERS.iter().position(|row| row.contains(&folder))
}

fn source_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// Tests are left out, as they may run a whole case to check one part.
fn source_files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let is_test = |path: &PathBuf| {
        ["tests", "testing"].contains(&path.file_stem().unwrap().to_str().unwrap())
    };
    (paths.filter(|path| !is_test(path)))
        .flat_map(|path| match path.is_dir() {
            true => source_files(&path),
            false => vec![path],
        })
        .filter(|path| path.extension().is_some_and(|ending| ending == "rs"))
        .collect()
}

/// The folders that a file names, where it lies `depth` modules below the crate's root.
fn imports(text: &str, depth: usize) -> Vec<String> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = code.lines().map(|line| line.split("//").next().unwrap());
    let code = Vec::from_iter(lines).join("\n");
    let code = code.replace(&"super::".repeat(depth), "crate::");
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let named = |path: &str| match path.strip_prefix('{') {
        Some(group) => group.split(';').next().unwrap().to_owned(),
        None => path.chars().take_while(|&c| is_in_word(c)).collect(),
    };
    let paths = Vec::from_iter(code.split("crate::").skip(1).map(named));
    let words = paths.iter().flat_map(|path| path.split(|c| !is_in_word(c)));
    let folders = words.filter(|word| level(word).is_some());
    folders.map(str::to_owned).collect()
}

#[test]
fn imports_are_found_in_every_spelling() {
    let text = "use crate::run::Options;\nuse crate::{lbm, sph::Setup};\n\
                use super::super::output::Folder; // crate::commands\nuse super::measure;\n\
                fn open() { crate::device::open() }\n\
                #[cfg(test)]\nmod tests { use crate::case::Case; }";
    assert_eq!(imports(text, 2), ["run", "lbm", "sph", "output", "device"]);
}

#[test]
fn every_module_belongs_to_a_layer() {
    for entry in fs::read_dir(source_root()).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let is_root = ["lib.rs", "main.rs", "testing.rs"].contains(&name.as_str());
        assert!(is_root || level(&name).is_some(), "src/{name} has no layer");
    }
}

#[test]
fn a_layer_imports_only_from_those_below_it() {
    let (root, mut faults) = (source_root(), Vec::new());
    for &folder in LAYERS.iter().copied().flatten() {
        for file in source_files(&root.join(folder)) {
            let path = file.strip_prefix(&root).unwrap();
            let depth = path.iter().count() - usize::from(path.ends_with("mod.rs"));
            for other in imports(&fs::read_to_string(&file).unwrap(), depth) {
                if other != folder && level(&other) >= level(folder) {
                    faults.push(format!("{} imports {other}", path.display()));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
