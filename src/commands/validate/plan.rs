//! A folder's `validation.toml`, and the runs that it asks for.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize, Serializer};

use super::studies::Study;

/// How much of the suite runs. Each tier includes the ones before it. A `tier` key in a plan names
/// the first tier that includes that folder, series, run or check.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Tier {
    #[default]
    Quick,
    Full,
    /// Too long for a night on two cores.
    Fine,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    /// What the runs are compared with, in words.
    pub reference: String,
    /// An example to run in place of the folder's `case.toml`.
    pub example: Option<String>,
    pub data: Option<DataFile>,
    /// Overrides of the case, written as for `--set`. The quick tier applies `quick` after `set`.
    #[serde(default)]
    set: Vec<String>,
    #[serde(default)]
    quick: Vec<String>,
    #[serde(default)]
    tier: Tier,
    study: Option<Study>,
    /// The checks that apply to every run.
    #[serde(default)]
    check: Vec<Check>,
    pub trend: Option<Trend>,
    /// If the plan lists no runs, the case runs once as it is.
    #[serde(default)]
    run: Vec<RunPlan>,
    #[serde(default)]
    series: Vec<SeriesPlan>,
}

/// A file of measurements that is not distributed with Nappe.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DataFile {
    /// The path within the folder that `--data` names.
    pub file: String,
    /// Where the user can get the file.
    pub source: String,
}

/// How a run differs from the folder's case, study and checks.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct RunPlan {
    label: String,
    set: Vec<String>,
    quick: Vec<String>,
    tier: Tier,
    /// The label of an earlier run, whose final state is resampled to start this one.
    start_from: Option<String>,
    study: Option<Study>,
    /// Each amends the folder's check of the same measure, if there is one.
    check: Vec<Check>,
}

/// Repeats all the folder's runs with settings of its own.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct SeriesPlan {
    label: String,
    set: Vec<String>,
    tier: Tier,

    /// The label of an earlier series, whose runs its own are compared with.
    compare_with: Option<String>,
    /// Checks of the slopes that the trend fits across this series' runs.
    check: Vec<Check>,
    /// Amendments to single runs, by their label.
    run: BTreeMap<String, RunPlan>,
}

#[derive(Clone, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Check {
    pub measure: String,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// What the source paper reports.
    pub source: Option<PublishedValue>,
    /// Why the tolerance is known to be missed. The check fails all the same.
    pub known_gap: Option<String>,
    /// The worst value that the known gap excuses. It lies above `max` or below `min`.
    pub ceiling: Option<f64>,
    #[serde(default, skip_serializing)]
    tier: Tier,
}

/// One measure against another, with a point for each run of a series.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trend {
    pub x: String,
    pub y: String,
    #[serde(default)]
    pub logarithmic: bool,
    /// The name by which a series can check the slope of the fitted line.
    pub slope: Option<String>,
    /// Further measures to plot and fit against `x`, each with the name of its slope.
    #[serde(default)]
    pub also: BTreeMap<String, String>,
}

/// What a paper reports. A number is in the measure's own units, so that a trend can plot it.
#[derive(Clone, Deserialize)]
#[serde(untagged)]
pub enum PublishedValue {
    Number(f64),
    Words(String),
}

/// The runs of a series in one tier. A folder that names no series has one, with an empty label.
pub struct Series<'a> {
    pub label: &'a str,
    pub runs: Vec<Run<'a>>,
    pub checks: Vec<Check>,
}

pub struct Run<'a> {
    /// The label also names the run's subfolder. It is empty for a folder's only run.
    pub label: String,
    pub settings: Vec<String>,
    /// The label of the run whose final state this one starts from.
    pub start_from: Option<String>,
    /// The label of the run against which the `MEASURE_change` measures are taken.
    pub baseline: Option<String>,
    pub study: &'a Study,
    pub checks: Vec<Check>,
}

