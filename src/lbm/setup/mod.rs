//! A case on the lattice, as far as it does not depend on the device.

mod boundary_values;
mod fill;
mod hydrostatic;
mod pressure;
mod saturation;

pub use boundary_values::{BoundaryValue, boundary_values};
pub use saturation::wetting_fractions;

use rayon::prelude::*;

use super::cells::boundary_links::{HostBoundaryLink, LinkKind, find_boundary_links, is_face_link};
use super::cells::map::{CellMap, Surface, lattice_before_plate, lattice_of};
use super::cells::numbering::OwnCells;
use super::cells::pores::Pores;
use super::discretisation::flow_scales::fluid_fraction;
use super::discretisation::reference_pressure::ReferencePressure;
use super::discretisation::{Discretisation, Units, memory};
use super::options::KernelOptions;
use crate::base::{AXES, InputError, Region, Result, Vector};
use crate::case::walls::solid_at;
use crate::case::{Case, Condition, MAX_FLUIDS, Procedure};
use crate::geometry::Lattice;
use crate::parallel::{CellGrid, Comm, Partition};
use crate::solver::plausibility::{check_step, narrow_opening_warning};
use crate::solver::{Porosity, SavedState, Snapshot, Solver};
use fill::{CellState, fractions_in, initial_flow_at, sample_source_run};
use hydrostatic::Hydrostatic;

pub struct Setup {
    pub discretisation: Discretisation,
    pub lattice: Lattice,
    pub partition: Partition,
    pub own: OwnCells,
    /// The number of fluid cells on each rank.
    pub cell_counts: Vec<u64>,
    pub boundary_links: Vec<HostBoundaryLink>,
    /// The open area of each boundary, over all ranks.
    pub open_areas: Vec<f64>,
    pub reference_pressure: ReferencePressure,
    hydrostatic: Hydrostatic,
    /// The state of each own cell in the run that this one starts from, if there is one.
    pub inherited: Vec<Option<CellState>>,
    /// `None` unless the case is porous.
    pub pores: Option<Pores>,
    /// The pressure that a protocol adds at its inlet.
    pub inlet_pressure: f64,
    /// The fraction of the protocol's fluid in each own cell, where that replaces the fills.
    pub placed_fractions: Vec<f32>,
    solid_warnings: Vec<String>,
}

/// Each rank finds the fluid cells in an equal part of the box, and they agree on regions that hold
/// equally many.
fn balanced_partition(case: &Case, lattice: &Lattice, comm: Comm) -> Partition {
    let grid = CellGrid {
        count: lattice.counts,
        periodic: lattice.periodic,
        // A cut across x breaks a SIMD vector in each row, so it costs as much as a halo that deep.
        halo: [8, 1, i32::from(lattice.dimensions == 3)],
    };
    let bound = |rank: usize| lattice.len() * rank / comm.size();
    let range = match comm.size() {
        1 => 0..0,
        _ => bound(comm.rank())..bound(comm.rank() + 1),
    };
    let cells = range.into_par_iter().map(|index| lattice.cell(index));
    let open = lattice_before_plate(case);
    let fluid: Vec<_> = cells
        .filter(|&cell| open.clamped(cell) == cell)
        .filter(|&cell| solid_at(case, &lattice.centre(cell)).is_none())
        .collect();
    Partition::balanced(comm, &grid, &fluid)
}

/// The partition, and what lies in this rank's part of it.
fn decompose<'a>(case: &'a Case, comm: Comm) -> Result<(Partition, CellMap<'a>, OwnCells)> {
    memory::check_host(case, comm, fluid_fraction(case))?;
    let partition = balanced_partition(case, &lattice_of(case), comm);
    let map = CellMap::around(case, &partition.0[comm.rank()]);
    case.check_images()?;
    let own = OwnCells::new(&map, partition.0[comm.rank()]);
    Ok((partition, map, own))
}

/// Works also for a case without a connected path, which `Setup::new` refuses.
pub fn porosity(case: &Case, comm: Comm) -> Result<Porosity> {
    memory::check_cell_count(case)?;
    let (partition, map, own) = decompose(case, comm)?;
    Ok(Pores::find(case, (&own, &map.lattice, &partition), comm).porosity)
}

