//! Builds a checked case from the TOML tree, one section of the file at a time.

mod boundaries;
mod domain;
mod flood;
mod fluids;
mod interfaces;
mod mixture;
mod models;
mod motion;
mod names;
mod output;
mod patches;
mod probes;
mod protocol;
mod regions;
mod shapes;
mod solver;
mod tailwater;
mod time;
mod tracers;
mod zones;

use std::sync::Arc;

use toml_edit::Value;

use super::reader::{Context, Node, Section, note_experimental_options};
use super::{Case, Refinement, SolverSettings, Source};
use crate::base::diagnostic::Result;
use crate::base::printable;
use crate::geometry::{ShapeIndex, Voxels};

const FORMAT: i64 = 1;

pub fn read_case(tree: &Value, source: Source) -> Result<Case> {
    let context = Context::new(tree, &source);
    let root = context.root();
    // First, because a later format explains keys that are unknown in this one.
    check_format(&root)?;
    let file = Section::open(&root)?;

    // `Source` has written the default into the text.
    let title = printable(&file.value("title")?.text()?.replace(['\n', '\t'], " "));
    let scan = shapes::image::of_first_solid(&file)?;
    let domain = domain::read(&file, scan.as_ref())?;
    let voxel = scan.as_ref().map(Voxels::voxel);
    let solver = solver::read(&file.table("solver")?, &domain, voxel)?;
    let turbulence = file.settings("turbulence", models::read_turbulence)?;
    let lattice = file.settings("lattice", |s| models::read_lattice(s, domain.dimensions))?;
    let phase_field = file.settings("phase_field", |s| models::read_phase_field(s, &solver))?;
    let phase_field = file.uses("phase_field")?.then_some(phase_field);
    let (end_time, steady) = time::read(&file.table("time")?)?;

    let fluids = fluids::read(&file)?;
    let mixture = mixture::read(
        &file,
        &fluids,
        &solver,
        turbulence.buoyancy,
        domain.dimensions,
    )?;
    let interfaces = interfaces::read(&file, &fluids)?;

    let fills = regions::read_fills(&file, &domain, &fluids, &solver)?;
    let mut solids = regions::read_solids(&file, &domain, &solver)?;
    let boundaries = boundaries::read(&file, &domain, &fluids, &solver, &mut solids)?;
    let protocol = file.get("protocol");
    let is_empty = fills.is_empty() && protocol.is_none();
    if is_empty {
        root.check_situation("fill")?;
    }
    if is_empty && !boundaries.iter().any(boundaries::can_bring_fluid) {
        return Err(root.error(
            "has no fluid in it: nothing is filled and nothing flows in",
            format!(
                "add a [[fill]] with fluid = \"{}\", or a [[boundary]] with an inflow",
                fluids[0].name
            ),
        ));
    }

    let mut tracers = tracers::read(&file, domain.dimensions)?;
    let zones = zones::read(&file, &domain, &solver)?;
    let finest = SolverSettings {
        spacing: solver.spacing
            / (1 << zones.iter().map(|zone| zone.level).max().unwrap_or(0)) as f64,
        ..solver
    };
    let output = output::read(&file, end_time, &fluids, &tracers, &domain, &finest)?;
    if !file.uses("tracers")? {
        tracers.clear();
    }
    let mut case = Case {
        title,
        solver,
        turbulence,
        lattice,
        phase_field,
        domain,
        end_time,
        steady,
        fluids,
        mixture,
        interfaces,
        fills,
        solid_index: Arc::default(),
        fill_index: Arc::default(),
        moving_solids: (0..solids.len())
            .filter(|&entry| solids[entry].motion.is_some())
            .collect(),
        solids,
        boundaries,
        refinement: Default::default(),
        protocol: None,
        tracers,
        probes: Vec::new(),
        output,
        notices: Vec::new(),
        warnings: Vec::new(),
        source: source.clone(),
    };
    if let Some(node) = protocol {
        protocol::apply(&node, &mut case)?;
    }
    case.solid_index =
        ShapeIndex::new(case.solids.iter().map(|solid| &solid.shape), &case.domain).into();
    case.fill_index =
        ShapeIndex::new(case.fills.iter().map(|fill| &fill.shape), &case.domain).into();
    flood::apply(&file, &mut case)?;
    tailwater::apply(&mut case);
    case.refinement = Refinement::new(&case, &zones);
    case.probes = probes::read(&file, &case)?;
    note_experimental_options(&root)?;
    case.notices = context.notices.take();
    case.warnings = context.warnings.take();
    case.source.record(context.data_files.take());
    Ok(case)
}

