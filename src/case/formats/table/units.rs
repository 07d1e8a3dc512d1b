//! Finds a column's unit: in its cells, in its headings, in a column of units or in a title.

use super::Table;
use super::headings::{Quantity, words};
use super::numbers::{is_number, split_unit};
use crate::base::units::*;

const STANDARD_GRAVITY: f64 = 9.806_65;
/// The dimensions that a word of a heading may be recognised as a unit of.
const DIMENSIONS: [Dimension; 8] = [
    LENGTH,
    TIME,
    SPEED,
    ACCELERATION,
    PRESSURE,
    ABSOLUTE_PRESSURE,
    DISCHARGE,
    DISCHARGE_PER_WIDTH,
];
/// The USGS's parameter codes, which stand for units in its headings.
const USGS_CODES: [(&str, &str); 5] = [
    ("00060 00061 72137 dep", "ft3/s"),
    ("30208 30209", "m3/s"),
    ("00062 00065 62614 62615 63160 indep", "ft"),
    ("30207", "m"),
    ("00055 72254 72255", "ft/s"),
];
/// What brackets may hold besides a unit.
const REMARKS: &str =
    "t - – 1 mean avg average observed obs measured simulated sim inst instantaneous provisional";
/// Words after a length's unit that name its datum.
const DATUMS: [&str; 14] = [
    "aod", "asl", "a.s.l", "amsl", "msl", "ahd", "nap", "navd", "ngvd", "nhn", "nn", "ngf", "ü",
    "above",
];
/// Words that change a unit, or are units that have no one factor.
const UNKNOWN_WORDS: &str = "thousand thousands million millions imp imperial uk igpm yr yrs year years month months mpa kaf mld";
/// Symbols that are as often short for something else, as for minimum or upstream.
const COMMON_WORDS: &str = "in min mi us ds ns st dm dn cp cc yard mile miles foot";

#[derive(Debug, Clone, PartialEq)]
pub enum Found {
    /// With the factor to SI.
    Known(String, f64),
    /// A unit of something else.
    Other(String, Dimension),
    Unknown(String),
}

/// The factor to SI of a unit in any of the spellings that headings have.
pub fn factor_of(symbols: &str, dimension: Dimension) -> Option<f64> {
    let lower = symbols.to_lowercase();
    if lower == "g" && dimension == ACCELERATION {
        return Some(STANDARD_GRAVITY);
    }
    if ["", "1", "-"].contains(&symbols) {
        return dimension.si_unit.is_empty().then_some(1.0);
    }
    // In lower case, a river's megalitres a day would be millilitres.
    if symbols.starts_with("ml") && (lower.ends_with('d') || lower.ends_with("day")) {
        return None;
    }
    let mut spellings = vec![symbols.to_owned()];
    spellings.extend(["/", " ", "-"].map(|mark| symbols.replace(['_', '.'], mark)));
    spellings.extend(with_slash(&lower));
    if dimension == LENGTH {
        let ends = DATUMS.iter().filter_map(|datum| lower.find(datum));
        spellings.extend(ends.map(|end| {
            lower[..end]
                .trim_end_matches([' ', '_', ',', '-', '+', '.'])
                .into()
        }));
    }
    let mut units = spellings
        .iter()
        .filter_map(|text| Unit::parse_in_any_case(text));
    Some(units.find(|unit| unit.measures(dimension))?.to_si(1.0))
}

/// A unit such as `m3s`, `m3ps` or `m3s-1`, with its slash put back.
fn with_slash(lower: &str) -> Option<String> {
    let mut numerators = "m3 m³ ft3 ft³ m2 m² ft2 mm cm km ft m l".split(' ');
    numerators.find_map(|numerator| {
        let rest = lower.strip_prefix(numerator)?;
        let rest = rest
            .strip_prefix("per")
            .or(rest.strip_prefix('p'))
            .unwrap_or(rest);
        let rest = rest
            .trim_end_matches("-1")
            .trim_end_matches("⁻¹")
            .replace("-2", "2");
        lists("s sec s2 s² min h hr d day", &rest).then(|| format!("{numerator}/{rest}"))
    })
}

fn lists(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|own| own == word)
}

