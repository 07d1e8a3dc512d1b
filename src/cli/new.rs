//! `nappe new`

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use super::say;
use crate::case::{Case, InputError};
use crate::error::{Error, Result};
use crate::examples::examples;

#[derive(clap::Args)]
pub struct Arguments {
    /// The example; without one, they are listed
    name: Option<String>,
    /// The file to write [default: the example's name and .toml]
    #[arg(long, value_name = "FILE", requires = "name")]
    out: Option<PathBuf>,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let Some(wanted) = &arguments.name else {
        for (name, text) in examples() {
            say!(stdout, "{name:20} {}", Case::parse(name, text, &[])?.title);
        }
        return Ok(());
    };
    let wanted = wanted.strip_suffix(".toml").unwrap_or(wanted);
    let Some((name, text)) = examples().find(|(name, _)| *name == wanted) else {
        let names: Vec<_> = examples().map(|(name, _)| name).collect();
        let help = format!("the examples are {}", names.join(", "));
        return Err(InputError::new(format!("there is no example `{wanted}`"), help).into());
    };

    let path = arguments
        .out
        .clone()
        .unwrap_or_else(|| format!("{name}.toml").into());
    match File::create_new(&path).and_then(|mut file| file.write_all(text.as_bytes())) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            let message = format!("{} exists already", path.display());
            return Err(
                InputError::new(message, "move it, or name another file with --out").into(),
            );
        }
        written => written.map_err(Error::file("write", &path))?,
    }
    say!(
        stdout,
        "Wrote {0}. Run it with: nappe run {0}",
        path.display()
    );
    Ok(())
}
