//! Domain decomposition by recursive coordinate bisection, which gives each rank a box of cells
//! with the same number of elements.

use super::{CellGrid, Comm};
use crate::base::{Cell, Region};
use crate::device::Plain;

/// The cost of sending an element to a neighbour, relative to that of computing it.
const HALO_COST: f64 = 0.1;

/// Each rank's region. Together they tile the grid.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Partition(pub Vec<Region>);

impl Partition {
    /// `elements` are the cells of this rank's elements, wherever those lie. The result depends on
    /// counts alone, so a run is reproducible.
    pub fn balanced(comm: Comm, grid: &CellGrid, elements: &[Cell]) -> Self {
        Self::weighted(comm, grid, elements, |_| 1)
    }

    /// The same, where `work` gives the cost of each element by its index.
    pub fn weighted(
        comm: Comm,
        grid: &CellGrid,
        elements: &[Cell],
        work: impl Fn(usize) -> u32,
    ) -> Self {
        Self::bisect(comm.size(), grid, elements, work, |counts| comm.sum(counts))
    }

    /// The same regions, in cells that are cut into `ratio` along each of the first axes.
    pub fn subdivided(&self, ratio: i32, dimensions: usize) -> Self {
        let scaled = |cell: Cell| {
            std::array::from_fn(|axis| cell[axis] * if axis < dimensions { ratio } else { 1 })
        };
        Self(
            self.0
                .iter()
                .map(|region| Region {
                    low: scaled(region.low),
                    high: scaled(region.high),
                })
                .collect(),
        )
    }

    fn bisect(
        ranks: usize,
        grid: &CellGrid,
        elements: &[Cell],
        work: impl Fn(usize) -> u32,
        sum: impl Fn(&mut [f64]),
    ) -> Self {
        // Each group is a range of ranks and the region that is still to be divided among them.
        let mut groups = vec![(
            0..ranks,
            Region {
                low: [0; 3],
                high: grid.count,
            },
        )];
        let mut group_of = vec![0_u32; elements.len()];
        let axis_start =
            [0, grid.count[0], grid.count[0] + grid.count[1]].map(|start| start as usize);
        let stride = axis_start[2] + grid.count[2] as usize;
        while groups.len() < ranks {
            let mut histograms = vec![0.0; groups.len() * stride];
            for (index, (cell, &group)) in elements.iter().zip(&group_of).enumerate() {
                for axis in 0..3 {
                    histograms[group as usize * stride + axis_start[axis] + cell[axis] as usize] +=
                        f64::from(work(index));
                }
            }
            sum(&mut histograms);

            let (mut halves, mut first_half) = (Vec::new(), Vec::new());
            for ((ranks, region), histograms) in groups.into_iter().zip(histograms.chunks(stride)) {
                first_half.push(halves.len());
                if ranks.len() == 1 {
                    halves.push((ranks, region));
                    continue;
                }
                let middle = ranks.start + ranks.len() / 2;
                let shares = [middle - ranks.start, ranks.end - middle].map(|ranks| ranks as f64);
                let cuts = (0..3).map(|axis| {
                    let cells = region.along(axis);
                    let counts =
                        &histograms[axis_start[axis]..][cells.start as usize..cells.end as usize];
                    let (cost, cut) = best_cut(counts, shares, grid.halo[axis] as usize);
                    (cost, axis, cells.start + cut as i32)
                });
                let (_, axis, cut) = cuts.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
                let (mut lower, mut upper) = (region, region);
                (lower.high[axis], upper.low[axis]) = (cut, cut);
                halves.extend([(ranks.start..middle, lower), (middle..ranks.end, upper)]);
            }
            for (cell, group) in elements.iter().zip(&mut group_of) {
                let first = first_half[*group as usize];
                *group = first as u32 + u32::from(!halves[first].1.contains(*cell));
            }
            groups = halves;
        }
        Self(groups.into_iter().map(|(_, region)| region).collect())
    }

    /// The ranks whose regions come within the halo of `rank`'s.
    pub fn peers(&self, grid: &CellGrid, rank: usize) -> Vec<usize> {
        let borders =
            |other: &usize| *other != rank && grid.has_border(&self.0[rank], &self.0[*other]);
        (0..self.0.len()).filter(borders).collect()
    }

    /// The rank whose region holds a cell.
    pub fn owner(&self, cell: Cell) -> usize {
        let found = self.0.iter().position(|region| region.contains(cell));
        found.unwrap_or_default()
    }

    /// Sends elements to their owners, and returns those received, in the order of the ranks.
    pub fn distribute<T: Plain>(&self, comm: Comm, elements: Vec<T>, cells: &[Cell]) -> Vec<T> {
        if comm.size() == 1 {
            return elements;
        }
        let mut lists = vec![Vec::new(); comm.size()];
        let mut owner = 0;
        for (element, &cell) in elements.into_iter().zip(cells) {
            // Neighbours in the list are mostly neighbours in space.
            if !self.0[owner].contains(cell) {
                owner = self.owner(cell);
            }
            lists[owner].push(element);
        }
        comm.all_to_all(&lists.iter().map(Vec::as_slice).collect::<Vec<_>>())
            .concat()
    }
}

