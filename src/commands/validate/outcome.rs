//! Measures held against their tolerances, as a table and as JSON.

use std::fmt;

use serde::Serialize;

use super::plan::{Check, Figure, Tier};
use super::studies::Measures;
use crate::base::Error;
use crate::device::Device;

/// `validation.json`
#[derive(Serialize)]
pub struct Report {
    format: u32,
    version: &'static str,
    backend: &'static str,
    device: String,
    quick: bool,
    tier: Tier,
    /// As `--set`.
    set: Vec<String>,
    pub cases: Vec<Outcome>,
}

impl Report {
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
struct Verdict {
    /// The label of the run or the series, in a folder that has several.
    #[serde(skip_serializing_if = "String::is_empty")]
    run: String,
    #[serde(flatten)]
    check: Check,
    /// Not a number if the run failed or the measure could not be taken.
    value: f64,
    passed: bool,
}

#[derive(Serialize)]
pub struct Outcome {
    pub name: &'static str,
    pub passed: bool,
    reference: String,
    /// A line or more for each run that failed.
    error: Option<String>,
    checks: Vec<Verdict>,
}

impl Outcome {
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

    pub(super) fn judge(&mut self, run: &str, checks: &[Check], measures: &Measures) {
        for check in checks {
            let value = measures.get(&check.measure).copied().unwrap_or(f64::NAN);
            let allowed = check.min.unwrap_or(f64::MIN)..=check.max.unwrap_or(f64::MAX);
            let passed = allowed.contains(&value);
            self.passed &= passed;
            self.checks.push(Verdict {
                run: run.into(),
                check: check.clone(),
                value,
                passed,
            });
        }
    }

    pub(super) fn fail(&mut self, run: &str, checks: &[Check], error: &Error) {
        let cause = match run {
            "" => error.to_string(),
            _ => format!("{run}: {error}"),
        };
        self.error = Some(match self.error.take() {
            Some(earlier) => format!("{earlier}\n{cause}"),
            None => cause,
        });
        self.passed = false;
        self.judge(run, checks, &Measures::new());
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.name)?;
        if let Some(error) = &self.error {
            write!(out, "\n  FAILED: {}", error.replace('\n', "\n  "))?;
        }
        let mut verdicts = self.checks.iter();
        verdicts.try_for_each(|verdict| write!(out, "\n{verdict}"))
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (check, value) = (&self.check, self.value);
        let tolerance = match (check.min.map(Figure::Number), check.max.map(Figure::Number)) {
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
        let source = check.source.as_ref().map(Figure::to_string);
        let source = source.unwrap_or_default();
        let line = format!("  {name:45} {value:>9}  {tolerance:15} {result:7} {source}");
        out.write_str(line.trim_end())?;
        match check.known_gap.as_ref().filter(|_| !self.passed) {
            Some(gap) => write!(out, "\n    known gap: {gap}"),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with(name: &str, value: f64) -> Outcome {
        let check = toml::from_str("measure = 'error'\nmin = -1\nmax = 2").unwrap();
        let mut outcome = Outcome::new("case", "exact");
        outcome.judge("coarse", &[check], &[(name.into(), value)].into());
        outcome
    }

    #[test]
    fn only_a_number_within_the_tolerance_passes() {
        assert!(with("error", 2.0).passed);
        for missed in [
            with("error", 2.01),
            with("error", -1.01),
            with("error", f64::NAN),
            with("other", 0.0),
        ] {
            assert!(!missed.passed);
            assert!(missed.to_string().contains("FAILED"));
        }
    }

    #[test]
    fn a_failed_run_fails_with_its_cause_and_hides_no_other_run() {
        let mut outcome = with("error", 1.0);
        outcome.fail("fine", &[], &Error::Diverged("blew up".into()));
        assert!(!outcome.passed);
        let table = outcome.to_string();
        assert!(table.contains("fine: blew up") && table.contains("coarse error"));
    }
}
