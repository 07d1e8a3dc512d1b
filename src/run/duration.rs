//! Spans of wall time on the command line.

use std::time::Duration;

const MINUTE: f64 = 60.0;
const HOUR: f64 = 60.0 * MINUTE;
const DAY: f64 = 24.0 * HOUR;

/// Reads `90s`, `1.5h` or `1h30m`, or SLURM's `30:00`, `1:30:00` or `2-00:00:00`. A bare number is
/// refused, as SLURM would take it for minutes and most programs for seconds.
pub fn parse_duration(text: &str) -> Result<Duration, String> {
    let seconds = if text.contains([':', '-']) {
        clock_seconds(text)
    } else {
        unit_seconds(text)
    };
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "write a time such as 90s, 30m, 12h, 1:30:00 or 2-00:00:00".into())
}

fn clock_seconds(text: &str) -> Option<f64> {
    let parts: Vec<_> = text.split([':', '-']).collect();
    let has_days = text.split(':').next()?.contains('-');
    let units = match (has_days, parts.len()) {
        _ if text.matches('-').count() > usize::from(has_days) => return None,
        (true, 2..=4) => &[DAY, HOUR, MINUTE, 1.0][..],
        (false, 3) => &[HOUR, MINUTE, 1.0],
        (false, 2) => &[MINUTE, 1.0],
        _ => return None,
    };
    let seconds = |(part, unit): (&&str, &f64)| Some(f64::from(part.parse::<u32>().ok()?) * unit);
    parts.iter().zip(units).map(seconds).sum()
}

fn unit_seconds(text: &str) -> Option<f64> {
    let (number, rest) = text.split_at(text.find(char::is_alphabetic)?);
    let (unit, rest) = rest.split_at(rest.find(char::is_numeric).unwrap_or(rest.len()));
    let unit = match unit.trim() {
        "ms" => 1e-3,
        "s" => 1.0,
        "m" | "min" => MINUTE,
        "h" => HOUR,
        "d" => DAY,
        _ => return None,
    };
    let more = if rest.is_empty() {
        0.0
    } else {
        unit_seconds(rest)?
    };
    Some(number.trim().parse::<f64>().ok()? * unit + more)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_and_clock_forms_are_read_and_all_else_is_refused() {
        for (text, seconds) in [
            ("90s", 90),
            ("30 min", 1800),
            ("1.5h", 5400),
            ("1h30m", 5400),
            ("30:00", 1800),
            ("1:30:00", 5400),
            ("1-12", 129_600),
            ("2-00:00:01", 172_801),
        ] {
            assert_eq!(parse_duration(text), Ok(Duration::from_secs(seconds)));
        }
        for text in [
            "", "12", "h", "-1h", "1h30", "1:2:3:4", "1-2-3", "1:2-3", "1e99d", "2 weeks",
        ] {
            assert!(parse_duration(text).is_err(), "{text}");
        }
    }
}
