//! The validation suite: the folders of `validation/`, built into the program.

mod outcome;
mod studies;

use std::collections::BTreeMap;

use include_dir::{Dir, include_dir};
use serde::{Deserialize, Serialize};

pub use outcome::{Outcome, Report};
use studies::{Record, Study};

use crate::case::{Case, InputError};
use crate::device::Device;
use crate::error::{Error, Result};
use crate::examples::examples;
use crate::methods::Layout;
use crate::output::Folder;
use crate::parallel::Comm;
use crate::run::{self, Options, Snapshot};

static SUITE: Dir = include_dir!("$CARGO_MANIFEST_DIR/validation");

/// A folder's `validation.toml`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Plan {
    /// What the run is compared with, in words.
    reference: String,
    /// An example to run in place of the folder's `case.toml`.
    example: Option<String>,
    /// As `--set`; `quick` applies on top of `set`.
    #[serde(default)]
    set: Vec<String>,
    #[serde(default)]
    quick: Vec<String>,
    study: Study,
    check: Vec<Check>,
}

#[derive(Clone, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Check {
    measure: String,
    min: Option<f64>,
    max: Option<f64>,
    /// What the source paper reports.
    source: Option<String>,
    /// Why the tolerance is known to be missed. The check fails all the same.
    known_gap: Option<String>,
    /// The tolerance is for the full resolution, so a quick run leaves the check out.
    #[serde(default, skip_serializing)]
    full_only: bool,
}

pub struct Entry {
    pub name: &'static str,
    case_text: &'static str,
    plan: Plan,
}

impl Entry {
    fn read(folder: &'static Dir) -> Result<Self> {
        let name = folder.path().to_str().unwrap_or_default();
        let broken = |cause: String| Error::Failed(format!("validation/{name} is broken: {cause}"));
        let text = |file: &str| folder.get_file(folder.path().join(file))?.contents_utf8();
        let plan: Plan = toml::from_str(text("validation.toml").unwrap_or_default())
            .map_err(|error| broken(error.to_string()))?;
        let case_text = match &plan.example {
            Some(wanted) => examples()
                .find(|(name, _)| name == wanted)
                .map(|(_, text)| text),
            None => text("case.toml"),
        };
        Ok(Self {
            name,
            case_text: case_text.ok_or_else(|| broken("it has no case".into()))?,
            plan,
        })
    }

    fn case(&self, quick: bool) -> Result<Case> {
        let quick = if quick { &self.plan.quick[..] } else { &[] };
        Ok(Case::parse(
            self.name,
            self.case_text,
            &[&self.plan.set, quick].concat(),
        )?)
    }

    /// A run that fails is an outcome too, so that it does not stop the suite.
    pub fn run(&self, device: &Device, folder: Folder, quick: bool) -> Outcome {
        let checks = self
            .plan
            .check
            .iter()
            .filter(|check| !(quick && check.full_only));
        Outcome::new(
            self.name,
            &self.plan.reference,
            checks,
            self.measure(device, folder, quick),
        )
    }

    fn measure(
        &self,
        device: &Device,
        folder: Folder,
        quick: bool,
    ) -> Result<BTreeMap<String, f64>> {
        let case = self.case(quick)?;
        let mut solver = Layout::new(&case, Comm::alone())?.start(&case, device, Comm::alone())?;
        let path = folder.path().to_owned();
        let mut snapshots = Vec::new();
        let mut keep = |snapshot: &Snapshot| snapshots.push(snapshot.clone());
        let options = Options {
            quiet: true,
            watch: Some(&mut keep),
            ..Options::on(device)
        };
        let summary = run::run(&case, solver.as_mut(), folder, options)?;
        drop(solver);
        let findings = self.plan.study.analyse(&Record {
            case,
            snapshots,
            summary,
            folder: &path,
        });
        findings.plot.save(&path.join("comparison.png"))?;
        Ok(findings.measures)
    }
}

/// The named entries, or all of them if none is named.
pub fn select(names: &[String]) -> Result<Vec<Entry>> {
    let mut suite = SUITE.dirs().map(Entry::read).collect::<Result<Vec<_>>>()?;
    let known: Vec<_> = suite.iter().map(|entry| entry.name).collect();
    if let Some(unknown) = names.iter().find(|name| !known.contains(&name.as_str())) {
        let message = format!("there is no validation case `{unknown}`");
        return Err(InputError::new(message, format!("the cases are {}", known.join(", "))).into());
    }
    suite.retain(|entry| names.is_empty() || names.iter().any(|name| name == entry.name));
    Ok(suite)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_entry_has_a_valid_case_and_a_bounded_check_in_both_tiers() {
        for entry in select(&[]).unwrap() {
            for quick in [false, true] {
                Layout::outline(&entry.case(quick).unwrap()).unwrap();
            }
            let bounded = |check: &Check| check.min.or(check.max).is_some() && !check.full_only;
            assert!(entry.plan.check.iter().any(bounded), "{}", entry.name);
        }
    }
}
