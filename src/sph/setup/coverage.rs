//! Which blocks of the lattice exist: those near the fluid, and those where it can enter.
//!
//! A flow that fills much of its box has them all. Any other has a margin about its particles, which
//! is drawn anew whenever one of them comes near its edge.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::band_start::StartingBand;
use super::fill::{Particle, fill_of};
use crate::base::{Cell, Expression, Region, Vector};
use crate::case::{Boundary, Case, Condition, Fill, Imposed};
use crate::geometry::{Block, Blocks, Lattice};
use crate::parallel::Comm;
use crate::sph::model::air_band;
use crate::sph::model::smoothing::smoothing_length;
use crate::sph::model::time_step::HALO_WIDTH;

/// A lattice of so few cells is kept whole.
const SMALL_LATTICE: usize = 1 << 18;
/// The cells that the fastest particle may cross before the margin is drawn anew.
const SLACK: i32 = 10;
/// Blocks that the fluid has left are dropped once all blocks number this many times those needed.
const MAX_SURPLUS: f64 = 1.5;

/// How many cells about a particle must exist: for its neighbours, and for the walls among them to
/// have been found with theirs.
pub fn reach(case: &Case) -> i32 {
    // Along a periodic axis, a fine level's tiles drift from their blocks.
    let drift =
        2 * (case.refinement_ratio() - 1) * i32::from(case.domain.periodic[1..].contains(&true));
    (HALO_WIDTH * smoothing_length(case) / case.solver.spacing).ceil() as i32 + 4 + drift
}

/// Whether fluid in these cells may matter to the case's level, by its copies or its band of air.
fn is_near_level(case: &Case, lattice: &Lattice, cells: &Region) -> bool {
    let [low, high] = lattice.bounds_of(cells);
    let margin = f64::from(reach(case)) * case.solver.spacing + 2.0 * air_band::outer_width(case);
    case.depth_in_zones(case.refinement.level, &low, &high) > -margin
}

/// Without the blocks that no particle of the level can come near.
fn around_zones(case: &Case, lattice: &Lattice, mut blocks: Blocks) -> Blocks {
    let margin = f64::from(reach(case) + 3) * lattice.cell_size.max();
    blocks.retain(|&block| {
        let [low, high] = lattice.bounds_of(&lattice.cells_of(block));
        case.depth_in_zones(case.refinement.level, &low, &high) > -margin
    });
    blocks
}

/// The blocks that a run starts with.
pub struct Start {
    pub all: Blocks,
    /// Those that get particles. Beyond them, a band has no air.
    pub filled: Blocks,
    /// Without one, a band's air starts everywhere.
    pub band: Option<StartingBand>,
}

impl Start {
    pub fn whole(lattice: &Lattice) -> Self {
        let all = Blocks::from_iter(lattice.all_blocks().cells());
        Self {
            filled: all.clone(),
            band: None,
            all,
        }
    }

    /// `inherited` has the cells of a flow that replaces the fills. It is `None` if the fluid takes
    /// more than `limit` blocks.
    pub fn find(
        case: &Case,
        lattice: &Lattice,
        inherited: Vec<Region>,
        limit: usize,
    ) -> Option<Self> {
        let whole = lattice.all_blocks().len();
        if lattice.len() <= SMALL_LATTICE && !case.is_refined() {
            return Some(Self::whole(lattice));
        }
        let is_fluid = |fill: &Fill| !air_band::is_only_air(case, &fill.fractions);
        let may_be_filled = |cells: &Region| {
            // A fill's outline is drawn on the first level's lattice.
            let [low, high] = lattice.bounds_of(&cells.grown(case.refinement_ratio() / 2));
            let mut near = case
                .fill_index
                .near(case.fills.len(), &low, &high)
                .map(|entry| &case.fills[entry]);
            is_near_level(case, lattice, cells)
                && near.any(|fill| is_fluid(fill) && fill.shape.may_touch(&low, &high))
        };
        let candidates = lattice.find_blocks(limit, may_be_filled)?;
        let filled_part = |&block: &Block| {
            let is_filled = |&cell: &Cell| {
                fill_of(case, lattice, cell, &lattice.centre(cell))
                    .is_some_and(|fill| is_fluid(&case.fills[fill]))
            };
            let cells = lattice.cells_of(block);
            // A fill that lies between the centres may still hold the particles of cut cells.
            let [low, high] = [cells.low, cells.high.map(|end| end - 1)];
            let part = match is_filled(&low) && is_filled(&high) {
                true => Some(cells),
                false => cells
                    .cells()
                    .filter(is_filled)
                    .map(Region::of)
                    .reduce(Region::union),
            };
            part.or((!case.solids.is_empty()).then(|| Region::of(low)))
        };
        let mut fluid = Vec::from_par_iter(candidates.par_iter().filter_map(filled_part));
        fluid.extend(
            inherited
                .into_iter()
                .filter(|cells| is_near_level(case, lattice, cells))
                .chain(inlets(case, lattice, limit)?),
        );
        let band = StartingBand::new(case, lattice, &fluid);
        let near = |cells| {
            Blocks::from_iter(
                fluid
                    .iter()
                    .flat_map(|region| lattice.blocks_near(region, cells)),
            )
        };
        let (all, filled) = match &band {
            None => (near(reach(case) + SLACK), near(1)),
            Some(band) => {
                let filled = band.blocks();
                let around = filled.iter().flat_map(|&block| {
                    lattice.blocks_near(&lattice.cells_of(block), reach(case) + 2)
                });
                (around.collect(), filled)
            }
        };
        let [all, filled] = [all, filled].map(|blocks| around_zones(case, lattice, blocks));
        match all.len() {
            count if count > limit => None,
            count if 2 * count >= whole && whole <= limit => Some(Self {
                // The levels' bands must end together.
                band: band.filter(|_| case.is_refined()),
                ..Self::whole(lattice)
            }),
            _ => Some(Self { all, filled, band }),
        }
    }

