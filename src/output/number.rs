//! Rounds numbers for tables and labels.

/// Rounds to 15 significant digits, which takes 3 × 0.1 back to 0.3.
pub fn remove_round_off(value: f64) -> f64 {
    round_to_digits(value, 15)
}

pub fn round_to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// The shortest text of a number at 15 digits, which is empty if the number is not finite.
pub fn number_text(value: f64) -> String {
    match remove_round_off(value) {
        0.0 => "0".to_owned(),
        value if !value.is_finite() => String::new(),
        value if (1e-4..1e9).contains(&value.abs()) => value.to_string(),
        value => format!("{value:e}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_print_cleanly() {
        let values = [3.0 * 0.1, -0.0, 12.0, 1.5e-20, f64::NAN, f64::INFINITY];
        assert_eq!(
            values.map(number_text),
            ["0.3", "0", "12", "1.5e-20", "", ""]
        );
    }
}
