//! Tests that the options which the suite leaves untested are just those marked as experimental.

use std::collections::BTreeSet;

use super::plan::Check;
use super::{Tier, select};
use crate::case::chosen_options;
use crate::case::keys::{ABSENT, all_keys};

#[test]
fn an_option_is_either_validated_or_marked_experimental() {
    let mut validated = BTreeSet::new();
    for validation in select(&[], Tier::Fine).unwrap() {
        for series in validation.series() {
            for run in &series.runs {
                // A run that is held to no tolerance validates nothing.
                if (run.checks.iter().chain(&series.checks)).any(Check::is_bounded) {
                    let options = chosen_options(validation.example.text, &run.settings);
                    validated.extend(options.unwrap());
                }
            }
        }
    }
    let mut faults = Vec::new();
    for key in all_keys() {
        for value in key.option_values().into_iter().filter(|&v| v != ABSENT) {
            let is_marked = key.experimental.iter().any(|marked| marked == value);
            let fault = match validated.contains(&(key.path.as_str(), value.into())) {
                true if is_marked => "is validated, so it is not experimental",
                false if !is_marked => "needs a validation, or the mark `experimental`",
                _ => continue,
            };
            faults.push(format!("{} = {value} {fault}", key.path));
        }
    }
    assert!(
        faults.is_empty(),
        "see src/case/keys/keys.toml: {faults:#?}"
    );
}