    /// Gives a particle its distance to the water, or drops it if that is beyond the band.
    pub fn within_band(
        &self,
        lattice: &Lattice,
        cell: Cell,
        mut particle: Particle,
    ) -> Option<Particle> {
        if let Some(band) = &self.band {
            particle.distance_to_water = band.distance(lattice, cell)?;
        }
        Some(particle)
    }
}

/// The height up to which a boundary may let in anything but a band's air.
fn supply_height(case: &Case, boundary: &Boundary) -> f64 {
    let Condition::Open { drive, inflow } = &boundary.condition else {
        return f64::NEG_INFINITY;
    };
    let is_vent = |value: &Expression, hydrostatic: bool| {
        air_band::is_only_air(case, inflow)
            || (!hydrostatic
                && value.as_constant().is_some_and(|value| value <= 0.0)
                && air_band::outer_width(case) == 0.0)
    };
    match drive {
        Imposed::Pressure {
            rating: Some(_), ..
        } => f64::INFINITY,
        Imposed::Pressure {
            level: Some(level), ..
        } => level.greatest(),
        Imposed::Pressure {
            value, hydrostatic, ..
        } if is_vent(value, *hydrostatic) && boundary.side.is_some() => f64::NEG_INFINITY,
        _ => f64::INFINITY,
    }
}

/// Whether all of a boundary's faces exist from the start, wherever the fluid is.
pub fn has_all_faces(case: &Case, boundary: &Boundary) -> bool {
    boundary.side.is_none() || supply_height(case, boundary) == f64::INFINITY
}

/// The cells at the boundaries that may let fluid in.
fn inlets(case: &Case, lattice: &Lattice, limit: usize) -> Option<Vec<Region>> {
    let (mut regions, up) = (Vec::new(), case.domain.up().unwrap_or_default());
    for boundary in &case.boundaries {
        let is_open = matches!(boundary.condition, Condition::Open { .. });
        let height = if is_open && boundary.side.is_none() {
            f64::INFINITY
        } else {
            supply_height(case, boundary)
        };
        let on_side = |mut cells: Region| {
            if let Some(side) = boundary.side {
                let layer = if side.upper {
                    lattice.counts[side.axis] - 1
                } else {
                    0
                };
                cells.along(side.axis).contains(&layer).then_some(())?;
                (cells.low[side.axis], cells.high[side.axis]) = (layer, layer + 1);
            }
            Some(cells)
        };
        let may_supply = |cells: &Region| {
            on_side(*cells).is_some_and(|cells| {
                let [low, high] = lattice.bounds_of(&cells.grown(1));
                let lowest = up.component_mul(&low).inf(&up.component_mul(&high)).sum();
                is_near_level(case, lattice, &cells)
                    && lowest < height
                    && boundary.shape.may_touch(&low, &high)
            })
        };
        let blocks = lattice.find_blocks(limit, may_supply)?.into_iter();
        regions.extend(blocks.filter_map(|block| on_side(lattice.cells_of(block))));
    }
    Some(regions)
}

/// For each block that any rank's points lie in, the box of their cells. All ranks call this.
pub fn occupied(
    lattice: &Lattice,
    comm: Comm,
    points: impl Iterator<Item = Vector>,
) -> Vec<Region> {
    let mut boxes = FxHashMap::<Block, Region>::default();
    for cell in points.map(|point| lattice.clamped(lattice.cell_at(&point))) {
        let own = boxes
            .entry(lattice.block_of(cell))
            .or_insert(Region::of(cell));
        *own = own.union(Region::of(cell));
    }
    let own = Vec::from_iter(boxes.values().map(|cells| [cells.low, cells.high]));
    let all = comm.all_to_all(&vec![&own[..]; comm.size()]).concat();
    all.into_iter()
        .map(|[low, high]| Region { low, high })
        .collect()
}

/// The blocks that follow `present`, for fluid in these cells.
pub fn following(
    case: &Case,
    lattice: &Lattice,
    present: impl Iterator<Item = Block>,
    fluid: Vec<Region>,
) -> Blocks {
    let regions = fluid
        .into_iter()
        .chain(inlets(case, lattice, usize::MAX).into_iter().flatten());
    let needed = Blocks::from_iter(
        regions.flat_map(|cells| lattice.blocks_near(&cells, reach(case) + SLACK)),
    );
    let needed = around_zones(case, lattice, needed);
    let kept = Blocks::from_iter(present.chain(needed.iter().copied()));
    if kept.len() as f64 <= MAX_SURPLUS * needed.len() as f64 {
        kept
    } else {
        needed
    }
}