impl Plan {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut plan: Self = toml::from_str(text).map_err(|error| error.to_string())?;
        if plan.run.is_empty() {
            plan.run.push(RunPlan::default());
        }
        if plan.series.is_empty() {
            plan.series.push(SeriesPlan::default());
        }
        if plan.study.is_none() && plan.run.iter().any(|run| run.study.is_none()) {
            return Err("a run has no study".into());
        }
        for (index, run) in plan.run.iter().enumerate() {
            let is_earlier = |label: &&String| plan.run[..index].iter().any(|r| r.label == **label);
            if let Some(label) = run.start_from.as_ref().filter(|label| !is_earlier(label)) {
                return Err(format!(
                    "a run starts from `{label}`, which is no earlier run"
                ));
            }
        }
        let mut amended = plan.series.iter().flat_map(|series| series.run.keys());
        if let Some(label) = amended.find(|&label| plan.run.iter().all(|run| run.label != *label)) {
            return Err(format!("a series amends `{label}`, which is no run"));
        }
        let all_series = plan.series(Tier::Fine);
        (all_series.iter().flat_map(Series::all_checks)).try_for_each(Check::verify_known_gap)?;
        Ok(plan)
    }

    /// The series that have at least one run in this tier.
    pub fn series(&self, tier: Tier) -> Vec<Series<'_>> {
        let all = self.series.iter().map(|series| {
            let runs = self.run.iter();
            let runs = runs.filter_map(|run| self.resolve(series, run, tier));
            Series {
                label: &series.label,
                runs: runs.collect(),
                checks: in_tier(series.check.clone(), tier),
            }
        });
        all.filter(|series| !series.runs.is_empty()).collect()
    }

    /// Merges the folder's, the series' and the run's settings and checks. Returns `None` if the
    /// tier leaves the run out.
    fn resolve<'a>(
        &'a self,
        series: &'a SeriesPlan,
        run: &'a RunPlan,
        tier: Tier,
    ) -> Option<Run<'a>> {
        let mut first_tier = self.tier.max(series.tier);
        let mut settings = [&self.set[..], &series.set].concat();
        let mut quick_settings = self.quick.clone();
        let mut study = self.study.as_ref();
        let mut checks = self.check.clone();
        for run_plan in [run].into_iter().chain(series.run.get(&run.label)) {
            first_tier = first_tier.max(run_plan.tier);
            settings.extend_from_slice(&run_plan.set);
            quick_settings.extend_from_slice(&run_plan.quick);
            study = run_plan.study.as_ref().or(study);
            for change in &run_plan.check {
                amend(&mut checks, change.clone());
            }
        }
        if tier == Tier::Quick {
            settings.append(&mut quick_settings);
        }

        let path = |series: &str, run: &str| format!("{series}/{run}").trim_matches('/').to_owned();
        let start_from = (run.start_from.as_ref()).map(|earlier| path(&series.label, earlier));
        let counterpart = (series.compare_with.as_ref()).map(|other| path(other, &run.label));
        (first_tier <= tier).then_some(Run {
            label: path(&series.label, &run.label),
            baseline: counterpart.or(start_from.clone()),
            start_from,
            settings,
            study: study?,
            checks: in_tier(checks, tier),
        })
    }
}

fn in_tier(mut checks: Vec<Check>, tier: Tier) -> Vec<Check> {
    checks.retain(|check| check.tier <= tier);
    checks
}

fn amend(checks: &mut Vec<Check>, change: Check) {
    let Some(check) = checks.iter_mut().find(|old| old.measure == change.measure) else {
        return checks.push(change);
    };
    check.min = change.min.or(check.min);
    check.max = change.max.or(check.max);
    check.source = change.source.or(check.source.take());
    check.known_gap = change.known_gap.or(check.known_gap.take());
    check.ceiling = change.ceiling.or(check.ceiling);
    check.tier = check.tier.max(change.tier);
}

impl Series<'_> {
    /// The checks of its runs, and then its own.
    pub fn all_checks(&self) -> impl Iterator<Item = &Check> {
        let of_runs = self.runs.iter().flat_map(|run| &run.checks);
        of_runs.chain(&self.checks)
    }
}

impl Run<'_> {
    pub fn starts_from(&self, other: &Run) -> bool {
        self.start_from.as_ref() == Some(&other.label)
    }
}

impl Check {
    pub fn is_bounded(&self) -> bool {
        self.min.or(self.max).is_some()
    }

    /// The values that pass. NaN and the infinities never do.
    pub fn tolerance(&self) -> RangeInclusive<f64> {
        self.min.unwrap_or(f64::MIN)..=self.max.unwrap_or(f64::MAX)
    }

    /// Whether the value misses the tolerance on the side of the ceiling, and goes no further.
    pub fn is_known_gap(&self, value: f64) -> bool {
        let (min, max) = self.tolerance().into_inner();
        self.ceiling.is_some_and(|ceiling| {
            (max < value && value <= ceiling) || (ceiling <= value && value < min)
        })
    }

