//! Dates and clock times, as the seconds that have passed since the first of them.

use chrono::{Datelike, NaiveDate};

const DAY: f64 = 86_400.0;
/// The first letters of each month, in English, German, French and Spanish.
const MONTHS: [&str; 12] = [
    "jan jän ene",
    "feb fév fev",
    "mar mär mrz",
    "apr avr abr",
    "may mai",
    "jun juin",
    "jul juil",
    "aug aoû ago",
    "sep",
    "oct okt",
    "nov",
    "dec dez déc dic",
];
/// The zones that a record may change between, in hours ahead of UTC.
const ZONES: [(&str, f64); 13] = [
    ("z utc gmt wet", 0.0),
    ("bst cet mez west", 1.0),
    ("cest mesz eet", 2.0),
    ("eest", 3.0),
    ("aest", 10.0),
    ("aedt", 11.0),
    ("adt", -3.0),
    ("ast edt", -4.0),
    ("est cdt", -5.0),
    ("cst mdt", -6.0),
    ("mst pdt", -7.0),
    ("pst akdt", -8.0),
    ("akst hdt", -9.0),
];

#[derive(Clone, Copy, PartialEq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

/// A date as it is written.
#[derive(Clone, Copy)]
struct Date {
    numbers: [u32; 3],
    /// Whether each `DateOrder` could be meant.
    orders: [bool; 3],
}

#[derive(Clone, Copy, Default)]
struct Clock {
    seconds: f64,
    /// It has two whole numbers and no AM or PM, which may be minutes and seconds.
    is_short: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Stamp {
    date: Option<Date>,
    clock: Option<Clock>,
    /// In seconds ahead of UTC.
    zone: f64,
}

/// Why a column of stamps gives no elapsed times.
pub enum Problem {
    /// The row is no date or time, or none like the others.
    Unreadable(usize),
    /// The row may be read in two orders, which give other elapsed times.
    Order(usize),
    /// The row may be hours and minutes, or minutes and seconds.
    ShortClock(usize),
}

pub fn is_date_or_clock(cell: &str) -> bool {
    Stamp::parse(cell).is_some()
}

/// Whether a cell can only be the end of the date or time before it.
pub fn is_suffix(cell: &str) -> bool {
    let word = cell.to_lowercase().replace('.', "");
    ["am", "pm"].contains(&&*word) || zone_of(&word).is_some()
}

fn whole(text: &str) -> Option<u32> {
    text.bytes()
        .all(|digit| digit.is_ascii_digit())
        .then(|| text.parse().ok())?
}

fn zone_of(word: &str) -> Option<f64> {
    if let Some((_, hours)) = ZONES
        .iter()
        .find(|zone| zone.0.split(' ').any(|own| own == word))
    {
        return Some(3600.0 * hours);
    }
    let offset = word.trim_start_matches("utc").trim_start_matches("gmt");
    let digits = offset.strip_prefix(['+', '-'])?.replace(':', "");
    let (hours, minutes) = match digits.len() {
        1 | 2 => (whole(&digits)?, 0),
        4 => (whole(&digits)? / 100, whole(&digits)? % 100),
        _ => return None,
    };
    let sign = if offset.starts_with('-') { -1.0 } else { 1.0 };
    (hours < 15 && minutes < 60).then_some(sign * f64::from(3600 * hours + 60 * minutes))
}

impl Date {
    fn parse(text: &str) -> Option<Self> {
        let letters = Vec::from_iter(text.char_indices());
        let is_alike = |a: &(usize, char), b: &(usize, char)| {
            (a.1.is_numeric(), a.1.is_alphabetic()) == (b.1.is_numeric(), b.1.is_alphabetic())
        };
        let runs = letters
            .chunk_by(is_alike)
            .map(|run| String::from_iter(run.iter().map(|own| own.1)));
        let (parts, marks): (Vec<_>, Vec<_>) =
            runs.partition(|run| run.starts_with(char::is_alphanumeric));
        let parts: [String; 3] = parts.try_into().ok()?;
        let is_month =
            |starts: &&str, name: &str| starts.split(' ').any(|start| name.starts_with(start));
        let month =
            |name: &str| Some(1 + MONTHS.iter().position(|own| is_month(own, name))? as u32);
        let named = parts.iter().position(|part| whole(part).is_none());
        let [a, b, c] = [0, 1, 2].map(|i| whole(&parts[i]).or_else(|| month(&parts[i])));
        let [first, second, last] = parts.each_ref().map(String::len);
        let is_plain = |mark: &String| ["-", "/", ".", ". "].contains(&&**mark);
        let is_numeric =
            marks.len() >= 2 && is_plain(&marks[0]) && marks[0] == marks[1] && second <= 2;
        let is_dotted = marks.first().is_some_and(|mark| mark.starts_with('.'));
        let ends_in_year = first <= 2 && (last == 2 || last == 4);
        let orders = match named {
            Some(0) => [false, last == 2 || last == 4, false],
            Some(1) => [ends_in_year, false, first == 4],
            None if is_numeric => [
                ends_in_year,
                ends_in_year && !is_dotted,
                (first == 4 || (first == 2 && !is_dotted)) && last <= 2,
            ],
            _ => return None,
        };
        let date = Self {
            numbers: [a?, b?, c?],
            orders,
        };
        let mut all = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd].into_iter();
        all.any(|order| date.day(order).is_some()).then_some(date)
    }

