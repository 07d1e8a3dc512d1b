//! Makes the starting particles, a layer of the lattice at a time. Every rank looks at them all, so
//! that all agree on errors and derived numbers, and keeps only its share.

use rayon::prelude::*;

use super::composition;
use super::fill::{Particle, particle_in};
use super::hydrostatic::Settler;
use super::open::Openings;
use super::speed::Extremes;
use crate::base::Result;
use crate::case::walls::CellMap;
use crate::case::{Case, Method, Sampling, fill_at};
use crate::parallel::Comm;
use crate::solver::Solver;

#[derive(Clone, Copy)]
pub enum Share {
    None,
    /// Dealt in turn; the first balancing takes each to its owner.
    Of(Comm),
}

/// Of all ranks' particles.
pub struct Census {
    pub count: usize,
    pub fills_used: Vec<bool>,
    /// Of a full domain's highest pressure boundary at the start, or zero.
    pub datum: f64,
    /// That, or in a closed mixture the mean of the pressures that the fills give.
    pub background_pressure: f64,
}

pub fn seed(
    case: &Case,
    sites: &CellMap,
    openings: &Openings,
    free_surface: bool,
    share: Share,
    mut donor: Option<&mut dyn Solver>,
) -> Result<(Vec<Particle>, Census, Extremes)> {
    let (gravity, values) = (case.domain.balanced_gravity(), openings.values(case, 0.0)?);
    let datum = (openings.faces.iter().zip(&values))
        .filter(|(face, _)| face.imposes_pressure(case) && !free_surface)
        .min_by(|(a, _), (b, _)| {
            gravity
                .dot(&a.position)
                .total_cmp(&gravity.dot(&b.position))
        });
    let mut settler = Settler::new(case, sites, openings, &values);
    let mut seen = Extremes::new(case, free_surface);
    let mut census = Census {
        count: 0,
        fills_used: vec![false; case.fills.len()],
        datum: datum.as_ref().map_or(0.0, |(_, values)| values.pressure),
        background_pressure: 0.0,
    };
    let (mut kept, mut given) = (Vec::new(), 0.0);
    for cells in settler.layers() {
        let indices: Vec<_> = cells
            .iter()
            .filter_map(|&cell| sites.lattice.index(cell))
            .collect();
        let layer: Vec<_> = indices
            .par_iter()
            .map(|&cell| particle_in(case, sites, cell))
            .collect();
        let mut layer = layer
            .into_iter()
            .collect::<std::result::Result<Vec<_>, _>>()?;
        for particle in layer.iter().flatten() {
            seen.note_fluid(
                case,
                &particle.position,
                &particle.velocity,
                particle.fraction,
            );
            if particle.body.is_none() {
                seen.note_pressure(particle.pressure);
                given += particle.pressure;
            }
            if census.fills_used.contains(&false) {
                fill_at(case, &particle.position).inspect(|&fill| census.fills_used[fill] = true);
            }
        }
        settler.settle(&cells, &mut layer);
        if let Some(donor) = &mut donor {
            take_over(case, sites, &indices, &mut layer, *donor, free_surface)?;
        }
        for particle in layer.into_iter().flatten() {
            if matches!(share, Share::Of(comm) if census.count % comm.size() == comm.rank()) {
                kept.push(particle);
            }
            census.count += 1;
        }
    }

    let is_closed = datum.is_none() && !free_surface && case.solver.method == Method::SphMixture;
    census.background_pressure = match is_closed {
        true => given / census.count.max(1) as f64,
        false => census.datum,
    };
    let offsets = settler.bodies.settle(census.datum);
    for particle in &mut kept {
        particle.pressure += particle.body.map_or(0.0, |body| offsets[body]);
    }
    Ok((kept, census, seen))
}

/// Replaces a layer by the donor's flow. In a full domain, the fills stay where it has none.
fn take_over(
    case: &Case,
    sites: &CellMap,
    cells: &[usize],
    layer: &mut [Option<Particle>],
    donor: &mut dyn Solver,
    free_surface: bool,
) -> Result<()> {
    let rooms = cells
        .iter()
        .enumerate()
        .filter_map(|(slot, &cell)| Some((slot, sites.room(cell)?)));
    let (slots, points): (Vec<_>, Vec<_>) = rooms.unzip();
    // A kernel average would smear a surface over the donor's whole support.
    let (smooth, sharp) = (
        donor.sample(&points, Sampling::Kernel)?,
        donor.sample(&points, Sampling::Nearest)?,
    );
    for (((slot, position), smooth), sharp) in slots.into_iter().zip(points).zip(smooth).zip(sharp)
    {
        if sharp.fractions.iter().sum::<f64>() > 0.5 {
            let fraction = composition::from_fractions(case, &sharp.fractions);
            // The water's pressure must not leak into the air beside it, which it would hurl.
            let mut pairs = smooth.fractions.iter().zip(&sharp.fractions);
            let mixed = pairs.any(|(smooth, sharp)| (smooth - sharp).abs() > 1e-3);
            let flow = if mixed { &sharp } else { &smooth };
            layer[slot] = Some(Particle {
                position,
                velocity: flow.velocity,
                fraction,
                pressure: flow.pressure,
                body: None,
                turbulence: (smooth.dissipation > 0.0)
                    .then_some([smooth.turbulent_energy, smooth.dissipation]),
            });
        } else if free_surface {
            layer[slot] = None;
        }
    }
    Ok(())
}
