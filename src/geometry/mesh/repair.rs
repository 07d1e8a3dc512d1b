//! Joins loose triangles along their edges, across the flaws that CAD programs leave.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;

use super::bins::{Bins, Grid};
use super::triangle::{Corners, bounds_of};
use crate::base::Vector;

/// The widest crack to mend, relative to the model's size: some roundings of a six-digit number.
const CRACK: f64 = 1e-5;

/// Disjoint sets of numbers, each named by its least member.
pub struct Sets(Vec<usize>);

impl Sets {
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    pub fn of(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.of(a), self.of(b));
        self.0[a.max(b)] = a.min(b);
    }
}

/// A triangle's use of an edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    /// In rising order.
    pub ends: [usize; 2],
    pub triangle: usize,
    /// Whether the triangle runs along it in that order.
    pub forward: bool,
}

pub struct Joined {
    pub points: Vec<Vector>,
    pub triangles: Vec<[usize; 3]>,
    /// Sorted.
    edges: Vec<Edge>,
}

impl Joined {
    /// Holes narrower than `hole` are closed.
    pub fn new(loose: &[Corners], hole: f64) -> Self {
        let (mut points, mut known) = (Vec::new(), HashMap::new());
        let mut number = |point: Vector| {
            let bits: [u64; 3] = point.map(|x| (x + 0.0).to_bits()).into();
            *known.entry(bits).or_insert_with(|| {
                points.push(point);
                points.len() - 1
            })
        };
        let triangles = loose
            .iter()
            .map(|corners| corners.map(&mut number))
            .collect();
        let [low, high] = bounds_of(&points);
        let crack = CRACK * (high - low).max();
        let mut joined = Self {
            points,
            triangles,
            edges: Vec::new(),
        };
        joined.list_edges();
        for mend in [Self::weld, Self::split] {
            if mend(&mut joined, crack) {
                joined.list_edges();
            }
        }
        if joined.close_holes(hole) {
            joined.list_edges();
        }
        joined
    }

    pub fn corners(&self, triangle: usize) -> Corners {
        self.triangles[triangle].map(|point| self.points[point])
    }

    /// The uses of each edge.
    pub fn fans(&self) -> impl Iterator<Item = &[Edge]> {
        self.edges.chunk_by(|a, b| a.ends == b.ends)
    }

    pub fn free_edges(&self) -> impl Iterator<Item = Edge> {
        self.fans().filter(|fan| fan.len() == 1).map(|fan| fan[0])
    }

    /// Also drops the triangles that have collapsed or are repeated.
    fn list_edges(&mut self) {
        let mut seen = HashSet::new();
        self.triangles.retain(|&(mut sorted)| {
            sorted.sort_unstable();
            sorted[0] != sorted[1] && sorted[1] != sorted[2] && seen.insert(sorted)
        });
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

    /// The ends of the free edges, and bins that list each within `reach` of it.
    fn free_points(&self, reach: f64) -> (Vec<usize>, Bins) {
        let mut free: Vec<_> = self.free_edges().flat_map(|edge| edge.ends).collect();
        free.sort_unstable();
        free.dedup();
        let grid = Grid::new(bounds_of(&self.points), 4 * free.len() + 1, 4.0 * reach);
        let around =
            |item: usize| Some([-reach, reach].map(|x| self.points[free[item]].add_scalar(x)));
        let bins = Bins::new(grid, free.len(), around, |_, _, _| true);
        (free, bins)
    }

    /// Merges the free points that rounding has parted.
    fn weld(&mut self, crack: f64) -> bool {
        let (free, bins) = self.free_points(crack);
        let (mut same, mut changed) = (Sets::new(self.points.len()), false);
        for &point in &free {
            let at = &self.points[point];
            for other in bins.near(at, at).map(|item| free[item]) {
                if other < point && (self.points[other] - at).norm() < crack {
                    same.join(point, other);
                    changed = true;
                }
            }
        }
        (self.triangles.iter_mut().flatten()).for_each(|point| *point = same.of(*point));
        changed
    }

    /// Splits each triangle that has another's corner on a free edge.
    fn split(&mut self, crack: f64) -> bool {
        let (free, bins) = self.free_points(crack);
        let mut stops: HashMap<[usize; 2], Vec<usize>> = HashMap::new();
        let mut broken = Vec::new();
        for edge in self.free_edges() {
            let [a, b] = edge.ends.map(|end| self.points[end]);
            let share =
                |point: &usize| (self.points[*point] - a).dot(&(b - a)) / (b - a).norm_squared();
            let is_on_edge = |point: &usize| {
                !self.triangles[edge.triangle].contains(point)
                    && (0.0..1.0).contains(&share(point))
                    && (a.lerp(&b, share(point)) - self.points[*point]).norm() < crack
            };
            let near = bins.near(&a.inf(&b), &a.sup(&b)).map(|item| free[item]);
            let mut found: Vec<_> = near.filter(is_on_edge).collect();
            found.sort_by(|p, q| share(p).total_cmp(&share(q)).then(p.cmp(q)));
            found.dedup();
            if !found.is_empty() {
                let [first, last] = edge.ends;
                stops.insert([last, first], found.iter().rev().copied().collect());
                stops.insert([first, last], found);
                broken.push(edge.triangle);
            }
        }
        broken.sort_unstable();
        broken.dedup();
        for &triangle in &broken {
            let [a, b, c] = self.triangles[triangle];
            let mut outline = vec![a];
            for ends in [[a, b], [b, c], [c, a]] {
                outline.extend(stops.get(&ends).into_iter().flatten().chain(&ends[1..]));
            }
            self.add_fan(outline.windows(2).map(|ends| [ends[0], ends[1]]).collect());
            self.triangles[triangle] = [a; 3];
        }
        !broken.is_empty()
    }

    fn close_holes(&mut self, widest: f64) -> bool {
        let mut rims = Sets::new(self.points.len());
        let mut free: Vec<_> = self.free_edges().collect();
        free.iter()
            .for_each(|edge| rims.join(edge.ends[0], edge.ends[1]));
        free.sort_by_cached_key(|edge| rims.of(edge.ends[0]));
        let before = self.triangles.len();
        for rim in free.chunk_by(|a, b| rims.of(a.ends[0]) == rims.of(b.ends[0])) {
            let ends = rim.iter().flat_map(|edge| edge.ends);
            let [low, high] = bounds_of(ends.map(|end| &self.points[end]));
            if (high - low).max() < widest {
                let against =
                    |&Edge {
                         ends: [a, b],
                         forward,
                         ..
                     }| if forward { [b, a] } else { [a, b] };
                self.add_fan(rim.iter().map(against).collect());
            }
        }
        self.triangles.len() > before
    }

    /// A triangle from each edge to the middle of them all.
    fn add_fan(&mut self, edges: Vec<[usize; 2]>) {
        let sum: Vector = edges.iter().flatten().map(|&end| self.points[end]).sum();
        self.points.push(sum / (2 * edges.len()) as f64);
        let middle = self.points.len() - 1;
        self.triangles
            .extend(edges.iter().map(|&[a, b]| [a, b, middle]));
    }
}
