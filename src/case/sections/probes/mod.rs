//! `[probes]`.

mod extent;
mod gauges;

use super::names::check_output_names;
use super::output::read_interval;
use super::shapes::read_segment;
use crate::base::diagnostic::Result;
use crate::base::{AXES, Vector, readable};
use crate::case::reader::{Node, Section, vector_example};
use crate::case::{Aeration, Case, Gauge, IntegrationRegion, Probe, ProbeField, Sampling};
use crate::geometry::Domain;

const MAX_SAMPLE_TIMES: f64 = 1e6;

pub fn read(file: &Section, case: &Case) -> Result<Vec<Probe>> {
    let members = file.optional("probes", |n| n.members("[probes.NAME], once per probe"))?;
    let members = members.unwrap_or_default();
    check_output_names(&members)?;
    members.iter().map(|node| read_probe(node, case)).collect()
}

fn read_probe(node: &Node, case: &Case) -> Result<Probe> {
    let section = Section::open(node)?;
    let (points, extent, gauge) = read_place(&section, case)?;
    let mut fields = read_fields(&section.value("fields")?)?;
    let aeration = read_aeration(&section.value("aeration")?)?;
    let mut sampling = section.choice("sampling")?;
    if aeration.is_some() {
        // A kernel average would smear a sharp surface into air that is not there.
        if section.get("sampling").is_none() {
            sampling = Sampling::Nearest;
        }
        for needed in [ProbeField::Velocity, ProbeField::Fraction] {
            if !fields.contains(&needed) {
                fields.push(needed);
            }
        }
    }
    let every = section.optional("every", |n| {
        read_interval(n, case.end_time, MAX_SAMPLE_TIMES)
    })?;
    Ok(Probe {
        name: node.name().to_owned(),
        points,
        extent,
        gauge,
        fields,
        every: every.unwrap_or(case.output.every),
        sampling,
        mean_from: read_mean_from(&section.value("mean_from")?, case.end_time)?,
        aeration,
    })
}

type Place = (Vec<Vector>, Option<IntegrationRegion>, Option<Gauge>);

fn read_place(probe: &Section, case: &Case) -> Result<Place> {
    let place = vector_example(case.domain.dimensions);
    let help = format!(
        "add point = {place}, line = {{ from = {place}, to = {place}, points = 20 }}, \
         section = {{ x = 0.5 }}, a region = {{ }} with a shape in it, \
         level = {{ at = {place} }}, or solid = \"NAME\""
    );
    let node = probe.exactly_one("place", &help)?;
    if matches!(node.name(), "point" | "line") {
        return Ok((read_points(&node, &case.domain)?, None, None));
    }
    if matches!(node.name(), "section" | "region") {
        let (points, extent) = extent::read(&node, case, probe.flag("energy")?)?;
        return Ok((points, Some(extent), None));
    }
    let (point, gauge) = match node.name() {
        "level" => gauges::read_level(&node, case)?,
        _ => gauges::read_load(&node, probe, case)?,
    };
    Ok((vec![point], None, Some(gauge)))
}

fn read_points(node: &Node, domain: &Domain) -> Result<Vec<Vector>> {
    if node.name() == "point" {
        let point = node.vector(domain.dimensions)?;
        return check_inside(node, &point, domain).map(|()| vec![point]);
    }
    let line = Section::open(node)?;
    let ends = read_segment(&line, domain.dimensions)?;
    for (node, point) in &ends {
        check_inside(node, point, domain)?;
    }
    let [from, to] = ends.map(|(_, point)| point);
    let last = line.value("points")?.whole_number()? - 1;
    let inner = (0..last).map(|index| from + (to - from) * index as f64 / last as f64);
    Ok(inner.chain([to]).collect())
}

/// A point of the domain, under the key `at`.
fn read_at(section: &Section, domain: &Domain) -> Result<Vector> {
    let (node, point) = section.vector("at", domain.dimensions)?;
    check_inside(&node, &point, domain).map(|()| point)
}

fn check_inside(node: &Node, point: &Vector, domain: &Domain) -> Result<()> {
    if domain.contains(point) {
        return Ok(());
    }
    let range = |axis: usize| {
        let [low, high] = [domain.min[axis], domain.max[axis]].map(readable);
        format!("{} from {low} to {high}", AXES[axis])
    };
    let ranges: Vec<_> = (0..domain.dimensions).map(range).collect();
    let help = format!("keep it within {}", ranges.join(", "));
    Err(node.error("lies outside the domain", help))
}

