//! The results of the checks, printed as a table and saved as JSON.

use std::fmt;

use serde::Serialize;

use super::analysis::Measures;
use super::plan::{Check, PublishedValue, Tier};
use crate::base::Error;
use crate::device::Device;

/// The contents of `validation.json`.
#[derive(Serialize)]
pub struct SuiteReport {
    format: u32,
    version: &'static str,
    backend: &'static str,
    device: String,
    quick: bool,
    tier: Tier,
    /// The user's `--set` values.
    set: Vec<String>,
    pub cases: Vec<ValidationResult>,
}

impl SuiteReport {
    pub fn new(device: &Device, tier: Tier, overrides: &[String]) -> Self {
        Self {
            format: 1,
            version: env!("CARGO_PKG_VERSION"),
            backend: device.backend_name(),
            device: device.description(),
            quick: tier == Tier::Quick,
            tier,
            set: overrides.to_vec(),
            cases: Vec::new(),
        }
    }
}

#[derive(Serialize)]
struct CheckResult {
    /// The label of the run or the series, in a folder that has several.
    #[serde(skip_serializing_if = "String::is_empty")]
    run: String,
    #[serde(flatten)]
    check: Check,
    /// The value is NaN if the run failed or the measure could not be taken.
    value: f64,
    passed: bool,
    /// Whether it misses the tolerance as a known gap, without going beyond the ceiling.
    within_ceiling: bool,
}

/// The results of one folder of the suite.
#[derive(Serialize)]
pub struct ValidationResult {
    pub name: &'static str,
    pub passed: bool,
    reference: String,
    /// The error message of each run that failed.
    error: Option<String>,
    checks: Vec<CheckResult>,
}

impl ValidationResult {
    pub const HEADING: &str = "case / run and measure                              value  \
                               tolerance       result  source's own figure";

    pub(super) fn new(name: &'static str, reference: &str) -> Self {
        Self {
            name,
            passed: true,
            reference: reference.into(),
            error: None,
            checks: Vec::new(),
        }
    }

    pub(super) fn evaluate(&mut self, run: &str, checks: &[Check], measures: &Measures) {
        for check in checks {
            let value = measures.get(&check.measure).copied().unwrap_or(f64::NAN);
            let passed = check.tolerance().contains(&value);
            self.passed &= passed;
            self.checks.push(CheckResult {
                run: run.into(),
                check: check.clone(),
                value,
                passed,
                within_ceiling: check.is_known_gap(value),
            });
        }
    }

    pub(super) fn record_failed_run(&mut self, run: &str, checks: &[Check], error: &Error) {
        let cause = match run {
            "" => error.to_string(),
            _ => format!("{run}: {error}"),
        };
        self.error = Some(match self.error.take() {
            Some(earlier) => format!("{earlier}\n{cause}"),
            None => cause,
        });
        self.passed = false;
        self.evaluate(run, checks, &Measures::new());
    }
}

impl fmt::Display for ValidationResult {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.name)?;
        if let Some(error) = &self.error {
            write!(out, "\n  FAILED: {}", error.replace('\n', "\n  "))?;
        }
        let mut checks = self.checks.iter();
        checks.try_for_each(|check| write!(out, "\n{check}"))
    }
}

impl fmt::Display for CheckResult {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (check, value) = (&self.check, self.value);
        let tolerance = match (
            check.min.map(PublishedValue::Number),
            check.max.map(PublishedValue::Number),
        ) {
            (Some(min), Some(max)) => format!("{min} to {max}"),
            (Some(min), None) => format!(">= {min}"),
            (None, Some(max)) => format!("<= {max}"),
            (None, None) => "none".into(),
        };
        let value = if value != 0.0 && value.abs() < 0.01 {
            format!("{value:.2e}")
        } else {
            format!("{value:.4}")
        };
        let result = match (self.passed, check.is_bounded()) {
            (false, _) => "FAILED",
            (true, true) => "ok",
            (true, false) => "",
        };
        let name = format!("{} {}", self.run, check.measure);
        let name = name.trim_start();
        let source = check.source.as_ref().map(PublishedValue::to_string);
        let source = source.unwrap_or_default();
        let line = format!("  {name:45} {value:>9}  {tolerance:15} {result:7} {source}");
        out.write_str(line.trim_end())?;
        match (&check.known_gap, check.ceiling.map(PublishedValue::Number)) {
            (Some(cause), Some(ceiling)) if !self.passed => {
                let state = if self.within_ceiling {
                    "within"
                } else {
                    "BEYOND"
                };
                write!(
                    out,
                    "\n    known gap, {state} its ceiling of {ceiling}: {cause}"
                )
            }
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CHECK: &str = "measure = 'error'\nmin = -1\nmax = 2";

    fn result_with(name: &str, value: f64) -> ValidationResult {
        let check = toml::from_str(CHECK).unwrap();
        let mut result = ValidationResult::new("case", "exact");
        result.evaluate("coarse", &[check], &[(name.into(), value)].into());
        result
    }

    #[test]
    fn only_a_number_within_the_tolerance_passes() {
        assert!(result_with("error", 2.0).passed);
        for missed in [
            result_with("error", 2.01),
            result_with("error", -1.01),
            result_with("error", f64::NAN),
            result_with("other", 0.0),
        ] {
            assert!(!missed.passed);
            assert!(missed.to_string().contains("FAILED"));
        }
    }

    #[test]
    fn a_known_gap_excuses_only_values_between_the_tolerance_and_the_ceiling() {
        for (ceiling, within, beyond) in [
            (3.0, [2.1, 3.0], [3.1, -1.1]),
            (-4.0, [-1.1, -4.0], [-4.1, 2.1]),
        ] {
            let gap = format!("{CHECK}\nknown_gap = 'too coarse'\nceiling = {ceiling}");
            let checks = [toml::from_str(&gap).unwrap()];
            for value in within.into_iter().chain(beyond).chain([f64::NAN]) {
                let mut result = ValidationResult::new("case", "exact");
                result.evaluate("", &checks, &[("error".into(), value)].into());
                let is_within = within.contains(&value);
                let json = serde_json::to_value(&result).unwrap();
                assert_eq!(json["passed"], false);
                assert_eq!(json["checks"][0]["ceiling"], ceiling);
                assert_eq!(json["checks"][0]["within_ceiling"], is_within, "{value}");
                let state = if is_within { "within" } else { "BEYOND" };
                let words = format!("{state} its ceiling of {ceiling}");
                assert!(result.to_string().contains(&words), "{result}");
            }
        }
    }

    #[test]
    fn a_failed_run_fails_with_its_cause_and_hides_no_other_run() {
        let mut result = result_with("error", 1.0);
        result.record_failed_run("fine", &[], &Error::Diverged("blew up".into()));
        assert!(!result.passed);
        let table = result.to_string();
        assert!(table.contains("fine: blew up") && table.contains("coarse error"));
    }
}
