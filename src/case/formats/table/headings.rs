//! What the words of a heading say that its column holds.

use super::Table;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Quantity {
    Index,
    Flag,
    Date,
    Time,
    Discharge,
    Level,
    Easting,
    Northing,
    Degrees,
    Other,
}

/// A heading names the first of these that it has a word of. A word that ends in `*` is a stem.
const WORDS: [(Quantity, &str); 10] = [
    (
        Quantity::Index,
        "# index idx row id no nr num number n i step timestep ordinate record sample count \
         unnamed point pt fid objectid",
    ),
    (
        Quantity::Flag,
        "flag* quality qual qualifier* qc code cd grade status approval remark* comment* note* \
         symbol unit units einheit",
    ),
    (Quantity::Date, "date* datum fecha timestamp"),
    (
        Quantity::Time,
        "t tau time* elapsed duration runtime zeit* uhrzeit dauer temps durée heure* tiempo tempo \
         hora* tijd tid czas čas idő aika zaman время 时间 時間 時刻 시간 sec secs second* minute* \
         mins hour* hrs day days",
    ),
    (
        Quantity::Discharge,
        "q qin qout dep discharge flow* inflow outflow streamflow runoff rate abfluss durchfluss \
         zufluss débit debit caudal portata vazão debiet расход 流量",
    ),
    (
        Quantity::Level,
        "h z w wl wse wsel tw twl indep level stage head height elev* depth tailwater altitude \
         pegel wasserstand höhe hoehe niveau hauteur cote nivel cota livello quota уровень 水位",
    ),
    (Quantity::Easting, "x e east* rechts* ost"),
    (Quantity::Northing, "y north* hoch* nord"),
    (Quantity::Degrees, "lon long longitude lat latitude"),
    (
        Quantity::Other,
        "p u v d distance chainage station position length width area volume storage pressure \
         velocity speed angle opening frequency probability temperature year month",
    ),
];

/// The words of a heading outside its brackets, in lower case.
pub fn words(heading: &str) -> Vec<String> {
    let (mut spaced, mut depth, mut last) = (String::new(), 0_usize, ' ');
    for letter in heading.chars() {
        depth += usize::from("[({<".contains(letter));
        let is_part = depth == 0 && (letter.is_alphabetic() || letter == '#');
        if !is_part || (letter.is_uppercase() && last.is_lowercase()) {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase().filter(|_| is_part));
        depth = depth.saturating_sub(usize::from("])}>".contains(letter)));
        last = letter;
    }
    spaced.split_whitespace().map(Into::into).collect()
}

impl Quantity {
    pub fn named(heading: &str) -> Option<Self> {
        let mut words = words(heading);
        // Beyond the first word, a letter is part of a unit, and `no` or `per second` names nothing.
        let end = words
            .iter()
            .position(|word| word == "per")
            .unwrap_or(words.len());
        let mut place = 0;
        words.retain(|word| {
            place += 1;
            place == 1 || (place <= end && (word.len() > 3 || !word.is_ascii() || word == "cd"))
        });
        let is_listed = |list: &str| {
            list.split_whitespace()
                .any(|own| match own.strip_suffix('*') {
                    Some(stem) => words.iter().any(|word| word.starts_with(stem)),
                    None => words.iter().any(|word| word == own),
                })
        };
        let named = Vec::from_iter(WORDS.iter().filter(|row| is_listed(row.1)).map(|row| row.0));
        match named[..] {
            // As in `Sample time` and `Point elevation`, but not in `Time step`.
            [Self::Index, second, ..] if !words.iter().any(|word| word.ends_with("step")) => {
                Some(second)
            }
            // As in `24 hour flow`.
            [Self::Time, second @ (Self::Discharge | Self::Level), ..]
                if !words
                    .iter()
                    .any(|word| word.starts_with("time") || word == "t") =>
            {
                Some(second)
            }
            _ => named.first().copied(),
        }
    }
}

impl Table<'_> {
    /// What the row of names says of a column.
    pub fn quantity(&self, column: usize) -> Option<Quantity> {
        Quantity::named(self.name(column)?)
    }

    pub fn name(&self, column: usize) -> Option<&str> {
        self.names()?.get(column).map(String::as_str)
    }

    /// The columns that have this heading, with or without its unit, and if none has it exactly,
    /// then in any letter case.
    pub fn columns_headed(&self, name: &str) -> Vec<usize> {
        let headed = |is_it: &dyn Fn(&str) -> bool| -> Vec<usize> {
            let fits = |heading: &str| {
                let marks = heading
                    .match_indices(['[', '(', '/', ','])
                    .chain(heading.match_indices(" in ").map(|(at, _)| (at, "")));
                is_it(heading) || marks.into_iter().any(|(at, _)| is_it(heading[..at].trim()))
            };
            (0..self.width)
                .filter(|&column| self.headings_of(column).any(fits))
                .collect()
        };
        let exact = headed(&|heading| heading == name);
        let loose = || headed(&|heading| heading.to_lowercase() == name.trim().to_lowercase());
        if exact.is_empty() { loose() } else { exact }
    }
}
