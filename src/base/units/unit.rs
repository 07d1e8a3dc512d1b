//! A unit, read from its symbols.

use super::symbols::{lookup, recased};
use super::{Dimension, Exponents, Sense};

/// A unit is `factor` times ten to the `power_of_ten` in SI. The power of ten is kept apart so that
/// "9 mm" is the same float as 0.009.
#[derive(Debug, Clone, Copy)]
pub struct Unit {
    exponents: Exponents,
    sense: Option<Sense>,
    factor: f64,
    power_of_ten: i32,
}

impl Unit {
    pub(super) fn new(exponents: Exponents, factor: f64, power_of_ten: i32) -> Self {
        Self {
            exponents,
            sense: None,
            factor,
            power_of_ten,
        }
    }

    pub(super) fn with(mut self, sense: Sense) -> Self {
        self.sense = Some(sense);
        self
    }

    /// Reads symbols with powers, such as `kg m^-3`, `m³/s` or `kg/(m s)`, and names, such as
    /// `cubic feet per second`. Everything after a slash divides.
    pub fn parse(text: &str) -> Option<Self> {
        Self::parse_with(text, lookup)
    }

    /// As `parse`, for a heading whose letter case may be wrong.
    pub fn parse_in_any_case(text: &str) -> Option<Self> {
        let is_in_capitals = !text.contains(char::is_lowercase);
        // Laboratories pump millilitres a minute, and rivers carry megalitres a day.
        let is_megalitres = ["ML/D", "ML/DAY"].contains(&text);
        Self::parse_with(text, |symbol| match symbol {
            "ML" if is_megalitres => lookup(symbol),
            _ if is_in_capitals => lookup(&recased(symbol)),
            _ => lookup(symbol).or_else(|| lookup(&recased(symbol))),
        })
    }

    fn parse_with(text: &str, lookup: impl Fn(&str) -> Option<Self>) -> Option<Self> {
        let mut product: Option<Self> = None;
        for (index, group) in text.replace("**", "^").split('/').enumerate() {
            let group = group.trim();
            let bracketed = group.strip_prefix('(').and_then(|g| g.strip_suffix(')'));
            let words = (bracketed.unwrap_or(group))
                .split(|c: char| c.is_whitespace() || "*.·⋅".contains(c))
                .filter(|word| !word.is_empty());
            let (mut sign, mut scale, mut is_complete) =
                (if index == 0 { 1 } else { -1 }, 1, false);
            for word in words {
                is_complete = false;
                match &*word.to_lowercase() {
                    "per" if product.is_some() => sign = -1,
                    "cubic" | "cu" => scale = 3,
                    "square" | "sq" => scale = 2,
                    _ if word == "US" && lookup(text.trim()).is_none() => {}
                    _ => {
                        let (unit, power) = lookup(word).map(|unit| (unit, 1)).or_else(|| {
                            let (symbol, power) = split_power(word)?;
                            Some((lookup(symbol)?, power))
                        })?;
                        product = Some(match (product, sign * scale * power) {
                            (None, 1) => unit,
                            (_, power) => {
                                (product.unwrap_or(Self::new([0; 3], 1.0, 0))).times(unit, power)?
                            }
                        });
                        (scale, is_complete) = (1, true);
                    }
                }
            }
            is_complete.then_some(())?;
        }
        product
    }

    pub fn measures(self, dimension: Dimension) -> bool {
        self.exponents == dimension.exponents
            && self.sense.is_none_or(|own| Some(own) == dimension.sense)
    }

    pub fn to_si(self, value: f64) -> f64 {
        let scaled = value * self.factor;
        let shifted = format!("{scaled}e{}", self.power_of_ten).parse();
        // Only an infinity or a NaN fails to parse, and a power of ten leaves those as they are.
        shifted.unwrap_or(scaled)
    }

    fn times(mut self, other: Self, power: i32) -> Option<Self> {
        for (mine, theirs) in self.exponents.iter_mut().zip(other.exponents) {
            *mine = mine.checked_add(theirs * power)?;
        }
        self.sense = None;
        self.factor *= other.factor.powi(power);
        self.power_of_ten = self.power_of_ten.checked_add(other.power_of_ten * power)?;
        Some(self)
    }
}

fn split_power(factor: &str) -> Option<(&str, i32)> {
    let end = factor.find(|c: char| !c.is_alphabetic() && c != '%')?;
    let plain = |c| match c {
        '⁻' | '\u{2212}' => '-',
        '¹' => '1',
        '²' => '2',
        '³' => '3',
        other => other,
    };
    let (symbol, power) = factor.split_at(end);
    let digits: String = power.trim_start_matches('^').chars().map(plain).collect();
    Some((symbol, digits.parse::<i8>().ok()?.into()))
}
