//! Connected-component labelling across ranks. Cells connect through their faces.

use std::collections::BTreeSet;

use super::map::wrapped;
use super::numbering::OwnCells;
use crate::base::Cell;
use crate::geometry::Lattice;
use crate::parallel::{Comm, Partition};

/// Some of a rank's cells, and where they lie.
pub type Mesh<'a> = (&'a OwnCells, &'a Lattice, &'a Partition);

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
    (own, lattice, partition): Mesh,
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

/// The sides of the lattice that a component touches, without crossing a periodic one.
#[derive(Clone, Copy)]
pub struct Sides(u64);

impl Sides {
    pub fn touches(self, axis: usize, upper: bool) -> bool {
        self.0 >> (2 * axis + usize::from(upper)) & 1 == 1
    }

    pub fn spans(self, axis: usize) -> bool {
        self.touches(axis, false) && self.touches(axis, true)
    }
}

pub struct Components {
    /// Each cell's component.
    pub labels: Vec<u32>,
    /// For each component of any rank, the number of its cells that count.
    pub sizes: Vec<u64>,
    /// For each component, whether the sides that it touches are the wanted ones.
    pub is_wanted: Vec<bool>,
}

impl Components {
    /// All ranks call this.
    pub fn find(
        mesh: Mesh,
        comm: Comm,
        counts: impl Fn(Cell) -> bool,
        wanted: impl Fn(Sides) -> bool,
    ) -> Self {
        let (own, lattice, _) = mesh;
        let (mut labels, count) = local_components(own, lattice);
        let first: u64 = comm.all_gather(count as u64)[..comm.rank()].iter().sum();
        // For each local component: its size, and the sides that it touches.
        let mut properties = vec![[0; 3]; count];
        for (cell, &label) in own.iter().zip(&labels) {
            properties[label as usize][0] += u64::from(counts(cell));
            properties[label as usize][1] |= sides_touched(lattice, cell);
        }
        let properties = from_all_ranks(comm, &properties);
        let contacts = find_contacts(mesh, comm, |index| first + u64::from(labels[index]));

        // One that merely straddles a periodic side touches both, so those contacts come last.
        let mut sets = UnionFind::new(properties.len());
        let union = |sets: &mut UnionFind, wraps: u64| {
            for contact in contacts.iter().filter(|contact| contact[2] == wraps) {
                sets.union(contact[0] as usize, contact[1] as usize);
            }
        };
        union(&mut sets, 0);
        let mut sides = vec![0; properties.len()];
        for (part, properties) in properties.iter().enumerate() {
            sides[sets.root(part)] |= properties[1];
        }
        union(&mut sets, 1);
        let (whole_of, count) = sets.numbered();
        let (mut sizes, mut is_wanted) = (vec![0; count], vec![false; count]);
        for (part, &whole) in whole_of.iter().enumerate() {
            sizes[whole as usize] += properties[part][0];
            is_wanted[whole as usize] |= wanted(Sides(sides[part]));
        }
        for label in &mut labels {
            *label = whole_of[first as usize + *label as usize];
        }
        Self {
            labels,
            sizes,
            is_wanted,
        }
    }

    /// Whether each cell belongs to a wanted component.
    pub fn wanted_cells(&self) -> impl Iterator<Item = bool> {
        (self.labels.iter()).map(|&label| self.is_wanted[label as usize])
    }
}

/// For each of the mesh's cells, whether it is a member, and its body of members touches the wanted
/// sides. All ranks call this.
pub fn connected_members(
    (own, lattice, partition): Mesh,
    comm: Comm,
    is_member: impl Fn(usize) -> bool,
    wanted: impl Fn(Sides) -> bool,
) -> Vec<bool> {
    let members = own.subset(&is_member);
    let components = Components::find((&members, lattice, partition), comm, |_| true, wanted);
    let mut found = components.wanted_cells();
    let is_connected = |index| is_member(index) && found.next() == Some(true);
    (0..own.len()).map(is_connected).collect()
}
