//! Bodies that touch or overlap in one mesh, against the same bodies taken one by one.

use proptest::prelude::*;

use super::*;
use crate::geometry::{Polygon, other_axes};

const SIZE: i32 = 4;

/// A prism whose corners are whole numbers, so that bodies often share edges and faces.
#[derive(Debug, Clone)]
struct Body {
    outline: Vec<[f64; 2]>,
    axis: usize,
    ends: [f64; 2],
}

impl Body {
    fn cube(at: [i32; 3]) -> Self {
        let [x, y, z] = at.map(f64::from);
        let outline = vec![[x, y], [x + 1.0, y], [x + 1.0, y + 1.0], [x, y + 1.0]];
        Self {
            outline,
            axis: 2,
            ends: [z, z + 1.0],
        }
    }

    fn inside(&self) -> impl Fn(&Vector) -> bool {
        let corners = self.outline.iter().map(|&corner| corner.into());
        let outline = Polygon::new(corners.collect(), self.axis).unwrap();
        move |point| {
            (self.ends[0]..self.ends[1]).contains(&point[self.axis]) && outline.contains(point)
        }
    }

    /// They face outward, and `choose` picks each face's diagonal.
    fn triangles(&self, choose: &mut impl FnMut() -> usize) -> Vec<Corners> {
        let [u, v] = other_axes(self.axis);
        let at = |[a, b]: [f64; 2], end: usize| {
            Vector::ith(u, a) + Vector::ith(v, b) + Vector::ith(self.axis, self.ends[end])
        };
        let mut faces = Vec::from_iter(
            [0, 1].map(|end| Vec::from_iter(self.outline.iter().map(|&corner| at(corner, end)))),
        );
        let edges = self.outline.iter().zip(self.outline.iter().cycle().skip(1));
        faces.extend(edges.map(|(&a, &b)| vec![at(a, 0), at(b, 0), at(b, 1), at(a, 1)]));
        let centre = faces[..2].iter().flatten().sum::<Vector>() / (2 * self.outline.len()) as f64;
        let mut triangles = Vec::new();
        for mut face in faces {
            face.rotate_left(choose() % 2);
            for pair in face[1..].windows(2) {
                let [a, b, c] = [face[0], pair[0], pair[1]];
                triangles.push(if (b - a).cross(&(c - a)).dot(&(a - centre)) > 0.0 {
                    [a, b, c]
                } else {
                    [a, c, b]
                });
            }
        }
        triangles
    }
}

fn body() -> impl Strategy<Value = Body> {
    let span = || {
        (0..SIZE, 1..=SIZE)
            .prop_map(|(start, length)| [start, SIZE.min(start + length)].map(f64::from))
    };
    (span(), span(), span(), 0..3_usize, 0..8_usize).prop_map(
        |([a, b], [c, d], ends, axis, dropped)| {
            let mut outline = vec![[a, c], [b, c], [b, d], [a, d]];
            if dropped < 4 {
                outline.remove(dropped);
            }
            Body {
                outline,
                axis,
                ends,
            }
        },
    )
}

#[derive(Debug, Clone, Copy)]
enum Facing {
    Outward,
    ByBody,
    ByTriangle,
}

fn assert_union(bodies: &[Body], facing: Facing, mut seed: u64, is_section: bool) {
    let mut choose = || {
        seed = seed
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) as usize
    };
    let mut soup = Vec::new();
    for body in bodies {
        let is_mirrored = choose() % 2 == 0;
        for mut corners in body.triangles(&mut choose) {
            match facing {
                Facing::ByBody if is_mirrored => corners.swap(0, 1),
                Facing::ByTriangle if choose() % 2 == 0 => corners.swap(0, 1),
                _ => {}
            }
            corners.rotate_left(choose() % 3);
            soup.insert(choose() % (soup.len() + 1), corners);
        }
    }
    let level = if is_section {
        Vector::z() * 1.5
    } else {
        Vector::zeros()
    };
    soup.iter_mut()
        .flatten()
        .for_each(|corner| *corner -= level);
    let surface = MeshSurface::new(&soup, 0.1, false);
    assert!(
        surface
            .triangles
            .iter()
            .all(|triangle| triangle.bounds_body)
    );
    let surface = if is_section {
        surface.section()
    } else {
        surface
    };
    let has_triangles = !surface.triangles.is_empty();
    let mesh = has_triangles.then(|| Mesh::new(surface, [-9.0, 9.0].map(Vector::repeat)));
    let insides = Vec::from_iter(bodies.iter().map(Body::inside));
    let strides = Vector::new(0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9);
    for sample in 1..1000 {
        let mut point =
            (strides * f64::from(sample)).map(|x| x.fract() * f64::from(SIZE + 1) - 0.5);
        point.z *= f64::from(!is_section);
        let expected = insides.iter().any(|inside| inside(&(point + level)));
        assert_eq!(
            mesh.as_ref().is_some_and(|mesh| mesh.contains(&point)),
            expected,
            "{point:?}"
        );
    }
}

/// A body that faces the other way within another one is a cavity.
fn has_nesting(bodies: &[Body]) -> bool {
    let is_inner = |x: &f64| 0.0 < *x && *x < f64::from(SIZE);
    bodies.iter().any(|body| {
        body.outline
            .iter()
            .flatten()
            .chain(&body.ends)
            .all(is_inner)
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_union_of_boxes_and_prisms_is_solid(bodies in prop::collection::vec(body(), 2..12), seed: u64, is_section: bool) {
        assert_union(&bodies, Facing::Outward, seed, is_section);
        if !has_nesting(&bodies) {
            assert_union(&bodies, Facing::ByBody, seed, is_section);
            assert_union(&bodies, Facing::ByTriangle, seed, is_section);
        }
    }
}

#[test]
fn a_void_among_touching_bodies_stays_empty() {
    let cells = (0..27)
        .filter(|&cell| cell != 13)
        .map(|cell| [cell % 3, cell / 3 % 3, cell / 9]);
    let bodies = Vec::from_iter(cells.map(Body::cube));
    (0..10).for_each(|seed| assert_union(&bodies, Facing::Outward, seed, seed % 2 == 0));
}

#[test]
fn a_block_of_cubes_is_solid_whichever_way_they_face() {
    let bodies =
        Vec::from_iter((0..64).map(|cell| Body::cube([cell % 4, cell / 4 % 4, cell / 16])));
    for facing in [Facing::Outward, Facing::ByBody, Facing::ByTriangle] {
        assert_union(&bodies, facing, 7, false);
    }
}
