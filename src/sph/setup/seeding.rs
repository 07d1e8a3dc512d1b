//! Makes the starting particles, a layer of the lattice at a time. Every rank looks at them all, so
//! that all agree on errors and derived numbers, and keeps only its share.

use rayon::prelude::*;

use super::coverage::Start;
use super::fill::{Particle, fill_of, particle_in};
use super::hydrostatic::HydrostaticPressure;
use super::open_boundaries::OpenBoundaries;
use super::reference_speed::Prescribed;
use super::zone_pressures::ZonePressures;
use crate::base::{Cell, Result};
use crate::case::walls::CellMap;
use crate::case::{Case, Method, Sampling, Tailwaters, fill_at};
use crate::parallel::Comm;
use crate::solver::Solver;
use crate::sph::kernels::transported;
use crate::sph::model::air_band;
use crate::sph::model::composition;

#[derive(Clone, Copy)]
pub enum KeptParticles {
    /// They are only counted.
    None,
    /// They are dealt out to the ranks in turn, and the first partition takes each to its owner.
    Of(Comm),
}

impl KeptParticles {
    fn keeps(self, number: usize) -> bool {
        matches!(self, Self::Of(comm) if number % comm.size() == comm.rank())
    }
}

/// What the fills come to, over all ranks' particles.
#[derive(Clone)]
pub struct FillSummary {
    pub count: usize,
    /// About how many copies of them the other levels hold.
    pub copies: usize,
    pub fills_used: Vec<bool>,
    /// The starting pressure of a full domain's highest pressure boundary, or zero.
    pub datum: f64,
    /// The datum, or in a closed mixture the mean of the pressures that the fills give.
    pub background_pressure: f64,
    /// The greatest pressure that the weight of the fluid explains.
    pub greatest_weight: f64,
}

impl FillSummary {
    /// Counts a particle, and returns its number.
    fn count_in(&mut self, case: &Case, Particle { position, .. }: &Particle) -> usize {
        let (level, support) = (case.refinement.level, case.solver.kernel_support());
        let depth = |level| case.depth_in_zones(level, position, position);
        let is_split = depth(level + 1) > -(support + 1.5 * case.solver.spacing) / 2.0;
        self.copies += usize::from(depth(level) < 2.0 * support)
            + (usize::from(is_split) << case.domain.dimensions);
        self.count += 1;
        self.count - 1
    }
}

/// One level's particles.
pub struct Seeded {
    pub particles: Vec<Particle>,
    pub summary: FillSummary,
    pub prescribed: Prescribed,
}

/// The first level. It finds the pressures under the zones too.
pub fn seed(
    case: &Case,
    (cell_map, start): (&CellMap, &Start),
    open_boundaries: &OpenBoundaries,
    free_surface: bool,
    kept_particles: KeptParticles,
    source_run: &mut Option<&mut dyn Solver>,
) -> Result<(Seeded, ZonePressures)> {
    let (gravity, values) = (
        case.domain.balanced_gravity(),
        open_boundaries.values(case, 0.0, &Tailwaters::default())?,
    );
    let datum = (open_boundaries.faces.iter().zip(&values))
        .filter(|(face, _)| face.imposes_pressure(case) && !free_surface)
        .min_by(|(a, _), (b, _)| {
            gravity
                .dot(&a.position)
                .total_cmp(&gravity.dot(&b.position))
        });
    // The highest boundary may lie far from a band.
    let atmosphere = (!cell_map.is_whole() && air_band::outer_width(case) > 0.0)
        .then(|| air_band::atmospheric_pressure(case, &case.domain.highest_corner()));
    let datum = atmosphere.or(datum.map(|(_, values)| values.pressure));
    let mut hydrostatic = HydrostaticPressure::new(case, cell_map, open_boundaries, &values);
    let mut prescribed = Prescribed::new(case, free_surface);
    let mut fill_summary = FillSummary {
        count: 0,
        copies: 0,
        fills_used: vec![false; case.fills.len()],
        datum: datum.unwrap_or(0.0),
        background_pressure: 0.0,
        greatest_weight: 0.0,
    };
    let (mut kept, mut given, mut count) = (Vec::new(), 0.0, 0);
    let mut zone_pressures = ZonePressures::new(&cell_map.lattice);
    for cells in hydrostatic.layers(&start.filled) {
        let indices = cells.cells();
        let layer: Vec<_> = indices
            .par_iter()
            .map(|&cell| particle_in(case, cell_map, cell))
            .collect();
        let mut layer = layer
            .into_iter()
            .collect::<std::result::Result<Vec<_>, _>>()?;
        for particle in layer.iter().flatten() {
            prescribed.add_fluid(
                case,
                &particle.position,
                &particle.velocity,
                particle.composition,
            );
            if particle.body.is_none() {
                prescribed.pressures.add(particle.pressure);
                given += particle.pressure;
            }
            if fill_summary.fills_used.contains(&false) {
                fill_at(case, &particle.position)
                    .inspect(|&fill| fill_summary.fills_used[fill] = true);
            }
        }
        hydrostatic.integrate_layer(&cells, &mut layer);
        if let Some(source_run) = source_run {
            interpolate_flow(
                case,
                cell_map,
                &indices,
                &mut layer,
                *source_run,
                free_surface,
            )?;
        }
        for particle in within_band(cell_map, start, indices, layer) {
            count += 1;
            zone_pressures.add(case, &particle);
            if !case.owns(&particle.position) {
                continue;
            }
            if kept_particles.keeps(fill_summary.count_in(case, &particle)) {
                kept.push(particle);
            }
        }
    }

    let is_closed = datum.is_none() && !free_surface && case.solver.method == Method::SphMixture;
    fill_summary.background_pressure = match is_closed {
        true => given / count.max(1) as f64,
        false => fill_summary.datum,
    };
    fill_summary.greatest_weight = hydrostatic.greatest_weight;
    let offsets = hydrostatic.bodies.offsets(fill_summary.datum);
    for particle in &mut kept {
        particle.pressure += particle.body.map_or(0.0, |body| offsets[body]);
    }
    zone_pressures.offsets = offsets;
    let seeded = Seeded {
        particles: kept,
        summary: fill_summary,
        prescribed,
    };
    Ok((seeded, zone_pressures))
}

