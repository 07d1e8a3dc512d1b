//! Which plane of the domain a picture shows, and which point each pixel stands for.

use std::ops::Range;

use crate::base::Vector;
use crate::geometry::Domain;

/// The domain is drawn as large as fits in this width and height, in pixels.
const MAX_SIZE: [f64; 2] = [1080.0, 760.0];
/// Cells of at least this many pixels would look uneven unless all had the same width.
const LARGE_CELL: f64 = 4.0;

pub struct View {
    /// The axes that run across and up the picture.
    pub axes: [usize; 2],
    /// The axis along the line of sight.
    pub depth_axis: usize,
    pub size: [usize; 2],
    /// The picture's top left corner, in the plane shown.
    pub corner: Vector,
    /// Metres per pixel, rightward and downward, signed as the axes run.
    pitch: [f64; 2],
}

impl View {
    pub fn new(domain: &Domain) -> Self {
        Self::scaled(domain, choose_axes(domain), |scale| scale)
    }

    /// The plan view of a 3D domain, with its longer horizontal axis across.
    pub fn from_above(domain: &Domain) -> Self {
        let ([across, vertical], thinnest) = choose_axes(domain);
        Self::scaled(domain, ([across, thinnest], vertical), |scale| scale)
    }

    /// Cuts through the centres of a layer of cells, and gives large cells a whole number of
    /// pixels.
    pub fn of_lattice(domain: &Domain, spacing: f64) -> Self {
        let mut view = Self::scaled(domain, choose_axes(domain), |scale| {
            match scale * spacing + 1e-6 {
                pixels @ LARGE_CELL.. => pixels.floor() / spacing,
                _ => scale,
            }
        });
        let axis = view.depth_axis;
        if axis < domain.dimensions {
            let layers = ((domain.max[axis] - domain.min[axis]) / spacing).round();
            view.corner[axis] = domain.min[axis] + ((layers / 2.0).floor() + 0.5) * spacing;
        }
        view
    }

    /// `adjust` takes the most pixels per metre that fit, and gives those to use.
    fn scaled(
        domain: &Domain,
        (axes, depth_axis): ([usize; 2], usize),
        adjust: impl Fn(f64) -> f64,
    ) -> Self {
        let extent = domain.max - domain.min;
        let scale = adjust((MAX_SIZE[0] / extent[axes[0]]).min(MAX_SIZE[1] / extent[axes[1]]));
        let size = axes.map(|axis| ((extent[axis] * scale).round() as usize).max(1));
        let mut pitch = [0, 1].map(|side| extent[axes[side]] / size[side] as f64);
        let mut corner = domain.min;
        corner[depth_axis] += extent[depth_axis] / 2.0;
        let upside_down = domain.dimensions == 3 && domain.gravity[axes[1]] > 0.0;
        if !upside_down {
            corner[axes[1]] = domain.max[axes[1]];
            pitch[1] = -pitch[1];
        }
        Self {
            axes,
            depth_axis,
            size,
            corner,
            pitch,
        }
    }

    /// Pixels rightward (side 0) or downward (side 1) from the corner to a coordinate.
    pub fn offset(&self, side: usize, coordinate: f64) -> f64 {
        (coordinate - self.corner[self.axes[side]]) / self.pitch[side]
    }

    /// The middle of each pixel, row by row from the top.
    pub fn pixel_centres(&self) -> impl Iterator<Item = Vector> {
        (0..self.size[0] * self.size[1]).map(|index| {
            let mut point = self.corner;
            for (side, pixel) in [index % self.size[0], index / self.size[0]]
                .into_iter()
                .enumerate()
            {
                point[self.axes[side]] += (pixel as f64 + 0.5) * self.pitch[side];
            }
            point
        })
    }

    /// Calls `take` with a pixel and the index of a position whenever that is within `radius` and
    /// nearer than any before it. `least_squared` keeps each pixel's least squared distance.
    pub fn find_nearer(
        &self,
        positions: &[Vector],
        radius_of: impl Fn(usize) -> f64,
        least_squared: &mut [f32],
        mut take: impl FnMut(usize, usize),
    ) {
        let width = self.size[0];
        for (index, position) in positions.iter().enumerate() {
            let radius = radius_of(index);
            let reach_squared = (radius * radius) as f32;
            let depth = position[self.depth_axis] - self.corner[self.depth_axis];
            if depth.abs() > radius || !position.iter().all(|value| value.is_finite()) {
                continue;
            }
            let pixels_in_radius = |side: usize| {
                let centre = self.offset(side, position[self.axes[side]]) - 0.5;
                let pitch = self.pitch[side].abs();
                // The casts saturate, which clips to the picture.
                let first = (centre - radius / pitch).ceil() as usize;
                let end = ((centre + radius / pitch + 1.0) as usize).min(self.size[side]);
                (first..end).map(move |pixel| (pixel, ((pixel as f64 - centre) * pitch).powi(2)))
            };
            let columns: Vec<_> = pixels_in_radius(0).collect();
            for (row, down_squared) in pixels_in_radius(1) {
                for &(column, across_squared) in &columns {
                    let pixel = row * width + column;
                    let squared = (across_squared + down_squared + depth * depth) as f32;
                    if squared < reach_squared && squared < least_squared[pixel] {
                        least_squared[pixel] = squared;
                        take(pixel, index);
                    }
                }
            }
        }
    }

