//! The arrays of the table of fields, on the device.

use std::ops::Range;

use crate::base::Result;
use crate::device::{Buffer, Device, Plain, Ptr, Real};
use crate::lbm::fields::{Declaration, Extent, Field};
use crate::lbm::options::KernelOptions;

/// The distance between arrays of `len` values. Arrays that lie an odd number of cache lines apart
/// do not compete for the same cache sets.
pub fn stride_for(len: usize) -> usize {
    len.next_multiple_of(1024) + 5 * 32
}

/// The fields of one extent lie in one buffer, component after component.
pub struct FieldArrays<R: Real> {
    /// Indexed by `Field`, as are the offsets in the buffers.
    pub declarations: Vec<Declaration>,
    offsets: Vec<usize>,
    /// Indexed by `Extent`, as are the strides.
    buffers: Vec<Buffer<R>>,
    strides: [usize; 3],
    /// The index of each boundary cell among the own cells, in ascending order.
    boundary_cells: Vec<usize>,
}

impl<R: Real> FieldArrays<R> {
    /// Both counts of cells include their padding. All values start at zero.
    pub fn new(
        options: &KernelOptions,
        device: &Device,
        all_cells: usize,
        own_cells: usize,
        boundary_cells: Vec<usize>,
    ) -> Result<Self> {
        let declarations =
            Vec::from_iter(Field::ALL.iter().map(|field| field.declaration(options)));
        let strides = [
            stride_for(all_cells),
            stride_for(own_cells),
            boundary_cells.len(),
        ];
        let (mut offsets, mut lengths) = (Vec::new(), [0; 3]);
        for row in &declarations {
            let extent = row.extent as usize;
            offsets.push(lengths[extent]);
            lengths[extent] += row.width * strides[extent];
        }
        let buffers = lengths.into_iter().map(|length| device.zeroed(length));
        Ok(Self {
            declarations,
            offsets,
            buffers: buffers.collect::<Result<_>>()?,
            strides,
            boundary_cells,
        })
    }

    pub fn declaration(&self, field: Field) -> &Declaration {
        &self.declarations[field as usize]
    }

    /// Each component that checkpoints keep, with its name there.
    pub fn saved(&self) -> Vec<(String, Field, usize)> {
        let components = |(&field, row): (&Field, &Declaration)| {
            let (name, width) = (row.saved?, row.width);
            Some((0..width).map(move |component| (format!("{name}_{component}"), field, component)))
        };
        let rows = Field::ALL.iter().zip(&self.declarations);
        rows.filter_map(components).flatten().collect()
    }

    /// Each component that goes to the output, with its name there.
    pub fn written(&self) -> impl Iterator<Item = (&'static str, Field, usize)> {
        Field::ALL
            .iter()
            .zip(&self.declarations)
            .flat_map(|(&field, row)| {
                let components = row.written.iter().zip(0..row.width);
                components.map(move |(&name, component)| (name, field, component))
            })
    }

    pub fn stride(&self, extent: Extent) -> usize {
        self.strides[extent as usize]
    }

    /// The buffer that holds a component, and where in it the component begins.
    fn locate(&self, field: Field, component: usize) -> (usize, usize) {
        let extent = self.declaration(field).extent as usize;
        (
            extent,
            self.offsets[field as usize] + component * self.strides[extent],
        )
    }

    /// Null for a field that does not exist.
    pub fn address(&self, field: Field, component: usize) -> Ptr<R> {
        let (buffer, start) = self.locate(field, component);
        match self.declaration(field).width {
            0 => Ptr::zeroed(),
            _ => self.buffers[buffer].ptr().words(start),
        }
    }

    /// Exchanges the values of two fields of the same shape, without copying them.
    pub fn swap(&mut self, a: Field, b: Field) {
        self.offsets.swap(a as usize, b as usize);
    }

    /// Sets all fields of an extent to zero.
    pub fn clear(&mut self, extent: Extent) -> Result<()> {
        self.buffers[extent as usize].clear()
    }

    /// The positions in `boundary_cells` of those among some own cells.
    fn boundary_range(&self, cells: &Range<usize>) -> Range<usize> {
        let before = |bound: usize| self.boundary_cells.partition_point(|&cell| cell < bound);
        before(cells.start)..before(cells.end)
    }

    /// A value for each of some own cells, which is zero in those outside the field's extent.
    pub fn read(&self, field: Field, component: usize, cells: Range<usize>) -> Result<Vec<R>> {
        let (buffer, start) = self.locate(field, component);
        if self.declaration(field).extent != Extent::BoundaryCells {
            return self.buffers[buffer].read(start + cells.start, cells.len());
        }
        let (range, mut values) = (self.boundary_range(&cells), vec![R::zeroed(); cells.len()]);
        let stored = self.buffers[buffer].read(start + range.start, range.len())?;
        for (cell, value) in self.boundary_cells[range].iter().zip(stored) {
            values[cell - cells.start] = value;
        }
        Ok(values)
    }

    /// The inverse of `read`, for the own cells from `first` on.
    pub fn write(
        &mut self,
        field: Field,
        component: usize,
        first: usize,
        values: &[R],
    ) -> Result<()> {
        let (buffer, start) = self.locate(field, component);
        if self.declaration(field).extent != Extent::BoundaryCells {
            return self.buffers[buffer].write(start + first, values);
        }
        let range = self.boundary_range(&(first..first + values.len()));
        let stored = self.boundary_cells[range.clone()]
            .iter()
            .map(|cell| values[cell - first]);
        self.buffers[buffer].write(start + range.start, &Vec::from_iter(stored))
    }
}
