//! Numbers with units, such as "10 mm" or "1000 kg/m3".

mod symbols;
mod unit;

pub use unit::Unit;

/// The greatest size of a quantity in SI units, whose square must fit single precision.
pub const MAX_QUANTITY: f64 = 1e15;

/// Exponents of length, mass and time.
type Exponents = [i32; 3];

/// What tells apart quantities of the same exponents, as psig from psia.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Sense {
    Gauge,
    Absolute,
    Angle,
}

/// The physical dimension of a quantity, with the words that messages use for it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Dimension {
    exponents: Exponents,
    sense: Option<Sense>,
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
            sense: None,
            noun,
            si_unit,
            example,
        }
    }

    const fn with(mut self, sense: Sense) -> Self {
        self.sense = Some(sense);
        self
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
pub const ANGLE: Dimension =
    Dimension::new([0, 0, 0], "an angle in degrees", "", "30").with(Sense::Angle);
pub const LENGTH: Dimension = Dimension::new([1, 0, 0], "a length", "m", "10 mm");
pub const TIME: Dimension = Dimension::new([0, 0, 1], "a time", "s", "50 ms");
pub const SPEED: Dimension = Dimension::new([1, 0, -1], "a speed", "m/s", "25 cm/s");
pub const ACCELERATION: Dimension =
    Dimension::new([1, 0, -2], "an acceleration", "m/s2", "-9.81 m/s2");
pub const DENSITY: Dimension = Dimension::new([-3, 1, 0], "a density", "kg/m3", "1 g/cm3");
pub const VISCOSITY: Dimension = Dimension::new([-1, 1, -1], "a dynamic viscosity", "Pa s", "1 cP");
pub const DIFFUSIVITY: Dimension = Dimension::new([2, 0, -1], "a diffusivity", "m2/s", "1 cm2/s");
pub const PRESSURE: Dimension =
    Dimension::new([-1, 1, -2], "a gauge pressure", "Pa", "5 kPa").with(Sense::Gauge);
pub const ABSOLUTE_PRESSURE: Dimension =
    Dimension::new([-1, 1, -2], "an absolute pressure", "Pa", "98 kPa").with(Sense::Absolute);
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

    /// The factors are those of NIST's Special Publication 811 (2008), which has seven digits.
    #[test]
    fn customary_units_have_their_published_factors() {
        for (spellings, dimension, factor) in [
            (
                "cfs|CFS|ft^3/sec|cu ft/s|cubic feet per second",
                DISCHARGE,
                2.831685e-2,
            ),
            ("kcfs", DISCHARGE, 28.31685),
            (
                "cms|cumecs|m3/sec|m**3 s-1|cubic metres per second",
                DISCHARGE,
                1.0,
            ),
            ("gpm|gal/min|US gallons per minute", DISCHARGE, 6.309020e-5),
            ("MGD|Mgal/d", DISCHARGE, 4.381264e-2),
            ("m3/hr|m³/hour", DISCHARGE, 1.0 / 3600.0),
            ("ML/d|megalitres/day", DISCHARGE, 1e3 / 86400.0),
            ("bpd|bbl/day", DISCHARGE, 1.589873e-1 / 86400.0),
            ("acre-ft/d|afd", DISCHARGE, 1233.482 / 86400.0),
            ("cc/min|mL/min", DISCHARGE, 1e-6 / 60.0),
            ("cfs/ft", DISCHARGE_PER_WIDTH, 9.290304e-2),
            ("dyn/cm|dynes/cm", TENSION, 1e-3),
            ("cp|cps|mPas|mPa-s|centipoise", VISCOSITY, 1e-3),
            ("lbf s/ft2", VISCOSITY, 47.88026),
            ("g/cc|tonne/m3", DENSITY, 1e3),
            ("lb/ft3|lbm/cu ft|pcf", DENSITY, 16.01846),
            ("ppg|lb/gal", DENSITY, 119.8264),
            ("slug/ft3", DENSITY, 515.3788),
            ("psig|psi|lbf/in2", PRESSURE, 6894.757),
            ("psia", ABSOLUTE_PRESSURE, 6894.757),
            ("barg", PRESSURE, 1e5),
            ("mmHg", PRESSURE, 133.3224),
            ("inH2O", PRESSURE, 249.0889),
            ("kgf/cm2", PRESSURE, 98066.5),
            ("psig/ft", PRESSURE_GRADIENT, 6894.757 / 0.3048),
            ("hr|hours|Hrs", TIME, 3600.0),
            ("sec|seconds", TIME, 1.0),
            ("d|days", TIME, 86400.0),
            ("microns|micrometers", LENGTH, 1e-6),
            ("feet|Foot", LENGTH, 0.3048),
            ("fps|ft/sec", SPEED, 0.3048),
            ("mph", SPEED, 0.44704),
            ("deg|°", ANGLE, 1.0),
            ("rad", ANGLE, 57.29578),
        ] {
            for symbols in spellings.split('|') {
                let unit = Unit::parse(symbols).expect(symbols);
                assert!(unit.measures(dimension), "{symbols}");
                assert!((unit.to_si(1.0) / factor - 1.0).abs() < 5e-7, "{symbols}");
            }
        }
    }

    #[test]
    fn a_gauge_pressure_is_no_absolute_one() {
        let measures = |symbols, dimension| Unit::parse(symbols).unwrap().measures(dimension);
        assert!(!measures("psia", PRESSURE) && !measures("barg", ABSOLUTE_PRESSURE));
        assert!(measures("psi", ABSOLUTE_PRESSURE) && !measures("deg", NUMBER));
    }

    #[test]
    fn other_texts_are_not_units() {
        for text in ["", "furlong", "kpa", "m/", "m^", "m999", ",5 m", "000 m"] {
            assert!(Unit::parse(text).is_none(), "{text}");
        }
    }
}