fn solid_warnings(
    map: &CellMap,
    region: Region,
    boundary_links: &[HostBoundaryLink],
    comm: Comm,
) -> Vec<String> {
    let count = |surfaces: &mut dyn Iterator<Item = Surface>| {
        let mut counts = vec![0.0; map.case.solids.len()];
        for surface in surfaces {
            if let Surface::Solid(entry) = surface {
                counts[entry] += 1.0;
            }
        }
        comm.sum(&mut counts);
        counts
    };
    let cells = count(&mut region.cells().filter_map(|cell| map.surface(cell)));
    let on_staircase = boundary_links
        .iter()
        .filter(|link| link.kind == LinkKind::Staircase);
    let staircase_links = count(&mut on_staircase.map(|link| link.surface));
    let warning = |entry: usize| {
        let problem = match (cells[entry] > 0.0, staircase_links[entry] > 0.0) {
            (false, _) => {
                "covers no cell's centre, so the fluid will not feel it; use a finer spacing"
            }
            (true, true) => {
                "slips only partly at its corners and where it does not lie along the axes"
            }
            (true, false) => return None,
        };
        let (table, entry) = map.case.solids[entry].key;
        Some(format!("`{table}.{entry}` {problem}"))
    };
    (0..cells.len()).filter_map(warning).collect()
}

