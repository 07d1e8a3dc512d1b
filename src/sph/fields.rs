//! The particles' state on the device, an array for each value.

use super::arguments::{Record, State};
use super::kernels::Structure;
use crate::base::Result;
use crate::device::{Buffer, Device, Plain, Ptr, Real};

/// `used` arrays of `len` values, then empty ones.
pub fn arrays<T: Plain, const N: usize>(
    device: &Device,
    len: usize,
    used: usize,
) -> Result<[Buffer<T>; N]> {
    let buffers: Vec<_> = (0..N)
        .map(|i| device.zeroed(if i < used { len } else { 0 }))
        .collect::<Result<_>>()?;
    Ok(buffers
        .try_into()
        .unwrap_or_else(|_| unreachable!("there are N of them")))
}

/// Those that are in use, as words.
pub fn words_of<'a, T: Plain, W>(arrays: impl IntoIterator<Item = &'a Buffer<T>>) -> Vec<Ptr<W>> {
    arrays
        .into_iter()
        .filter(|array| array.len() > 0)
        .map(|array| array.ptr().words(0))
        .collect()
}

pub struct Fields<R: Real> {
    pub position: [Buffer<R::Fixed>; 3],
    pub velocity: [Buffer<R>; 3],
    pub pressure: Buffer<R>,
    pub fraction: Buffer<R>,
    pub energy: Buffer<R>,
    pub dissipation: Buffer<R>,
    pub remoteness: Buffer<R>,
}

impl<R: Real> Fields<R> {
    pub fn new(device: &Device, structure: Structure, len: usize) -> Result<Self> {
        let array = |used: bool| device.zeroed(if used { len } else { 0 });
        Ok(Self {
            position: arrays(device, len, structure.dimensions)?,
            velocity: arrays(device, len, structure.dimensions)?,
            pressure: array(true)?,
            fraction: array(structure.phases > 1)?,
            energy: array(structure.turbulent)?,
            dissipation: array(structure.turbulent)?,
            remoteness: array(structure.banded)?,
        })
    }

    /// Every array in use, as words.
    pub fn words(&self) -> Vec<Ptr<R::Fixed>> {
        let scalars = [
            &self.pressure,
            &self.fraction,
            &self.energy,
            &self.dissipation,
            &self.remoteness,
        ];
        [
            words_of(&self.position),
            words_of(&self.velocity),
            words_of(scalars),
        ]
        .concat()
    }

    pub fn write(&mut self, first: usize, records: &[Record<R>]) -> Result<()> {
        fn column<R: Real, T: Plain>(
            field: &mut Buffer<T>,
            first: usize,
            records: &[Record<R>],
            value: impl Fn(&Record<R>) -> T,
        ) -> Result<()> {
            let used = if field.len() > 0 { records } else { &[] };
            field.write(
                first.min(field.len()),
                &used.iter().map(value).collect::<Vec<_>>(),
            )
        }
        for axis in 0..3 {
            column(&mut self.position[axis], first, records, |record| {
                record.position[axis]
            })?;
            column(&mut self.velocity[axis], first, records, |record| {
                record.velocity[axis]
            })?;
        }
        column(&mut self.pressure, first, records, |record| record.pressure)?;
        column(&mut self.fraction, first, records, |record| record.fraction)?;
        column(&mut self.remoteness, first, records, |record| {
            record.remoteness
        })?;
        column(&mut self.energy, first, records, |record| record.energy)?;
        column(&mut self.dissipation, first, records, |record| {
            record.dissipation
        })
    }

    pub fn read(&self, first: usize, count: usize) -> Result<Vec<Record<R>>> {
        fn column<R: Real, T: Plain>(
            field: &Buffer<T>,
            first: usize,
            records: &mut [Record<R>],
            place: impl Fn(&mut Record<R>) -> &mut T,
        ) -> Result<()> {
            let values = field.read(first, if field.len() > 0 { records.len() } else { 0 })?;
            records
                .iter_mut()
                .zip(values)
                .for_each(|(record, value)| *place(record) = value);
            Ok(())
        }
        let mut records = vec![Record::zeroed(); count];
        for axis in 0..3 {
            column(&self.position[axis], first, &mut records, |record| {
                &mut record.position[axis]
            })?;
            column(&self.velocity[axis], first, &mut records, |record| {
                &mut record.velocity[axis]
            })?;
        }
        column(&self.pressure, first, &mut records, |record| {
            &mut record.pressure
        })?;
        column(&self.fraction, first, &mut records, |record| {
            &mut record.fraction
        })?;
        column(&self.energy, first, &mut records, |record| {
            &mut record.energy
        })?;
        column(&self.dissipation, first, &mut records, |record| {
            &mut record.dissipation
        })?;
        column(&self.remoteness, first, &mut records, |record| {
            &mut record.remoteness
        })?;
        Ok(records)
    }

    pub fn view(&self) -> State<R> {
        State {
            position: self.position.each_ref().map(Buffer::ptr),
            velocity: self.velocity.each_ref().map(Buffer::ptr),
            pressure: self.pressure.ptr(),
            fraction: self.fraction.ptr(),
            energy: self.energy.ptr(),
            dissipation: self.dissipation.ptr(),
            remoteness: self.remoteness.ptr(),
        }
    }
}