    fn verify_known_gap(&self) -> Result<(), String> {
        let problem = match (&self.known_gap, self.ceiling) {
            (Some(_), None) => "has a `known_gap` without a `ceiling`",
            (None, Some(_)) => "has a `ceiling` without a `known_gap`",
            (_, Some(ceiling)) if !(ceiling.is_finite() && self.is_known_gap(ceiling)) => {
                "needs a finite `ceiling` above its `max` or below its `min`"
            }
            _ => return Ok(()),
        };
        Err(format!("the check of `{}` {problem}", self.measure))
    }
}

impl fmt::Display for PublishedValue {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) if *number != 0.0 && number.abs() < 0.01 => {
                write!(out, "{number:e}")
            }
            Self::Number(number) => write!(out, "{number}"),
            Self::Words(words) => out.write_str(words),
        }
    }
}

impl Serialize for PublishedValue {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PLAN: &str = "
        reference = 'exact'
        set = ['folder']
        quick = ['quick']
        study.kind = 'still-tank'
        check = [{ measure = 'error', min = 0, max = 1 }]
        run = [{ label = 'coarse', set = ['run'] }, { label = 'fine', tier = 'full', start_from = 'coarse' }]

        [[series]]
        label = 'first'
        set = ['series']
        run.coarse.set = ['amendment']
        run.coarse.check = [{ measure = 'error', max = 2, source = 1.5e-3 }, { measure = 'other' }]

        [[series]]
        label = 'second'
        tier = 'fine'
        run.fine.check = [{ measure = 'error', known_gap = 'too coarse', ceiling = 3 }]
    ";

    fn runs(plan: &Plan, tier: Tier) -> Vec<Run<'_>> {
        let series = plan.series(tier).into_iter();
        series.flat_map(|series| series.runs).collect()
    }

    #[test]
    fn each_series_repeats_the_runs_with_its_amendments() {
        let plan = Plan::parse(PLAN).unwrap();
        let runs = runs(&plan, Tier::Fine);
        let limits: Vec<_> = (runs.iter())
            .map(|run| (run.label.as_str(), run.checks[0].min, run.checks[0].max))
            .collect();
        let expected = [
            ("first/coarse", Some(0.0), Some(2.0)),
            ("first/fine", Some(0.0), Some(1.0)),
            ("second/coarse", Some(0.0), Some(1.0)),
            ("second/fine", Some(0.0), Some(1.0)),
        ];
        assert_eq!(limits, expected);
        assert_eq!(runs[0].settings, ["folder", "series", "run", "amendment"]);
        assert_eq!(runs[3].start_from.as_deref(), Some("second/coarse"));
        assert_eq!(runs[2].checks[0].ceiling, None);
        assert_eq!(runs[3].checks[0].ceiling, Some(3.0));
        let checks = serde_json::to_value(&runs[0].checks).unwrap();
        assert_eq!(checks[0]["source"], "1.5e-3");
        assert_eq!(checks[1]["measure"], "other");
    }

    #[test]
    fn each_tier_adds_runs_and_quick_settings_are_applied_last() {
        let plan = Plan::parse(PLAN).unwrap();
        let counts = [Tier::Quick, Tier::Full, Tier::Fine].map(|tier| runs(&plan, tier).len());
        assert_eq!(counts, [1, 2, 4]);
        let runs = runs(&plan, Tier::Quick);
        assert_eq!(runs[0].settings[3..], ["amendment", "quick"]);
    }

    #[test]
    fn a_plan_that_would_skip_something_silently_is_refused() {
        for (from, to, cause) in [
            ("run.coarse.set", "run.course.set", "`course`"),
            ("study.kind = 'still-tank'", "", "no study"),
            ("set = ['run']", "start_from = 'fine'", "no earlier run"),
            (", ceiling = 3", "", "without a `ceiling`"),
            ("known_gap = 'too coarse',", "", "without a `known_gap`"),
            ("ceiling = 3", "ceiling = 1", "finite `ceiling`"),
            ("ceiling = 3", "ceiling = inf", "finite `ceiling`"),
            ("ceiling = 3", "ceiling = nan", "finite `ceiling`"),
            (", min = 0, max = 1", "", "finite `ceiling`"),
        ] {
            let error = Plan::parse(&PLAN.replace(from, to)).err().unwrap();
            assert!(error.contains(cause), "{error}");
        }
    }
}
