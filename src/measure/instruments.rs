//! Measures a case's probes and statistics from any method's samples. All ranks make the same
//! calls.

use super::Row;
use super::probes::level::LevelGauge;
use super::probes::pressure_tap::PressureTap;
use super::probes::{integrals, load};
use super::sampling::moving_solids::MovingSolids;
use super::sampling::walls::WallSampler;
use super::statistics::{ResumedStatistics, Statistics};
use crate::base::{InputError, Result, Vector};
use crate::case::{Case, Gauge, IntegrationRegion, Probe, WallOwner};
use crate::parallel::Comm;
use crate::solver::{Sample, Solver};

/// The probes and statistics of a case, with the geometry that they have precomputed.
pub struct Instruments<'a> {
    case: &'a Case,
    instruments: Vec<Instrument>,
    pub statistics: Option<Statistics<'a>>,
}

enum Instrument {
    Points(Option<PressureTap>),
    IntegrationRegion(IntegrationRegion),
    Level(LevelGauge),
    Load(WallSampler),
}

pub enum ProbeReading {
    /// A sample for each of the probe's points.
    Samples(Vec<Sample>),
    /// The one row of a section, region, level or load.
    Integrals(Row),
}

impl<'a> Instruments<'a> {
    pub fn new(
        case: &'a Case,
        solver: &dyn Solver,
        comm: Comm,
        earlier: ResumedStatistics,
    ) -> Result<Self> {
        let mut walls = None;
        let instrument = |probe: &Probe| match &probe.gauge {
            None => Ok(match probe.extent {
                Some(extent) => Instrument::IntegrationRegion(extent),
                None => Instrument::Points(PressureTap::new(case, probe)),
            }),
            Some(Gauge::Level(staff)) => Ok(Instrument::Level(LevelGauge::new(case, staff))),
            Some(Gauge::Load(owners)) => {
                let own = walls
                    .get_or_insert_with(|| {
                        WallSampler::new(case, |low, high| is_measured(case, low, high))
                    })
                    .part(owners);
                (own.map(Instrument::Load)).ok_or_else(|| dry_solid_error(case, probe))
            }
        };
        let instruments: std::result::Result<Vec<_>, _> =
            case.probes.iter().map(instrument).collect();
        let instruments = instruments?;
        let statistics = case.output.statistics;
        let statistics =
            statistics.map(|settings| Statistics::new(case, settings, solver, comm, earlier));
        Ok(Self {
            case,
            instruments,
            statistics: statistics.transpose()?,
        })
    }

    /// Reads one probe for the output at `time`, from which a lattice may be half a step off.
    pub fn read(&self, index: usize, time: f64, solver: &mut dyn Solver) -> Result<ProbeReading> {
        let (case, probe) = (self.case, &self.case.probes[index]);
        let moving_solids = MovingSolids::at(case, solver.progress().time);
        Ok(match &self.instruments[index] {
            Instrument::Points(tap) => {
                let mut samples = moving_solids.sample(solver, &probe.points, probe.sampling)?;
                if let Some(tap) = tap {
                    tap.correct(case, solver, &mut samples[0])?;
                }
                ProbeReading::Samples(samples)
            }
            Instrument::IntegrationRegion(extent) => {
                let samples = moving_solids.sample(solver, &probe.points, probe.sampling)?;
                let gravity = case.gravity_at(time)?;
                ProbeReading::Integrals(integrals::row(
                    case,
                    *extent,
                    &gravity,
                    &probe.points,
                    &samples,
                    &solver.scalar_names(),
                ))
            }
            Instrument::Level(gauge) => {
                ProbeReading::Integrals(gauge.read(solver, &moving_solids)?)
            }
            Instrument::Load(walls) => {
                ProbeReading::Integrals(load::read(case, solver, walls, &probe.points[0])?)
            }
        })
    }
}

/// Whether a box may hold walls that a probe of loads need.
fn is_measured(case: &Case, low: &Vector, high: &Vector) -> bool {
    let may_touch = |owner: &WallOwner| match *owner {
        // Its walls go on behind an open side, as they meet that.
        WallOwner::Solid(entry) => {
            let [low, high] =
                [low, high].map(|corner| corner.sup(&case.domain.min).inf(&case.domain.max));
            case.protocol.is_some() || case.solids[entry].shape.may_touch(&low, &high)
        }
        WallOwner::Boundary(entry) => case.boundaries[entry].side.is_none_or(|side| {
            (low[side.axis]..=high[side.axis]).contains(&case.domain.coordinate_of(side))
        }),
        WallOwner::PlainSide => true,
    };
    let is_loaded = |probe: &Probe| matches!(&probe.gauge, Some(Gauge::Load(owners)) if owners.iter().any(may_touch));
    case.domain.periodic.contains(&true) || case.probes.iter().any(is_loaded)
}

fn dry_solid_error(case: &Case, probe: &Probe) -> InputError {
    case.source.error_at(
        &format!("probes.{}.solid", probe.name),
        format!(
            "the solid of probe `{}` has no surface that fluid can reach",
            probe.name
        ),
        "it must lie in the domain, not within another solid, and be no finer than the spacing",
    )
}
