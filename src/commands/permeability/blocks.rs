//! Permeability against the size of a block, which shows whether a sample is representative.

use std::ops::Range;

use super::Measurement;

/// The blocks of one size, and their results along each axis in turn.
pub struct Blocks {
    /// The edge, in voxels.
    pub size: usize,
    pub measurements: Vec<Vec<Measurement>>,
}

/// Up to two cubes along each axis of a crop, spread evenly and without overlap. A single page
/// gives squares. There are none if the size does not fit.
pub fn crops(whole: &[Range<usize>; 3], size: usize) -> Vec<[Range<usize>; 3]> {
    let along = |axis: usize| {
        let (start, length) = (whole[axis].start, whole[axis].len());
        let size = if axis == 2 && length == 1 { 1 } else { size };
        let count = (length / size).min(2);
        let first = move |index: usize| start + (length * (2 * index + 1) / count - size) / 2;
        (0..count).map(move |index| first(index)..first(index) + size)
    };
    let across = |z: Range<usize>| {
        along(1).flat_map(move |y| {
            let z = z.clone();
            along(0).map(move |x| [x, y.clone(), z.clone()])
        })
    };
    along(2).flat_map(across).collect()
}

impl Blocks {
    /// The least, the mean and the greatest of a figure over the blocks.
    pub fn spread(&self, figure: impl Fn(&[Measurement]) -> f64) -> [f64; 3] {
        let values = self.measurements.iter().map(|block| figure(block));
        [
            values.clone().fold(f64::INFINITY, f64::min),
            values.clone().sum::<f64>() / values.len() as f64,
            values.fold(f64::NEG_INFINITY, f64::max),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::crops;

    #[test]
    fn blocks_lie_within_the_crop_and_apart() {
        let found = crops(&[10..51, 0..20, 3..4], 20);
        assert_eq!(found, [[10..30, 0..20, 3..4], [30..50, 0..20, 3..4]]);
        assert_eq!(crops(&[0..100, 0..100, 0..100], 10).len(), 8);
        assert!(crops(&[0..100, 0..100, 0..9], 10).is_empty());
    }
}