/// A finer level. `first` is the summary of the first.
pub fn seed_zones(
    case: &Case,
    (cell_map, start): (&CellMap, &Start),
    (first, pressures): (&FillSummary, &ZonePressures),
    free_surface: bool,
    kept_particles: KeptParticles,
    source_run: &mut Option<&mut dyn Solver>,
) -> Result<Seeded> {
    const BLOCKS_AT_ONCE: usize = 64;
    let lattice = &cell_map.lattice;
    let mut seeded = Seeded {
        particles: Vec::new(),
        summary: FillSummary {
            count: 0,
            copies: 0,
            fills_used: vec![false; case.fills.len()],
            ..*first
        },
        prescribed: Prescribed::new(case, free_surface),
    };
    for blocks in Vec::from_iter(&start.filled).chunks(BLOCKS_AT_ONCE) {
        let cells = blocks
            .par_iter()
            .flat_map_iter(|&&block| lattice.cells_of(block).cells());
        let cells: Vec<_> = cells
            .filter(|&cell| case.owns(&lattice.centre(cell)))
            .collect();
        let at_rest = |particle| pressures.at_rest(case, particle, first.datum);
        let made = cells
            .par_iter()
            .map(|&cell| Ok(particle_in(case, cell_map, cell)?.map(at_rest)));
        let mut made = Vec::from_par_iter(made)
            .into_iter()
            .collect::<Result<Vec<_>>>()?;
        for (&cell, particle) in cells.iter().zip(&made) {
            let Some(Particle {
                position,
                velocity,
                composition,
                ..
            }) = particle
            else {
                continue;
            };
            seeded
                .prescribed
                .add_fluid(case, position, velocity, *composition);
            if first.fills_used.contains(&false) {
                fill_of(case, lattice, cell, position)
                    .inspect(|&fill| seeded.summary.fills_used[fill] = true);
            }
        }
        if let Some(source_run) = source_run {
            interpolate_flow(case, cell_map, &cells, &mut made, *source_run, free_surface)?;
        }
        for particle in within_band(cell_map, start, cells, made) {
            if kept_particles.keeps(seeded.summary.count_in(case, &particle)) {
                seeded.particles.push(particle);
            }
        }
    }
    Ok(seeded)
}

fn within_band(
    cell_map: &CellMap,
    start: &Start,
    cells: Vec<Cell>,
    particles: Vec<Option<Particle>>,
) -> Vec<Particle> {
    let kept = |(cell, particle): (Cell, Option<Particle>)| {
        start.within_band(&cell_map.lattice, cell, particle?)
    };
    cells
        .into_par_iter()
        .zip(particles)
        .filter_map(kept)
        .collect()
}

/// Replaces a layer by another run's flow. In a full domain, the fills stay where that has none.
fn interpolate_flow(
    case: &Case,
    cell_map: &CellMap,
    cells: &[Cell],
    layer: &mut [Option<Particle>],
    source_run: &mut dyn Solver,
    free_surface: bool,
) -> Result<()> {
    let free_cells = cells
        .iter()
        .enumerate()
        .filter_map(|(slot, &cell)| Some((slot, cell_map.particle_position(cell)?)));
    let (slots, points): (Vec<_>, Vec<_>) = free_cells.unzip();
    let (names, source_names) = (transported::names(case), source_run.scalar_names());
    // A kernel average would smear a surface over the other run's whole support.
    let (smooth, sharp) = (
        source_run.sample(&points, Sampling::Kernel)?,
        source_run.sample(&points, Sampling::Nearest)?,
    );
    for (((slot, position), smooth), sharp) in slots.into_iter().zip(points).zip(smooth).zip(sharp)
    {
        if sharp.fractions.iter().sum::<f64>() > 0.5 {
            let composition = composition::from_fractions(case, &sharp.fractions);
            // The water's pressure must not leak into the air beside it, which it would accelerate
            // violently.
            let mut pairs = smooth.fractions.iter().zip(&sharp.fractions);
            let mixed = pairs.any(|(smooth, sharp)| (smooth - sharp).abs() > 1e-3);
            let flow = if mixed { &sharp } else { &smooth };
            // A scalar that the other run lacks keeps what the fills give it.
            let filled = layer[slot].take().map(|particle| particle.transported);
            let (has_turbulence, mut smooth) = (smooth.dissipation > 0.0, smooth.clone());
            let value = |(index, name): (usize, &String)| {
                if let Some(member) = smooth.member(name) {
                    return has_turbulence.then_some(*member);
                }
                match source_names.iter().position(|other| other == name) {
                    Some(place) => Some(smooth.scalar(place)),
                    None => *filled.as_ref()?.get(index)?,
                }
            };
            layer[slot] = Some(Particle {
                position,
                velocity: flow.velocity,
                composition,
                pressure: flow.pressure,
                body: None,
                distance_to_water: 0.0,
                transported: names.iter().enumerate().map(value).collect(),
            });
        } else if free_surface {
            layer[slot] = None;
        }
    }
    Ok(())
}
