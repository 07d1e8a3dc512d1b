//! Numbers with units, such as "10 mm" or "1000 kg/m3".

/// Exponents of length, mass and time.
type Exponents = [i32; 3];

/// The physical dimension of a quantity, with the words that messages use for it.
#[derive(Debug, Clone, Copy)]
pub struct Dimension {
    exponents: Exponents,
    /// Its name with the article, such as "a length".
    pub noun: &'static str,
    pub si_unit: &'static str,
    pub example: &'static str,
}

impl Dimension {
    const fn new(
        exponents: Exponents,
        noun: &'static str,
        si_unit: &'static str,
        example: &'static str,
    ) -> Self {
        Self {
            exponents,
            noun,
            si_unit,
            example,
        }
    }

    pub fn help(self) -> String {
        let Self {
            si_unit, example, ..
        } = self;
        match si_unit {
            "" => format!("give a plain number, such as {example}"),
            _ => {
                format!("give a number in {si_unit}, or a text with a unit, such as \"{example}\"")
            }
        }
    }
}

pub const NUMBER: Dimension = Dimension::new([0, 0, 0], "a number", "", "0.5");
pub const ANGLE: Dimension = Dimension::new([0, 0, 0], "an angle in degrees", "", "30");
pub const LENGTH: Dimension = Dimension::new([1, 0, 0], "a length", "m", "10 mm");
pub const TIME: Dimension = Dimension::new([0, 0, 1], "a time", "s", "50 ms");
pub const SPEED: Dimension = Dimension::new([1, 0, -1], "a speed", "m/s", "25 cm/s");
pub const ACCELERATION: Dimension =
    Dimension::new([1, 0, -2], "an acceleration", "m/s2", "-9.81 m/s2");
pub const DENSITY: Dimension = Dimension::new([-3, 1, 0], "a density", "kg/m3", "1 g/cm3");
pub const VISCOSITY: Dimension = Dimension::new([-1, 1, -1], "a dynamic viscosity", "Pa s", "1 cP");
pub const DIFFUSIVITY: Dimension = Dimension::new([2, 0, -1], "a diffusivity", "m2/s", "1 cm2/s");
pub const PRESSURE: Dimension = Dimension::new([-1, 1, -2], "a pressure", "Pa", "5 kPa");
pub const PRESSURE_GRADIENT: Dimension =
    Dimension::new([-2, 1, -2], "a pressure gradient", "Pa/m", "2 kPa/mm");
pub const TENSION: Dimension = Dimension::new([0, 1, -2], "a surface tension", "N/m", "72 mN/m");
pub const DISCHARGE: Dimension = Dimension::new([3, 0, -1], "a discharge", "m3/s", "20 L/s");
pub const DISCHARGE_PER_WIDTH: Dimension = Dimension::new(
    [2, 0, -1],
    "a discharge per unit width",
    "m2/s",
    "180 L/s/m",
);

/// A unit is `factor` times ten to the `power_of_ten` in SI. The power of ten is kept apart so that
/// "9 mm" is the same float as 0.009.
#[derive(Debug, Clone, Copy)]
pub struct Unit {
    exponents: Exponents,
    factor: f64,
    power_of_ten: i32,
}

const PREFIXES: [(&str, i32); 11] = [
    ("", 0),
    ("n", -9),
    ("u", -6),
    ("\u{b5}", -6),
    ("\u{3bc}", -6),
    ("m", -3),
    ("c", -2),
    ("d", -1),
    ("h", 2),
    ("k", 3),
    ("M", 6),
];

impl Unit {
    const ONE: Self = Self::new(NUMBER, 1.0, 0);

    const fn new(dimension: Dimension, factor: f64, power_of_ten: i32) -> Self {
        Self {
            exponents: dimension.exponents,
            factor,
            power_of_ten,
        }
    }

    /// Reads symbols with powers, such as `kg m^-3`, `m³/s` or `kg/(m s)`. Everything after a
    /// slash divides.
    pub fn parse(text: &str) -> Option<Self> {
        let mut unit = Self::ONE;
        for (index, group) in text.split('/').enumerate() {
            let group = group.trim();
            let bracketed = group.strip_prefix('(').and_then(|g| g.strip_suffix(')'));
            let mut factors = bracketed
                .unwrap_or(group)
                .split(|c: char| c.is_whitespace() || "*.·⋅".contains(c))
                .filter(|factor| !factor.is_empty())
                .peekable();
            factors.peek()?;
            for factor in factors {
                let (symbol, power) = split_power(factor)?;
                let power = if index == 0 { power } else { -power };
                unit = unit.times(Self::prefixed(symbol)?, power)?;
            }
        }
        Some(unit)
    }

    pub fn measures(self, dimension: Dimension) -> bool {
        self.exponents == dimension.exponents
    }

    pub fn to_si(self, value: f64) -> f64 {
        let scaled = value * self.factor;
        let shifted = format!("{scaled}e{}", self.power_of_ten).parse();
        // Only an infinity or a NaN fails to parse, and a power of ten leaves those as they are.
        shifted.unwrap_or(scaled)
    }

