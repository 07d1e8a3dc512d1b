//! The symbols and names of units. Factors follow NIST's Special Publication 811 (2008).

use std::collections::HashMap;
use std::sync::LazyLock;

use super::*;

const INCH: f64 = 0.0254;
const FOOT: f64 = 0.3048;
const CUBIC_FOOT: f64 = FOOT * FOOT * FOOT;
const US_GALLON: f64 = 231.0 * INCH * INCH * INCH;
const BARREL: f64 = 42.0 * US_GALLON;
const ACRE_FOOT: f64 = 43_560.0 * CUBIC_FOOT;
const POUND: f64 = 0.453_592_37;
const GRAVITY: f64 = 9.806_65;
const PSI: f64 = 6_894.757_293_168;
const MERCURY_MILLIMETRE: f64 = 133.322_387_415;
const DAY: f64 = 86_400.0;

const MASS: Exponents = [0, 1, 0];
const VOLUME: Exponents = [3, 0, 0];
const FORCE: Exponents = [1, 1, -2];

/// Each with its symbols, its name and its power of ten.
const PREFIXES: [(&[&str], &str, i32); 9] = [
    (&[""], "", 0),
    (&["n"], "nano", -9),
    (&["u", "\u{b5}", "\u{3bc}"], "micro", -6),
    (&["m"], "milli", -3),
    (&["c"], "centi", -2),
    (&["d"], "deci", -1),
    (&["h"], "hecto", 2),
    (&["k"], "kilo", 3),
    (&["M"], "mega", 6),
];

/// The units that take a prefix, each with its symbols, its names and its power of ten.
const METRIC: [(&str, &str, Exponents, i32); 10] = [
    ("m", "metre meter", LENGTH.exponents, 0),
    ("s sec", "second", TIME.exponents, 0),
    ("g", "gram", MASS, -3),
    ("L l", "litre liter", VOLUME, -3),
    ("N", "newton", FORCE, 0),
    ("Pa", "pascal", PRESSURE.exponents, 0),
    ("bar", "bar", PRESSURE.exponents, 5),
    ("P", "poise", VISCOSITY.exponents, -1),
    ("Pas Pa-s", "", VISCOSITY.exponents, 0),
    ("St", "stoke", DIFFUSIVITY.exponents, -4),
];

/// The other units, in lower case, each with a factor and a power of ten.
#[rustfmt::skip]
const CUSTOMARY: [(&str, Exponents, f64, i32); 47] = [
    ("% percent", NUMBER.exponents, 1.0, -2),
    ("micron microns", LENGTH.exponents, 1.0, -6),
    ("in inch inches", LENGTH.exponents, 254.0, -4),
    ("ft foot feet", LENGTH.exponents, 3048.0, -4),
    ("ftus usft us-ft", LENGTH.exponents, 1200.0 / 3937.0, 0),
    ("yd yard yards", LENGTH.exponents, 9144.0, -4),
    ("mi mile miles", LENGTH.exponents, 1_609_344.0, -3),
    ("sec secs", TIME.exponents, 1.0, 0),
    ("min mins minute minutes", TIME.exponents, 60.0, 0),
    ("h hr hrs hour hours", TIME.exponents, 3600.0, 0),
    ("d day days", TIME.exponents, DAY, 0),
    ("wk week weeks", TIME.exponents, 7.0 * DAY, 0),
    ("fps", SPEED.exponents, 3048.0, -4),
    ("mph", SPEED.exponents, 44_704.0, -5),
    ("kph kmh", SPEED.exponents, 1.0 / 3.6, 0),
    ("knot knots", SPEED.exponents, 1852.0 / 3600.0, 0),
    ("lb lbs lbm pound pounds", MASS, POUND, 0),
    ("slug slugs", MASS, POUND * GRAVITY / FOOT, 0),
    ("tonne tonnes", MASS, 1.0, 3),
    ("cc", VOLUME, 1.0, -6),
    ("gal gallon gallons usgal", VOLUME, US_GALLON, 0),
    ("mgal", VOLUME, US_GALLON, 6),
    ("bbl barrel barrels", VOLUME, BARREL, 0),
    ("acre-ft acre-feet ac-ft acft", VOLUME, ACRE_FOOT, 0),
    ("cms cumec cumecs", DISCHARGE.exponents, 1.0, 0),
    ("cfs cusec cusecs", DISCHARGE.exponents, CUBIC_FOOT, 0),
    ("kcfs", DISCHARGE.exponents, CUBIC_FOOT, 3),
    ("cfm", DISCHARGE.exponents, CUBIC_FOOT / 60.0, 0),
    ("lps", DISCHARGE.exponents, 1.0, -3),
    ("lpm", DISCHARGE.exponents, 1.0 / 60.0, -3),
    ("gpm usgpm", DISCHARGE.exponents, US_GALLON / 60.0, 0),
    ("gph", DISCHARGE.exponents, US_GALLON / 3600.0, 0),
    ("gpd", DISCHARGE.exponents, US_GALLON / DAY, 0),
    ("mgd", DISCHARGE.exponents, US_GALLON / DAY, 6),
    ("bpd bopd bwpd", DISCHARGE.exponents, BARREL / DAY, 0),
    ("afd", DISCHARGE.exponents, ACRE_FOOT / DAY, 0),
    ("dyn dyne dynes", FORCE, 1.0, -5),
    ("lbf", FORCE, POUND * GRAVITY, 0),
    ("kgf", FORCE, GRAVITY, 0),
    ("cp cps", VISCOSITY.exponents, 1.0, -3),
    ("pcf", DENSITY.exponents, POUND / CUBIC_FOOT, 0),
    ("ppg", DENSITY.exponents, POUND / US_GALLON, 0),
    ("atm", PRESSURE.exponents, 101_325.0, 0),
    ("psi", PRESSURE.exponents, PSI, 0),
    ("psf", PRESSURE.exponents, PSI / 144.0, 0),
    ("torr", PRESSURE.exponents, 101_325.0 / 760.0, 0),
    ("mmhg", PRESSURE.exponents, MERCURY_MILLIMETRE, 0),
];

