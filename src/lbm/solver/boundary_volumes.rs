//! The volumes that have crossed open boundaries, summed exactly.

use crate::base::Result;
use crate::device::Real;
use crate::lbm::lattice::DeviceLattice;
use crate::lbm::lattice::arguments::VOLUME_BITS;
use crate::parallel::Comm;

/// Digits of this many bits stay whole numbers in an f64, even when summed over all ranks.
const DIGIT_BITS: usize = 32;
const DIGITS: usize = 3;

/// Each fluid's inflow and then each one's outflow, in the lattice's order.
#[derive(Default)]
pub struct BoundaryVolumes(Vec<i128>);

/// Sums each integer over all ranks, without rounding.
pub fn exact_sums(comm: Comm, own: Vec<i128>) -> Vec<i128> {
    let mut digits = BoundaryVolumes(own).digits();
    comm.sum(&mut digits);
    BoundaryVolumes::from_digits(&digits).0
}

impl BoundaryVolumes {
    /// Adds the device's counts to the totals, and clears them. All ranks call this.
    pub fn collect<R: Real>(&mut self, lattice: &mut DeviceLattice<R>) -> Result<()> {
        let (counts, kinds) = (&mut lattice.boundary_volumes, 2 * lattice.case.fluids.len());
        let mut own = vec![0; kinds];
        for (index, count) in counts.read(0, counts.len())?.into_iter().enumerate() {
            own[index % kinds] += i128::from(count as i64);
        }
        counts.clear()?;
        self.0.resize(kinds, 0);
        for (total, new) in self.0.iter_mut().zip(exact_sums(lattice.comm, own)) {
            *total += new;
        }
        Ok(())
    }

    /// The totals as f64 values that hold them exactly.
    pub fn digits(&self) -> Vec<f64> {
        let digits = |total: &i128| -> [f64; DIGITS] {
            let digit = |place: usize| (total >> (DIGIT_BITS * place)) as u32;
            [
                digit(0).into(),
                digit(1).into(),
                (total >> (2 * DIGIT_BITS)) as f64,
            ]
        };
        self.0.iter().flat_map(digits).collect()
    }

    pub fn from_digits(digits: &[f64]) -> Self {
        let total = |digits: &[f64]| {
            let highest_first = digits.iter().rev();
            highest_first.fold(0, |total, &digit| (total << DIGIT_BITS) + digit as i128)
        };
        Self(digits.chunks(DIGITS).map(total).collect())
    }

    /// One of the totals, in cell volumes.
    pub fn volume(&self, index: usize) -> f64 {
        self.0[index] as f64 / 2_f64.powi(VOLUME_BITS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn totals_survive_as_digits() {
        let totals = vec![0, -5, (1 << 100) + 12345, 1 << 32];
        assert_eq!(
            BoundaryVolumes::from_digits(&BoundaryVolumes(totals.clone()).digits()).0,
            totals
        );
    }
}
