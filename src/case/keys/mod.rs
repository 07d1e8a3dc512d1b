//! The declaration of the case file: its keys (`keys.toml`), and which of them combine
//! (`rules.toml`). Those files explain the fields of the types here.

mod json_schema;
#[cfg(test)]
mod manual;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

pub use json_schema::schema;

use crate::base::AXES;
use crate::base::units::*;

pub const METHOD: &str = "solver.method";
/// The values of a key that has no words to choose from, in a rule or as an option.
pub const ABSENT: &str = "absent";
pub const GIVEN: &str = "given";
pub const SIDES: [&str; 6] = ["x-", "x+", "y-", "y+", "z-", "z+"];
/// The name of the file's top-level table.
pub const TOP_LEVEL: &str = "case";

const DIMENSIONS: [(&str, Dimension); 15] = [
    ("number", NUMBER),
    ("angle", ANGLE),
    ("length", LENGTH),
    ("time", TIME),
    ("speed", SPEED),
    ("acceleration", ACCELERATION),
    ("density", DENSITY),
    ("viscosity", VISCOSITY),
    ("diffusivity", DIFFUSIVITY),
    ("pressure", PRESSURE),
    ("absolute-pressure", ABSOLUTE_PRESSURE),
    ("pressure-gradient", PRESSURE_GRADIENT),
    ("tension", TENSION),
    ("discharge", DISCHARGE),
    ("discharge-per-width", DISCHARGE_PER_WIDTH),
];

static TABLES: LazyLock<BTreeMap<String, Table>> = LazyLock::new(|| {
    let mut tables: BTreeMap<String, Table> =
        toml::from_str(include_str!("keys.toml")).expect("keys.toml is valid");
    for (name, table) in &mut tables {
        for key in &mut table.keys {
            key.owner = name.clone();
            key.path = match name.as_str() {
                TOP_LEVEL => key.name.clone(),
                _ => format!("{name}.{}", key.name),
            };
        }
    }
    tables
});

/// First one for each set of `methods` that keys name, and then those of `rules.toml`.
pub static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let mut keys_by_methods = BTreeMap::<_, Vec<_>>::new();
    for key in all_keys().filter(|key| !key.methods.is_empty()) {
        let keys = keys_by_methods.entry(&key.methods).or_default();
        keys.push(key.path.clone());
    }
    let of_methods = keys_by_methods.into_iter().map(|(methods, keys)| Rule {
        keys,
        needs: [(METHOD.into(), methods.clone())].into(),
        passed_over: Some("{method} does not use it".into()),
        ..Rule::default()
    });
    let written: BTreeMap<String, Vec<Rule>> =
        toml::from_str(include_str!("rules.toml")).expect("rules.toml is valid");
    of_methods.chain(written.into_values().flatten()).collect()
});

/// Stands for the whole file.
pub static ROOT: LazyLock<Key> = LazyLock::new(|| Key {
    name: TOP_LEVEL.into(),
    kind: "table".into(),
    ..Key::default()
});

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Table {
    keys: Vec<Key>,
    #[serde(default)]
    include: Vec<String>,
    #[serde(default)]
    model: bool,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Key {
    pub name: String,
    /// The table that declares it.
    #[serde(skip)]
    pub owner: String,
    /// As rules name it: `table.key`, or the key alone at the top level.
    #[serde(skip)]
    pub path: String,
    about: String,
    pub kind: String,
    table: Option<String>,
    choices: Vec<String>,
    formula: String,
    pub positive: bool,
    pub range: Option<[f64; 2]>,
    #[serde(deserialize_with = "as_in_a_case")]
    pub default: Option<toml_edit::Value>,
    absent: String,
    pub required: bool,
    from_image: bool,
    pub example: Option<String>,
    pub only_3d: bool,
    pub group: String,
    pub types: Vec<String>,
    methods: Vec<String>,
    switch: bool,
    pub experimental: Vec<String>,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Rule {
    pub keys: Vec<String>,
    pub values: Vec<String>,
    pub when: Option<String>,
    pub needs: BTreeMap<String, Vec<String>>,
    pub refusal: Option<String>,
    pub help: String,
    pub passed_over: Option<String>,
}

fn as_in_a_case<'de, D: Deserializer<'de>>(from: D) -> Result<Option<toml_edit::Value>, D::Error> {
    let text = toml::Value::deserialize(from)?.to_string();
    text.parse().map(Some).map_err(Error::custom)
}

pub fn all_keys() -> impl Iterator<Item = &'static Key> {
    TABLES.values().flat_map(|table| &table.keys)
}

/// The key with this `Key::path`. Only the program names keys so, and never a case.
pub fn key(path: &str) -> &'static Key {
    let (table, name) = path.split_once('.').unwrap_or((TOP_LEVEL, path));
    let key = TABLES.get(table).and_then(|table| table.key(name));
    key.unwrap_or_else(|| panic!("keys.toml does not declare {path}"))
}