    /// Calls `take` with each run of pixels that a cell in the plane covers, and the cell's index.
    pub fn find_cells(
        &self,
        centres: &[Vector],
        spacing: f64,
        mut take: impl FnMut(Range<usize>, usize),
    ) {
        let counts =
            [0, 1].map(|side| (self.size[side] as f64 * self.pitch[side].abs() / spacing).round());
        for (index, centre) in centres.iter().enumerate() {
            let depth = centre[self.depth_axis] - self.corner[self.depth_axis];
            if depth.abs() > spacing / 2.0 || !centre.iter().all(|value| value.is_finite()) {
                continue;
            }
            let [columns, rows] = [0, 1].map(|side| {
                let width = self.size[side] as f64 / counts[side];
                let cell = (self.offset(side, centre[self.axes[side]]) / width).floor();
                // Neighbours compute their shared edge in the same way, so no pixel falls between
                // them.
                let edge = |cell: f64| ((cell * width).round() as usize).min(self.size[side]);
                edge(cell)..edge(cell + 1.0)
            });
            for start in rows
                .map(|row| row * self.size[0])
                .filter(|_| !columns.is_empty())
            {
                take(start + columns.start..start + columns.end, index);
            }
        }
    }
}

/// In 3D, looks along the thinnest horizontal axis, with gravity's axis upright.
fn choose_axes(domain: &Domain) -> ([usize; 2], usize) {
    if domain.dimensions == 2 {
        return ([0, 1], 2);
    }
    let extent = domain.max - domain.min;
    let vertical = (domain.gravity.amax() > 0.0).then(|| domain.gravity.iamax());
    let depth_axis = [2, 1, 0]
        .into_iter()
        .filter(|&axis| Some(axis) != vertical)
        .min_by(|&a, &b| extent[a].total_cmp(&extent[b]))
        .unwrap_or(2);
    let [first, second] = [[1, 2], [0, 2], [0, 1]][depth_axis];
    if vertical == Some(first) {
        ([second, first], depth_axis)
    } else {
        ([first, second], depth_axis)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Lattice;

    fn view(gravity: Vector) -> View {
        View::new(&Domain {
            dimensions: 3,
            min: Vector::zeros(),
            max: Vector::new(1.0, 4.0, 0.5),
            gravity,
            periodic: [false; 3],
            changing_gravity: None,
        })
    }

    #[test]
    fn gravity_points_down_the_picture_at_true_aspect_ratio() {
        for sign in [-1.0, 1.0] {
            let view = view(Vector::z() * sign);
            assert_eq!((view.axes, view.depth_axis), ([1, 2], 0));
            assert_eq!(view.size[0], 8 * view.size[1]);
            assert!(view.offset(1, 0.25 + 0.1 * sign) > view.offset(1, 0.25));
        }
        assert_eq!(view(-Vector::x()).axes, [1, 0]);
    }

    #[test]
    fn each_pixel_takes_the_nearest_position_within_reach() {
        let view = view(-Vector::z());
        let positions = [
            Vector::new(0.5, 0.03, 0.2),
            Vector::new(0.55, 0.1, 0.25),
            Vector::new(0.9, 2.0, 0.2),
            Vector::new(0.5, 1e300, -1e300),
            Vector::repeat(f64::NAN),
        ];
        let mut nearest = vec![None; view.size[0] * view.size[1]];
        let mut least_squared = vec![f32::INFINITY; nearest.len()];
        view.find_nearer(
            &positions,
            |_| 0.1,
            &mut least_squared,
            |pixel, index| nearest[pixel] = Some(index),
        );
        for (centre, found) in view.pixel_centres().zip(nearest) {
            let distance = |index: &usize| (positions[*index] - centre).norm();
            let within_reach = (0..3).filter(|index| distance(index) < 0.1);
            assert_eq!(
                found,
                within_reach.min_by(|a, b| distance(a).total_cmp(&distance(b)))
            );
        }
    }

    #[test]
    fn the_cells_of_one_layer_cover_each_pixel_once() {
        let spacing = 1e-4 / 3.0;
        for counts in [
            [7, 5, 0],
            [1, 90, 0],
            [333, 41, 0],
            [2500, 7, 0],
            [9, 8, 1],
            [9, 8, 4],
            [9, 3, 8],
        ] {
            let dimensions = if counts[2] == 0 { 2 } else { 3 };
            let min = Vector::from_fn(|axis, _| if axis < dimensions { -0.7 } else { 0.0 });
            let domain = Domain {
                dimensions,
                min,
                max: min + Vector::from(counts.map(f64::from)) * spacing,
                gravity: Vector::zeros(),
                periodic: [false; 3],
                changing_gravity: None,
            };
            let (view, lattice) = (
                View::of_lattice(&domain, spacing),
                Lattice::new(&domain, spacing, 0.0),
            );
            let centres: Vec<_> = (0..lattice.len())
                .map(|index| lattice.centre(lattice.cell(index)))
                .collect();
            let (mut owners, mut areas) = (
                vec![None; view.size[0] * view.size[1]],
                vec![0; centres.len()],
            );
            view.find_cells(&centres, spacing, |pixels, cell| {
                areas[cell] += pixels.len();
                for owner in &mut owners[pixels] {
                    assert_eq!(owner.replace(cell), None, "{counts:?}");
                }
            });
            for (pixel, owner) in view.pixel_centres().zip(owners) {
                assert!(
                    (centres[owner.unwrap()] - pixel).amax() < 0.5001 * spacing,
                    "{counts:?}"
                );
            }
            areas.retain(|&area| area > 0);
            assert!(
                counts[0] > 100 || areas.iter().all(|&area| area == areas[0]),
                "{counts:?}"
            );
        }
    }
}
