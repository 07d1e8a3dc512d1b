//! Particles on the host, on their way from the set-up or a checkpoint, or to output or other
//! ranks.

use crate::base::Cell;
use crate::device::Real;
use crate::parallel::{Comm, Partition};
use crate::sph::kernels::EachState;
use crate::sph::setup::Particle;

use super::Context;

/// One array of a field. Positions and reals are both held as words, so that all travel alike.
pub type Words<R> = Vec<<R as Real>::Fixed>;

pub fn to_word<R: Real>(value: f64) -> R::Fixed {
    R::fixed(match R::BITS {
        32 => (value as f32).to_bits().into(),
        _ => value.to_bits(),
    })
}

pub fn from_word<R: Real>(word: R::Fixed) -> f64 {
    let bits: u64 = word.into();
    match R::BITS {
        32 => f32::from_bits(bits as u32).into(),
        _ => f64::from_bits(bits),
    }
}

pub struct HostParticles<R: Real>(pub EachState<Vec<Words<R>>>);

impl<R: Real> Clone for HostParticles<R> {
    fn clone(&self) -> Self {
        let Ok(fields) = self
            .0
            .try_map::<_, std::convert::Infallible>(|arrays| Ok(arrays.clone()));
        Self(fields)
    }
}

impl<R: Real> HostParticles<R> {
    /// The fields that a `Particle` does not have start at zero.
    pub fn initial(context: &Context<R>, particles: &[Particle]) -> Self {
        let (options, coordinates) = (&context.setup.options, &context.setup.coordinates);
        let zeros = |width| vec![vec![R::fixed(0); particles.len()]; width];
        let Ok(mut fields) = EachState::try_from_fn::<std::convert::Infallible>(|field| {
            Ok(zeros(field.width(options)))
        });
        for (index, particle) in particles.iter().enumerate() {
            let set = |arrays: &mut [Words<R>], words: &[R::Fixed]| {
                for (array, &word) in arrays.iter_mut().zip(words) {
                    array[index] = word;
                }
            };
            let position = coordinates.encode::<R>(&particle.position);
            set(&mut fields.position, &position);
            let velocity = <[f64; 3]>::from(particle.velocity);
            set(&mut fields.velocity, &velocity.map(to_word::<R>));
            set(&mut fields.pressure, &[to_word::<R>(particle.pressure)]);
            let composition = [to_word::<R>(particle.composition)];
            set(&mut fields.dispersed_fraction, &composition);
            set(&mut fields.fluid, &composition);
            set(
                &mut fields.distance_to_water,
                &[to_word::<R>(particle.distance_to_water)],
            );
            set(&mut fields.volume, &[to_word::<R>(1.0)]);
            let transported = fields.iter_mut().filter(|(field, _)| field.is_transported);
            let values = context.ambient.complete(&particle.transported);
            for (array, value) in transported.flat_map(|(_, arrays)| arrays).zip(values) {
                array[index] = to_word::<R>(value);
            }
        }
        Self(fields)
    }

    pub fn len(&self) -> usize {
        self.0.position[0].len()
    }

    pub fn positions(&self) -> impl Iterator<Item = [R::Fixed; 3]> {
        (0..self.len()).map(|index| {
            let along = |axis| self.0.position.get(axis).map(|all: &Words<R>| all[index]);
            std::array::from_fn(|axis| along(axis).unwrap_or(R::fixed(0)))
        })
    }

    /// Keeps the particles whose field `level` has this value, and sets that to zero.
    pub fn of_level(mut self, level: usize) -> Self {
        let Some(levels) = self.0.level.first().cloned() else {
            return self;
        };
        for array in self.0.iter_mut().flat_map(|(_, arrays)| arrays) {
            let mut levels = levels.iter();
            array.retain(|_| {
                levels
                    .next()
                    .is_some_and(|&own| from_word::<R>(own) == level as f64)
            });
        }
        self.0.level[0].fill(to_word::<R>(0.0));
        self
    }

    /// Adds those of a level, and marks them with it.
    pub fn append_level(&mut self, mut other: Self, level: usize) {
        other
            .0
            .level
            .iter_mut()
            .for_each(|levels| levels.fill(to_word::<R>(level as f64)));
        for ((_, own), (_, more)) in self.0.iter_mut().zip(other.0.iter_mut()) {
            own.iter_mut()
                .zip(more)
                .for_each(|(own, more)| own.append(more));
        }
    }

    /// Sends each particle to the rank that owns its cell.
    pub fn distribute(&mut self, comm: Comm, partition: &Partition, cells: &[Cell]) {
        for array in self.0.iter_mut().flat_map(|(_, arrays)| arrays) {
            *array = partition.distribute(comm, std::mem::take(array), cells);
        }
    }
}
