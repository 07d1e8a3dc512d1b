//! The validation suite: the folders of `validation/`, built into the program.

mod analysis;
#[cfg(test)]
mod coverage;
mod plan;
mod reference_data;
mod results;
mod runner;
mod studies;
mod trend;

use include_dir::{Dir, include_dir};

pub use plan::Tier;
pub use results::{SuiteReport, ValidationResult};
use runner::Validation;

use crate::base::{InputError, Result};

static SUITE: Dir = include_dir!("$CARGO_MANIFEST_DIR/validation");

/// The validations of a tier whose names match any of the patterns, or all of them if there is no
/// pattern.
pub fn select(patterns: &[String], tier: Tier) -> Result<Vec<Validation>> {
    let names = || SUITE.dirs().filter_map(|folder| folder.path().to_str());
    let mut suite = Vec::new();
    for (folder, name) in SUITE.dirs().zip(names()) {
        if patterns.is_empty() || patterns.iter().any(|pattern| name_matches(pattern, name)) {
            suite.push(Validation::read(folder, tier)?);
        }
    }
    suite.retain(|validation| validation.runs().next().is_some());
    let is_unmatched = |pattern: &&String| {
        !suite
            .iter()
            .any(|validation| name_matches(pattern, validation.name))
    };
    let Some(pattern) = patterns.iter().find(is_unmatched) else {
        return Ok(suite);
    };
    let (problem, help) = match (names().any(|name| name_matches(pattern, name)), tier) {
        (false, _) => (
            format!("there is no validation case `{pattern}`"),
            format!("the cases are {}", Vec::from_iter(names()).join(", ")),
        ),
        (true, Tier::Quick) => (
            format!("`{pattern}` has no quick version"),
            "leave out --quick".into(),
        ),
        (true, _) => (
            format!("`{pattern}` is sized for a GPU"),
            "add --fine".into(),
        ),
    };
    Err(InputError::new(problem, help).into())
}

fn name_matches(pattern: &str, name: &str) -> bool {
    match pattern.strip_suffix('*') {
        Some(prefix) => name.starts_with(prefix),
        None => name == pattern,
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::plan::{Check, Series};
    use super::studies::synthetic::SyntheticRun;
    use super::*;
    use crate::run::methods::Discretisation;

    fn checks(validation: &Validation) -> Vec<Check> {
        let series = validation.series();
        series
            .iter()
            .flat_map(Series::all_checks)
            .cloned()
            .collect()
    }

    fn validations_of_every_tier() -> impl Iterator<Item = Validation> {
        let tiers = [Tier::Quick, Tier::Full, Tier::Fine].into_iter();
        tiers.flat_map(|tier| select(&[], tier).unwrap())
    }

    #[test]
    fn every_validation_has_distinct_labels_and_a_bounded_check_in_each_tier() {
        for validation in validations_of_every_tier() {
            let mut labels = BTreeSet::new();
            let are_distinct = validation.runs().all(|run| labels.insert(run.label));
            let is_bounded = checks(&validation).iter().any(Check::is_bounded);
            assert!(are_distinct && is_bounded, "{}", validation.name);
        }
    }

    #[test]
    #[ignore = "slow"]
    fn every_run_has_a_valid_case() {
        let (mut refusals, mut seen) = (Vec::new(), BTreeSet::new());
        for validation in validations_of_every_tier() {
            for run in validation.runs() {
                if seen.insert((validation.name, run.settings.clone()))
                    && let Err(error) = Discretisation::new(&validation.case(&run))
                {
                    refusals.push(format!("{} {}: {error}", validation.name, run.label));
                }
            }
        }
        assert!(refusals.is_empty(), "{}", refusals.join("\n"));
    }

    #[test]
    fn the_manual_lists_every_known_gap_with_its_ceiling() {
        let manual = include_str!("../../../docs/validation.md");
        let section = manual
            .split("\n## ")
            .find(|text| text.starts_with("Known gaps"));
        let rows = section
            .unwrap()
            .lines()
            .filter(|line| line.starts_with("| `"));
        let listed = rows.map(|row| {
            let cells = Vec::from_iter(row.split('|').map(str::trim));
            let name = |cell: &str| cell.split('`').nth(1).unwrap().to_owned();
            (name(cells[1]), name(cells[2]), cells[5].replace('−', "-"))
        });
        let mut planned = BTreeSet::new();
        for validation in select(&[], Tier::Fine).unwrap() {
            for check in checks(&validation)
                .into_iter()
                .filter(|check| check.known_gap.is_some())
            {
                let ceiling = check.ceiling.unwrap().to_string();
                planned.insert((validation.name.to_owned(), check.measure, ceiling));
            }
        }
        assert_eq!(BTreeSet::from_iter(listed), planned);
    }

    #[test]
    fn no_known_gap_shows_only_in_the_fine_tier() {
        let gaps = |tier| -> BTreeSet<_> {
            let all = Vec::from_iter(select(&[], tier).unwrap().iter().flat_map(checks));
            all.into_iter()
                .filter_map(|check| check.known_gap)
                .collect()
        };
        assert_eq!(gaps(Tier::Full), gaps(Tier::Fine));
    }

    #[test]
    #[ignore = "slow"]
    fn the_lattice_plans_name_only_measures_that_their_studies_take() {
        for validation in select(&["colour-*".into()], Tier::Fine).unwrap() {
            let trend = validation.plan.trend.as_ref();
            let mut seen = BTreeSet::new();
            for run in validation.runs() {
                let checked = run.checks.iter().map(|check| &check.measure);
                let plotted = trend.iter().flat_map(|trend| [&trend.x, &trend.y]);
                let mut names = Vec::from_iter(checked.chain(plotted));
                names.retain(|&name| seen.insert(name.clone()));
                if names.is_empty() {
                    continue;
                }
                let found = SyntheticRun::new(validation.name, &run.label)
                    .analyse()
                    .measures;
                for name in names {
                    assert!(found.contains_key(name), "{}: {name}", validation.name);
                }
            }
            for check in validation.series().iter().flat_map(|series| &series.checks) {
                assert_eq!(trend.unwrap().slope.as_ref(), Some(&check.measure));
            }
        }
    }

    #[test]
    fn a_name_is_matched_whole_unless_it_ends_in_a_star() {
        let names = |pattern: &str, tier| match select(&[pattern.into()], tier) {
            Ok(suite) => Vec::from_iter(suite.iter().map(|validation| validation.name)).join(" "),
            Err(error) => error.to_string(),
        };
        assert_eq!(names("dam-break", Tier::Full), "dam-break");
        assert_eq!(names("dam-*", Tier::Full), "dam-break dam-break-3d");
        assert!(names("dam-", Tier::Full).contains("no validation case"));
        assert!(names("colour-zalesak", Tier::Quick).contains("no quick version"));
        assert!(names("pores-relative-*", Tier::Full).contains("sized for a GPU"));
    }
}
