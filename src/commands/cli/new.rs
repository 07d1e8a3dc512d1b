//! `nappe new`

use std::path::PathBuf;

use super::say;
use crate::base::{InputError, Result};
use crate::commands::examples::{Example, examples};

#[derive(clap::Args)]
pub struct Arguments {
    /// The example; without one, they are listed
    name: Option<String>,
    /// The file to write; any STL and CSV files go beside it [default: the example's name and
    /// .toml]
    #[arg(long, value_name = "FILE", requires = "name")]
    out: Option<PathBuf>,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let Some(wanted) = &arguments.name else {
        for example in examples().filter_map(|(name, _)| Example::named(name)) {
            say!(stdout, "{:20} {}", example.name, example.title());
        }
        return Ok(());
    };
    let wanted = wanted.strip_suffix(".toml").unwrap_or(wanted);
    let Some(example) = Example::named(wanted) else {
        let names: Vec<_> = examples().map(|(name, _)| name).collect();
        let help = format!("the examples are {}", names.join(", "));
        return Err(InputError::new(format!("there is no example `{wanted}`"), help).into());
    };

    let default = || format!("{wanted}.toml").into();
    let path = arguments.out.clone().unwrap_or_else(default);
    let written = example.write_new(&path)?;
    let names = Vec::from_iter(written.iter().map(|file| file.display().to_string()));
    say!(
        stdout,
        "Wrote {}. Run it with: nappe run {}",
        names.join(", "),
        path.display()
    );
    Ok(())
}
