//! Fills the holes of a grid by interpolating along its rows and columns, which keeps a plane exact.

/// A height from one side alone counts only where there is no other.
const ONE_SIDED_WEIGHT: f64 = 1e-12;

/// Returns each cell that was filled, with the lesser of its hole's two widths in cells. It is
/// `None` if there is no height at all.
pub fn fill(heights: &mut [f32], columns: usize) -> Option<Vec<(usize, usize)>> {
    let rows = heights.len() / columns;
    let mut filled = Vec::new();
    // The first pass reaches every row and column that has a height, and the second all the rest.
    for _ in 0..2 {
        if !heights.iter().any(|height| height.is_nan()) {
            break;
        }
        let mut sums = vec![(0.0, 0.0, usize::MAX); heights.len()];
        let along_rows = (0..rows).map(|row| (row * columns, 1, columns));
        for (first, stride, count) in
            along_rows.chain((0..columns).map(|column| (column, columns, rows)))
        {
            let cells = Vec::from_iter((0..count).map(|step| first + step * stride));
            let mut start = 0;
            for run in cells.chunk_by(|&a, &b| heights[a].is_nan() == heights[b].is_nan()) {
                let side = |step: Option<usize>| Some(f64::from(heights[*cells.get(step?)?]));
                let sides = (
                    side(usize::checked_sub(start, 1)),
                    side(Some(start + run.len())),
                );
                start += run.len();
                for (step, &cell) in run.iter().enumerate().filter(|_| heights[run[0]].is_nan()) {
                    let (back, on) = ((step + 1) as f64, (run.len() - step) as f64);
                    let (height, weight) = match sides {
                        (Some(before), Some(after)) => (
                            (on * before + back * after) / (back + on),
                            1.0 / (back * on),
                        ),
                        (Some(before), None) => (before, ONE_SIDED_WEIGHT / (back * back)),
                        (None, Some(after)) => (after, ONE_SIDED_WEIGHT / (on * on)),
                        (None, None) => continue,
                    };
                    let sum = &mut sums[cell];
                    *sum = (
                        sum.0 + weight * height,
                        sum.1 + weight,
                        sum.2.min(run.len()),
                    );
                }
            }
        }
        for (cell, &(sum, weight, width)) in sums.iter().enumerate().filter(|(_, sum)| sum.1 > 0.0)
        {
            heights[cell] = (sum / weight) as f32;
            filled.push((cell, width));
        }
    }
    (!heights[0].is_nan()).then_some(filled)
}
