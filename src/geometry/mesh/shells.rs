//! Tells the closed bodies of a model from its sheets, whichever way its triangles face.
//!
//! A closed patch is turned to face outward. Bodies that share faces keep the file's orientation
//! where that is consistent, since it also tells a void between them; otherwise their labels stand
//! in for it.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use super::cycles::{Patches, labels};
use super::interior::Interior;
use super::repair::{Edge, IndexedMesh, UnionFind};
use super::triangle::{Corners, Triangle, bounds_of};
use crate::base::Vector;

/// A closed surface that is thinner than this, relative to its size, is a sheet with two sides.
const MIN_THICKNESS: f64 = 1e-9;
/// How many of a shell's triangles show whether it lies within another.
const NESTING_SAMPLES: usize = 256;

/// One closed surface, or several that share faces. Those without labels face outward.
struct Shell {
    triangles: Vec<Triangle>,
    bounds: [Vector; 2],
    /// Whether it faces outward in the file, if three quarters of it agree.
    outward: Option<bool>,
    interior: OnceCell<Interior>,
}

impl Shell {
    fn new(triangles: Vec<Triangle>, outward: Option<bool>) -> Self {
        Self {
            bounds: bounds_of(triangles.iter().flat_map(|triangle| &triangle.corners)),
            triangles,
            outward,
            interior: OnceCell::new(),
        }
    }

    /// From triangles that face one way, each with whether the file has it so.
    fn oriented(faces: impl Iterator<Item = (Corners, bool)>) -> Self {
        let (mut triangles, mut area, mut agreement) = (Vec::new(), 0.0, 0.0);
        for (triangle, agrees) in
            faces.filter_map(|(corners, agrees)| Some((Triangle::new(corners, true)?, agrees)))
        {
            area += triangle.area();
            agreement += if agrees {
                triangle.area()
            } else {
                -triangle.area()
            };
            triangles.push(triangle);
        }
        let origin = triangles
            .first()
            .map_or(Vector::zeros(), |first| first.corners[0]);
        let volume: f64 = triangles
            .iter()
            .map(|own| -own.area() * own.signed_distance(&origin) / 3.0)
            .sum();
        if volume < 0.0 {
            triangles.iter_mut().for_each(Triangle::flip);
        }
        let is_flat = volume.abs() <= MIN_THICKNESS * area * area.sqrt();
        triangles
            .iter_mut()
            .for_each(|triangle| triangle.bounds_body = !is_flat);
        let is_clear = agreement.abs() > area / 2.0;
        Self::new(
            triangles,
            is_clear.then_some((agreement > 0.0) == (volume > 0.0)),
        )
    }

    fn is_labelled(&self) -> bool {
        self.triangles[0].label != 0
    }

    fn surrounds(&self, other: &Self) -> bool {
        let ([low, high], [min, max]) = (self.bounds, other.bounds);
        let holds = |point: Vector| {
            let interior = self
                .interior
                .get_or_init(|| Interior::everywhere(&self.triangles));
            interior.winding_number(&self.triangles, &point) != 0
        };
        let sampled = other
            .triangles
            .iter()
            .step_by(other.triangles.len().div_ceil(NESTING_SAMPLES));
        low < min && max < high && sampled.flat_map(Triangle::sample_points).all(holds)
    }
}

pub struct MeshSurface {
    pub triangles: Vec<Triangle>,
    /// Whether the solid is what lies outside its outermost shells.
    pub container: bool,
    /// The middle of an edge that only one triangle has.
    pub opening: Option<Vector>,
}

impl MeshSurface {
    /// Holes narrower than `hole` are closed.
    pub fn new(soup: &[Corners], hole: f64, container: bool) -> Self {
        let mesh = IndexedMesh::new(soup, hole);
        let (mut shells, mut triangles) = classify(&mesh, container);
        shells.retain(|shell| !shell.triangles.is_empty());
        let size = |shell: &Shell| (shell.bounds[1] - shell.bounds[0]).sum();
        shells.sort_by(|a, b| size(b).total_cmp(&size(a)));
        let hollow = find_cavities(&shells, container);
        for (shell, is_cavity) in shells.into_iter().zip(hollow) {
            triangles.extend(shell.triangles.into_iter().map(|mut triangle| {
                if is_cavity {
                    triangle.flip();
                    triangle.label <<= 32;
                }
                triangle
            }));
        }
        let middle = |edge: Edge| edge.ends.iter().map(|&end| mesh.points[end] / 2.0).sum();
        Self {
            triangles,
            container,
            opening: mesh.free_edges().next().map(middle),
        }
    }

    /// For triangles that are known to be closed and to face outward.
    pub fn of_body(soup: &[Corners]) -> Self {
        Self {
            triangles: soup
                .iter()
                .filter_map(|&corners| Triangle::new(corners, true))
                .collect(),
            container: false,
            opening: None,
        }
    }

