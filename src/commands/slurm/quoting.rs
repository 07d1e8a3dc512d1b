//! Quoting for job scripts, which bash and `sbatch` each read by their own rules.

use std::path::Path;

use crate::base::{Error, InputError, Result};

/// An absolute path as text, so that it holds in whatever folder the job starts.
pub fn absolute_text(path: &Path) -> Result<String> {
    let absolute = std::path::absolute(path).map_err(Error::file("find", path))?;
    absolute.into_os_string().into_string().map_err(|path| {
        InputError::new(format!("the path {path:?} is not UTF-8"), "rename it").into()
    })
}

pub fn is_plain(character: char) -> bool {
    character.is_ascii_alphanumeric() || "-_./:".contains(character)
}

fn needs_no_quotes(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_plain)
}

pub fn shell_word(text: &str) -> String {
    if needs_no_quotes(text) {
        return text.into();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}

/// A command that prints `text`, ending in a newline.
pub fn here_document(text: &str) -> String {
    let mut end = String::from("END_OF_CASE");
    while text.contains(&end) {
        end.push('_');
    }
    format!(
        "cat <<'{end}'\n{}\n{end}",
        text.strip_suffix('\n').unwrap_or(text)
    )
}

/// An `#SBATCH` line. To bash it is a comment, which only a line break could end.
pub fn directive(option: &str, value: &str) -> Result<String> {
    if needs_no_quotes(value) {
        return Ok(format!("#SBATCH --{option}={value}"));
    }
    if value.is_empty()
        || value.contains(|character: char| character.is_control() || character == '\\')
    {
        let message = format!("SLURM cannot take {value:?} as a job's {option}");
        let help = "give a name, without line breaks, control characters or backslashes";
        return Err(InputError::new(message, help).into());
    }
    Ok(format!(
        "#SBATCH --{option}=\"{}\"",
        value.replace('"', "\\\"")
    ))
}
