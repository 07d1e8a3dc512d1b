//! Joins a triangle soup along its edges, and mends the cracks, T-junctions and holes that CAD
//! programs leave.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use rayon::prelude::*;

use super::triangle::{Corners, bounds_of};
use crate::base::Vector;
use crate::geometry::bins::{BinGrid, Bins};

/// The widest crack to weld, relative to the model's size. It is a few roundings of a six-digit
/// number.
const WELD_TOLERANCE: f64 = 1e-5;

/// Disjoint sets of numbers, each named by its least member.
pub struct UnionFind(Vec<usize>);

impl UnionFind {
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub fn union(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b);
    }
}

/// A triangle's use of an edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    /// The vertices at its ends, in rising order.
    pub ends: [usize; 2],
    pub triangle: usize,
    /// Whether the triangle runs along it in that order.
    pub forward: bool,
}

pub struct IndexedMesh {
    pub points: Vec<Vector>,
    pub triangles: Vec<[usize; 3]>,
    /// How often the soup has each triangle, less how often it has it facing the other way.
    pub multiplicities: Vec<i32>,
    /// These are sorted, so that the uses of one edge are adjacent.
    edges: Vec<Edge>,
}

impl IndexedMesh {
    /// Holes narrower than `hole` are closed.
    pub fn new(soup: &[Corners], hole: f64) -> Self {
        let (mut points, mut known) = (Vec::new(), HashMap::new());
        let mut number = |point: Vector| {
            let bits: [u64; 3] = point.map(|x| (x + 0.0).to_bits()).into();
            *known.entry(bits).or_insert_with(|| {
                points.push(point);
                points.len() - 1
            })
        };
        let triangles = soup
            .iter()
            .map(|corners| corners.map(&mut number))
            .collect();
        let [low, high] = bounds_of(&points);
        let crack = WELD_TOLERANCE * (high - low).max();
        let mut mesh = Self {
            points,
            triangles,
            multiplicities: vec![1; soup.len()],
            edges: Vec::new(),
        };
        mesh.list_edges();
        for mend in [Self::weld, Self::split_t_junctions] {
            if mend(&mut mesh, crack) {
                mesh.list_edges();
            }
        }
        if mesh.close_holes(hole) {
            mesh.list_edges();
        }
        mesh
    }

    pub fn corners(&self, triangle: usize) -> Corners {
        self.triangles[triangle].map(|point| self.points[point])
    }

    /// The uses of each edge.
    pub fn uses_by_edge(&self) -> impl Iterator<Item = &[Edge]> {
        self.edges.chunk_by(|a, b| a.ends == b.ends)
    }

    pub fn free_edges(&self) -> impl Iterator<Item = Edge> {
        self.uses_by_edge()
            .filter(|uses| uses.len() == 1)
            .map(|uses| uses[0])
    }

    /// The uses of the edges at which some surface may end, although other bodies touch it there.
    fn odd_edges(&self) -> impl Iterator<Item = &[Edge]> {
        self.uses_by_edge().filter(|uses| uses.len() % 2 == 1)
    }

    /// Rebuilds the list of edges, drops the triangles that have collapsed, and merges those that
    /// are repeated.
    fn list_edges(&mut self) {
        let all = std::mem::take(&mut self.triangles).into_iter();
        let mut seen = HashMap::with_capacity(all.len());
        let rises = |[a, b, c]: [usize; 3]| (a < b) ^ (b < c) ^ (c < a);
        for (corners, times) in all.zip(std::mem::take(&mut self.multiplicities)) {
            let mut sorted = corners;
            sorted.sort_unstable();
            match seen.entry(sorted) {
                _ if sorted[0] == sorted[1] || sorted[1] == sorted[2] => {}
                Entry::Vacant(place) => {
                    place.insert(self.triangles.len());
                    self.triangles.push(corners);
                    self.multiplicities.push(times);
                }
                Entry::Occupied(first) => {
                    let agrees = rises(corners) == rises(self.triangles[*first.get()]);
                    self.multiplicities[*first.get()] += if agrees { times } else { -times };
                }
            }
        }
        let edges_of = |(triangle, &[a, b, c]): (usize, &[usize; 3])| {
            [(a, b), (b, c), (c, a)].map(|(from, to)| Edge {
                ends: [from.min(to), from.max(to)],
                triangle,
                forward: from < to,
            })
        };
        self.edges = self
            .triangles
            .iter()
            .enumerate()
            .flat_map(edges_of)
            .collect();
        self.edges.par_sort_unstable();
    }