fn identify(symbols: &str, dimension: Dimension) -> Found {
    let other = || {
        DIMENSIONS
            .into_iter()
            .find(|&other| factor_of(symbols, other).is_some())
    };
    match factor_of(symbols, dimension) {
        Some(factor) => Found::Known(symbols.into(), factor),
        None => other().map_or(Found::Unknown(symbols.into()), |other| {
            Found::Other(symbols.into(), other)
        }),
    }
}

/// What stands in each outermost pair of brackets.
fn bracketed(heading: &str) -> Vec<&str> {
    let (mut groups, mut open) = (Vec::new(), Vec::new());
    for (at, letter) in heading.char_indices() {
        if "[({<".contains(letter) {
            open.push(at + 1);
        } else if "])}>".contains(letter)
            && let Some(start) = open.pop().filter(|_| open.is_empty())
        {
            groups.push(heading[start..at].trim().trim_start_matches("in "));
        }
    }
    groups
}

/// Every run of a heading's words, with where it starts: the longest first, and then the last.
fn phrases(heading: &str) -> Vec<(usize, &str)> {
    let is_break = |letter: char| letter.is_whitespace() || "_,;:=./-[](){}<>".contains(letter);
    let (mut starts, mut ends, mut last) = (Vec::new(), Vec::new(), ' ');
    for (at, letter) in heading.char_indices().chain([(heading.len(), ' ')]) {
        let follows_symbol = at == 1 && "Qq".contains(last);
        let is_new_word = follows_symbol || (last.is_lowercase() && letter.is_uppercase());
        starts.extend((!is_break(letter) && (is_break(last) || is_new_word)).then_some(at));
        ends.extend((!is_break(last) && is_break(letter)).then_some(at));
        last = letter;
    }
    let from = |&start: &usize| {
        // No unit has more words than this.
        let later = ends.iter().filter(move |&&end| end > start).take(6);
        later.map(move |&end| (start, &heading[start..end]))
    };
    let mut phrases = Vec::from_iter(starts.iter().rev().take(30).flat_map(from));
    phrases.sort_by_key(|(_, phrase)| std::cmp::Reverse(phrase.len()));
    phrases
}

/// The unit among the words of a heading, as in `flow_cfs`, `t/min` or `Time in hours`.
fn among_words(heading: &str, dimension: Dimension) -> Option<Found> {
    let unknown = || Some(Found::Unknown(heading.into()));
    for (start, phrase) in phrases(heading) {
        let (before, after) = (&heading[..start], &heading[start + phrase.len()..]);
        let lower = phrase.to_lowercase();
        let is_last = !after.contains(char::is_alphanumeric);
        let is_common = phrase.chars().count() == 1 || lists(COMMON_WORDS, &lower);
        if is_common && (!is_last || (before.is_empty() && lower != "min" && lower != "s")) {
            continue;
        }
        let is_multiple = before
            .trim_end_matches([' ', '-'])
            .ends_with(char::is_numeric)
            && before
                .trim_end_matches(|letter: char| !letter.is_alphabetic())
                .len()
                + 2
                < before.len() + usize::from(before.starts_with(char::is_numeric))
            && before.ends_with([' ', '-']);
        match identify(phrase, dimension) {
            Found::Known(..) if lower == "in" || after.starts_with('/') || is_multiple => {
                return unknown();
            }
            Found::Known(..)
                if before.contains('/')
                    && before.len() > 2
                    && Quantity::named(before).is_none() =>
            {
                return unknown();
            }
            known @ Found::Known(..) => return Some(known),
            _ if dimension.si_unit.is_empty() => {}
            Found::Other(_, other) if other == TIME || (is_common && dimension != TIME) => {}
            other @ Found::Other(..) => return Some(other),
            Found::Unknown(_) if is_last && !before.is_empty() && looks_like_unit(phrase) => {
                return Some(Found::Unknown(phrase.into()));
            }
            Found::Unknown(_) => {}
        }
    }
    let (_, last) = heading.rsplit_once(" / ").filter(|_| dimension != TIME)?;
    Some(identify(last.trim(), dimension))
}

