//! Finds the permeability of a pack of discs at three porosities: `cargo run --release --example sweep`

use std::process::ExitCode;

use nappe::{Case, Error, RunOptions};

const PACK: &str = r#"
format = 1
solver = { method = "lbm-colour", spacing = "4 um" }
domain = { min = [0, 0], max = ["0.4 mm", "0.4 mm"] }
time.end = 1
fluids.water = { density = 1000, viscosity = "1 cP" }
protocol.type = "permeability"
solid = [{ grains = { radius = "30 um", porosity = 0.6, gap = "16 um" } }]
"#;

fn sweep() -> Result<(), Error> {
    let options = RunOptions::default().overwrite(true);
    for porosity in [0.7, 0.8, 0.9] {
        let case = Case::from_toml(PACK, &[&format!("solid.0.grains.porosity={porosity}")])?;
        let summary = case.run(format!("out/sweep/{porosity}"), &options)?;
        for warning in &summary.warnings {
            eprintln!("warning: {warning}");
        }
        if let Some(permeability) = summary.figure(&["protocol", "permeability"]) {
            println!("porosity {porosity}: {permeability:.2e} m²");
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    match sweep() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            error.exit_status().into()
        }
    }
}
