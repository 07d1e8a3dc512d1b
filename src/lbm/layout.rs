//! A case on the lattice, as far as it does not depend on the device.

use rayon::prelude::*;

use super::arguments::LinkKind;
use super::boundaries::{SpecialLink, special_links};
use super::demands::fluid_share;
use super::fill::{CellState, fractions_in, motion_at, sample_donor};
use super::gauge::{Gauge, boundary_pressure};
use super::hydrostatic::Hydrostatic;
use super::memory;
use super::numbering::OwnCells;
use super::outline::Discretisation;
use super::pores::Pores;
use super::settings::{is_face_link, setting};
use super::sites::{CellMap, Surface, lattice_of};
use crate::base::{AXES, InputError, Region, Result, Vector};
use crate::case::walls::{face_at, solid_at};
use crate::case::{Case, Condition, Formulas, MAX_FLUIDS, Procedure};
use crate::geometry::Lattice;
use crate::parallel::{CellGrid, Comm, Partition};
use crate::solver::{Porosity, Snapshot, Solver};

pub struct Setup {
    pub(super) outline: Discretisation,
    pub(super) lattice: Lattice,
    pub(super) partition: Partition,
    pub(super) own: OwnCells,
    /// Of each rank.
    pub(super) cell_counts: Vec<u64>,
    pub(super) special: Vec<SpecialLink>,
    /// Of each boundary, over all ranks.
    pub(super) open_areas: Vec<f64>,
    pub(super) gauge: Gauge,
    hydrostatic: Hydrostatic,
    /// From another run, for each own cell.
    pub(super) inherited: Vec<Option<CellState>>,
    /// In a porous case.
    pub(super) pores: Option<Pores>,
    /// What the protocol adds at its inlet.
    pub(super) inlet_pressure: f64,
    /// The fraction of the protocol's fluid in each own cell, where that replaces the fills.
    pub(super) placed: Vec<f32>,
    solid_warnings: Vec<String>,
}

/// Each rank looks at an even share of the box, and they agree on regions with equal fluid cells.
fn share_out(case: &Case, lattice: &Lattice, comm: Comm) -> Partition {
    let grid = CellGrid {
        count: lattice.counts,
        periodic: lattice.periodic,
        // A cut across the rows breaks a whole vector in each, so it costs as a halo that deep would.
        halo: [8, 1, i32::from(lattice.dimensions == 3)],
    };
    let bound = |rank: usize| lattice.len() * rank / comm.size();
    let share = match comm.size() {
        1 => 0..0,
        _ => bound(comm.rank())..bound(comm.rank() + 1),
    };
    let cells = share.into_par_iter().map(|index| lattice.cell(index));
    let fluid: Vec<_> = cells
        .filter(|&cell| solid_at(case, &lattice.centre(cell)).is_none())
        .collect();
    Partition::balanced(comm, &grid, &fluid)
}

/// The partition, and what lies in this rank's part of it.
fn survey<'a>(case: &'a Case, comm: Comm) -> Result<(Partition, CellMap<'a>, OwnCells)> {
    memory::check_host(case, comm, fluid_share(case))?;
    let partition = share_out(case, &lattice_of(case), comm);
    let sites = CellMap::around(case, &partition.0[comm.rank()]);
    case.check_images()?;
    let own = OwnCells::new(&sites, partition.0[comm.rank()]);
    Ok((partition, sites, own))
}

/// Also of a case without a connected path, which has no layout.
pub fn porosity(case: &Case, comm: Comm) -> Result<Porosity> {
    memory::check_cell_count(case)?;
    let (partition, sites, own) = survey(case, comm)?;
    Ok(Pores::find(case, (&own, &sites.lattice, &partition), comm).porosity)
}

fn extremes(comm: Comm, values: impl Iterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], [a, b]: [f64; 2]| [low.min(a), high.max(b)];
    let empty = [f64::INFINITY, f64::NEG_INFINITY];
    let own = values.map(|value| [value; 2]).fold(empty, widen);
    comm.all_gather(own).into_iter().fold(empty, widen)
}

fn solid_warnings(
    sites: &CellMap,
    region: Region,
    special: &[SpecialLink],
    comm: Comm,
) -> Vec<String> {
    let count = |surfaces: &mut dyn Iterator<Item = Surface>| {
        let mut counts = vec![0.0; sites.case.solids.len()];
        for surface in surfaces {
            if let Surface::Solid(entry) = surface {
                counts[entry] += 1.0;
            }
        }
        comm.sum(&mut counts);
        counts
    };
    let cells = count(&mut region.cells().filter_map(|cell| sites.surface(cell)));
    let sliding = special.iter().filter(|link| link.kind == LinkKind::Sliding);
    let stairs = count(&mut sliding.map(|link| link.surface));
    let warning = |entry: usize| {
        let problem = match (cells[entry] > 0.0, stairs[entry] > 0.0) {
            (false, _) => {
                "covers no cell's centre, so the fluid will not feel it; use a finer spacing"
            }
            (true, true) => {
                "slips only partly at its corners and where it does not lie along the axes"
            }
            (true, false) => return None,
        };
        let (table, entry) = sites.case.solids[entry].key;
        Some(format!("`{table}.{entry}` {problem}"))
    };
    (0..cells.len()).filter_map(warning).collect()
}