/// As `kg/s`, `hm3` or `mcm`.
fn looks_like_unit(phrase: &str) -> bool {
    let lower = phrase.to_lowercase();
    let is_rate = lower.rsplit_once(['/', '_']).is_some_and(|(above, below)| {
        !above.contains([' ', '_', '/'])
            && factor_of(below, TIME).is_some()
            && (lower.contains('/') || Unit::parse_in_any_case(above).is_some())
    });
    let is_volume = Unit::parse_in_any_case(&format!("{}/s", phrase.replace('_', "-")))
        .is_some_and(|unit| unit.measures(DISCHARGE));
    let is_initials = (3..=5).contains(&lower.len())
        && lower
            .bytes()
            .all(|letter| letter.is_ascii_alphabetic() && !b"aeiou".contains(&letter))
        && [
            "ps", "pm", "pd", "ph", "fs", "fm", "fd", "fh", "cm", "mh", "md",
        ]
        .iter()
        .any(|end| lower.ends_with(end));
    is_rate || (is_volume && phrase.len() > 2) || is_initials
}

/// `is_title` lets brackets hold anything.
fn in_heading(heading: &str, dimension: Dimension, is_title: bool) -> Option<Found> {
    let groups = bracketed(heading).into_iter();
    let groups = groups.filter(|group| !lists(REMARKS, &group.to_lowercase()) && !group.is_empty());
    let groups = Vec::from_iter(groups.map(|group| identify(group, dimension)));
    let is_known = |found: &Found| matches!(found, Found::Known(..));
    let found = match groups.iter().find(|found| is_known(found)) {
        Some(known) => Some(known.clone()),
        None if is_title => return None,
        None => {
            let outside = among_words(heading.split(['[', '(']).next()?, dimension);
            outside
                .clone()
                .filter(is_known)
                .or(groups.into_iter().next())
                .or(outside)
        }
    };
    let lower = heading.to_lowercase();
    let is_scaled = [
        "x10", "x 10", "×", "*10", "10^", "10³", "10⁶", "1e3", "1e6", "000s",
    ]
    .iter()
    .any(|mark| lower.contains(mark));
    let words = words(heading);
    let is_changed = |(place, word): (usize, &String)| {
        let is_period = word.starts_with(['y']) || word.starts_with("month");
        lists(UNKNOWN_WORDS, word)
            && if is_period {
                dimension == TIME
            } else {
                place > 0 || found.is_some()
            }
    };
    match is_scaled || words.iter().enumerate().any(is_changed) {
        true => Some(Found::Unknown(heading.into())),
        false => found,
    }
}

/// Whether a row of headings holds units, and no names.
pub(super) fn is_row_of_units(row: &[String]) -> bool {
    let is_unit = |cell: &String| {
        let is_bracketed = cell.starts_with(['[', '(']) && cell.ends_with([']', ')']);
        is_bracketed || !matches!(identify(cell, TIME), Found::Unknown(_))
    };
    let is_format = |cell: &String| {
        ["yy", "hh", "mm:"]
            .iter()
            .any(|mark| cell.to_lowercase().contains(mark))
    };
    let is_filler =
        |cell: &String| ["", "-", "ts", "rn"].contains(&&*cell.to_lowercase()) || is_format(cell);
    let is_labelled = words(&row[0])
        .first()
        .is_some_and(|word| lists("unit units einheit", word));
    is_labelled || (row.iter().any(is_unit) && (is_unit(&row[0]) || is_filler(&row[0])))
}