fn read_fields(node: &Node) -> Result<Vec<ProbeField>> {
    let example = "[\"pressure\", \"velocity\"]";
    let mut fields = Vec::new();
    for entry in node.list(example)? {
        let field = entry.choice()?;
        if fields.contains(&field) {
            return Err(entry.error("repeats a field", "name each field once"));
        }
        fields.push(field);
    }
    if fields.is_empty() {
        return Err(node.error("is empty", format!("name some fields, as in {example}")));
    }
    Ok(fields)
}

fn read_aeration(node: &Node) -> Result<Option<Aeration>> {
    let discharge = match node.value.as_bool() {
        Some(false) => return Ok(None),
        Some(true) => None,
        None if node.value.is_inline_table() => {
            Section::open(node)?.optional("discharge", Node::number)?
        }
        None => {
            let help = "write aeration = true, or aeration = { discharge = 0.18 }";
            return Err(node.wrong_type("true, false or a table", help));
        }
    };
    node.check_situation("probes.aeration")?;
    Ok(Some(Aeration { discharge }))
}

/// A start beyond the end is no error, so that a run can be cut short with `--set time.end`.
fn read_mean_from(node: &Node, end_time: f64) -> Result<f64> {
    let start = node.number()?;
    if start > end_time {
        node.notice("is later than time.end, so this probe gets no time means");
    }
    Ok(start)
}

#[cfg(test)]
mod tests {
    use crate::case::ProbeField::{Fraction, Pressure, Tracers, Velocity};
    use crate::case::Sampling;
    use crate::case::testing::*;

    const LINE: &str = "[probes.a]\nline = { from = [1, 0], to = [1, 2], points = 5 }\n";

    #[test]
    fn a_line_has_even_points_and_default_settings() {
        let probe = &tank(LINE).probes[0];
        let heights: Vec<_> = probe.points.iter().map(|point| point.y).collect();
        assert_eq!(heights, [0.0, 0.5, 1.0, 1.5, 2.0]);
        assert_eq!(probe.fields, [Pressure, Velocity, Fraction, Tracers]);
        assert_eq!((probe.every, probe.mean_from), (0.5, 0.0));
        assert_eq!(probe.sampling, Sampling::Kernel);
    }

    #[test]
    fn aeration_brings_its_fields_and_sampling() {
        let keys = "fields = ['fraction']\naeration = { discharge = '0.18 m2/s' }";
        let probe = &tank(&format!("{AIR}{LINE}{keys}")).probes[0];
        assert_eq!(probe.fields, [Fraction, Velocity]);
        assert_eq!(probe.sampling, Sampling::Nearest);
        assert_eq!(probe.aeration.as_ref().unwrap().discharge, Some(0.18));
    }

    #[test]
    fn means_that_start_after_the_end_get_a_notice() {
        let notices = tank(&format!("{LINE}mean_from = 8")).notices;
        assert_mentions(&notices[0], &["probes.a.mean_from", "no time means"]);
    }

    #[test]
    fn bad_places_are_refused() {
        assert_added_refused("[probes.a]", 0, "`point`", "point = [x, y]");
        for (old, new, message, help) in [
            ("[1, 2]", "[1, 3]", "line.to` lies outside", "y from 0 to 2"),
            ("5", "1", "out of range", "from 2 to"),
            ("5", "2.5", "a whole number", "from 2 to"),
        ] {
            assert_added_refused(&LINE.replace(old, new), 1, message, help);
        }
        let point = "[probes.a]\npoint = [0, 0]\naeration = true";
        assert_refused_with_air(point, 2, "a line probe", "`line`");
    }

    #[test]
    fn bad_settings_are_refused() {
        for (line, message, help) in [
            ("point = [0, 0]", "together with `line`", "only one"),
            ("fields = []", "is empty", "pressure"),
            ("fields = ['presure']", "cannot be", "`pressure`?"),
            ("fields = ['velocity', 'velocity']", "repeats", "once"),
            ("fields = ['turbulence']", "switched off", "k-epsilon"),
            ("every = 1e-9", "5e9 outputs", "at least 5e-6 s"),
            ("aeration = true", "two fluids", "add air"),
            ("aeration = 0.18", "or a table", "discharge = 0.18"),
        ] {
            assert_added_refused(&format!("{LINE}{line}"), 2, message, help);
        }
    }

    #[test]
    fn aeration_needs_exactly_two_fluids_but_no_mixture() {
        let probe = format!("{LINE}aeration = true");
        assert!(
            lattice_tank(&format!("{OIL}{probe}")).probes[0]
                .aeration
                .is_some()
        );
        assert_lattice_refused(
            &format!("{OIL}{GAS_AND_BRINE}{probe}"),
            "two fluids, not 4",
            "remove it",
        );
    }
}