/// How much of a protocol's inlet pressure a point starts with. One fluid loses it evenly along the
/// sample, and of two the invader has it all.
fn inlet_share(case: &Case, point: &Vector) -> f64 {
    case.protocol.as_ref().map_or(0.0, |protocol| {
        let ahead = (protocol.ends[1] - point[protocol.axis]) / protocol.length();
        match protocol.procedure {
            Procedure::Permeability => ahead,
            _ => f64::from(ahead > 1.0),
        }
    })
}

impl Setup {
    pub fn new(case: &Case, comm: Comm) -> Result<Self> {
        let outline = Discretisation::new(case)?;
        let (partition, sites, own) = survey(case, comm)?;
        let (lattice, region) = (lattice_of(case), own.region);
        let pores =
            (case.is_porous()).then(|| Pores::find(case, (&own, &lattice, &partition), comm));
        if let (Some(protocol), Some(Pores { porosity, .. })) = (&case.protocol, &pores)
            && porosity.connected == 0.0
        {
            return Err(porosity.no_path_error(AXES[protocol.axis]).into());
        }
        let special = special_links(&sites, &own);

        let solid_warnings = solid_warnings(&sites, region, &special, comm);
        drop(sites);
        let mut layout = Self {
            cell_counts: comm.all_gather(own.len() as u64),
            open_areas: Vec::new(),
            gauge: Gauge::new(case, &outline.units),
            hydrostatic: Hydrostatic::new(case, &lattice, &own, comm)?,
            inherited: Vec::new(),
            pores,
            inlet_pressure: 0.0,
            placed: Vec::new(),
            solid_warnings,
            outline,
            lattice,
            partition,
            own,
            special,
        };
        layout.measure_openings(case, comm)?;
        layout.level_pressures(case, comm)?;
        for link in &layout.special {
            setting::<f64>(case, &layout, link, 0.0)?;
        }
        Ok(layout)
    }

    /// With another run's flow in place of the fills, wherever it has any.
    pub fn sampled(case: &Case, comm: Comm, donor: &mut dyn Solver) -> Result<Self> {
        let mut layout = Self::new(case, comm)?;
        let points: Vec<_> = (0..layout.own.len())
            .map(|index| layout.centre(index))
            .collect();
        layout.inherited = sample_donor(donor, comm, &points)?;
        // Reservoirs hold this protocol's fluids, whatever the other run left there.
        for (state, point) in layout.inherited.iter_mut().zip(&points) {
            state.take_if(|_| case.protocol.iter().any(|p| p.in_sample(point).is_none()));
        }
        Ok(layout)
    }

    pub(super) fn centre(&self, index: usize) -> Vector {
        self.lattice.centre(self.own.cell(index))
    }

    pub(super) fn cell_count(&self) -> usize {
        self.cell_counts.iter().sum::<u64>() as usize
    }

    /// Each open face of this rank, with its boundary's entry.
    fn faces(&self) -> impl Iterator<Item = (&SpecialLink, usize)> {
        self.special.iter().filter_map(|link| match link.surface {
            Surface::Boundary(entry) if is_face_link(link, self.lattice.dimensions) => {
                Some((link, entry))
            }
            _ => None,
        })
    }

    fn measure_openings(&mut self, case: &Case, comm: Comm) -> std::result::Result<(), InputError> {
        if self.cell_count() == 0 {
            let help = "leave at least one cell's centre outside the solids";
            return Err(case
                .source
                .error_at("solid.0", "solids cover the whole domain", help));
        }
        let mut faces = vec![0.0; case.boundaries.len()];
        self.faces().for_each(|(_, entry)| faces[entry] += 1.0);
        comm.sum(&mut faces);
        for (entry, boundary) in case.boundaries.iter().enumerate() {
            if matches!(boundary.condition, Condition::Open { .. }) && faces[entry] == 0.0 {
                return Err(case.shut_boundary(entry));
            }
        }
        let face_area = self.lattice.cell_volume() / case.solver.spacing;
        self.open_areas = faces.iter().map(|count| count * face_area).collect();
        Ok(())
    }

