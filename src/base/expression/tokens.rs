//! Splits a formula into numbers, names and symbols.

use super::FormulaError;
use crate::base::units::split_number;

/// Bounds the depth of the tree that evaluation recurses through.
const MAX_TOKENS: usize = 2000;

/// Symbols of two characters come first, so that `<=` is not read as `<`.
pub const SYMBOLS: [&str; 18] = [
    "<=", ">=", "==", "!=", "&&", "||", "**", "<", ">", "!", "+", "-", "*", "/", "^", "(", ")", ",",
];

pub fn split(text: &str) -> Result<Vec<&str>, FormulaError> {
    let mut tokens = Vec::new();
    let mut rest = text.trim();
    while let Some(first) = rest.chars().next() {
        let length = if let Some(symbol) = SYMBOLS.iter().find(|s| rest.starts_with(**s)) {
            symbol.len()
        } else if let Some((_, after)) = split_number(rest) {
            rest.len() - after.len()
        } else if first.is_alphabetic() {
            rest.find(|c: char| !c.is_alphanumeric() && c != '_')
                .unwrap_or(rest.len())
        } else {
            return Err(FormulaError::new(
                format!("{first:?} is not an operator"),
                "the operators are + - * / ^ < <= > >= == != and or not",
            ));
        };
        if tokens.len() == MAX_TOKENS {
            return Err(FormulaError::new(
                "it is too long",
                format!("keep to {MAX_TOKENS} numbers, names and operators"),
            ));
        }
        tokens.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}