    /// As `20240501`.
    fn compact(text: &str) -> Option<Self> {
        let number = whole(text).filter(|number| (18_000_101..22_000_000).contains(number))?;
        Self::parse(&format!(
            "{}-{}-{}",
            number / 10_000,
            number / 100 % 100,
            number % 100
        ))
    }

    fn day(&self, order: DateOrder) -> Option<i32> {
        let [year, month, day] = match (order, self.numbers) {
            _ if !self.orders[order as usize] => return None,
            (DateOrder::Dmy, [day, month, year])
            | (DateOrder::Mdy, [month, day, year])
            | (DateOrder::Ymd, [year, month, day]) => [year, month, day],
        };
        let year = match year {
            0..70 => 2000 + year,
            70..100 => 1900 + year,
            _ => year,
        };
        Some(NaiveDate::from_ymd_opt(year as i32, month, day)?.num_days_from_ce())
    }
}

impl Clock {
    fn parse(text: &str, half_day: Option<u32>) -> Option<Self> {
        let (whole_part, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
        let parts: Vec<_> = whole_part.split(':').map(whole).collect::<Option<_>>()?;
        let [hours, minutes, seconds] = match parts[..] {
            [minutes, seconds] if !fraction.is_empty() => [minutes / 60, minutes % 60, seconds],
            [hours, minutes] => [hours, minutes, 0],
            [hours, minutes, seconds] => [hours, minutes, seconds],
            _ => return None,
        };
        let hours = half_day.map_or(Some(hours), |start| {
            (hours <= 12).then(|| hours % 12 + start)
        })?;
        let has_digits = fraction.bytes().all(|digit| digit.is_ascii_digit());
        let fraction: f64 = format!("0.{fraction}")
            .parse()
            .ok()
            .filter(|_| has_digits)?;
        (minutes < 60 && seconds <= 60).then(|| Self {
            seconds: 3600.0 * f64::from(hours) + f64::from(60 * minutes + seconds) + fraction,
            is_short: parts.len() == 2 && whole_part == text && half_day.is_none(),
        })
    }

    /// As `0930` or `093000`.
    fn compact(text: &str) -> Option<Self> {
        let digits = whole(text)
            .filter(|_| text.len() == 4 || text.len() == 6)
            .map(|_| text)?;
        let seconds = if digits.len() == 6 { &digits[4..] } else { "0" };
        Self::parse(
            &format!("{}:{}:{seconds}", &digits[..2], &digits[2..4]),
            None,
        )
    }
}

impl Stamp {
    pub fn parse(cell: &str) -> Option<Self> {
        if cell.len() > 60 || !cell.contains(|digit: char| digit.is_ascii_digit()) {
            return None;
        }
        let text = cell.to_lowercase().replace(['\u{a0}', '\u{202f}'], " ");
        let text = text.replace("a.m.", "am").replace("p.m.", "pm");
        let text = text.trim_start_matches('\'').trim();
        let Some(colon) = text.find(':') else {
            let (date, clock) = text.rsplit_once([' ', 't']).unwrap_or_default();
            let timed = Clock::compact(clock.trim_end_matches('z'))
                .zip(Date::parse(date).or(Date::compact(date)));
            let date = Date::parse(text).or(timed.map(|timed| timed.1))?;
            return Some(Self {
                date: Some(date),
                clock: timed.map(|timed| timed.0),
                zone: 0.0,
            });
        };
        let is_digit = |letter: char| letter.is_ascii_digit();
        let (date, rest) = text.split_at(text[..colon].trim_end_matches(is_digit).len());
        let suffix = rest.trim_start_matches(|letter| is_digit(letter) || ":.,".contains(letter));
        let (clock, suffix) = (&rest[..rest.len() - suffix.len()], suffix.trim());
        let (half_day, zone) = match suffix.split_at_checked(2) {
            Some(("am", zone)) => (Some(0), zone.trim()),
            Some(("pm", zone)) => (Some(12), zone.trim()),
            _ => (None, suffix),
        };
        let date = date.trim_end_matches([' ', ',', 't', '_', '-']);
        Some(Self {
            date: match date {
                "" => None,
                _ => Some(Date::parse(date).or(Date::compact(date))?),
            },
            clock: Some(Clock::parse(clock, half_day)?),
            zone: if zone.is_empty() { 0.0 } else { zone_of(zone)? },
        })
    }

