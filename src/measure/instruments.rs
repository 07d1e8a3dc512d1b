//! Measures a case's probes and statistics from any method's samples. All ranks make the same
//! calls.

use super::level::Marks;
use super::movers::Movers;
use super::statistics::{EarlierStatistics, Statistics};
use super::surface::Surface;
use super::tap::Tap;
use super::{Row, load};
use crate::base::{InputError, Result};
use crate::case::{Case, Gauge, Probe};
use crate::parallel::Comm;
use crate::solver::{Sample, Solver};

/// The probes and statistics of a case, with the geometry that they have precomputed.
pub struct Instruments<'a> {
    case: &'a Case,
    instruments: Vec<Instrument>,
    pub statistics: Option<Statistics<'a>>,
}

enum Instrument {
    Points(Option<Tap>),
    Level(Marks),
    Load(Surface),
}

pub enum Reading {
    /// A sample for each of the probe's points.
    Samples(Vec<Sample>),
    /// The one row of a section, region, level or load.
    Sums(Row),
}

impl<'a> Instruments<'a> {
    pub fn new(case: &'a Case, comm: Comm, earlier: EarlierStatistics) -> Result<Self> {
        let mut walls = None;
        let instrument = |probe: &Probe| match &probe.gauge {
            None if probe.extent.is_some() => Ok(Instrument::Points(None)),
            None => Ok(Instrument::Points(Tap::new(case, probe))),
            Some(Gauge::Level(staff)) => Ok(Instrument::Level(Marks::new(case, staff))),
            Some(Gauge::Load(owners)) => {
                let own = walls.get_or_insert_with(|| Surface::new(case)).part(owners);
                (own.map(Instrument::Load)).ok_or_else(|| out_of_reach(case, probe))
            }
        };
        let instruments: std::result::Result<Vec<_>, _> =
            case.probes.iter().map(instrument).collect();
        let instruments = instruments?;
        let statistics = case.output.statistics.map(|settings| {
            let walls = walls.unwrap_or_else(|| Surface::new(case));
            Statistics::new(case, settings, walls, comm, earlier)
        });
        Ok(Self {
            case,
            instruments,
            statistics: statistics.transpose()?,
        })
    }

    pub fn read(&self, index: usize, solver: &mut dyn Solver) -> Result<Reading> {
        let (case, probe) = (self.case, &self.case.probes[index]);
        let movers = Movers::at(case, solver.progress().time);
        Ok(match &self.instruments[index] {
            Instrument::Points(tap) => {
                let mut samples = movers.sample(solver, &probe.points, probe.sampling)?;
                if let Some(tap) = tap {
                    tap.correct(case, solver, &mut samples[0])?;
                }
                Reading::Samples(samples)
            }
            Instrument::Level(marks) => Reading::Sums(marks.read(solver, &movers)?),
            Instrument::Load(surface) => {
                Reading::Sums(load::read(case, solver, surface, &probe.points[0])?)
            }
        })
    }
}

fn out_of_reach(case: &Case, probe: &Probe) -> InputError {
    case.source.error_at(
        &format!("probes.{}.solid", probe.name),
        format!(
            "the solid of probe `{}` has no surface that fluid can reach",
            probe.name
        ),
        "it must lie in the domain, not within another solid, and be no finer than the spacing",
    )
}
