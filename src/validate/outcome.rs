//! Measures held against their tolerances, as a table and as JSON.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use super::Check;
use crate::device::Device;
use crate::error::Result;

/// `validation.json`
#[derive(Serialize)]
pub struct Report {
    format: u32,
    version: &'static str,
    backend: &'static str,
    device: String,
    quick: bool,
    pub cases: Vec<Outcome>,
}

impl Report {
    pub fn new(device: &Device, quick: bool) -> Self {
        Self {
            format: 1,
            version: env!("CARGO_PKG_VERSION"),
            backend: device.backend_name(),
            device: device.description(),
            quick,
            cases: Vec::new(),
        }
    }
}

#[derive(Serialize)]
struct Verdict {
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
    error: Option<String>,
    checks: Vec<Verdict>,
}

impl Outcome {
    pub const HEADING: &str =
        "case / measure                   value  tolerance       result  source's own figure";

    pub(super) fn new<'a>(
        name: &'static str,
        reference: &str,
        checks: impl Iterator<Item = &'a Check>,
        measures: Result<BTreeMap<String, f64>>,
    ) -> Self {
        let error = measures.as_ref().err().map(ToString::to_string);
        let measures = measures.unwrap_or_default();
        let judge = |check: &Check| {
            let value = measures.get(&check.measure).copied().unwrap_or(f64::NAN);
            let allowed = check.min.unwrap_or(f64::MIN)..=check.max.unwrap_or(f64::MAX);
            Verdict {
                check: check.clone(),
                value,
                passed: allowed.contains(&value),
            }
        };
        let checks: Vec<_> = checks.map(judge).collect();
        let passed = error.is_none() && checks.iter().all(|verdict| verdict.passed);
        Self {
            name,
            passed,
            reference: reference.into(),
            error,
            checks,
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.name)?;
        if let Some(error) = &self.error {
            return write!(out, "\n  FAILED: {error}");
        }
        for Verdict {
            check,
            value,
            passed,
        } in &self.checks
        {
            let tolerance = match (check.min, check.max) {
                (Some(min), Some(max)) => format!("{min} to {max}"),
                (Some(min), None) => format!(">= {min}"),
                (None, Some(max)) => format!("<= {max}"),
                (None, None) => "none".into(),
            };
            let small = *value != 0.0 && value.abs() < 1e-3;
            let value = if small {
                format!("{value:.1e}")
            } else {
                format!("{value:.4}")
            };
            let result = match (passed, check.min.or(check.max)) {
                (false, _) => "FAILED",
                (true, Some(_)) => "ok",
                (true, None) => "",
            };
            let (measure, source) = (&check.measure, check.source.as_deref().unwrap_or_default());
            let line = format!("  {measure:26} {value:>9}  {tolerance:15} {result:7} {source}");
            write!(out, "\n{}", line.trim_end())?;
            if let Some(gap) = check.known_gap.as_ref().filter(|_| !passed) {
                write!(out, "\n    known gap: {gap}")?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Error;

    fn judge(measures: Result<BTreeMap<String, f64>>) -> Outcome {
        let check: Check = toml::from_str("measure = 'error'\nmin = -1\nmax = 2").unwrap();
        Outcome::new("case", "exact", [&check].into_iter(), measures)
    }

    #[test]
    fn only_a_number_within_the_tolerance_passes() {
        let with = |name: &str, value| judge(Ok([(name.into(), value)].into()));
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
    fn a_failed_run_fails_with_its_cause() {
        let outcome = judge(Err(Error::Diverged("blew up".into())));
        assert!(!outcome.passed);
        assert!(outcome.to_string().contains("blew up"));
    }
}