fn check_format(root: &Node) -> Result<()> {
    let help = format!("begin the file with the line format = {FORMAT}");
    let Some(format) = root.peek("format") else {
        return Err(root.error("needs `format`", help));
    };
    match format.value.as_integer() {
        Some(FORMAT) => Ok(()),
        Some(later) if later > FORMAT => Err(format.error(
            format!("is {later}, which is newer than this version of nappe"),
            format!("update nappe; this version reads format = {FORMAT}"),
        )),
        Some(other) => Err(format.error(format!("cannot be {other}"), help)),
        None => Err(format.wrong_type("a whole number", help)),
    }
}

#[cfg(test)]
mod tests {
    use crate::case::testing::*;

    #[test]
    fn the_format_comes_before_every_other_check() {
        assert_refused("", 1, "needs `format`", "format = 1");
        assert_refused("novel = 1\nformat = 2", 2, "newer", "update nappe");
        assert_line_refused(1, "format = '1'", "a whole number", "format = 1");
        assert_line_refused(1, "format = 0", "cannot be 0", "format = 1");
    }

    #[test]
    fn unknown_keys_get_a_guess_and_the_valid_keys() {
        let help = "did you mean `density`? The valid keys here are: density, viscosity";
        let message = "unknown key `fluids.water.densty`";
        assert_line_refused(12, "densty = 1", message, help);
        assert_added_refused("[probe.a]", 0, "unknown key `probe`", "`probes`?");
    }

    #[test]
    fn missing_and_misshapen_sections_are_named() {
        let without = |part| TANK.replace(part, "");
        assert_refused(&without("[time]\nend = 5"), 1, "needs `time`", "[time]");
        assert_refused(&without("end = 5"), 9, "`time` needs `end`", "end = 5");
        assert_line_refused(14, "[fill]", "must be a list", "[[fill]]");
        assert_line_refused(9, "[[time]]", "must be a table", "single brackets");
    }

    #[test]
    fn a_case_needs_a_fill_or_an_inflow() {
        let empty = TANK.replace("[[fill]]\nfluid = \"water\"\n", "");
        assert_refused(&empty, 1, "nothing is filled", "[[fill]]");
        for (kind, value, flows_in) in [
            ("discharge", "0.1", true),
            ("discharge", "-0.1", false),
            ("velocity", "[-1, 0]", true),
            ("velocity", "[1, 0]", false),
            ("velocity", "['sin(t)', 0]", true),
            ("pressure", "100", true),
            ("pressure", "0", false),
        ] {
            let side = format!("[[boundary]]\nside = 'x+'\ntype = '{kind}'\n{kind} = {value}");
            assert_eq!(read(&side, &["fill=[]"]).is_ok(), flows_in, "{side}");
        }
    }

    #[test]
    fn a_lattice_needs_a_fill_even_with_an_inflow() {
        let inlet = "[[boundary]]\nside = 'x-'\ntype = 'discharge'\ndischarge = 1";
        let text = lattice_text(&[("[[fill]]\nfluid = \"water\"", inlet)]);
        assert_refused(&text, 1, "needs a [[fill]]", "fluid = \"water\"");
    }
}