impl Table<'_> {
    pub fn unit(&self, column: usize, dimension: Dimension) -> Option<Found> {
        let stated = self
            .units_in_rows(column, dimension)
            .next()
            .filter(|first| !first.is_empty());
        (stated.map(|symbols| identify(&symbols, dimension)))
            .or_else(|| self.unit_in_headings(column, dimension))
            .or_else(|| self.unit_in_title(dimension))
    }

    /// The first row whose own unit is not that of the table's first row.
    pub fn change_of_unit(&self, column: usize, dimension: Dimension) -> Option<usize> {
        let mut units = self.units_in_rows(column, dimension).peekable();
        let first = units.peek()?.clone();
        units.position(|own| own != first)
    }

    /// For each row, the unit that follows its number or stands in a column of units, if any.
    fn units_in_rows(&self, column: usize, dimension: Dimension) -> impl Iterator<Item = String> {
        let is_of_units = |&other: &usize| {
            let is_headed = || {
                self.name(other).is_some_and(|name| {
                    words(name)
                        .iter()
                        .any(|word| lists("unit units einheit", word))
                })
            };
            let is_unit = |cell: &str| {
                cell.len() > 1 && !is_number(cell) && factor_of(cell, dimension).is_some()
            };
            (dimension != TIME && is_headed())
                || (other == column + 1 && self.mostly(other, is_unit))
        };
        let units = (column + 1..self.width).chain(0..column).find(is_of_units);
        self.cells().map(move |cells| {
            let own = cells
                .get(column)
                .map(|cell| split_unit(cell).1)
                .filter(|own| !own.is_empty());
            own.or_else(|| Some(cells.get(units?)?))
                .unwrap_or_default()
                .to_owned()
        })
    }

    fn unit_in_headings(&self, column: usize, dimension: Dimension) -> Option<Found> {
        let name = self.name(column).unwrap_or_default();
        let is_code = |word: &str, codes| {
            lists(codes, &word.to_lowercase())
                && (self.is_rdb || word.starts_with(char::is_numeric))
        };
        let coded = USGS_CODES
            .iter()
            .find(|(codes, _)| name.split('_').any(|word| is_code(word, codes)));
        if let Some((_, symbols)) = coded {
            return Some(identify(symbols, dimension));
        }
        let names = self.names;
        let of_row = |(index, row): (usize, &Vec<String>)| {
            let cell = row
                .get(column)
                .filter(|cell| !lists(REMARKS, cell) && !cell.is_empty())?;
            let is_label = column == 0 && Quantity::named(cell) == Some(Quantity::Flag);
            match index > 0 && Some(index) != names && is_row_of_units(row) {
                true => (!is_label)
                    .then(|| identify(bracketed(cell).first().unwrap_or(&&**cell), dimension)),
                false => in_heading(cell, dimension, index < names.unwrap_or(self.title_rows())),
            }
        };
        let found = self.headings.iter().enumerate().rev().find_map(of_row);
        found.or_else(|| (self.is_rdb && dimension != TIME).then(|| Found::Unknown(name.into())))
    }

    /// As in `# Flow in cfs` or `Units: m3/s`.
    fn unit_in_title(&self, dimension: Dimension) -> Option<Found> {
        let is_subject = |word: &str| match Quantity::named(word) {
            Some(Quantity::Time) => dimension == TIME && (word.starts_with("time") || word == "t"),
            Some(Quantity::Discharge) => dimension == DISCHARGE || dimension == DISCHARGE_PER_WIDTH,
            Some(Quantity::Level) => {
                dimension == LENGTH && word != "height" && !word.starts_with("elev")
            }
            _ => lists(
                "unit units einheit value values data pressure velocity speed acceleration",
                word,
            ),
        };
        let is_heading = |line: &str| {
            self.names()
                .is_some_and(|names| names.iter().all(|name| line.contains(name)))
        };
        let titles = self.preamble.iter().rev().filter(|line| !is_heading(line));
        titles
            .take(100)
            .filter(|line| words(line).iter().any(|word| is_subject(word)))
            .find_map(|line| {
                phrases(line).into_iter().find_map(|(start, phrase)| {
                    let (before, after) = (&line[..start], &line[start + phrase.len()..]);
                    let mut words = words(&before.replace(['(', '['], " "));
                    while words
                        .pop_if(|word| lists("in are is given", word))
                        .is_some()
                    {}
                    let follows_subject = words.last().is_some_and(|word| is_subject(word))
                        && !before.trim_end().ends_with(char::is_numeric);
                    let is_whole =
                        !after.starts_with('/') && !lists("in us ds", &phrase.to_lowercase());
                    match (follows_subject && is_whole).then(|| identify(phrase, dimension))? {
                        known @ Found::Known(..) => Some(known),
                        other @ Found::Other(_, DISCHARGE) if dimension == DISCHARGE_PER_WIDTH => {
                            Some(other)
                        }
                        _ => None,
                    }
                })
            })
    }
}
