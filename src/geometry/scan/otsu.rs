//! Otsu's (1979) threshold, which leaves the least variance within the two classes of grey values.

use std::ops::Range;

use super::{Result, Scan, ScanError};

/// Every value of a 16-bit image has its own bin.
const BINS: usize = 1 << 16;
/// At most so many pages are looked at, evenly spaced.
const MAX_PAGES: usize = 64;

impl Scan {
    /// A value between the two classes of the voxels within a crop.
    pub fn otsu_threshold(&self, [columns, rows, pages]: &[Range<usize>; 3]) -> Result<f32> {
        let each_value = |visit: &mut dyn FnMut(f64)| -> Result<()> {
            for page in pages.clone().step_by(pages.len().div_ceil(MAX_PAGES)) {
                let values = self.page(page)?;
                let kept = values
                    .chunks(self.size()[0])
                    .take(rows.end)
                    .skip(rows.start);
                (kept.flat_map(|row| &row[columns.clone()])).for_each(|&value| visit(value.into()));
            }
            Ok(())
        };
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        each_value(&mut |value| (low, high) = (low.min(value), high.max(value)))?;
        // For each bin: its count, the sum of its values, and the least and the greatest of them.
        let mut bins = vec![[0.0, 0.0, high, low]; BINS];
        each_value(&mut |value| {
            let bin =
                &mut bins[((value - low) / (high - low) * (BINS - 1) as f64).round() as usize];
            *bin = [
                bin[0] + 1.0,
                bin[1] + value,
                bin[2].min(value),
                bin[3].max(value),
            ];
        })?;
        bins.retain(|bin| bin[0] > 0.0);

        let [count, sum] = [0, 1].map(|term| bins.iter().map(|bin| bin[term]).sum::<f64>());
        let (mut below, mut sum_below) = (0.0, 0.0);
        let split = |pair: &[[f64; 4]]| {
            (below, sum_below) = (below + pair[0][0], sum_below + pair[0][1]);
            let distance = (sum - sum_below) / (count - below) - sum_below / below;
            let between = below * (count - below) * distance.powi(2);
            (between, f64::midpoint(pair[0][3], pair[1][2]) as f32)
        };
        let best = bins
            .windows(2)
            .map(split)
            .max_by(|a, b| a.0.total_cmp(&b.0));
        let uniform = || {
            ScanError::new(
                format!("every voxel has the value {low}"),
                "see that the crop holds rock",
            )
        };
        Ok(best.ok_or_else(uniform)?.1)
    }
}