    pub fn has_date(&self) -> bool {
        self.date.is_some()
    }

    pub fn has_clock(&self) -> bool {
        self.clock.is_some()
    }
}

/// `short_clock` has the seconds in the first number of a time such as `12:30`, if they are known.
pub fn elapsed(
    texts: &[String],
    order: Option<DateOrder>,
    short_clock: Option<f64>,
) -> Result<Vec<f64>, Problem> {
    let is_dated = Stamp::parse(&texts[0]).is_some_and(|first| first.has_date());
    let stamp = |(row, text): (usize, &String)| {
        let stamp = Stamp::parse(text).filter(|stamp| stamp.has_date() == is_dated);
        stamp.ok_or(Problem::Unreadable(row))
    };
    let stamps = texts
        .iter()
        .enumerate()
        .map(stamp)
        .collect::<Result<Vec<_>, _>>()?;
    if !is_dated {
        return elapsed_on_clock(&stamps, short_clock);
    }
    let read = |order| {
        let days = stamps
            .iter()
            .enumerate()
            .map(|(row, stamp)| stamp.date.and_then(|date| date.day(order)).ok_or(row));
        let days = days.collect::<Result<Vec<_>, _>>()?;
        let in_day = |stamp: &Stamp| stamp.clock.unwrap_or_default().seconds - stamp.zone;
        let since_first =
            |(day, stamp)| f64::from(day - days[0]) * DAY + (in_day(stamp) - in_day(&stamps[0]));
        Ok::<Vec<_>, usize>(days.iter().copied().zip(&stamps).map(since_first).collect())
    };
    let orders = order.map_or(
        vec![DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd],
        |order| vec![order],
    );
    let outcomes = Vec::from_iter(orders.into_iter().map(read));
    let mut readings = Vec::from_iter(outcomes.iter().flatten());
    // In `20/05/24, 21/05/24`, it is the day that counts up and not the year.
    let skips_years = |times: &&Vec<f64>| {
        times
            .windows(2)
            .any(|pair| (pair[1] - pair[0]).abs() > 360.0 * DAY)
    };
    if !readings.iter().all(skips_years) {
        readings.retain(|times| !skips_years(times));
    }
    let Some(&first) = readings.first() else {
        let furthest = outcomes
            .iter()
            .filter_map(|outcome| outcome.as_ref().err())
            .max();
        return Err(Problem::Unreadable(furthest.copied().unwrap_or(0)));
    };
    let differing = (0..first.len()).find(|&row| readings.iter().any(|own| own[row] != first[row]));
    differing.map_or_else(|| Ok(first.clone()), |row| Err(Problem::Order(row)))
}

/// A clock that falls back by most of a day has passed midnight.
fn elapsed_on_clock(stamps: &[Stamp], short_clock: Option<f64>) -> Result<Vec<f64>, Problem> {
    let (mut times, mut days) = (Vec::<f64>::new(), 0.0);
    for (row, stamp) in stamps.iter().enumerate() {
        let Clock { seconds, is_short } = stamp.clock.unwrap_or_default();
        let time = match short_clock {
            Some(unit) if is_short => seconds / 3600.0 * unit,
            None if is_short && seconds > DAY => return Err(Problem::ShortClock(row)),
            _ => seconds,
        } - stamp.zone;
        if times
            .last()
            .is_some_and(|last| last - (time + days) > DAY / 2.0)
        {
            days += DAY;
        }
        times.push(time + days);
    }
    // Rounding to a nanosecond takes off what the subtraction leaves.
    Ok(times
        .iter()
        .map(|time| ((time - times[0]) * 1e9).round() / 1e9)
        .collect())
}
