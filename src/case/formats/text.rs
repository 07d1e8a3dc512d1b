//! Reads a file as text, in whichever encoding it was saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, WINDOWS_1252};

use crate::base::diagnostic::Result;
use crate::base::{InputError, encoding_of};

const MAX_FILE_MIB: usize = 32;

pub struct Decoded {
    /// Every line ending has become `\n`.
    pub text: String,
    pub notice: Option<String>,
}

pub fn read_case(path: &Path) -> Result<Decoded> {
    read_text(path, MAX_FILE_MIB).map_err(|problem| {
        InputError::new(
            format!("cannot read the case {}: {problem}", path.display()),
            "give the path of a .toml case file; `nappe new` lists examples to start from",
        )
    })
}

pub fn read_text(path: &Path, max_mib: usize) -> std::result::Result<Decoded, String> {
    let bytes = read_bytes(path, max_mib)?;
    decode(&bytes).ok_or_else(|| "it is not text in UTF-8 or UTF-16; save it as UTF-8".into())
}

pub fn read_bytes(path: &Path, max_mib: usize) -> std::result::Result<Vec<u8>, String> {
    if path.is_dir() {
        return Err("it is a folder".into());
    }
    let limit = max_mib << 20;
    let too_large = || Err(format!("it is larger than {max_mib} MiB"));
    if path.metadata().is_ok_and(|file| file.len() > limit as u64) {
        return too_large();
    }
    // A pipe has no length until it is read, so the read is limited too.
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes))
        .map_err(|cause| cause.to_string())?;
    if bytes.len() > limit {
        return too_large();
    }
    Ok(bytes)
}

fn decode(bytes: &[u8]) -> Option<Decoded> {
    let encoding = encoding_of(bytes);
    let mark_length = Encoding::for_bom(bytes).map_or(0, |(_, length)| length);
    let text =
        encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark_length..])?;
    let notice = "the case file is not UTF-8 and was read as Windows-1252; \
                  save it as UTF-8 if any letter looks wrong";
    (!text.contains('\0')).then(|| Decoded {
        text: text.replace("\r\n", "\n").replace('\r', "\n"),
        notice: (encoding == WINDOWS_1252).then(|| notice.into()),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::case::Case;
    use crate::case::testing::*;

    fn load(bytes: &[u8]) -> Result<Case> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        Case::load(file.path(), &[])
    }

    #[test]
    fn every_usual_encoding_gives_the_same_case() {
        let text = format!("title = 'Déversoir – 1'\n{TANK}");
        let windows = text.replace('\n', "\r\n");
        let marked = format!("\u{feff}{windows}");
        let wide = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        for (bytes, notices) in [
            (marked.clone().into_bytes(), 0),
            (text.replace('\n', "\r").into_bytes(), 0),
            (wide(&marked, u16::to_le_bytes), 0),
            (wide(&marked, u16::to_be_bytes), 0),
            (wide(&windows, u16::to_le_bytes), 0),
            (WINDOWS_1252.encode(&windows).0.into_owned(), 1),
        ] {
            let case = load(&bytes).unwrap();
            assert_eq!(case.source.effective_text(), text);
            assert_eq!(case.notices.len(), notices);
        }
    }

    #[test]
    fn a_chosen_word_may_be_in_any_letter_case() {
        let text = TANK
            .replace("sph-mixture", "LBM-Colour")
            .replace("\"water\"", "'Water'");
        let case = load(text.as_bytes()).unwrap();
        assert_eq!(case.solver.method.name(), "lbm-colour");
        assert_added_refused(
            "[Output]",
            0,
            "unknown key `Output`",
            "did you mean `output`?",
        );
    }

    #[test]
    fn an_error_mentions_a_guessed_encoding() {
        // In Shift JIS, the second byte of this letter is a backslash.
        let error = load(b"format = 1\ntitle = \"\x95\x5c\"").unwrap_err();
        assert_mentions(&error.to_string(), &["not valid TOML", "save it as UTF-8"]);
    }

    #[test]
    fn what_is_not_a_case_file_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        for (result, problem) in [
            (Case::load(folder.path(), &[]), "a folder"),
            (Case::load(&folder.path().join("no.toml"), &[]), "no.toml"),
            (load(b"\x89HDF\r\n\x1a\n\0\0"), "not text"),
            (load(&vec![b'#'; 33 << 20]), "larger than 32 MiB"),
        ] {
            assert_mentions(&result.unwrap_err().to_string(), &[problem, "help:"]);
        }
    }
}