pub fn lookup(symbol: &str) -> Option<Unit> {
    let lower = symbol.to_lowercase();
    static BY_NAME: LazyLock<HashMap<&str, Unit>> = LazyLock::new(|| {
        let of_row = |(names, exponents, factor, power): (&'static str, _, _, _)| {
            names
                .split(' ')
                .map(move |name| (name, Unit::new(exponents, factor, power)))
        };
        CUSTOMARY.into_iter().flat_map(of_row).collect()
    });
    let customary = BY_NAME.get(&*lower).copied();
    let singular = lower.strip_suffix('s').unwrap_or(&lower);
    (metric_symbol(symbol).or(customary))
        .or_else(|| metric_name(singular))
        .or_else(|| column_of_liquid(&lower))
        .or_else(|| with_sense(symbol, &lower))
}

/// The symbol in its right letter case, for a text that may have lost that. A small m is milli,
/// which is wrong for the megapascal, so that is left out.
pub fn recased(symbol: &str) -> String {
    let lower = symbol.to_lowercase();
    let mut cased = ["Pa", "hPa", "kPa", "N", "kN", "cSt"].into_iter();
    cased
        .find(|own| own.to_lowercase() == lower)
        .map_or(lower, Into::into)
}

fn lists(words: &str, word: &str) -> bool {
    words.split_whitespace().any(|own| own == word)
}

fn metric_symbol(symbol: &str) -> Option<Unit> {
    PREFIXES.iter().find_map(|(prefixes, _, scale)| {
        let rest = prefixes.iter().find_map(|own| symbol.strip_prefix(own))?;
        let &(_, _, exponents, power) = METRIC.iter().find(|row| lists(row.0, rest))?;
        Some(Unit::new(exponents, 1.0, power + scale))
    })
}

fn metric_name(name: &str) -> Option<Unit> {
    PREFIXES.iter().find_map(|(_, prefix, scale)| {
        let rest = name.strip_prefix(prefix)?;
        let &(_, _, exponents, power) = METRIC.iter().find(|row| lists(row.1, rest))?;
        Some(Unit::new(exponents, 1.0, power + scale))
    })
}

/// A pressure as a height of water or mercury, such as `ftH2O`.
fn column_of_liquid(lower: &str) -> Option<Unit> {
    let liquids = [
        ("h2o", 1e3 * GRAVITY),
        ("h₂o", 1e3 * GRAVITY),
        ("hg", 1e3 * MERCURY_MILLIMETRE),
    ];
    liquids.into_iter().find_map(|(liquid, weight)| {
        let length = lower
            .strip_suffix(liquid)
            .filter(|own| lists("m cm mm in ft", own))?;
        Some(Unit::new(
            PRESSURE.exponents,
            lookup(length)?.to_si(weight),
            0,
        ))
    })
}

/// An angle, or a pressure that says whether it is gauge or absolute.
fn with_sense(symbol: &str, lower: &str) -> Option<Unit> {
    let angle = |factor| Unit::new(ANGLE.exponents, factor, 0).with(Sense::Angle);
    if lists("° deg degree degrees", lower) {
        return Some(angle(1.0));
    }
    if lists("rad radian radians", lower) {
        return Some(angle(1_f64.to_degrees()));
    }
    let endings = [(['g', 'G'], Sense::Gauge), (['a', 'A'], Sense::Absolute)];
    endings.into_iter().find_map(|(ending, sense)| {
        let plain = symbol.strip_suffix(ending)?;
        let is_pressure = lists("psi bar mbar pa kpa mpa", &plain.to_lowercase());
        Some(is_pressure.then(|| lookup(plain))??.with(sense))
    })
}
