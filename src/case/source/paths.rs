//! Finds the files that a case names.

use std::path::{Path, PathBuf};

/// Makes the path absolute. If it names nothing as written, it is tried with slashes for
/// backslashes and in any letter case, as a case from Windows may need.
pub fn locate(folder: &Path, file: &Path) -> PathBuf {
    let absolute = |path: PathBuf| std::path::absolute(&path).unwrap_or(path);
    let written = absolute(folder.join(file));
    if written.exists() {
        return written;
    }
    let forward = file.to_string_lossy().replace('\\', "/");
    in_any_letter_case(&absolute(folder.join(forward))).unwrap_or(written)
}

/// `None` unless exactly one file fits.
fn in_any_letter_case(path: &Path) -> Option<PathBuf> {
    if path.exists() {
        return Some(path.into());
    }
    let (folder, name) = (in_any_letter_case(path.parent()?)?, path.file_name()?);
    if folder.join(name).exists() {
        return Some(folder.join(name));
    }
    let wanted = name.to_string_lossy().to_lowercase();
    let entries = folder.read_dir().ok()?.flatten();
    let mut alike =
        entries.filter(|own| own.file_name().to_string_lossy().to_lowercase() == wanted);
    Some(alike.next()?.path()).filter(|_| alike.next().is_none())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_path_from_windows_finds_its_file_unless_two_fit() {
        let folder = tempfile::tempdir().unwrap();
        let model = folder.path().join("Modèles 2/Déversoir.STL");
        fs::create_dir(model.parent().unwrap()).unwrap();
        fs::write(&model, "first").unwrap();
        let content = |name: &str| fs::read_to_string(locate(folder.path(), name.as_ref())).ok();
        assert_eq!(content("MODÈLES 2\\déversoir.stl").unwrap(), "first");
        assert_eq!(content("Modèles 2/other.stl"), None);

        fs::write(model.with_extension("stl"), "second").unwrap();
        assert_eq!(content("Modèles 2\\Déversoir.stl").unwrap(), "second");
        let tells_case = fs::read(&model).unwrap() == b"first";
        assert_eq!(content("Modèles 2/déversoir.stl").is_none(), tells_case);
    }
}
