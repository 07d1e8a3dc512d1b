//! Connected-component labelling of the pore space, across ranks. Cells connect through their
//! faces.

use std::collections::BTreeSet;

use super::map::wrapped;
use super::numbering::OwnCells;
use crate::base::Cell;
use crate::case::{Case, Condition};
use crate::geometry::Lattice;
use crate::parallel::{Comm, Partition};
use crate::solver::Porosity;

/// Union-find, in which each set's root is its lowest member.
struct UnionFind(Vec<u32>);

impl UnionFind {
    fn new(members: usize) -> Self {
        Self((0..members as u32).collect())
    }

    fn root(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    fn union(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }

    /// Each member's set, counted from zero, and how many there are.
    fn numbered(self) -> (Vec<u32>, usize) {
        let (mut numbers, mut count) = (self.0, 0);
        for member in 0..numbers.len() {
            let parent = numbers[member] as usize;
            numbers[member] = if parent == member {
                count
            } else {
                numbers[parent]
            };
            count += u32::from(parent == member);
        }
        (numbers, count as usize)
    }
}

/// Each own cell's component within this rank's region, and the number of components.
fn local_components(own: &OwnCells, lattice: &Lattice) -> (Vec<u32>, usize) {
    let mut sets = UnionFind::new(own.len());
    for axis in lattice.axes() {
        for (index, next) in own.pairs_along(axis) {
            sets.union(index, next);
        }
    }
    sets.numbered()
}

/// Two bits for each axis, the lower side's first.
fn sides_touched(lattice: &Lattice, cell: Cell) -> u64 {
    let of_axis = |axis: usize| {
        let (lower, upper) = (cell[axis] == 0, cell[axis] == lattice.counts[axis] - 1);
        (u64::from(lower) | u64::from(upper) << 1) << (2 * axis)
    };
    lattice.axes().map(of_axis).sum()
}

fn from_all_ranks(comm: Comm, own: &[[u64; 3]]) -> Vec<[u64; 3]> {
    comm.all_to_all(&vec![own; comm.size()]).concat()
}

/// Pairs of components that touch across the faces of regions, each with a 1 if that is a periodic
/// side.
fn find_contacts(
    (own, lattice, partition): (&OwnCells, &Lattice, &Partition),
    comm: Comm,
    component_of: impl Fn(usize) -> u64,
) -> Vec<[u64; 3]> {
    let (mut targets, mut senders) = (Vec::new(), Vec::new());
    for (index, cell) in own.iter().enumerate() {
        for axis in lattice
            .axes()
            .filter(|&a| cell[a] + 1 == own.region.high[a])
        {
            let (mut next, wraps) = (cell, cell[axis] + 1 == lattice.counts[axis]);
            next[axis] += 1;
            if !wraps || lattice.periodic[axis] {
                targets.push(wrapped(lattice, next));
                senders.push([component_of(index), wraps.into()]);
            }
        }
    }
    let senders = partition.distribute(comm, senders, &targets);
    let targets = partition.distribute(comm, targets.clone(), &targets);
    let contact = |(cell, [component, wraps]): (Cell, [u64; 2])| {
        Some([component, component_of(own.find(cell)?), wraps])
    };
    let contacts = BTreeSet::from_iter(targets.into_iter().zip(senders).filter_map(contact));
    from_all_ranks(comm, &Vec::from_iter(contacts))
}

/// Whether flow can reach a pore that touches these sides.
fn is_reached(case: &Case, sides: u64) -> bool {
    let spans = |axis: usize| sides >> (2 * axis) & 3 == 3;
    if let Some(protocol) = &case.protocol {
        return spans(protocol.axis);
    }
    let open = (case.boundaries.iter()).filter(|b| matches!(b.condition, Condition::Open { .. }));
    (open.filter_map(|open| open.side))
        .any(|side| sides >> (2 * side.axis + usize::from(side.upper)) & 1 == 1)
        || (0..3).any(|axis| case.domain.periodic[axis] && spans(axis))
}

pub struct Pores {
    /// Whether each own cell belongs to a pore that flow can reach.
    pub connected: Vec<bool>,
    pub porosity: Porosity,
}

/// The flow axis, and the layers of cells along it that are not a protocol's reservoirs.
pub fn core_layers(case: &Case, lattice: &Lattice) -> (usize, std::ops::Range<i32>) {
    match &case.protocol {
        Some(protocol) if !protocol.mirrored => {
            let start = case.domain.min[protocol.axis];
            let layer = |end: f64| ((end - start) / case.solver.spacing).round() as i32;
            (
                protocol.axis,
                layer(protocol.ends[0])..layer(protocol.ends[1]),
            )
        }
        Some(protocol) => (protocol.axis, 0..lattice.counts[protocol.axis]),
        None => (0, 0..lattice.counts[0]),
    }
}

impl Pores {
    /// In a closed case, the largest pore counts as the connected one. All ranks call this.
    pub fn find(case: &Case, mesh: (&OwnCells, &Lattice, &Partition), comm: Comm) -> Self {
        let (own, lattice, _) = mesh;
        let (labels, count) = local_components(own, lattice);
        let first: u64 = comm.all_gather(count as u64)[..comm.rank()].iter().sum();
        let (axis, layers) = core_layers(case, lattice);
        // For each component: its number of cells in the core, and the sides that it touches.
        let mut properties = vec![[0; 3]; count];
        for (cell, &label) in own.iter().zip(&labels) {
            properties[label as usize][0] += u64::from(layers.contains(&cell[axis]));
            properties[label as usize][1] |= sides_touched(lattice, cell);
        }
        let properties = from_all_ranks(comm, &properties);
        let contacts = find_contacts(mesh, comm, |index| first + u64::from(labels[index]));

        // A pore that merely straddles a periodic side touches both, so those contacts come last.
        let mut sets = UnionFind::new(properties.len());
        let union = |sets: &mut UnionFind, wraps: u64| {
            for contact in contacts.iter().filter(|contact| contact[2] == wraps) {
                sets.union(contact[0] as usize, contact[1] as usize);
            }
        };
        union(&mut sets, 0);
        let mut sides = vec![0; properties.len()];
        for (component, properties) in properties.iter().enumerate() {
            sides[sets.root(component)] |= properties[1];
        }
        union(&mut sets, 1);
        let (pore_of, count) = sets.numbered();
        let (mut cells, mut reached) = (vec![0; count], vec![false; count]);
        for (component, &pore) in pore_of.iter().enumerate() {
            cells[pore as usize] += properties[component][0];
            reached[pore as usize] |= is_reached(case, sides[component]);
        }
        if case.protocol.is_none()
            && !reached.contains(&true)
            && let Some(largest) = (0..count).max_by_key(|&pore| cells[pore])
        {
            reached[largest] = true;
        }

        let volume = (lattice.len() / lattice.counts[axis] as usize * layers.len()) as f64;
        let kept = (0..count).filter(|&pore| reached[pore]);
        let is_connected =
            |&label: &u32| reached[pore_of[first as usize + label as usize] as usize];
        Self {
            connected: labels.iter().map(is_connected).collect(),
            porosity: Porosity {
                total: cells.iter().sum::<u64>() as f64 / volume,
                connected: kept.clone().map(|pore| cells[pore]).sum::<u64>() as f64 / volume,
                isolated_pores: count - kept.count(),
            },
        }
    }
}
