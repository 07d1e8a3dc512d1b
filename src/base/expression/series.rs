//! A value given at a list of times.

use std::fmt;

/// Rows of a time and a value. It is linear between them and constant beyond them, and two rows at
/// one time make a jump.
pub struct Series(Vec<[f64; 2]>);

impl Series {
    /// There is at least one row, and the times do not fall.
    pub fn new(rows: Vec<[f64; 2]>) -> Self {
        Self(rows)
    }

    pub fn at(&self, time: f64) -> f64 {
        let next = self.0.partition_point(|row| row[0] <= time);
        let [t0, before] = self.0[next.saturating_sub(1)];
        match self.0.get(next) {
            Some(&[t1, after]) if next > 0 => before + (after - before) * (time - t0) / (t1 - t0),
            _ => before,
        }
    }

    pub fn checksum(&self) -> u32 {
        let mut sum = crc32fast::Hasher::new();
        (self.0.iter().flatten()).for_each(|number| sum.update(&number.to_le_bytes()));
        sum.finalize()
    }

    /// The rows with the least and the greatest value.
    pub fn extremes(&self) -> [[f64; 2]; 2] {
        let pick = |beats: fn(&f64, &f64) -> bool| {
            let better = |best: [f64; 2], row: &[f64; 2]| match beats(&row[1], &best[1]) {
                true => *row,
                false => best,
            };
            self.0.iter().fold(self.0[0], better)
        };
        [pick(f64::lt), pick(f64::gt)]
    }
}

/// Cases are compared by their debug text, so this one is short and depends on all the data.
impl fmt::Debug for Series {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "Series({} rows, {:08x})",
            self.0.len(),
            self.checksum()
        )
    }
}
