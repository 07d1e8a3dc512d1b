//! Scattered heights, joined by their Delaunay triangulation.

use delaunator::{Point, triangulate};
use nalgebra::Vector2;

use super::{Coverage, Surface, Window, corners_of};
use crate::base::Vector;

/// `None` if the points all lie on one line.
pub(super) fn surface(
    points: &[Vector],
    window: Window,
    places: &[Vector],
    spacing: f64,
) -> Option<(Surface, Coverage)> {
    // The order of the file must not matter, and of two heights at one place the higher holds.
    let mut points = points.to_vec();
    points.sort_by(|a, b| {
        a.x.total_cmp(&b.x)
            .then(a.y.total_cmp(&b.y))
            .then(b.z.total_cmp(&a.z))
    });
    points.dedup_by_key(|point| point.xy());
    let first = *points.first()?;
    let flat = points.iter().map(|point| Point {
        x: point.x - first.x,
        y: point.y - first.y,
    });
    let delaunay = triangulate(&Vec::from_iter(flat));
    // The library's y points down, so its triangles and its hull are clockwise on a map.
    let mut triangles = Vec::from_iter(
        delaunay
            .triangles
            .as_chunks()
            .0
            .iter()
            .map(|&[a, b, c]| [a, c, b]),
    );
    let hull = Vec::from_iter(delaunay.hull.into_iter().rev());
    triangles.first()?;

    let outline = Vec::from_iter(hull.iter().map(|&corner| points[corner].xy()));
    let depth_inside = |place: Vector2<f64>| {
        let edges = outline.iter().zip(outline.iter().cycle().skip(1));
        edges
            .map(|(a, b)| (b - a).normalize().perp(&(place - a)))
            .fold(f64::INFINITY, f64::min)
    };
    let beyond = places
        .iter()
        .filter(|place| depth_inside(place.xy()) < -spacing)
        .count();
    let coverage = Coverage {
        beyond: beyond as f64 / places.len() as f64,
        ..Coverage::default()
    };

    // A strip outside each edge of the hull, and a fan at each corner, carry its heights beyond the
    // window.
    let distances = corners_of(window)
        .into_iter()
        .flat_map(|corner| outline.iter().map(move |own| (corner - own).norm()));
    let reach = 2.0 * distances.fold(spacing, f64::max);
    let direction =
        |step: usize| (outline[(step + 1) % hull.len()] - outline[step % hull.len()]).normalize();
    let outward = |along: Vector2<f64>| Vector2::new(along.y, -along.x);
    let count = points.len();
    for (step, &corner) in hull.iter().enumerate() {
        let (before, after) = (direction(step + hull.len() - 1), direction(step));
        let between = (outward(before + after) + before - after).normalize();
        let rim = [outward(before), between, outward(after)];
        let height = points[corner].z;
        points.extend(rim.map(|way| (outline[step] + reach * way).push(height)));
        let (own, next) = (count + 3 * step, (step + 1) % hull.len());
        let (far, near) = (count + 3 * next, hull[next]);
        triangles.extend(
            [
                [own, own + 1],
                [own + 1, own + 2],
                [own + 2, far],
                [far, near],
            ]
            .map(|[a, b]| [corner, a, b]),
        );
    }
    Some((Surface { points, triangles }, coverage))
}