    /// Starts the fluids level with the pressure boundaries, and the compression near zero.
    fn level_pressures(&mut self, case: &Case, comm: Comm) -> std::result::Result<(), InputError> {
        let mut imposed = Vec::new();
        for (link, entry) in self.faces() {
            let Some(side) = link.side else { continue };
            let (point, _) = face_at(case, &self.lattice, self.own.cell(link.cell), side);
            let formulas = Formulas {
                case,
                table: "boundary",
                entry,
                point,
                time: 0.0,
            };
            imposed.extend(boundary_pressure(&formulas)?.map(|pressure| (point, pressure)));
        }
        let middle = |[low, high]: [f64; 2]| if low <= high { (low + high) / 2.0 } else { 0.0 };
        let excess = imposed
            .iter()
            .map(|(point, pressure)| pressure - self.hydrostatic.at(point));
        self.hydrostatic.shift(middle(extremes(comm, excess)));

        let reduced = |index| {
            let centre = self.centre(index);
            let (_, pressure) = motion_at(case, &self.hydrostatic, &centre)?;
            Ok(pressure - self.gauge.pressure(&centre, 0.0))
        };
        let pressures: Vec<f64> = (0..self.own.len())
            .into_par_iter()
            .map(reduced)
            .collect::<std::result::Result<_, InputError>>()?;
        self.gauge.datum = middle(extremes(comm, pressures.into_iter()));
        Ok(())
    }

    pub(super) fn fractions_at_start(
        &self,
        case: &Case,
        index: usize,
    ) -> Result<[f64; MAX_FLUIDS]> {
        if let (Some(protocol), Some(&own)) = (&case.protocol, self.placed.get(index)) {
            let mut fractions = [0.0; MAX_FLUIDS];
            fractions[protocol.fluid] = own.into();
            fractions[1 - protocol.fluid] = 1.0 - f64::from(own);
            return Ok(fractions);
        }
        match self.inherited.get(index) {
            Some(Some(state)) => Ok(state.fractions),
            _ => Ok(fractions_in(case, &self.centre(index))?),
        }
    }

    /// The velocity and the pressure.
    pub(super) fn motion_at_start(&self, case: &Case, index: usize) -> Result<(Vector, f64)> {
        match self.inherited.get(index) {
            Some(Some(state)) => Ok((state.velocity, state.pressure)),
            _ => {
                let centre = self.centre(index);
                let (velocity, pressure) = motion_at(case, &self.hydrostatic, &centre)?;
                Ok((
                    velocity,
                    pressure + self.inlet_pressure * inlet_share(case, &centre),
                ))
            }
        }
    }

    /// `None` unless the case is porous.
    pub fn porosity(&self) -> Option<Porosity> {
        self.pores.as_ref().map(|pores| pores.porosity)
    }

    /// The pressure gradient under which a protocol measures the permeability.
    pub fn creeping_gradient(&self, case: &Case) -> f64 {
        self.outline.gentle_gradient(case)
    }

    pub fn warnings(&self) -> Vec<String> {
        [&self.outline.warnings[..], &self.solid_warnings].concat()
    }

    pub fn figures(&self, case: &Case) -> Vec<(&'static str, String)> {
        let counts = self
            .lattice
            .axes()
            .map(|axis| self.lattice.counts[axis].to_string());
        let (cells, counts) = (self.cell_count(), counts.collect::<Vec<_>>().join(" x "));
        let in_box = self.lattice.len() as f64 * memory::bytes_per_box_cell(case);
        let megabytes = ((cells as f64 * memory::bytes_per_cell(case) + in_box) / 1e6).ceil();
        let mut figures = vec![("cells", format!("{cells} fluid, of {counts}"))];
        figures.extend((self.pores.iter()).map(|pores| ("porosity", pores.porosity.to_string())));
        figures.extend(self.outline.figures(case));
        figures.push(("memory", format!("about {megabytes} MB")));
        figures
    }

    /// The fills, before the interfaces are smoothed.
    pub fn snapshot(&self, case: &Case) -> Result<Snapshot> {
        let cells = || (0..self.own.len()).into_par_iter();
        let fractions: Vec<_> = cells()
            .map(|index| self.fractions_at_start(case, index))
            .collect::<Result<_>>()?;
        let (velocities, pressures) = cells()
            .map(|index| self.motion_at_start(case, index))
            .collect::<Result<_>>()?;
        let of_fluid = |fluid: usize| fractions.iter().map(|of_cell| of_cell[fluid]).collect();
        Ok(Snapshot {
            element_volume: self.lattice.cell_volume(),
            positions: cells().map(|index| self.centre(index)).collect(),
            velocities,
            pressures,
            fractions: (0..case.fluids.len()).map(of_fluid).collect(),
            ..Snapshot::default()
        })
    }
}
