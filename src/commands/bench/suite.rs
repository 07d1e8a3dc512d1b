//! The benchmarks: the cases of `benchmarks/`, and how each is set in motion.

use crate::base::{InputError, Result};
use crate::case::{Case, Method, Precision, Turbulence};
use crate::commands::examples::examples;

pub struct Benchmark {
    pub name: &'static str,
    text: CaseSource,
    /// The steps to time. Without a number, the case runs to its end.
    pub steps: Option<u64>,
    /// The flow first develops at a coarser spacing: the factor on the spacing, and the seconds.
    pub spin_up: Option<(f64, f64)>,
}

enum CaseSource {
    File(&'static str),
    Example(&'static str, &'static [&'static str]),
}

macro_rules! from_file {
    ($name:literal, $steps:expr) => {
        Benchmark {
            name: $name,
            text: CaseSource::File(include_str!(concat!(
                "../../../benchmarks/",
                $name,
                ".toml"
            ))),
            steps: $steps,
            spin_up: None,
        }
    };
}

/// As many particles as Fonty's (2019) run of this spillway had, with all their air.
const WHOLE_SPILLWAY: &[&str] = &[
    "solver.spacing=5mm",
    "domain.max=[3.6, 2.2]",
    "mixture.air_band=false",
];

static SUITE: [Benchmark; 10] = [
    Benchmark {
        name: "spillway",
        text: CaseSource::Example("stepped-spillway", WHOLE_SPILLWAY),
        steps: Some(150),
        spin_up: Some((6.0, 3.0)),
    },
    from_file!("dam-break-3d", None),
    from_file!("immiscible-2d", Some(200)),
    from_file!("immiscible-3d", Some(40)),
    from_file!("one-fluid-3d", Some(60)),
    from_file!("colour-2d", Some(100)),
    from_file!("colour-duct", Some(40)),
    from_file!("colour-pack", Some(60)),
    from_file!("phase-field-2d", Some(30)),
    from_file!("phase-field-3d", Some(20)),
];

/// The named benchmarks, or all of them if there are no names.
pub fn select(names: &[String]) -> Result<Vec<&'static Benchmark>> {
    let find = |name: &String| {
        let found = SUITE.iter().find(|benchmark| benchmark.name == name);
        found.ok_or_else(|| {
            let known = SUITE.each_ref().map(|benchmark| benchmark.name).join(", ");
            let problem = format!("there is no benchmark `{name}`");
            InputError::new(problem, format!("choose among {known}")).into()
        })
    };
    match names {
        [] => Ok(SUITE.iter().collect()),
        _ => names.iter().map(find).collect(),
    }
}

impl Benchmark {
    /// The benchmark's case, with about `size` times its usual number of elements.
    pub fn case(&self, size: f64, overrides: &[String]) -> Result<Case> {
        let (text, changes) = match self.text {
            CaseSource::File(text) => (text, [].as_slice()),
            CaseSource::Example(name, changes) => {
                let example = examples().find(|example| example.0 == name);
                (example.map_or("", |example| example.1), changes)
            }
        };
        let mut overrides = Vec::from_iter(
            changes
                .iter()
                .map(|&change| change.to_owned())
                .chain(overrides.to_vec()),
        );
        let case = Case::parse(self.name, text, &overrides)?;
        if size == 1.0 {
            return Ok(case);
        }
        // The lattices are cubes, so a whole number of cells along one edge fits them all.
        let (domain, length) = (&case.domain, case.domain.max.x - case.domain.min.x);
        let across = length / case.solver.spacing * size.powf(1.0 / domain.dimensions as f64);
        overrides.push(format!(
            "solver.spacing={:e}",
            length / across.round().max(1.0)
        ));
        Ok(Case::parse(self.name, text, &overrides)?)
    }
}

/// The bytes that an update must move: each value of an element's state, read and written once.
pub fn min_bytes_per_update(case: &Case) -> usize {
    let (axes, fractions) = (case.domain.dimensions, case.fluids.len() - 1);
    let values = match case.solver.method {
        Method::LbmColour => fractions + if axes == 2 { 9 } else { 19 },
        Method::LbmPhaseField => fractions + axes + 1,
        Method::SphMixture | Method::SphImmiscible => {
            let turbulent = case.solver.turbulence == Turbulence::KEpsilon;
            fractions.min(1) + 2 * axes + 1 + 2 * usize::from(turbulent)
        }
    };
    2 * values
        * if case.solver.precision == Precision::F32 {
            4
        } else {
            8
        }
}
