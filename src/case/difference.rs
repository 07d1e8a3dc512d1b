//! The keys in which two cases differ.

use std::collections::BTreeSet;

use toml::{Table, Value};

use super::Case;
use super::source::DataFile;
use crate::base::units::{Unit, split_number};

#[derive(Debug)]
pub struct Difference {
    /// The key in dotted form, as for `--set`.
    pub key: String,
    /// The value in the earlier case and in this one, as written.
    pub values: [String; 2],
}

impl Difference {
    /// Whether this is the given key, or lies within it.
    pub fn is_under(&self, key: &str) -> bool {
        let rest = self.key.strip_prefix(key);
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    }
}

impl Case {
    /// Units, comments and the order of keys make no difference. The names and order of the fluids
    /// do, under the key `fluids`, as they number the fractions.
    pub fn differences_from(&self, earlier: &Self) -> Vec<Difference> {
        let mut found = Vec::new();
        let names = [earlier, self].map(|case| {
            let names: Vec<_> = case.fluids.iter().map(|fluid| &fluid.name).collect();
            format!("{names:?}")
        });
        if names[0] != names[1] {
            found.push(Difference {
                key: "fluids".into(),
                values: names,
            });
        }
        let [before, now] = [earlier, self].map(|case| {
            let table = case.source.effective_text().parse::<Table>();
            table.ok().map(Value::Table)
        });
        compare("", [before.as_ref(), now.as_ref()], &mut found);
        // A section may read differently and mean the same, as when it spells out a default.
        for ((section, before), (_, now)) in earlier
            .parsed_sections()
            .into_iter()
            .zip(self.parsed_sections())
        {
            found.retain(|difference| before != now || !difference.is_under(section));
        }
        for data in &self.source.data_files {
            let is_listed = (found.iter()).any(|other| other.is_under(&data.key.join(".")));
            found.extend(change_of_data(data, &earlier.source.data_files).filter(|_| !is_listed));
        }
        found
    }

    fn parsed_sections(&self) -> [(&str, String); 13] {
        [
            ("solver", format!("{:?}", self.solver)),
            ("turbulence", format!("{:?}", self.turbulence)),
            ("lattice", format!("{:?}", self.lattice)),
            ("phase_field", format!("{:?}", self.phase_field)),
            ("interface", format!("{:?}", self.interfaces)),
            ("domain", format!("{:?}", self.domain)),
            ("refine", format!("{:?}", self.refinement.zones)),
            ("mixture", format!("{:?}", self.mixture)),
            ("fill", format!("{:?}", self.fills)),
            ("solid", format!("{:?}", self.solids)),
            ("boundary", format!("{:?}", self.boundaries)),
            ("protocol", format!("{:?}", self.protocol)),
            ("probes", format!("{:?}", self.probes)),
        ]
    }
}

/// Both cases have just read their files, so only the recorded checksum knows what those held
/// before.
fn change_of_data(data: &DataFile, earlier: &[DataFile]) -> Option<Difference> {
    let earlier = earlier.iter().find(|other| other.key == data.key)?;
    let before = earlier.recorded.as_ref().unwrap_or(&earlier.checksum);
    (*before != data.checksum).then(|| Difference {
        key: format!("{}.file", data.key.join(".")),
        values: [before, &data.checksum].map(|sum| format!("data with checksum {sum}")),
    })
}

fn compare(key: &str, values: [Option<&Value>; 2], found: &mut Vec<Difference>) {
    let child = |name: &str| match key {
        "" => name.to_owned(),
        _ => format!("{key}.{name}"),
    };
    match values {
        [Some(Value::Table(before)), Some(Value::Table(now))] => {
            for name in before.keys().chain(now.keys()).collect::<BTreeSet<_>>() {
                compare(&child(name), [before.get(name), now.get(name)], found);
            }
        }
        [Some(Value::Array(before)), Some(Value::Array(now))]
            if before.iter().any(Value::is_table) =>
        {
            for index in 0..before.len().max(now.len()) {
                let entries = [before.get(index), now.get(index)];
                compare(&child(&index.to_string()), entries, found);
            }
        }
        [Some(before), Some(now)] if same(before, now) => {}
        _ => found.push(Difference {
            key: key.to_owned(),
            values: values.map(|value| value.map_or("not set".into(), Value::to_string)),
        }),
    }
}

fn same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
        }
        _ => a == b || in_si(a).is_some_and(|a| Some(a) == in_si(b)),
    }
}

fn in_si(value: &Value) -> Option<f64> {
    match value {
        Value::Integer(number) => Some(*number as f64),
        Value::Float(number) => Some(*number),
        Value::String(text) => match split_number(text.trim())? {
            (number, "") => Some(number),
            (number, symbols) => Some(Unit::parse(symbols)?.to_si(number)),
        },
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use crate::case::testing::*;

    #[test]
    fn only_changes_of_meaning_are_differences() {
        let earlier = read(AIR, &["solver.spacing=0.01"]).unwrap();
        let keys = |settings: &[&str]| -> Vec<String> {
            let differences = read(AIR, settings).unwrap().differences_from(&earlier);
            differences.into_iter().map(|found| found.key).collect()
        };
        assert!(keys(&["solver.spacing=10 mm", "solver.precision=f32"]).is_empty());
        assert_eq!(
            keys(&["solver.spacing=1 cm", "solver.precision=f64"]),
            ["solver.precision"]
        );
        assert_eq!(
            keys(&["solver.spacing=0.02", "fill.0.velocity=[1, 0]"]),
            ["fill.0.velocity", "solver.spacing"]
        );
    }

    #[test]
    fn a_saved_case_shows_that_its_series_has_changed() {
        let series = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&series, "0,1\n5,2\n").unwrap();
        let gravity = format!("domain.gravity=[{{ file = {:?} }}, -9]", series.path());
        let saved = read("", &[&gravity])
            .unwrap()
            .source
            .effective_text()
            .to_owned();
        std::fs::write(&series, "0,1\n5,3\n").unwrap();
        let now = read("", &[&gravity]).unwrap();
        let changes = now.differences_from(&now.earlier("checkpoint", &saved, &[]).unwrap());
        assert_eq!(changes[0].key, "domain.gravity.0.file");
    }
}