/// The fraction of a protocol's inlet pressure that a point starts with. With one fluid it falls
/// linearly along the core; with two, only the inlet's reservoir has it.
fn inlet_pressure_fraction(case: &Case, point: &Vector) -> f64 {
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
        let discretisation = Discretisation::new(case)?;
        let (partition, map, own) = decompose(case, comm)?;
        let (lattice, region) = (lattice_of(case), own.region);
        let pores =
            (case.is_porous()).then(|| Pores::find(case, (&own, &map.lattice, &partition), comm));
        if let (Some(protocol), Some(Pores { porosity, .. })) = (&case.protocol, &pores)
            && porosity.connected == 0.0
        {
            return Err(porosity.no_path_error(AXES[protocol.axis]).into());
        }
        let boundary_links = find_boundary_links(&map, &own);

        let solid_warnings = solid_warnings(&map, region, &boundary_links, comm);
        drop(map);
        let mut setup = Self {
            cell_counts: comm.all_gather(own.len() as u64),
            open_areas: Vec::new(),
            reference_pressure: ReferencePressure::new(case, &discretisation.units),
            hydrostatic: Hydrostatic::new(case, &lattice, &own, comm)?,
            inherited: Vec::new(),
            pores,
            inlet_pressure: 0.0,
            placed_fractions: Vec::new(),
            solid_warnings,
            discretisation,
            lattice,
            partition,
            own,
            boundary_links,
        };
        setup.find_open_areas(case, comm)?;
        for (entry, &area) in setup.open_areas.iter().enumerate() {
            // A shape without bounds may be open over any part of its side.
            let [low, high] = case.boundaries[entry].shape.bounds();
            let lengths = case.domain.max - case.domain.min;
            let extent = (high - low).zip_map(&lengths, |own, whole| {
                match own.is_finite() || whole * whole <= area {
                    true => own.min(whole),
                    false => 0.0,
                }
            });
            (setup.discretisation.warnings).extend(narrow_opening_warning(
                case,
                entry,
                area,
                (&extent, case.solver.spacing),
            ));
        }
        check_step(case, setup.units().time)?;
        setup.choose_pressure_datum(case, comm)?;
        // A bad formula is reported here, before anything is compiled or allocated.
        boundary_values::<f64>(case, &setup, 0.0, &Default::default())?;
        Ok(setup)
    }

    /// Starts from another run's flow in place of the fills, wherever that has fluid.
    pub fn sampled(case: &Case, comm: Comm, source_run: &mut dyn Solver) -> Result<Self> {
        let mut setup = Self::new(case, comm)?;
        let points: Vec<_> = (0..setup.own.len())
            .map(|index| setup.centre(index))
            .collect();
        setup.inherited = sample_source_run(source_run, comm, &points)?;
        // Reservoirs hold this protocol's fluids, whatever the other run left there.
        for (state, point) in setup.inherited.iter_mut().zip(&points) {
            state.take_if(|_| case.protocol.iter().any(|p| p.in_sample(point).is_none()));
        }
        setup.lower_inherited_pressure(case, comm);
        Ok(setup)
    }

    pub fn units(&self) -> &Units {
        &self.discretisation.units
    }

    pub fn options(&self) -> &KernelOptions {
        &self.discretisation.options
    }

    /// The time step, the mean density and the pressure's datum, which a checkpoint keeps.
    pub fn scales(&self) -> [f64; 3] {
        [
            self.units().time,
            self.units().mean_density,
            self.reference_pressure.datum,
        ]
    }

    /// A checkpoint is in the scales of the run that saved it, which another version may not
    /// choose.
    pub fn restore_scales(&mut self, case: &Case, state: &SavedState) -> Result<()> {
        let [time_step, mean_density, datum] = state.numbers_of("scales")?;
        let density = state.numbers.get("numerical_density");
        let density = density.and_then(|values| values.first().copied());
        (self.discretisation).restore(case, time_step, mean_density, density);
        self.reference_pressure = ReferencePressure::new(case, self.units());
        self.reference_pressure.datum = datum;
        Ok(())
    }

    /// The centre of an own cell.
    pub fn centre(&self, index: usize) -> Vector {
        self.lattice.centre(self.own.cell(index))
    }

    /// The number of fluid cells on all ranks.
    pub fn cell_count(&self) -> usize {
        self.cell_counts.iter().sum::<u64>() as usize
    }

    /// Each open face of this rank, with its boundary's entry.
    fn open_faces(&self) -> impl Iterator<Item = (&HostBoundaryLink, usize)> {
        self.boundary_links
            .iter()
            .filter_map(|link| match link.surface {
                Surface::Boundary(entry) if is_face_link(link, self.lattice.dimensions) => {
                    Some((link, entry))
                }
                _ => None,
            })
    }

    fn find_open_areas(&mut self, case: &Case, comm: Comm) -> std::result::Result<(), InputError> {
        if self.cell_count() == 0 {
            let help = "leave at least one cell's centre outside the solids";
            return Err(case
                .source
                .error_at("solid.0", "solids cover the whole domain", help));
        }
        let mut open_faces = vec![0.0; case.boundaries.len()];
        self.open_faces()
            .for_each(|(_, entry)| open_faces[entry] += 1.0);
        comm.sum(&mut open_faces);
        for (entry, boundary) in case.boundaries.iter().enumerate() {
            if matches!(boundary.condition, Condition::Open { .. }) && open_faces[entry] == 0.0 {
                return Err(case.closed_boundary_error(entry));
            }
        }
        let face_area = self.lattice.cell_volume() / case.solver.spacing;
        self.open_areas = open_faces.iter().map(|count| count * face_area).collect();
        Ok(())
    }

    pub fn initial_fractions(&self, case: &Case, index: usize) -> Result<[f64; MAX_FLUIDS]> {
        if let (Some(protocol), Some(&own)) = (&case.protocol, self.placed_fractions.get(index)) {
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

    pub fn initial_flow(&self, case: &Case, index: usize) -> Result<(Vector, f64)> {
        match self.inherited.get(index) {
            Some(Some(state)) => Ok((state.velocity, state.pressure)),
            _ => {
                let centre = self.centre(index);
                let (velocity, pressure) =
                    initial_flow_at(case, |point| self.hydrostatic.at(point), &centre)?;
                Ok((
                    velocity,
                    pressure + self.inlet_pressure * inlet_pressure_fraction(case, &centre),
                ))
            }
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        [&self.discretisation.warnings[..], &self.solid_warnings].concat()
    }

    pub fn figures(&self, case: &Case) -> Vec<(&'static str, String)> {
        let counts = self
            .lattice
            .axes()
            .map(|axis| self.lattice.counts[axis].to_string());
        let (cells, counts) = (self.cell_count(), counts.collect::<Vec<_>>().join(" x "));
        let megabytes =
            (memory::estimate(case, cells as f64, self.lattice.len() as f64) / 1e6).ceil();
        let mut figures = vec![("cells", format!("{cells} fluid, of {counts}"))];
        figures.extend((self.pores.iter()).map(|pores| ("porosity", pores.porosity.to_string())));
        figures.extend(self.discretisation.figures(case));
        figures.push(("memory", format!("about {megabytes} MB")));
        figures
    }

    /// The fills, before the interfaces are smoothed.
    pub fn snapshot(&self, case: &Case) -> Result<Snapshot> {
        let cells = || (0..self.own.len()).into_par_iter();
        let fractions: Vec<_> = cells()
            .map(|index| self.initial_fractions(case, index))
            .collect::<Result<_>>()?;
        let (velocities, pressures) = cells()
            .map(|index| self.initial_flow(case, index))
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
