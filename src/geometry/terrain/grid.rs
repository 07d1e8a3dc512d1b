//! Heights at the centres of a grid's cells.

use nalgebra::{Matrix2, Vector2};

use super::{Coverage, Surface, Window, corners_of, holes};
use crate::base::Vector;
use crate::geometry::bounds_of;

/// Holes are filled from this many nodes around those that are needed.
const SURROUNDINGS: f64 = 200.0;

pub struct HeightGrid {
    /// The centre of the first cell.
    pub origin: Vector2<f64>,
    /// Its columns are the steps to the next cell of a row, and to the next row.
    pub steps: Matrix2<f64>,
    pub counts: [usize; 2],
    /// By rows, with NaN for a hole.
    pub heights: Vec<f32>,
}

impl HeightGrid {
    pub(super) fn bounds(&self) -> [Vector; 2] {
        let edges = [Vector2::repeat(-0.5), self.last().add_scalar(0.5)];
        let corners = corners_of(edges).map(|corner| (self.origin + self.steps * corner).push(0.0));
        let [mut low, mut high] = bounds_of(&corners);
        low.z = self
            .heights
            .iter()
            .copied()
            .fold(f32::INFINITY, f32::min)
            .into();
        high.z = self
            .heights
            .iter()
            .copied()
            .fold(f32::NEG_INFINITY, f32::max)
            .into();
        [low, high]
    }

    pub fn cell_size(&self) -> f64 {
        self.steps.determinant().abs().sqrt()
    }

    fn last(&self) -> Vector2<f64> {
        self.counts.map(|count| (count - 1) as f64).into()
    }

    /// A grid that is finer than the spacing gives only every so many of its heights.
    pub(super) fn surface(
        &self,
        window: Window,
        places: &[Vector],
        spacing: f64,
    ) -> Option<(Surface, Coverage)> {
        let inverse = self.steps.try_inverse()?;
        let in_cells = |point: Vector2<f64>| (inverse * (point - self.origin)).push(0.0);
        let [low, high] = bounds_of(&corners_of(window).map(in_cells));
        let strides = [0, 1].map(|axis| {
            (spacing / self.steps.column(axis).norm())
                .clamp(1.0, 1e9)
                .floor()
        });
        let nodes = [0, 1].map(|axis| {
            let (stride, last) = (strides[axis], self.last()[axis]);
            let reach = SURROUNDINGS * stride;
            let [first, end] =
                [low[axis] - reach, high[axis] + reach].map(|x| x.clamp(0.0, last) / stride);
            let steps = first as usize..=end.ceil() as usize;
            Vec::from_iter(steps.map(|step| (step as f64 * stride).min(last) as usize))
        });
        let row = |&row: &usize| {
            nodes[0]
                .iter()
                .map(move |column| self.heights[row * self.counts[0] + column])
        };
        let mut heights = Vec::from_iter(nodes[1].iter().flat_map(row));
        let gaps = holes::fill(&mut heights, nodes[0].len())?;

        let places = Vec::from_iter(places.iter().map(|place| in_cells(place.xy())));
        let is_beyond = |place: &&Vector| {
            (0..2).any(|axis| {
                (place[axis] - self.last()[axis] / 2.0).abs()
                    > self.counts[axis] as f64 / 2.0 + 1e-6
            })
        };
        let mut coverage = Coverage {
            beyond: places.iter().filter(is_beyond).count() as f64 / places.len() as f64,
            ..Coverage::default()
        };
        let [first, last] = bounds_of(&places);
        for (index, width) in gaps {
            let node = [
                nodes[0][index % nodes[0].len()],
                nodes[1][index / nodes[0].len()],
            ];
            if (0..2).all(|axis| {
                (first[axis] - strides[axis]..=last[axis] + strides[axis])
                    .contains(&(node[axis] as f64))
            }) {
                coverage.holes += (strides[0] * strides[1]) as usize;
                coverage.widest_hole = coverage
                    .widest_hole
                    .max(width as f64 * strides[0] * self.cell_size());
            }
        }

        // One more line of nodes on each side carries the edge's heights beyond the window.
        let lines = [0, 1].map(|axis| {
            let own = Vec::from_iter(nodes[axis].iter().map(|&node| node as f64).zip(0..));
            let (first, last) = (own[0], own[own.len() - 1]);
            let before = (low[axis].min(first.0) - 1.0, first.1);
            [
                vec![before],
                own,
                vec![(high[axis].max(last.0) + 1.0, last.1)],
            ]
            .concat()
        });
        let point = |(column, i): (f64, usize), (row, j): (f64, usize)| {
            (self.origin + self.steps * Vector2::new(column, row))
                .push(heights[j * nodes[0].len() + i].into())
        };
        let rows = lines[1]
            .iter()
            .flat_map(|&row| lines[0].iter().map(move |&column| point(column, row)));
        let (width, is_mirrored) = (lines[0].len(), self.steps.determinant() < 0.0);
        let cells = (0..(lines[1].len() - 1) * width).filter(|node| node % width < width - 1);
        let halves = |a: usize| match is_mirrored {
            true => [[a, a + width + 1, a + 1], [a, a + width, a + width + 1]],
            false => [[a, a + 1, a + width + 1], [a, a + width + 1, a + width]],
        };
        let surface = Surface {
            points: rows.collect(),
            triangles: cells.flat_map(halves).collect(),
        };
        Some((surface, coverage))
    }
}
