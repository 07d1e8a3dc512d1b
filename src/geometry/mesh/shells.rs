//! Tells the closed bodies of a model from its sheets, whichever way its triangles face.
//!
//! Each triangle has a front and a back. Around an edge, the sides that face each other border the
//! same space. A triangle with one space on both sides is part of a sheet.

use std::collections::BTreeMap;

use super::repair::{Edge, IndexedMesh, UnionFind};
use super::triangle::{Corners, Triangle, bounds_of};
use crate::base::Vector;

/// A closed surface, facing outward.
struct Shell {
    triangles: Vec<Triangle>,
    bounds: [Vector; 2],
    volume: f64,
    /// Whether most of it faces outward in the file too.
    outward: bool,
}

impl Shell {
    fn surrounds(&self, other: &Self) -> bool {
        let [low, high] = self.bounds;
        let [a, b, c] = other.triangles[0].corners;
        let point = 0.31 * a + 0.33 * b + 0.36 * c;
        let far = point + 3.0 * (high - low);
        let passes = self
            .triangles
            .iter()
            .filter_map(|t| t.intersect_segment(&far, &point));
        (0..3).all(|i| low[i] < other.bounds[0][i] && other.bounds[1][i] < high[i])
            && passes.map(|(_, sign)| sign).sum::<i32>() != 0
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
        shells.sort_by(|a, b| b.volume.total_cmp(&a.volume));
        let hollow = find_cavities(&shells, container);
        for (shell, is_cavity) in shells.into_iter().zip(hollow) {
            triangles.extend(shell.triangles.into_iter().map(|mut triangle| {
                if is_cavity {
                    triangle.corners.swap(1, 2);
                    triangle.normal.neg_mut();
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

    /// What the plane z = 0 cuts.
    pub fn section(self) -> Self {
        let cut = self.triangles.iter().filter_map(Triangle::section);
        Self {
            triangles: cut.flatten().collect(),
            ..self
        }
    }
}

/// Groups the sides of triangles by the space that they border. The front of triangle `t` is side
/// `2 t`, and its back is side `2 t + 1`.
fn spaces_of(mesh: &IndexedMesh) -> UnionFind {
    let mut spaces = UnionFind::new(2 * mesh.triangles.len());
    let mut around = Vec::new();
    for uses in mesh.uses_by_edge() {
        around.clear();
        around.extend_from_slice(uses);
        if uses.len() > 2 {
            let [a, b] = uses[0].ends.map(|end| mesh.points[end]);
            let along = (b - a).normalize();
            let first = along.cross(&Vector::ith(along.iamin(), 1.0));
            let angle = |edge: &Edge| {
                let into_triangle = mesh
                    .corners(edge.triangle)
                    .iter()
                    .map(|x| x - a)
                    .sum::<Vector>();
                into_triangle
                    .dot(&along.cross(&first))
                    .atan2(into_triangle.dot(&first))
            };
            around.sort_by(|p, q| angle(p).total_cmp(&angle(q)));
        }
        let ahead = |edge: &Edge| 2 * edge.triangle + usize::from(!edge.forward);
        for (edge, next) in around.iter().zip(around.iter().cycle().skip(1)) {
            spaces.union(ahead(edge), ahead(next) ^ 1);
        }
    }
    spaces
}

/// The outer shell of each connected part, and the sheets. Only a container keeps its partitions.
fn classify(mesh: &IndexedMesh, container: bool) -> (Vec<Shell>, Vec<Triangle>) {
    let (mut spaces, count) = (spaces_of(mesh), mesh.triangles.len());
    let sides: Vec<_> = (0..count)
        .map(|t| [2 * t, 2 * t + 1].map(|side| spaces.find(side)))
        .collect();
    let mut parts = spaces;
    sides
        .iter()
        .for_each(|&[front, back]| parts.union(front, back));

    // Of the spaces that a part borders, only the one around it has a positive signed volume.
    let mut volumes = vec![0.0; 2 * count];
    for (triangle, &[front, back]) in sides.iter().enumerate().filter(|(_, [a, b])| a != b) {
        let origin = mesh.corners(parts.find(front) / 2)[0];
        let [a, b, c] = mesh.corners(triangle).map(|corner| corner - origin);
        let volume = a.dot(&b.cross(&c)) / 6.0;
        volumes[front] += volume;
        volumes[back] -= volume;
    }
    let mut outer: Vec<_> = (0..2 * count).collect();
    for &space in sides.iter().flatten() {
        let best = &mut outer[parts.find(space)];
        if volumes[space] > volumes[*best] {
            *best = space;
        }
    }

    let (mut shells, mut sheets) = (BTreeMap::<usize, (Vec<Triangle>, f64)>::new(), Vec::new());
    for (index, &[front, back]) in sides.iter().enumerate() {
        let (outside, [a, b, c]) = (outer[parts.find(front)], mesh.corners(index));
        if (front == outside) != (back == outside) {
            let corners = if front == outside {
                [a, b, c]
            } else {
                [a, c, b]
            };
            if let Some(triangle) = Triangle::new(corners, true) {
                let (triangles, agreement) = shells.entry(outside).or_default();
                *agreement += if front == outside { 1.0 } else { -1.0 } * triangle.area();
                triangles.push(triangle);
            }
        } else if front == outside || container {
            sheets.extend(Triangle::new([a, b, c], false));
        }
    }
    let shell = |(space, (triangles, agreement)): (usize, (Vec<Triangle>, f64))| Shell {
        bounds: bounds_of(triangles.iter().flat_map(|triangle| &triangle.corners)),
        triangles,
        volume: volumes[space],
        outward: agreement > 0.0,
    };
    (shells.into_iter().map(shell).collect(), sheets)
}

/// Which shells are cavities, given in order of falling volume. A cavity lies within a body and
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
            let parent = parent_in(&facing[usize::from(!shell.outward)]);
            hollow.push(parent.is_some_and(|parent| !hollow[parent]));
        }
        facing[usize::from(shell.outward)].push(index);
    }
    hollow
}
