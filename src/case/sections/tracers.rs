//! `[tracers]`, and the values that fills and boundaries give them.

use super::names::check_output_names;
use crate::base::InputError;
use crate::base::diagnostic::Result;
use crate::base::units::{NUMBER, TIME};
use crate::case::reader::{Node, Section};
use crate::case::{MAX_TRACERS, Tracer};

/// They are sorted by name, so that reordering the file does not reorder a resumed run's columns.
pub fn read(file: &Section, dimensions: usize) -> Result<Vec<Tracer>> {
    let members = file.optional("tracers", |n| n.members("[tracers.NAME], once per tracer"))?;
    let members = members.unwrap_or_default();
    if let Some(extra) = members.get(MAX_TRACERS) {
        let problem = format!("is one too many, as a case has at most {MAX_TRACERS} tracers");
        return Err(extra.error(problem, "remove a tracer"));
    }
    check_output_names(&members)?;
    let mut tracers: Vec<_> = members.iter().map(read_tracer).collect::<Result<_>>()?;
    tracers.sort_by(|a, b| a.name.cmp(&b.name));

    for table in ["fill", "boundary"] {
        for (index, entry) in file.entries(table)?.iter().enumerate() {
            if let Some(node) = entry.peek("tracers") {
                read_values(&node, (table, index), &mut tracers, dimensions)?;
            }
        }
    }
    for member in &members {
        let is_unset = |tracer: &Tracer| !tracer.is_age && tracer.values.is_empty();
        if (tracers.iter()).any(|tracer| tracer.name == member.name() && is_unset(tracer)) {
            member.notice("is zero everywhere, as no fill or boundary has it among its `tracers`");
        }
    }
    Ok(tracers)
}

/// For a key that names tracers in a case that has none.
pub fn undeclared(node: &Node) -> InputError {
    let help = "declare each with a heading such as [tracers.dye]";
    node.error("is given, but the case has no tracers", help)
}

fn read_tracer(member: &Node) -> Result<Tracer> {
    let section = Section::open(member)?;
    Ok(Tracer {
        name: member.name().to_owned(),
        is_age: section.word("type")? == "age",
        diffusivity: section.number("diffusivity")?,
        schmidt_number: section.number("schmidt_number")?,
        values: Vec::new(),
    })
}

fn read_values(
    node: &Node,
    (table, entry): (&'static str, usize),
    tracers: &mut [Tracer],
    dimensions: usize,
) -> Result<()> {
    if tracers.is_empty() {
        return Err(undeclared(node));
    }
    let names = Vec::from_iter(tracers.iter().map(|tracer| tracer.name.as_str()));
    let members = node.members_among(&names)?;
    for tracer in tracers {
        if let Some(member) = members.iter().find(|member| member.name() == tracer.name) {
            let dimension = if tracer.is_age { TIME } else { NUMBER };
            let formula = member.formula_of(dimension, dimensions)?;
            tracer.values.push((table, entry, formula));
        }
    }
    Ok(())
}