impl Table {
    /// Its own keys, and then those of the tables that it includes.
    pub fn keys(&'static self) -> impl Iterator<Item = &'static Key> {
        let included = self.include.iter().flat_map(|name| &TABLES[name].keys);
        self.keys.iter().chain(included)
    }

    pub fn key(&'static self, name: &str) -> Option<&'static Key> {
        self.keys().find(|key| key.name == name)
    }
}

impl Key {
    /// The words of its kind, without the brackets.
    fn plain_kinds(&self) -> impl Iterator<Item = &str> {
        let words = self.kind.split(|mark| "()[]{}|".contains(mark));
        words.filter(|word| !word.is_empty())
    }

    pub fn may_be(&self, kind: &str) -> bool {
        self.plain_kinds().any(|own| own == kind)
    }

    /// Whether it holds nothing but tables.
    pub fn is_table(&self) -> bool {
        self.plain_kinds().eq(["table"])
    }

    fn table_name(&self) -> Option<&str> {
        match self.may_be("table") {
            true => Some(self.table.as_ref().unwrap_or(&self.name)),
            false => (self.table.as_deref()).or(self.formula.contains('t').then_some("series")),
        }
    }

    /// The table that it may hold.
    pub fn table(&self) -> Option<&'static Table> {
        self.table_name().map(|name| &TABLES[name])
    }

    pub fn dimension(&self) -> Dimension {
        let found = DIMENSIONS.iter().find(|(name, _)| self.may_be(name));
        found.map_or(NUMBER, |(_, dimension)| *dimension)
    }

    /// The words to choose from, in a case of so many dimensions.
    pub fn choices(&self, dimensions: usize) -> Vec<&str> {
        match () {
            _ if self.may_be("axis") => AXES[..dimensions].into(),
            _ if self.may_be("side") => SIDES[..2 * dimensions].into(),
            _ => self.choices.iter().map(String::as_str).collect(),
        }
    }

    /// Those that its formula may use, in a case of so many dimensions.
    pub fn variables(&self, dimensions: usize) -> Vec<&'static str> {
        let all = AXES[..dimensions].iter().copied().chain(["t"]);
        all.filter(|name| self.formula.contains(name)).collect()
    }

    /// The values that it offers as an option of the model, or none if it is no such option. A
    /// flag whose default depends on the case is none: each of its values is some case's default.
    pub fn option_values(&self) -> Vec<&str> {
        match () {
            _ if !TABLES[&self.owner].model => Vec::new(),
            _ if self.switch => vec![ABSENT, GIVEN],
            _ if self.may_be("flag") && self.default.is_some() => vec!["false", "true"],
            _ => self.choices.iter().map(String::as_str).collect(),
        }
    }

    /// Its default as a case would write it.
    pub fn default_text(&self) -> Option<String> {
        Some(self.default.as_ref()?.to_string().trim().into())
    }

    /// NaN unless its default is a number.
    pub fn default_number(&self) -> f64 {
        let number = self.default_text().and_then(|text| text.parse().ok());
        number.unwrap_or(f64::NAN)
    }

    /// Its SI unit, for people to read.
    fn unit(&self) -> String {
        match self.may_be("angle") {
            true => "degrees".into(),
            false => (self.dimension().si_unit.replace('2', "²")).replace('3', "³"),
        }
    }

    /// The sentences that follow its description: where it applies, and what is experimental.
    fn remarks(&self) -> String {
        let mut remarks = String::new();
        if !self.methods.is_empty() {
            remarks += &format!(" For {}.", listed(&self.methods, "`", "and"));
        }
        if self.only_3d {
            remarks += " In 3D only.";
        }
        let quote = if self.may_be("choice") { "`\"" } else { "`" };
        match &self.experimental[..] {
            [] => remarks,
            _ if self.switch => remarks + " **Experimental.**",
            values => remarks + &format!(" **Experimental:** {}.", listed(values, quote, "and")),
        }
    }
}

/// As "`a`, `b` or `c`". Each word follows the marks of `quote`, which close in reverse after it.
fn listed(words: &[impl AsRef<str>], quote: &str, conjunction: &str) -> String {
    let closing = String::from_iter(quote.chars().rev());
    let quoted = words
        .iter()
        .map(|w| format!("{quote}{}{closing}", w.as_ref()));
    match &Vec::from_iter(quoted)[..] {
        [first @ .., last] if !first.is_empty() => {
            format!("{} {conjunction} {last}", first.join(", "))
        }
        few => few.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_has_a_known_kind_and_at_most_one_default() {
        let plain = ["text", "flag", "integer", "choice", "axis", "side", "table"];
        let is_known = |kind| plain.contains(&kind) || DIMENSIONS.iter().any(|d| d.0 == kind);
        for key in all_keys() {
            let defaults = [key.default.is_some(), key.required, !key.absent.is_empty()];
            let is_sound = key.plain_kinds().all(is_known)
                && key.table_name().is_none_or(|t| TABLES.contains_key(t))
                && key.may_be("choice") != key.choices.is_empty()
                && key.about.ends_with('.')
                && defaults.into_iter().filter(|&has| has).count() <= 1;
            assert!(is_sound, "{}", key.path);
        }
    }

    #[test]
    fn every_rule_names_declared_keys_and_values() {
        let can_be = |path: &str, value: &String| match key(path).choices(3) {
            _ if path == "fluids" => value.parse::<usize>().is_ok(),
            choices if choices.is_empty() => [ABSENT, GIVEN].contains(&value.as_str()),
            choices => choices.contains(&value.as_str()),
        };
        for rule in RULES.iter() {
            let own = rule.keys.iter().map(|path| (&key(path).path, &rule.values));
            for (path, values) in own.chain(&rule.needs) {
                assert!(values.iter().all(|value| can_be(path, value)), "{path}");
            }
            assert_eq!(rule.refusal.is_none(), rule.help.is_empty());
        }
    }

    #[test]
    fn only_an_option_is_experimental_and_never_its_default() {
        for key in all_keys() {
            let default = key.default_text().unwrap_or(ABSENT.into());
            for value in &key.experimental {
                let is_option = key.option_values().contains(&value.as_str());
                let is_default = value == default.trim_matches('"');
                assert!(is_option && !is_default, "{} = {value}", key.path);
            }
        }
    }
}