    /// What the plane z = 0 cuts.
    pub fn section(self) -> Self {
        let cut = self.triangles.iter().filter_map(Triangle::section);
        Self {
            triangles: cut.flatten().collect(),
            ..self
        }
    }
}

/// The shells and the sheets.
fn classify(mesh: &IndexedMesh, container: bool) -> (Vec<Shell>, Vec<Triangle>) {
    let mut patches = Patches::new(mesh, |_| true);
    let (labels, count) = (labels(mesh, &patches), mesh.triangles.len());
    let sheets = (0..count).filter(|&t| labels[t] == 0);
    let sheets = Vec::from_iter(sheets.filter_map(|t| Triangle::new(mesh.corners(t), false)));
    if labels.contains(&0) {
        patches = Patches::new(mesh, |t| labels[t] != 0);
    }

    // Patches that are closed only together are grouped by the edges that they share.
    let is_shared = |t: usize| labels[t] != 0 && !patches.is_closed[patches.of[t]];
    let (mut groups, mut unbalanced) = (UnionFind::new(count), Vec::new());
    for uses in mesh.uses_by_edge() {
        let mut shared = uses
            .iter()
            .filter(|edge| is_shared(edge.triangle))
            .peekable();
        let Some(first) = shared.peek().map(|edge| edge.triangle) else {
            continue;
        };
        let mut balance = 0;
        for edge in shared {
            groups.union(first, edge.triangle);
            balance += if edge.forward { 1 } else { -1 } * mesh.multiplicities[edge.triangle];
        }
        unbalanced.extend((balance != 0).then_some(first));
    }
    let mut is_balanced = vec![!container; count];
    unbalanced
        .into_iter()
        .for_each(|t| is_balanced[groups.find(t)] = false);
    let mut members = BTreeMap::<usize, Vec<usize>>::new();
    for t in (0..count).filter(|&t| labels[t] != 0) {
        members
            .entry(if is_shared(t) {
                groups.find(t)
            } else {
                patches.of[t]
            })
            .or_default()
            .push(t);
    }

    let facing = |t: usize, is_flipped: bool| {
        let [a, b, c] = mesh.corners(t);
        if is_flipped { [a, c, b] } else { [a, b, c] }
    };
    let labelled = |own: &[usize]| {
        let triangle = |&t: &usize| {
            Some(Triangle {
                label: labels[t].into(),
                ..Triangle::new(mesh.corners(t), true)?
            })
        };
        Shell::new(own.iter().filter_map(triangle).collect(), Some(true))
    };
    let (mut shells, mut as_in_file) = (Vec::new(), Vec::new());
    for (&first, own) in &members {
        if !is_shared(first) {
            let faces = own
                .iter()
                .map(|&t| (facing(t, patches.is_flipped[t]), !patches.is_flipped[t]));
            shells.push(Shell::oriented(faces));
        } else if is_balanced[first] {
            let copies = |&t: &usize| {
                let times = mesh.multiplicities[t];
                std::iter::repeat_n((facing(t, times < 0), true), times.unsigned_abs() as usize)
            };
            as_in_file.push((Shell::oriented(own.iter().flat_map(copies)), own));
        } else {
            shells.push(labelled(own));
        }
    }
    // A mirrored body faces inward, and would cancel any other that overlaps it.
    for (shell, own) in as_in_file {
        let interior = Interior::everywhere(&shell.triangles);
        let borders_solid = |triangle: Triangle| {
            let nudge = 1e-4 * triangle.area().sqrt() * triangle.normal;
            triangle.sample_points().iter().all(|point| {
                let [a, b] = [point + nudge, point - nudge]
                    .map(|side| interior.winding_number(&shell.triangles, &side));
                a.min(b) >= 0 && a.max(b) > 0
            })
        };
        let is_sound = own
            .iter()
            .filter_map(|&t| Triangle::new(mesh.corners(t), true))
            .all(borders_solid);
        shells.push(if is_sound { shell } else { labelled(own) });
    }
    (shells, sheets)
}

/// Which shells are cavities, given in order of falling size. A cavity lies within a body and
/// faces the other way in the file.
fn find_cavities(shells: &[Shell], container: bool) -> Vec<bool> {
    let mut hollow: Vec<bool> = Vec::new();
    let (mut facing, mut outermost) = ([Vec::new(), Vec::new()], Vec::new());
    for (index, shell) in shells.iter().enumerate() {
        let parent_in =
            |list: &[usize]| list.iter().copied().rfind(|&i| shells[i].surrounds(shell));
        if container && parent_in(&outermost).is_none() {
            outermost.push(index);
            hollow.push(true);
        } else {
            let outward = shell.outward.filter(|_| !shell.is_labelled());
            let parent = outward.and_then(|outward| parent_in(&facing[usize::from(!outward)]));
            hollow.push(parent.is_some_and(|parent| !hollow[parent]));
        }
        if let Some(outward) = shell.outward {
            facing[usize::from(outward)].push(index);
        }
    }
    hollow
}
