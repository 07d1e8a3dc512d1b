//! Finds which triangles belong to closed surfaces, from how they join and nothing else.
//!
//! A closed surface has an even number of triangles at every edge, so the closed surfaces of a mesh
//! are the solutions of linear equations modulo two: its 2-cycles. Each bit of a triangle's label
//! says whether it belongs to one random cycle. A point lies within some closed surface if the
//! labels that a ray from it crosses do not cancel, and a triangle without a label is a sheet. No
//! angle is compared, so it does not matter how bodies touch or overlap.

use std::cmp::Ordering;

use super::repair::{Edge, IndexedMesh, UnionFind};

/// The sets of triangles that are joined through edges at which just two of them meet.
pub struct Patches {
    /// Each triangle's patch, named by its first triangle.
    pub of: Vec<usize>,
    /// Whether a triangle faces the other way than that first one.
    pub is_flipped: Vec<bool>,
    /// By patch: whether it is a closed surface by itself, with two sides.
    pub is_closed: Vec<bool>,
}

impl Patches {
    /// The triangles that `takes` refuses join nothing.
    pub fn new(mesh: &IndexedMesh, takes: impl Fn(usize) -> bool) -> Self {
        let count = mesh.triangles.len();
        // The front of triangle t is side 2 t, and its back is side 2 t + 1.
        let (mut sides, mut seams) = (UnionFind::new(2 * count), Vec::new());
        for uses in mesh.uses_by_edge() {
            let mut taken = uses.iter().filter(|edge| takes(edge.triangle));
            match (taken.next(), taken.next(), taken.next()) {
                (Some(a), Some(b), None) => {
                    let (front, next) = (
                        2 * a.triangle,
                        2 * b.triangle + usize::from(a.forward == b.forward),
                    );
                    sides.union(front, next);
                    sides.union(front ^ 1, next ^ 1);
                }
                _ => seams.push(uses),
            }
        }
        let fronts = Vec::from_iter((0..count).map(|t| sides.find(2 * t)));
        let mut patches = Self {
            of: fronts.iter().map(|side| side / 2).collect(),
            is_flipped: fronts.iter().map(|side| side % 2 == 1).collect(),
            is_closed: (0..count)
                .map(|t| fronts[t] != sides.find(2 * t + 1))
                .collect(),
        };
        for uses in seams {
            let turn = |edge: &Edge| {
                (
                    patches.of[edge.triangle],
                    edge.forward != patches.is_flipped[edge.triangle],
                )
            };
            let mut turns =
                Vec::from_iter(uses.iter().filter(|edge| takes(edge.triangle)).map(turn));
            turns.sort_unstable();
            for own in turns.chunk_by(|a, b| a.0 == b.0) {
                patches.is_closed[own[0].0] &=
                    2 * own.iter().filter(|turn| turn.1).count() == own.len();
            }
        }
        patches
    }
}

/// Each triangle's label, by Gaussian elimination over the patches.
pub fn labels(mesh: &IndexedMesh, patches: &Patches) -> Vec<u32> {
    // In a sweep through space, an equation is reduced only by its neighbours.
    let mut order = Vec::from_iter((0..patches.of.len()).filter(|&t| patches.of[t] == t));
    let centres = Vec::from_iter(
        (0..patches.of.len()).map(|t| mesh.corners(t).iter().sum::<crate::base::Vector>()),
    );
    order.sort_by(|&a, &b| {
        centres[a]
            .as_slice()
            .partial_cmp(centres[b].as_slice())
            .unwrap_or(Ordering::Equal)
    });
    let mut unknown_of = vec![0; patches.of.len()];
    (order.iter().enumerate()).for_each(|(unknown, &patch)| unknown_of[patch] = unknown);

    let equation = |uses: &[Edge]| {
        odd_ones(
            uses.iter()
                .map(|edge| unknown_of[patches.of[edge.triangle]])
                .collect(),
        )
    };
    let mut equations = Vec::from_iter(
        mesh.uses_by_edge()
            .filter(|uses| uses.len() != 2)
            .map(equation),
    );
    equations.sort_unstable_by(|a, b| (a.last(), a.len()).cmp(&(b.last(), b.len())).then(a.cmp(b)));
    equations.dedup();
    let mut solving = vec![Vec::new(); order.len()];
    for mut equation in equations {
        while let Some(&last) = equation.last() {
            if solving[last].is_empty() {
                solving[last] = equation;
                break;
            }
            equation = odd_ones([&equation[..], &solving[last]].concat());
        }
    }
    let mut values = Vec::<u32>::with_capacity(order.len());
    for (unknown, equation) in solving.iter().enumerate() {
        values.push(match equation.split_last() {
            Some((_, others)) => others.iter().fold(0, |sum, &other| sum ^ values[other]),
            None => scrambled(unknown),
        });
    }
    patches
        .of
        .iter()
        .map(|&patch| values[unknown_of[patch]])
        .collect()
}

/// The members that occur an odd number of times, in order.
fn odd_ones(mut members: Vec<usize>) -> Vec<usize> {
    members.sort();
    let runs = members.chunk_by(|a, b| a == b);
    runs.filter(|run| run.len() % 2 == 1)
        .map(|run| run[0])
        .collect()
}

/// SplitMix64's output (Steele, Lea and Flood 2014), whose bits have no linear relation.
fn scrambled(index: usize) -> u32 {
    let mut bits = (index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((bits >> 32) as u32).max(1)
}
