//! Passive tracers, which the flow carries and which do not act on it.

use crate::base::Expression;

pub const MAX_TRACERS: usize = 4;

#[derive(Debug, Clone)]
pub struct Tracer {
    pub name: String,
    /// Whether it grows by one each second, and so measures the time since the fluid entered.
    pub is_age: bool,
    pub diffusivity: f64,
    pub schmidt_number: f64,
    /// The formula of each fill or boundary that gives one, with that entry's table and index.
    pub values: Vec<(&'static str, usize, Expression)>,
}

impl Tracer {
    /// The prefix keeps it apart from every other field and column.
    pub fn output_name(&self) -> String {
        format!("tracer_{}", self.name)
    }

    pub fn given_by(&self, table: &str, entry: usize) -> Option<&Expression> {
        let mut values = self.values.iter();
        let found = values.find(|value| (value.0, value.1) == (table, entry));
        found.map(|value| &value.2)
    }
}