    fn prefixed(symbol: &str) -> Option<Self> {
        Some(match symbol {
            "%" => Self::new(NUMBER, 1.0, -2),
            "in" => Self::new(LENGTH, 254.0, -4),
            "ft" => Self::new(LENGTH, 3048.0, -4),
            "min" => Self::new(TIME, 60.0, 0),
            "h" => Self::new(TIME, 3600.0, 0),
            "atm" => Self::new(PRESSURE, 101_325.0, 0),
            "psi" => Self::new(PRESSURE, 6_894.757_293_168, 0),
            _ => PREFIXES.iter().find_map(|(prefix, power_of_ten)| {
                let mut unit = Self::metric(symbol.strip_prefix(prefix)?)?;
                unit.power_of_ten += power_of_ten;
                Some(unit)
            })?,
        })
    }

    fn metric(symbol: &str) -> Option<Self> {
        let (exponents, power_of_ten) = match symbol {
            "m" => (LENGTH.exponents, 0),
            "s" => (TIME.exponents, 0),
            "g" => ([0, 1, 0], -3),
            "L" | "l" => ([3, 0, 0], -3),
            "N" => ([1, 1, -2], 0),
            "Pa" => (PRESSURE.exponents, 0),
            "bar" => (PRESSURE.exponents, 5),
            "P" => (VISCOSITY.exponents, -1),
            // No key takes stokes; knowing them lets the error say that the dimension is wrong.
            "St" => ([2, 0, -1], -4),
            _ => return None,
        };
        Some(Self {
            exponents,
            factor: 1.0,
            power_of_ten,
        })
    }

    fn times(mut self, other: Self, power: i32) -> Option<Self> {
        for (mine, theirs) in self.exponents.iter_mut().zip(other.exponents) {
            *mine = mine.checked_add(theirs * power)?;
        }
        self.factor *= other.factor.powi(power);
        self.power_of_ten = self.power_of_ten.checked_add(other.power_of_ten * power)?;
        Some(self)
    }
}

fn split_power(factor: &str) -> Option<(&str, i32)> {
    let Some(end) = factor.find(|c: char| !c.is_alphabetic() && c != '%') else {
        return Some((factor, 1));
    };
    let plain = |c| match c {
        '⁻' => '-',
        '¹' => '1',
        '²' => '2',
        '³' => '3',
        other => other,
    };
    let (symbol, power) = factor.split_at(end);
    let digits: String = power.trim_start_matches('^').chars().map(plain).collect();
    Some((symbol, digits.parse::<i8>().ok()?.into()))
}

/// A length as the command line gives it, such as `5.3um`, in metres.
pub fn parse_length(text: &str) -> Result<f64, String> {
    let metres = match split_number(text.trim()) {
        Some((value, "")) => Some(value),
        Some((value, symbols)) => Unit::parse(symbols)
            .filter(|unit| unit.measures(LENGTH))
            .map(|unit| unit.to_si(value)),
        None => None,
    };
    let length = metres.filter(|&length| length > 0.0 && length.is_finite());
    length.ok_or_else(|| "give a length above zero, such as 5.3um".into())
}

/// The decimal number that `text` starts with, and what follows it.
pub fn split_number(text: &str) -> Option<(f64, &str)> {
    let sign = |at: usize| at + usize::from(text[at..].starts_with(['+', '-']));
    let run = |at: usize, accepts: fn(char) -> bool| {
        text.len() - text[at..].trim_start_matches(accepts).len()
    };
    let mut end = run(sign(0), |c| c.is_ascii_digit() || c == '.');
    if text[end..].starts_with(['e', 'E']) {
        let digits = sign(end + 1);
        let after = run(digits, |c| c.is_ascii_digit());
        end = if after > digits { after } else { end };
    }
    Some((text[..end].parse().ok()?, &text[end..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_convert_to_the_float_that_the_si_number_would_be() {
        for (text, dimension, expected) in [
            ("9 mm", LENGTH, 0.009),
            ("1.5e2µm", LENGTH, 150e-6),
            ("2 ft", LENGTH, 0.6096),
            ("2 min", TIME, 120.0),
            ("1000 kg/m3", DENSITY, 1000.0),
            ("1 g cm^-3", DENSITY, 1000.0),
            ("-9.81 m·s⁻²", ACCELERATION, -9.81),
            ("1 cP", VISCOSITY, 1e-3),
            ("1 mPa.s", VISCOSITY, 1e-3),
            ("2 kg/(m s)", VISCOSITY, 2.0),
            ("5 kPa", PRESSURE, 5000.0),
            ("1.2 bar", PRESSURE, 1.2e5),
            ("20 L/s", DISCHARGE, 0.02),
            ("0.18 m²/s", DISCHARGE_PER_WIDTH, 0.18),
            ("180 l/s/m", DISCHARGE_PER_WIDTH, 0.18),
            ("72 mN/m", TENSION, 0.072),
            ("30 %", NUMBER, 0.3),
        ] {
            let (value, symbols) = split_number(text).unwrap();
            let unit = Unit::parse(symbols).unwrap();
            assert!(unit.measures(dimension), "{text}");
            assert_eq!(unit.to_si(value), expected, "{text}");
        }
    }

    #[test]
    fn other_texts_are_not_units() {
        for text in ["", "furlong", "kpa", "m/", "m^", "m999", ",5 m", "000 m"] {
            assert!(Unit::parse(text).is_none(), "{text}");
        }
    }
}