/// Finds the cut that best balances the load per rank. Returns that load plus the cost of the cut's
/// halo, and the cut.
fn best_cut(counts: &[f64], shares: [f64; 2], halo: usize) -> (f64, usize) {
    let total: f64 = counts.iter().sum();
    let (mut below, mut best) = (0.0, (total / shares[1], 0));
    for (cell, count) in counts.iter().enumerate() {
        below += count;
        let load = (below / shares[0]).max((total - below) / shares[1]);
        if load < best.0 {
            best = (load, cell + 1);
        }
    }
    let (load, cut) = best;
    let band: f64 = counts[cut.saturating_sub(halo)..(cut + halo).min(counts.len())]
        .iter()
        .sum();
    (load + HALO_COST * band / (shares[0] + shares[1]), cut)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const GRID: CellGrid = CellGrid {
        count: [200, 60, 7],
        periodic: [true, false, false],
        halo: [3, 2, 2],
    };

    fn cells() -> impl Iterator<Item = Cell> {
        (0..7).flat_map(|z| (0..60).flat_map(move |y| (0..200).map(move |x| [x, y, z])))
    }

    #[test]
    fn regions_tile_the_grid_and_share_a_wedge_evenly() {
        let wedge: Vec<_> = cells().filter(|[x, y, _]| x + 2 * y < 110).collect();
        for ranks in [1, 2, 3, 5, 8] {
            let Partition(regions) = Partition::bisect(ranks, &GRID, &wedge, |_| 1, |_| ());
            assert_eq!(regions.len(), ranks);
            assert!(cells().all(|cell| {
                regions
                    .iter()
                    .filter(|region| region.contains(cell))
                    .count()
                    == 1
            }));
            for region in regions {
                let load = wedge.iter().filter(|&&cell| region.contains(cell)).count();
                assert!(
                    (load * ranks) as f64 <= 1.05 * wedge.len() as f64,
                    "{ranks}: {region:?}"
                );
            }
        }
    }

    #[test]
    fn borders_hold_exactly_the_cells_in_reach_across_periodic_sides() {
        let partition = Partition::bisect(4, &GRID, &cells().collect::<Vec<_>>(), |_| 1, |_| ());
        assert_eq!(partition.peers(&GRID, 0), [1, 3]);
        let (first, last) = (partition.0[0], partition.0[3]);
        let border = GRID.border(&first, &last);
        assert_eq!(border.len(), 60 * 7);
        assert!(
            border
                .iter()
                .all(|&(cell, length)| cell[0] == 0 && length == 3)
        );
        assert_eq!(GRID.window(&first).along(0), 0..200);
        assert_eq!(GRID.window(&partition.0[1]).along(0), 47..103);
    }

    #[test]
    fn ranks_beyond_the_elements_are_left_empty() {
        let partition = Partition::bisect(4, &GRID, &[[5, 5, 5]], |_| 1, |_| ());
        assert_eq!(
            partition.0.iter().map(Region::len).sum::<usize>(),
            200 * 60 * 7
        );
    }

    fn grids_with_elements() -> impl Strategy<Value = (CellGrid, Vec<Cell>)> {
        let shapes = (
            [1..12, 1..12, 1..12],
            any::<[bool; 3]>(),
            [1..3, 1..3, 1..3],
        );
        shapes.prop_flat_map(|(count, periodic, halo)| {
            let elements = prop::collection::vec(count.map(|cells| 0..cells), 0..200);
            (
                Just(CellGrid {
                    count,
                    periodic,
                    halo,
                }),
                elements,
            )
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 60,
            rng_seed: RngSeed::Fixed(0),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn each_cell_has_one_owner_and_the_owners_of_adjacent_cells_are_peers(
            (grid, elements) in grids_with_elements(),
            ranks in 1_usize..9,
        ) {
            let partition = Partition::bisect(ranks, &grid, &elements, |_| 1, |_| ());
            let peers = Vec::from_iter((0..ranks).map(|rank| partition.peers(&grid, rank)));
            let whole = Region { low: [0; 3], high: grid.count };
            for cell in whole.cells() {
                let owner = partition.owner(cell);
                let holders = (0..ranks).filter(|&rank| partition.0[rank].contains(cell));
                prop_assert!(holders.eq([owner]));
                for axis in 0..3 {
                    let mut next = cell;
                    next[axis] = (cell[axis] + 1) % grid.count[axis];
                    let other = partition.owner(next);
                    if other != owner && (next[axis] > 0 || grid.periodic[axis]) {
                        prop_assert!(peers[owner].contains(&other));
                        prop_assert!(peers[other].contains(&owner));
                    }
                }
            }
        }
    }
}
