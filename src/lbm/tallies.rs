//! The volumes that have crossed open boundaries, summed exactly.

use super::arguments::TALLY_BITS;
use super::engine::Engine;
use crate::base::Result;
use crate::device::Real;
use crate::parallel::Comm;

/// Digits of this many bits stay whole numbers in an f64, even when summed over all ranks.
const DIGIT_BITS: usize = 32;
const DIGITS: usize = 3;

/// Each fluid's inflow and then each one's outflow, in the lattice's order.
#[derive(Default)]
pub struct Tallies(Vec<i128>);

/// Over all ranks.
pub fn exact_sums(comm: Comm, own: Vec<i128>) -> Vec<i128> {
    let mut digits = Tallies(own).digits();
    comm.sum(&mut digits);
    Tallies::from_digits(&digits).0
}

impl Tallies {
    /// Moves the device's counts into these. All ranks call this.
    pub fn collect<R: Real>(&mut self, engine: &mut Engine<R>) -> Result<()> {
        let (counts, kinds) = (&mut engine.storage.tallies, 2 * engine.case.fluids.len());
        let mut own = vec![0; kinds];
        for (index, count) in counts.read(0, counts.len())?.into_iter().enumerate() {
            own[index % kinds] += i128::from(count as i64);
        }
        counts.clear()?;
        self.0.resize(kinds, 0);
        for (total, new) in self.0.iter_mut().zip(exact_sums(engine.comm, own)) {
            *total += new;
        }
        Ok(())
    }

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

    /// In cell volumes.
    pub fn volume(&self, index: usize) -> f64 {
        self.0[index] as f64 / 2_f64.powi(TALLY_BITS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn totals_survive_as_digits() {
        let totals = vec![0, -5, (1 << 100) + 12345, 1 << 32];
        assert_eq!(
            Tallies::from_digits(&Tallies(totals.clone()).digits()).0,
            totals
        );
    }
}