    /// The ends of the odd edges, and bins that list each within `reach` of it.
    fn free_points(&self, reach: f64) -> (Vec<usize>, Bins) {
        let mut free: Vec<_> = self.odd_edges().flat_map(|uses| uses[0].ends).collect();
        free.sort_unstable();
        free.dedup();
        let grid = BinGrid::new(bounds_of(&self.points), 4 * free.len() + 1, 4.0 * reach);
        let around =
            |item: usize| Some([-reach, reach].map(|x| self.points[free[item]].add_scalar(x)));
        let bins = Bins::new(grid, free.len(), around, |_, _, _| true);
        (free, bins)
    }

    /// Merges the vertices of odd edges that differ only by rounding.
    fn weld(&mut self, crack: f64) -> bool {
        let (free, bins) = self.free_points(crack);
        let (mut same, mut changed) = (UnionFind::new(self.points.len()), false);
        for &point in &free {
            let at = &self.points[point];
            for other in bins.near(at, at).map(|item| free[item]) {
                if other < point && (self.points[other] - at).norm() < crack {
                    same.union(point, other);
                    changed = true;
                }
            }
        }
        (self.triangles.iter_mut().flatten()).for_each(|point| *point = same.find(*point));
        changed
    }

    /// Splits each triangle that has another's corner on an odd edge.
    fn split_t_junctions(&mut self, crack: f64) -> bool {
        let (free, bins) = self.free_points(crack);
        let mut inserted: HashMap<[usize; 2], Vec<usize>> = HashMap::new();
        let mut broken = Vec::new();
        for uses in self.odd_edges() {
            let edge = uses[0];
            let [a, b] = edge.ends.map(|end| self.points[end]);
            let fraction =
                |point: &usize| (self.points[*point] - a).dot(&(b - a)) / (b - a).norm_squared();
            let is_on_edge = |point: &usize| {
                !uses
                    .iter()
                    .any(|own| self.triangles[own.triangle].contains(point))
                    && (0.0..1.0).contains(&fraction(point))
                    && (a.lerp(&b, fraction(point)) - self.points[*point]).norm() < crack
            };
            let near = bins.near(&a.inf(&b), &a.sup(&b)).map(|item| free[item]);
            let mut found: Vec<_> = near.filter(is_on_edge).collect();
            found.sort_by(|p, q| fraction(p).total_cmp(&fraction(q)).then(p.cmp(q)));
            found.dedup();
            if !found.is_empty() {
                let [first, last] = edge.ends;
                inserted.insert([last, first], found.iter().rev().copied().collect());
                inserted.insert([first, last], found);
                broken.extend(uses.iter().map(|own| own.triangle));
            }
        }
        broken.sort_unstable();
        broken.dedup();
        for &triangle in &broken {
            let [a, b, c] = self.triangles[triangle];
            let mut outline = vec![a];
            for ends in [[a, b], [b, c], [c, a]] {
                outline.extend(inserted.get(&ends).into_iter().flatten().chain(&ends[1..]));
            }
            self.add_fan(
                outline.windows(2).map(|ends| [ends[0], ends[1]]).collect(),
                self.multiplicities[triangle],
            );
            self.triangles[triangle] = [a; 3];
        }
        !broken.is_empty()
    }

    fn close_holes(&mut self, widest: f64) -> bool {
        let mut loops = UnionFind::new(self.points.len());
        let mut free: Vec<_> = self.free_edges().collect();
        free.iter()
            .for_each(|edge| loops.union(edge.ends[0], edge.ends[1]));
        free.sort_by_cached_key(|edge| loops.find(edge.ends[0]));
        let before = self.triangles.len();
        for hole_edges in free.chunk_by(|a, b| loops.find(a.ends[0]) == loops.find(b.ends[0])) {
            let ends = hole_edges.iter().flat_map(|edge| edge.ends);
            let [low, high] = bounds_of(ends.map(|end| &self.points[end]));
            if (high - low).max() < widest {
                let against =
                    |&Edge {
                         ends: [a, b],
                         forward,
                         ..
                     }| if forward { [b, a] } else { [a, b] };
                self.add_fan(hole_edges.iter().map(against).collect(), 1);
            }
        }
        self.triangles.len() > before
    }

    /// Adds a triangle from each edge to the centroid of them all.
    fn add_fan(&mut self, edges: Vec<[usize; 2]>, multiplicity: i32) {
        let sum: Vector = edges.iter().flatten().map(|&end| self.points[end]).sum();
        self.points.push(sum / (2 * edges.len()) as f64);
        let middle = self.points.len() - 1;
        self.triangles
            .extend(edges.iter().map(|&[a, b]| [a, b, middle]));
        self.multiplicities
            .resize(self.triangles.len(), multiplicity);
    }
}
